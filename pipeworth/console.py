"""Terminal support for the commands: output streams, the progress bar and Ctrl-C."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn, TimeRemainingColumn

from studies.writers.data import json_bytes

_PIPED_WIDTH = 120


def create(stderr: bool = False) -> Console:
    """Return a Rich console for standard output or standard error. Piped output has a fixed width."""
    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, highlight=False, width=_PIPED_WIDTH if piped else None)


def print_json(content: dict[str, Any]) -> None:
    """Write JSON to standard output in UTF-8, whatever the terminal's encoding."""
    sys.stdout.buffer.write(json_bytes(content))
    sys.stdout.flush()


def print_notice(text: str, as_json: bool) -> None:
    """Print a closing notice. With --json it goes to standard error, so that standard output holds only JSON."""
    print(text, file=sys.stderr if as_json else sys.stdout)


@contextlib.contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    """Yield an event that the first Ctrl-C sets, to stop the search. A second Ctrl-C quits."""
    stop, previous_handler = threading.Event(), signal.getsignal(signal.SIGINT)

    def request_stop(*_: object) -> None:
        """Handle the first Ctrl-C: set the event, and let the next one raise KeyboardInterrupt."""
        stop.set()
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # print() is not safe in a signal handler.
        os.write(2, b"\nStopping with the best design so far. Press Ctrl-C again to quit.\n")

    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    signal.signal(signal.SIGINT, request_stop)
    try:
        yield stop
    finally:
        signal.signal(signal.SIGINT, previous_handler)


@contextlib.contextmanager
def progress_bar(console: Console, time_left: bool = False) -> Iterator[Callable[[str, int, int], None]]:
    """Show a progress bar on a terminal, and yield the callback (stage, steps done, total) that updates it.

    With `time_left`, the bar estimates the time left in the current stage. That is useful only if the steps take
    similar times.
    """
    clock = (TimeRemainingColumn(), "left") if time_left else (TimeElapsedColumn(),)
    columns: tuple[Any, ...] = "{task.description}", BarColumn(), MofNCompleteColumn(), *clock
    hidden = not console.is_terminal
    with Progress(*columns, console=console, transient=True, disable=hidden, redirect_stdout=False) as bar:
        task = bar.add_task("Starting", total=None)

        def show(stage: str, done: int, total: int) -> None:
            """Update the bar. A new stage restarts the estimate of the time left."""
            if time_left and (stage != bar.tasks[0].description or done < bar.tasks[0].completed):
                bar.reset(task, description=stage, completed=done, total=total)
            bar.update(task, description=stage, completed=done, total=total)

        yield show
