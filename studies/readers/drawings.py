"""Read the polylines of a DXF drawing. Each takes the name of its layer."""

import logging
import re
import tempfile
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, StudyError
from studies.language.phrases import say
from studies.readers.coordinates import UNKNOWN, grid_distances
from studies.readers.lengths import FOOT, SURVEY_FOOT, length_unit
from studies.readers.limits import MAX_POINTS, refuse_over
from studies.readers.profile import ProfileOptions
from studies.readers.tracks import MapFile, lines_or_points, track_of

MAX_ENTITIES = 250_000  # each vertex of a 3D polyline is one, and takes about 2 kB
_MAX_LINES = 8_000_000
_BINARY = b"AutoCAD Binary DXF"
_UNITS = {1: 0.0254, 2: FOOT, 4: 0.001, 5: 0.01, 6: 1.0, 7: 1000.0, 10: 0.9144, 21: SURVEY_FOOT}  # by $INSUNITS
_SHORTEST = 100.0  # m; a shorter route in a drawing that says inches or millimetres was probably not drawn in them
_CHORDS = 16  # in each curve between two vertices


def is_drawing(content: bytes) -> bool:
    """Return whether a file's content is DXF."""
    opening = rb"(\xef\xbb\xbf)?( *999\r?\n.*\n)* *0\r?\nSECTION\r?\n"
    return content.startswith(_BINARY) or bool(re.match(opening, content[:5000]))


def read_drawing(content: bytes, file: str, options: ProfileOptions) -> MapFile:
    """Return the polylines, lines, arcs and splines of a drawing's model space, or else a line through its points."""
    if content.startswith(_BINARY):
        refuse_over(content.count(b"VERTEX\0"), MAX_ENTITIES, "vertices", file)
    else:
        refuse_over(
            content.count(b"\n  0\n") + content.count(b"\n  0\r") + content.count(b"\n0\nV"),
            MAX_ENTITIES,
            "entities and vertices",
            file,
        )
        refuse_over(content.count(b"\n"), _MAX_LINES, "lines of text", file)
    refuse_over(content.count(b"\n 10\n") + content.count(b"\n 10\r"), MAX_POINTS + 1000, "points", file)
    try:
        drawing = _opened(content)
        entities = drawing.modelspace().query("POLYLINE LWPOLYLINE LINE ARC SPLINE")
        lines = [track_of(one.dxf.layer, [_vertices(one)]) for one in entities]
        points = [tuple(one.dxf.location) for one in drawing.modelspace().query("POINT")]
        stated = _UNITS.get(drawing.header.get("$INSUNITS", 0))
    except Exception as error:  # a damaged drawing fails anywhere in ezdxf, in many ways
        raise StudyError(Fault("is a DXF drawing that cannot be opened. Export it again.", file)) from error
    tracks, warnings = lines_or_points(lines, points), []
    if not (options.tracks or options.terrain or options.long_section):
        sloping = [track for track in tracks if np.ptp(track.pieces[0][:, 2]) > 0]
        layers = {track.name for track in sloping}
        if 0 < len(layers) < len({track.name for track in tracks}):  # frames, text boxes and contours are level
            tracks = [track for track in tracks if track.name in layers]
            warnings.append(say("In {file}, layers that have only level lines were left out.", file=Path(file).name))
    unit = options.chainage_unit or stated
    if tracks and stated and stated < FOOT and not options.chainage_unit:
        name = length_unit(stated).name
        if not sum(grid_distances(track.pieces[0][:, :2])[-1] for track in tracks) * stated > _SHORTEST:
            message = f"says that it is drawn in {name}, but its lines would then be under {_SHORTEST:g} m long."
            raise StudyError(Fault(f"{message} Set route.profile.chainage_unit to the unit that it is drawn in.", file))
        warning = say(
            "{file} says that it is drawn in {unit}, which may only be its template's setting. Check the length, or "
            "set route.profile.chainage_unit.",
            file=Path(file).name,
            unit=length_unit(stated).in_words,
        )
        warnings.append(warning)
    if not unit:
        warnings.append(
            say(
                "{file} states no unit, so it was read in metres. Set route.profile.chainage_unit if that is wrong.",
                file=Path(file).name,
            )
        )
    return MapFile(tracks, UNKNOWN, unit, unit, warnings)


def _opened(content: bytes) -> Any:
    """Parse a drawing. External references are not followed."""
    import ezdxf

    logging.getLogger("ezdxf").setLevel(logging.CRITICAL)
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder) / "route.dxf").write_bytes(content.removeprefix(b"\xef\xbb\xbf"))
        return ezdxf.readfile(path)


def _vertices(entity: Any) -> Array:
    """Return an entity's points as [point, (x, y, z)], with curves as chords. A mesh or a closed outline has none."""
    from ezdxf import path

    is_mesh = entity.dxftype() == "POLYLINE" and not (entity.is_2d_polyline or entity.is_3d_polyline)
    if is_mesh or getattr(entity, "is_closed", False):
        return np.empty((0, 3))
    outline = path.make_path(entity)
    points = outline.flattening(np.inf, _CHORDS) if outline.has_curves else outline.control_vertices()
    return np.fromiter(chain.from_iterable(point.xyz for point in points), dtype=float).reshape(-1, 3)
