"""A solve in a process of its own, so that the deadline and Ctrl-C hold even if HiGHS ignores them."""

import contextlib
import math
import os
import pickle
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeVar, cast

from optim.effort import Effort
from optim.proof import BoundError

T = TypeVar("T")

_GRACE = 2.0  # seconds past its own time limit, after which the process is killed
_POLL = 0.1  # seconds


def solve_in_subprocess(solve: Callable[..., T], effort: Effort, *arguments: Any) -> T | None:
    """Return `solve(effort, *arguments)`, or None if it had to be killed.

    With no deadline or stop event it runs here.
    """
    if effort.deadline == math.inf and effort.stop is None:
        return solve(effort, *arguments)
    if effort.seconds_left <= 0:
        return None
    with tempfile.TemporaryFile() as given:
        pickle.dump((solve, replace(effort, stop=None), arguments, time.time() + effort.seconds_left), given)
        given.seek(0)
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)}
        command, pipe = [sys.executable, "-P", "-m", __name__, str(os.getpid())], subprocess.PIPE
        with subprocess.Popen(command, stdin=given, stdout=pipe, stderr=pipe, env=environment) as child:
            try:
                answer = _answer_of(child, effort)
            finally:
                child.kill()
    if isinstance(answer, BoundError):
        raise answer
    return cast(T | None, answer)


def _answer_of(child: "subprocess.Popen[bytes]", effort: Effort) -> object:
    """Wait for the child process and return its unpickled answer, or None after a stop or the deadline."""
    while not effort.stopped and time.monotonic() < effort.deadline + _GRACE:
        with contextlib.suppress(subprocess.TimeoutExpired):
            answer, errors = child.communicate(timeout=_POLL)
            if child.returncode and not effort.stopped:
                raise RuntimeError(f"The HiGHS process failed: {errors.decode(errors='replace')[-2000:]}")
            return None if child.returncode else pickle.loads(answer)
    return None


if __name__ == "__main__":
    from optim.parent_watch import end_with_parent

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides what Ctrl-C means
    end_with_parent(int(sys.argv[1]))
    _solve, _effort, _arguments, _end = pickle.load(sys.stdin.buffer)
    with os.fdopen(os.dup(1), "wb") as _answer:
        os.dup2(2, 1)  # whatever the solver prints must not mix with the answer
        _effort = replace(_effort, deadline=time.monotonic() + _end - time.time())
        try:
            pickle.dump(_solve(_effort, *_arguments), _answer)
        except BoundError as _error:
            pickle.dump(_error, _answer)
