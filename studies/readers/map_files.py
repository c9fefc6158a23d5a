"""Read the lines of GPX, KML, KMZ and GeoJSON files."""

import json
import math
import posixpath
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

from studies.errors import Fault, StudyError, quoted
from studies.readers.archives import Archive
from studies.readers.coordinates import WGS84, system_of
from studies.readers.limits import MAX_CELLS, MAX_POINTS, refuse_over
from studies.readers.numbers import number
from studies.readers.profile_columns import PROFILE
from studies.readers.text import decode
from studies.readers.tracks import MapFile, Track, lines_or_points, track_of
from studies.readers.xml_files import children, descendants, parse_xml, tag_of, text_of

Point = tuple[float, float, float | None]  # x or longitude, y or latitude, and height

_MAX_DEPTH = 100
_POSITION = re.compile(r"\[(?=\s*[-\d])")  # the start of a list of numbers


def read_gpx(root: Element) -> MapFile:
    """Return the tracks and routes of a GPX document, or else a line through its waypoints."""

    def points(holder: Element, tag: str) -> list[Point]:
        """Return the points in the children of `holder` that have this tag."""
        return [_point(one.get("lon"), one.get("lat"), text_of(one, "ele")) for one in children(holder, tag)]

    lines = []
    for child in root:
        pieces = [points(piece, "trkpt") for piece in children(child, "trkseg")] + [points(child, "rtept")]
        lines.append(track_of(text_of(child, "name"), pieces))
    return MapFile(lines_or_points(lines, ()) or lines_or_points((), points(root, "wpt")), height_unit=1.0)


def read_kml(roots: list[Element], file: str) -> MapFile:
    """Return the paths of some KML documents, or else a line through their placemarks."""
    marks = [mark for root in roots for mark in descendants(root, "Placemark")]
    texts = (one.text or "" for mark in marks for one in descendants(mark, "coordinates"))
    refuse_over(sum(text.count(",") for text in texts) // 2, MAX_POINTS, "points", file)
    lines = []
    for mark in marks:
        paths = list(descendants(mark, "LineString", "Track"))
        track = track_of(text_of(mark, "name"), map(_kml_points, paths))
        lines.append(_with_mode(track, paths, list(descendants(mark, "MultiTrack"))))
    if found := lines_or_points(lines, ()):
        return MapFile(found, height_unit=1.0)
    if links := [text_of(link, "href") for root in roots[:1] for link in _links(root)]:
        raise ValueError(
            f"only links to {quoted(links[0])}, which is not opened. Save that layer itself as KML or KMZ."
        )
    pins = [pin for mark in marks for pin in descendants(mark, "Point")]
    joined = lines_or_points((), [point for pin in pins for point in _kml_points(pin)])
    return MapFile([_with_mode(track, pins, []) for track in joined], height_unit=1.0)


def read_kmz(archive: Archive, file: str) -> MapFile:
    """Return the paths of a KMZ archive: those of its main document, and of the layers in it that this links to."""
    waiting, roots = ["doc.kml" if "doc.kml" in archive.names else archive.ending(".kml")[0]], {}
    for name in waiting:
        if name in archive.names and name not in roots:
            roots[name] = parse_xml(decode(archive.read(name), file)[0], file)
            links = (unquote(text_of(link, "href")).replace("\\", "/") for link in _links(roots[name]))
            waiting += [posixpath.normpath(posixpath.join(posixpath.dirname(name), link)) for link in links]
    return read_kml(list(roots.values()), file)


def read_geojson(text: str, file: str) -> MapFile:
    """Return the lines of a GeoJSON document, or else a line through its points, in the system that it names."""
    refuse_over(len(_POSITION.findall(text)), MAX_POINTS, "points", file)
    refuse_over(text.count(",") + text.count("["), MAX_CELLS, "values", file)
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        raise StudyError(Fault(f"is not valid JSON: {error.msg}.", file, error.lineno)) from None
    except RecursionError:
        raise ValueError(f"is nested more than {_MAX_DEPTH} levels deep.") from None
    if "spatialReference" in data or data.get("type") == "Topology":
        raise ValueError("is Esri JSON or TopoJSON, which is not read. Export it as GeoJSON or as a shapefile.")
    lines, points = [], []
    for geometry, properties in _geometries(data, {}, 0):
        kind, places = geometry.get("type"), geometry.get("coordinates")
        if kind in ("LineString", "MultiLineString", "Point", "MultiPoint"):
            pieces: Any = {"Point": [[places]], "MultiLineString": places}.get(kind, [places])
            if not _is_lists(pieces, 3) or any(len(one) < 2 for piece in pieces for one in piece):
                raise ValueError("has a line whose coordinates are not [longitude, latitude, height].")
            if kind.endswith("Point"):
                points += [(one[0], one[1], one[2] if one[2:] else height_in(properties)) for one in pieces[0]]
            else:
                lines.append(track_of(name_in(properties), ([_point(*one[:3]) for one in piece] for piece in pieces)))
    tracks = lines_or_points(lines, ()) or lines_or_points((), [_point(*one) for one in points])
    definition = _named_system(data.get("crs"))
    system = system_of(definition, file) if definition else WGS84
    return MapFile(tracks, system, height_unit=1.0 if system.in_degrees else None)


def name_in(attributes: Mapping[str, Any]) -> str:
    """Return the name among a feature's attributes, or ""."""
    names = (value for key, value in attributes.items() if key.lower() in ("name", "nombre", "layer") and value)
    return str(next(names, ""))


def height_in(attributes: Mapping[str, Any]) -> Any:
    """Return the height among a point's attributes, or None unless exactly one of them has the name of one."""
    found = [
        value for key, value in attributes.items() if PROFILE.quantities["elevation"](key) and "ft" not in key.lower()
    ]
    return found[0] if len(found) == 1 else None


def _point(x: object, y: object, height: object = None) -> Point:
    """Parse a point, whose height may be missing. Raise ValueError if a part is not a number."""

    def read(value: object) -> float | None:
        """Parse a number with either decimal mark, or return None."""
        text = str(value)
        return number(text, "," if "," in text else ".")

    east, north = read(x), read(y)
    blank = height is None or str(height).strip().lower() in ("", "nan", "null")
    up = None if blank else read(height)
    if north is None or east is None or (up is None and not blank):
        typed = quoted(", ".join(str(part) for part in (y, x, height)))
        raise ValueError(f"has a point, {typed}, that is not a latitude, a longitude and a height. Fix or delete it.")
    return east, north, up


def _links(root: Element) -> Iterator[Element]:
    """Yield the elements that give the addresses of a KML document's linked layers."""
    return (link for layer in descendants(root, "NetworkLink") for link in descendants(layer, "Link", "Url"))


def _kml_points(geometry: Element) -> list[Point]:
    """Return the points of a KML geometry, with its altitude offset added. An empty gx:coord is a missed reading."""
    tuples = [
        one.split(",") for one in re.sub(r" ?, ?", ",", " ".join(text_of(geometry, "coordinates").split())).split()
    ]
    tuples += filter(None, ((one.text or "").split() for one in children(geometry, "coord")))
    offset = number(text_of(geometry, "altitudeOffset") or "0", ".")
    if offset is None or any(len(one) not in (2, 3) for one in tuples):
        raise ValueError("has coordinates that are not longitude,latitude,height with decimal points.")
    return [(x, y, None if z is None else z + offset) for x, y, z in (_point(*one) for one in tuples)]


def _with_mode(track: Track, geometries: list[Element], holders: list[Element]) -> Track:
    """Return a track with what the altitude modes of its KML geometries say about its heights."""
    inherited = "".join(text_of(holder, "altitudeMode") for holder in holders)
    # A GPS records a gx:Track, so its heights are real unless it says otherwise.
    default = [inherited or ("absolute" if tag_of(one) == "Track" else "clampToGround") for one in geometries]
    modes = "".join(text_of(one, "altitudeMode") or mode for one, mode in zip(geometries, default, strict=True))
    return replace(
        track, heights="above ground" if "relativeTo" in modes else "clamped" if "clampTo" in modes else "absolute"
    )


def _named_system(member: Any) -> str | None:
    """Return the EPSG code that a GeoJSON `crs` member names, or None for WGS 84. A link is never followed."""
    if member is None:
        return None
    text = json.dumps(member)[:2000]
    codes = re.findall(r'EPSG(?::[\d.]*:|:|/\d+/|", "properties": \{"code": "?)(\d{4,6})', text, re.IGNORECASE)
    if not codes and not re.search(r"CRS:?8[34]|WGS ?84", text, re.IGNORECASE):
        raise ValueError("names its coordinate system with no EPSG code. Export it again in WGS 84, or with a code.")
    return f"EPSG:{'+'.join(codes[:2])}" if codes else None


def _geometries(item: Any, properties: dict[str, Any], depth: int) -> Iterator[tuple[dict[str, Any], dict[str, Any]]]:
    """Yield each object inside a GeoJSON value, with the properties of the nearest feature that contains it."""
    if depth > _MAX_DEPTH:
        raise ValueError(f"is nested more than {_MAX_DEPTH} levels deep.")
    if isinstance(item, list):
        for inner in item:
            yield from _geometries(inner, properties, depth + 1)
    elif isinstance(item, dict):
        properties = item["properties"] if isinstance(item.get("properties"), dict) else properties
        yield item, properties
        for key in ("features", "geometry", "geometries"):
            yield from _geometries(item.get(key), properties, depth + 1)


def _is_lists(value: Any, depth: int) -> bool:
    """Return whether a value is lists nested `depth` deep, with scalars innermost."""
    if not depth:
        return value is None or isinstance(value, int | str) or (isinstance(value, float) and not math.isinf(value))
    return isinstance(value, list) and all(_is_lists(inner, depth - 1) for inner in value)
