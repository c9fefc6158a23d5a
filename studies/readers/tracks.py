"""Read tracks (lines of latitude, longitude and height) from GPX, KML, KMZ and GeoJSON files."""

import io
import json
import math
import re
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from studies.errors import Fault, StudyError, quoted
from studies.readers.numbers import number
from studies.readers.text import MAX_BYTES, decode

Point = tuple[float, float, float | None]  # latitude, longitude, height

_MAX_DEPTH = 100


@dataclass(frozen=True)
class Track:
    """A named line from a map file, in one or more pieces."""

    name: str
    pieces: tuple[tuple[Point, ...], ...]
    above_ground: bool = False  # whether its heights are measured from the ground, and not from sea level


def tracks_in(content: bytes, file: str) -> list[Track] | None:
    """Return the file's tracks of two or more points, or None if it is in none of these formats."""
    if content.startswith(b"PK\x03\x04"):
        content = _kml_inside(content, file)
        if not content:
            return None
    text = decode(content, file)[0].lstrip()
    try:
        if text.startswith("<"):
            root = _xml(text, file)
            if _tag(root) not in ("gpx", "kml"):
                raise ValueError("is XML or HTML, but neither GPX nor KML. Save its points as CSV.")
            found = list(_gpx(root) if _tag(root) == "gpx" else _kml(root))
        elif text.startswith("{"):
            found = list(_geojson(_json(text, file), "", 0))
        else:
            return None
    except StudyError:
        raise
    except ValueError as error:
        raise StudyError(Fault(str(error), file)) from None
    lines = (Track(" ".join(t.name.split()), tuple(filter(None, t.pieces)), t.above_ground) for t in found)
    return [track for track in lines if sum(map(len, track.pieces)) > 1]


def _kml_inside(content: bytes, file: str) -> bytes:
    """Return the KML document inside a KMZ archive, or empty bytes if there is none."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if not names:
                return b""
            with archive.open("doc.kml" if "doc.kml" in names else names[0]) as inner:
                kml = inner.read(MAX_BYTES + 1)
    except Exception:  # a damaged archive fails in zipfile or in any of its compressors, each in its own way
        raise StudyError(Fault("is a zip archive that cannot be opened. Save it again.", file)) from None
    if len(kml) > MAX_BYTES:
        raise StudyError(Fault(f"is over {MAX_BYTES // 10**6} MB when unzipped. Export only the route.", file))
    return kml


def _xml(text: str, file: str) -> Element:
    """Parse XML, refusing entity definitions, and return its root element."""
    try:
        # The text is decoded already, so its declaration must not name another encoding.
        root: Element = ElementTree.fromstring(re.sub(r"^<\?xml[^>]*\?>", "", text))
    except DefusedXmlException:
        message = "defines XML entities, which are not read. Export it again without them."
        raise StudyError(Fault(message, file)) from None
    except ParseError as error:
        reason = str(error).partition(":")[0]
        raise StudyError(Fault(f"is not valid XML: {reason}. Export it again.", file, error.position[0])) from None
    return root


def _json(text: str, file: str) -> Any:
    """Parse JSON. A syntax error becomes a StudyError with its line number."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        raise StudyError(Fault(f"is not valid JSON: {error.msg}.", file, error.lineno)) from None
    except RecursionError:
        raise ValueError(f"is nested more than {_MAX_DEPTH} levels deep.") from None


def _tag(element: Element) -> str:
    """Return an element's tag without its namespace."""
    return element.tag.rpartition("}")[2]


def _children(element: Element, tag: str) -> list[Element]:
    """Return the direct children that have this tag."""
    return [child for child in element if _tag(child) == tag]


def _text(element: Element, tag: str) -> str:
    """Return the text of the first child that has this tag, or ""."""
    return next(((child.text or "").strip() for child in _children(element, tag)), "")


def _point(latitude: object, longitude: object, height: object = None) -> Point:
    """Parse a point, whose height may be missing. Raise ValueError if a part is not a number."""

    def read(value: object) -> float | None:
        """Parse a number with either decimal mark."""
        text = str(value)
        return number(text, "," if "," in text else ".")

    north, east = read(latitude), read(longitude)
    blank = height is None or str(height).strip().lower() in ("", "nan", "null")
    if north is None or east is None or (not blank and read(height) is None):
        typed = quoted(", ".join(str(part) for part in (latitude, longitude, height)))
        raise ValueError(f"has a point, {typed}, that is not a latitude, a longitude and a height. Fix or delete it.")
    return north, east, None if blank else read(height)


def _gpx(root: Element) -> Iterator[Track]:
    """Yield the tracks and routes of a GPX document."""

    def points(holder: Element, tag: str) -> tuple[Point, ...]:
        """Return the points in the children of `holder` that have this tag."""
        return tuple(_point(p.get("lat"), p.get("lon"), _text(p, "ele")) for p in _children(holder, tag))

    for child in root:
        if _tag(child) == "trk":
            yield Track(_text(child, "name"), tuple(points(piece, "trkpt") for piece in _children(child, "trkseg")))
        elif _tag(child) == "rte":
            yield Track(_text(child, "name"), (points(child, "rtept"),))


def _kml(root: Element) -> Iterator[Track]:
    """Yield a track for each placemark of a KML document."""
    for mark in (element for element in root.iter() if _tag(element) == "Placemark"):
        pieces = []
        for element in mark.iter():
            if _tag(element) == "LineString":
                tuples = [one.split(",") for one in re.sub(r"\s*,\s*", ",", _text(element, "coordinates")).split()]
            elif _tag(element) == "Track":
                tuples = [(one.text or "").split() for one in _children(element, "coord")]
            else:
                continue
            if any(len(one) not in (2, 3) for one in tuples):
                raise ValueError("has coordinates that are not longitude,latitude,height with decimal points.")
            pieces.append(tuple(_point(one[1], one[0], *one[2:]) for one in tuples))
        modes = [element.text or "" for element in mark.iter() if _tag(element) == "altitudeMode"]
        yield Track(_text(mark, "name"), tuple(pieces), any("relativeTo" in mode for mode in modes))


def _geojson(item: Any, name: str, depth: int) -> Iterator[Track]:
    """Yield the lines inside a GeoJSON value. Each takes the name of the nearest feature that contains it."""
    if depth > _MAX_DEPTH:
        raise ValueError(f"is nested more than {_MAX_DEPTH} levels deep.")
    if isinstance(item, list):
        for inner in item:
            yield from _geojson(inner, name, depth + 1)
    if not isinstance(item, dict):
        return
    if isinstance(properties := item.get("properties"), dict):
        name = next((str(value) for key, value in properties.items() if key.lower() == "name" and value), name)
    if item.get("type") in ("LineString", "MultiLineString"):
        lines: Any = [item.get("coordinates")] if item["type"] == "LineString" else item.get("coordinates")
        if not _is_lists(lines, 3) or any(len(one) < 2 for line in lines for one in line):
            raise ValueError("has a line whose coordinates are not [longitude, latitude, height].")
        yield Track(name, tuple(tuple(_point(one[1], one[0], *one[2:3]) for one in line) for line in lines))
    for key in ("features", "geometry", "geometries"):
        yield from _geojson(item.get(key), name, depth + 1)


def _is_lists(value: Any, depth: int) -> bool:
    """Return whether a value is lists nested `depth` deep, with scalars innermost."""
    if not depth:
        return value is None or isinstance(value, int | str) or (isinstance(value, float) and not math.isinf(value))
    return isinstance(value, list) and all(_is_lists(inner, depth - 1) for inner in value)
