"""A worker process, seen from the server: one task at a time, under a deadline and a cap on memory."""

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

INPUTS, OUTPUTS = "in", "out"  # folders in a task's own
_POLL = 0.2  # seconds
_WARMING = 300.0  # seconds; the first start after installing compiles the search


class CutOffError(Exception):
    """The task passed a limit, or failed through a fault of ours."""


class DiedError(CutOffError):
    pass


class Worker:
    """It starts at once, so that it is warm when a task comes. One that has to be killed is replaced."""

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
        progress: Callable[[list[Any]], None] = lambda _: None,
        stop: threading.Event | None = None,
    ) -> Any:
        """The task's answer, or StudyError. InterruptedError once `stop` is set, or the worker is closed."""
        (folder / INPUTS).mkdir(parents=True, exist_ok=True)
        for name, content in files.items():
            (folder / INPUTS / name).write_bytes(content)
        try:
            if self._process.poll() is not None:
                self._replace()
            if not self._warm:
                self._warm = bool(self._awaited(_WARMING, progress, stop))
            assert self._process.stdin
            with contextlib.suppress(OSError):  # that it has died shows next
                self._process.stdin.write(json.dumps([task, str(folder), arguments]).encode() + b"\n")
                self._process.stdin.flush()
            message = self._awaited(seconds, progress, stop)
        except (CutOffError, InterruptedError):
            self._replace()
            raise
        if self._used() > self._megabytes / 2:  # what it has kept must not count against the next task
            self._replace()
        if "faults" in message:
            raise StudyError(*(Fault(**fault) for fault in message["faults"]))
        if "failure" in message:
            raise CutOffError(message["failure"])
        return message["answer"]

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._kill()

    def _awaited(
        self, seconds: float, progress: Callable[[list[Any]], None], stop: threading.Event | None
    ) -> dict[str, Any]:
        end, measured = time.monotonic() + seconds, time.monotonic()
        while True:
            try:
                line = self._lines.get(timeout=_POLL)
            except queue.Empty:
                line = b"{}"
            if self._closed or (stop and stop.is_set()):
                raise InterruptedError
            if not line:
                raise DiedError("The worker process ended unexpectedly. The machine may be short of memory.")
            message: dict[str, Any] = json.loads(line)
            if "progress" in message:
                progress(message["progress"])
            elif message:
                return message
            if time.monotonic() > end:
                raise CutOffError(f"It was stopped at the server's deadline of {seconds:g} s. {_SMALLER}")
            if time.monotonic() > measured + _POLL / 2:
                if self._used() > self._megabytes:
                    raise CutOffError(
                        f"It was stopped at the server's cap of {self._megabytes} MB of memory. {_SMALLER}"
                    )
                measured = time.monotonic()

    def _start(self) -> None:
        environment = {name: value for name, value in os.environ.items() if name != TOKEN_VARIABLE}
        environment["PYTHONPATH"] = os.pathsep.join(str(Path(path).absolute()) for path in sys.path)
        command = [sys.executable, "-P", "-m", "pipeworth.service.working", *(["solves"] if self._solves else [])]
        pipe = subprocess.PIPE
        self._process = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment, start_new_session=True)
        self._lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._warm = False
        threading.Thread(target=_relay, args=(self._process, self._lines), daemon=True).start()

    def _replace(self) -> None:
        with self._lock:
            self._kill()
            if not self._closed:
                self._start()

    def _family(self) -> list[psutil.Process]:
        with contextlib.suppress(psutil.Error):
            if self._process.poll() is None:
                own = psutil.Process(self._process.pid)
                return [own, *own.children(recursive=True)]
        return []

    def _used(self) -> float:
        used = 0
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                used += process.memory_info().rss
        return used / 1e6

    def _kill(self) -> None:
        for process in self._family():
            with contextlib.suppress(psutil.Error):
                process.kill()
        self._process.wait()
        with contextlib.suppress(OSError):
            assert self._process.stdin
            self._process.stdin.close()


_SMALLER = "Make the study smaller, or run it with the command line."


def _relay(process: "subprocess.Popen[bytes]", lines: "queue.SimpleQueue[bytes]") -> None:
    assert process.stdout
    with process.stdout:
        for line in process.stdout:
            lines.put(line if line.endswith(b"\n") else b"")
    lines.put(b"")
