"""A design of a water line or a liquid tree as a network for EPANET, aged, in the duty with most flow.

All that a pipe loses beyond its plain friction (fittings, a choke, the friction margin) becomes its minor loss.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from hydraulics.constants import GRAVITY
from hydraulics.evaluator import Evaluation
from hydraulics.fittings import PLAIN_K
from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe
from optim.appraisal import Appraisal
from optim.networks.problem import TreeAppraisal
from studies.common.findings.thinning import thinned
from studies.common.study import Study
from studies.language.numerals import chainage
from studies.lines.inputs.route_input import pascals
from studies.networks.findings.diagram import places
from studies.networks.study import TreeStudy
from studies.results.network_model import ModelNode, ModelPipe, ModelPump, NetworkModel

_SMOOTHEST = 1e-9  # metres; EPANET refuses a roughness of zero
_LEAST_HEAD = 1e-4  # metres, for which a pump is drawn


class _Builder:
    def __init__(self, hazen_williams: bool) -> None:
        self.hazen_williams = hazen_williams
        self.nodes: list[ModelNode] = []
        self.pipes: list[ModelPipe] = []
        self.pumps: list[ModelPump] = []

    def node(self, node: ModelNode) -> int:
        self.nodes.append(node)
        return len(self.nodes) - 1

    def feed(self, index: int, level: float, flow: float, lift: float) -> None:
        """Make a node the source: a reservoir, or the outlet of a pump that draws from one."""
        node = self.nodes[index]
        if lift < _LEAST_HEAD:
            self.nodes[index] = replace(node, head=level, note={"elevation": node.elevation})
        else:
            well = self.node(ModelNode(f"{node.name}_well", level, (node.place[0] - 1, node.place[1]), head=level))
            self.pumps.append(ModelPump(well, index, flow, lift))

    def pipe(self, name: str, ends: tuple[int, int], length: float, pipe: Pipe, k: float, note: dict[str, Any]) -> None:
        surface = (pipe.hazen_williams_aged or 0.0) if self.hazen_williams else max(pipe.roughness_aged, _SMOOTHEST)
        if pipe.existing:
            note = note | {"existing": True} | ({"rating": pipe.rating} if math.isfinite(pipe.rating) else {})
        else:
            note = note | {"material": pipe.material, "size": pipe.size} | ({"wall": pipe.wall} if pipe.wall else {})
        self.pipes.append(ModelPipe(name, *ends, length, pipe.bore, surface, max(round(k, 9), 0.0), note))

    def model(self, study: Study, design: str, works: bool, duty: str, fluid: Liquid) -> NetworkModel:
        title = (
            f"Study: {study.name}",
            f"{'Design' if works else 'CANNOT WORK'}: {design}",
            f"Aged pipes, in duty: {duty}",
        )
        parts = tuple(self.nodes), tuple(self.pipes), tuple(self.pumps)
        return NetworkModel(title, self.hazen_williams, fluid.density / 1000, fluid.kinematic_viscosity, *parts)


def line_model(study: Study, appraisal: Appraisal, name: str) -> NetworkModel:
    """Each leg is a network of its own, from a reservoir to a demand."""
    line = appraisal.evaluation.line
    built = _Builder(line.friction_model == "hazen-williams")
    number, duty = max(enumerate(line.duties), key=lambda pair: pair[1].flow)
    for leg in appraisal.evaluation.legs:
        state, points, first = leg.duties[number], leg.points, len(built.nodes)
        kept = list(_corners(leg))
        for point in kept:
            at, height = float(points.chainage[point]), float(points.elevation[point])
            built.node(ModelNode(chainage(at), height, (at, height)))
        needed = leg.line.route.outlet_pressure
        note = {"min_pressure": needed} if needed > line.limits.min_pressure else {}
        built.nodes[-1] = replace(built.nodes[-1], demand=duty.flow, note=note)
        for index, (before, after) in enumerate(pairwise(kept)):
            span = int(points.span[np.searchsorted(points.chainage, points.chainage[after])])
            length = float(points.chainage[after] - points.chainage[before])
            straight = state.flow.gradient[span] * length / (1 + line.friction_margin)
            k = float(
                (state.head[before] - state.head[after] - straight) * 2 * GRAVITY / state.flow.velocity[span] ** 2
            )
            ends = first + index, first + index + 1
            built.pipe(f"P{len(built.pipes) + 1}", ends, length, leg.design[span].pipe, k, {})
        level = leg.line.route.inlet_level
        built.feed(first, level, duty.flow, float(state.head[0]) - level if leg.line.pump else 0.0)
    return built.model(study, name, appraisal.feasible, duty.name, duty.fluid)


def _corners(leg: Evaluation) -> Iterator[int]:
    """The inlet, and then the last point at each chainage. A dense survey is thinned."""
    along = leg.points.chainage
    twin = np.diff(along) == 0
    keep, _ = thinned(along, leg.points.elevation, np.append(twin, True) | np.append(True, twin))
    yield from (0, *np.flatnonzero(keep & np.append(~twin, True) & (along > along[0])).tolist())


def tree_model(study: TreeStudy, appraisal: TreeAppraisal, name: str, groups: dict[int, str]) -> NetworkModel:
    """A split link has a junction at each change of pipe."""
    done = appraisal.evaluation
    network, tree, built = done.network, done.network.tree, _Builder(done.network.headloss == "hazen-williams")
    state = max(done.duties, key=lambda state: state.duty.flow)
    where = places(tree) * [1, float(tree.distance.max()) / (2 * sum(not own for own in tree.children))]
    for index, node in enumerate(tree.nodes):
        own = study.nodes[index].min_pressure  # the study's general limit stays the study's
        note = {"min_pressure": pascals(own, network.fluid)} if own else {}
        x, y = where[index].tolist()
        built.node(ModelNode(node, float(tree.elevation[index]), (x, y), float(state.duty.demand[index]), note=note))
    passed, end = state.passing, 0
    for index, section in enumerate(done.design):
        link = tree.links[section.link]
        start, share = end if section.start else link.near, section.end / link.length
        end = link.far
        if share < 1:
            x, y = (where[link.near] + share * (where[link.far] - where[link.near])).tolist()
            height = float(np.interp(share, [0, 1], tree.elevation[[link.near, link.far]]))
            end = built.node(ModelNode(f"{link.name}.joint", height, (x, y), note={"joint": True}))
        extra = state.loss[index] - passed.gradient[index] * section.length / (1 + network.friction_margin)
        k = (
            extra / passed.dynamic[index]
            if passed.dynamic[index]
            else link.fittings[PLAIN_K] * section.length / link.length
        )
        said: dict[str, Any] = {"link": link.name} | {"beside": True} if section.beside else {"link": link.name}
        said |= {"parallel": True} if link.parallel else {}
        said |= {"group": groups[section.link]} if section.link in groups else {}
        built.pipe(link.name, (start, end), section.length, section.pipe, float(k), said)
    built.feed(
        tree.root, network.level / network.weight, state.duty.flow, state.lift / network.weight * bool(network.mover)
    )
    return built.model(study, name, appraisal.feasible, state.duty.name, network.fluid)
