"""The FastAPI application: its routes, the web page's static files, and the format of error responses."""

import contextlib
import json
import sqlite3
from collections.abc import AsyncIterator
from pathlib import Path
from typing import Any

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import FileResponse
from starlette.exceptions import HTTPException

from pipeworth import __version__
from pipeworth.service import messages, run_routes, settings, study_routes
from pipeworth.service.database import Database
from pipeworth.service.guard import COOKIE, Guard, cookie_for
from pipeworth.service.jobs import Jobs, StudyChecker
from pipeworth.service.refusals import BAD_INPUT, BUSY, RefusedError, error_body
from pipeworth.service.service import Service
from pipeworth.service.store import Store
from studies.errors import Fault, StudyError
from studies.examples import example_names

_HANDLED_ERRORS = StudyError, RequestValidationError, HTTPException, sqlite3.OperationalError
_PAGE = Path(__file__).parent / "page"
_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".css": "text/css",
    ".json": "application/json",
    ".svg": "image/svg+xml",
    ".yaml": "application/yaml",
}


def application(options: settings.Settings, database: Database) -> FastAPI:
    """Build the application for these settings and this database."""

    @contextlib.asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        """Start the store, the job queue and the study checker with the server, and stop them with it."""
        store, scratch = Store(database, options.queue), options.data.absolute() / "work"
        scratch.mkdir(exist_ok=True)
        with (
            contextlib.closing(Jobs(options, store, scratch)) as jobs,
            contextlib.closing(StudyChecker(options, scratch)) as checker,
        ):
            app.state.service = Service(store, jobs, checker)
            yield

    app = FastAPI(
        title="pipeworth",
        version=__version__,
        summary="Economic-diameter studies: find the pipeline with the lowest life-cycle cost, and prove it optimal.",
        lifespan=lifespan,
        docs_url=None,  # those pages would fetch their scripts from the internet
        redoc_url=None,
        redirect_slashes=False,
        responses={
            "4XX": {"model": messages.Refusal, "description": "The request was refused. 429 means a full queue."}
        },
        generate_unique_id_function=lambda route: route.name,
        exception_handlers=dict.fromkeys(_HANDLED_ERRORS, _error_response),
    )
    app.add_middleware(Guard, settings=options)
    app.include_router(study_routes.router)
    app.include_router(run_routes.router)

    @app.get("/api/service", tags=["service"])
    def get_service() -> dict[str, Any]:
        """Return the server's version, its built-in examples and its limits."""
        limits = {"study_bytes": settings.MAX_STUDY_BYTES, "file_bytes": settings.MAX_FILE_BYTES}
        limits |= {"total_bytes": settings.MAX_TOTAL_BYTES, "files": settings.MAX_FILES}
        limits |= {"queue": options.queue, "workers": options.workers, "memory_mb": options.megabytes}
        deadline = {"deadline_s": options.deadline}
        return {"version": __version__, "examples": example_names(), "limits": limits | deadline}

    @app.post("/api/session", status_code=204, tags=["service"])
    def sign_in(request: Request, response: Response) -> None:
        """Exchange the access token for a session cookie, so that a browser can follow download links."""
        if options.token:
            secure = request.headers.get("origin", "").startswith("https:")
            response.set_cookie(COOKIE, cookie_for(options.token), httponly=True, samesite="strict", secure=secure)

    @app.get("/", include_in_schema=False)
    def page() -> Response:
        """Serve the web page."""
        return FileResponse(_PAGE / "index.html", media_type="text/html")

    @app.get("/page/{name}", include_in_schema=False)
    def static_file(name: str) -> Response:
        """Serve one of the web page's static files."""
        path = next((path for path in _PAGE.iterdir() if path.name == name and path.suffix in _MEDIA_TYPES), None)
        if path is None:
            raise HTTPException(404)
        return FileResponse(path, media_type=_MEDIA_TYPES[path.suffix])

    return app


async def _error_response(_: Request, error: Exception) -> Response:
    """Turn an exception into a JSON error response, with `detail`, `faults` and the matching HTTP status."""
    if isinstance(error, RequestValidationError):
        keys = (".".join(map(str, one["loc"][1:])) for one in error.errors())
        faults = (Fault(f"{one['msg']}.", key=key or "body") for one, key in zip(error.errors(), keys, strict=True))
        error = RefusedError(BAD_INPUT, *faults)
    elif isinstance(error, HTTPException):
        fallback = RefusedError(error.status_code, f"{error.detail}. /openapi.json lists the routes.")
        error = error.__cause__ if isinstance(error.__cause__, RefusedError) else fallback
    elif not isinstance(error, StudyError):
        error = RefusedError(503, f"Nothing was saved: {error}.")
    status = getattr(error, "status", BAD_INPUT)
    headers = {"Retry-After": "5"} if status == BUSY else None
    return Response(json.dumps(error_body(error)), status, headers, "application/json")
