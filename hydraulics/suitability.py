"""The screening of pipes against the limits of a line that do not depend on its head."""

import itertools
from collections.abc import Sequence

import numpy as np

from hydraulics.constants import Array, BoolArray
from hydraulics.line import Line
from hydraulics.pipe import Pipe
from hydraulics.route import CheckPoints
from hydraulics.velocity_window import window_of


def suitable_in_spans(line: Line, pipes: Sequence[Pipe], points: CheckPoints) -> BoolArray:
    """Return whether each pipe meets the limits on velocity, wall, collapse and deposition, as [span, pipe]."""
    lowest = np.minimum.reduceat(points.elevation, points.first)
    return _suitable(line, pipes, np.maximum.reduceat(points.rise, points.first), lowest)


def _suitable(line: Line, pipes: Sequence[Pipe], rise: Array, elevation: Array) -> BoolArray:
    """Return whether each pipe is suitable at each pair of slope and elevation, as [place, pipe]."""
    limits = line.limits
    by_flow = sorted(line.duties, key=lambda duty: duty.flow)
    sound = [
        limits.allows(pipe)
        and not limits.of(pipe).too_slow(by_flow[0].velocity(pipe.bore))
        and not limits.of(pipe).too_fast(by_flow[-1].velocity(pipe.bore))
        for pipe in pipes
    ]
    fit = np.tile(np.array(sound, dtype=bool), (len(rise), 1))
    if limits.collapse:
        fit &= line.air_pressure(elevation)[:, None] <= [limits.allowed_vacuum(pipe) for pipe in pipes]
    for duty in line.duties if pipes else ():
        if window := window_of(limits, duty, pipes):
            fit &= window.suitable(rise)
    return fit


def suitable_pipes(line: Line, pipes: Sequence[Pipe]) -> list[Pipe]:
    """Return the pipes that meet the limits which do not depend on head, on level ground at the highest elevation."""
    fit = _suitable(line, pipes, np.zeros(1), line.route.elevation.max(keepdims=True))
    return list(itertools.compress(pipes, fit[0].tolist()))
