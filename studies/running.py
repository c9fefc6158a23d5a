"""Run a study of any kind of system: rank its designs, check them, and attach the budget."""

import threading
from dataclasses import replace

from optim.effort import Effort
from optim.families import Progress, no_progress
from studies.common.ranking import effort_of
from studies.common.study import Study
from studies.results.result import Result
from studies.solved import Solved, SolvedStudy


def solve_study(
    study: Study, effort: Effort, progress: Progress | None = None, adopt: int | None = None
) -> SolvedStudy:
    """Rank and check the designs of a study. The result describes the recommended design, or the rank to `adopt`."""
    ranking = study.system.rank(effort, progress or no_progress).adopting(adopt)
    designs = tuple(entry.appraisal.design for entry in ranking.entries)
    solved = SolvedStudy(study, study.system.check(ranking, effort), designs)
    return solved._replace(result=Solved(solved.result, (solved,)).with_budget())


def run_study(
    study: Study,
    gap: float,
    time_limit: float | None,
    method: str,
    progress: Progress | None,
    stop: threading.Event | None,
    adopt: int | None = None,
) -> Result:
    """Check the options of a run, and return the study's result with its budget."""
    return solve_study(study, replace(effort_of(gap, time_limit, method), stop=stop), progress, adopt).result
