"""Make a ground profile from the lines of a map file or a drawing."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, StudyError
from studies.language.numerals import figure
from studies.language.phrases import joined, say
from studies.readers import coordinates
from studies.readers.columns import Unit
from studies.readers.lengths import ASSUMED_METRES, length_unit
from studies.readers.limits import MAX_POINTS, refuse_over
from studies.readers.profile import Profile, ProfileOptions
from studies.readers.survey import Survey, Vertices, doubling_back, measured_plan, profile_of
from studies.readers.tracks import MapFile, Track, TrackJoiner

_NO_HEIGHTS = "Name an elevation raster in route.profile.terrain, or add elevations from a survey."
_BESIDE_THE_SEA = 5.0  # m; a zero beside higher ground than this, in a clamped line, is a missing height


def profile_of_tracks(drawn: MapFile, file: str, options: ProfileOptions) -> Profile:
    """Join the chosen lines end to start, settle their units and heights, and return the checked profile."""

    def fault(index: int | None, message: str) -> Fault:
        """Return an error at a point, or for the whole file."""
        return Fault(message if index is None else f"point {index + 1}: {message}", file)

    if not drawn.tracks:
        raise StudyError(fault(None, "has no track, route, path or polyline of 2 or more points. Export the route."))
    every = np.concatenate([piece for track in drawn.tracks for piece in track.pieces])
    refuse_over(len(every), MAX_POINTS, "points", file)
    drawn = replace(drawn, system=coordinates.system_of(options.crs, file)) if options.crs else drawn
    if drawn.system.in_degrees and (wrong := coordinates.off_the_globe(every[:, :2])):
        raise StudyError(fault(*wrong))
    if not (np.abs(every[:, :2]) < 1e11).all() or (np.abs(every[:, 2]) > 1e11).any():
        raise StudyError(fault(None, "has coordinates that are not on the Earth. Export it again."))
    across = options.chainage_unit or drawn.system.unit or drawn.unit
    unit = length_unit(across) if across else ASSUMED_METRES
    joiner = TrackJoiner(drawn, unit.factor, file, options.max_gap)
    points, chosen, lines = joiner.join(options.tracks)
    survey = Survey(file, "", fault, None, warnings=[*drawn.warnings, *joiner.warnings])
    if options.long_section:
        return profile_of(_long_section(survey, points, lines, unit, options), options)
    survey.vertices = Vertices(points[:, :2], drawn.system, unit.factor)
    if chosen[0].from_points:
        lines = say("its separate points")
        if any(doubling_back(survey.vertices, file)):
            raise StudyError(fault(None, "has separate points that are not in order along a route. Export a line."))
        survey.warnings.append(say("{file} has no line, so its points were joined in order.", file=Path(file).name))
    place = drawn.system.name if drawn.system.in_degrees else joined((drawn.system.name, unit.in_words), ", ")
    survey.source = say("{lines}, with coordinates in {system}", lines=lines, system=place)
    if options.terrain:
        has_heights = all(track.heights == "absolute" for track in chosen) and np.nan_to_num(points[:, 2]).any()
        survey.elevation = points[:, 2] if has_heights else None
        return profile_of(survey, options)
    survey.elevation = _checked_heights(survey, points[:, 2], chosen)
    height_unit = _height_unit(drawn, unit, options, survey)
    survey.elevation *= height_unit.factor
    survey.source += say(" and heights in {unit}", unit=height_unit.in_words)
    return profile_of(survey, options)


def _long_section(survey: Survey, points: Array, lines: str, unit: Unit, options: ProfileOptions) -> Survey:
    """Return the survey of a drawing that has chainage across and elevation up."""
    up = length_unit(options.elevation_unit) if options.elevation_unit else unit
    points = points[::-1] if points[0, 0] > points[-1, 0] else points
    facts = {"lines": lines, "across": unit.in_words, "up": up.in_words}
    source = say("{lines} as a long section, with chainage in {across} and elevation in {up}", **facts)
    warning = say("A long section is read at true scale. Check that the drawing has no vertical exaggeration or datum.")
    distance, elevation = points[:, 0] * unit.factor, points[:, 1] * up.factor
    horizontal, warnings = options.plan is not False, [*survey.warnings, warning]
    return replace(
        survey, source=source, distance=distance, elevation=elevation, horizontal=horizontal, warnings=warnings
    )


def _height_unit(drawn: MapFile, across: Unit, options: ProfileOptions, survey: Survey) -> Unit:
    """Return the unit of the heights. Raise StudyError if the grid is in feet and nothing says that they are too."""
    if metres := options.elevation_unit or drawn.system.height_unit or drawn.height_unit:
        return length_unit(metres)
    if across.factor != 1 and not drawn.system.in_degrees:
        message = f"has coordinates in {across.name}, and no unit for its heights."
        raise StudyError(survey.fault(None, f"{message} Set route.profile.elevation_unit, for example to ft or m."))
    return ASSUMED_METRES


def _checked_heights(survey: Survey, heights: Array, chosen: list[Track]) -> Array:
    """Return the heights with any that are missing interpolated. Raise StudyError if they are not elevations."""
    assert survey.vertices
    known, name = ~np.isnan(heights), Path(survey.file).name
    clamped = any(track.heights == "clamped" for track in chosen)
    added = (heights[1:] * heights[:-1] == 0) & (np.abs(np.diff(heights)) > _BESIDE_THE_SEA)
    problem = ""
    if any(track.heights == "above ground" for track in chosen):
        problem = "it gives heights above the ground, and not elevations"
    elif known.sum() < max(2, len(heights) / 2):
        problem = f"{(~known).sum():,} of its {len(known):,} points have no height"
    elif not heights[known].any():
        problem = "every height is zero, as in a line drawn on a map"
    elif clamped and not np.ptp(heights[known]):
        problem = f"it is clamped to the ground, so its height of {heights[known][0]:g} means nothing"
    elif clamped and added.any():
        problem = "it is clamped to the ground, and some heights are zero, as at points that were added on a map"
    if problem or not known.all():
        distance = measured_plan(survey.vertices, survey).chainage
    if problem:
        drawing = " For a long section, set route.profile.long_section." if name.lower().endswith(".dxf") else ""
        message = f"is {figure(distance[-1])} m long on the map, but {problem}. {_NO_HEIGHTS}{drawing}"
        raise StudyError(survey.fault(None, message))
    if clamped:
        warning = say(
            "The line in {file} is clamped to the ground, so a map ignores its heights and they may be out of date. "
            "Check them, or set route.profile.terrain.",
            file=name,
        )
        survey.warnings.append(warning)
    elif not np.ptp(heights[known]):
        survey.warnings.append(
            say("Every height in {file} is the same. Check that the line is really level.", file=name)
        )
    if known.all():
        return heights.copy()
    warning = say(
        "{count:whole} of the points in {file} have no height, the first at a horizontal distance of {at:at}. "
        "Their heights were interpolated.",
        count=int((~known).sum()),
        file=name,
        at=distance[known.argmin()],
    )
    at_an_end = say(" An end point with no height was given its neighbour's, which affects the lift: check it.")
    survey.warnings.append(warning + ("" if known[0] and known[-1] else at_an_end))
    return np.where(known, heights, np.interp(distance, distance[known], heights[known]))
