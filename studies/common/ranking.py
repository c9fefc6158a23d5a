"""Solve a study's families, check its given designs, and put them all in order."""

import math
import numbers
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Generic, get_args

from hydraulics.pipe import Design
from optim.appraisal import Appraisal, appraise
from optim.effort import Effort, Method, V
from optim.lines.families import EVERY_MIX_UP_TO, Family, Finding, Progress, solve_families
from optim.milp.solve import can_state
from studies.common.findings.naming import design_name
from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import joined, listed, say
from studies.lines.study import LineStudy
from studies.results import result
from studies.results.result import Status


@dataclass
class Entry(Generic[V]):
    appraisal: V
    name: str
    given: bool = False
    families: list[Family] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Ranking(Generic[V]):
    """If nothing is feasible, the first entry is the nearest miss, and the bound and the gap mean nothing."""

    outcomes: list[Finding[V]]
    entries: list[Entry[V]]
    status: Status
    bound: float
    gap: float


def rank(study: LineStudy, effort: Effort, progress: Progress | None = None, rivals: bool = True) -> Ranking[Appraisal]:
    """Without `rivals`, only the optimum and the given designs."""
    if effort.method == "milp":
        require_programme(study)
    outcomes = solve_families(study.problem, effort, progress or (lambda *_: None), rivals)
    given = [Entry(appraise(study.given_problem, one.design), one.name, given=True) for one in study.given]
    return ranking_of(outcomes, given, effort, lambda found: found.design, partial(design_name, study))


def ranking_of(
    outcomes: list[Finding[V]],
    given: list[Entry[V]],
    effort: Effort,
    design_of: Callable[[V], Design],
    name_of: Callable[[Design], str],
) -> Ranking[V]:
    """The first outcome is of the whole offer."""
    found: dict[Design, Entry[V]] = {}
    for outcome in outcomes:
        if appraisal := outcome.solution.best or outcome.miss:
            design = design_of(appraisal)
            found.setdefault(design, Entry(appraisal, name_of(design))).families.append(outcome.family)
    entries = _in_order(list(found.values()), given, outcomes[0].family)
    if not entries or not (entries[0].appraisal.feasible or outcomes[0].miss):
        raise TimeoutError(
            say(
                "The run ended before it found a design or proved that there is none. "
                "Raise --time-limit, or use a longer design.step or fewer sizes."
            )
        )
    cost = entries[0].appraisal.costs.life_cycle
    bound = min(outcomes[0].solution.bound, cost)
    proven: Status = "optimal" if bound >= effort.target(cost) else "feasible"
    status = proven if entries[0].appraisal.feasible else "infeasible"
    return Ranking(outcomes, entries, status, bound, (cost - bound) / cost if cost else 0.0)


def families_ranked(
    ranking: Ranking[V], name_of: Callable[[Family], str], why_not: Callable[[Family, V], str]
) -> tuple[result.Family, ...]:
    ranks = {family: number for number, entry in enumerate(ranking.entries, 1) for family in entry.families}
    families = []
    for outcome in ranking.outcomes:
        family, solution, pipe = outcome.family, outcome.solution, outcome.family.pipes[0]
        families.append(
            result.Family(
                name=name_of(family),
                materials=family.materials,
                size=family.size,
                diameter_mm=1000 * (pipe.od or pipe.bore) if family.size else None,
                feasible=True if solution.best else False if solution.infeasible else None,
                rank=ranks.get(family),
                lower_bound=None if solution.infeasible or family.leanest else solution.bound,
                reason=(why_not(family, outcome.miss) or None) if outcome.miss else None,
            )
        )
    return tuple(families)


def unproven(ranking: Ranking[V], effort: Effort, remedy: str) -> Iterator[str]:
    """What the ranking of a feasible study falls short of."""
    outcomes = ranking.outcomes
    if ranking.status == "feasible":
        proven = say(
            "The design is proven only to {gap:%}, and not to the {asked:%} asked for.",
            gap=ranking.gap,
            asked=effort.gap,
        )
        yield joined((proven, say("The run was stopped.") if effort.stopped else remedy))
    if open_ones := [outcome.solution for outcome in outcomes[1:] if not outcome.solution.settled(effort)]:
        widest = max(1 - solution.bound / solution.cost for solution in open_ones)
        state = say("proven only to {gap:%}", gap=widest) if widest < 1 else say("unsolved")
        facts = {"count": len(open_ones), "all": len(outcomes), "state": state}
        families = say("Some of the ranking's narrower families ({count} of {all}) are {state}.", **facts)
        yield joined((families, say("Raise --time-limit.") * (not widest < 1 and not effort.stopped)))
    if len(outcomes[0].family.materials) > EVERY_MIX_UP_TO:
        yield say(
            "With more than {most} materials, the ranking holds each alone, each pair, and all.", most=EVERY_MIX_UP_TO
        )


def require_programme(study: LineStudy, single: bool = False) -> None:
    if single and study.problem.pumps:
        message = "makes the study a series of programmes, and not one. Delete it to export the line's."
        raise StudyError(study.document.fault(("pump", "control"), message))
    if not can_state(study.problem):
        message = "cannot be stated as a mixed-integer programme together with limits.surge and stations."
        raise StudyError(study.document.fault(("surge", "closure_time"), f"{message} Use the search, or delete it."))


def effort_of(gap: float, time_limit: float | None, method: str) -> Effort:
    faults = []
    if not isinstance(gap, numbers.Real) or not 0 <= gap < 1:
        faults.append(Fault(f"{quoted(gap)} is not a fraction from 0 to under 1. 0.1 % is 0.001.", key="gap"))
    if time_limit is not None and (not isinstance(time_limit, numbers.Real) or not time_limit > 0):
        faults.append(Fault(f"{quoted(time_limit)} is not a number of seconds above zero.", key="time limit"))
    chosen = next((name for name in get_args(Method) if name == method), None)
    if chosen is None:
        faults.append(Fault(f"{quoted(method)} is not one of {listed(get_args(Method))}.", key="method"))
    if faults or chosen is None:
        raise StudyError(*faults)
    return Effort(gap, math.inf if time_limit is None else time.monotonic() + time_limit, chosen)


def _in_order(found: list[Entry[V]], given: list[Entry[V]], whole: Family) -> list[Entry[V]]:
    """Feasible ones by cost, then the nearest miss, the given ones and the rest."""

    def place(entry: Entry[V]) -> tuple[int, float]:
        group = 1 if whole in entry.families else 2 if entry.given else 3
        return 0 if entry.appraisal.feasible else group, float(f"{entry.appraisal.costs.life_cycle:.11g}")

    entries, taken = sorted([*found, *given], key=place), Counter(entry.name for entry in given)
    for entry in (entry for entry in entries if not entry.given):
        taken[entry.name] += 1
        entry.name += f" ({taken[entry.name]})" * (taken[entry.name] > 1)
    return entries
