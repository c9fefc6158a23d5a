"""The routes of saved studies and their files."""

from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from starlette.concurrency import run_in_threadpool as in_thread

from pipeworth.service import messages, uploads
from pipeworth.service.messages import Accepted, Draft, Edit
from pipeworth.service.refusals import BAD_INPUT, RefusedError
from pipeworth.service.service import UNNAMED, CurrentService
from pipeworth.service.settings import MAX_FILE_BYTES
from pipeworth.service.store import Files, Job, Row
from studies.errors import quoted
from studies.examples import STUDY_FILE, example_files

router = APIRouter(prefix="/api/studies", tags=["studies"])
_FILE = {"type": "string", "format": "binary"}
_FORM = {"type": "object", "properties": {"study": _FILE, "files": {"type": "array", "items": _FILE}}}


def _body(schemas: dict[str, Any]) -> dict[str, Any]:
    """Return the OpenAPI description of a raw request body, from a JSON Schema for each media type."""
    return {"requestBody": {"content": {kind: {"schema": schema} for kind, schema in schemas.items()}}}


_STUDY_SCHEMAS = {"application/yaml": {"type": "string"}, "application/json": {"type": "object"}}
_STUDY_BODY = _body(_STUDY_SCHEMAS | {"multipart/form-data": _FORM})


@router.post("", status_code=202, openapi_extra=_STUDY_BODY, responses={201: {"model": Accepted}})
async def submit_study(
    service: CurrentService, request: Request, response: Response, query: Annotated[messages.NewStudy, Query()]
) -> Accepted:
    """Save a study and queue its run.

    The body is YAML or JSON, or a multipart form with a `study` part and the files that the study refers to.
    """
    files = await uploads.posted_files(request)
    if query.example is not None:
        if files[STUDY_FILE]:
            raise RefusedError(BAD_INPUT, "Send either a study or the name of an example, but not both.")
        files = example_files(query.example)
    if query.run:
        options = query.model_dump(include={*messages.SolverOptions.model_fields})
        name = await service.validate_job("run", options, files)
        study = await in_thread(service.store.create, name, files, Job("run", options, files))
        await in_thread(service.jobs.wake)
    else:
        study, response.status_code = await in_thread(service.store.create, UNNAMED, files), 201
        await service.draft(study)  # this reads the study's name from its text, and stores it
    response.headers["Location"] = f"{router.prefix}/{study}"
    return Accepted(id=study)


@router.get("", response_model=list[messages.Study])
def list_studies(service: CurrentService) -> list[Row]:
    """List the saved studies, the most recently changed first."""
    return [service.study(row) for row in service.store.studies()]


@router.get("/{id}", response_model=messages.StudyInFull)
def get_study(service: CurrentService, id: str) -> Response:
    """Return a study with the status and the result of its last run."""
    row = service.study(service.store.study(id))
    return service.with_result(messages.Study(**row), row["run"])


@router.get("/{id}/draft", response_model=Draft)
async def get_draft(service: CurrentService, id: str) -> Row:
    """Return a study's saved text and its list of files, with what can be read from them and every input error."""
    return await service.draft(id)


@router.patch("/{id}", response_model=Draft)
async def change_study(service: CurrentService, id: str, change: messages.Change) -> Row:
    """Replace a study's text, edit some of its keys, or rename it. It is saved even if it has input errors."""
    row, before = await in_thread(service.store.draft, id)
    files: Files = before
    if change.text is not None:
        files = uploads.checked(before | {STUDY_FILE: change.text.encode(errors="replace")})
    renaming = [Edit(key="name", value=change.name)] if change.name else []
    files = await service.edited(files, [*change.edits, *renaming])
    if files[STUDY_FILE] != before[STUDY_FILE]:
        await in_thread(service.store.change, id, change.revision or row["revision"], {STUDY_FILE: files[STUDY_FILE]})
    return await service.draft(id)


@router.post("/{id}/copy", status_code=201)
async def copy_study(
    service: CurrentService, id: str, name: Annotated[str | None, Query(max_length=200)] = None
) -> Accepted:
    """Copy a study with its files, but without its runs."""
    row, files = await in_thread(service.store.draft, id)
    name = name or f"{row['name'][:190]} (copy)"
    try:
        renamed = await service.edited(files, [Edit(key="name", value=name)])
    except RefusedError:
        raise
    except ValueError:  # the study file is not valid YAML, so the name cannot be written into it
        renamed = files
    return Accepted(id=await in_thread(service.store.create, name, renamed))


@router.post("/{id}/cancel", response_model=messages.Study)
def cancel_study(service: CurrentService, id: str) -> Row:
    """Cancel every run of a study that has not ended."""
    for run in service.store.runs(id):
        service.jobs.cancel(run["id"])
    return service.study(service.store.study(id))


@router.delete("/{id}", status_code=204)
def delete_study(service: CurrentService, id: str) -> None:
    """Delete a study with its files and its runs."""
    cancel_study(service, id)
    service.store.delete(id)


@router.get("/{id}/download", response_class=Response)
def download_study(service: CurrentService, id: str) -> Response:
    """Download the saved study: study.yaml, or a zip archive if it has other files too."""
    return uploads.download(service.store.draft(id)[1])


@router.put("/{id}/files/{name}", response_model=Draft, openapi_extra=_body({"application/octet-stream": _FILE}))
async def upload_file(
    service: CurrentService, request: Request, id: str, name: str, revision: int | None = None
) -> Row:
    """Add or replace a file that the study can refer to. The request body is the file's content."""
    content = await uploads.read_body(request, quoted(name), MAX_FILE_BYTES)
    row, files = await in_thread(service.store.draft, id)
    uploads.checked(files | {name: content})
    await in_thread(service.store.change, id, revision or row["revision"], {name: content})
    return await service.draft(id)


@router.get("/{id}/files/{name}", response_class=Response)
def download_file(service: CurrentService, id: str, name: str) -> Response:
    """Download one of a study's files."""
    return uploads.attachment(name, _file(service.store.draft(id)[1], name))


@router.delete("/{id}/files/{name}", response_model=Draft)
async def delete_file(service: CurrentService, id: str, name: str, revision: int | None = None) -> Row:
    """Delete one of a study's files. The study file itself cannot be deleted."""
    row, files = await in_thread(service.store.draft, id)
    _file({own: content for own, content in files.items() if own != STUDY_FILE}, name)
    await in_thread(service.store.change, id, revision or row["revision"], {name: None})
    return await service.draft(id)


def _file(files: Files, name: str) -> bytes:
    """Return the content of one of a study's files, or raise a 404 error."""
    if name not in files:
        raise RefusedError(404, f"The study has no file {quoted(name)}.")
    return files[name]
