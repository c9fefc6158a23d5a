"""Terminal output of a tree's design, and of what `inspect` reads from a network."""

from typing import Any

from rich.console import Console

from studies.language.numerals import figure, percent, whole
from studies.language.phrases import counted, listed
from studies.results.result import Alternative
from studies.results.tree_result import TreeResult
from studies.writers.terminal_table import print_table

_ROWS_SHOWN = 30


def print_design(result: TreeResult, best: Alternative, console: Console) -> None:
    """Print the pipe schedule in the critical duty, and for ducts the gates and the hoods."""
    duty = next(duty for duty in best.duties if duty.name == result.critical_path.duty)
    critical, liquid = {link.name for link in result.links if link.critical}, result.medium == "liquid"
    rows = []
    for s, flow in zip(best.sections[:_ROWS_SHOWN], duty.sections, strict=False):
        link = f"{s.link}{' *' if s.link in critical else ''}"
        pipe = f"{s.label} {s.designation}" + (" in parallel" if s.parallel else "")
        figures = s.length_m, s.bore_mm, flow.flow_m3_h, flow.velocity_m_s, flow.friction_m if liquid else flow.loss_pa
        rows.append((link, pipe, *map(figure, figures)))
    left_out = len(best.sections) - len(rows)
    more = f" {left_out:,} more sections are in the report." if left_out else ""
    loss = "Loss\nm" if liquid else "Loss\nPa"
    headings = "<Link", "<Pipe", "Length\nm", "Bore\nmm", "Flow\nm³/h", "Velocity\nm/s", loss
    print_table(
        console, f'Pipe schedule, in duty "{duty.name}"', headings, rows, f"* marks a link on the critical path.{more}"
    )
    gates = [(gate.link, gate.node, whole(gate.loss_pa), figure(gate.k)) for gate in (best.gates or ())[:_ROWS_SHOWN]]
    print_table(console, "Gates", ("<In duct", "<At node", "Loss, Pa", "K"), gates)
    hoods = [
        (hood.name, whole(hood.flow_m3_h), whole(hood.standard_flow_m3_h), percent(hood.ungated_share))
        for hood in (result.dust.hoods[:_ROWS_SHOWN] if result.dust else ())
    ]
    print_table(console, "Hoods", ("<Hood", "Actual, m³/h", "Standard, m³/h", "Flow without gates"), hoods)


def describe_network(read: dict[str, Any]) -> str:
    """Describe an EPANET network: its units, friction formula, size and peak demand."""

    def counts(*kinds: str) -> str:
        """List how many elements there are of each kind, leaving out kinds with none."""
        return listed(counted(read[f"{kind}s"], kind) for kind in kinds if read[f"{kind}s"])

    nodes, links = counted(read["nodes"], "node"), counted(read["links"], "link")
    return (
        f"EPANET network in {read['flow_units']}, with {read['headloss']} friction: {nodes} "
        f"({counts('junction', 'reservoir', 'tank')}), {links} ({counts('pipe', 'pump', 'valve')}) and "
        f"{counted(read['loops'], 'loop')}. It has {figure(read['length_m'], 5)} m of pipe, and a peak demand of "
        f"{figure(read['peak_demand_m3_h'], 4)} m³/h."
    )


def describe_tree(read: dict[str, Any]) -> str:
    """Describe a tree study: its kind, size and root, and the number of pipes on offer."""
    kind = {"ducts": "Ducts", "compressed air": "A compressed-air main"}.get(read["medium"])
    kind = kind or ("A pumped tree" if read["pumped"] else "A gravity tree")
    parts = f"{counted(read['nodes'], 'node')} and {counted(read['links'], 'link')}"
    root = f'{"to" if read["medium"] == "ducts" else "from"} "{read["root"]}"'
    offer = f"{len(read['pipes']):,} pipes on offer"
    return f"{kind} of {parts}, {figure(read['length_m'], 5)} m in total, {root}, with {offer}."
