"""The long worker task: a run, sweep or budget of the study in the current directory, with all its outputs."""

import math
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optim.families import Progress
from pipeworth import api
from pipeworth.service.checking import read_uploaded
from pipeworth.service.worker import OUTPUTS
from studies.common.study import Study
from studies.errors import NOT_FOR_A_PROJECT, Fault, StudyError
from studies.projects.project import Project
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.sweeps.run import TrialPlaces, run_sweep
from studies.writers import view

_OUT = Path("..") / OUTPUTS
_SOLVING_SHARE = 0.8  # share of the deadline for solving; the rest is for writing the outputs
_WARM_UP_STUDY = {
    "route": {"profile": [[0, 0], [100, 5], [200, 9]]},
    "duties": [{"flow": "50 m3/h"}],
    "pump": {},
    "basis": "prudent",
    "materials": {"HDPE": {"sizes": ["110 mm", "125 mm"]}},
}


def warm_up() -> None:
    """Solve and save a tiny study, so that the first job does not wait for imports and compilation."""
    with tempfile.TemporaryDirectory() as folder:
        api.run(_WARM_UP_STUDY | {"basis": None})
        api.save(api.run(_WARM_UP_STUDY), folder)


def solve(
    progress: Progress, kind: str, options: Mapping[str, Any], scheduler: str | None, deadline: float
) -> dict[str, Any]:
    """Carry out a run, sweep or budget, write its outputs, and return the summary for the list of runs.

    The solver's time limit is cut to a share of the server's `deadline`, in seconds.
    """
    study = read_uploaded()
    seconds_each = _SOLVING_SHARE * deadline / (len(study.studies) if isinstance(study, Project) else 1)
    effort = {
        "gap": options["gap"],
        "time_limit": min(options["time_limit"], seconds_each),
        "method": options["method"],
    }
    if kind == "sweep":
        where = TrialPlaces(Path("../trials.journal").resolve(), scheduler=scheduler)
        swept = run_sweep(
            study, options["sensitivity"], **effort, where=where, progress=progress, adopt=options.get("adopt")
        )
        progress("Writing the report", 0, 1)
        api.save(swept, _OUT)
        _write_views({"view.json": view.sweep_view(swept)})
        return {"status": swept.status}
    if isinstance(study, Study):
        result: Result | ProjectResult = api.run(study, **effort, progress=progress, adopt=options.get("adopt"))
    elif options.get("adopt"):
        raise StudyError(Fault(NOT_FOR_A_PROJECT, key="adopt"))
    else:
        result = api.run_project(study, **effort, progress=progress)
    progress("Writing the report", 0, 1)
    return _save_budget(result, options) if kind == "budget" else _save_run(result)


def _save_run(result: Result | ProjectResult) -> dict[str, Any]:
    """Write a run's outputs, its recommended design's budget and the web page's views. Return the run's summary."""
    api.save(result, _OUT)
    first, studies = result.subject, result.studies if isinstance(result, ProjectResult) else (result,)
    if result.status != "infeasible":
        api.save(api.budget(result), _OUT)
    _write_views({"view.json": view.run_view(result, result.source.what_if_inputs() if result.source else ())})
    for number, study in enumerate(studies):
        units, charts = study.presentation.units, study.source.charts() if study.source else ()
        _write_views(
            {f"chart-{number}-{rank}.json": view.chart_view(chart, units) for rank, chart in enumerate(charts, 1)}
        )
    costs = [one.life_cycle_cost for one in result.alternatives]
    summary = {"status": result.status, "currency": result.currency, "costs": costs, "recommended": first.rank}
    best = {"best": view.in_each_language(first.name), "life_cycle_cost": first.life_cycle_cost}
    return summary | best if first.feasible else summary


def _save_budget(result: Result | ProjectResult, options: Mapping[str, Any]) -> dict[str, Any]:
    """Write the budget of the requested alternative, and return its summary.

    Raise StudyError if its life-cycle cost differs from that in the run which the request was based on.
    """
    budget = api.budget(result, options["alternative"] or api.RECOMMENDED, against=options["against"])
    cost = result.alternatives[budget.rank - 1].life_cycle_cost
    if not math.isclose(cost, options.get("life_cycle_cost", cost), rel_tol=1e-9):
        problem = "this rank now has a different design than in that run, perhaps because of the time limit."
        raise StudyError(Fault(f"{problem} Run the study again.", key="alternative"))
    api.save(budget, _OUT)
    return {"currency": budget.currency, "total": budget.total}


def _write_views(views: Mapping[str, dict[str, Any]]) -> None:
    """Write the web page's views as JSON files, by name."""
    (_OUT / view.FOLDER).mkdir(exist_ok=True)
    for name, content in views.items():
        (_OUT / view.FOLDER / name).write_bytes(view.compact(content))
