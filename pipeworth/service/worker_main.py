"""The program that a worker process runs.

It reads tasks and writes answers as lines of JSON on its standard streams.
"""

import gc
import json
import os
import sys
import threading
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil

from optim.parent_watch import end_with_parent
from pipeworth.service.refusals import error_body
from pipeworth.service.worker import INPUTS
from studies.errors import StudyError

_NICENESS = 10  # a solve has a lower priority than the server and the study checker


def main(solves: bool, server: int) -> None:
    """Warm up, then run tasks until the `server` process ends. `solves` is true for a worker of the job queue.

    Only the main thread reads the input, and only between tasks: see `end_with_parent`.
    """
    end_with_parent(server)
    answers, lock, home = os.fdopen(os.dup(1), "wb"), threading.Lock(), Path(Path.cwd().anchor)
    os.dup2(2, 1)  # whatever a library prints must not mix with the answers

    def send(**message: Any) -> None:
        """Write one message to the server, as a line of JSON."""
        with lock:
            answers.write(json.dumps(message).encode() + b"\n")
            answers.flush()

    if solves:
        psutil.Process().nice(_NICENESS if os.name == "posix" else getattr(psutil, "BELOW_NORMAL_PRIORITY_CLASS", 0))
    gc.set_threshold(200_000)
    from pipeworth.service import checking, solving

    (solving if solves else checking).warm_up()
    gc.freeze()
    tasks: dict[str, Callable[..., Any]]
    tasks = {"describe": checking.describe, "edit": checking.edit, "admit": checking.admit}
    tasks["solve"] = lambda **job: solving.solve(lambda *step: send(progress=step), **job)
    send(ready=True)
    for request in sys.stdin.buffer:
        task, folder, arguments = json.loads(request)
        try:
            os.chdir(Path(folder) / INPUTS)  # messages then name files as the user does, and show no path of the server
            message = {"answer": tasks[task](**arguments)}
        except StudyError as error:
            message = error_body(error)
        except TimeoutError as error:
            message = {"failure": str(error)}
        except Exception as error:
            traceback.print_exc()
            ours = f"pipeworth had an internal error, not caused by your input: {type(error).__name__}."
            message = {"failure": f"{ours} See the server's log for details."}
        os.chdir(home)
        send(**message)
        gc.collect()


if __name__ == "__main__":
    main(sys.argv[2] == "solves", int(sys.argv[1]))
