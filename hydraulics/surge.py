"""A screen for water hammer: the rise in pressure when the whole flow is stopped. It is not a transient analysis.

Each pipe is taken as if it ran the whole leg. Reflections at changes of pipe, line packing and the rejoining of a
parted column are left out, and each can give more.
"""

import math
from collections.abc import Sequence

import numpy as np

from hydraulics.constants import Array
from hydraulics.line import Duty, Line
from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe


def wave_speed(fluid: Liquid, pipe: Pipe) -> float:
    """Return the wave speed in m/s by Korteweg's formula, for the new wall. A pipe of unknown wall or modulus is
    treated as rigid, which gives the highest speed.

    >>> steel = Pipe("steel", "12 in", 0.30474, od=0.3238, wall=0.00953, elastic_modulus=207e9)
    >>> round(wave_speed(Liquid(998.2, 1e-3), steel), -1)
    1280.0
    """
    if pipe.wave_speed:
        return pipe.wave_speed
    stretch = 0.0
    if pipe.od and pipe.wall and pipe.elastic_modulus:
        stretch = (pipe.od - 2 * pipe.wall) / (pipe.elastic_modulus * pipe.wall)
    return 1 / math.sqrt(fluid.density * (1 / fluid.bulk_modulus + stretch))


def surge_rise(line: Line, duty: Duty, pipes: Sequence[Pipe], length: Array | float) -> Array:
    """Return the surge pressure rise in pascals, by pipe, or as [length, pipe] for several lengths.

    It is Joukowsky's ρ a V or, for a closure slower than 2 L / a, Michaud's 2 ρ L V / t.
    """
    speed = np.array([wave_speed(duty.fluid, pipe) for pipe in pipes])
    slow = 2 * np.asarray(length) / line.closure_time if line.closure_time else np.full(np.shape(length), np.inf)
    velocity = duty.velocity(np.array([pipe.bore for pipe in pipes]))
    return np.asarray(duty.fluid.density * velocity * np.minimum(speed, slow[..., None]))


def worst_surge(line: Line, pipes: Sequence[Pipe], length: Array | float) -> Array:
    """Return the highest `surge_rise` over the duties, in pascals: by pipe, or as [length, pipe] for several leg
    lengths in metres.
    """
    return np.asarray(np.max([surge_rise(line, duty, pipes, length) for duty in line.duties], axis=0))


def allowed_steady_pressure(line: Line, pipes: Sequence[Pipe], length: Array | float) -> Array:
    """Return each pipe's allowed steady pressure in a leg of this length, in pascals, less surge if that is a limit."""
    limits = line.limits
    steady = np.array([limits.allowed_pressure(pipe) for pipe in pipes])
    if not limits.surge:
        return steady
    peak = np.array([limits.allowed_peak(pipe) for pipe in pipes])
    return np.asarray(np.minimum(steady, peak - worst_surge(line, pipes, length)))
