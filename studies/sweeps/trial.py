"""One trial: solve the study at some values.

Requests and outcomes are plain data, so any worker or store can take them.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NotRequired, TypedDict

from optim.appraisal import AnyAppraisal
from studies.common.ranking import RankedDesign, effort_of
from studies.common.stored_design import StoredDesign
from studies.common.study import Study
from studies.errors import StudyError
from studies.language.phrases import joined
from studies.results.presentation import product_version
from studies.sweeps.subject import SweepSubject

TrialStatus = Literal["optimal", "feasible", "infeasible", "unsolved", "invalid", "crashed"]


class FoundDesign(TypedDict):
    """A design that a trial found. For a project, it has one part for each study."""

    name: str
    capital: float
    cost: float  # life-cycle cost
    names: list[str]  # by study
    designs: list[StoredDesign]  # by study


class KeptDesign(TypedDict):
    """The life-cycle cost and the feasibility of the base design at a trial's values."""

    cost: float
    limit: str | None  # the first limit that it breaks, if any
    reason: str | None


class TieSearch(TypedDict):
    """A request to solve at the value of a key where two designs cost the same, or else midway between `ends`."""

    key: str
    unit: str
    ends: tuple[float, float]
    designs: tuple[list[StoredDesign], list[StoredDesign]]


class TrialRequest(TypedDict):
    """What one trial must solve. Its JSON is hashed to identify the trial in the store."""

    values: dict[str, object]  # the overrides of the study's keys
    keep: NotRequired[list[StoredDesign]]  # a design to evaluate at these values too
    between: NotRequired[TieSearch]
    rivals: NotRequired[int]  # the number of runners-up to return with the best design
    weight: NotRequired[float]  # the weight on running costs when choosing; reported costs are unweighted


class TrialOutcome(TypedDict):
    """The result of one trial, as it is stored."""

    status: TrialStatus
    message: NotRequired[str]
    best: NotRequired[FoundDesign]
    gap: NotRequired[float]
    discarded: NotRequired[bool]  # whether a wrong lower bound was discarded
    protected: NotRequired[bool]  # whether the gap is only that which surge and its protection leave
    rivals: NotRequired[list[FoundDesign]]
    kept: NotRequired[KeptDesign]  # the evaluation of the request's `keep`
    at: NotRequired[float]  # the value that a `TieSearch` chose
    tie: NotRequired[float]  # the cost of both designs there, if their costs are equal
    always: NotRequired[bool]  # whether one of the two designs is cheaper at both ends


@dataclass(frozen=True, eq=False)
class Job:
    """What all the trials of a sweep share: the studies and the solver options."""

    subject: SweepSubject
    gap: float
    time_limit: float | None  # seconds, for each study of each trial
    method: str


def value_text(number: float, unit: str) -> str:
    """Format a number and its unit as they would be written in a study, to 12 significant digits."""
    return f"{number:.12g} {unit}".rstrip()


def run_trial(job: Job, request: TrialRequest) -> TrialOutcome:
    """Run one trial. Invalid values and running out of time are reported in the outcome, and not raised."""
    if job.subject.version != product_version():
        raise RuntimeError(f"this worker has pipeworth {product_version()}, and the sweep has {job.subject.version}")
    outcome, values = TrialOutcome(status="invalid"), request["values"]
    try:
        if between := request.get("between"):
            outcome = _tie(job.subject, values, between)
            values = values | {between["key"]: value_text(outcome["at"], between["unit"])}
        studies = job.subject.at(values)
        if designs := request.get("keep"):
            outcome["kept"] = _kept(studies, designs)
        outcome.update(_solved(job, studies, request))
    except StudyError as error:
        outcome["message"] = " ".join(f"{fault.key}: {fault.message}" for fault in error.faults)
    except TimeoutError as error:
        outcome["status"], outcome["message"] = "unsolved", error.args[0]
    return outcome


def _solved(job: Job, studies: Sequence[Study], request: TrialRequest) -> TrialOutcome:
    """Optimise each study, and return the combined best design, its gap and any runners-up."""
    weight, rivals = request.get("weight", 1.0), request.get("rivals", 0)
    rankings = []
    for study in studies:
        effort = effort_of(job.gap, job.time_limit, job.method)
        ranking = _with_running_weight(study, weight).system.rank(effort, rivals=rivals > 0)
        if ranking.status == "infeasible":
            why = study.system.explainer.reason(ranking.entries[0].appraisal.violations, study.problem.pipes)
            return TrialOutcome(status="infeasible", message=_with_study_name(studies, study, why))
        rankings.append(ranking)

    def found(entries: Sequence[RankedDesign[Any]]) -> FoundDesign:
        """Combine one ranked design from each study, with the weight on running costs removed."""
        costs = [entry.appraisal.costs for entry in entries]
        names = [_with_study_name(studies, study, entry.name) for study, entry in zip(studies, entries, strict=True)]
        return FoundDesign(
            name=joined(names, "; "),
            names=names,
            capital=sum(cost.capital for cost in costs),
            cost=sum(cost.life_cycle if weight == 1 else cost.capital + cost.running / weight for cost in costs),
            designs=[study.system.store(e.appraisal.design) for study, e in zip(studies, entries, strict=True)],
        )

    firsts = [ranking.entries[0] for ranking in rankings]
    cost = sum(entry.appraisal.costs.life_cycle for entry in firsts)
    others = [
        found([*firsts[:index], entry, *firsts[index + 1 :]])
        for index, ranking in enumerate(rankings)
        for entry in ranking.entries[1 : 1 + rivals]
        if entry.appraisal.feasible
    ]
    return TrialOutcome(
        status="optimal" if all(ranking.status == "optimal" for ranking in rankings) else "feasible",
        best=found(firsts),
        discarded=any(ranking.outcomes[0].proof.discarded for ranking in rankings),
        protected=all(ranking.gap_is_protection or ranking.status == "optimal" for ranking in rankings),
        gap=(cost - sum(ranking.bound for ranking in rankings)) / cost if cost else 0.0,
        rivals=sorted(others, key=lambda one: one["cost"])[:rivals],
    )


def _with_running_weight(study: Study, weight: float) -> Study:
    """Return the study with its running costs multiplied by `weight`."""
    problems = {name: getattr(study, name).with_running_weight(weight) for name in ("problem", "given_problem")}
    return study if weight == 1 else replace(study, **problems)


def _kept(studies: Sequence[Study], designs: Sequence[StoredDesign]) -> KeptDesign:
    """Evaluate a stored design in these studies, and report its cost and any limit that it breaks."""
    appraisals = appraise_stored(studies, designs)
    broken = [(study, one.violations) for study, one in zip(studies, appraisals, strict=True) if one.violations]
    limit = broken[0][0].system.explainer.worst(broken[0][1])[0].limit if broken else None
    reason = joined(_with_study_name(studies, study, study.system.explainer.summary(own)) for study, own in broken)
    return KeptDesign(cost=_cost(appraisals), limit=limit, reason=reason or None)


def _tie(subject: SweepSubject, values: Mapping[str, object], between: TieSearch) -> TrialOutcome:
    """Find the value at which two designs cost the same, by Brent's method, or else choose the midpoint.

    The outcome has that value in `at`. The caller sets its status.
    """
    from scipy.optimize import brentq

    def costs(number: float) -> list[float]:
        """Return both designs' life-cycle costs at a value. The cost is NaN for a design that breaks a limit."""
        studies = subject.at({**values, between["key"]: value_text(number, between["unit"])})
        both = (appraise_stored(studies, designs) for designs in between["designs"])
        return [_cost(own) if all(one.feasible for one in own) else math.nan for own in both]

    def saving(number: float) -> float:
        """Return the first design's cost less the second's."""
        first, second = costs(number)
        return first - second

    low, high = between["ends"]
    outcome = TrialOutcome(status="invalid", at=float(value_text((low + high) / 2, "")))
    before, after = saving(low), saving(high)
    if before * after > 0:
        outcome["always"] = True
    elif before <= 0 <= after and before < after:
        try:
            at = float(value_text(brentq(saving, low, high, xtol=1e-10 * (high - low)), ""))
        except ValueError:  # one of them breaks a limit on the way
            return outcome
        outcome["at"], outcome["tie"] = at, min(costs(at))
    return outcome


def _cost(appraisals: Sequence[AnyAppraisal]) -> float:
    """Return the total life-cycle cost of the appraisals."""
    return sum(one.costs.life_cycle for one in appraisals)


def _with_study_name(studies: Sequence[Study], study: Study, text: str) -> str:
    """Prefix the text with the study's name, if there are several studies."""
    return joined((study.name, text), ": ") if studies[1:] else text


def appraise_stored(studies: Sequence[Study], designs: Sequence[StoredDesign]) -> list[AnyAppraisal]:
    """Appraise each study's stored design."""
    return [study.system.appraise(design) for study, design in zip(studies, designs, strict=True)]
