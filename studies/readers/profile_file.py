"""Read a ground profile from a file of any supported kind. The content shows the kind, not the file's name."""

import re
from pathlib import Path

from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import listed
from studies.readers import gis_layers, map_files
from studies.readers.archives import Archive, is_archive
from studies.readers.drawings import is_drawing, read_drawing
from studies.readers.landxml import profile_of_landxml
from studies.readers.other_formats import other_format
from studies.readers.profile import Profile, ProfileOptions
from studies.readers.profile_table import profile_of_table
from studies.readers.profile_track import profile_of_tracks
from studies.readers.tables import Table, table_of
from studies.readers.text import decode, read_bytes
from studies.readers.tracks import MapFile
from studies.readers.workbook import is_workbook
from studies.readers.xml_files import parse_xml, tag_of

_OPENS_AS_MARKUP = re.compile(rb"[\s\x00\xef\xbb\xbf\xff\xfe]*(<\x00*[?!A-Za-z]|\{(?!\\rtf))")
_OTHER_XML = {
    "OGRVRTDataSource": "a virtual layer (VRT), which only refers to other files. Export the layer as a GeoPackage",
    "VRTDataset": "a virtual raster (VRT), which only refers to other files. Export it as a GeoTIFF",
    "TrainingCenterDatabase": "a Garmin TCX file. Export it as GPX",
    "FeatureCollection": "GML. Export it as a GeoPackage or as GeoJSON",
    "osm": "OpenStreetMap XML. Export the route as GPX or GeoJSON",
    "Workbook": "an Excel 2003 XML workbook. Save it as .xlsx",
}


def read_profile(path: Path, options: ProfileOptions) -> Profile:
    """Read a checked profile from a table, a map file or a drawing."""
    found = read_route_or_table(path, options)
    return profile_of_table(found, options) if isinstance(found, Table) else found


def read_route_or_table(path: Path, options: ProfileOptions) -> Profile | Table:
    """Return the profile of a map file or a drawing, or else the file as a table, which may be of any kind."""
    if path.is_dir() and (fault := other_format(b"", str(path))):
        raise StudyError(fault)
    content, file = read_bytes(path), str(path)
    try:
        if is_workbook(content) or (found := _read_map(content, file, options)) is None:
            return table_of(content, path, options.sheet)
        return profile_of_tracks(found, file, options) if isinstance(found, MapFile) else found
    except StudyError:
        raise
    except ValueError as error:  # the readers of markup raise it for what they cannot parse
        raise StudyError(Fault(str(error), file)) from None


def _read_map(content: bytes, file: str, options: ProfileOptions) -> MapFile | Profile | None:
    """Return the lines of a map file or a drawing, the profile of a LandXML file, or None for any other file."""
    if is_archive(content):
        return _read_archive(Archive(content, file), content, file)
    if content.startswith(gis_layers.SHAPEFILE) and not file.lower().endswith(".shx"):
        return gis_layers.read_shapefile(content, file, options.companion)
    if content.startswith(gis_layers.GEOPACKAGE):
        return gis_layers.read_geopackage(content, file)
    if is_drawing(content):
        return read_drawing(content, file, options)
    if not _OPENS_AS_MARKUP.match(content):
        return None
    text = decode(content, file)[0]
    if text.lstrip()[:1] == "{":
        return map_files.read_geojson(text, file)
    root = parse_xml(text, file)
    if tag_of(root) == "LandXML":
        return profile_of_landxml(root, file, options)
    if tag_of(root) in ("gpx", "kml"):
        return map_files.read_gpx(root) if tag_of(root) == "gpx" else map_files.read_kml([root], file)
    other = "XML or HTML, but neither GPX nor KML nor LandXML. Save its points as CSV"
    raise ValueError(f"is {_OTHER_XML.get(tag_of(root), other)}.")


def _read_archive(archive: Archive, content: bytes, file: str) -> MapFile:
    """Return the lines of a KMZ file, or of a zip archive of shapefiles or of a GeoPackage."""
    if archive.ending(".shp"):
        return gis_layers.read_zipped_shapefiles(archive, file)
    if archive.ending(".kml"):
        return map_files.read_kmz(archive, file)
    if len(archive.ending(".gpkg")) == 1:
        return gis_layers.read_geopackage(archive.read(archive.ending(".gpkg")[0]), file)
    inside = listed(map(quoted, archive.names), most=4) or "nothing"
    message = f"is a zip archive of {inside}, with no shapefile or KML. Unpack it, and name the route's own file."
    raise StudyError(
        other_format(content, file)
        or other_format(b"", "".join(archive.ending(".gdbtable")[:1]))
        or Fault(message, file)
    )
