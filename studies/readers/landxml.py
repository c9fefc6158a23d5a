"""Read a LandXML alignment, with one of its profiles. LandXML gives northing before easting."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, quoted
from studies.language.phrases import in_quotes, joined, listed, say
from studies.readers.coordinates import grid_distances, system_of
from studies.readers.lengths import FOOT, MILE, SURVEY_FOOT, length_unit
from studies.readers.limits import MAX_POINTS, refuse_over
from studies.readers.profile import Profile, ProfileOptions
from studies.readers.profile_track import profile_of_tracks
from studies.readers.survey import Survey, Vertices, profile_of
from studies.readers.tracks import MapFile, chosen_by_name, lines_or_points, track_of
from studies.readers.xml_files import children, descendants, tag_of

_UNITS = {"millimeter": 0.001, "centimeter": 0.01, "meter": 1.0, "kilometer": 1000.0, "inch": 0.0254, "mile": MILE}
_UNITS |= {"foot": FOOT, "feet": FOOT, "USSurveyFoot": SURVEY_FOOT}
_CHORDS = 16  # in each curve; an even number, so that one ends at the middle
_SHARES = np.linspace(0, 1, _CHORDS + 1)
_Named = Mapping[str | None, Element]  # the points that others refer to by name


class _Choice(NamedTuple):
    """An alignment, with one of its profiles or with none."""

    alignment: Element
    profile: Element | None

    @property
    def label(self) -> str:
        """The names of the alignment and the profile, in words."""
        alignment = say("alignment {name}", name=in_quotes(self.alignment.get("name", "")))
        if self.profile is None:
            return alignment
        kind = say("ground profile") if tag_of(self.profile) == "ProfSurf" else say("design profile")
        return say(
            "{kind} {name} of {alignment}", kind=kind, name=in_quotes(self.profile.get("name", "")), alignment=alignment
        )


def profile_of_landxml(root: Element, file: str, options: ProfileOptions) -> Profile:
    """Return the profile of an alignment. If no alignment has one, its lines are read as those of a map file."""
    units = next(descendants(root, "Metric", "Imperial"), Element(""))
    unit = options.chainage_unit or _UNITS.get(units.get("linearUnit", ""))
    if not unit:
        raise ValueError("states no known unit of length. Set route.profile.chainage_unit.")
    up = _UNITS.get(units.get("elevationUnit", ""), unit) if not options.terrain else unit
    up = unit if math.isclose(up, unit, rel_tol=1e-5) else up
    stated = next(descendants(root, "CoordinateSystem"), Element(""))
    code = stated.get("epsgCode", "")
    system = system_of(options.crs or (f"EPSG:{code}" if code.isdigit() else None), file)
    if system.unit and not math.isclose(system.unit, unit, rel_tol=1e-5):
        raise ValueError(f"is in another unit than its system, {quoted(system.name)}. Set route.profile.crs.")
    named = {point.get("name"): point for point in descendants(root, "CgPoint")}
    refuse_over(
        _CHORDS * sum(1 for _ in descendants(root, "Curve", "Spiral", "ParaCurve", "CircCurve")),
        MAX_POINTS,
        "points",
        file,
    )
    choices = [
        _Choice(alignment, profile)
        for alignment in descendants(root, "Alignment")
        for profile in descendants(alignment, "ProfSurf", "ProfAlign")
    ]
    if options.terrain or not choices:
        lines = [
            track_of(one.get("name"), [_plan(one, named)[1]]) for one in descendants(root, "Alignment", "PlanFeature")
        ]
        points = [_place(point, named) for point in named.values()] if not lines else []
        return profile_of_tracks(MapFile(lines_or_points(lines, points), system, unit, up), file, options)
    choice, up = _chosen(choices, options, file), options.elevation_unit or up
    assert choice.profile is not None
    station, elevation = _heights(choice.profile, file).T
    facts = {"profile": choice.label, "unit": length_unit(unit).in_words, "up": length_unit(up).in_words}
    source = say("{profile}, with stations in {unit} and elevations in {up}", **facts)
    survey = Survey(file, source, lambda _, message: Fault(message, file), elevation * up, station * unit)
    survey.horizontal = options.plan is not False
    along, places = _plan(choice.alignment, named)
    if len(along) > 1 and len(station) > 1:
        ends = station[[0, -1]].clip(along[0], along[-1])
        kept = np.union1d(ends, along[(along > ends[0]) & (along < ends[1])])
        xy = np.column_stack([np.interp(kept, along, axis) for axis in places.T[:2]])
        survey.vertices = Vertices(xy, system, unit, kept * unit) if len(kept) > 1 else None
        if (uncovered := (np.ptp(along) - np.ptp(ends)) * unit) > 1:
            short = say(
                "The profile is {length:m} shorter than its alignment. Only its own length was used.", length=uncovered
            )
            survey.warnings.append(short)
    return profile_of(survey, replace(options, terrain=()))


def _chosen(choices: list[_Choice], options: ProfileOptions, file: str) -> _Choice:
    """Return the profile that the study names, by its own name, its alignment's or its number, or the only one."""
    labels = [joined((str(number), choice.label), ": ") for number, choice in enumerate(choices, 1)]
    kept = set(range(len(choices)))
    for name in options.tracks:
        names = [
            name if name in (one.alignment.get("name"), one.profile is not None and one.profile.get("name")) else ""
            for one in choices
        ]
        kept &= set(chosen_by_name(labels, names, [name], file))
    if len(kept) != 1:
        among = listed((labels[n] for n in sorted(kept) or range(len(labels))), most=12)
        raise ValueError(f"has several profiles. Name one in route.profile.track, by name or number, from {among}.")
    return choices[kept.pop()]


def _numbers(text: str | None, least: int = 1) -> list[float]:
    """Parse a list of numbers. Raise ValueError if one is not a number, or if there are fewer than `least`."""
    try:
        values = [float(word) for word in (text or "").split()]
    except ValueError:
        values = [math.nan]
    if len(values) < least or not all(abs(value) < 1e11 for value in values):
        raise ValueError(f"has {quoted((text or '').strip())} where numbers should be. Export it again.")
    return values


def _list_of(holder: Element, file: str) -> Iterator[Array]:
    """Yield the lists of points in an element, each with two or three columns."""
    for points in descendants(holder, "PntList2D", "PntList3D"):
        width, text = int(tag_of(points)[7]), points.text or ""
        refuse_over(text.count(".") // width, MAX_POINTS, "points", file)
        values = _numbers(text, 0)
        if len(values) % width:
            raise ValueError("has a list of points whose last point is incomplete. Export it again.")
        yield np.array(values).reshape(-1, width)


def _heights(profile: Element, file: str) -> Array:
    """Return a profile as [point, (station, elevation)]. A vertical curve is drawn as a parabola between its grades."""
    if tag_of(profile) == "ProfSurf":
        return np.concatenate([np.empty((0, 2)), *(points[:, :2] for points in _list_of(profile, file))])
    parts = [part for part in profile if tag_of(part) in ("PVI", "ParaCurve", "UnsymParaCurve", "CircCurve")]
    corners = np.array([_numbers(part.text, 2)[:2] for part in parts]).reshape(-1, 2)
    if (np.diff(corners[:, 0]) <= 0).any():
        return corners
    points = [corners[:1]]
    for part, before, corner, after in zip(parts[1:], corners, corners[1:], corners[2:], strict=False):
        half = _numbers(part.get("length", "0"))[0] / 2
        into, out = (_numbers(part.get(name, str(half)))[0] for name in ("lengthIn", "lengthOut"))
        if min(into, out) < 1e-3:
            points.append(corner[None])
            continue
        grade_in, grade_out = ((b[1] - a[1]) / (b[0] - a[0]) for a, b in ((before, corner), (corner, after)))
        offset = (grade_out - grade_in) * into * out / (2 * (into + out))  # of the curve from the corner
        x = np.concatenate([into * (_SHARES[::2] - 1), out * _SHARES[2::2]])
        rise = np.where(x < 0, grade_in * x + offset * (1 + x / into) ** 2, grade_out * x + offset * (1 - x / out) ** 2)
        points.append(corner + np.column_stack([x, rise]))
    every = np.concatenate([*points, corners[1:][-1:]])
    advances = np.append(True, every[1:, 0] > np.maximum.accumulate(every[:-1, 0]) + 1e-4)  # curves may touch
    return np.asarray(every[advances[: len(every)]])


def _place(element: Element, named: _Named) -> list[float]:
    """Return a point as easting, northing and height, which is NaN if it has none."""
    text = element.text if (element.text or "").strip() else named.get(element.get("pntRef"), element).text
    north, east, *height = _numbers(text, 2)
    return [east, north, height[0] if height else math.nan]


def _plan(alignment: Element, named: _Named) -> tuple[Array, Array]:
    """Return the station of each vertex of an alignment, and its place as (easting, northing, height)."""
    stations, places = [np.empty(0)], [np.empty((0, 3))]
    start = _numbers(alignment.get("staStart", "0"))[0]
    for part in (part for geometry in children(alignment, "CoordGeom") for part in geometry):
        at = {
            tag_of(one): np.array(_place(one, named)) for one in part if tag_of(one) in ("Start", "End", "Center", "PI")
        }
        if not {"Start", "End"} <= at.keys():
            continue
        points = _shape(part, at)
        along = grid_distances(points[:, :2])
        length = _numbers(part.get("length", str(along[-1])))[0]
        own = slice(int(len(places) > 1 and np.allclose(places[-1][-1, :2], points[0, :2], rtol=0, atol=1e-3)), None)
        stations.append((start + along * length / max(along[-1], 1e-9))[own])
        places.append(points[own])
        start += length
    return np.concatenate(stations), np.concatenate(places)


def _shape(part: Element, at: Mapping[str, Array]) -> Array:
    """Return the vertices of one part of an alignment: a line, an arc, a spiral or an irregular line."""
    start, end, share = at["Start"], at["End"], _SHARES[:, None]
    points = start + share * (end - start)
    if tag_of(part) == "Curve" and "Center" in at:
        first, last = (complex(*(point - at["Center"])[:2]) for point in (start, end))
        turn = (np.angle(last) - np.angle(first)) % math.tau - (math.tau if part.get("rot") == "cw" else 0)
        arc = first * np.exp(1j * turn * _SHARES)
        points[:, :2] = at["Center"][:2] + np.column_stack([arc.real, arc.imag])
    elif (
        tag_of(part) == "Spiral" and "PI" in at
    ):  # a parabola between the same tangents is close, and its length is given
        points[:, :2] = ((1 - share) ** 2 * start + 2 * share * (1 - share) * at["PI"] + share**2 * end)[:, :2]
    else:
        inner = [
            np.pad(one[:, [1, 0, *range(2, one.shape[1])]], ((0, 0), (0, 3 - one.shape[1])), constant_values=np.nan)
            for one in _list_of(part, "")
        ]
        return np.concatenate([start[None], *inner, end[None]])
    return points
