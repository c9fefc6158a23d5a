"""The hydraulics of one design of a tree in every duty: flows, pressures, power and broken limits."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.flow import any_ageing, yearly_ageing
from hydraulics.limits import PIPE_LIMITS, LimitName, Violation
from hydraulics.networks.link_flow import LinkFlow, PipeArrays, link_flow, link_surge, parallel_flow_share, wave_speeds
from hydraulics.networks.network import TOLERANCE, Network, TreeDesign, TreeDuty
from hydraulics.pipe import Pipe


@dataclass(frozen=True, eq=False)
class SectionArrays:
    """A tree design as arrays that are indexed by section."""

    link: IntArray
    start: Array  # as shares of the link's length
    end: Array
    beside: BoolArray
    pipe: IntArray  # into `pipes`
    pipes: list[Pipe]

    @classmethod
    def of(cls, network: Network, design: TreeDesign) -> "SectionArrays":
        """Convert a design's sections to arrays."""
        link = np.array([section.link for section in design], dtype=np.intp)
        start, end = np.array([(section.start, section.end) for section in design]).T / network.tree.length[link]
        known: dict[Pipe, int] = {}
        pipe = np.array([known.setdefault(section.pipe, len(known)) for section in design], dtype=np.intp)
        return cls(link, start, end, np.array([section.beside for section in design]), pipe, list(known))


@dataclass(frozen=True, eq=False)
class TreeState:
    """The hydraulics of one duty in the aged pipes. Losses, potentials and pressures are in pascals."""

    duty: TreeDuty
    flow: Array  # by section
    pipe_flow: LinkFlow  # by section
    loss: Array  # by section
    link_loss: Array
    need: Array  # by node: the minimum potential that supplies it and every node beyond it
    potential: Array  # by node
    pressure: Array  # by node
    end_pressure: Array  # by section, at its end further from the root
    highest: Array  # by link
    surge: Array  # by section
    lift: float  # with no machine, the shortfall in pressure
    shaft_power: float
    critical: int  # the node with the smallest pressure margin


@dataclass(frozen=True)
class Gate:
    """A balancing damper, on a branch that loses less than another at its junction and would draw too much air."""

    node: int
    link: int
    draws: float  # the suction that the branch needs
    suction: float  # the suction at the junction


@dataclass(frozen=True, eq=False)
class TreeEvaluation:
    """The hydraulics of one design of a tree in every duty, with the limits that it breaks."""

    network: Network
    design: TreeDesign
    layout: SectionArrays
    duties: tuple[TreeState, ...]
    yearly_energy: Array  # joules

    @property
    def shaft_power(self) -> float:
        """The shaft power that the pump, fan or compressor is sized for, in watts."""
        machine = self.network.machine
        return max(machine.power(s.duty.flow, s.lift + machine.reserve) for s in self.duties) if machine else 0.0

    @property
    def lift(self) -> float:
        """The highest lift of the machine in any duty, in pascals."""
        return max(state.lift for state in self.duties)

    @property
    def shut_off_pressure(self) -> Array:
        """The pressure in each section's link with the pump running against closed valves, in pascals."""
        return self.network.shut_off_pressure(self.lift)[self.layout.link]

    @property
    def held_pressure(self) -> Array:
        """`highest`, or the pressure at the shut-off head where that is a limit and is higher, in pascals."""
        return np.maximum(self.highest, self.shut_off_pressure) if self.network.limits.shut_off else self.highest

    @property
    def vacuum(self) -> Array:
        """The vacuum that each section must resist, in pascals."""
        return self.network.vacuum(self.lift)[self.layout.link]

    @cached_property
    def velocity_limits(self) -> Array:
        """The lowest and the highest velocity that each section may have, in m/s."""
        own = map(self.network.limits.of, self.layout.pipes)
        return np.array([(limits.min_velocity, limits.max_velocity) for limits in own])[self.layout.pipe].T

    @cached_property
    def highest(self) -> Array:
        """The highest pressure in each section's link, in pascals: in every duty, and at shut-in if that is checked."""
        standing = [self.network.shut_in_pressure] if self.network.limits.shut_in else []
        cases = [state.highest for state in self.duties] + standing
        return np.asarray(np.max(cases, axis=0)[self.layout.link])

    @cached_property
    def peaks(self) -> Array:
        """The highest pressure with surge, in pascals, as [duty, section]."""
        return np.array([self.highest + state.surge for state in self.duties])

    @cached_property
    def gates(self) -> tuple[Gate, ...]:
        """The balancing dampers that a duct system needs."""
        network, tree, state = self.network, self.network.tree, self.duties[0]
        if network.medium != "ducts":
            return ()
        draws = state.need + tree.max_by_node(state.link_loss)
        return tuple(
            Gate(node, tree.feeds[child][0], float(draws[child]), float(state.need[node]))
            for node in (*reversed(tree.outward), tree.root)
            for child in tree.children[node]
            if draws[child] < state.need[node] - network.balance * abs(state.need[node]) - TOLERANCE
        )

    def by_pipe(self, values: list[float]) -> Array:
        """Expand a value for each distinct pipe into an array that is indexed by section."""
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
        """Every limit that the design breaks."""
        return (*_pipe_violations(self), *(found for state in self.duties for found in _duty_violations(self, state)))

    def margins(self) -> Iterator[Array]:
        """Yield the margins on every limit, in SI units. Each is negative where its limit is broken."""
        network, limits, pipes = self.network, self.network.limits, self.layout.pipes
        yield self.by_pipe([limits.allowed_pressure(pipe) for pipe in pipes]) + TOLERANCE - self.highest
        if limits.surge:
            yield self.by_pipe([limits.allowed_peak(pipe) for pipe in pipes]) + TOLERANCE - self.peaks
        if limits.shut_off:
            yield self.by_pipe([limits.allowed_at_shut_off(p) for p in pipes]) + TOLERANCE - self.shut_off_pressure
        if limits.collapse:
            yield self.by_pipe([limits.allowed_vacuum(pipe) for pipe in pipes]) + TOLERANCE - self.vacuum
        yield from (self.by_pipe([limits.margin(name, pipe) for pipe in pipes]) for name in PIPE_LIMITS)
        slowest, fastest = self.velocity_limits
        for state in self.duties:
            velocity = state.pipe_flow.velocity
            spare = network.machine.max_lift - state.lift if network.machine else 0.0
            yield state.pressure - state.duty.least + spare + TOLERANCE
            yield np.array([fastest - velocity, np.where(velocity, velocity - slowest, 1.0)])
            yield network.max_gradient - state.pipe_flow.gradient

    def violation(self, limit: LimitName, index: int, actual: float, allowed: float, duty: str = "") -> Violation:
        """Return the record of a limit that is broken in the section with this index."""
        section = self.design[index]
        link = self.network.tree.links[section.link].name
        values = float(actual), float(allowed)
        return Violation(limit, section.start, section.end, *values, duty or None, section.pipe, link=link)


def evaluate_tree(network: Network, design: TreeDesign) -> TreeEvaluation:
    """Calculate a tree design's hydraulics in every duty, and its energy in each year as the pipes age."""
    layout, machine = SectionArrays.of(network, design), network.machine
    aged, waves = PipeArrays.of(layout.pipes)[layout.pipe], wave_speeds(network, layout.pipes)[layout.pipe]
    states = tuple(_duty_state(network, layout, duty, aged, waves) for duty in network.duties)
    energy = np.zeros(network.life)
    for state in (state for state in states if network.joules_per_watt(state.duty)):
        power = np.full(network.life, state.shaft_power)
        if machine and any_ageing(layout.pipes):
            for year, ageing in enumerate(yearly_ageing(network.life, layout.pipes)):
                then = PipeArrays.of(layout.pipes, ageing)[layout.pipe]
                power[year] = _duty_state(network, layout, state.duty, then, waves).shaft_power
        energy += power * network.joules_per_watt(state.duty)
    return TreeEvaluation(network, design, layout, states, energy)


def _duty_state(network: Network, layout: SectionArrays, duty: TreeDuty, pipes: PipeArrays, waves: Array) -> TreeState:
    """Calculate one duty's flows and pressures, with the lowest lift that gives every node its required pressure."""
    tree, link, machine = network.tree, layout.link, network.machine
    flow = network.flows[duty][link]
    if len(new := np.flatnonzero(layout.beside)):  # each follows its link's existing pipe
        taken = flow[new] * parallel_flow_share(network, link[new], flow[new], pipes[new - 1], pipes[new])
        flow[new - 1], flow[new] = flow[new] - taken, taken
    pipe_flow = link_flow(network, link, flow, pipes)
    loss = pipe_flow.loss * (layout.end - layout.start)
    counted = np.where(layout.beside, 0.0, loss)
    link_loss = np.bincount(link, counted, len(tree.links)).astype(float)
    drop, needs = tree.max_by_node(link_loss), network.needs(duty)
    need = tree.most_beyond(needs, drop)
    lift = max(float(need[tree.root]) - network.level, 0.0)
    potential = network.level + (lift if machine else 0.0) - tree.from_root(drop)
    pressure = potential - network.height

    running = np.cumsum(counted)
    first = np.searchsorted(link, link)
    near, far = tree.near[link], tree.far[link]
    height = network.height[near] + layout.end * (network.height[far] - network.height[near])
    lost_in_link = running - (running - counted)[first]
    end_pressure = np.where(layout.end < 1, potential[near] - lost_in_link - height, pressure[far])
    highest = pressure[tree.near]
    np.maximum.at(highest, link, end_pressure)
    return TreeState(
        duty=duty,
        flow=flow,
        pipe_flow=pipe_flow,
        loss=loss,
        link_loss=link_loss,
        need=need,
        potential=potential,
        pressure=pressure,
        end_pressure=end_pressure,
        highest=highest + (network.swing if machine else 0.0),
        surge=link_surge(network, link, pipe_flow.velocity, waves) * (network.medium == "liquid"),
        lift=lift if machine or lift > TOLERANCE else 0.0,
        shaft_power=machine.power(duty.flow, lift) if machine else 0.0,
        critical=int(np.round(potential - needs, 6).argmin()),
    )


def _pipe_violations(evaluation: TreeEvaluation) -> Iterator[Violation]:
    """Yield the violations of `PIPE_LIMITS` and of the pipes' pressure ratings."""
    network, limits, pipes = evaluation.network, evaluation.network.limits, evaluation.layout.pipes
    for name, check in PIPE_LIMITS.items():
        for index in np.flatnonzero(evaluation.by_pipe([limits.margin(name, pipe) for pipe in pipes]) < 0).tolist():
            pipe = evaluation.design[index].pipe
            yield evaluation.violation(name, index, *check(limits.of(pipe), pipe)[:2])
    allowed = evaluation.by_pipe([limits.allowed_pressure(pipe) for pipe in pipes])

    def overpressure(limit: LimitName, pressure: Array, most: Array, duty: str = "") -> Iterator[Violation]:
        for index in np.flatnonzero(pressure > most + TOLERANCE).tolist():
            yield evaluation.violation(limit, index, pressure[index], most[index], duty)

    for state in evaluation.duties:
        yield from overpressure("rating", state.highest[evaluation.layout.link], allowed, state.duty.name)
    if limits.shut_in:
        yield from overpressure("shut_in", network.shut_in_pressure[evaluation.layout.link], allowed)
    if limits.shut_off:
        rated = evaluation.by_pipe([limits.allowed_at_shut_off(pipe) for pipe in pipes])
        yield from overpressure("shut_off", evaluation.shut_off_pressure, rated)
    if limits.collapse:
        resisted = evaluation.by_pipe([limits.allowed_vacuum(pipe) for pipe in pipes])
        yield from overpressure("collapse", evaluation.vacuum, resisted)
    if limits.surge:
        allowed_peak = evaluation.by_pipe([limits.allowed_peak(pipe) for pipe in pipes])
        yield from overpressure("surge", evaluation.peaks.max(axis=0), allowed_peak)


def _duty_violations(evaluation: TreeEvaluation, state: TreeState) -> Iterator[Violation]:
    """Yield one duty's violations of the limits on velocity, gradient, lift and minimum pressure."""
    network, name = evaluation.network, state.duty.name
    tree, (slowest, fastest) = network.tree, evaluation.velocity_limits
    velocity, gradient, link = state.pipe_flow.velocity, state.pipe_flow.gradient, evaluation.layout.link
    checks: tuple[tuple[LimitName, Array, Array, BoolArray], ...] = (
        ("min_velocity", velocity, slowest, too_slow(velocity, slowest)),
        ("max_velocity", velocity, fastest, too_fast(velocity, fastest)),
        ("max_gradient", gradient, np.full(len(link), network.max_gradient), too_steep(network, gradient)),
    )
    for limit, values, allowed, broken in checks:
        for index in np.flatnonzero(broken).tolist():
            yield evaluation.violation(limit, index, values[index], allowed[index], name)
    if network.machine and state.lift > network.machine.max_lift + TOLERANCE:
        yield Violation("max_head", 0.0, 0.0, state.lift, network.machine.max_lift, name, node=tree.nodes[tree.root])
    least = state.duty.least
    for node in np.flatnonzero(state.pressure < least - TOLERANCE).tolist():
        own = tree.links[tree.feeds[node][0]] if tree.feeds[node] else None
        at, facts = own.length if own else 0.0, (float(state.pressure[node]), float(least[node]), name)
        yield Violation("min_pressure", at, at, *facts, link=own.name if own else None, node=tree.nodes[node])
    at_ends = np.minimum(least, state.pressure)
    at_ends[tree.root] = min(state.pressure[tree.root], 0.0)
    between = np.minimum(at_ends[tree.near], at_ends[tree.far])[link]
    for index in np.flatnonzero((evaluation.layout.end < 1) & (state.end_pressure < between - TOLERANCE)).tolist():
        found = evaluation.violation("min_pressure", index, state.end_pressure[index], between[index], name)
        yield replace(found, start=found.end)


def too_slow(velocity: Array, slowest: Array) -> BoolArray:
    """Return where the velocity is below the minimum. A link that carries no flow is exempt."""
    return (velocity > 0) & (velocity < slowest * (1 - 1e-9))


def too_fast(velocity: Array, fastest: Array) -> BoolArray:
    """Return where the velocity is above the maximum."""
    return velocity > fastest * (1 + 1e-9)


def too_steep(network: Network, gradient: Array) -> BoolArray:
    """Return where the pressure gradient is above the maximum."""
    return gradient > network.max_gradient * (1 + 1e-9)
