"""Read a ground profile from a table of elevations, with either chainages or coordinates."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import say
from studies.readers import profile
from studies.readers.numbers import DecimalMark, number, station
from studies.readers.profile import Profile, ProfileOptions
from studies.readers.tables import Row, Table, words

_NAMES = {
    "chainage": {"chainage", "station", "sta", "ch", "distance", "dist", "progresiva", "pk", "kp", "distancia"}
    | {"abscisa", "cadenamiento"},
    "elevation": {"elevation", "elev", "level", "altitude", "height", "z", "rl", "cota", "msnm", "masl"}
    | {"elevacion", "altitud", "altura", "invert", "rasante"},
    "easting": {"easting", "east", "este"},
    "northing": {"northing", "north", "norte"},
    "latitude": {"latitude", "lat", "latitud"},
    "longitude": {"longitude", "lon", "lng", "long", "longitud"},
}
# Short headings that count only when they stand alone or with a unit, and no other heading matches.
_LONE = {
    "chainage": ({"km"},),
    "elevation": ({"ground"}, {"terreno"}, {"terrain"}, {"ele"}, {"alt"}, {"h"}),
    "easting": ({"x"}, {"e"}),
    "northing": ({"y"}, {"n"}),
}
# The sets of columns that can give the distance, in order of preference.
_SCHEMES = (("chainage",), ("easting", "northing"), ("latitude", "longitude"))
_UNITS = (
    dict.fromkeys(("m", "metre", "metres", "meter", "meters", "metros", "msnm", "masl", "mamsl"), 1.0)
    | dict.fromkeys(("km", "kms", "kilometre", "kilometres", "kilometer", "kilometers", "kilometros"), 1000.0)
    | dict.fromkeys(("ft", "foot", "feet", "pies"), 0.3048)
    | dict.fromkeys(("mi", "mile", "miles"), 1609.344)
    | dict.fromkeys(("yd", "yard", "yards"), 0.9144)
    | {"mm": 0.001, "cm": 0.01}
)
_ON_THE_MAP = {"horizontal", "plan"}
_QUALIFIERS = {
    *("ground", "pipe", "natural", "terrain", "terreno", "cumulative", "acumulada", "asl", "amsl", "in", "en", "de"),
    *("del", "along", "the", "above", "sea", "centreline", "centerline", "utm", "x", "y", "e", "n", "h", "ele", "alt"),
    *_ON_THE_MAP,
}
_NOT_LEVELS = {"cover", "depth", "cut", "fill", "tapada", "profundidad", "corte", "relleno"}


class NotAProfileError(StudyError):
    """Raised when a table has no header that a profile could have."""


def profile_of_table(table: Table, layout: ProfileOptions) -> Profile:
    """Find the columns, units and decimal mark of a table, and return its checked profile."""
    header, columns, rows = _find_columns(table, layout)
    if len(rows) > profile.MAX_POINTS + 1:
        raise StudyError(table.fault(None, profile.too_many(len(rows))))
    file, warnings = Path(table.file).name, list(table.warnings)
    if header is None:
        in_metres = say(" They are in metres, unless route.profile gives chainage_unit and elevation_unit.")
        facts = {"file": file, "metres": "" if layout.chainage_unit and layout.elevation_unit else in_metres}
        warning = say("{file} has no header, so its columns were read as chainage, then elevation.{metres}", **facts)
        warnings.append(warning)
    headings = {name: header[column] if header else "" for name, column in columns.items()}
    if rows and all(_unit_alone(rows[0][column]) for column in columns.values()):
        headings, rows = {name: f"{text} {rows[0][columns[name]]}" for name, text in headings.items()}, rows[1:]
    units = _units(table, header, rows, headings, layout, warnings)
    if "chainage" in columns and units["chainage"] is None and {"kp", "pk"} & set(words(headings["chainage"])):
        _require_stations(table, header, [row[columns["chainage"]] for row in rows], headings["chainage"])

    decimal = layout.decimal or table.decimal_mark(rows, list(columns.values()), "route.profile.decimal")
    values, faults = [], []
    for row in rows:
        if fault := table.overfull(row, header, columns=2):
            faults.append(fault)
            continue
        try:
            values.append([_value(row[column], decimal, name, units.get(name)) for name, column in columns.items()])
            if "latitude" in columns and (message := profile.off_the_globe(*values[-1][:2])):
                raise ValueError(message)
        except ValueError as error:
            faults.append(table.fault(row, str(error)))
    table.refuse(faults)

    def fault_at(index: int | None, message: str) -> Fault:
        """Return an error at the row of a point, or for the whole table."""
        return table.fault(None if index is None else rows[index], message)

    points, is_plan = np.array(values).reshape(-1, len(columns)), "chainage" not in columns
    if is_plan and layout.plan is False:
        raise StudyError(fault_at(None, "has coordinates, so its distances are horizontal. Delete route.distance."))
    if is_plan and len(points):
        points = np.stack([_distances(table, header, points, "latitude" in columns), points[:, -1]], axis=1)
    if layout.plan is None and _ON_THE_MAP & set(words(headings.get("chainage", ""))):
        is_plan, heading = True, quoted(headings["chainage"])
        warning = say("{heading} was read as horizontal distance. Set route.distance to confirm it.", heading=heading)
        warnings.append(warning)
    ground = profile.checked_profile(points, fault_at, plan=is_plan or bool(layout.plan))
    if not ground.elevation.any():
        warnings.append(say("Every elevation in {file} is zero. Check that the line is really level.", file=file))
    return ground.with_warnings(*warnings)


def _distances(table: Table, header: Row | None, points: Array, on_globe: bool) -> Array:
    """Return the cumulative horizontal distance in m, from latitude and longitude or from easting and northing."""
    if on_globe:
        return profile.geodesic_distances(points[:, 0].tolist(), points[:, 1].tolist())
    if np.abs(points[:, :2]).max() <= 180 and np.ptp(points[:, :2], axis=0).max() < 3:
        remedy = 'If they are, name the columns "longitude" and "latitude".'
        raise StudyError(table.fault(header, f"has eastings and northings that look like degrees. {remedy}"))
    return np.append(0, np.cumsum(np.hypot(*np.diff(points[:, :2], axis=0).T)))


def _matching_columns(row: Row, name: str, layout: ProfileOptions) -> list[int]:
    """Return the columns of a row whose heading could be the quantity `name`."""
    if stated := getattr(layout, name, None):
        exact = [column for column, cell in enumerate(row.cells) if words(cell) == words(stated)]
        bare = (re.sub(r"[(\[][^(\[]*$", "", cell) for cell in row.cells)  # without its unit
        return exact or [column for column, cell in enumerate(bare) if words(cell) == words(stated)]
    headings = [set(words(cell)) for cell in row.cells]
    found = [column for column, heading in enumerate(headings) if heading & _NAMES[name] and not heading & _NOT_LEVELS]
    lone = _LONE.get(name, ())
    return found or [
        column for column, heading in enumerate(headings) if heading in lone or heading - set(_UNITS) in lone
    ]


def _has_heading(name: str, layout: ProfileOptions, row: Row) -> bool:
    """Return whether a row has several cells, one of which is a heading for the quantity `name`."""
    return bool(row.cells[1:] and _matching_columns(row, name, layout))


def _scheme(row: Row, layout: ProfileOptions) -> dict[str, list[int]] | None:
    """Return the candidate columns for each quantity that a profile needs, or None if the row is not a header."""
    for names in _SCHEMES[: 1 if layout.chainage else None]:
        found = {name: _matching_columns(row, name, layout) for name in (*names, "elevation")}
        if all(found.values()) and len({column for columns in found.values() for column in columns}) >= len(found):
            return found
    return None


def _find_columns(table: Table, layout: ProfileOptions) -> tuple[Row | None, dict[str, int], Sequence[Row]]:
    """Return the header (None for a bare table of two columns), each quantity's column, and the data rows."""
    if not table.rows:
        raise StudyError(table.fault(None, "is empty. A profile has a chainage and an elevation on each row."))
    header = table.header(lambda row: _scheme(row, layout) is not None)
    if header is None:
        first, named = table.rows[0], layout.chainage or layout.elevation
        if not named and len(first.cells) == 2 and all(map(_is_number, first.cells)):
            return None, {"chainage": 0, "elevation": 1}, table.rows
        for has, lacks in ("chainage", "elevation"), ("elevation", "chainage"):
            if half := table.header(partial(_has_heading, has, layout)):
                wanted = quoted(getattr(layout, lacks)) if getattr(layout, lacks) else f"for the {lacks}"
                message = f"has no column {wanted}, among {quoted(', '.join(half.cells))}."
                raise NotAProfileError(table.fault(half, f"{message} Name it in route.profile.{lacks}."))
        wanted = f"{quoted(layout.chainage or 'chainage_m')} and {quoted(layout.elevation or 'elevation_m')}"
        message = (
            f"has no header with {wanted}, or with coordinates; it starts {quoted(table.delimiter.join(first.cells))}. "
            "Add one, or name the columns in route.profile.chainage and route.profile.elevation."
        )
        raise NotAProfileError(table.fault(first, message))
    scheme = _scheme(header, layout) or {}
    for name, found in scheme.items():
        if len(found) > 1:
            rivals = " and ".join(quoted(header[column]) for column in found)
            remedy = f"Name one in route.profile.{name}" if hasattr(layout, name) else "Rename or delete one"
            raise StudyError(table.fault(header, f"{rivals} could each be the {name}. {remedy}."))
    return header, {name: found[0] for name, found in scheme.items()}, table.below(header)


def _units(
    table: Table,
    header: Row | None,
    rows: Sequence[Row],
    headings: dict[str, str],
    layout: ProfileOptions,
    warnings: list[str],
) -> dict[str, float | None]:
    """Return metres per unit for each column that is a length. None means that no unit is stated, so m is used."""
    lengths = [name for name in headings if name not in ("latitude", "longitude")]
    units = {name: _unit(table, header, headings[name], layout, name, warnings) for name in lengths}
    unsaid = [name for name, unit in units.items() if unit is None]
    if unsaid and {_UNITS["ft"], _UNITS["mi"]} & set(units.values()):
        message = f"one column is in US units and {unsaid[0]} has none. Put it in the header, as in {unsaid[0]}_ft."
        raise StudyError(table.fault(header, message))
    titles = [row for row in (*table.rows, *table.comments) if rows and row.line < rows[0].line and row is not header]
    for title in titles if unsaid else ():
        if {_UNITS.get(word) for cell in title.cells for word in words(cell)} & {_UNITS["ft"], _UNITS["mi"]}:
            raise StudyError(table.fault(title, "mentions US units, but a column has no unit. Add it to the heading."))
    return units


def _require_stations(table: Table, header: Row | None, cells: list[str], heading: str) -> None:
    """Raise StudyError unless every cell is written like 1+874. A bare "KP" or "PK" could be in km or m."""
    if not all(map(station, cells)):
        message = f"{quoted(heading)} may be in km or m. Put the unit in the header, or in route.profile.chainage_unit."
        raise StudyError(table.fault(header, message))


def _unit(
    table: Table, header: Row | None, heading: str, layout: ProfileOptions, name: str, warnings: list[str]
) -> float | None:
    """Return metres per unit for one column, from its heading or from the study, or None if neither states it."""
    option = "elevation_unit" if name == "elevation" else "chainage_unit"
    key, stated = f"route.profile.{option}", getattr(layout, option)
    units = {_UNITS[word] for word in words(heading) if word in _UNITS}
    if len(units | ({round(stated, 9)} if stated else set())) > 1:
        message = f"{quoted(heading)} names two units, or a unit that differs from {key}. Give one unit."
        raise StudyError(table.fault(header, message))
    if not units and not stated and set(words(heading)) - _NAMES[name] - _QUALIFIERS:
        warning = say(
            "The profile's column {heading} names no known unit, so it was read in metres. Set {key} if that is wrong.",
            heading=quoted(heading),
            key=key,
        )
        warnings.append(warning)
    return next(iter(units), stated)


def _unit_alone(cell: str) -> bool:
    """Return whether a cell contains only a unit of length."""
    return bool(words(cell)) and all(word in _UNITS for word in words(cell))


def _is_number(cell: str) -> bool:
    """Return whether a cell is a number, with either decimal mark, or a chainage."""
    return number(cell, ".") is not None or number(cell, ",") is not None or station(cell) is not None


def _value(cell: str, decimal: DecimalMark, name: str, unit: float | None) -> float:
    """Return a cell's value in m, or in degrees for a latitude or longitude. Raise ValueError if it is not a number."""
    if name == "chainage" and (found := station(cell)):
        value, hundreds = found
        feet = unit == _UNITS["ft"]
        if hundreds and not feet:
            raise ValueError(f"{quoted(cell)} is a US station. Put ft in the header, or write it as 1+874.5.")
        return value * _UNITS["ft"] if feet else value
    amount = number(cell, decimal)
    if amount is None:
        what = f"{quoted(cell)} is not a number" if cell else "is missing"
        raise ValueError(f"the {name} {what}. Type the number alone, or delete the row.")
    return amount * (unit or 1)
