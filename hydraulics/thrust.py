"""The force that a flow puts on a bend."""

import math


def anchor_force(
    area: float, momentum: float, pressures: tuple[float, float], directions: tuple[float, float]
) -> tuple[float, float]:
    """Return the anchor's force on a bend, in newtons, along and across an axis. Each pair is (entering, leaving).

    `momentum` is mass flow times velocity. The weight of the bend and of its water is left out.

    >>> [round(force) for force in anchor_force(0.01, 0, (1e5, 1e5), (0, math.pi / 2))]
    [-1000, 1000]
    """
    (before, after), (entering, leaving) = (pressure * area + momentum for pressure in pressures), directions
    along = after * math.cos(leaving) - before * math.cos(entering)
    return along, after * math.sin(leaving) - before * math.sin(entering)
