"""Run a sweep: check its plan, run each analysis, and assemble the result."""

import os
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from optim.families import Progress
from studies.common.findings.ranked import DISCARDED_BOUND
from studies.common.ranking import effort_of
from studies.common.study import Study
from studies.errors import NOT_FOR_A_PROJECT, Fault, StudyError, quoted
from studies.language.phrases import counted, joined, key_at, listed, say
from studies.projects.project import Project
from studies.projects.run import run_project
from studies.results import result
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.results.sweep_result import SweepResult
from studies.running import run_study
from studies.sweeps.choices import best_choice_warnings, run_choices
from studies.sweeps.grids import run_grid
from studies.sweeps.plan import read_plan
from studies.sweeps.store import open_store, quiet_optuna
from studies.sweeps.subject import SweepSubject
from studies.sweeps.tornado import run_tornado
from studies.sweeps.trial import FoundDesign, Job
from studies.sweeps.trials import Trials
from studies.sweeps.uncertainty import run_uncertainty
from studies.sweeps.workers import start_workers

MAX_JOBS = 256
_FAILURES = {
    "crashed": (say("crashed"), say("Run the sweep again to retry.")),
    "invalid": (say("had values that are not valid in the study"), ""),
    "unsolved": (say("ran out of time with no design"), ""),
}


@dataclass(frozen=True)
class TrialPlaces:
    """The places where a sweep's trials are stored and run. No number in the result depends on them."""

    storage: str | os.PathLike[str] | None = None  # a journal file or a database URL; None for memory
    fresh: bool = False  # whether to delete the stored trials first
    jobs: int = 1  # the number of local processes
    scheduler: str | None = None  # the address of a Dask scheduler


def run_sweep(
    source: Study | Project,
    asked: Mapping[str, Any] | None,
    gap: float,
    time_limit: float | None,
    method: str,
    where: TrialPlaces,
    progress: Progress | None,
    adopt: int | None = None,
) -> SweepResult:
    """Run the sensitivity analyses of a study or a project. `asked`, if given, replaces its `sensitivity` block."""
    effort_of(gap, time_limit, method)
    if not isinstance(where.jobs, int) or not 1 <= where.jobs <= (1 if where.scheduler else MAX_JOBS):
        message = f"{quoted(where.jobs)} should be from 1 to {MAX_JOBS}, or left out with a scheduler."
        raise StudyError(Fault(message, key="jobs"))
    if adopt is not None and isinstance(source, Project):
        raise StudyError(Fault(NOT_FOR_A_PROJECT, key="adopt"))
    subject, report_progress, money = SweepSubject.of(source), progress or (lambda *_: None), source.currency
    plan = read_plan(source, subject, asked)
    with (
        quiet_optuna(),
        open_store(where.storage, subject, source.name, where.fresh) as store,
        start_workers(Job(subject, gap, time_limit, method), where.jobs, where.scheduler) as workers,
    ):
        report_progress("Solving the base", 0, 1)
        options = gap, time_limit, method, None, None
        base = run_project(source, *options) if isinstance(source, Project) else run_study(source, *options, adopt)
        trials, warnings, uncertainty = Trials(store, workers, report_progress, _chosen(base)), [*plan.warnings], None
        swept = [run_grid(grid, trials, money) for grid in plan.grids]
        tornado = run_tornado(plan.ranges, trials, money) if plan.ranges else None
        try:
            uncertainty = run_uncertainty(plan.uncertainty, trials, money) if plan.uncertainty else None
        except ValueError as error:
            why = str(error)
            warnings.append(
                say("The uncertainty analysis is omitted, because a sample could not be evaluated: {why}", why=why)
            )
        choices = run_choices(plan.search, trials) if plan.search else None
        if plan.search and choices:
            warnings += best_choice_warnings(plan.search, choices.best, workers.job, base.warnings)

    points = [point for one in swept for point in one.points]
    works = base.status != "infeasible" or any(point.best for point in points) or bool(choices and choices.best)
    if base.status == "infeasible" and (plan.ranges or plan.uncertainty):
        warnings.append(
            say("No design works at the study's own values, so there is no tornado chart and no uncertainty analysis.")
        )
    warnings += [warning for one in swept for warning in one.warnings]
    failures = list(_failures(trials))
    incomplete = failures or (plan.uncertainty and not uncertainty and base.status != "infeasible")
    parts = [*(one.sweep for one in swept), tornado, uncertainty, choices]
    return SweepResult(
        version=result.VERSION,
        name=source.name,
        currency=money,
        status="incomplete" if incomplete else "complete" if works else "infeasible",
        summary=tuple(sentence for part in parts if part for sentence in part.summary),
        warnings=(*failures, *warnings, *_unproven(trials), *base.warnings),
        sweeps=tuple(one.sweep for one in swept),
        points=tuple(points),
        break_evens=tuple(found for one in swept for found in one.break_evens),
        tornado=tornado,
        uncertainty=uncertainty,
        choices=choices,
        base=base,
        trials_run=trials.ran,
        trials_reused=len(trials.asked) - trials.ran,
    )


def _chosen(base: Result | ProjectResult) -> FoundDesign | None:
    """Return the recommended or adopted design, unless it is the cheapest, which the trials find for themselves."""
    studies = base.studies if isinstance(base, ProjectResult) else (base,)
    if base.status == "infeasible" or not base.source or all(study.subject.rank == 1 for study in studies):
        return None
    names = [joined((study.name if studies[1:] else "", study.subject.name), ": ") for study in studies]
    total, designs = base.subject, base.source.recommended_designs()
    return FoundDesign(
        name=joined(names, "; "), capital=total.capital, cost=total.life_cycle_cost, names=names, designs=designs
    )


def _failures(trials: Trials) -> Iterator[str]:
    """Yield a warning for each way in which trials failed, with the first example."""
    for status, (what, remedy) in _FAILURES.items():
        if failed := [pair for pair in trials.asked.values() if pair and pair[1]["status"] == status]:
            request, outcome = failed[0]
            where = listed(key_at(key, value) for key, value in request["values"].items())
            facts = {"trials": counted(len(failed), "trial"), "what": what}
            opening = say(
                "{trials} {what}, the first with {where}:", **facts, where=where or say("the study's own values")
            )
            why = outcome.get("message", "")
            yield joined((opening, why + ("." if why[-1:] != "." else ""), remedy))


def _unproven(trials: Trials) -> Iterator[str]:
    """Yield warnings about trials whose design was not proven optimal."""
    if any(pair and pair[1].get("discarded") for pair in trials.asked.values()):
        yield joined((say("In one trial or more"), DISCARDED_BOUND), ": ")
    unproven = [pair[1] for pair in trials.asked.values() if pair and pair[1]["status"] == "feasible"]
    if gaps := [outcome.get("gap", 0) for outcome in unproven if not outcome.get("protected")]:
        count = counted(len(gaps), "trial")
        yield say("{trials} ended with a gap of up to {gap:%}. Raise --time-limit.", trials=count, gap=max(gaps))
    if gaps := [outcome.get("gap", 0) for outcome in unproven if outcome.get("protected")]:
        yield say(
            "The designs are proven only within {gap:%}, because the lower bound leaves out surge and its protection. "
            "A break-even between close designs is therefore approximate.",
            gap=max(gaps),
        )
