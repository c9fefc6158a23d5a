"""A study of a tree, read from its keys."""

import math
from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np

from hydraulics import air
from hydraulics.constants import standard_atmosphere
from hydraulics.liquids import Liquid
from hydraulics.networks.network import Headloss, Medium, Network, Tree
from optim.networks.problem import TreeProblem
from optim.problem import Rules
from studies.common.inputs.fluid import Flows, kind_of_fluid, read_air, read_liquid
from studies.common.inputs.general import read_datum, read_economics
from studies.common.inputs.limit_values import read_closure, read_limits
from studies.common.study import Moved, Study
from studies.common.study_input import Front, shared_fields
from studies.language.phrases import say
from studies.networks.inputs import plant_input
from studies.networks.inputs.duties import gas_pressure, read_duties
from studies.networks.inputs.given_designs import GivenTree, laid_in_tree, read_given
from studies.networks.inputs.network import built_tree, read_parts, read_shape
from studies.networks.inputs.plant_input import MOVERS, Plant, of_a_tree
from studies.networks.inputs.topology import Parts
from studies.readers import units
from studies.results.result import Input
from studies.schema import study_schema, tree_schema
from studies.schema.reading import ASSUMED, DEFAULT, Reading
from studies.schema.site_schema import Site
from studies.stock.stock import Stock, materials_left_out

MAX_CHOICES = 3_000_000  # links × pipes × duties
BALANCE = 0.05  # assumed
_VELOCITIES = {
    "ducts": {"min_velocity": 17.5, "max_velocity": 20.0},
    "compressed air": {"max_velocity": 10.0},
}  # assumed
_HEADLOSSES: dict[Medium, tuple[Headloss, ...]] = {  # the default first
    "liquid": ("darcy-weisbach", "hazen-williams", "churchill"),
    "ducts": ("darcy-weisbach", "churchill"),
    "compressed air": ("empirical", "darcy-weisbach", "churchill"),
}
_SURFACES = {"hazen-williams": ("hazen_williams",), "empirical": ()}
_NOT_OF: dict[Medium, tuple[str, ...]] = {  # limits
    "liquid": ("low_friction", "balance"),
    "ducts": ("low_friction", "surge", "min_pressure", "rating_margin", "shut_in"),
    "compressed air": ("low_friction", "balance", "surge"),
}
_LISTED = 60  # nodes, up to which the inputs list them


@dataclass(frozen=True, eq=False, repr=False)
class TreeStudy(Study):
    problem: TreeProblem
    given_problem: TreeProblem
    given: tuple[GivenTree, ...]
    nodes: tuple[tree_schema.Node, ...]  # as they were typed
    links: tuple[tree_schema.Link, ...]
    plant: Plant
    altitude: float  # of the root
    balances: bool  # whether ducts are held to the fewest gates


def read_tree_study(reading: Reading, front: Front) -> TreeStudy:
    data, site, medium = reading.document.data, reading.top(Site, "site"), _medium(reading)
    plant_input.refuse_other_plant(reading, medium)
    typed = {"file": data["network"]} if isinstance(data["network"], str) else data["network"]
    block = reading.block(tree_schema.Network, typed, ("network",)) or tree_schema.Network()
    liquid = read_liquid(reading) if medium == "liquid" else None
    parts = read_parts(reading, block, medium, liquid.reference if liquid else air.air(1e5, 293))
    shape = read_shape(parts, medium) if parts else None
    source = parts.nodes[shape.root] if parts and shape else tree_schema.Node.model_construct(name="")
    ground, mover = source.elevation or source.head or 0.0, data.get(MOVERS[medium])
    if not liquid and site.altitude is None and not site.air_pressure:
        reading.assume(("site", "altitude"), f"{ground:.10g} m", ASSUMED, loud=True)
    altitude = ground + read_datum(
        reading, site, ground, bool(liquid and isinstance(mover, dict) and mover.get("motor"))
    )
    atmosphere = float(standard_atmosphere(np.array(altitude)))
    flows = liquid or _air(reading, medium, atmosphere)
    headloss, fluid = _headloss(reading, block, parts, medium, flows), flows.reference
    flows = replace(flows, surfaces=_SURFACES.get(headloss, ("roughness",)))

    limit_block, driven = _limit_block(reading, medium), mover is not None or medium == "ducts"
    limits = read_limits(reading, limit_block, fluid, slurry=False, wears=False)
    reading.forget(*(("limits", name) for name in _NOT_OF[medium]))
    duties = read_duties(parts, shape.root, medium, fluid, limit_block.min_pressure, driven) if parts and shape else ()
    economics = read_economics(reading, driven and any(duty.seconds_per_year for duty in duties), slurry=False)
    service = flows.service(economics.life, rated=medium != "ducts", surges=medium == "liquid")
    stock = Stock(reading, data.get("materials"), service, front.terms.only_quoted)
    used = max((float(duty.least.max()) for duty in duties), default=0.0)
    if medium == "liquid":
        plant, level = plant_input.read_pump(reading, fluid, site, altitude), fluid.weight * (source.head or 0.0)
    elif medium == "ducts":
        plant, level = plant_input.read_fan(reading, site, altitude, flows.temperature), 0.0
    else:
        plant = plant_input.read_compressor(reading, site, altitude, atmosphere, flows.temperature, used)
        level = source.pressure or used
        if parts and shape and driven == bool(source.pressure):
            message = "needs one of the two: a compressor block, or a pressure that is supplied at its source."
            reading.lacks(("network",), f"a compressed-air main {message}", ("network",))
    closure = read_closure(reading, limits, stock.prices) if liquid else 0.0
    design = of_a_tree(reading, tree_schema.Design, study_schema.Design, "design") or tree_schema.Design()
    rules, barred = _rules(reading, design, medium), materials_left_out(reading, design.materials, stock)
    tree = built_tree(parts, shape, medium, stock, next(iter(flows.surfaces), None)) if parts and shape else None
    given = read_given(parts, tree, stock) if parts and tree else {}
    pipes = tuple(pipe for pipe in stock.offered if pipe.material not in barred)
    for name in dict.fromkeys(pipe.material for pipe in stock.prices if pipe.wear):
        reading.fault(("materials", name, "wear"), "applies to a line, and not to a tree. Give it as corrosion.")
    if tree and len(tree.links) * len(pipes) * len(duties) > MAX_CHOICES:
        counts = f"{len(tree.links):,} links × {len(pipes):,} pipes × {len(duties)} duties"
        reading.fault(("materials",), f"{counts} is above the limit of {MAX_CHOICES:,}. Narrow the sizes.")
    gradient = limit_block.max_gradient
    balance = reading.assumed(limit_block, ("limits", "balance"), BALANCE, "%") if medium == "ducts" else math.inf
    reading.finish()

    assert parts and tree
    network = Network(
        *(tree, duties, medium, fluid, level, plant.mover, limits, economics.life, headloss, flows.friction_margin),
        max_gradient=gradient.value * (1 if gradient.kind is units.PRESSURE_GRADIENT else fluid.weight)
        if gradient
        else math.inf,
        closure_time=closure,
        atmosphere=atmosphere,
        temperature=flows.temperature,
        balance=balance,
        swing=plant.receiver.swing if plant.receiver and plant.mover else 0.0,
    )
    problem = TreeProblem(
        pipes, stock.prices, plant.station, economics, rules, network, design.split_pipes, _groups(parts)
    )
    if medium == "ducts" and front.terms.stock_length is None:  # they are made to length
        front = replace(front, terms=replace(front.terms, stock_length=0.0))
    return TreeStudy(
        **shared_fields(reading, front, _summary(tree), _listed(data, typed)),
        problem=problem,
        given_problem=problem,
        temperature=flows.temperature,
        moved=_moved(network),
        provenance=stock.provenance,
        pumping=plant.pumping,
        given=tuple(GivenTree(name, laid_in_tree(network, runs)) for name, runs in given.items()),
        nodes=tuple(parts.nodes),
        links=tuple(parts.links),
        plant=plant,
        altitude=altitude,
        balances=medium == "ducts" and design.balance is not False,
    )


def _medium(reading: Reading) -> Medium:
    """Air with hoods or a fan is in ducts, and any other air is compressed."""
    data, kind = reading.document.data, kind_of_fluid(reading)
    nodes = data["network"].get("nodes") if isinstance(data["network"], dict) else None
    hoods = isinstance(nodes, list) and any(isinstance(node, dict) and node.get("hood") is not None for node in nodes)
    if kind == "slurry":
        message = "a tree cannot carry slurry, whose solids do not divide as its flow does. Study each run as a line."
        reading.fault(("fluid", "kind"), message)
        reading.finish()
    if kind != "air" and (hoods or any(data.get(name) is not None for name in ("fan", "compressor"))):
        reading.fault(("fluid", "kind"), 'must be "air" for hoods, a fan or a compressor.')
        reading.finish()
    return "liquid" if kind != "air" else "ducts" if hoods or data.get("fan") is not None else "compressed air"


def _air(reading: Reading, medium: Medium, atmosphere: float) -> Flows:
    if medium == "ducts":
        return read_air(reading, atmosphere)
    if reading.document.data["fluid"].get("density") is not None:
        reading.fault(("fluid", "density"), "follows from the pressure of compressed air. Delete it.")
    flows = read_air(reading, air.FREE_AIR_PRESSURE)
    free = air.air(air.FREE_AIR_PRESSURE, air.REFERENCE_TEMPERATURE).density
    reading.assume(("fluid", "density"), f"{free:.4g} kg/m3", say("free air"))
    return replace(flows, reference=Liquid(free, flows.reference.viscosity))


def _headloss(
    reading: Reading, block: tree_schema.Network, parts: Parts | None, medium: Medium, flows: Flows
) -> Headloss:
    key, fluid = ("network", "headloss"), reading.document.data.get("fluid")
    of_fluid = flows.liquid_model if isinstance(fluid, dict) and fluid.get("friction_model") else None
    chosen = block.headloss or of_fluid or (parts.headloss if parts else None) or _HEADLOSSES[medium][0]
    reading.forget(("fluid", "friction_model"))
    if chosen not in _HEADLOSSES[medium] or of_fluid not in (None, chosen):
        clash = "differs from fluid.friction_model. Keep one."
        reading.fault(
            key,
            clash
            if chosen in _HEADLOSSES[medium]
            else f"for this fluid, choose from: {', '.join(_HEADLOSSES[medium])}.",
        )
    elif not block.headloss and not of_fluid:
        reading.assume(key, chosen, say("from the file") if parts and parts.headloss else DEFAULT)
    return cast(Headloss, chosen)


def _limit_block(reading: Reading, medium: Medium) -> tree_schema.Limits:
    block = reading.top(tree_schema.Limits, "limits")
    for name in _NOT_OF[medium]:
        if getattr(block, name) not in (None, False):
            reading.fault(("limits", name), "does not apply to this kind of tree. Delete it.")
    if medium != "liquid":
        for name in "min_pressure", "rating_margin":
            gas_pressure(reading, getattr(block, name), ("limits", name))
        if block.max_gradient and block.max_gradient.kind is not units.PRESSURE_GRADIENT:
            reading.fault(("limits", "max_gradient"), 'for air, is a pressure by length, such as "20 Pa/m".')
    usual = {name: speed for name, speed in _VELOCITIES.get(medium, {}).items() if getattr(block, name) is None}
    for name, speed in usual.items():
        reading.assume(("limits", name), f"{speed:g} m/s", ASSUMED, loud=True)
    return block.model_copy(update=usual)


def _rules(reading: Reading, block: tree_schema.Design, medium: Medium) -> Rules:
    if block.split_pipes and medium == "ducts":
        reading.fault(("design", "split_pipes"), "is not for ducts, which have one size from junction to junction.")
    if block.balance is not None and medium != "ducts":
        reading.fault(("design", "balance"), "is for ducts. Delete it.")
    idle = ["step"] * bool(block.step) + [
        n for n in ("change_cost", "min_length") if getattr(block, n) and not block.split_pipes
    ]
    for name in idle:
        reading.warn(say("{key} has no effect on this tree.", key=f"design.{name}"))
    inside = (block.change_cost or 0.0, block.min_length or 0.0) if block.split_pipes else (0.0, 0.0)
    return Rules(0.0, *inside, block.max_capital or math.inf, block.max_sizes, block.max_pipes)


def _groups(parts: Parts) -> dict[str, tuple[int, ...]]:
    groups = defaultdict(list)
    for index, link in enumerate(parts.links):
        if link.group:
            groups[link.group].append(index)
    return {name: tuple(own) for name, own in groups.items()}


def _summary(tree: Tree) -> Input:
    counts = {"nodes": len(tree.nodes), "links": len(tree.links), "length": tree.length.sum()}
    return Input(
        "network", say("{nodes:whole} nodes, and {links:whole} links of {length:m} in all", **counts), say("study")
    )


def _listed(data: dict[str, Any], network: dict[str, Any]) -> dict[str, Any]:
    short = (
        {"nodes": None, "links": None}
        if len(network.get("nodes") or ()) + len(network.get("links") or ()) > 2 * _LISTED
        else {}
    )
    return data | {"network": network | short}


def _moved(network: Network) -> Moved:
    """Air is not counted in tonnes. With no hours, the haul is that of the duties alike."""
    times = [duty.seconds_per_year for duty in network.duties]
    weights = times if any(times) else [1.0] * len(times)
    volume = sum(duty.flow * duty.seconds_per_year for duty in network.duties)
    mean = np.average([duty.demand for duty in network.duties], axis=0, weights=weights)
    haul = float(np.average(network.tree.distance, weights=mean))
    return Moved(volume, volume * network.fluid.density / 1000 * (network.medium == "liquid"), haul)
