"""The screening of pipes against the limits of a line that do not depend on its head."""

import itertools
from collections.abc import Sequence

import numpy as np

from hydraulics.constants import Array, BoolArray
from hydraulics.line import Line
from hydraulics.pipe import Pipe
from hydraulics.velocity_window import window_of


def suitable_on_slopes(line: Line, pipes: Sequence[Pipe], rise: Array) -> BoolArray:
    """Return whether each pipe meets the limits on velocity, wall and deposition on each slope, as [slope, pipe]."""
    limits = line.limits
    by_flow = sorted(line.duties, key=lambda duty: duty.flow)
    sound = [
        limits.allows(pipe)
        and not limits.too_slow(by_flow[0].velocity(pipe.bore))
        and not limits.too_fast(by_flow[-1].velocity(pipe.bore))
        for pipe in pipes
    ]
    fit = np.tile(np.array(sound, dtype=bool), (len(rise), 1))
    for duty in line.duties if pipes else ():
        if window := window_of(limits, duty, pipes):
            fit &= window.suitable(rise)
    return fit


def suitable_pipes(line: Line, pipes: Sequence[Pipe]) -> list[Pipe]:
    """Return the pipes that meet the limits which depend on neither location nor head."""
    return list(itertools.compress(pipes, suitable_on_slopes(line, pipes, np.zeros(1))[0].tolist()))
