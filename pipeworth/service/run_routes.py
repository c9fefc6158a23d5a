"""The routes of runs, sweeps and budgets, and their outputs."""

from pathlib import PurePosixPath

from fastapi import APIRouter, Response
from starlette.concurrency import run_in_threadpool as in_thread

from pipeworth.service import messages, uploads
from pipeworth.service.messages import Accepted
from pipeworth.service.refusals import BAD_INPUT, RefusedError
from pipeworth.service.service import CurrentService
from pipeworth.service.store import Row
from studies.errors import Fault

router = APIRouter(prefix="/api", tags=["runs"])
_MEDIA_TYPES = {
    ".json": "application/json",
    ".csv": "text/csv",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
_FOR_THE_PAGE = "page/"  # the folder of outputs that only the web page uses; they are not part of the API
_NO_SCRIPTS = {
    "Content-Security-Policy": "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
}


@router.post("/studies/{id}/runs", status_code=202)
async def start_run(service: CurrentService, id: str, body: messages.NewRun | None = None) -> Accepted:
    """Queue a run of the study as it is saved now."""
    return await service.submit(id, "run", body or messages.NewRun())


@router.post("/studies/{id}/sweeps", status_code=202)
async def start_sweep(service: CurrentService, id: str, body: messages.NewSweep | None = None) -> Accepted:
    """Queue a sweep. If the request varies nothing, the study's `sensitivity` block is used, or else a tornado."""
    body = body or messages.NewSweep()
    parts = {"sweeps": body.vary and [{"vary": body.vary}]}
    parts |= body.model_dump(include={"tornado", "uncertainty", "choices"})
    return await service.submit(id, "sweep", body, sensitivity={name: part for name, part in parts.items() if part})


@router.post("/studies/{id}/budgets", status_code=202)
async def start_budget(service: CurrentService, id: str, body: messages.NewBudget | None = None) -> Accepted:
    """Queue the budget of one design.

    With `of`, the design is the one at this rank in that run. The job fails if solving again gives another design.
    """
    body = body or messages.NewBudget()
    more: Row = {"alternative": body.alternative, "against": body.against}
    run = await in_thread(service.store.run, body.of) if body.of and not body.set else None
    if run and run["summary"] and run["kind"] == "run":
        costs = run["summary"]["costs"]
        too_high = {key: rank for key, rank in (more | {"adopt": body.adopt}).items() if (rank or 0) > len(costs)}
        faults = [Fault(f'"{rank}" is not a rank from 1 to {len(costs)}.', key=key) for key, rank in too_high.items()]
        if faults:
            raise RefusedError(BAD_INPUT, *faults)
        more |= {name: run["options"][name] for name in messages.SolverOptions.model_fields}
        more["adopt"] = body.adopt or run["options"].get("adopt")
        more["life_cycle_cost"] = costs[(body.alternative or more["adopt"] or run["summary"].get("recommended", 1)) - 1]
    return await service.submit(id, "budget", body, **more)


@router.get("/studies/{id}/runs", response_model=list[messages.Run])
def list_runs(service: CurrentService, id: str) -> list[Row]:
    """List a study's runs, sweeps and budgets, the newest first."""
    return [service.run(row) for row in service.store.runs(id)]


@router.get("/runs/{id}", response_model=messages.RunInFull)
def get_run(service: CurrentService, id: str, result: bool = True) -> Response:
    """Return the status and result of a run, sweep or budget. `result=false` leaves out the result."""
    row = service.run(service.store.run(id))
    outputs = [name for name in service.store.outputs(id) if not name.startswith(_FOR_THE_PAGE)]
    return service.with_result(messages.RunInFull(**row, outputs=outputs), row if result else None)


@router.post("/runs/{id}/cancel", response_model=messages.Run)
def cancel_run(service: CurrentService, id: str) -> Row:
    """Cancel a run. A run that has already ended is not changed."""
    service.jobs.cancel(id)
    return service.store.run(id)


@router.delete("/runs/{id}", status_code=204)
def delete_run(service: CurrentService, id: str) -> None:
    """Cancel a run if it has not ended, and delete it with its outputs."""
    cancel_run(service, id)
    service.store.delete_run(id)


@router.get("/runs/{id}/outputs/{name:path}", response_class=Response)
def get_output(service: CurrentService, id: str, name: str) -> Response:
    """Return one output file of a run. These are the same files that the command line writes."""
    content, path = service.store.output(id, name), PurePosixPath(name)
    if path.suffix == ".html":
        return Response(content, media_type="text/html", headers=_NO_SCRIPTS)
    return uploads.attachment(path.name, content, _MEDIA_TYPES.get(path.suffix, "application/octet-stream"))


@router.get("/runs/{id}/download", response_class=Response)
def download_run(service: CurrentService, id: str) -> Response:
    """Download the study exactly as it was run: study.yaml, or a zip archive if it has other files too."""
    return uploads.download(service.store.inputs(id))
