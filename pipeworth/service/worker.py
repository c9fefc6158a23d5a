"""The server's handle on a worker process, which runs one task at a time under time and memory limits."""

import contextlib
import json
import os
import queue
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from pipeworth.service.settings import TOKEN_VARIABLE
from pipeworth.service.store import Files
from studies.errors import Fault, StudyError

INPUTS, OUTPUTS = "in", "out"  # subfolders of a task's folder
_POLL = 0.2  # seconds
_WARM_UP_LIMIT = 300.0  # seconds allowed for warming up; the first start after installation compiles the search
_REMEDY = "Make the study smaller, or run it with the command line."
_OnProgress = Callable[[list[Any]], None]  # called with the stage, the steps done and the total steps


class TaskFailedError(Exception):
    """The task exceeded a time or memory limit, or failed for a reason other than bad input."""


class WorkerDiedError(TaskFailedError):
    """The worker process ended unexpectedly."""


class Worker:
    """A worker process. It starts at once, so that it is ready for the first task, and is replaced if it is killed."""

    def __init__(self, solves: bool, megabytes: int) -> None:
        self._solves, self._megabytes = solves, megabytes
        self._lock, self._closed, self._warm = threading.Lock(), False, False
        self._start()

    def do(
        self,
        task: str,
        folder: Path,
        files: Files,
        arguments: dict[str, Any],
        seconds: float,
        progress: _OnProgress = lambda _: None,
        stop: threading.Event | None = None,
    ) -> Any:
        """Write `files` into `folder`, run the named task on them for at most `seconds`, and return its answer.

        Raise StudyError for bad input, TaskFailedError for any other failure, and InterruptedError once `stop` is set
        or the worker is closed.
        """
        (folder / INPUTS).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / INPUTS / name).write_bytes(content)
        try:
            if self._process.poll() is not None:
                self._replace()
            if not self._warm:
                self._warm = bool(self._await_message(_WARM_UP_LIMIT, progress, stop))
            assert self._process.stdin
            with contextlib.suppress(OSError):  # if the process has died, the wait below reports it
                self._process.stdin.write(json.dumps([task, str(folder), arguments]).encode() + b"\n")
                self._process.stdin.flush()
            message = self._await_message(seconds, progress, stop)
        except (TaskFailedError, InterruptedError):
            self._replace()
            raise
        if self._megabytes_used() > self._megabytes / 2:  # memory left over must not count against the next task
            self._replace()
        if "faults" in message:
            raise StudyError(*(Fault(**fault) for fault in message["faults"]))
        if "failure" in message:
            raise TaskFailedError(message["failure"])
        return message["answer"]

    def close(self) -> None:
        """Kill the process, and do not replace it."""
        with self._lock:
            self._closed = True
            self._kill()

    def _await_message(self, seconds: float, progress: _OnProgress, stop: threading.Event | None) -> dict[str, Any]:
        """Return the process's next message other than progress, while enforcing the time and memory limits."""
        end, measured = time.monotonic() + seconds, time.monotonic()
        while True:
            try:
                line = self._lines.get(timeout=_POLL)
            except queue.Empty:
                line = b"{}"
            if self._closed or (stop and stop.is_set()):
                raise InterruptedError
            if not line:
                raise WorkerDiedError("The worker process ended unexpectedly. The machine may be short of memory.")
            message: dict[str, Any] = json.loads(line)
            if "progress" in message:
                progress(message["progress"])
            elif message:
                return message
            if time.monotonic() > end:
                raise TaskFailedError(f"The task was stopped at the server's deadline of {seconds:g} s. {_REMEDY}")
            if time.monotonic() > measured + _POLL / 2:
                if self._megabytes_used() > self._megabytes:
                    cap = f"memory limit of {self._megabytes} MB"
                    raise TaskFailedError(f"The task was stopped at the server's {cap}. {_REMEDY}")
                measured = time.monotonic()

    def _start(self) -> None:
        """Start the process, with the token removed from its environment, and a thread that reads its output."""
        environment = {name: value for name, value in os.environ.items() if name != TOKEN_VARIABLE}
        environment["PYTHONPATH"] = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        role = "solves" if self._solves else "checks"
        command = [sys.executable, "-P", "-m", "pipeworth.service.worker_main", str(os.getpid()), role]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._warm = False
        threading.Thread(target=_relay, args=(self._process, self._lines), daemon=True).start()

    def _replace(self) -> None:
        """Kill the process, and start a new one unless the worker is closed."""
        with self._lock:
            self._kill()
            if not self._closed:
                self._start()

    def _process_tree(self) -> list[psutil.Process]:
        """Return the process and all its descendants, or nothing if it has ended."""
        with contextlib.suppress(psutil.Error):
            if self._process.poll() is None:
                root = psutil.Process(self._process.pid)
                return [root, *root.children(recursive=True)]
        return []

    def _megabytes_used(self) -> float:
        """Return the resident memory of the process and its descendants, in MB."""
        used = 0
        for process in self._process_tree():
            with contextlib.suppress(psutil.Error):
                used += process.memory_info().rss
        return used / 1e6

    def _kill(self) -> None:
        """Kill the process and its descendants, and wait for it to end."""
        for process in self._process_tree():
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()


def _relay(process: "subprocess.Popen[bytes]", lines: "queue.SimpleQueue[bytes]") -> None:
    """Copy each line of the process's output to the queue. An empty item means that the output has ended."""
    assert process.stdout
    with process.stdout:
        for line in process.stdout:
            lines.put(line if line.endswith(b"\n") else b"")
    lines.put(b"")
