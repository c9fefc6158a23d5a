"""The ground that a line follows, and the points along it where pressure is checked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from hydraulics.constants import Array, IntArray
from hydraulics.fittings import LENGTH, TILT, Fitting


def snap(chainage: ArrayLike) -> Array:
    """Round a chainage to the micrometre, so that the same place compares equal whether typed in feet or in metres."""
    return np.round(np.asarray(chainage, dtype=float), 6)


@dataclass(frozen=True, eq=False)
class CheckPoints:
    """Every place where pressure can be at an extreme, for a line cut into spans.

    Those are the profile points, both sides of each fitting, and both ends of each span. A cut
    appears twice, once in each span. Ground and grade line are straight between neighbours.
    """

    chainage: Array
    elevation: Array
    rise: Array  # per metre of pipe, on to the next point; zero if that is in the same place
    span: IntArray
    terms: Array  # [point, term]: from the start of the point's own span
    first: IntArray  # of each span
    last: IntArray

    @classmethod
    def joined(cls, parts: Sequence["CheckPoints"]) -> "CheckPoints":
        """Concatenate the check points of consecutive stretches."""
        counts = np.concatenate([part.last + 1 - part.first for part in parts])
        same = (np.concatenate([getattr(part, name) for part in parts]) for name in ("chainage", "elevation", "rise"))
        chainage, elevation, rise = same
        span, stop = np.repeat(np.arange(len(counts)), counts), np.cumsum(counts)
        return cls(chainage, elevation, rise, span, np.concatenate([p.terms for p in parts]), stop - counts, stop - 1)


@dataclass(frozen=True, eq=False)
class Route:
    """The ground profile of a line, with its fittings and its inlet and outlet conditions, in metres and pascals."""

    chainage: Array  # rising, snapped, measured along the pipe
    elevation: Array
    inlet_level: float
    outlet_pressure: float = 0.0
    fittings: tuple[Fitting, ...] = ()

    @property
    def start(self) -> float:
        """The chainage of the inlet."""
        return float(self.chainage[0])

    @property
    def end(self) -> float:
        """The chainage of the outlet."""
        return float(self.chainage[-1])

    @property
    def length(self) -> float:
        """The length along the pipe, in metres."""
        return self.end - self.start

    def ground(self, chainage: ArrayLike) -> Array:
        """Return the elevation at a chainage, both in metres, by linear interpolation."""
        return np.asarray(np.interp(np.asarray(chainage, dtype=float), self.chainage, self.elevation))

    def stretch(self, start: float, end: float, inlet_level: float, outlet_pressure: float) -> "Route":
        """Return a part of the route. A fitting at its start belongs to the part before, unless that is the inlet."""
        inside = slice(np.searchsorted(self.chainage, start, "right"), np.searchsorted(self.chainage, end))
        chainage = np.concatenate([[start], self.chainage[inside], [end]])
        fittings = tuple(f for f in self.fittings if start < f.at <= end or f.at == start == self.start)
        return Route(chainage, self.ground(chainage), inlet_level, outlet_pressure, fittings)

    def points(self, cuts: Array) -> CheckPoints:
        """Return the check points for the spans between `cuts`, which include both ends of the route.

        A fitting on a cut belongs to the span upstream of it.
        """
        fitted = np.array([fitting.at for fitting in self.fittings])
        places = np.unique(np.concatenate([self.chainage, cuts, fitted]))
        local = np.zeros((len(places), 5))
        for fitting in self.fittings:
            local[np.searchsorted(places, fitting.at)] += fitting.terms

        sides = 1 + local.any(axis=1)
        downstream_side = np.cumsum(sides) - 1
        chainage = np.repeat(places, sides)
        terms = np.zeros((len(chainage), 5))
        terms[downstream_side] = local
        terms = np.cumsum(terms, axis=0)
        rises = np.clip(np.diff(self.elevation) / np.diff(self.chainage), -1, 1)
        tilt = np.cumsum(np.diff(self.chainage) * (1 - np.sqrt(1 - rises**2)))
        terms[:, LENGTH] += chainage
        terms[:, TILT] += np.interp(chainage, self.chainage, np.append(0, tilt))

        bounds = downstream_side[np.searchsorted(places, cuts)]
        bounds[0] = 0
        counts = np.diff(bounds) + 1
        span = np.repeat(np.arange(len(counts)), counts)
        index = np.arange(len(span)) - span
        origin = terms[bounds[:-1]]
        last = np.cumsum(counts) - 1
        onward = np.diff(chainage[index], append=self.end) > 0
        return CheckPoints(
            chainage=chainage[index],
            elevation=self.ground(chainage[index]),
            rise=onward * rises[np.minimum(np.searchsorted(self.chainage, chainage[index], "right"), len(rises)) - 1],
            span=span,
            terms=terms[index] - origin[span],
            first=last - counts + 1,
            last=last,
        )
