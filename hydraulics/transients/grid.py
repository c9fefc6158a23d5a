"""The grid of a simulation: the nodes of a leg, and the places where its pressure is checked.

The nodes divide the time that a wave takes along the leg into equal parts, so no wave speed is adjusted. A reach that
holds a change of pipe has the inertia of both its parts. The nearest node then moves onto each device, and onto
the highest crest near it, which changes its elevation and its share of the friction but not its timing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydraulics.constants import GRAVITY, Array, IntArray
from hydraulics.leg import Evaluation
from hydraulics.liquids import Liquid
from hydraulics.surge import wave_speed
from hydraulics.transients.devices import area

_BESIDE = 0.01  # of a reach


@dataclass(frozen=True, eq=False)
class Grid:
    """The nodes of a leg, and its *samples*: the nodes together with the check points, in the order of chainage."""

    nodes: Array  # chainages
    inertance: Array  # by reach: the length over g times the area
    placed: IntArray  # the node of each place that was asked for
    chainage: Array  # by sample
    elevation: Array
    section: IntArray
    of_points: IntArray  # the sample of each check point
    of_nodes: IntArray
    beside: IntArray  # [place, 2]: a node whose head may be held, and a side of it, −1 or 1
    of_beside: IntArray

    @classmethod
    def of(cls, leg: Evaluation, fluid: Liquid, reaches: int, places: Sequence[float]) -> "Grid":
        """Return a grid of this many reaches, with a node at each of these chainages."""
        route, points, design = leg.line.route, leg.points, leg.design
        joints, times = np.array([route.start, *(s.end for s in design)]), travel_times(leg, fluid)
        inertance = np.cumsum([0.0, *(s.length / (GRAVITY * area(s.pipe.bore)) for s in design)])
        even = np.interp(np.linspace(0, times[-1], reaches + 1), times, joints)

        anchors, numbers = np.unique([route.start, route.end, *places]), np.arange(reaches + 1)
        own, rank = np.rint(np.interp(anchors, even, numbers)).astype(np.intp), np.arange(len(anchors))
        own = np.minimum(np.maximum.accumulate(own - rank), reaches - rank[-1]) + rank  # each has a node to itself
        nodes, placed = np.interp(even, even[own], anchors), own[np.searchsorted(anchors, places)]

        rises = np.diff(route.elevation)
        peaks = 1 + np.flatnonzero((rises[:-1] > 0) & (rises[1:] <= 0))
        crests = route.chainage[peaks[np.argsort(route.elevation[peaks])]]
        nodes[np.rint(np.interp(crests, nodes, numbers)).astype(np.intp)] = crests
        nodes[own] = anchors

        # A tank or a device holds the head at its node, but a steep front runs right up to it.
        held = own.tolist()
        pairs = [(node, side) for node in held for side in (-1, 1) if 0 <= node + 2 * side <= reaches]
        beside = np.array([pair for pair in pairs if pair[0] + pair[1] not in held], dtype=np.intp).reshape(-1, 2)
        near = nodes[beside[:, 0]] + _BESIDE * (nodes[beside.sum(axis=1)] - nodes[beside[:, 0]])

        inner = np.concatenate([nodes[1:-1], near])
        chainage = np.concatenate([points.chainage, inner])
        order = np.argsort(chainage, kind="stable")
        sample, count = np.argsort(order), len(points.chainage)
        section = np.concatenate([points.span, np.searchsorted(joints[1:-1], inner, "right")])
        return cls(
            nodes=nodes,
            inertance=np.diff(np.interp(even, joints, inertance)),
            placed=placed,
            chainage=chainage[order],
            elevation=np.concatenate([points.elevation, route.ground(inner)])[order],
            section=section[order],
            of_points=sample[:count],
            of_nodes=np.concatenate([[0], sample[count : count + reaches - 1], [len(order) - 1]]),
            beside=beside,
            of_beside=sample[count + reaches - 1 :],
        )

    def at_samples(self, by_point: Array) -> Array:
        """Return values at the samples, from those at the check points, between which they are linear."""
        values = np.interp(self.chainage, self.chainage[self.of_points], by_point)
        values[self.of_points] = by_point
        return np.asarray(values)

    def envelope(self, by_node: Array, steady: Array, along: Array, pick: np.ufunc) -> Array:
        """Return an envelope of head at the samples, from that at the nodes. `pick` is np.maximum or np.minimum.

        It is linear in `along` between nodes. Beside a node that holds its head, the surge at the two nodes before is
        carried on, which is exact both for a sudden front and for a slow swing.
        """
        surge, (node, side) = by_node - steady[self.of_nodes], self.beside.T
        own, first, second = surge[node], surge[node + side], surge[node + 2 * side]
        # Where nodes were moved, a wave is linear in their number, but the loss of friction is linear in `along`.
        here, near, far = (along[self.of_nodes[node + steps * side]] for steps in range(3))
        onward = first + (first - second) * np.array([np.ones(len(node)), (here - near) / (near - far)])
        carried = np.clip(own, onward.min(axis=0), onward.max(axis=0))
        carried = np.clip(carried, np.minimum(own, first), np.maximum(own, first))
        values = np.concatenate([surge, pick(own, carried)])[self._knots[1]]
        return np.asarray(steady + np.interp(along, along[self._knots[0]], values))

    @cached_property
    def _knots(self) -> tuple[IntArray, IntArray]:
        """The samples of the nodes and of the places beside them, in order, with the order that sorts them."""
        samples = np.concatenate([self.of_nodes, self.of_beside])
        return np.sort(samples), np.argsort(samples)


def travel_times(leg: Evaluation, fluid: Liquid) -> Array:
    """Return the time in which a wave from the inlet reaches the start of each section and the outlet, in seconds."""
    return np.cumsum([0.0, *(section.length / wave_speed(fluid, section.pipe) for section in leg.design)])


def levels_at_rest(elevation: Array, vents: Sequence[int], inlet_level: float, outlet_level: float) -> Array | None:
    """Return the lowest head at each sample while a line drains after a trip, or None if its source keeps it flowing.

    `vents` are the samples that have an air valve. One that is above the level beyond it opens for good, and holds
    the line before it at its own elevation. The liquid beyond it falls until it reaches that level, or until air gets
    round a dip.

    >>> levels_at_rest(np.array([0.0, 50, 30, 40, 10, 20]), [1], 0.0, 20.0).tolist()
    [50.0, 50.0, 30.0, 30.0, 20.0, 20.0]
    """
    heads, level, stop = np.full(len(elevation), outlet_level), outlet_level, len(elevation)
    for vent in sorted(vents, reverse=True):
        if elevation[vent] > level:
            heads[vent:stop] = np.maximum(np.minimum.accumulate(elevation[vent:stop]), level)
            level, stop = float(elevation[vent]), vent
            heads[:vent] = level
    return heads if level >= inlet_level else None
