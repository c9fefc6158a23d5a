"""The ranking of a study's optimised and given designs, with the status of its proof."""

import math
import numbers
import time
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Generic, Self, cast, get_args

from hydraulics.pipe import Design
from optim.appraisal import appraise
from optim.effort import Effort, Method
from optim.families import Family, FamilyResult, without_suspect_bounds
from optim.problem import AnyProblem, distinct_pipes
from optim.proof import V, with_bound_check
from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import counted, joined, listed, say
from studies.results.result import Status


@dataclass
class RankedDesign(Generic[V]):
    """One design in the ranking, with its name and the families whose best design it is."""

    appraisal: V
    name: str
    given: bool = False
    families: list[Family] = field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Ranking(Generic[V]):
    """A study's designs in order, with the proof.

    If none is feasible, the first is the nearest miss, and the bound and the gap have no meaning.
    """

    outcomes: list[FamilyResult[V]]
    entries: list[RankedDesign[V]]
    status: Status
    bound: float
    gap: float
    recommended: int = field(default=1, kw_only=True)  # the rank of the design that a result describes
    adopted: bool = field(default=False, kw_only=True)  # whether the user chose it
    gap_is_protection: bool = field(default=False, kw_only=True)  # whether the engines closed their own gap

    @property
    def subject(self) -> RankedDesign[V]:
        """The design that a result describes."""
        return self.entries[self.recommended - 1]

    def adopting(self, rank: int | None) -> Self:
        """Return the ranking with this rank as its subject, if one is given. Raise StudyError if it has none."""
        if rank is None:
            return self
        if isinstance(rank, bool) or rank not in range(1, len(self.entries) + 1):
            raise StudyError(Fault(f"{quoted(rank)} is not a rank from 1 to {len(self.entries)}.", key="adopt"))
        return replace(self, recommended=int(rank), adopted=True)


def ranking_of(
    problem: AnyProblem,
    outcomes: list[FamilyResult[V]],
    given: list[RankedDesign[V]],
    effort: Effort,
    name_of: Callable[[Design], str],
    every_miss: bool = True,
) -> Ranking[V]:
    """Rank the families' designs with the given ones, and check the proof against them. The first outcome is the
    unrestricted family's.

    Raise TimeoutError if the run found neither a design nor a proof that there is none.
    """
    found: dict[Design, RankedDesign[V]] = {}
    for outcome in outcomes:
        if appraisal := outcome.proof.best or (outcome.miss if every_miss or outcome is outcomes[0] else None):
            name, pipes = name_of(appraisal.design), outcome.family.most_pipes
            name = joined((name, counted(pipes, "pipe")), ", ") if pipes else name
            entry = found.setdefault(appraisal.design, RankedDesign(appraisal, name))
            entry.families.append(outcome.family)
    entries = _in_order(list(found.values()), given, outcomes[0].family)
    if not entries or not (entries[0].appraisal.feasible or outcomes[0].miss):
        raise TimeoutError(
            say(
                "The run ended before it found a design or proved that there is none. "
                "Raise --time-limit, or use a longer design.step or fewer sizes."
            )
        )
    cost = entries[0].appraisal.costs.life_cycle
    outcomes = _checked_against(problem, outcomes, [entry.appraisal for entry in entries])
    bound = min(outcomes[0].proof.bound, cost)  # a given design that the engines could not choose may be cheaper
    proven: Status = "optimal" if bound >= effort.target(cost) else "feasible"
    status = proven if entries[0].appraisal.feasible else "infeasible"
    gap, recommended = (cost - bound) / cost if cost else 0.0, _simplest(entries, problem.rules.simplicity)
    steady = outcomes[0].relaxed
    closed = status == "feasible" and bool(steady and steady.settled(effort)) and not outcomes[0].proof.discarded
    return Ranking(outcomes, entries, status, bound, gap, recommended=recommended, gap_is_protection=closed)


def _simplest(entries: Sequence[RankedDesign[V]], simplicity: float | None) -> int:
    """Return the rank with the fewest pipes, and then sections, among the feasible designs within `simplicity`."""
    if simplicity is None:
        return 1
    most = entries[0].appraisal.costs.life_cycle * (1 + simplicity)
    designs = {rank: e.appraisal for rank, e in enumerate(entries, 1) if e.appraisal.feasible}
    near = {rank: one.design for rank, one in designs.items() if one.costs.life_cycle <= most}
    return min(near, key=lambda rank: (distinct_pipes(near[rank]), len(near[rank])), default=1)


def _checked_against(
    problem: AnyProblem, outcomes: list[FamilyResult[V]], ranked: Sequence[V]
) -> list[FamilyResult[V]]:
    """Check the optimum's bound against every ranked design that it covers, the engineer's own included.

    After a bound is discarded, two are still proven: any that HiGHS gave in its place, and the cost of the whole
    length in the cheapest pipe.
    """
    proof = outcomes[0].proof
    cheaper = [one for one in ranked if one.feasible and one.costs.life_cycle < proof.bound]
    for design in (one.design for one in cheaper if problem.can_choose(one.design)):
        tried = with_bound_check(problem, partial(proof.improved, cast(V, appraise(problem, design))))
        proof = proof if tried.bound else replace(proof, bound=0.0, discarded=True)
    outcomes = [replace(outcomes[0], proof=proof), *outcomes[1:]]
    if not any(outcome.proof.discarded for outcome in outcomes):
        return outcomes
    floor = min((problem.pipe_costs(pipe, problem.new_length).life_cycle for pipe in problem.pipes), default=0.0)
    floor *= min([1.0, *(zone.install_factor for zone in problem.zones)])
    return without_suspect_bounds(outcomes, max(floor, proof.bound if proof.discarded else 0.0))


def effort_of(gap: float, time_limit: float | None, method: str) -> Effort:
    """Check a user's gap, time limit in seconds and method, and return them as an `Effort` that starts now."""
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


def _in_order(found: list[RankedDesign[V]], given: list[RankedDesign[V]], whole: Family) -> list[RankedDesign[V]]:
    """Sort the designs, and number any that share a name.

    Feasible ones come first, by cost, then the nearest miss, the given ones and any other infeasible ones.
    """

    def place(entry: RankedDesign[V]) -> tuple[int, float]:
        group = 1 if whole in entry.families else 2 if entry.given else 3
        return 0 if entry.appraisal.feasible else group, float(f"{entry.appraisal.costs.life_cycle:.11g}")

    entries, taken = sorted([*found, *given], key=place), Counter(entry.name for entry in given)
    for entry in (entry for entry in entries if not entry.given):
        taken[entry.name] += 1
        entry.name += f" ({taken[entry.name]})" if taken[entry.name] > 1 else ""
    return entries
