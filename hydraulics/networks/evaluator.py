"""A design of a tree in every duty: flows, pressures, power and the limits that it breaks."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.flow import ages, yearly_ageing
from hydraulics.limits import PIPE_LIMITS, LimitName, Violation
from hydraulics.networks.link_flow import Bores, Passing, passing, share_beside, surge, wave_speeds
from hydraulics.networks.network import TOLERANCE, Network, TreeDesign, TreeDuty
from hydraulics.pipe import Pipe


@dataclass(frozen=True, eq=False)
class Layout:
    """A design as arrays by section."""

    link: IntArray
    start: Array  # as shares of the link's length
    end: Array
    beside: BoolArray
    pipe: IntArray  # into `pipes`
    pipes: list[Pipe]

    @classmethod
    def of(cls, network: Network, design: TreeDesign) -> "Layout":
        link = np.array([section.link for section in design], dtype=np.intp)
        start, end = np.array([(section.start, section.end) for section in design]).T / network.tree.length[link]
        known: dict[Pipe, int] = {}
        pipe = np.array([known.setdefault(section.pipe, len(known)) for section in design], dtype=np.intp)
        return cls(link, start, end, np.array([section.beside for section in design]), pipe, list(known))


@dataclass(frozen=True, eq=False)
class TreeState:
    """One duty in the aged pipes."""

    duty: TreeDuty
    flow: Array  # by section
    passing: Passing  # by section
    loss: Array  # by section
    link_loss: Array
    need: Array  # by node: the least potential that serves it and all beyond it
    potential: Array  # by node
    pressure: Array  # by node
    end_pressure: Array  # by section, at its end further from the root
    highest: Array  # by link
    surge: Array  # by section
    lift: float  # with no mover, what is lacking
    shaft_power: float
    critical: int  # the node with least in hand


@dataclass(frozen=True)
class Gate:
    """A branch that loses less than another which it meets, and so would draw more than its share."""

    node: int
    link: int
    draws: float  # the suction that the branch needs
    suction: float  # that the junction has


@dataclass(frozen=True, eq=False)
class TreeEvaluation:
    network: Network
    design: TreeDesign
    layout: Layout
    duties: tuple[TreeState, ...]
    yearly_energy: Array  # joules

    @property
    def shaft_power(self) -> float:
        """That the mover is sized for."""
        mover = self.network.mover
        return max(mover.power(s.duty.flow, s.lift + mover.reserve) for s in self.duties) if mover else 0.0

    @cached_property
    def highest(self) -> Array:
        """By section: the highest pressure in its link, running and, if that is checked, standing."""
        network = self.network
        cases = [state.highest for state in self.duties] + [network.shut_in_pressure] * network.limits.shut_in
        return np.asarray(np.max(cases, axis=0)[self.layout.link])

    @cached_property
    def peaks(self) -> Array:
        """[duty, section]: with surge."""
        return np.array([self.highest + state.surge for state in self.duties])

    @cached_property
    def gates(self) -> tuple[Gate, ...]:
        network, tree, state = self.network, self.network.tree, self.duties[0]
        if network.medium != "ducts":
            return ()
        draws = state.need + tree.worst_abreast(state.link_loss)
        return tuple(
            Gate(node, tree.feeds[child][0], float(draws[child]), float(state.need[node]))
            for node in (*reversed(tree.outward), tree.root)
            for child in tree.children[node]
            if draws[child] < state.need[node] - network.balance * abs(state.need[node]) - TOLERANCE
        )

    def by_pipe(self, values: list[float]) -> Array:
        """By section, from a value for each of the layout's pipes."""
        return np.array(values)[self.layout.pipe]

    @property
    def governing(self) -> TreeState:
        """The duty that needs the highest potential at the root."""
        return max(self.duties, key=lambda state: state.need[self.network.tree.root])

    def critical_links(self, state: TreeState) -> list[int]:
        """Return the links of a duty's critical path, starting from the root."""
        tree = self.network.tree
        return [max(tree.feeds[node], key=lambda link: state.link_loss[link]) for node in tree.path(state.critical)[1:]]

    @cached_property
    def violations(self) -> tuple[Violation, ...]:
        return (*_of_pipes(self), *(found for state in self.duties for found in _of_duty(self, state)))

    def margins(self) -> Iterator[Array]:
        """Yield the margins on every limit, in SI units. Each is negative where its limit is broken."""
        network, limits, pipes = self.network, self.network.limits, self.layout.pipes
        yield self.by_pipe([limits.allowed_pressure(pipe) for pipe in pipes]) + TOLERANCE - self.highest
        if limits.surge:
            yield self.by_pipe([limits.allowed_peak(pipe) for pipe in pipes]) + TOLERANCE - self.peaks
        yield from (self.by_pipe([limits.margin(name, pipe) for pipe in pipes]) for name in PIPE_LIMITS)
        for state in self.duties:
            velocity, spare = state.passing.velocity, network.mover.max_lift - state.lift if network.mover else 0.0
            yield state.pressure - state.duty.least + spare + TOLERANCE
            yield np.array([limits.max_velocity - velocity, np.where(velocity, velocity - limits.min_velocity, 1.0)])
            yield network.max_gradient - state.passing.gradient

    def violation(self, limit: LimitName, index: int, actual: float, allowed: float, duty: str = "") -> Violation:
        """In the section of this index."""
        section = self.design[index]
        link = self.network.tree.links[section.link].name
        return Violation(
            limit, section.start, section.end, float(actual), float(allowed), duty or None, section.pipe, link=link
        )


def evaluate_tree(network: Network, design: TreeDesign) -> TreeEvaluation:
    layout, mover = Layout.of(network, design), network.mover
    aged, waves = Bores.of(layout.pipes)[layout.pipe], wave_speeds(network, layout.pipes)[layout.pipe]
    states = tuple(_state(network, layout, duty, aged, waves) for duty in network.duties)
    energy = np.zeros(network.life)
    for state in (state for state in states if network.joules_per_watt(state.duty)):
        power = np.full(network.life, state.shaft_power)
        if mover and ages(layout.pipes):
            for year, ageing in enumerate(yearly_ageing(network.life, layout.pipes)):
                then = Bores.of(layout.pipes, ageing)[layout.pipe]
                power[year] = _state(network, layout, state.duty, then, waves).shaft_power
        energy += power * network.joules_per_watt(state.duty)
    return TreeEvaluation(network, design, layout, states, energy)


def _state(network: Network, layout: Layout, duty: TreeDuty, pipes: Bores, waves: Array) -> TreeState:
    tree, link, mover = network.tree, layout.link, network.mover
    flow = network.flows[duty][link]
    if len(new := np.flatnonzero(layout.beside)):  # each follows its link's existing pipe
        taken = flow[new] * share_beside(network, link[new], flow[new], pipes[new - 1], pipes[new])
        flow[new - 1], flow[new] = flow[new] - taken, taken
    passed = passing(network, link, flow, pipes)
    loss = passed.loss * (layout.end - layout.start)
    counted = np.where(layout.beside, 0.0, loss)
    link_loss = np.bincount(link, counted, len(tree.links)).astype(float)
    drop, needs = tree.worst_abreast(link_loss), network.needs(duty)
    need = tree.most_beyond(needs, drop)
    lift = max(float(need[tree.root]) - network.level, 0.0)
    potential = network.level + lift * bool(mover) - tree.from_root(drop)
    pressure = potential - network.height

    running = np.cumsum(counted)
    first = np.searchsorted(link, link)
    near, far = tree.near[link], tree.far[link]
    height = network.height[near] + layout.end * (network.height[far] - network.height[near])
    end_pressure = np.where(
        layout.end < 1, potential[near] - (running - (running - counted)[first]) - height, pressure[far]
    )
    highest = pressure[tree.near]
    np.maximum.at(highest, link, end_pressure)
    return TreeState(
        duty=duty,
        flow=flow,
        passing=passed,
        loss=loss,
        link_loss=link_loss,
        need=need,
        potential=potential,
        pressure=pressure,
        end_pressure=end_pressure,
        highest=highest + network.swing * bool(mover),
        surge=surge(network, link, passed.velocity, waves) * (network.medium == "liquid"),
        lift=lift if mover or lift > TOLERANCE else 0.0,
        shaft_power=mover.power(duty.flow, lift) if mover else 0.0,
        critical=int(np.round(potential - needs, 6).argmin()),
    )


def _of_pipes(done: TreeEvaluation) -> Iterator[Violation]:
    network, limits, pipes = done.network, done.network.limits, done.layout.pipes
    for name, check in PIPE_LIMITS.items():
        for index in np.flatnonzero(done.by_pipe([limits.margin(name, pipe) for pipe in pipes]) < 0).tolist():
            yield done.violation(name, index, *check(limits, done.design[index].pipe)[:2])
    allowed = done.by_pipe([limits.allowed_pressure(pipe) for pipe in pipes])

    def overpressure(limit: LimitName, pressure: Array, most: Array, duty: str = "") -> Iterator[Violation]:
        for index in np.flatnonzero(pressure > most + TOLERANCE).tolist():
            yield done.violation(limit, index, pressure[index], most[index], duty)

    for state in done.duties:
        yield from overpressure("rating", state.highest[done.layout.link], allowed, state.duty.name)
    if limits.shut_in:
        yield from overpressure("shut_in", network.shut_in_pressure[done.layout.link], allowed)
    if limits.surge:
        yield from overpressure("surge", done.peaks.max(axis=0), done.by_pipe([limits.allowed_peak(p) for p in pipes]))


def _of_duty(done: TreeEvaluation, state: TreeState) -> Iterator[Violation]:
    network, tree, limits, name = done.network, done.network.tree, done.network.limits, state.duty.name
    velocity, gradient, link = state.passing.velocity, state.passing.gradient, done.layout.link
    checks: tuple[tuple[LimitName, Array, float, BoolArray], ...] = (
        ("min_velocity", velocity, limits.min_velocity, too_slow(network, velocity)),
        ("max_velocity", velocity, limits.max_velocity, too_fast(network, velocity)),
        ("max_gradient", gradient, network.max_gradient, too_steep(network, gradient)),
    )
    for limit, values, allowed, broken in checks:
        for index in np.flatnonzero(broken).tolist():
            yield done.violation(limit, index, values[index], allowed, name)
    if network.mover and state.lift > network.mover.max_lift + TOLERANCE:
        yield Violation("max_head", 0.0, 0.0, state.lift, network.mover.max_lift, name, node=tree.nodes[tree.root])
    least = state.duty.least
    for node in np.flatnonzero(state.pressure < least - TOLERANCE).tolist():
        own = tree.links[tree.feeds[node][0]] if tree.feeds[node] else None
        at, facts = own.length if own else 0.0, (float(state.pressure[node]), float(least[node]), name)
        yield Violation("min_pressure", at, at, *facts, link=own.name if own else None, node=tree.nodes[node])
    at_ends = np.minimum(least, state.pressure)
    at_ends[tree.root] = min(state.pressure[tree.root], 0.0)
    between = np.minimum(at_ends[tree.near], at_ends[tree.far])[link]
    for index in np.flatnonzero((done.layout.end < 1) & (state.end_pressure < between - TOLERANCE)).tolist():
        found = done.violation("min_pressure", index, state.end_pressure[index], between[index], name)
        yield replace(found, start=found.end)


def too_slow(network: Network, velocity: Array) -> BoolArray:
    """A link that carries nothing in a duty is not."""
    return (velocity > 0) & (velocity < network.limits.min_velocity * (1 - 1e-9))


def too_fast(network: Network, velocity: Array) -> BoolArray:
    return velocity > network.limits.max_velocity * (1 + 1e-9)


def too_steep(network: Network, gradient: Array) -> BoolArray:
    return gradient > network.max_gradient * (1 + 1e-9)
