"""Choose the columns of a survey table, by their headings and by their values."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from studies.errors import quoted
from studies.language.phrases import in_quotes, listed, say
from studies.readers.columns import Column, TableReader
from studies.readers.headers import HeadingScore, TableKind, heading_with
from studies.readers.lengths import UNIT_WORDS, length_units
from studies.readers.tables import words

_ERRORS = "rms error err sigma sd std stdev sdev dev accuracy precision residual quality dop delta diff difference"
_NOT_DISTANCES = f"{_ERRORS} offset desfase baseline base name nombre description code azimuth bearing type"
_NOT_LEVELS = f"""{_ERRORS} cover depth cut fill tapada profundidad corte relleno recubrimiento cobertura antenna antena
instrument instrumento rod target prism prisma pole geoid undulation separation offset change gain loss desnivel
diferencia diameter diametro hydraulic hidraulica hgl piezometric piezometrica piezo energy energia pressure presion
head carga gradient gradiente slope pendiente"""
_SURFACES = "ground terreno terrain surface natural gl ngl ogl nsl eg tn ctn topo dem dtm"
_LEVELS = (
    "elevation elev elv level levels altitude height z rl mrl cota msnm masl elevacion altitud altura invert rasante"
)
_PIPE_LEVELS = frozenset(
    ["pipe", "invert", "rasante", "tubo", "tuberia", "centreline", "centerline", "cl", "il", "clave", "eje"]
)
_OTHER_LEVELS = frozenset(
    ["water", "agua", "static", "estatica", "ellipsoid", "ellipsoidal", "elipsoidal", "flood", "datum"]
)
_HEIGHTS = frozenset(("height", "altura", "h"))
_INTERVALS = frozenset(("interval", "partial", "parcial", "segment", "increment"))
_INTERVALS |= {"incremental", "leg", "step", "tramo", "previous", "prev"}
_CUMULATIVE = frozenset(("cumulative", "acumulada", "total", "chainage", "progresiva", "abscisa", "station"))
_STATIONS = frozenset(("station", "sta", "stn", "estacion", "estaca"))
_FILLERS = {
    *UNIT_WORDS,
    "us",
    "survey",
    *["point", "pt", "coord", "coords", "coordinate", "coordinates", "coordenada", "coordenadas"],
}
_FILLERS |= {"utm", "pos", "position", "grid", "local", "wgs", "84", "wgs84", "in", "en"}
_CODE_HEADINGS = frozenset(("code", "codigo", "description", "descripcion", "desc", "feature", "string"))
_CONTROL_POINT = re.compile(r"(t?bm|base|control|gcp)[\d _-]*$", re.IGNORECASE)
_SMALL_HEIGHT = 10.0  # m; a trench, a pole or a cover is less than this
_NEAR = 15.0  # m; a pipe lies within this of the ground


def _or_alone(score: HeadingScore, alone: str) -> HeadingScore:
    """Return a score that also gives 1 to a short heading, such as "X", that stands alone or with its unit."""
    short = [{word} for word in alone.split()]
    return lambda heading: score(heading) or int(set(words(heading)) - _FILLERS in short)


_CHAINAGE = heading_with(
    "chainage station sta stn ch chg distance dist progresiva prog pk kp distancia abscisa cadenamiento kilometraje "
    "milepost estaca",
    unless=_NOT_DISTANCES,
)
_LENGTH = heading_with("", "length longitud cumulative acumulada acumulado", f"{_NOT_DISTANCES} curve curva")
PROFILE = TableKind(
    {
        "chainage": lambda heading: _CHAINAGE(heading) or int(words(heading) in (("km",), ("dm",), ("dm", "m"))),
        "elevation": _or_alone(heading_with(_LEVELS, _SURFACES, _NOT_LEVELS), "ele alt h il"),
        "easting": _or_alone(heading_with("easting eastings east este", unless=_ERRORS), "x e xcoord"),
        "northing": _or_alone(heading_with("northing northings north norte", unless=_ERRORS), "y n ycoord"),
        "latitude": heading_with("latitude lat latitud", unless=_ERRORS),
        "longitude": heading_with("longitude lon lng long longitud", unless=_ERRORS),
        "length": _or_alone(_LENGTH, "x l s"),  # a weak name for the chainage
    },
    needs=tuple((*place, "elevation") for place in (("chainage",), ("easting", "northing"), ("latitude", "longitude"))),
)
BY_LENGTH = replace(PROFILE, needs=(("length", "elevation"),))
PLAN_ONLY = replace(PROFILE, needs=(("easting", "northing"), ("latitude", "longitude")))


def scale_of(column: Column) -> float:
    """Return the metres in the unit of a column's heading, or 1 if it has none. It serves to compare columns."""
    return next((unit.factor for unit in length_units(column.heading)), 1.0)


def is_counter(column: Column) -> bool:
    """Return whether a column only numbers the points: whole numbers that mostly rise by one, with no unit."""
    steps = np.diff(column.sample)
    plain = all(cell.isdigit() for cell in column.cells[:100]) and not length_units(column.heading)
    return plain and len(steps) > 0 and bool((steps >= 1).all() and np.median(steps) == 1)


def holds_intervals(column: Column) -> bool:
    """Return whether a column gives the distance from the point before. One that rises all the way down does not."""
    is_cumulative = len(column.sample) > 4 and bool((np.diff(column.sample) > 0).all())
    is_length = _LENGTH(column.heading) and not _CHAINAGE(column.heading) and (np.diff(column.sample) < 0).any()
    return bool(column.words & _INTERVALS or is_length) and not column.words & _CUMULATIVE and not is_cumulative


def chainage_column(reader: TableReader, has_coordinates: bool) -> Column | None:
    """Return the column of chainage or of intervals, or None if the coordinates should give the distance."""
    found = reader.candidates("chainage") or ([] if has_coordinates else reader.candidates("length"))
    if reader.is_named("chainage") or reader.is_named("length"):
        return reader.one("chainage", found)
    counters = [one for one in found if is_counter(one) and (one.words & _STATIONS or found[1:] or has_coordinates)]
    if counters and len(found) == 1 and not has_coordinates and found[0].sample[0]:
        remedy = f"Name the chainage in {reader.options.key_for('chainage')}"
        reader.refuse(f"{found[0].label} seems to number the points, and not to give their chainage. {remedy}.")
    found = [one for one in found if one not in counters] or ([] if has_coordinates else found)
    found = [one for one in found if not any(_is_interval_of(one, other) for other in found)] or found
    found = [one for one in found if not holds_intervals(one)] or ([] if has_coordinates else found)
    found = [one for one in found if not (np.diff(one.sample) < 0).any()] or found
    if not found and has_coordinates:
        return None
    for one in (one for one in found[:1] if not PROFILE.quantities["chainage"](one.heading)):
        if one.words & {"length", "longitud"} and one.sample[0] and not one.words & _CUMULATIVE:
            remedy = f"If it is the chainage, name it in {reader.options.key_for('chainage')}. If not, add a chainage."
            reader.refuse(f"{one.label} does not start at zero, so it may be the length of each section. {remedy}")
    return reader.one("chainage", sorted(reader.best("chainage", found), key=scale_of), scale_of)


def elevation_column(reader: TableReader) -> Column:
    """Return the column of elevations, and warn of any other that could be one. Raise StudyError if it is unclear."""
    found = reader.candidates("elevation") or reader.candidates("elevation", numeric=False)[:1]
    if reader.is_named("elevation"):
        return reader.one("elevation", found)
    found = [one for one in found if not _is_small_height(one)] or found
    found = [one for one in found if np.any(one.sample != 0)] or found  # a drawing's Z is often left at zero
    found = [one for one in found if not one.words & _OTHER_LEVELS or one.words & _PIPE_LEVELS] or found
    best = reader.best("elevation", found)
    # A pipe's own level is what the profile means, so it outranks a column that is only headed "Ground".
    rivals = (
        best
        if best and best[0].words & _PIPE_LEVELS
        else [one for one in found if one in best or one.words & set(_SURFACES.split())]
    )
    return reader.one("elevation", rivals, scale_of)


def other_elevations(reader: TableReader, chosen: Column) -> Iterator[str]:
    """Yield a warning if the elevation's heading is doubtful, or if an unread column could be a second elevation."""
    if chosen.heading and any(one.heading == chosen.heading for one in reader.unused):
        yield say(
            "Only one of the columns headed {column} was read. Check that none continues it.", column=chosen.label
        )
    if reader.is_named("elevation"):
        return
    key, level = reader.options.key_for("elevation"), chosen.sample * scale_of(chosen)
    if chosen.words & _OTHER_LEVELS - _PIPE_LEVELS or chosen.words & {"trench", "zanja"}:
        yield say("{column} was read as the pipe's elevation. If it is not, set {key}.", column=chosen.label, key=key)
    for other in reader.unused:
        if other.is_numeric and not other.words & set(_NOT_LEVELS.split()) and not is_counter(other):
            apart = np.abs(other.sample * scale_of(other) - level)
            apart, named = apart[np.isfinite(apart)], PROFILE.quantities["elevation"](other.heading)
            near = apart.size and apart.max() > 0.2 and (apart.max() < _NEAR or named)
            if near and np.nanmax(np.abs(other.sample)) > (_SMALL_HEIGHT if named else 2 * _NEAR):
                yield say(
                    "The elevation was read from {column}. {other} may also be one, and differs by up to {apart:m}. "
                    "Set {key} to choose.",
                    column=chosen.label,
                    other=other.label,
                    apart=float(apart.max()),
                    key=key,
                )


def mixed_codes(reader: TableReader) -> Iterator[str]:
    """Yield a warning if the points' codes suggest that some are not on the centreline."""
    for column in (one for one in reader.columns if not one.is_numeric):
        counts = Counter(filter(None, column.cells))
        is_code = column.words & _CODE_HEADINGS or not column.heading
        has_control = any(_CONTROL_POINT.match(code) for code in counts)
        if len(counts) > 1 and (has_control or (is_code and 3 * max(counts.values()) >= counts.total() > len(counts))):
            yield say(
                "The points have several codes in {column}: {codes}. All were joined into the route, so delete any "
                "that are not on the centreline.",
                column=column.label,
                codes=listed((in_quotes(code) for code, _ in counts.most_common(200)), most=5),
            )
            return


def name_bare_columns(reader: TableReader) -> dict[str, Column]:
    """Return the columns of a table with no header, by quantity, or nothing if its values do not show what they are.

    It knows chainage and elevation, with or without a point number or a curve length, and point files: XYZ and PNEZD.
    """
    rows = reader.rows[:2000]
    full = [
        one for one in reader.columns if one.is_numeric and 2 * sum(bool(row[one.index]) for row in rows) > len(rows)
    ]
    if reader.table.delimiter == " " and rows and len(rows[0].cells) == len(rows[-1].cells) == 2:
        full = reader.columns[:2]  # the points of intersection of a design, some with the length of a curve
    elif len(full) == 2 and any(one.is_numeric for one in reader.columns if one not in full):
        return {}
    if len(full) == 4 and not full[0].sample[0] and not is_counter(full[0]) and _is_grid(full[1:], least=10_000):
        return dict(zip(("chainage", "easting", "northing", "elevation"), full, strict=True))  # as GIS tools export
    is_numbered = len(full) >= 3 and all(cell.isdigit() for cell in full[0].cells[:2000]) and full[0].index == 0
    if is_numbered and (is_counter(full[0]) or (len(full) > 3 and _is_grid(full[1:], least=500))):
        full = full[1:]
    elif len(full) == 3 and not full[0].index and not _is_grid(full, least=10_000):
        return {}
    if len(full) == 2 and not _is_grid([*full, full[0]], least=100_000):
        return dict(zip(("chainage", "elevation"), full, strict=True))
    if len(full) not in (2, 3, 4) or not (len(full) == 2 or _is_grid(full, least=500)):
        return {}
    first, second = (float(np.nanmax(np.abs(one.sample))) for one in full[:2])
    northing_first = (
        first > second if (first > 1e6) != (second > 1e6) else full[0].index > 0
    )  # a UTM easting is under 1e6
    order = ("northing", "easting") if northing_first else ("easting", "northing")
    return dict(zip((*order, "elevation"), full, strict=False))


def no_profile_header(reader: TableReader) -> str:
    """Return the error message for a table in which the columns of a profile were not found."""
    named = reader.options.columns
    for has, lacks in ("chainage", "elevation"), ("elevation", "chainage"):
        if any(map(PROFILE.quantities[has], reader.header.cells)) or (has in named and lacks not in named):
            wanted = quoted(named[lacks]) if lacks in named else f"for the {lacks}"
            return f"has no column {wanted}, among {reader.choices(reader.columns)}. Name it in route.profile.{lacks}."
    first = reader.table.rows[0]
    wanted = " and ".join(quoted(named.get(name, f"{name}_m")) for name in ("chainage", "elevation"))
    return (
        f"has no header with {wanted}, or with coordinates; it starts {quoted(', '.join(first.cells))}. Add one, or "
        "name the columns by heading or number in route.profile.chainage and route.profile.elevation."
    )


def _is_interval_of(one: Column, other: Column) -> bool:
    """Return whether one column holds the differences between the values of another."""
    steps, own = np.diff(other.sample) * scale_of(other), one.sample * scale_of(one)
    if one is other or not steps.size or not (steps > 0).any():
        return False
    return any(np.allclose(part, steps, rtol=0.02, atol=0.6) for part in (own[1:], own[:-1])) and not _is_cumulative(
        one, other
    )


def _is_cumulative(one: Column, other: Column) -> bool:
    """Return whether two columns agree, as an interval and a total do when there are only two points."""
    return bool(np.allclose(one.sample * scale_of(one), other.sample * scale_of(other), rtol=0.02, atol=0.6))


def _is_small_height(column: Column) -> bool:
    """Return whether a column is the height of something on the ground, and not an elevation."""
    return bool(column.words & _HEIGHTS and not (np.abs(column.sample) * scale_of(column) > _SMALL_HEIGHT).any())


def _is_grid(columns: list[Column], least: float) -> bool:
    """Return whether the first two columns are map coordinates of at least this size, and not a second elevation."""
    x, y, z = (one.sample for one in columns[:3])
    is_second_level = columns[2] is not columns[0] and not (np.abs(y - z) > 4 * _NEAR).any()
    return not (np.abs(np.concatenate([x, y])) < least).any() and not is_second_level
