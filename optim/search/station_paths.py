"""The shortest path from the inlet to the outlet over legs, with limits on its pump stations and its sections."""

from typing import NamedTuple

import numpy as np

from hydraulics.constants import Array, IntArray
from hydraulics.jit import compiled
from hydraulics.pipe import StationKind

PUMP, TANK = 0, 1  # what a leg starts from. The inlet counts as the first, with a pump or without.


class Leg(NamedTuple):
    """An arc of the shortest-path graph: the leg between two stops, which starts from a pump or from a tank."""

    kind: int
    start: int  # stops, which are the inlet, the sites and the outlet
    end: int
    layer: int = 0  # if sections are counted, it has at most one more than this

    @property
    def at(self) -> tuple[int, int, int, int]:
        """The leg's index in the arrays of all legs."""
        return self.layer, self.kind, self.end, self.start

    @property
    def station(self) -> StationKind | None:
        """The kind of station at the leg's start, or None at the inlet."""
        return "tank" if self.kind == TANK else "booster" if self.start else None


class Paths(NamedTuple):
    """The shortest path by the legs' current bounds, with the shortest distances before and after each stop."""

    best: list[Leg]
    bound: float
    seeds: list[Array]  # for each leg of the best: the least before each stop, with as many stations as it has
    before: Array  # by stop, with any number
    after: Array


def shortest_path(bounds: Array, stations: tuple[int, int] | None, sections: int | None) -> Paths:
    """Return the shortest path through the legs' bounds [layer, kind, end, start].

    If they are given, it has from the first to the second number of pump `stations`, and at most this many `sections`.
    """
    (fewest, most), stops = stations or (0, 0), bounds.shape[2]
    costs, after = np.full((most + 1, (sections or 0) + 1, stops), np.inf), np.empty(stops)
    came = np.zeros(costs.shape, np.intp)
    _shortest_paths(bounds, int(bool(stations)), int(bool(sections)), costs, came, after)
    pumps, laid = divmod(int(costs[fewest:, :, -1].argmin()), costs.shape[1])
    best, seeds, end, pumps = [], [], stops - 1, pumps + fewest
    bound = float(costs[pumps, laid, -1])
    while end and bound < np.inf:
        layer, start, kind = map(int, np.unravel_index(came[pumps, laid, end], (len(bounds), stops, 2)))
        best.append(Leg(kind, start, end, layer))
        pumps, laid, end = pumps - (bool(stations) and kind == PUMP), laid - bool(sections) * (layer + 1), start
        seeds.append(costs[: pumps + 1].min(axis=(0, 1)))
    return Paths(best[::-1], bound, seeds[::-1], costs.min(axis=(0, 1)), after)


@compiled
def _shortest_paths(bounds: Array, stations: int, sections: int, costs: Array, came: IntArray, after: Array) -> None:
    """Fill the shortest distances to each stop, by number of pump stations and sections, and from each to the outlet.

    `stations` and `sections` are 1 if those are counted.
    """
    stops, layers = len(after), len(bounds)
    for laid in range(costs.shape[1]):
        costs[0, laid, 0] = 0
    for end in range(stops):
        after[end] = np.inf if end < stops - 1 else 0
        for kind in range(2):
            used = stations if kind == PUMP else 0
            for start in range(end):
                for layer in range(layers - 1, -1, -1):
                    leg, taken = bounds[layer, kind, end, start], sections * (layer + 1)
                    if leg == np.inf:
                        break
                    for pumps in range(used, len(costs)):
                        for laid in range(taken, costs.shape[1]):
                            cost = costs[pumps - used, laid - taken, start] + leg
                            if cost < costs[pumps, laid, end]:
                                costs[pumps, laid, end] = cost
                                came[pumps, laid, end] = 2 * (layer * stops + start) + kind
    for end in range(stops - 1, 0, -1):
        for kind in range(2):
            for start in range(end):
                after[start] = min(after[start], bounds[layers - 1, kind, end, start] + after[end])
