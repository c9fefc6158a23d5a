"""Read the duties of a tree: the flow at each node or hood, and the pressure that it needs."""

import numpy as np

from hydraulics import air, dust
from hydraulics.constants import Array
from hydraulics.liquids import Liquid
from hydraulics.networks.network import Medium, TreeDuty
from studies.common.inputs.fluid import annual_factor, is_annual, yearly_hours
from studies.errors import near_match, quoted
from studies.language.phrases import say
from studies.networks.inputs.topology import NetworkParts, quoted_names
from studies.readers import units
from studies.readers.document import Key
from studies.schema import tree_schema
from studies.schema.fields import Measured, pascals
from studies.schema.reading import StudyReader, refuse_repeated_names

MAX_DUTIES = 30
_ENCLOSURE = ("area", "rate", "drop", "lump")


def hood_rule(hood: tree_schema.Hood) -> str:
    """Return the word for how a hood's flow is found: from a belt, from an enclosure, or as given."""
    return say("belt") if hood.belt_width else say("enclosure") if hood.area else say("given")


def read_duties(
    parts: NetworkParts, root: int, medium: Medium, fluid: Liquid, least: Measured | None, buys_energy: bool
) -> tuple[TreeDuty, ...]:
    """Read a tree's duties, or one default duty if it lists none.

    `least` is the minimum pressure of a node that gives none.
    """
    reader, typed = parts.reader, parts.reader.document.data.get("duties")
    typed = [{}] if typed is None else [typed] if isinstance(typed, dict) else typed
    if not isinstance(typed, list) or not 1 <= len(typed) <= (1 if medium == "ducts" else MAX_DUTIES):
        many = "one duty, for which the ducts are balanced" if medium == "ducts" else f"1 to {MAX_DUTIES} duties"
        reader.fault(("duties",), f"should list {many}, such as [{{name: usual, hours_per_year: 6000}}].")
        typed = [{}]
    read = (reader.block(tree_schema.Duty, duty, ("duties", n)) for n, duty in enumerate(typed))
    blocks = {n: block or tree_schema.Duty() for n, block in enumerate(read)}
    hours = yearly_hours(reader, {n: block.hours_per_year for n, block in blocks.items()}, buys_energy)
    flows = [_hood_flow(parts, n, fluid) if node.hood else node.demand or 0.0 for n, node in enumerate(parts.nodes)]
    annual, duties = _annual_demands(parts), []
    for index in annual:  # the hours of all the duties deliver a node's annual amount
        flows[index] *= annual_factor(reader, annual[index], ("network", "nodes"), sum(hours.values()))
    for index, block in blocks.items():
        key, own = ("duties", index), typed[index] if isinstance(typed[index], dict) else {}
        flow = block.flow and block.flow * annual_factor(reader, own.get("flow"), key, hours[index])
        demands = {
            name: rate * annual_factor(reader, own["demands"].get(name), key, hours[index])
            for name, rate in block.demands.items()
        }
        block = block.model_copy(update={"flow": flow, "demands": demands})
        if medium != "liquid" and block.min_pressure:
            reader.fault((*key, "min_pressure"), "is for a liquid tree. Give each node its own.")
        demand = _demands(parts, block, key, np.array(flows), root, medium) * reader.scale.flow
        needs = _needs(parts, root, medium, fluid, block.min_pressure, least, demand)
        name = block.name or say("duty {number}", number=index + 1)
        duties.append(TreeDuty(name, 3600 * hours[index], demand, needs))
    refuse_repeated_names(reader, "duties", {index: duty.name for index, duty in enumerate(duties)})
    return tuple(duties)


def _annual_demands(parts: NetworkParts) -> dict[int, object]:
    """Return the demands that the study types as annual amounts, by the index of their node."""
    network = parts.reader.document.data["network"]
    listed = network.get("nodes") if isinstance(network, dict) else None
    typed = {str(one.get("name")): one.get("demand") for one in listed or () if isinstance(one, dict)}
    return {index: typed[node.name] for index, node in enumerate(parts.nodes) if is_annual(typed.get(node.name))}


def refuse_head_for_air(reader: StudyReader, given: Measured | None, key: Key) -> None:
    """Record an error for a pressure of air that was typed as a length."""
    if given and given.kind is units.HEAD:
        reader.fault(key, 'is a length, and the pressure of air needs a unit of pressure, such as "6 bar".')


def _demands(parts: NetworkParts, block: tree_schema.Duty, key: Key, base: Array, root: int, medium: Medium) -> Array:
    """Return each node's demand in one duty, in m³/s, after the duty's factor, own demands and total flow."""
    reader, known = parts.reader, {node.name: index for index, node in enumerate(parts.nodes)}
    demand, fixed = base * (1.0 if block.factor is None else block.factor), np.zeros(len(base), dtype=bool)
    for name, flow in block.demands.items():
        if medium == "ducts":
            reader.fault((*key, "demands", name), "is not for ducts. Set the hood's flow.")
        elif name not in known:
            reader.fault((*key, "demands", name), f"{quoted(name)} is not a node. {near_match(name, known)}".rstrip())
        else:
            demand[known[name]], fixed[known[name]] = flow, True
    if block.flow:
        if block.flow < demand[fixed].sum():
            reader.fault((*key, "flow"), "is the duty's total, but its own demands add up to more. Raise it.")
        elif block.factor is not None or not demand[~fixed].sum():
            message = "is the total to which the nodes' demands are scaled. Give some demands, and no factor."
            reader.fault((*key, "flow"), message)
        else:
            demand[~fixed] *= (block.flow - demand[fixed].sum()) / demand[~fixed].sum()
    if medium == "ducts" and (scaled := float(demand.sum() / base.sum())) != 1:
        reader.warn("The duty scales every hood to {share:%} of its own flow.", share=scaled)
    if demand[root]:
        source = quoted(parts.nodes[root].name)
        parts.fault("nodes", root, f"the source {source} has a demand. Give that a node of its own.")
    elif not demand.any():
        reader.missing(key if base.any() else ("network",), "has no flow. Give some nodes a demand.", ("network",))
    return demand


def _needs(
    parts: NetworkParts,
    root: int,
    medium: Medium,
    fluid: Liquid,
    of_duty: Measured | None,
    least: Measured | None,
    demand: Array,
) -> Array:
    """Return each node's minimum pressure in one duty, in pascals.

    It is minus infinity at the source and at the junctions of ducts.
    """
    if medium == "ducts":
        return np.array([0.0 if node.hood else -np.inf for node in parts.nodes])
    usual = [least if medium == "liquid" or flow else None for flow in demand.tolist()]
    pairs = zip(parts.nodes, usual, strict=True)
    needs = np.array([pascals(of_duty or node.min_pressure or own, fluid) for node, own in pairs])
    for index, node in enumerate(parts.nodes if medium != "liquid" else ()):
        refuse_head_for_air(parts.reader, node.min_pressure, (*parts.key("nodes", index), "min_pressure"))
    if medium != "liquid" and (lacking := [parts.nodes[n].name for n in np.flatnonzero((demand > 0) & (needs <= 0))]):
        message = f'is missing for {quoted_names(lacking)}. Give the pressure that the air is used at, such as "6 bar".'
        parts.reader.missing(("limits", "min_pressure"), message)
    needs[root] = -np.inf
    return needs


def _hood_flow(parts: NetworkParts, index: int, fluid: Liquid) -> float:
    """Return a hood's actual air flow in m³/s: as given, from a standard flow, or by the rule for a belt or an
    enclosure.
    """
    hood, key = parts.nodes[index].hood, (*parts.key("nodes", index), "hood")
    assert hood
    enclosure = [getattr(hood, name) for name in _ENCLOSURE]
    ways = [way for way in (hood.flow, hood.standard_flow, hood.belt_width, any(enclosure)) if way]
    if len(ways) != 1 or any(enclosure) != all(enclosure):
        message = "needs one of: flow; standard_flow; belt_width; or all of area, rate, drop and lump."
        parts.reader.missing(key, message, key)
        return 1.0
    if any(enclosure):
        return dust.enclosure_air_flow(*enclosure)
    from_standard = (hood.standard_flow or 0) * air.STANDARD_DENSITY / fluid.density
    return hood.flow or dust.BELT_AIR_FLOW * (hood.belt_width or 0) + from_standard
