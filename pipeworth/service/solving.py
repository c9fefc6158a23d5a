"""What a worker does with the study in the working folder: a run, a sweep or a budget, with all its outputs."""

import math
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from optim.families import Progress
from pipeworth import api
from pipeworth.service.checking import uploaded
from pipeworth.service.worker import OUTPUTS
from studies.common.study import Study
from studies.errors import Fault, StudyError
from studies.projects.project import Project
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.sweeps.run import TrialPlaces, run_sweep
from studies.writers import view

_OUT = Path("..") / OUTPUTS
_SOLVING_SHARE = 0.8  # of the deadline; the rest is for the outputs
_SMALLEST = {
    "route": {"profile": [[0, 0], [100, 5], [200, 9]]},
    "duties": [{"flow": "50 m3/h"}],
    "pump": {},
    "materials": {"HDPE": {"sizes": ["110 mm", "125 mm"]}},
}


def warm_up() -> None:
    with tempfile.TemporaryDirectory() as folder:
        api.save(api.run(_SMALLEST), folder)


def solve(
    progress: Progress, kind: str, options: Mapping[str, Any], scheduler: str | None, deadline: float
) -> dict[str, Any]:
    """The summary that a list of runs shows."""
    study = uploaded()
    each = _SOLVING_SHARE * deadline / (len(study.studies) if isinstance(study, Project) else 1)
    effort = {"gap": options["gap"], "time_limit": min(options["time_limit"], each), "method": options["method"]}
    if kind == "sweep":
        where = TrialPlaces(Path("../trials.journal").resolve(), scheduler=scheduler)
        swept = run_sweep(study, options["sensitivity"], **effort, where=where, progress=progress)
        progress("Writing the report", 0, 1)
        api.save(swept, _OUT)
        _show({"view.json": view.sweep_view(swept)})
        return {"status": swept.status}
    if isinstance(study, Study):
        result: Result | ProjectResult = api.run(study, **effort, progress=progress)
    else:
        result = api.run_project(study, **effort, progress=progress)
    progress("Writing the report", 0, 1)
    return _budget(result, options) if kind == "budget" else _run(result)


def _run(result: Result | ProjectResult) -> dict[str, Any]:
    api.save(result, _OUT)
    first, studies = result.alternatives[0], result.studies if isinstance(result, ProjectResult) else (result,)
    if first.feasible:
        api.save(api.budget(result), _OUT)
    _show({"view.json": view.run_view(result, result.source.what_if_inputs() if result.source else ())})
    for number, own in enumerate(studies):
        units, charts = own.presentation.units, own.source.charts() if own.source else ()
        _show({f"chart-{number}-{rank}.json": view.chart_view(chart, units) for rank, chart in enumerate(charts, 1)})
    best = (
        {"best": view.in_each_language(first.name), "life_cycle_cost": first.life_cycle_cost} if first.feasible else {}
    )
    return {
        "status": result.status,
        "currency": result.currency,
        "costs": [one.life_cycle_cost for one in result.alternatives],
    } | best


def _budget(result: Result | ProjectResult, options: Mapping[str, Any]) -> dict[str, Any]:
    budget = api.budget(result, options["alternative"], against=options["against"])
    cost = result.alternatives[options["alternative"] - 1].life_cycle_cost
    if not math.isclose(cost, options.get("life_cycle_cost", cost), rel_tol=1e-9):
        message = (
            "is now another design than in that run, which the time limit may have cut short. Run the study again."
        )
        raise StudyError(Fault(message, key="alternative"))
    api.save(budget, _OUT)
    return {"currency": budget.currency, "total": budget.total}


def _show(views: Mapping[str, dict[str, Any]]) -> None:
    (_OUT / view.FOLDER).mkdir(exist_ok=True)
    for name, content in views.items():
        (_OUT / view.FOLDER / name).write_bytes(view.compact(content))
