"""A ground profile from any source: chainage and elevation in m, checked for common survey errors."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.route import snap
from studies.errors import Fault, StudyError
from studies.language.phrases import counted, listed, place_in_words, say, symbols
from studies.readers.numbers import DecimalMark

FaultMaker = Callable[[int | None, str], Fault]  # makes an error at a point's index, or for the whole profile

MAX_POINTS = 500_000
LOWEST, HIGHEST, LONGEST = -12_000, 12_000, 20_000_000  # metres
# Assumed thresholds for the warnings about spikes and jumps. Heights and lengths are in m.
SPIKE_HEIGHT, SPIKE_SLOPE = 10.0, 0.5
JUMP_LENGTH, JUMP_RATIO, JUMP_AFTER_POINTS = 1000.0, 50, 20


@dataclass(frozen=True)
class ProfileOptions:
    """The study's options for reading a profile file. An option that is None is detected from the file."""

    chainage: str | None = None  # the heading of the chainage column
    elevation: str | None = None  # the heading of the elevation column
    chainage_unit: float | None = None  # metres per unit
    elevation_unit: float | None = None  # metres per unit
    decimal: DecimalMark | None = None
    sheet: str | None = None
    tracks: tuple[str, ...] = ()  # the names or numbers of the tracks to use, in order
    max_gap: float | None = None  # the longest gap between tracks that is bridged, in m
    plan: bool | None = None  # whether distances are horizontal (on the map), and not along the pipe


@dataclass(frozen=True, eq=False)
class Profile:
    """The ground along a route: increasing chainage and the elevation at each, both in m."""

    chainage: Array
    elevation: Array
    warnings: tuple[str, ...] = ()
    plan_length: float | None = None  # horizontal length in m, if the chainage was calculated from map distances

    def reversed(self) -> "Profile":
        """Return the profile from its last point to its first, with chainage starting at zero."""
        chainage = snap(self.chainage[-1] - self.chainage[::-1])
        return replace(self, chainage=chainage, elevation=self.elevation[::-1].copy())

    def with_warnings(self, *first: str) -> "Profile":
        """Return a copy with these warnings placed before its own."""
        return replace(self, warnings=(*first, *self.warnings))


def checked_profile(points: Sequence[Sequence[float]] | Array, fault: FaultMaker, plan: bool = False) -> Profile:
    """Return the profile through (distance, elevation) points in m, with warnings, or raise StudyError.

    With `plan`, the distances are horizontal, and are converted to length along the pipe.
    """
    if len(points) > MAX_POINTS:
        raise StudyError(fault(None, too_many(len(points))))
    if len(points) < 2:
        raise StudyError(fault(None, "needs at least two points: the inlet and the outlet."))
    distance, elevation = np.array(points, dtype=float).T
    distance = snap(distance)
    run, rise = np.diff(distance), np.diff(elevation)
    if faults := list(_faults(distance, elevation, fault, plan)):
        raise StudyError(*faults)
    chainage = snap(distance[0] + np.append(0, np.cumsum(np.hypot(run, rise)))) if plan else distance
    keep = np.append(True, np.diff(chainage) > 0)
    repeats = counted(int((~keep).sum()), "point")
    warnings = [] if keep.all() else [say("The profile repeats {points}; each was read once.", points=repeats)]
    chainage, elevation = chainage[keep], elevation[keep]
    warnings += [*_too_steep(chainage, elevation), *_spikes(chainage, elevation), *_jumps(chainage)]
    return Profile(chainage, elevation, tuple(warnings), float(distance[-1] - distance[0]) if plan else None)


def too_many(points: int) -> str:
    """Return the error message for a profile with more than `MAX_POINTS` points."""
    return f"has {points:,} points, and the limit is {MAX_POINTS:,}. Export fewer points."


def geodesic_distances(latitude: Sequence[float], longitude: Sequence[float]) -> Array:
    """Return the cumulative distance from the first point, in m, on the WGS 84 ellipsoid."""
    from geographiclib.geodesic import Geodesic

    steps = (
        Geodesic.WGS84.Inverse(*before, *after, Geodesic.DISTANCE)["s12"]
        for before, after in pairwise(zip(latitude, longitude, strict=True))
    )
    return np.cumsum([0.0, *steps])


def off_the_globe(latitude: float, longitude: float) -> str | None:
    """Return an error message if the coordinates cannot be in degrees, and otherwise None."""
    if abs(latitude) <= 90 and abs(longitude) <= 360:
        return None
    remedy = "Export WGS 84, or eastings and northings as CSV."
    return f"latitude {latitude:g} and longitude {longitude:g} are not degrees. {remedy}"


def _faults(distance: Array, elevation: Array, fault: FaultMaker, plan: bool) -> Iterator[Fault]:
    """Yield the errors in a profile: falling chainage, vertical steps, and impossible elevations or length."""
    run, rise = np.diff(distance), np.diff(elevation)
    for n in np.flatnonzero(run < 0)[:5].tolist():
        yield fault(n + 1, f"chainage falls from {distance[n]:g} m to {distance[n + 1]:g} m. List the points in order.")
    for n in np.flatnonzero((run == 0) & (rise != 0) & (not plan))[:5].tolist():
        message = 'Chainage runs along the pipe, even a vertical one. For map distances, set route.distance to "plan".'
        yield fault(n + 1, f"chainage {distance[n]:g} m has two elevations. {message}")
    for n in np.flatnonzero((elevation < LOWEST) | (elevation > HIGHEST) | (elevation == -9999))[:5].tolist():
        yield fault(n, f"{elevation[n]:g} m is not an elevation on Earth. Check its unit and its decimal mark.")
    length = float(np.hypot(run, rise * plan).sum())
    if (run >= 0).all() and not 0.001 <= length <= LONGEST:
        yield fault(None, f"is {length:g} m long. Check the unit of its chainage.")


def _too_steep(chainage: Array, elevation: Array) -> Iterator[str]:
    """Yield a warning for the first segment whose change in elevation is greater than its length."""
    run, rise = np.diff(chainage), np.abs(np.diff(elevation))
    for first in np.flatnonzero(rise > run * 1.001 + 1e-5)[:1].tolist():
        yield say(
            "From {start:at} to {end:at} the profile changes height by {rise:g m} in {run:g m} of pipe, which is "
            "impossible. Check the unit of its chainage, and if it is a horizontal distance, set route.distance to "
            '"plan". Otherwise length, friction and cost will be too low.',
            start=chainage[first],
            end=chainage[first + 1],
            rise=rise[first],
            run=run[first],
        )


def _spikes(chainage: Array, elevation: Array) -> Iterator[str]:
    """Yield a warning about points far above or below both neighbours.

    They are kept, because each may be a real crest or gully.
    """
    rise = np.diff(elevation)
    sharp = (np.abs(rise) >= SPIKE_HEIGHT) & (np.abs(rise) >= SPIKE_SLOPE * np.diff(chainage))
    spikes = np.flatnonzero(sharp[:-1] & sharp[1:] & (rise[:-1] * rise[1:] < 0)) + 1
    spikes = np.union1d(spikes, _voids(elevation, sharp))
    if spikes.size:
        places = (symbols("{at:at} ({height:g m})", at=chainage[n], height=elevation[n]) for n in spikes[:200])
        yield say(
            "The profile has {spikes}, at {places}. The design allows for every point, so delete any that is an error.",
            spikes=counted(spikes.size, "spike"),
            places=listed(places, most=4),
        )


def _voids(elevation: Array, sharp: BoolArray) -> IntArray:
    """Return the indices of zeros that probably mean missing data: a run of them between high ground, or at an end
    after a cliff.
    """
    edges = np.flatnonzero(np.diff(np.concatenate([[False], elevation == 0, [False]]))).reshape(-1, 2).tolist()
    voids: list[int] = []
    for first, stop in edges:
        sides = ([(first - 1, first - 1)] if first > 0 else []) + ([(stop, stop - 1)] if stop < len(elevation) else [])
        high = all(elevation[point] > 10 * SPIKE_HEIGHT for point, _ in sides)
        if sides and high and (len(sides) == 2 or sharp[sides[0][1]]):
            voids += range(first, stop)
    return np.array(voids, dtype=np.intp)


def _jumps(chainage: Array) -> Iterator[str]:
    """Yield a warning if some points are much further apart than the median spacing."""
    run = np.diff(chainage)
    jumps = np.flatnonzero(run > max(JUMP_LENGTH, JUMP_RATIO * float(np.median(run))))
    if jumps.size and len(chainage) >= JUMP_AFTER_POINTS:
        first = jumps[0]
        yield say(
            "The profile has a gap of {run:m} {place}{more}, although its points are mostly {usual:m} apart. The "
            "ground is assumed to be straight there, so a crest may be missed.",
            run=run[first],
            place=place_in_words(chainage[first], chainage[first + 1]),
            more=say(", and in {count} more places", count=jumps.size - 1) if jumps.size > 1 else "",
            usual=float(np.median(run)),
        )
