"""The siting of boosters and break-pressure tanks, as a lazily evaluated shortest path whose arcs are legs.

Every leg has a lower bound, so the shortest path from the inlet to the outlet is a bound on the line. Only the legs on
that path are refined, by ever finer walks and at last by the search itself, until the path costs as much as the best
design found. Under a limit on sections, each leg is an arc for each number of sections that it may take.
"""

import contextlib
import math
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from hydraulics.constants import Array
from hydraulics.pipe import Design
from optim.appraisal import appraise
from optim.candidate_table import CandidateTable
from optim.effort import Effort
from optim.line_problem import LineProblem, LineProof
from optim.proof import BoundError
from optim.search.cost_to_go import first_cell_width
from optim.search.leg_bounds import LegBounds
from optim.search.priced_leg import PricedLeg
from optim.search.priced_search import PricedSearch
from optim.search.ruled_leg import is_ruled, search_ruled_leg
from optim.search.station_paths import PUMP, TANK, Leg, Paths, shortest_path
from optim.table_builder import whole_route_table

_GROUPS = 16  # of starts, at most, in the first walks
_FINER = 4  # each refinement is this much finer than the last
_NEAR = 16  # a fine walk serves the ends within 1/this of the sites, either side of the one that asked for it
_PRICED = (0, 0.0)  # the refinement that is no walk
_MOST_COUNTED = 1_500_000  # arcs, above which sections are counted only between the stations that are best without that


def search_line(
    problem: LineProblem, effort: Effort, starts: Iterable[Design] = (), cutoff: float = math.inf
) -> LineProof:
    """Return the best design and a lower bound for a line that may have stations.

    With stations it ignores a capital cap.
    """
    if not problem.rules.max_sections:
        return _search(problem, effort, starts, cutoff)
    # Counting the sections slows the search, so it is done only if the limit binds.
    starts = list(starts)
    free = _search(problem.with_rules(max_sections=None), effort, starts, cutoff)
    proof = LineProof().improved(free.best and appraise(problem, free.best.design), free.bound)
    if not free.best or proof.best or free.bound >= cutoff:
        return proof
    if problem.sites:
        built, sites = {section.start for section in free.best.design if section.station}, problem.sites
        proof = proof.improved(_search(replace(problem, sites=sites.among(built)), effort, [], math.inf).best)
        if problem.rules.max_sections * len({*sites.boosters, *sites.tanks}) ** 2 > _MOST_COUNTED:
            return proof
    counted = _search(problem, effort, [*starts, proof.best.design] if proof.best else starts, cutoff)
    return counted.improved(bound=proof.bound)


def _search(problem: LineProblem, effort: Effort, starts: Iterable[Design], cutoff: float) -> LineProof:
    """Search a line with or without stations, counting its sections if they are limited."""
    if not problem.sites or not problem.pipes:
        return search_ruled_leg(problem, effort, starts, cutoff)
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
        self._problem, self._table, self._effort, self.proof = problem, table, effort, proof
        self._walks = walks = LegBounds(problem.line, table)
        line, sites, lines = problem.line, problem.sites, problem.rules.lines
        self._places = np.unique([line.route.start, *sites.boosters, *sites.tanks, line.route.end])
        self._nodes = np.searchsorted(table.nodes, self._places)
        self._levels = np.stack([line.station_level(self._places, kind) for kind in ("booster", "tank")])
        self._levels[PUMP, 0] = line.route.inlet_level
        self._fixed = table.life_cycle.station, table.life_cycle.tank
        chokes = problem.costs_of("chokes", lines).life_cycle * np.searchsorted(problem.chokes.stations, self._places)
        water = problem.costs_of("water", problem.water).life_cycle
        self._fixed_so_far = chokes + water * (self._nodes > 0)  # what every design has paid by each stop
        count, layers = len(self._places), problem.rules.max_sections or 1
        self._bounds = np.full((layers, 2, count, count), np.inf)  # [layer, kind, end, start]
        self._steps = np.zeros(self._bounds.shape, np.int8)  # the number of refinements that each leg has had
        width = first_cell_width(table, problem.rules.min_length, walks.cheapest, 1.5 * walks.worth_of_head)
        self._refinements = _refinement_steps(count, width)
        if is_ruled(problem):  # the walks know nothing of these rules, so the priced search takes the finer ones' place
            self._refinements[2:] = [_PRICED]
        self._next_design = 0
        self._solved: dict[Leg, LineProof] = {}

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
                    if self._refinements[least] == _PRICED:
                        self._price(leg, target - paths.before[leg.start] - paths.after[leg.end])
                    else:
                        self._walk(leg, least, paths, target, paths.seeds[paths.best.index(leg)])

    def _first_walks(self) -> None:
        """Give every group of starts its first walk, from the inlet down, so that each is seeded by the ones before."""
        group, last = self._refinements[0][0], len(self._places) - 1
        for start in dict.fromkeys([0, 1, *range(group, last, group)] if last > 1 else [0]):
            paths = self._shortest()
            for kind in PUMP, TANK:
                self._walk(Leg(kind, start, last), 0, paths, math.inf, paths.before)

    def greedy_design(self) -> None:
        """Build a fallback design when time has run out: from the inlet on, the longest leg that needs no search."""
        sites, places, path = self._problem.sites, self._places.tolist(), [Leg(PUMP, 0, 0)]
        while (start := path[-1].end) < len(places) - 1:
            kinds = [TANK] if places[start] in sites.tanks else []
            kinds += [PUMP] if not start or places[start] in sites.boosters else []
            legs = [self._longest(kind, start) for kind in kinds]
            path.append(max(legs, key=lambda leg: leg.end))
            if path[-1].end == start:
                return
        self._design(path[1:], math.inf)

    def _longest(self, kind: int, start: int) -> Leg:
        """Return about the longest feasible leg from a stop, by bisection.

        A shorter leg is nearly always feasible too.
        """
        works, fails, layer = start, len(self._places), len(self._bounds) - 1
        while fails - works > 1:
            end = (works + fails) // 2
            found = self._searched(Leg(kind, start, end, layer), math.inf, True).best
            works, fails = (end, fails) if found else (works, end)
        return Leg(kind, start, works, layer)

    def _pumped(self, kind: int) -> bool:
        """Return whether a leg of this kind starts at a pump."""
        return kind == PUMP and self._problem.line.pump is not None

    def _first_bounds(self) -> None:
        """Give every possible leg its first, crude lower bound."""
        problem = self._problem
        boosters = problem.usable_booster_sites if problem.rules.max_stations > 1 else ()
        for kind, sites in (PUMP, (self._places[0], *boosters)), (TANK, problem.sites.tanks):
            for start in np.searchsorted(self._places, sites).tolist():
                self._effort.check_time()
                bounds = self._walks.frictionless(self._nodes[start], self._levels[kind, start], self._pumped(kind))
                with_station = bounds[self._nodes] + self._fixed[kind]
                self._bounds[:, kind, :, start] = with_station + self._fixed_so_far - self._fixed_so_far[start]

    def _shortest(self) -> Paths:
        """Return the shortest path. The limits on stations are applied only if the free path breaks them."""
        rules = self._problem.rules
        paths = shortest_path(self._bounds, None, rules.max_sections)
        if not paths.best or rules.min_stations <= sum(leg.kind == PUMP for leg in paths.best) <= rules.max_stations:
            return paths
        return shortest_path(self._bounds, (rules.min_stations, rules.max_stations), rules.max_sections)

    def _price(self, leg: Leg, cutoff: float) -> None:
        """Raise a leg's bound by the priced search, which may stop at `cutoff`."""
        line = self._problem.line.leg(float(self._places[leg.start]), float(self._places[leg.end]), leg.station)
        reaches, most = slice(self._nodes[leg.start], self._nodes[leg.end]), self._problem.rules.max_sections
        fixed = self._fixed[leg.kind] + self._fixed_so_far[leg.end] - self._fixed_so_far[leg.start]
        search = PricedSearch(PricedLeg.part_of(line, self._table, reaches, most and leg.layer + 1))
        bounds = search.run(replace(self._effort, gap=self._effort.gap / 2), cutoff - fixed, thorough=False).bounds
        own = self._bounds[: leg.layer + 1, leg.kind, leg.end, leg.start]
        np.maximum(own, bounds + fixed, out=own)
        self._steps[leg.at] = len(self._refinements)

    def _walk(self, leg: Leg, step: int, paths: Paths, target: float, seeds: Array) -> None:
        """Refine the bound of this leg by one step, with those near it that may still be in a better design."""
        group, width = self._refinements[step]
        first = max(leg.start - leg.start % group, 1) if leg.start else 0
        block = slice(first, (leg.start // group + 1) * group if leg.start else 1)
        bounds, steps = self._bounds[:, leg.kind, :, block], self._steps[:, leg.kind, :, block]
        alive = (seeds[block] + bounds[-1] + paths.after[:, None] < target) & (steps[-1] <= step)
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
        legs = slice(None), ends[:, None], some
        walked = walked + self._fixed_so_far[ends] + self._fixed[leg.kind]
        bounds[legs] = np.maximum(bounds[legs], walked[:, None] - seeds[starts])
        steps[legs] = np.maximum(steps[legs], step + 1)

    def _design(self, path: list[Leg], room: float, labels: bool = True) -> None:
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
        if sum(leg.kind == PUMP for leg in path) >= self._problem.rules.min_stations:
            self.proof = self.proof.improved(appraise(self._problem, sections))

    def _searched(self, leg: Leg, cutoff: float, labels: bool) -> LineProof:
        """Search one leg to half the gap, so that few other paths need trying, and update its bound.

        The result leaves out its tank.
        """
        if leg in self._solved:
            return self._solved[leg]
        problem = self._problem.leg(float(self._places[leg.start]), float(self._places[leg.end]), leg.station)
        problem = problem.with_rules(max_sections=problem.rules.max_sections and leg.layer + 1)
        tank, effort = self._fixed[TANK] if leg.kind == TANK else 0.0, self._effort
        effort = replace(effort, gap=effort.gap / 2, labels=labels)
        try:
            proof = search_ruled_leg(problem, effort, cutoff=cutoff - tank)
        except BoundError as error:
            error.design = self.proof.best.design if self.proof.best else None  # the leg's is only a part
            raise
        own = self._bounds[: leg.layer + 1, leg.kind, leg.end, leg.start]
        np.maximum(own, proof.bound + tank, out=own)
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
