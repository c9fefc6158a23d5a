"""A run of a study, whatever its shape."""

import threading
from dataclasses import replace

from optim.lines.families import Progress
from studies.common.ranking import effort_of
from studies.common.study import Study
from studies.lines.run import run_line
from studies.lines.study import LineStudy
from studies.networks.run import run_tree
from studies.networks.study import TreeStudy
from studies.results.result import Result


def run_study(
    study: Study,
    gap: float,
    time_limit: float | None,
    method: str,
    progress: Progress | None,
    stop: threading.Event | None,
) -> Result:
    effort = replace(effort_of(gap, time_limit, method), stop=stop)
    if isinstance(study, TreeStudy):
        return run_tree(study, effort, progress)
    assert isinstance(study, LineStudy)
    return run_line(study, effort, progress)
