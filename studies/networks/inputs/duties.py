"""The duties of a tree: what each node takes, or each hood draws, and the pressure that it needs."""

import numpy as np

from hydraulics import air, dust
from hydraulics.constants import Array
from hydraulics.liquids import Liquid
from hydraulics.networks.network import Medium, TreeDuty
from studies.common.inputs.fluid import yearly_hours
from studies.errors import quoted, suggestion
from studies.language.phrases import say
from studies.networks.inputs.topology import Parts, names
from studies.readers import units
from studies.readers.document import Key
from studies.schema import tree_schema
from studies.schema.fields import Measured, pascals
from studies.schema.reading import Reading, refuse_repeated_names

MAX_DUTIES = 30
_ENCLOSURE = ("area", "rate", "drop", "lump")


def hood_rule(hood: tree_schema.Hood) -> str:
    return say("belt") if hood.belt_width else say("enclosure") if hood.area else say("given")


def read_duties(
    parts: Parts, root: int, medium: Medium, fluid: Liquid, least: Measured | None, buys_energy: bool
) -> tuple[TreeDuty, ...]:
    """`least` is the pressure for a node that gives none."""
    reading, typed = parts.reading, parts.reading.document.data.get("duties")
    typed = [{}] if typed is None else [typed] if isinstance(typed, dict) else typed
    if not isinstance(typed, list) or not 1 <= len(typed) <= (1 if medium == "ducts" else MAX_DUTIES):
        many = "one duty, for which the ducts are balanced" if medium == "ducts" else f"1 to {MAX_DUTIES} duties"
        reading.fault(("duties",), f"should list {many}, such as [{{name: usual, hours_per_year: 6000}}].")
        typed = [{}]
    blocks = {
        n: reading.block(tree_schema.Duty, duty, ("duties", n)) or tree_schema.Duty() for n, duty in enumerate(typed)
    }
    hours = yearly_hours(reading, {n: block.hours_per_year for n, block in blocks.items()}, buys_energy)
    base = np.array([_draw(parts, n, fluid) if node.hood else node.demand or 0.0 for n, node in enumerate(parts.nodes)])
    duties = []
    for index, block in blocks.items():
        key = ("duties", index)
        if medium != "liquid" and block.min_pressure:
            reading.fault((*key, "min_pressure"), "is for a liquid tree. Give each node its own.")
        demand = _demands(parts, block, key, base, root, medium) * reading.scale.flow
        needs = _needs(parts, root, medium, fluid, block.min_pressure, least, demand)
        duties.append(
            TreeDuty(block.name or say("duty {number}", number=index + 1), 3600 * hours[index], demand, needs)
        )
    refuse_repeated_names(reading, "duties", {index: duty.name for index, duty in enumerate(duties)})
    return tuple(duties)


def gas_pressure(reading: Reading, given: Measured | None, key: Key) -> None:
    if given and given.kind is units.HEAD:
        reading.fault(key, 'is a length, and the pressure of air needs a unit of pressure, such as "6 bar".')


def _demands(parts: Parts, block: tree_schema.Duty, key: Key, base: Array, root: int, medium: Medium) -> Array:
    reading, known = parts.reading, {node.name: index for index, node in enumerate(parts.nodes)}
    demand, fixed = base * (1.0 if block.factor is None else block.factor), np.zeros(len(base), dtype=bool)
    for name, flow in block.demands.items():
        if medium == "ducts" or name not in known:
            near = suggestion(name, known)
            message = f"{quoted(name)} is no node. {near * near.startswith('Did')}".rstrip()
            reading.fault(
                (*key, "demands", name), "is not for ducts. Set the hood's flow." if medium == "ducts" else message
            )
        else:
            demand[known[name]], fixed[known[name]] = flow, True
    if block.flow:
        if block.flow < demand[fixed].sum():
            reading.fault((*key, "flow"), "is the duty's total, and its demands alone come to more. Raise it.")
        elif block.factor is not None or not demand[~fixed].sum():
            message = "is the total to which the nodes' demands are scaled. It needs some to scale, and no factor."
            reading.fault((*key, "flow"), message)
        else:
            demand[~fixed] *= (block.flow - demand[fixed].sum()) / demand[~fixed].sum()
    if medium == "ducts" and (scaled := float(demand.sum() / base.sum())) != 1:
        reading.warn(say("The duty scales every hood to {share:%} of its own flow.", share=scaled))
    if demand[root]:
        parts.fault(
            "nodes", root, f"the source {quoted(parts.nodes[root].name)} has a demand. Give that a node of its own."
        )
    elif not demand.any():
        reading.lacks(key if base.any() else ("network",), "has no flow. Give some nodes a demand.", ("network",))
    return demand


def _needs(
    parts: Parts,
    root: int,
    medium: Medium,
    fluid: Liquid,
    of_duty: Measured | None,
    least: Measured | None,
    demand: Array,
) -> Array:
    """The source needs none. Nor does a junction of air, which has more than the nodes beyond it."""
    if medium == "ducts":
        return np.array([0.0 if node.hood else -np.inf for node in parts.nodes])
    usual = [least if medium == "liquid" or flow else None for flow in demand.tolist()]
    needs = np.array(
        [pascals(of_duty or node.min_pressure or own, fluid) for node, own in zip(parts.nodes, usual, strict=True)]
    )
    for index, node in enumerate(parts.nodes if medium != "liquid" else ()):
        gas_pressure(parts.reading, node.min_pressure, (*parts.key("nodes", index), "min_pressure"))
    if medium != "liquid" and (lacking := [parts.nodes[n].name for n in np.flatnonzero((demand > 0) & (needs <= 0))]):
        message = f'is missing for {names(lacking)}. Give the pressure that the air is used at, such as "6 bar".'
        parts.reading.lacks(("limits", "min_pressure"), message)
    needs[root] = -np.inf
    return needs


def _draw(parts: Parts, index: int, fluid: Liquid) -> float:
    """The actual flow."""
    hood, key = parts.nodes[index].hood, (*parts.key("nodes", index), "hood")
    assert hood
    enclosure = [getattr(hood, name) for name in _ENCLOSURE]
    ways = [way for way in (hood.flow, hood.standard_flow, hood.belt_width, any(enclosure)) if way]
    if len(ways) != 1 or any(enclosure) != all(enclosure):
        message = "needs one of: flow; standard_flow; belt_width; or all of area, rate, drop and lump."
        parts.reading.lacks(key, message, key)
        return 1.0
    if any(enclosure):
        return dust.enclosure_draw(*enclosure)
    return (
        hood.flow
        or dust.BELT_DRAW * (hood.belt_width or 0) + (hood.standard_flow or 0) * air.STANDARD_DENSITY / fluid.density
    )
