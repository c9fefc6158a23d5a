"""Terminal output of `surge`: one design's simulation."""

from rich.console import Console
from rich.text import Text

from studies.language.numerals import figure, whole
from studies.results.result import Result
from studies.writers import line_terminal, terminal
from studies.writers.labels import event_in_words
from studies.writers.terminal_table import print_table

_OF_SURGE = ("surge_high", "surge_low", "protection")


def print_surge(result: Result, console: Console) -> None:
    """Print whether the design holds, its pipes and protection, its events, and the checks that come from them."""
    design = result.subject
    events = design.transient.events if design.transient else ()
    checks = [check for check in design.design_checks if check.name in _OF_SURGE]
    console.print(Text.assemble((result.name, "bold"), f"  (rank {design.rank}, {design.name})"))
    if not events:
        console.print(Text(" ".join(dict.fromkeys(check.note or "" for check in checks)), "bold red"))
        console.print(Text(design.reason or ""))
        return
    if all(event.holds for event in events):
        console.print(Text("The design withstands every event.", "bold"))
    else:
        console.print(
            Text(
                f"The design does not withstand the {' or the '.join(e.title.lower() for e in events if not e.holds)}.",
                "bold red",
            )
        )
    if others := [check.title.lower() for check in design.failed_checks if check.name not in _OF_SURGE]:
        console.print(Text(f"It fails other checks, which `run` shows: {', '.join(others)}.", "red"))
    console.print()
    line_terminal.print_schedule(design, console, "The schedule's highest pressure is without surge.")
    line_terminal.print_protection(design, console)
    several = sum(device.kind == "vessel" for device in design.protection) > 1
    rows = [
        (
            one.title,
            figure(one.closure_time_s if one.run_down_s is None else one.run_down_s),
            *map(whole, (one.lowest_kpa, one.highest_kpa)),
            "" if one.max_gas_m3 is None or several else f"{figure(one.min_gas_m3)} to {figure(one.max_gas_m3)}",
            str(one.reaches),
            figure(one.duration_s),
        )
        for one in events
    ]
    headings = "<Event", "Run-down or\nclosure, s", "Lowest\nkPa", "Highest\nkPa", "Gas\nm³", "Reaches", "Simulated\ns"
    print_table(console, "Events", headings, rows, " ".join(map(event_in_words, events)))
    terminal.print_checks(checks, "Checks", console)
