"""Name the formats that users may bring and that are not read, and say what to export instead."""

import re
from pathlib import Path

from studies.errors import Fault, StudyError

_AS_TEXT = "Save it as plain text or CSV, in UTF-8."
_AS_CAD = "Export the route as DXF or LandXML."
_AS_GIS = "Export the route as a GeoPackage, a shapefile or GeoJSON."
_AS_TERRAIN = "Name it in route.profile.terrain, and name the route's own file in route.profile.file."
_UNPACK = "Unpack it, and name the file inside."
_BY_START = {
    rb"AC10\d\d": ("an AutoCAD drawing (DWG)", _AS_CAD),
    rb"II[*+]\x00|MM\x00[*+]|(?i:ncols)\s": ("a raster, which has heights but no route", _AS_TERRAIN),
    rb"LASF": ("a point cloud (LAS or LAZ)", "Export a GeoTIFF of the ground, and name it in route.profile.terrain."),
    rb"ISO-10303-21": ("an IFC or STEP model", _AS_CAD),
    rb"fgb\x03": ("a FlatGeobuf file", _AS_GIS),
    rb"PAR1[\x00-\x1f]": ("a Parquet file", "Export it as CSV or as a GeoPackage."),
    rb"(?i:!table\s|version +\d{3}\s+charset)": ("a MapInfo file", _AS_GIS),
    rb"....Standard (Jet|ACE) DB": ("an Access database", "Export the table as CSV, or the route as a shapefile."),
    rb"[\x0c\x0e].{7}\.FIT": ("a Garmin FIT file", "Export it as GPX."),
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a": ("a picture", "Type its numbers into a CSV file or a workbook."),
    rb"%PDF": ("a PDF", _AS_TEXT),
    rb"\{\\rtf": ("a rich-text document", _AS_TEXT),
    rb"\x1f\x8b": ("a gzip archive", _UNPACK),
    rb"7z\xbc\xaf|Rar!\x1a": ("a 7-Zip or RAR archive", _UNPACK),
}
# These share their first bytes with formats that are read, so only the file's name shows what they are.
_BY_SUFFIX = {
    ".dgn": ("a MicroStation drawing (DGN)", _AS_CAD),
    ".rvt": ("a Revit model", _AS_CAD),
    ".gdb .gdbtable": ("an Esri file geodatabase", _AS_GIS),
    ".qgz .aprx .mxd .lyr": ("a GIS project, which only refers to its data", _AS_GIS),
    ".shx .dbf": ("one part of a shapefile", "Name the .shp file, or a zip archive of all the parts."),
    ".hgt": ("a raster, which has heights but no route", _AS_TERRAIN),
    ".xlsb .numbers": ("a kind of workbook that is not read", "Save it as .xlsx or CSV."),
    ".doc .docx .odt": ("a word-processor document", "Copy its table into a workbook."),
}
_CONTAINERS = {
    b"PK\x03\x04": ("a zip archive or an office document, not text", _AS_TEXT),
    b"\xd0\xcf\x11\xe0": ("an old-style Office file, not text", _AS_TEXT),
}


def other_format(content: bytes, file: str) -> Fault | None:
    """Return the error that names a file's format, if it is a known one that is not read, or else None."""
    start, suffix = content[:200], Path(file).suffix.lower()
    known = [kind for pattern, kind in _BY_START.items() if re.match(pattern, start, re.DOTALL)]
    known += [kind for suffixes, kind in _BY_SUFFIX.items() if suffix in suffixes.split() and _is_binary(start)]
    return Fault("is {}. {}".format(*known[0]), file) if known else None


def refuse_known_binary(content: bytes, file: str) -> None:
    """Raise StudyError if a file that should be text is in a known format of another kind."""
    if fault := other_format(content, file):
        raise StudyError(fault)
    for start, (kind, remedy) in _CONTAINERS.items():
        if content.startswith(start):
            raise StudyError(Fault(f"is {kind}. {remedy}", file))


def _is_binary(start: bytes) -> bool:
    """Return whether the start of a file has control characters, or is empty as a folder is."""
    return not start or bool(re.search(rb"[\x00-\x08]", start))
