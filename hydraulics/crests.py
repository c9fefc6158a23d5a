"""The pressure that a line keeps in hand where the ground falls away, so that air does not enter and the flow does not
go slack.
"""

from dataclasses import dataclass

import numpy as np

from hydraulics.constants import Array, BoolArray
from hydraulics.route import Route

_GRAVITY_SHARE = 0.5  # of the static head, which is the most that a gravity line is asked to keep


@dataclass(frozen=True, eq=False)
class CrestMargin:
    """A pressure at each profile point, in pascals. It is linear along a fall, and zero along a climb."""

    chainage: Array
    pressure: Array
    climbs: BoolArray  # by point: whether the ground rises to it

    @classmethod
    def of(cls, route: Route, pressure: float, weight: float, pumped: bool) -> "CrestMargin":
        """Return the margin of up to `pressure` along a route, for a fluid of this specific weight.

        A point keeps no more head than the ground falls beyond it. So the margin tapers to nothing at the outlet, and
        a plain rising main needs no choke. It also tapers towards the source of a gravity line.
        """
        head = np.minimum(_falls(route.elevation), pressure / weight)
        if not pumped:
            head = np.minimum(head, _GRAVITY_SHARE * (route.inlet_level - route.elevation).clip(min=0))
        head[0] = 0.0
        return cls(route.chainage, head * weight, np.diff(route.elevation, prepend=np.inf) > 0)

    def at(self, chainage: Array) -> Array:
        """Return the margin at these chainages, in pascals."""
        following = np.searchsorted(self.chainage, chainage).clip(max=len(self.chainage) - 1)
        on_climb = self.climbs[following] & (chainage < self.chainage[following])
        return np.where(on_climb, 0.0, np.interp(chainage, self.chainage, self.pressure))


def _falls(elevation: Array) -> Array:
    """Return how far the ground falls beyond each point, before it rises above that point or the route ends.

    >>> _falls(np.array([0.0, 10, 7, 9, 8, 20, 19])).tolist()
    [0.0, 3.0, 0.0, 1.0, 0.0, 1.0, 0.0]
    """
    heights, falls = elevation.tolist(), np.empty(len(elevation))
    beyond: list[tuple[float, float]] = []  # ever higher points downstream, each with the lowest before the next
    for index in range(len(heights) - 1, -1, -1):
        lowest = heights[index]
        while beyond and beyond[-1][0] <= heights[index]:
            lowest = min(lowest, beyond.pop()[1])
        falls[index] = heights[index] - lowest
        beyond.append((heights[index], lowest))
    return falls
