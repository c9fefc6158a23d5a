"""The joint choice of pump and pipes, when the study says how the pumps are controlled to meet the duty.

The engines need a cost that is convex in head. So each is given a *relaxation*: the same line, with the pump's head as
a limit, and an energy that is convex and never above the true one. Its bound holds for the true problem, and its
design is appraised on the true curve.

    throttle   the energy is fixed, so one relaxation is exact
    speed      outer approximation: tangents below the power curve, with more added at the heads of each design found
    hours      branch and bound on the running flow: the limits at a range's lowest flow, and the least energy in it
"""

import heapq
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from costdata.prices import StationPrice
from hydraulics.constants import Array
from hydraulics.line import Line
from hydraulics.pipe import Design
from hydraulics.system_curve import SystemCurve, flow_groups, flow_range, line_at_flows
from optim.appraisal import appraise
from optim.effort import Effort
from optim.line_problem import LineAppraisal, LineProblem, LineProof, PumpOffer
from optim.lines.power_hull import PowerHull, Tangent, with_convex_power

Engine = Callable[[LineProblem, Effort, Sequence[Design]], LineProof]
Ranges = tuple[tuple[float, float], ...]  # the range of running flow of each group of duties

_ROUNDS, _AGES = 6, 3
_NARROWEST = 1e-4  # of the flow
_ENGINES_SHARE = 0.3  # of the gap


def solve_with_pump_curves(
    problem: LineProblem, effort: Effort, engine: Engine, starts: Sequence[Design] = ()
) -> LineProof:
    """Return the best design over all the pumps on offer, and the lowest of their bounds.

    `engine` solves each relaxation.
    """
    state, bounds = _PumpSearch(problem, effort, engine), []
    for design in starts:
        state.proof = state.proof.improved(appraise(problem, design))
    for number, offer in enumerate(problem.pumps):
        share = effort.share(1 / (len(problem.pumps) - number))
        method = state.over_flows if flow_groups(problem.line, offer.sets) else state.over_heads
        bounds.append(method(offer, replace(share, gap=effort.gap * _ENGINES_SHARE)))
    return state.proof.improved(bound=min(bounds))


@dataclass(frozen=True)
class _FlowBox:
    """A node of the branch and bound on running flow: a range of flow for each group of duties."""

    ranges: Ranges
    solved: bool = False  # at its lowest flows
    flows: tuple[float, ...] = ()  # at which that solve's design runs


class _PumpSearch:
    """The state of a search over pumps: the best design so far, and the methods that bound each pump."""

    def __init__(self, problem: LineProblem, effort: Effort, engine: Engine) -> None:
        self._problem, self._effort, self._engine = problem, effort, engine
        self.proof = LineProof()

    def over_heads(self, offer: PumpOffer, effort: Effort) -> float:
        """Return a lower bound for this pump under throttle or speed control, adding tangents until they stop helping.

        With stations it uses one tangent at a time, because the bounds on legs need a linear cost.
        """
        line, bound, sites = line_at_flows(self._problem.line, offer.sets, ()), 0.0, bool(self._problem.sites)
        least = [0.0 if sites else max(line.static_lift(duty.fluid), 0.0) for duty in line.duties]
        curves = (duty.power_curve for duty in line.duties)
        hulls = [PowerHull(curve, low) for curve, low in zip(curves, least, strict=True) if curve]
        most = [line.max_pump_head(duty) for duty in line.duties]
        tangents = [{hull.tangent((low + high) / 2)} for hull, low, high in zip(hulls, least, most, strict=True)]
        for _ in range(_ROUNDS):
            under = with_convex_power(line, [list(own) for own in tangents], most)
            if sites and offer.price.capital(0) + self._present_value(under) < 0:
                # A station must not have a negative cost, or the search would add stations to earn it.
                flattened = [[*map(hull.through_zero, own)] for hull, own in zip(hulls, tangents, strict=True)]
                under = with_convex_power(line, flattened, most)
            relaxed, found = self._solve(offer, under, effort)
            bound = max(bound, relaxed)
            if found is None or bound >= self._effort.target(self.proof.cost) or effort.seconds_left <= 0:
                break
            heads = _station_heads(found).mean(axis=1, keepdims=True) if sites else _station_heads(found)
            more = [{*map(hull.tangent, own)} for hull, own in zip(hulls, heads.tolist(), strict=True)]
            if all(new <= old for new, old in zip(more, tangents, strict=True)):
                break
            tangents = more if sites else [new | old for new, old in zip(more, tangents, strict=True)]
        return bound

    def over_flows(self, offer: PumpOffer, effort: Effort) -> float:
        """Return a lower bound for this pump under hours control, by best-first branch and bound on
        the running flows.
        """
        line, order, closed = self._problem.line, itertools.count(), math.inf
        groups = flow_groups(line, offer.sets)
        waiting = [(0.0, next(order), _FlowBox(tuple(flow_range(line, offer.sets, group) for group in groups)))]
        while waiting and waiting[0][0] < self._effort.target(self.proof.cost):
            if effort.seconds_left <= 0 and waiting[0][1]:
                break
            bound, _, box = heapq.heappop(waiting)
            if not box.solved:
                relaxed, found = self._solve(offer, self._within(offer, box.ranges), effort)
                duties = found.evaluation.line.duties if found and found.feasible else ()
                flows = tuple(duties[group[0]].flow for group in groups) if duties else ()
                heapq.heappush(waiting, (max(bound, relaxed), next(order), _FlowBox(box.ranges, True, flows)))
            elif children := list(self._halves(offer, box)):
                for extra_cost, child in children:
                    heapq.heappush(waiting, (bound + extra_cost, next(order), child))
            else:
                closed = min(closed, bound)
        return min(closed, waiting[0][0] if waiting else math.inf)

    def _solve(self, offer: PumpOffer, line: Line, effort: Effort) -> tuple[float, LineAppraisal | None]:
        """Solve one relaxation. Return its bound, and its design appraised on the true pump curve."""
        price = StationPrice(offer.price.capital(0), 0.0, offer.price.upkeep_share)
        relaxed = replace(self._problem, line=line, station=price, pumps=())
        solved = self._engine(relaxed, effort, [self.proof.best.design] if self.proof.best else [])
        found = appraise(replace(self._problem, pumps=(offer,)), solved.best.design) if solved.best else None
        self.proof = self.proof.improved(found)
        return solved.bound, found

    def _within(self, offer: PumpOffer, ranges: Ranges) -> Line:
        """Return the relaxed line for these ranges: the lowest flows, with the highest head and lowest energy of any in
        them.
        """
        whole = self._problem.line
        line = line_at_flows(whole, offer.sets, [low for low, _ in ranges])
        power = [float(line.shaft_power(duty, 0.0)) for duty in line.duties]
        most = [line.max_pump_head(duty) for duty in line.duties]
        for group, (low, high) in zip(flow_groups(whole, offer.sets), ranges, strict=True):
            pumps = offer.sets[group[0]]
            flows = pumps.between(low, high)
            for index in group:
                power[index] = low * float((pumps.shaft_power(flows) / flows).min())
                most[index] = pumps.max_pump_head(float(flows[pumps.head(flows).argmax()]))
        slowest = whole.limits.min_velocity * min(low / high for low, high in ranges)
        relaxed = with_convex_power(line, [[Tangent(0.0, watts)] for watts in power], most)
        old = line.limits.for_existing
        old = old and replace(old, min_velocity=min(old.min_velocity, slowest))
        return replace(relaxed, limits=replace(line.limits, min_velocity=slowest, for_existing=old))

    def _present_value(self, line: Line) -> float:
        """Return the present value of the energy that one station uses regardless of its head."""
        return line.fixed_energy * float(self._problem.energy_values.sum())

    def _halves(self, offer: PumpOffer, box: _FlowBox) -> Iterator[tuple[float, _FlowBox]]:
        """Split a box on its most uncertain range, and yield each half with the increase in its energy cost."""

        def narrowed(group: int, low: float, high: float) -> Ranges:
            return (*box.ranges[:group], (low, high), *box.ranges[group + 1 :])

        def energy(ranges: Ranges) -> float:
            return self._present_value(self._within(offer, ranges))

        wide = [n for n, (low, high) in enumerate(box.ranges) if high - low > _NARROWEST * high]
        if not wide:
            return
        spans = {n: (energy(narrowed(n, box.ranges[n][0], box.ranges[n][0])), np.ptp(box.ranges[n])) for n in wide}
        group = max(wide, key=spans.__getitem__)
        low, high = box.ranges[group]
        reached = box.flows[group] * (1 + _NARROWEST / 2) if box.flows else low
        middle = reached if (low + high) / 2 < reached < high else (low + high) / 2
        same_solve = not (self._problem.sites or self._problem.line.limits.min_velocity)
        lower, upper, least = narrowed(group, low, middle), narrowed(group, middle, high), energy(box.ranges)
        yield energy(lower) - least, _FlowBox(lower, same_solve, box.flows)
        # A design that runs faster still is the best at the upper half's lowest flows too.
        yield energy(upper) - least, _FlowBox(upper, same_solve and middle < reached, box.flows)


def _station_heads(found: LineAppraisal) -> Array:
    """Return samples of the head at every pump station, from new to aged, as [duty, sample]."""
    legs = [leg for leg in found.evaluation.legs if leg.line.pump]
    new = [[SystemCurve(leg, s.duty).head(np.array([s.duty.flow]), new=True)[0] for s in leg.duties] for leg in legs]
    aged = [[state.pump_head for state in leg.duties] for leg in legs]
    return np.asarray(np.linspace(np.maximum(new, 0), aged, _AGES).reshape(-1, len(aged[0])).T)
