"""The siting of boosters and break-pressure tanks, as a lazily evaluated shortest path whose arcs are legs.

Every leg has a lower bound, so the shortest path from the inlet to the outlet is a bound on the line. Only the legs on
that path are refined, by ever finer walks and at last by the search itself, until the path costs as much as the best
design found.
"""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydraulics.constants import Array, IntArray
from hydraulics.pipe import Design, StationKind
from optim.appraisal import appraise
from optim.candidate_table import CandidateTable
from optim.effort import Effort
from optim.jit import compiled
from optim.line_problem import LineProblem, LineProof
from optim.proof import BoundError
from optim.search.cost_to_go import first_cell_width
from optim.search.leg_bounds import LegBounds
from optim.search.leg_search import search_leg
from optim.table_builder import whole_route_table

_PUMP, _TANK = 0, 1  # what a leg starts from. The inlet counts as the first, with a pump or without.
_GROUPS = 16  # of starts, at most, in the first walks
_FINER = 4  # each refinement is this much finer than the last
_NEAR = 16  # a fine walk serves the ends within 1/this of the sites, either side of the one that asked for it


class _Leg(NamedTuple):
    """An arc of the shortest-path graph: the leg between two stops, which starts from a pump or from a tank."""

    kind: int
    start: int  # stops, which are the inlet, the sites and the outlet
    end: int

    @property
    def at(self) -> tuple[int, int, int]:
        """The leg's index in the arrays of all legs."""
        return self.kind, self.end, self.start

    @property
    def station(self) -> StationKind | None:
        """The kind of station at the leg's start, or None at the inlet."""
        return "tank" if self.kind == _TANK else "booster" if self.start else None


class _Paths(NamedTuple):
    """The shortest path by the legs' current bounds, with the shortest distances before and after each stop."""

    best: list[_Leg]
    bound: float
    seeds: list[Array]  # for each leg of the best: the least before each stop, with as many stations as it has
    before: Array  # by stop, with any number
    after: Array


def search_line(
    problem: LineProblem, effort: Effort, starts: Iterable[Design] = (), cutoff: float = math.inf
) -> LineProof:
    """Return the best design and a lower bound for a line that may have stations.

    With stations it ignores a capital cap.
    """
    if not problem.sites or not problem.pipes:
        return search_leg(problem, effort, starts, cutoff)
    proof = LineProof()
    for design in starts:
        proof = proof.improved(appraise(problem, design))
    table = whole_route_table(problem, year_groups=1)
    if table is None:
        return proof.improved(bound=math.inf)
    search = _StationSearch(problem, table, effort, proof)
    with contextlib.suppress(TimeoutError):
        search.solve(cutoff)
    if not search.proof.best and not search.proof.infeasible and effort.seconds_left <= 0:
        search.greedy_design()
    return search.proof


class _StationSearch:
    """The state of the search for station sites: a lower bound on every possible leg, and the best design so far."""

    def __init__(self, problem: LineProblem, table: CandidateTable, effort: Effort, proof: LineProof) -> None:
        self._problem, self._effort, self.proof = problem, effort, proof
        self._walks = walks = LegBounds(problem.line, table)
        line, sites, lines = problem.line, problem.sites, problem.rules.lines
        self._places = np.unique([line.route.start, *sites.boosters, *sites.tanks, line.route.end])
        self._nodes = np.searchsorted(table.nodes, self._places)
        self._levels = np.stack([line.station_level(self._places, kind) for kind in ("booster", "tank")])
        self._levels[_PUMP, 0] = line.route.inlet_level
        self._fixed = table.life_cycle.station, table.life_cycle.tank
        chokes = problem.costs_of("chokes", lines).life_cycle * np.searchsorted(problem.chokes.stations, self._places)
        water = problem.costs_of("water", problem.water).life_cycle
        self._fixed_so_far = chokes + water * (self._nodes > 0)  # what every design has paid by each stop
        count = len(self._places)
        self._bounds = np.full((2, count, count), np.inf)  # [kind, end, start]
        self._steps = np.zeros((2, count, count), np.int8)  # the number of refinements that each leg has had
        width = first_cell_width(table, problem.rules.min_length, walks.cheapest, 1.5 * walks.worth_of_head)
        self._refinements = _refinement_steps(count, width)
        self._next_design = 0
        self._solved: dict[_Leg, LineProof] = {}

    def solve(self, cutoff: float) -> None:
        """Refine the legs on the shortest path until its length proves the best design, or reaches `cutoff`."""
        self._first_bounds()
        self._first_walks()
        rounds = 0
        while True:
            self._effort.check_time()
            paths = self._shortest()
            self.proof = self.proof.improved(bound=paths.bound)
            target = min(self._effort.target(self.proof.cost), cutoff)
            if paths.bound >= target:
                return
            steps = {leg: int(self._steps[leg.at]) for leg in paths.best if leg not in self._solved}
            if not steps:
                self._design(paths.best, math.inf)
                return
            rounds, least = rounds + 1, min(steps.values())
            # Now and then a path that looks good is designed outright, so that there is a design to beat.
            if least > 1 and rounds >= self._next_design:
                self._next_design = 2 * rounds
                self._design(paths.best, self.proof.cost - paths.bound, labels=False)
            elif least == len(self._refinements):
                self._design(paths.best, target - paths.bound)
            else:
                for leg in (leg for leg, step in steps.items() if step == least):
                    self._walk(leg, least, paths, target, paths.seeds[paths.best.index(leg)])

    def _first_walks(self) -> None:
        """Give every group of starts its first walk, from the inlet down, so that each is seeded by the ones before."""
        group, last = self._refinements[0][0], len(self._places) - 1
        for start in dict.fromkeys([0, 1, *range(group, last, group)] if last > 1 else [0]):
            paths = self._shortest()
            for kind in _PUMP, _TANK:
                self._walk(_Leg(kind, start, last), 0, paths, math.inf, paths.before)

    def greedy_design(self) -> None:
        """Build a fallback design when time has run out: from the inlet on, the longest leg that needs no search."""
        sites, places, path = self._problem.sites, self._places.tolist(), [_Leg(_PUMP, 0, 0)]
        while (start := path[-1].end) < len(places) - 1:
            kinds = [_TANK] if places[start] in sites.tanks else []
            kinds += [_PUMP] if not start or places[start] in sites.boosters else []
            legs = [self._longest(kind, start) for kind in kinds]
            path.append(max(legs, key=lambda leg: leg.end))
            if path[-1].end == start:
                return
        self._design(path[1:], math.inf)

    def _longest(self, kind: int, start: int) -> _Leg:
        """Return about the longest feasible leg from a stop, by bisection.

        A shorter leg is nearly always feasible too.
        """
        works, fails = start, len(self._places)
        while fails - works > 1:
            end = (works + fails) // 2
            works, fails = (end, fails) if self._searched(_Leg(kind, start, end), math.inf, True).best else (works, end)
        return _Leg(kind, start, works)

    def _pumped(self, kind: int) -> bool:
        """Return whether a leg of this kind starts at a pump."""
        return kind == _PUMP and self._problem.line.pump is not None

    def _first_bounds(self) -> None:
        """Give every possible leg its first, crude lower bound."""
        problem = self._problem
        boosters = problem.sites.boosters if problem.rules.max_stations > 1 else ()
        for kind, sites in (_PUMP, (self._places[0], *boosters)), (_TANK, problem.sites.tanks):
            for start in np.searchsorted(self._places, sites).tolist():
                self._effort.check_time()
                bounds = self._walks.frictionless(self._nodes[start], self._levels[kind, start], self._pumped(kind))
                with_station = bounds[self._nodes] + self._fixed[kind]
                self._bounds[kind, :, start] = with_station + self._fixed_so_far - self._fixed_so_far[start]

    def _shortest(self) -> _Paths:
        """Return the shortest path. The limit on stations is applied only if the unconstrained path has too many."""
        most = self._problem.rules.max_stations
        paths = _shortest_path(self._bounds, None)
        return _shortest_path(self._bounds, most) if sum(leg.kind == _PUMP for leg in paths.best) > most else paths

    def _walk(self, leg: _Leg, step: int, paths: _Paths, target: float, seeds: Array) -> None:
        """Refine the bound of this leg by one step, with those near it that may still be in a better design."""
        group, width = self._refinements[step]
        first = max(leg.start - leg.start % group, 1) if leg.start else 0
        block = slice(first, (leg.start // group + 1) * group if leg.start else 1)
        bounds, steps = self._bounds[leg.kind, :, block], self._steps[leg.kind, :, block]
        alive = (seeds[block] + bounds + paths.after[:, None] < target) & (steps <= step)
        near = len(alive) // _NEAR + 1
        alive[leg.end + near :] = False
        if step and self._problem.line.closure_time and self._problem.line.limits.surge:
            alive[: max(leg.end - near, 0)] = False  # surge is bounded by that of the shortest leg
        alive[leg.end, leg.start - first] |= leg in paths.best
        if not alive.any():
            return
        ends, some = np.flatnonzero(alive.any(axis=1)), np.flatnonzero(alive.any(axis=0))
        starts = first + some
        nodes, levels, pumped = self._nodes, self._levels[leg.kind, starts], self._pumped(leg.kind)
        entries = seeds[starts] - self._fixed_so_far[starts]
        walked = self._walks.walked(nodes[starts], levels, entries, nodes[ends], pumped, width, self._effort)
        legs = np.ix_(ends, some)
        walked = walked + self._fixed_so_far[ends] + self._fixed[leg.kind]
        bounds[legs] = np.maximum(bounds[legs], walked[:, None] - seeds[starts])
        steps[legs] = np.maximum(steps[legs], step + 1)

    def _design(self, path: list[_Leg], room: float, labels: bool = True) -> None:
        """Search each leg of a path and offer the joined design, unless their bounds rise by more than `room` first."""
        sections: Design = ()
        for leg in path:
            known = float(self._bounds[leg.at])
            proof = self._searched(leg, known + room, labels)
            if not proof.best:
                return
            room -= max(self._bounds[leg.at] - known, 0) if known < math.inf else 0
            if room <= 0:
                return
            first, *others = proof.best.design
            sections += (replace(first, station=leg.station), *others)
        self.proof = self.proof.improved(appraise(self._problem, sections))

    def _searched(self, leg: _Leg, cutoff: float, labels: bool) -> LineProof:
        """Search one leg to half the gap, so that few other paths need trying, and update its bound.

        The result leaves out its tank.
        """
        if leg in self._solved:
            return self._solved[leg]
        problem = self._problem.leg(float(self._places[leg.start]), float(self._places[leg.end]), leg.station)
        tank, effort = self._fixed[_TANK] if leg.kind == _TANK else 0.0, self._effort
        effort = replace(effort, gap=effort.gap / 2, labels=labels)
        try:
            proof = search_leg(problem, effort, cutoff=cutoff - tank)
        except BoundError as error:
            error.design = self.proof.best.design if self.proof.best else None  # the leg's is only a part
            raise
        self._bounds[leg.at] = max(self._bounds[leg.at], proof.bound + tank)
        if labels or proof.settled(effort):
            self._solved[leg] = proof
        return proof


def _refinement_steps(stops: int, width: float) -> list[tuple[int, float]]:
    """Return (starts in a group, cell width) for each successively finer walk."""
    groups = [1]
    while groups[0] * _GROUPS < stops:
        groups.insert(0, _FINER * groups[0])
    coarse, fine = groups[:3], groups[2:] or [1]
    return [*((group, width) for group in coarse), *((group, width / _FINER) for group in fine), (1, width / _FINER**2)]


def _shortest_path(bounds: Array, most_stations: int | None) -> _Paths:
    """Return the shortest path through the legs' bounds, with at most `most_stations` pump stations
    if that is given.
    """
    stops, counting = bounds.shape[1], most_stations is not None
    costs, after = np.full(((most_stations or 0) + 1, stops), np.inf), np.empty(stops)
    came = np.zeros(costs.shape, np.intp)
    _shortest_paths(bounds, int(counting), costs, came, after)
    best, seeds, layer, end = [], [], int(costs[:, -1].argmin()), stops - 1
    while end and costs[:, -1].min() < np.inf:
        start, kind = divmod(int(came[layer, end]), 2)
        best.append(_Leg(kind, start, end))
        layer, end = layer - (counting and kind == _PUMP), start
        seeds.append(costs[: layer + 1].min(axis=0))
    return _Paths(best[::-1], float(costs[:, -1].min()), seeds[::-1], costs.min(axis=0), after)


@compiled
def _shortest_paths(bounds: Array, counting: int, costs: Array, came: IntArray, after: Array) -> None:
    """Fill the shortest distances to each stop, by number of pump stations, and from each stop to the outlet."""
    stops = len(after)
    costs[0, 0] = 0
    for end in range(stops):
        after[end] = np.inf if end < stops - 1 else 0
        for kind in range(2):
            used = counting if kind == 0 else 0
            for start in range(end):
                if bounds[kind, end, start] < np.inf:
                    for layer in range(used, len(costs)):
                        cost = costs[layer - used, start] + bounds[kind, end, start]
                        if cost < costs[layer, end]:
                            costs[layer, end], came[layer, end] = cost, 2 * start + kind
    for end in range(stops - 1, 0, -1):
        for kind in range(2):
            for start in range(end):
                after[start] = min(after[start], bounds[kind, end, start] + after[end])
