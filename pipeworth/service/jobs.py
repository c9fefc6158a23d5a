"""The job queue, which solves studies, and the study checker, which reads them. One thread waits on each worker."""

import asyncio
import logging
import shutil
import threading
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

from pipeworth.service.refusals import BAD_INPUT, BUSY, RefusedError, error_body
from pipeworth.service.settings import CHECK_SECONDS, MAX_WAITING_CHECKS, Settings
from pipeworth.service.store import Files, Row, Store
from pipeworth.service.worker import OUTPUTS, TaskFailedError, Worker, WorkerDiedError
from studies.errors import Fault, StudyError

_RETRY_PAUSE = 2.0  # seconds before a thread tries again after an error, such as an unreadable database
_log = logging.getLogger("pipeworth")


class StudyChecker:
    """Reads and edits studies while a request waits.

    It has its own worker, so a full job queue does not delay the form.
    """

    def __init__(self, settings: Settings, scratch: Path) -> None:
        self._worker, self._folder = Worker(False, settings.megabytes), scratch / "desk"
        self._thread, self._waiting = ThreadPoolExecutor(1), 0

    async def do(self, task: str, files: Files, **arguments: Any) -> Any:
        """Run a task of `checking` on these files, and return its answer. Raise a 429 error if too many are waiting."""
        if self._waiting >= MAX_WAITING_CHECKS:
            raise RefusedError(BUSY, "The server is busy reading other studies. Try again shortly.")
        self._waiting += 1
        try:
            return await asyncio.wrap_future(self._thread.submit(self._run_task, task, files, arguments))
        finally:
            self._waiting -= 1

    def close(self) -> None:
        """Stop the worker and drop the waiting tasks."""
        self._worker.close()
        self._thread.shutdown(cancel_futures=True)

    def _run_task(self, task: str, files: Files, arguments: dict[str, Any]) -> Any:
        """Run a task in the worker and wait for it. Turn a failure of the worker into an HTTP error."""
        try:
            return self._worker.do(task, self._folder, files, arguments, CHECK_SECONDS)
        except (WorkerDiedError, InterruptedError):
            raise RefusedError(503, "The study could not be read just now. Try again.") from None
        except TaskFailedError as error:
            raise RefusedError(BAD_INPUT, f"The study could not be read. {error}") from None
        finally:
            shutil.rmtree(self._folder, ignore_errors=True)


class Jobs:
    """The job queue: takes queued runs from the store, oldest first, and runs each in a worker process."""

    def __init__(self, settings: Settings, store: Store, scratch: Path) -> None:
        self._settings, self._store, self._scratch = settings, store, scratch
        self._changed, self._closed = threading.Condition(), False
        self._stops: dict[str, threading.Event] = {}  # by id, for each job that is running
        self.progress: dict[str, list[Any]] = {}  # by id: stage, steps done and total steps
        waiting = store.recover()  # an interrupted sweep finds its finished trials in its folder
        for folder in (folder for folder in scratch.iterdir() if folder.name not in waiting):
            shutil.rmtree(folder, ignore_errors=True)
        self._workers = [Worker(True, settings.megabytes) for _ in range(settings.workers)]
        self._threads = [threading.Thread(target=self._serve, args=(worker,), daemon=True) for worker in self._workers]
        for thread in self._threads:
            thread.start()

    def wake(self) -> None:
        """Tell the idle threads to look for a queued run."""
        with self._changed:
            self._changed.notify_all()

    def cancel(self, run: str) -> None:
        """Cancel a queued or running job. A job that has already ended is not changed."""
        with self._changed:
            self._store.end(run, "cancelled")
            if run in self._stops:
                self._stops[run].set()

    def close(self) -> None:
        """Stop the workers. Running jobs stay marked as running in the database, and run again at the next start."""
        self._closed = True
        self.wake()
        for worker in self._workers:
            worker.close()
        for thread in self._threads:
            thread.join()

    def _serve(self, worker: Worker) -> None:
        """Feed queued runs to one worker until the queue is closed."""
        while not self._closed:
            try:
                with self._changed:
                    if (run := self._store.claim_next()) is None:
                        self._changed.wait(0 if self._closed else None)
                        continue
                    self._stops[run["id"]] = threading.Event()
                self._run_job(worker, run)
            except Exception:
                _log.exception("The job queue could not be processed")
                threading.Event().wait(_RETRY_PAUSE)

    def _run_job(self, worker: Worker, run: Row) -> None:
        """Run one job, and store its outputs or its error. If the worker dies, the job is queued once more."""
        name, settings, store = run["id"], self._settings, self._store
        folder, will_rerun, crashed = self._scratch / name, False, False
        job = {"kind": run["kind"], "options": run["options"]}
        job |= {"scheduler": settings.scheduler, "deadline": settings.deadline}
        try:
            inputs, progress = store.inputs(name), partial(self.progress.__setitem__, name)
            summary = worker.do("solve", folder, inputs, job, settings.deadline, progress, self._stops[name])
            written = (path for path in (folder / OUTPUTS).rglob("*") if path.is_file())
            outputs = {path.relative_to(folder / OUTPUTS).as_posix(): path.read_bytes() for path in written}
            store.end(name, "done", summary=summary, outputs=outputs)
        except InterruptedError:
            will_rerun = self._closed
        except Exception as error:
            will_rerun = crashed = isinstance(error, WorkerDiedError) and not run["crashes"]
            if not crashed:
                store.end(
                    name, "failed", error_body(error if isinstance(error, StudyError) else _as_study_error(error))
                )
        finally:
            with self._changed:
                self._stops.pop(name, None), self.progress.pop(name, None)
            if not will_rerun:
                shutil.rmtree(folder, ignore_errors=True)
        if crashed:
            store.retry(name)


def _as_study_error(error: Exception) -> StudyError:
    """Return a StudyError that tells the user about a failure which was not caused by bad input."""
    if isinstance(error, TaskFailedError):
        return StudyError(Fault(str(error)))
    _log.exception("A run could not be saved")
    return StudyError(Fault(f"The server could not save the run: {getattr(error, 'strerror', None) or error}."))
