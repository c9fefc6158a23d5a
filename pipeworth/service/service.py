"""The state that the routes share, and the operations that need more than one part of it."""

import json
from dataclasses import dataclass
from typing import Annotated, Any

from fastapi import Depends, Request, Response
from pydantic import BaseModel
from starlette.concurrency import run_in_threadpool as in_thread

from pipeworth.service import messages
from pipeworth.service.jobs import Jobs, StudyChecker
from pipeworth.service.refusals import BAD_INPUT, RefusedError, error_body
from pipeworth.service.store import Files, Job, Row, Store
from pipeworth.service.uploads import checked
from studies.errors import StudyError
from studies.examples import STUDY_FILE
from studies.readers.text import decode

UNNAMED = "study"
_LONGEST_NAME = 200


@dataclass(frozen=True)
class Service:
    """The store, the job queue and the study checker of a running server."""

    store: Store
    jobs: Jobs
    checker: StudyChecker

    def run(self, row: Row) -> Row:
        """Return a run's row with its `progress` added, which is None unless it is running."""
        step = self.jobs.progress.get(row["id"]) if row["status"] == "running" else None
        return row | {"progress": step and dict(zip(("doing", "done", "total"), step, strict=True))}

    def study(self, row: Row) -> Row:
        """Return a study's row with its `status` added: the status of its last run, or "draft" if it has none."""
        run = row["run"]
        return row | ({"status": run["status"], "run": self.run(run)} if run else {"status": "draft"})

    def with_result(self, answer: BaseModel, run: Row | None) -> Response:
        """Return a JSON response of `answer` with the run's `result`, which is null unless the run is done.

        The stored JSON is inserted without being parsed, because it is large.
        """
        name = "budget.json" if run and run["kind"] == "budget" else "result.json"
        result = self.store.output(run["id"], name) if run and run["status"] == "done" else b"null"
        start = json.dumps(answer.model_dump(mode="json", exclude={"result"})).encode()
        return Response(b'%s, "result": %s}' % (start[:-1], result), media_type="application/json")

    async def draft(self, study: str) -> Row:
        """Return a saved study for editing: its text, its file sizes, its faults and whatever can be read from it.

        A study that cannot be read still opens, so that it can be corrected. The stored name is updated to the name in
        the text.
        """
        row, files = await in_thread(self.store.draft, study)
        read: Row = {"text": "", "data": None, "ground": None, "warnings": {}, "grades": []}
        try:
            read["text"] = decode(files[STUDY_FILE], STUDY_FILE)[0]
            read |= await self.checker.do("describe", files)
        except StudyError as error:
            read["faults"] = error_body(error)["faults"]
        name = read["data"] and (read["data"].get("name") or UNNAMED)
        if isinstance(name, str) and (name := name[:_LONGEST_NAME]) != row["name"]:
            await in_thread(self.store.record_name, study, row["revision"], name)
            row["name"] = name
        sizes = {name: len(content) for name, content in files.items() if name != STUDY_FILE}
        return self.study(row) | read | {"files": sizes}

    async def edited(self, files: Files, edits: list[messages.Edit] | None) -> Files:
        """Return the files with these edits made to the study file. Nothing is saved."""
        if not edits:
            return files
        text = await self.checker.do("edit", {STUDY_FILE: files[STUDY_FILE]}, changes=[(e.key, e.value) for e in edits])
        return checked({**files, STUDY_FILE: text.encode(errors="replace")})

    async def validate_job(self, kind: str, options: dict[str, Any], files: Files) -> str:
        """Check that a job can be queued, and return the study's name. The queue is checked first, as that is quick."""
        await in_thread(self.store.require_room)
        return str(await self.checker.do("admit", files, kind=kind, options=options))[:_LONGEST_NAME]

    async def submit(self, study: str, kind: str, request: messages.NewRun, **more: Any) -> messages.Accepted:
        """Validate and queue a run, sweep or budget, and return its id. `more` holds the options of that kind of job.

        The inputs are the saved study, or the inputs of the run that the request names in `of`, with the request's
        edits made.
        """
        row, files = await in_thread(self.store.draft, study)
        options = request.model_dump(include={*messages.NewRun.model_fields}) | more
        if request.of:
            row, files = await in_thread(self.store.run, request.of), await in_thread(self.store.inputs, request.of)
            if row["study"] != study:
                raise RefusedError(BAD_INPUT, "of: this run belongs to another study.")
            options["set"] = [*(row["options"].get("set") or ()), *(options["set"] or ())]
        options["set"], changed = options["set"] or None, await self.edited(files, request.set)
        await self.validate_job(kind, options, changed)
        run = await in_thread(self.store.enqueue, study, Job(kind, options, changed, row["revision"]))
        await in_thread(self.jobs.wake)
        return messages.Accepted(id=run)


async def _current_service(request: Request) -> Service:
    """Return the application's Service, as a FastAPI dependency."""
    service: Service = request.app.state.service
    return service


CurrentService = Annotated[Service, Depends(_current_service)]
