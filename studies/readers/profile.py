"""A ground profile from any source: chainage and elevation in m, checked for common survey errors."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from hydraulics.route import snap
from hydraulics.violations import true_runs
from studies.errors import Fault, StudyError
from studies.language.phrases import counted, listed, place_in_words, say, symbols
from studies.readers.headers import TableOptions
from studies.readers.limits import MAX_POINTS, too_many

FaultMaker = Callable[[int | None, str], Fault]  # makes an error at a point's index, or for the whole profile

LOWEST, HIGHEST, LONGEST = -12_000, 12_000, 20_000_000  # metres
# Assumed thresholds for the warnings about spikes and jumps. Heights and lengths are in m.
SPIKE_HEIGHT, SPIKE_SLOPE = 10.0, 0.5
JUMP_LENGTH, JUMP_RATIO, JUMP_AFTER_POINTS = 1000.0, 50, 20


@dataclass(frozen=True, kw_only=True)
class ProfileOptions(TableOptions):
    """The study's options for reading a profile file. An option that is None is detected from the file."""

    key: str = "route.profile"
    own_keys: Mapping[str, str] = field(default_factory=lambda: {name: name for name in ("chainage", "elevation")})
    chainage_unit: float | None = None  # metres per unit of chainage, easting or northing
    elevation_unit: float | None = None  # metres per unit
    sheet: str | None = None
    tracks: tuple[str, ...] = ()  # the names or numbers of the tracks to use, in order
    max_gap: float | None = None  # the longest gap between tracks that is bridged, in m
    plan: bool | None = None  # whether distances are horizontal (on the map), and not along the pipe
    crs: str | None = None  # the coordinate system, as an EPSG code
    terrain: tuple[Path, ...] = ()  # the rasters that give the heights
    long_section: bool = False  # whether a drawing shows chainage across and elevation up
    companion: Callable[[str], Path | None] = lambda suffix: None  # finds the file's part that has another suffix


@dataclass(frozen=True, eq=False)
class RoutePlan:
    """The route on the map: the chainage of each of its vertices in m, and their coordinates."""

    chainage: Array
    grid: Array | None  # [vertex, (easting, northing)], in m
    degrees: Array | None  # [vertex, (longitude, latitude)], on WGS 84
    crs: str | None  # the name of the grid's coordinate system, if it is known


@dataclass(frozen=True, eq=False)
class Profile:
    """The ground along a route: increasing chainage and the elevation at each, both in m."""

    chainage: Array
    elevation: Array
    warnings: tuple[str, ...] = ()
    plan_length: float | None = None  # horizontal length in m, if the chainage was calculated from map distances
    plan: RoutePlan | None = None  # if the route has coordinates
    describe: Callable[[str], str] = lambda summary: summary  # makes the line on what was read, from a summary

    @property
    def reading(self) -> str:
        """The line that says what was read: from where, in which units, and the length and the lift."""
        inlet, outlet = self.elevation[[0, -1]].tolist()
        summary = say(
            "{points}, a length of {length:whole m}, and a lift of {lift:4 m} from {inlet:5 m} to {outlet:5 m}",
            points=counted(len(self.chainage), "point"),
            length=float(np.ptp(self.chainage)),
            lift=outlet - inlet,
            inlet=inlet,
            outlet=outlet,
        )
        return self.describe(summary)

    def reversed(self) -> "Profile":
        """Return the profile from its last point to its first, with chainage starting at zero."""
        end, plan = self.chainage[-1], self.plan
        if plan:
            grid, degrees = (None if places is None else places[::-1] for places in (plan.grid, plan.degrees))
            plan = RoutePlan(snap(end - plan.chainage[::-1]), grid, degrees, plan.crs)
        return replace(self, chainage=snap(end - self.chainage[::-1]), elevation=self.elevation[::-1].copy(), plan=plan)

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
    if faults := list(_faults(distance, elevation, fault, plan)):
        raise StudyError(*faults)
    chainage = along_pipe(distance, elevation) if plan else distance
    keep = np.append(True, np.diff(chainage) > 0)
    repeats = counted(int((~keep).sum()), "point")
    warnings = [] if keep.all() else [say("The profile repeats {points}; each was read once.", points=repeats)]
    chainage, elevation = chainage[keep], elevation[keep]
    warnings += [*_too_steep(chainage, elevation), *_spikes(chainage, elevation), *_jumps(chainage)]
    return Profile(chainage, elevation, tuple(warnings), float(distance[-1] - distance[0]) if plan else None)


def along_pipe(distance: Array, elevation: Array) -> Array:
    """Return the chainage along the pipe at points that are given by horizontal distance and elevation, all in m."""
    return snap(distance[0] + np.append(0, np.cumsum(np.hypot(np.diff(distance), np.diff(elevation)))))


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
    voids: list[int] = []
    for first, stop in true_runs(elevation == 0):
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
