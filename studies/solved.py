"""A result keeps its solved studies here, so that any of its alternatives can be budgeted or charted later."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Generic, NamedTuple, TypeVar

from hydraulics.pipe import Design, Pipe
from optim.appraisal import appraise
from studies.budgets.blank_price_book import blank_price_rows
from studies.budgets.estimate import AppraisedDesign, BudgetSubject, estimate
from studies.common.findings.recommendation import failure_in_words
from studies.common.findings.what_if import what_if_inputs
from studies.common.inputs.budget_terms import BudgetTerms
from studies.common.stored_design import StoredDesign
from studies.common.study import Study
from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import joined
from studies.results.budget_result import BlankPriceBook, Budget
from studies.results.chart_result import Chart, WhatIfInput
from studies.results.project_result import ProjectResult, Total
from studies.results.result import Alternative, Result

R = TypeVar("R", Result, ProjectResult)
_LEADING_RANKS = 5  # a blank price book lists the pipes of this many top-ranked alternatives


class SolvedStudy(NamedTuple):
    """A study with its result, and its designs by rank."""

    study: Study
    result: Result
    designs: tuple[Design, ...]

    def built(self, described: Alternative) -> AppraisedDesign:
        """Appraise one of the result's alternatives again, in steady flow, for its budget or its chart."""
        problem = self.study.given_problem if described.origin == "given" else self.study.problem
        return AppraisedDesign(self.study, appraise(problem.steady, self.designs[described.rank - 1]), described)

    def leading_pipes(self) -> Iterator[Pipe]:
        """Yield the pipes of the recommended design and of the leading feasible ones."""
        subject = self.result.subject
        for one in subject, *(one for one in self.result.alternatives[:_LEADING_RANKS] if one.feasible):
            yield from (section.pipe for section in self.designs[one.rank - 1])


@dataclass(frozen=True, eq=False)
class Solved(Generic[R]):
    """The `ResultSource` of a study or of a project."""

    result: R
    studies: tuple[SolvedStudy, ...]
    project_terms: BudgetTerms | None = None

    def with_budget(self) -> R:
        """Return the result with this source attached, and with its recommended design's budget if there is one."""
        return replace(self.result, source=self, budget=self._first_budget())

    def budget(self, rank: int | None, against: int | None) -> Budget:
        budget: Budget = self._estimate(self._rank if rank is None else rank, against)
        warnings: list[str] = list(self.result.warnings)
        own = self._parts(budget.rank)
        if budget.rank != self._rank:
            firsts = tuple(warning for _, one in self._parts(self._rank) for warning in one.warnings)
            warnings = [warning for warning in warnings if not warning.endswith(firsts)]
            warnings += [joined((s.study.name if own[1:] else "", w), ": ") for s, one in own for w in one.warnings]
        unsound = [(solved.study, one) for solved, one in own if one.feasible and not one.sound]
        failures: list[str] = [
            joined((study.name if own[1:] else "", failure_in_words(study, one)), ": ") for study, one in unsound
        ]
        return replace(budget, warnings=(*budget.warnings, *failures, *warnings))

    def blank_price_book(self, every_pipe: bool) -> BlankPriceBook:
        budget, result = self._first_budget(), self.result
        leading_only = budget and not every_pipe
        pipes = [(s.study, s.leading_pipes() if leading_only else s.study.problem.pipes) for s in self.studies]
        rows = blank_price_rows(pipes, self.project_terms, budget)
        return BlankPriceBook(result.name, result.currency, rows, result.presentation)

    def recommended_designs(self) -> list[StoredDesign]:
        return [one.study.system.store(one.designs[one.result.subject.rank - 1]) for one in self.studies]

    def charts(self) -> Iterator[Chart]:
        for solved in self.studies:
            for described in solved.result.alternatives:
                yield solved.study.system.chart(solved.built(described).appraisal, described)

    def what_if_inputs(self) -> Iterator[WhatIfInput]:
        return iter(()) if self.project_terms else what_if_inputs(self.studies[0].study, self.studies[0].result)

    @property
    def _rank(self) -> int:
        """The rank of the alternative that the result describes."""
        return self.result.subject.rank

    def _first_budget(self) -> Budget | None:
        """Return the budget of the recommended design, if any design is feasible."""
        return self._estimate(self._rank, None) if self.result.alternatives[0].feasible else None

    def _estimate(self, rank: int, against: int | None) -> Budget:
        """Return the budget of the alternative of this rank, with only the budget's own warnings."""
        result, count = self.result, len(self.result.alternatives)
        for key, asked in ("alternative", rank), ("against", rank if against is None else against):
            if isinstance(asked, bool) or asked not in range(1, count + 1):
                raise StudyError(Fault(f"{quoted(asked)} is not a rank from 1 to {count}.", key=key))
        if against == rank:
            raise StudyError(Fault("is the same alternative. Give another rank to compare with.", key="against"))
        against = against or _rival(result.alternatives, int(rank), self._rank)
        rival = self._choice(int(against)) if against else None
        budget = estimate(result.name, self._choice(int(rank)), rival, self.project_terms)
        return replace(budget, presentation=result.presentation, files=result.files)

    def _choice(self, rank: int) -> BudgetSubject:
        """Return the alternative of this rank, with each study's design appraised."""
        parts = tuple(solved.built(described) for solved, described in self._parts(rank))
        return BudgetSubject(rank, self.result.alternatives[rank - 1].name, parts)

    def _parts(self, rank: int) -> list[tuple[SolvedStudy, Alternative]]:
        """Return each study's part of an alternative.

        In a project, that is the study's recommended design, or its given design of the same name.
        """
        chosen = self.result.alternatives[rank - 1]

        def is_part(one: Alternative) -> bool:
            return (one.origin, one.name) == ("given", chosen.name)

        if isinstance(chosen, Alternative):
            return [(self.studies[0], chosen)]
        if chosen.origin == "optimised":
            return [(solved, solved.result.subject) for solved in self.studies]
        return [(solved, next(filter(is_part, solved.result.alternatives))) for solved in self.studies]


def _rival(alternatives: Sequence[Alternative | Total], rank: int, recommended: int) -> int | None:
    """Return the rank of the alternative to compare with by default, or None if there is none.

    Any other alternative is compared with the recommended one. That is compared with the first feasible one that has
    less capital cost, or else with the first whose capital cost differs.
    """
    best = alternatives[recommended - 1]
    if rank != recommended:
        return recommended if best.feasible else None
    others = [one for one in alternatives if one.feasible and abs(one.capital - best.capital) >= 0.5]
    return next((one.rank for one in (*(one for one in others if one.capital < best.capital), *others)), None)
