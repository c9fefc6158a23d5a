"""The high and low points of a route, where air valves and drains are needed."""

from itertools import pairwise

import numpy as np

from hydraulics.constants import Array


def turning_points(elevation: Array, least_swing: float) -> tuple[list[int], list[int]]:
    """Return the indices of the crests and of the dips. A rise or fall of less than `least_swing` metres is ignored.

    >>> turning_points(np.array([0, 5, 4.8, 6, 1, 1, 3]), 0.5)
    ([3], [4])
    """
    crests: list[int] = []
    dips: list[int] = []
    heights, rising = elevation.tolist(), None
    high = low = 0
    for index, height in enumerate(heights):
        high, low = index if height > heights[high] else high, index if height < heights[low] else low
        if rising is not False and heights[high] - height >= least_swing:
            crests += [high] if rising else []
            rising, low = False, index
        elif rising is not True and height - heights[low] >= least_swing:
            dips += [low] if rising is False else []
            rising, high = True, index
    return crests, dips


def intermediate_places(places: list[float], start: float, end: float, spacing: float) -> list[float]:
    """Return the evenly spaced chainages to add to `places` so that no interval is longer than `spacing`.

    >>> intermediate_places([500], 0, 2000, 600)
    [1000.0, 1500.0]
    """
    ends = [start, *places, end]
    runs = pairwise(ends)
    return [at for a, b in runs for at in np.linspace(a, b, int(np.ceil((b - a) / spacing - 1e-9)) + 1)[1:-1].tolist()]
