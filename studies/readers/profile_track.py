"""Make a ground profile from GPS or map tracks, whose points are latitude, longitude and height."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from pathlib import Path
from typing import Any

import numpy as np

from studies.errors import Fault, StudyError, quoted, suggestion
from studies.language.numerals import figure
from studies.language.phrases import listed, say
from studies.readers import profile
from studies.readers.profile import Profile, ProfileOptions, geodesic_distances
from studies.readers.tracks import Track

MAX_GAP = 100.0  # m; the default for the longest gap between consecutive pieces of track (assumed)
_NO_HEIGHTS = "Add elevations to it from a survey or a terrain model, and export it again."


def profile_of_tracks(tracks: list[Track], file: str, layout: ProfileOptions) -> Profile:
    """Join the chosen tracks end to start, interpolate missing heights, and return the checked profile."""
    if layout.plan is False:
        raise StudyError(Fault("has coordinates, so its distances are horizontal. Delete route.distance.", file))
    chosen = _chosen(tracks, file, layout.tracks)
    pieces, turned = _end_to_start(chosen, layout.max_gap or MAX_GAP)
    points = [point for _, piece in pieces for point in piece]

    def fault(index: int | None, message: str) -> Fault:
        """Return an error at a point, or for the whole file."""
        return Fault(message if index is None else f"point {index + 1}: {message}", file)

    if len(points) > profile.MAX_POINTS:
        raise StudyError(fault(None, profile.too_many(len(points))))
    for index, (latitude, longitude, _) in enumerate(points):
        if message := profile.off_the_globe(latitude, longitude):
            raise StudyError(fault(index, message))
    distance = geodesic_distances([point[0] for point in points], [point[1] for point in points])
    heights = np.array([point[2] for point in points], dtype=float) * (layout.elevation_unit or 1)

    problems = []
    starts = accumulate(len(piece) for _, piece in pieces)
    for ((before, _), (after, _)), start in zip(pairwise(pieces), starts, strict=False):
        if (gap := distance[start] - distance[start - 1]) > (layout.max_gap or MAX_GAP):
            first, second = _label(tracks, before), _label(tracks, after)
            jump = f"jumps {figure(gap)} m " + (f"within {second}" if before is after else f"from {first} to {second}")
            choose = "Name the line to use in route.profile.track, or set" if len(chosen) > 1 else "Set"
            problems.append(f"{jump}. {choose} route.profile.max_gap to bridge the gap with straight pipe.")
    known = ~np.isnan(heights)
    length, missing = f"{figure(distance[-1])} m long on the map", int((~known).sum())
    if any(track.above_ground for track in chosen):
        problems.append(f"gives heights above the ground, and not elevations. {_NO_HEIGHTS}")
    elif known.sum() < max(2, len(heights) / 2):
        problems.append(f"is {length}, but {missing:,} of its {len(known):,} points have no height. {_NO_HEIGHTS}")
    elif not heights[known].any():
        problems.append(f"is {length}, but every height is zero, as in a line drawn on a map. {_NO_HEIGHTS}")
    if problems:
        raise StudyError(*(fault(None, problem) for problem in problems[:10]))

    bridged = np.where(known, heights, np.interp(distance, distance[known], heights[known]))
    ground = profile.checked_profile(np.stack([distance, bridged], axis=1), fault, plan=True)
    name, warnings = Path(file).name, []
    if len(chosen) > 1 and not layout.tracks:
        facts = {"file": name, "count": len(chosen)}
        warning = say("{file} has {count} lines that meet end to start, and they were joined in that order.", **facts)
        warnings.append(warning)
    if labels := [_label(tracks, track) for track in turned]:
        warnings.append(say("In {file}, {lines:list} ran backwards, and was reversed.", file=name, lines=labels))
    if missing:
        warning = say(
            "{count:whole} of the points in {file} have no height, the first at a horizontal distance of {at:at}. "
            "Their heights were interpolated.",
            count=missing,
            file=name,
            at=distance[known.argmin()],
        )
        at_an_end = say(" An end point with no height was given its neighbour's, which affects the lift: check it.")
        warnings.append(warning + ("" if known[0] and known[-1] else at_an_end))
    return ground.with_warnings(*warnings)


def _end_to_start(chosen: list[Track], gap: float) -> tuple[list[tuple[Track, Sequence[Any]]], list[Track]]:
    """Return every piece in order, and the tracks that were reversed because their far end meets the previous track."""
    pieces: list[tuple[Track, Sequence[Any]]] = []
    turned: list[Track] = []
    for track in chosen:
        track_pieces: list[Sequence[Any]] = list(track.pieces)
        if pieces:
            ends = [track_pieces[0][0], pieces[-1][1][-1], track_pieces[-1][-1]]
            near, far = np.diff(geodesic_distances([end[0] for end in ends], [end[1] for end in ends]))
            if far <= gap and far < near:
                track_pieces, turned = [piece[::-1] for piece in track_pieces[::-1]], [*turned, track]
        pieces += [(track, piece) for piece in track_pieces]
    return pieces, turned


def _chosen(tracks: list[Track], file: str, names: tuple[str, ...]) -> list[Track]:
    """Return the tracks with these names or numbers, in that order, or all the tracks if `names` is empty."""
    if not tracks:
        raise StudyError(Fault("has no track, route or path of 2 or more points. Single points are not joined.", file))
    chosen = []
    for name in names:
        found = [track for track in tracks if track.name == name]
        found = found or [track for number, track in enumerate(tracks, 1) if str(number) == name]
        if len(found) != 1:
            numbered = listed((_label(tracks, track) for track in tracks), most=12)
            near = suggestion(name, [track.name for track in tracks if track.name])
            advice = near if near.startswith("Did") and not found else f"Give a name or a number from: {numbered}."
            raise StudyError(Fault(f"has {len(found) or 'no'} lines named {quoted(name)}. {advice}", file))
        chosen += found
    return chosen or tracks


def _label(tracks: list[Track], track: Track) -> str:
    """Return a track's number and name, for a message."""
    number = next(number for number, other in enumerate(tracks, 1) if other is track)
    return say("line {number}", number=number) + (f" ({quoted(track.name)})" if track.name else "")
