"""The optimum and its rivals: the best design of each mix of materials, of each size alone, and with fewer stations."""

import contextlib
import itertools
import os
import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from typing import Generic

from hydraulics.flow import remember_friction
from hydraulics.pipe import Pipe
from optim.appraisal import Appraisal
from optim.effort import Effort, Proof, Solution, V
from optim.line_problem import Problem
from optim.lines.fewer_changes import tidied
from optim.lines.nearest_miss import nearest_miss
from optim.lines.solve import finish, solve_by_search

Progress = Callable[[str, int, int], None]  # what is being done, steps finished, steps in all

EVERY_MIX_UP_TO = 5  # materials; with more, each alone and each pair
_OPTIMUM_SHARE = 0.7  # of the time allowed
_SMALL_MILP = 400  # reaches x pipes that HiGHS settles in moments
_FAIR_SHARES = 4  # the most that one hard family may take of the time left, so that the others get theirs
_FEWER_STATIONS = 2  # families
_CLOSER = 20
_LONG = 500  # nodes
_MOST_THREADS = 3  # each may hold a third of a gigabyte
_POLL = 0.05  # seconds


@dataclass(frozen=True, eq=False)
class Family:
    materials: tuple[str, ...]
    size: str | None
    pipes: tuple[Pipe, ...]
    everything: bool = False  # that is on offer
    most_stations: int | None = None  # if it is fewer than the study allows
    tanks: bool = True  # whether it may have those that the study allows
    pump: str | None = None  # if it is held to one of those on offer
    leanest: bool = False  # whether it seeks the least capital, and so bounds no life-cycle cost

    def of(self, problem: Problem) -> Problem:
        sites = problem.sites if self.tanks else replace(problem.sites, tanks=())
        narrowed = problem.with_rules(max_stations=self.most_stations or problem.rules.max_stations)
        pumps = tuple(offer for offer in problem.pumps if self.pump in (None, offer.name))
        return replace(narrowed, pipes=self.pipes, sites=sites, pumps=pumps)


@dataclass(frozen=True, eq=False)
class Finding(Generic[V]):
    family: Family
    solution: Proof[V]
    miss: V | None = None  # if the family is proven not to work


Outcome = Finding[Appraisal]


def families_of(pipes: tuple[Pipe, ...]) -> Iterator[Family]:
    """Everything on offer first, and each family after those that hold it."""
    materials = tuple(dict.fromkeys(pipe.material for pipe in pipes))
    for count in range(len(materials), 0, -1):
        if count == len(materials) or count <= 2 or len(materials) <= EVERY_MIX_UP_TO:
            for mix in itertools.combinations(materials, count):
                yield Family(mix, None, tuple(pipe for pipe in pipes if pipe.material in mix), count == len(materials))
    by_size: dict[tuple[str, str], list[Pipe]] = {}
    for pipe in sorted(pipes, key=lambda pipe: (materials.index(pipe.material), pipe.od or pipe.bore)):
        by_size.setdefault((pipe.material, pipe.size), []).append(pipe)
    for (material, size), walls in by_size.items():
        yield Family((material,), size, tuple(walls))


def solve_families(problem: Problem, effort: Effort, progress: Progress, rivals: bool = True) -> list[Outcome]:
    """An outcome for each family, the whole offer first; without `rivals`, for that alone."""
    families = list(itertools.islice(families_of(problem.pipes), None if rivals else 1))
    offers = {family: frozenset(family.pipes) for family in families}
    solved: dict[Family, Outcome] = {}

    def known(family: Family) -> Solution:
        """What the families prove of this one: a wider offer bounds it, and a design may be its own."""
        solution = Solution()
        for other, outcome in solved.items():
            found = outcome.solution
            own = found.best and all(s.pipe in offers[family] or s.pipe.existing for s in found.best.design)
            solution = solution.improved(found.best if own else None)
            if offers[family] <= offers[other]:
                solution = solution.improved(bound=found.bound)
        return solution

    remember_friction(problem.line, problem.pipes)
    if len(problem.nodes) > _LONG or problem.sites:
        outcomes = _side_by_side(problem, families, effort)
    else:
        shares = (_FAIR_SHARES / (len(families) - n) if n else _OPTIMUM_SHARE for n in range(len(families)))
        outcomes = (_solved(problem, f, known(f), effort, share) for f, share in zip(families, shares, strict=True))
    progress("Finding the optimum", 0, len(families) + 1)
    with contextlib.closing(outcomes):
        for outcome in outcomes:
            solved[outcome.family] = outcome
            progress("Ranking the alternatives", len(solved), len(families) + 1)

    whole = families[0]
    progress("Proving the optimum", len(families), len(families) + 1)
    optimum = finish(problem, effort, known(whole))
    miss = solved[whole].miss or (nearest_miss(problem, effort) if optimum.infeasible else None)
    solved[whole] = Outcome(whole, optimum, miss)
    ranked = [solved[whole], *(replace(solved[family], solution=known(family)) for family in families[1:])]
    by_pump = [replace(whole, everything=False, pump=offer.name) for offer in problem.pumps if problem.pumps[1:]]
    ranked += _side_by_side(problem, (by_pump + _with_fewer_stations(whole, optimum)) * rivals, effort)
    return [_tidy(problem, outcome) if effort.seconds_left > 0 else outcome for outcome in ranked]


def _tidy(problem: Problem, outcome: Outcome) -> Outcome:
    best = outcome.solution.best and tidied(outcome.family.of(problem), outcome.solution.best)
    return replace(outcome, solution=Solution().improved(best, outcome.solution.bound))


def _with_fewer_stations(whole: Family, optimum: Solution) -> list[Family]:
    """Stations cost more to run than any price shows, so the engineer will ask what doing without would cost."""
    built = [section.station for section in optimum.best.design] if optimum.best else []
    narrower, boosters = replace(whole, everything=False), built.count("booster")
    fewer = [replace(narrower, most_stations=most) for most in range(boosters, 0, -1)[:_FEWER_STATIONS]]
    return fewer + [replace(narrower, tanks=False)] * ("tank" in built)


def _side_by_side(problem: Problem, families: list[Family], effort: Effort) -> Generator[Outcome, None, None]:
    """Long searches spend their time in compiled loops, so threads share the cores.

    No family learns from another until all are done, so that the result does not depend on which ends first.
    """
    workers, stop = min(os.cpu_count() or 1, _MOST_THREADS), threading.Event()
    first = _OPTIMUM_SHARE if workers == 1 or effort.method == "milp" else 1.0
    shares = [_FAIR_SHARES * workers / (len(families) - n) for n in range(len(families))]
    shares = [first if family.everything else share for family, share in zip(families, shares, strict=True)]
    with ThreadPoolExecutor(workers) as pool:
        tasks = zip(families, shares, strict=True)
        futures = [pool.submit(_solved, problem, f, Solution(), replace(effort, stop=stop), s) for f, s in tasks]
        try:
            for future in futures:
                while wait([future], _POLL).not_done:
                    if effort.stopped:
                        stop.set()
                yield future.result()
        finally:
            stop.set()


def _solved(problem: Problem, family: Family, known: Solution, effort: Effort, share: float) -> Outcome:
    """Narrower families go to HiGHS only if they are small."""
    offer, allowed, whole = family.of(problem), effort.share(share), family.everything
    solution = known
    if whole and len(problem.nodes) <= _LONG and not (problem.sites or problem.pumps or problem.rules.couples_sections):
        # On a short line, a design far closer than the gap costs only moments more.
        solution = solve_by_search(offer, replace(allowed, gap=effort.gap / _CLOSER, labels=False))
    if not solution.settled(effort) and (whole or effort.seconds_left > 0):
        starts = [solution.best.design] if solution.best else []
        solution = solve_by_search(offer, allowed, starts).improved(solution.best, solution.bound)
        if not whole and effort.method != "search" and len(problem.nodes) * len(family.pipes) <= _SMALL_MILP:
            solution = finish(offer, replace(allowed, method="auto"), solution)
    explain = solution.infeasible and (whole or effort.seconds_left > 0)
    return Outcome(family, solution, nearest_miss(offer, effort) if explain else None)
