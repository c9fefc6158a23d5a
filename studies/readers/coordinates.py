"""Coordinate systems: their units, distances in them, and conversion to longitude and latitude."""

import importlib
import math
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, StudyError, quoted

INSTALL_GIS = 'Install the GIS extra: pip install "pipeworth[gis]"'
_METRES_PER_DEGREE = 111_320.0  # roughly, along a meridian
_NAMES_A_FILE = re.compile(r"grids *=(?!@null\b)|\+?\b(init|file|model) *=|PARAMETERFILE|PROJ4_GRIDS|GEOIDMODEL", re.I)


@dataclass(frozen=True)
class CoordinateSystem:
    """What is known of the system that a file's coordinates are in."""

    name: str = ""  # empty if the file does not say
    definition: str | None = None  # an EPSG code or WKT
    in_degrees: bool = False
    unit: float | None = None  # metres per unit of easting and northing
    height_unit: float | None = None  # metres per unit of height, if the system has a vertical axis


UNKNOWN = CoordinateSystem()
WGS84 = CoordinateSystem("WGS 84", "EPSG:4326", in_degrees=True)


def gis_library(name: str, file: str, what: str) -> Any:
    """Import a library of the GIS extra. If it is missing, raise StudyError with the command that installs it."""
    try:
        return importlib.import_module(name)
    except ImportError:
        raise StudyError(Fault(f"is {what}, which needs {name.partition('.')[0]}. {INSTALL_GIS}", file)) from None


def refuse_named_files(definition: str, file: str) -> None:
    """Raise StudyError if a coordinate system refers to another file, which PROJ would open or download."""
    if _NAMES_A_FILE.search(definition):
        message = "has a coordinate system that refers to another file, which is not opened. Export it again"
        raise StudyError(Fault(f"{message} in a system that has an EPSG code.", file))


def system_of(definition: str | None, file: str) -> CoordinateSystem:
    """Return the coordinate system of an EPSG code, such as "EPSG:32718", or of a definition in WKT."""
    if not definition:
        return UNKNOWN
    if definition == WGS84.definition:
        return WGS84
    refuse_named_files(definition, file)
    try:
        pyproj = gis_library("pyproj", file, f"in the coordinate system {quoted(definition)}")
    except StudyError:  # the commonest systems are known without it
        if re.fullmatch(r"EPSG:(4(1[2-9]|[26]\d|7[0-6])\d|4979)", definition):
            return CoordinateSystem(definition, WGS84.definition, in_degrees=True)
        if re.fullmatch(r"EPSG:32[67]([0-5]\d|60)", definition):
            return CoordinateSystem(definition, unit=1.0)
        raise
    try:
        crs = pyproj.CRS(definition) if definition.startswith("EPSG:") else pyproj.CRS.from_wkt(definition)
        axes = crs.axis_info
    except (pyproj.exceptions.CRSError, ValueError):
        axes = []
    if len(axes) < 2 or crs.is_geocentric:
        remedy = "Give the EPSG code of a map projection in route.profile.crs."
        raise StudyError(Fault(f"has a coordinate system that is not known, {quoted(definition)}. {remedy}", file))
    if crs.name.startswith("Undefined"):  # as a GeoPackage says it
        return UNKNOWN
    unit = None if crs.is_geographic else axes[0].unit_conversion_factor
    height = next((axis.unit_conversion_factor for axis in axes if axis.direction == "up"), None)
    on_earth = definition if crs.geodetic_crs else None
    return CoordinateSystem(quoted(crs.name)[1:-1], on_earth, crs.is_geographic, unit, height)


def converted(places: Array, source: CoordinateSystem, target: CoordinateSystem, file: str) -> Array:
    """Convert [point, (x, y)] from one known system to another. A point that cannot be converted gives infinity."""
    if source.definition == target.definition:
        return places
    pyproj = gis_library("pyproj", file, f"in the coordinate system {quoted(source.name)}")
    try:
        flat = (pyproj.CRS(one.definition).to_2d() for one in (source, target))
        return np.column_stack(pyproj.Transformer.from_crs(*flat, always_xy=True).transform(*places.T))
    except pyproj.exceptions.ProjError:
        return np.full_like(places, np.inf)


def geodesic_distances(degrees: Array) -> Array:
    """Return the cumulative distance in m through [point, (longitude, latitude)], on the WGS 84 ellipsoid."""
    from geographiclib.geodesic import Geodesic

    pairs = pairwise(degrees[:, ::-1].tolist())
    return np.cumsum([0.0, *(Geodesic.WGS84.Inverse(*one, *other, Geodesic.DISTANCE)["s12"] for one, other in pairs)])


def grid_distances(places: Array) -> Array:
    """Return the cumulative distance through [point, (x, y)] on a flat grid, in the grid's unit."""
    return np.append(0, np.cumsum(np.hypot(*np.diff(places, axis=0).T)))


def flattened(degrees: Array, origin: Array) -> Array:
    """Return [point, (longitude, latitude)] as metres east and north of an origin. It is rough, but quick."""
    east = (degrees[:, 0] - origin[0] + 180) % 360 - 180
    offsets = np.column_stack([east * math.cos(math.radians(origin[1])), degrees[:, 1] - origin[1]])
    return np.asarray(offsets * _METRES_PER_DEGREE)


def off_the_globe(degrees: Array) -> tuple[int, str] | None:
    """Return the index of the first point that cannot be in degrees, with an error message, or else None."""
    for index in np.flatnonzero(~(np.abs(degrees) <= (360, 90)).all(axis=1))[:1].tolist():
        longitude, latitude = degrees[index]
        remedy = "If they are eastings and northings, give their EPSG code in route.profile.crs."
        return index, f"latitude {latitude:g} and longitude {longitude:g} are not degrees. {remedy}"
    return None
