"""The budget of any alternative of a result."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import cast

from hydraulics.networks.network import TreeDesign
from hydraulics.pipe import Design
from optim.appraisal import appraise
from optim.networks.problem import TreeProblem, appraise_tree
from studies.budgets.estimate import Built, Choice, estimate
from studies.common.inputs.budget_terms import Terms
from studies.common.study import Study
from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import joined
from studies.results.budget_result import Budget
from studies.results.project_result import ProjectResult, Total
from studies.results.result import Alternative, Result


@dataclass(frozen=True, eq=False)
class Solved:
    """What a result keeps of its study, in its `source`. A project's keeps its own terms there."""

    study: Study
    designs: tuple[Design, ...]  # by rank


def budget_of(result: Result | ProjectResult, rank: int = 1, against: int | None = None) -> Budget:
    """With the warnings of the budget alone."""
    for key, asked in ("alternative", rank), ("against", rank if against is None else against):
        if isinstance(asked, bool) or asked not in range(1, len(result.alternatives) + 1):
            raise StudyError(Fault(f"{quoted(asked)} is not a rank from 1 to {len(result.alternatives)}.", key=key))
    if against == rank:
        raise StudyError(Fault("is the alternative itself. Give another rank.", key="against"))
    against = against or _rival(result.alternatives, int(rank))
    terms: Terms | None = result.source if isinstance(result, ProjectResult) else None
    budget = estimate(
        result.name, choice_of(result, int(rank)), choice_of(result, int(against)) if against else None, terms
    )
    return replace(budget, presentation=result.presentation, files=result.files)


def standing_alone(result: Result | ProjectResult, budget: Budget) -> Budget:
    """With the warnings of the run too, those on the first alternative giving way to those on its own."""
    warnings = list(result.warnings)
    if budget.rank > 1:
        firsts = tuple(w for part in choice_of(result, 1).parts for w in part.described.warnings)
        parts = choice_of(result, budget.rank).parts
        warnings = [warning for warning in warnings if not warning.endswith(firsts)]
        warnings += [joined((p.study.name * bool(parts[1:]), w), ": ") for p in parts for w in p.described.warnings]
    return replace(budget, warnings=(*budget.warnings, *warnings))


def choice_of(result: Result | ProjectResult, rank: int) -> Choice:
    chosen = result.alternatives[rank - 1]
    if isinstance(result, Result):
        return Choice(rank, chosen.name, (built_of(result, rank),))
    ranks = [
        next(
            one.rank
            for one in own.alternatives
            if chosen.origin == "optimised" or (one.origin, one.name) == ("given", chosen.name)
        )
        for own in result.studies
    ]
    return Choice(rank, chosen.name, tuple(map(built_of, result.studies, ranks)))


def built_of(result: Result, rank: int) -> Built:
    solved: Solved = result.source
    described = result.alternatives[rank - 1]
    problem = solved.study.given_problem if described.origin == "given" else solved.study.problem
    design = solved.designs[rank - 1]
    if isinstance(problem, TreeProblem):
        return Built(solved.study, appraise_tree(problem, cast(TreeDesign, design)), described)
    return Built(solved.study, appraise(problem, design), described)


def _rival(alternatives: Sequence[Alternative | Total], rank: int) -> int | None:
    """The best, for any other. For the best: the next that is cheaper to build, or else the next that differs."""
    best = alternatives[0]
    if rank > 1:
        return 1 if best.feasible else None
    others = [one for one in alternatives[1:] if one.feasible and abs(one.capital - best.capital) >= 0.5]
    return next((one.rank for one in (*(one for one in others if one.capital < best.capital), *others)), None)
