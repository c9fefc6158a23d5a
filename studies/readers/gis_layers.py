"""Read the lines of a shapefile or a GeoPackage, through GDAL.

GDAL is given a private copy under a fixed name, whose format is known from its first bytes. It therefore cannot be led
to a virtual path, an address, or a driver such as VRT that opens other files.
"""

import contextlib
import re
import sqlite3
import tempfile
import warnings
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import term
from studies.readers.archives import Archive
from studies.readers.coordinates import UNKNOWN, WGS84, gis_library, refuse_named_files, system_of
from studies.readers.limits import MAX_POINTS, refuse_over
from studies.readers.map_files import height_in, name_in
from studies.readers.text import read_bytes
from studies.readers.tracks import MapFile, Track, lines_or_points, track_of

SHAPEFILE, GEOPACKAGE = b"\x00\x00\x27\x0a", b"SQLite format 3\x00"
_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_MOST_LAYERS = 200
_Layer = tuple[list[Track], str | None]  # its lines, and the definition of its coordinate system


def read_shapefile(content: bytes, file: str, companion: Callable[[str], Path | None]) -> MapFile:
    """Return the lines of a .shp file. `companion` finds its other parts by their suffix."""
    parts = {suffix: read_bytes(path) for suffix in _PARTS if (path := companion(suffix))}
    return _merged([_shapefile({".shp": content} | parts, "", file)], file)


def read_zipped_shapefiles(archive: Archive, file: str) -> MapFile:
    """Return the lines of all the shapefiles in a zip archive."""
    layers, names = [], {name.lower(): name for name in archive.names}
    refuse_over(len(archive.ending(".shp")), _MOST_LAYERS, "layers", file)
    for name in archive.ending(".shp"):
        own = {suffix: names.get(name[:-4].lower() + suffix) for suffix in (".shp", *_PARTS)}
        parts = {suffix: archive.read(part) for suffix, part in own.items() if part}
        layers.append(_shapefile(parts, PurePosixPath(name).stem, file))
    return _merged(layers, file)


def read_geopackage(content: bytes, file: str) -> MapFile:
    """Return the lines of all the layers of a GeoPackage."""
    gis_library("pyogrio", file, "a GeoPackage")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        (path := Path(folder) / "route.gpkg").write_bytes(content)
        names = _plain_layers(path, file)
        refuse_over(len(names), _MOST_LAYERS, "layers", file)
        return _merged([_layer(path, name, name, file) for name in names], file)


def _shapefile(parts: Mapping[str, bytes], name: str, file: str) -> _Layer:
    """Read one shapefile from the content of its parts, by suffix."""
    gis_library("pyogrio", file, "a shapefile")
    if not parts[".shp"].startswith(SHAPEFILE):
        raise StudyError(Fault("has a .shp file that is not a shapefile. Export it again.", file))
    if ".shx" not in parts:
        remedy = "Keep the .shp, .shx, .dbf and .prj files together, or put them in one zip archive."
        raise StudyError(Fault(f"is a shapefile, and its .shx part is missing. {remedy}", file))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        for suffix in parts.keys() - {".prj"}:
            (Path(folder) / f"route{suffix}").write_bytes(parts[suffix])
        tracks, _ = _layer(Path(folder) / "route.shp", None, name, file)
    return tracks, parts.get(".prj", b"").decode("utf-8-sig", "replace").strip().replace("\0", "") or None


def _plain_layers(path: Path, file: str) -> list[str]:
    """Return the layers of a GeoPackage that are stored tables.

    Views and virtual tables run code when they are read, and GDAL gives that code functions that open other files.
    """
    try:
        with contextlib.closing(sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)) as database:
            made = {
                str(name).lower(): str(sql)
                for name, sql in database.execute("SELECT name, sql FROM sqlite_master WHERE type IN ('table', 'view')")
            }
            active = {
                name
                for name, sql in made.items()
                if not re.match(r"CREATE TABLE\s", sql) or re.search(r"(?i)\bAS\s*(/\*|--|\()", sql)
            }
            odd = [
                name
                for name in active
                if name.startswith("gpkg")
                or (
                    not made[name].startswith("CREATE VIEW")
                    and not re.fullmatch(r'CREATE VIRTUAL TABLE ("[^"]*"|\w+) USING rtree ?\([\w, ]*\)', made[name])
                )
            ]
            if odd:
                message = f"has a table, {quoted(min(odd))}, that is computed and could refer to other files."
                raise StudyError(Fault(f"{message} Export the route's layer to a new GeoPackage.", file))
            for row in database.execute("SELECT * FROM gpkg_spatial_ref_sys"):
                refuse_named_files(" ".join(map(str, row)), file)
            layers = [str(name) for (name,) in database.execute("SELECT table_name FROM gpkg_geometry_columns")]
    except (sqlite3.Error, UnicodeError):
        raise StudyError(Fault("is a database that cannot be opened as a GeoPackage. Export it again.", file)) from None
    if views := [name for name in layers if name.lower() in active]:
        message = f"has a layer, {quoted(views[0])}, that is a view and could refer to other files."
        raise StudyError(Fault(f"{message} Export the route's layer to a new GeoPackage.", file))
    return layers


def _layer(path: Path, layer: str | None, name: str, file: str) -> _Layer:
    """Read the lines of one layer, or a line through its points. A line with no name takes the layer's."""
    pyogrio, shapely = (gis_library(library, file, "a GIS file") for library in ("pyogrio.raw", "shapely"))
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about measures (M), which are not read
            about, _, binary, fields = pyogrio.read(path, layer=layer, max_features=MAX_POINTS + 1)
            shapes = shapely.from_wkb(binary, on_invalid="ignore")
    except Exception as error:  # GDAL's errors have no common class
        raise StudyError(Fault("is a GIS file that cannot be opened. Export it again.", file)) from error
    kinds = shapely.get_type_id(shapes)
    is_line, is_point = np.isin(kinds, (1, 5)), np.isin(kinds, (0, 4))
    refuse_over(int(shapely.get_num_coordinates(shapes[is_line | is_point]).sum()), MAX_POINTS, "points", file)

    def attributes(index: int) -> dict[str, Any]:
        """Return one feature's attributes by name."""
        return {str(key): values[index] for key, values in zip(about["fields"], fields, strict=True)}

    lines = []
    for index in np.flatnonzero(is_line).tolist():
        pieces = (shapely.get_coordinates(part, include_z=True) for part in shapely.get_parts(shapes[index]))
        lines.append(track_of(name_in(attributes(index)) or name, pieces))
    points, owners = shapely.get_coordinates(shapes[is_point], include_z=True, return_index=True)
    if not np.nan_to_num(points[:, 2]).any():
        with contextlib.suppress(ValueError, TypeError):
            points[:, 2] = np.array([height_in(attributes(n)) for n in np.flatnonzero(is_point)[owners]], dtype=float)
    return [replace(track, name=track.name or name) for track in lines_or_points(lines, points)], about["crs"]


def _merged(layers: list[_Layer], file: str) -> MapFile:
    """Return the lines of several layers as one file. Points are used only if no layer has a line."""
    layers = [layer for layer in layers if layer[0]]
    layers = [layer for layer in layers if not layer[0][0].from_points] or layers
    systems = {system_of(definition, file) for _, definition in layers}
    if len({(system.name, system.unit) for system in systems}) > 1:
        raise StudyError(Fault("has lines in several coordinate systems. Export the route's layer alone.", file))
    tracks, system = [track for own, _ in layers for track in own], next(iter(systems), UNKNOWN)
    if tracks and not system.name:
        places = np.concatenate([piece[:, :2] for track in tracks for piece in track.pieces])
        if (np.abs(places) <= (180, 90)).all() and np.ptp(places, axis=0).max() < 3:
            system = replace(WGS84, name=term("WGS 84 (assumed)"))
    return MapFile(tracks, system)
