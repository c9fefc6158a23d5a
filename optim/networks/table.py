"""A tree's problem as arrays, which both engines read.

Each row is a node with its link towards the root; parallel inlets share a row and a pipe. The root's row is empty.
Each column is an *option*: a pipe on offer, laid alone or beside the existing one. The last is the existing one alone.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.flow import any_ageing, yearly_ageing
from hydraulics.networks.evaluator import too_fast, too_slow, too_steep
from hydraulics.networks.link_flow import PipeArrays, link_flow, link_surge, parallel_flow_share, wave_speeds
from hydraulics.networks.network import TOLERANCE, LinkSection, Network, TreeDesign, TreeDuty
from hydraulics.pipe import Pipe
from optim.networks.problem import TreeAppraisal, TreeProblem, TreeProof


@dataclass(frozen=True, eq=False)
class TreeLoadCase:
    """One grade line: a duty in the aged pipes, which is checked, or in the pipes of some year, which only costs
    energy.
    """

    duty: TreeDuty
    loss: Array  # [node, option]
    need: Array  # by node
    checked: bool
    price: float  # the present cost of the energy for one pascal of lift
    watts: float  # for each pascal of lift
    top: float  # the maximum potential at the root


@dataclass(frozen=True, eq=False)
class TreeTable:
    """The candidate table of a tree: the cost, loss and allowed pressure of each option in each link."""

    problem: TreeProblem
    cost: Array  # [node, option], over the life; infinite where the option is barred
    capital: Array
    holds: Array  # the allowed running pressure
    caps: Array  # the highest lift at which it holds a pump's shut-off head, or a fan's suction
    excess: Array  # how far it is outside the limits that bar it, as a sum of shares
    cases: tuple[TreeLoadCase, ...]
    fixed: float  # the cost that no choice changes, apart from the station's price by power
    per_watt: float  # of the station, over the life
    averaged: bool  # whether the years of an ageing tree are one case, which can only lower the cost
    restricted: bool = False  # whether it was cut down only to find a design, so that its bounds do not cover every one

    @property
    def possible(self) -> bool:
        """Whether every link has at least one allowed option."""
        return bool(np.isfinite(self.cost).any(axis=1).sum() == len(self.cost) - 1)

    def only(self, allowed: BoolArray) -> "TreeTable":
        """Return the table with every option outside `allowed` excluded."""
        return replace(self, cost=np.where(allowed, self.cost, np.inf))

    def improved(self, proof: TreeProof, found: TreeAppraisal | None = None, bound: float = 0.0) -> TreeProof:
        """Return `proof.improved`. A design from a restricted table may leave the restriction, and beat its bound."""
        if self.restricted:
            bound, proof = max(proof.bound, bound), TreeProof(proof.best).improved(found)
        return proof.improved(found, min(bound, proof.cost) if self.restricted else bound)

    def without_dominated(self) -> "TreeTable":
        """Return the table without most of the options that cost more than another and lose more in every case."""
        rows, order = np.arange(len(self.cost)), np.argsort(self.cost, axis=1, kind="stable")
        losses, allowed = np.array([case.loss for case in self.cases]), np.ones(self.cost.shape, dtype=bool)
        least = losses[:, rows, order[:, 0]]
        for options in order.T[1:]:
            own = losses[:, rows, options]
            allowed[rows, options] = (own < least).any(axis=0)
            least = np.where(own.sum(axis=0) < least.sum(axis=0), own, least)
        return self.only(allowed)

    def under(self, top: float) -> "TreeTable":
        """Return a restricted table with this maximum potential, and only the options that are rated for it with no
        flow.
        """
        network = self.problem.network
        lowest = np.minimum(network.height, network.height[network.tree.parent])
        cases = tuple(replace(case, top=min(case.top, top)) if case.checked else case for case in self.cases)
        return replace(self.only(self.holds >= (top - lowest)[:, None]), cases=cases, restricted=True)

    @property
    def is_capped(self) -> bool:
        """Whether an allowed option puts a cap on the lift."""
        return bool((self.caps[np.isfinite(self.cost)] < np.inf).any())

    def within(self, low: float, high: float) -> "TreeTable":
        """Return the table of a relaxed problem with no caps, which holds every design whose lift is in this range."""
        network, limits = self.problem.network, self.problem.network.limits
        assert network.machine
        machine = replace(network.machine, max_lift=min(network.machine.max_lift, high))
        limits = replace(limits, shut_off=False, collapse=False)
        if old := limits.for_existing:
            limits = replace(limits, for_existing=replace(old, shut_off=False, collapse=False))
        problem = replace(self.problem, network=replace(network, limits=limits, machine=machine))
        cases = tuple(replace(c, top=min(c.top, network.level + high)) if c.checked else c for c in self.cases)
        return replace(self.only(self.caps >= low), problem=problem, cases=cases, caps=self.caps + np.inf)

    def idle_power(self, case: TreeLoadCase) -> float:
        """Return the shaft power that the machine is sized for in a case at zero lift, in watts."""
        machine = self.problem.network.machine
        return machine.power(case.duty.flow, machine.reserve) if machine else 0.0

    def design(self, options: Sequence[int]) -> TreeDesign:
        """Return the design for one option per node."""
        links = self.problem.network.tree.links
        return tuple(s for index, link in enumerate(links) for s in self.sections_of(index, options[link.far]))

    def sections_of(self, index: int, option: int) -> list[LinkSection]:
        """Return the sections of one link with this option: its existing pipe, a new pipe, or both."""
        link, pipes = self.problem.network.tree.links[index], self.problem.pipes
        old = [LinkSection(0.0, link.length, link.existing, link=index)] if link.existing else []
        new = [LinkSection(0.0, link.length, pipe, link=index, beside=bool(old)) for pipe in pipes[option : option + 1]]
        return old + new

    def shares(self, design: TreeDesign) -> Array:
        """Return the fraction of each link's length that each option has in a design, as [node, option]."""
        links, columns = self.problem.network.tree.links, {pipe: n for n, pipe in enumerate(self.problem.pipes)}
        shares, feeds = np.zeros(self.cost.shape), self.problem.network.tree.feeds
        for section in design:
            link = links[section.link]
            if feeds[link.far][0] == section.link:
                shares[link.far, -1] -= section.beside
                shares[link.far, columns.get(section.pipe, -1)] += section.length / link.length
        return shares


class _OptionFlows(NamedTuple):
    """One duty in each option, as [link, option].

    Velocity and gradient have a first axis for the new and the existing pipe.
    """

    loss: Array
    velocity: Array
    gradient: Array


def tree_table(problem: TreeProblem, by_year: bool = False) -> TreeTable:
    """Build a tree's candidate table.

    With `by_year`, an ageing tree has a case for each year, in place of their mean.
    """
    network, tree, limits = problem.network, problem.network.tree, problem.network.limits
    old = np.flatnonzero([link.existing is not None for link in tree.links])
    pipes = [*problem.pipes, *(link.existing for link in tree.links if link.existing)]
    count, links = len(problem.pipes), np.arange(len(tree.links))[:, None]

    def spread(values: Sequence[float] | Array, blank: float) -> Array:
        """Spread a value for each of `pipes` into an array [new or existing, link, option]."""
        both = np.full((2, len(tree.links), count + 1), blank)
        both[0, :, :count], both[1, old] = values[:count], np.array(values[count:])[:, None]
        return both

    aged = {duty: _option_flows(network, duty, PipeArrays.of(pipes), old, count) for duty in network.duties}
    holds, waves = spread([limits.allowed_pressure(p) for p in pipes], np.inf), spread(wave_speeds(network, pipes), 0.0)
    excess = spread([not limits.allows(pipe) for pipe in pipes], 0.0)
    slowest = spread([limits.of(pipe).min_velocity for pipe in pipes], 0.0)
    fastest = spread([limits.of(pipe).max_velocity for pipe in pipes], np.inf)
    caps = np.minimum(
        _lift_caps(network.shut_off_pressure, spread([limits.allowed_at_shut_off(pipe) for pipe in pipes], np.inf)),
        _lift_caps(network.vacuum, spread([limits.allowed_vacuum(pipe) for pipe in pipes], np.inf)),
    )
    excess += caps < 0
    for _, velocity, gradient in aged.values():
        excess += np.where(too_fast(velocity, fastest), velocity / fastest - 1, 0)
        excess += np.where(too_slow(velocity, slowest), slowest / velocity.clip(min=1e-30) - 1, 0)
        excess += np.where(too_steep(network, gradient), gradient / network.max_gradient - 1, 0)
        if limits.surge:
            peak = spread([limits.allowed_peak(pipe) for pipe in pipes], np.inf)
            holds = np.minimum(holds, peak - link_surge(network, links, velocity, waves))
    holds, excess = holds.min(axis=0), excess.sum(axis=0)
    if limits.shut_in:
        standing = network.shut_in_pressure[:, None]
        excess += np.where(standing > holds + TOLERANCE, (standing - holds) / np.abs(standing).clip(min=1), 0)
    excess[np.setdiff1d(links, old), count] = np.inf
    excess[[index for index in old.tolist() if not tree.links[index].parallel], :count] = np.inf

    def by_node(values: Array, join: np.ufunc, blank: float) -> Array:
        folded = np.full((len(tree.nodes), count + 1), blank)
        join.at(folded, tree.far, values)
        folded[tree.root] = 0.0
        return folded

    def link_costs(per_metre: list[float]) -> Array:
        return by_node(np.outer(tree.length, [*per_metre, 0.0]), np.add, 0.0)

    excess = by_node(excess, np.add, 0.0)
    excess[tree.root] = np.inf
    cases, ageing = [], network.machine is not None and any_ageing(pipes)
    values, fixed = problem.energy_values, 0.0
    for duty, running in aged.items():
        bought = network.joules_per_watt(duty)
        years = [(running.loss, 0.0 if ageing else bought * values.sum())]
        if ageing and bought * values.sum():
            states = (PipeArrays.of(pipes, share) for share in yearly_ageing(network.life, pipes))
            each = zip((_option_flows(network, duty, s, old, count).loss for s in states), bought * values, strict=True)
            mean = () if by_year else sum(loss * value for loss, value in each) / (bought * values.sum())
            years += list(each) if by_year else [(np.asarray(mean), bought * values.sum())]
        machine = network.machine
        watts = duty.flow * machine.slope / machine.efficiency if machine else 0.0
        fixed += machine.power(duty.flow, 0.0) * bought * values.sum() if machine else 0.0
        for number, (loss, value) in enumerate(years):
            top = network.level + ((math.inf if number else machine.max_lift) if machine else 0.0)
            losses = by_node(loss, np.maximum, -np.inf)
            cases.append(TreeLoadCase(duty, losses, network.needs(duty), not number, watts * value, watts, top))
    per_metre = [problem.pipe_costs(pipe) for pipe in problem.pipes]
    return TreeTable(
        problem=problem,
        cost=np.where(excess > 0, np.inf, link_costs([costs.life_cycle for costs in per_metre])),
        capital=link_costs([costs.capital for costs in per_metre]),
        holds=by_node(holds, np.minimum, np.inf) - (network.swing if network.machine else 0.0),
        caps=by_node(caps.min(axis=0), np.minimum, np.inf),
        excess=excess,
        cases=tuple(_undominated(network, cases)),
        fixed=fixed + problem.costs_of("stations", 1 if network.machine else 0).life_cycle,
        per_watt=problem.costs_of("power", 1).life_cycle,
        averaged=ageing and not by_year and any(not case.checked for case in cases),
    )


def _lift_caps(load: Callable[[float], Array], allowed: Array) -> Array:
    """Return the highest lift at which each option bears a load [link] that is linear in the lift, in pascals.

    It is infinite if the option bears the load at any lift, and negative if it does at none.
    """
    idle = load(0.0)
    spare, slope = (
        allowed - idle[:, None] + TOLERANCE / 2,
        float(load(1e6)[0] - idle[0]) / 1e6 if idle[0] > -np.inf else 0.0,
    )
    return spare / slope if slope else np.where(spare >= 0, np.inf, -1.0)


def ratings_bind(network: Network, pipes: Sequence[Pipe]) -> bool:
    """Return whether a running pressure can exceed a rating. With no machine, the shut-in check already covers it."""
    existing = [link.existing for link in network.tree.links if link.existing]
    rated = any(math.isfinite(pipe.rating) for pipe in (*pipes, *existing))
    return rated and bool(network.machine or not network.limits.shut_in)


def _option_flows(network: Network, duty: TreeDuty, bores: PipeArrays, old: IntArray, count: int) -> _OptionFlows:
    """Calculate one duty's flow in every option of every link, sharing it with any existing pipe in parallel."""
    flow, links, offered = network.flows[duty], np.arange(len(network.tree.links)), bores[np.arange(count)]
    taken = np.repeat(flow[:, None], count, axis=1)
    existing = bores[count + np.arange(len(old))[:, None]]
    if len(old):
        taken[old] *= parallel_flow_share(network, old[:, None], flow[old, None], existing, offered)
    new = link_flow(network, links[:, None], taken, offered)
    shape = 2, len(links), count + 1
    loss, velocity, gradient = np.zeros(shape[1:]), np.zeros(shape), np.zeros(shape)
    loss[:, :count], velocity[0, :, :count], gradient[0, :, :count] = new.loss, new.velocity, new.gradient
    if len(old):
        left = link_flow(network, old[:, None], flow[old, None] - np.pad(taken[old], ((0, 0), (0, 1))), existing)
        loss[old], velocity[1, old], gradient[1, old] = left.loss, left.velocity, left.gradient
    return _OptionFlows(loss, velocity, gradient)


def _undominated(network: Network, cases: list[TreeLoadCase]) -> list[TreeLoadCase]:
    """Return the cases that can matter.

    Under gravity with shut-in, a duty that loses and needs no more than another cannot.
    """
    if network.machine or not network.limits.shut_in:
        return cases
    kept: list[TreeLoadCase] = []
    for case in sorted(cases, key=lambda case: -case.duty.flow):
        if not any((one.loss >= case.loss).all() and (one.need >= case.need).all() for one in kept):
            kept.append(case)
    return kept
