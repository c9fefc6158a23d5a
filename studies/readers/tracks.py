"""The lines of a map file or a drawing, and how they are chosen and joined into one route."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, pairwise
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, StudyError, quoted, suggestion
from studies.language.numerals import figure
from studies.language.phrases import listed, say
from studies.readers.coordinates import WGS84, CoordinateSystem, flattened, grid_distances

MAX_GAP = 100.0  # m; the default for the longest gap between consecutive pieces of track (assumed)
_SAME_PLACE, _SAME_HEIGHT = 30.0, 2.0  # m within which two versions of a route agree (assumed)
_MOST_COMPARED, _MOST_SORTED = 60, 5000  # lines


@dataclass(frozen=True, eq=False)
class Track:
    """A named line, in one or more pieces. Each piece is [point, (x, y, height)], with NaN for a missing height."""

    name: str
    pieces: tuple[Array, ...]
    heights: Literal["absolute", "clamped", "above ground"] = "absolute"  # a clamped line is drawn on the ground
    from_points: bool = False  # whether the file has separate points, which were joined in its order


@dataclass(frozen=True)
class MapFile:
    """The lines of a file, with what the file says about their coordinates."""

    tracks: list[Track]
    system: CoordinateSystem = WGS84
    unit: float | None = None  # metres per unit of x and y, if the file states it apart from its system
    height_unit: float | None = None  # metres per unit of height, likewise
    warnings: list[str] = field(default_factory=list)


class _Piece(NamedTuple):
    """One piece of a track, with its points also in metres east and north of the first track's start."""

    track: Track
    points: Array
    flat: Array
    turned: bool = False

    def reversed(self) -> "_Piece":
        """Return the piece from its end to its start."""
        return _Piece(self.track, self.points[::-1], self.flat[::-1], not self.turned)


def track_of(name: object, pieces: Iterable[Sequence[Sequence[float | None]] | Array]) -> Track:
    """Return a track from lists of (x, y, height), leaving out any piece that is empty."""
    arrays = (np.array(piece, dtype=float).reshape(-1, 3) for piece in pieces)
    return Track(" ".join(str(name or "").split()), tuple(piece for piece in arrays if len(piece)))


def lines_or_points(lines: Iterable[Track], points: Sequence[Sequence[float | None]] | Array) -> list[Track]:
    """Return the lines that have two or more points, or if there are none, one line through the separate points."""
    found = [track for track in lines if sum(map(len, track.pieces)) > 1]
    return found or ([replace(track_of("", [points]), from_points=True)] if len(points) > 1 else [])


def chosen_by_name(labels: Sequence[str], names: Sequence[str], wanted: Sequence[str], file: str) -> list[int]:
    """Return the indices of the lines that have the `wanted` names or numbers, in that order."""
    chosen = []
    for name in wanted:
        found = [n for n, own in enumerate(names) if own == name]
        found = found or [n for n in range(len(names)) if str(n + 1) == name]
        if not found:
            near = suggestion(name, filter(None, names[:1000]))
            advice = near if near.startswith("Did") else f"Give a name or a number from: {listed(labels, most=12)}."
            raise StudyError(Fault(f"has no lines named {quoted(name)}. {advice}", file))
        chosen += found
    return chosen


def line_label(number: int, name: str) -> str:
    """Return a line's number and name, for a message."""
    return say("line {number}", number=number) + (f" ({quoted(name)})" if name else "")


class TrackJoiner:
    """Joins the lines of a file end to start, and collects the warnings about what that took."""

    def __init__(self, drawn: MapFile, unit: float, file: str, max_gap: float | None) -> None:
        self._drawn, self._unit, self._file, self._gap = drawn, unit, file, max_gap or MAX_GAP
        self._labels = {track: line_label(number, track.name) for number, track in enumerate(drawn.tracks, 1)}
        self.warnings: list[str] = []

    def join(self, names: Sequence[str]) -> tuple[Array, list[Track], str]:
        """Return the points of the route, the tracks that they came from, and those tracks in words.

        With no `names`, every track is used, apart from one that repeats another.
        """
        tracks, name = self._drawn.tracks, Path(self._file).name
        numbers = chosen_by_name([*self._labels.values()], [track.name for track in tracks], names, self._file)
        chosen = [tracks[number] for number in numbers] or tracks
        if len(chosen) > len(names):
            chosen = self._without_repeats(chosen)
        pieces = self._in_order([self._piece(track, points) for track in chosen for points in track.pieces])
        if self._gaps(pieces) and len(chosen) + sum(len(one.pieces) > 1 for one in chosen) > len(names):
            if len(pieces) <= _MOST_SORTED and not self._gaps(nearest := self._by_nearest(pieces)):
                pieces = nearest
                self.warnings.append(
                    say("The lines of {file} are not in order, and were joined where they meet.", file=name)
                )
        elif len(chosen) > max(len(names), 1):
            warning = say(
                "{file} has {count} lines that meet end to start, and they were joined in that order.",
                file=name,
                count=len(chosen),
            )
            self.warnings.append(warning)
        if gaps := self._gaps(pieces):
            every = listed(self._labels.values(), most=12)
            choose = "Name the line to use in route.profile.track, or set" if chosen[1:] else "Set"
            remedy = f"{choose} route.profile.max_gap to bridge the gap with straight pipe."
            among = [Fault(f"has these lines: {every}.", self._file)] if tracks[2:] else []
            raise StudyError(*(Fault(f"{gap}. {remedy}", self._file) for gap in gaps[:5]), *among)
        if labels := [*dict.fromkeys(self._labels[piece.track] for piece in pieces if piece.turned)]:
            turned = say(
                "In {file}, all or part of {lines:list} ran backwards, and was reversed.", file=name, lines=labels
            )
            self.warnings.append(turned)
        return (
            np.concatenate([piece.points for piece in pieces]),
            chosen,
            listed(map(self._labels.__getitem__, chosen), 4),
        )

    def _piece(self, track: Track, points: Array) -> _Piece:
        """Return some points of a track as a piece."""
        origin = self._drawn.tracks[0].pieces[0][0, :2]
        in_degrees = self._drawn.system.in_degrees
        return _Piece(track, points, flattened(points, origin) if in_degrees else (points[:, :2] - origin) * self._unit)

    def _apart(self, one: Array, other: Array) -> float:
        """Return the distance in m between two points (x, y, height) of the file."""
        in_degrees = self._drawn.system.in_degrees
        return float(np.hypot(*(flattened(other[None], one)[0] if in_degrees else (other - one)[:2] * self._unit)))

    def _gaps(self, pieces: Sequence[_Piece]) -> list[str]:
        """Return a clause for each gap between consecutive pieces that is too long to bridge."""
        gaps = []
        for before, after in pairwise(pieces):
            if (gap := self._apart(before.points[-1], after.points[0])) > self._gap:
                first, second = self._labels[before.track], self._labels[after.track]
                gaps.append(
                    f"jumps {figure(gap)} m " + (f"within {second}" if first == second else f"from {first} to {second}")
                )
        return gaps

    def _in_order(self, pieces: list[_Piece]) -> list[_Piece]:
        """Return the pieces in the same order, with each reversed if its far end meets its neighbour."""
        if pieces[1:]:
            start, end = (
                min(self._apart(own, other) for other in pieces[1].points[[0, -1]]) for own in pieces[0].points[[0, -1]]
            )
            pieces[0] = pieces[0].reversed() if start <= self._gap and start < end / 2 else pieces[0]
        for index in range(1, len(pieces)):
            near, far = (self._apart(pieces[index - 1].points[-1], end) for end in pieces[index].points[[0, -1]])
            pieces[index] = pieces[index].reversed() if far <= self._gap and far < near else pieces[index]
        return pieces

    def _by_nearest(self, pieces: list[_Piece]) -> list[_Piece]:
        """Return the pieces as a chain that grows from the first, at whichever of its ends another is nearest."""
        ends = np.array([piece.flat[[0, -1]] for piece in pieces])
        chain, ends[0] = [pieces[0]], np.inf
        for _ in pieces[1:]:
            tips = np.array([chain[0].flat[0], chain[-1].flat[-1]])
            apart = np.hypot(*np.moveaxis(ends[None] - tips[:, None, None], -1, 0))
            tip, index, end = np.unravel_index(apart.argmin(), apart.shape)
            chain.insert(len(chain) if tip else 0, pieces[index].reversed() if tip == end else pieces[index])
            ends[index] = np.inf
        return (
            [piece.reversed() for piece in chain[::-1]] if 2 * sum(one.turned for one in chain) > len(chain) else chain
        )

    def _without_repeats(self, tracks: list[Track]) -> list[Track]:
        """Return the tracks without any that is another version of one. Raise StudyError if two are rival routes."""
        whole = [self._piece(track, np.concatenate(track.pieces)) for track in tracks[:_MOST_COMPARED]]
        length = {one.track: float(grid_distances(one.flat)[-1]) for one in whole}
        whole.sort(key=lambda one: (not np.nan_to_num(one.points[:, 2]).any(), -len(one.points)))
        dropped: dict[Track, Track] = {}
        for main, other in combinations(whole, 2):
            if main.track in dropped or other.track in dropped:
                continue
            near = min(_SAME_PLACE, 0.1 * min(length[main.track], length[other.track]))
            ends = min(
                (one[[0, -1]] for one in (other.points, other.points[::-1])),
                key=lambda two: self._apart(two[0], main.points[0]),
            )
            same_ends = all(self._apart(a, b) < near for a, b in zip(ends, main.points[[0, -1]], strict=True))
            follows = _offset(other.flat, main.flat) < near
            heights_differ = np.any(np.abs(ends[:, 2] - main.points[[0, -1], 2])[ends[:, 2] != 0] > _SAME_HEIGHT)
            if (same_ends and (heights_differ or not follows)) or (
                not follows and _offset(main.flat, other.flat) < near
            ):
                rivals = f"{self._labels[main.track]} and {self._labels[other.track]}"
                raise StudyError(
                    Fault(f"has two versions of the route: {rivals}. Name one in route.profile.track.", self._file)
                )
            if follows:
                dropped[other.track] = main.track
        for repeat, kept in dropped.items():
            facts = {"file": Path(self._file).name, "repeat": self._labels[repeat], "kept": self._labels[kept]}
            self.warnings.append(say("In {file}, {repeat} runs along {kept}, so it was left out.", **facts))
        return [track for track in tracks if track not in dropped]


def _offset(line: Array, other: Array) -> float:
    """Return the greatest distance from a sample of one line's points to another line, both in m."""
    points, other = (
        one[np.unique(np.linspace(0, len(one) - 1, most).astype(int))] for one, most in ((line, 12), (other, 1000))
    )
    starts, steps = other[:-1], np.diff(other, axis=0)
    towards = points[:, None] - starts
    share = ((towards * steps).sum(axis=2) / np.maximum((steps**2).sum(axis=1), 1e-12)).clip(0, 1)
    return float(np.linalg.norm(towards - share[..., None] * steps, axis=2).min(axis=1).max())
