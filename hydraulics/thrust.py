"""The force that a flow puts on a bend."""

import math


def anchor_force(
    area: float, momentum: float, pressures: tuple[float, float], directions: tuple[float, float]
) -> tuple[float, float]:
    """What the anchor must give, along an axis and across it. The pairs are of the flow entering and leaving.

    `momentum` is mass flow times velocity. The weight of the bend and of its water is left out.

    >>> [round(force) for force in anchor_force(0.01, 0, (1e5, 1e5), (0, math.pi / 2))]
    [-1000, 1000]
    """
    (before, after), (entering, leaving) = (pressure * area + momentum for pressure in pressures), directions
    return after * math.cos(leaving) - before * math.cos(entering), after * math.sin(leaving) - before * math.sin(
        entering
    )
