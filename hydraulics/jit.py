"""Inner loops in machine code, through Numba. They release the interpreter lock, so threads run side by side."""

import contextlib
import functools
import threading
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar, cast

P = ParamSpec("P")
R = TypeVar("R")

_lock = threading.Lock()
_unregistered: list[Callable[..., Any]] = []


def inlined(function: Callable[P, R]) -> Callable[P, R]:
    """Mark a function that compiled ones may call.

    It must be in their file, because Numba's cache watches only that file.
    """
    _unregistered.append(function)
    return function


def compiled(function: Callable[P, R]) -> Callable[P, R]:
    """Decorate a function so that Numba compiles it on its first call.

    Commands that do not search never import Numba.
    """
    made = functools.cache(lambda: _jitted(function))

    @functools.wraps(function)
    def call(*arguments: P.args, **keywords: P.kwargs) -> R:
        with _lock:
            jitted = made()
        try:
            return cast(R, jitted(*arguments, **keywords))
        except Exception:
            if tuple(map(jitted.typeof_pyval, arguments)) in jitted.signatures:
                raise  # the machine code was loaded, so the error is the function's own
        with _lock, contextlib.suppress(OSError):
            jitted.recompile()  # this empties the function's cache, which may be damaged
        return cast(R, jitted(*arguments, **keywords))

    return call


def _jitted(function: Callable[..., Any]) -> Any:
    """Register the inlined functions with Numba, and return the compiled form of this one, cached
    on disk if possible.
    """
    import numba

    while _unregistered:
        numba.extending.register_jitable(error_model="numpy")(_unregistered.pop())
    try:
        return numba.njit(function, nogil=True, error_model="numpy", cache=True)
    except RuntimeError:  # there is nowhere to keep the machine code for later runs
        return numba.njit(function, nogil=True, error_model="numpy")
