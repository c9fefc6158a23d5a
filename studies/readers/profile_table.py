"""Read a ground profile from a table of elevations, with chainages or coordinates or both."""

import math
import re
from dataclasses import replace

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import say
from studies.readers import coordinates, profile_columns
from studies.readers.columns import Column, TableReader, Unit
from studies.readers.coordinates import WGS84
from studies.readers.headers import find_header, header_above_numbers
from studies.readers.lengths import ASSUMED_METRES, UNIT_WORDS, is_us_unit, length_unit, length_units, metres_per
from studies.readers.limits import MAX_POINTS, too_many
from studies.readers.numbers import NumericCell, number, split_unit, station
from studies.readers.profile import Profile, ProfileOptions, along_pipe
from studies.readers.profile_columns import BY_LENGTH, PLAN_ONLY, PROFILE, holds_intervals
from studies.readers.survey import Survey, Vertices, doubling_back, measured_plan, profile_of
from studies.readers.tables import Table

_WHAT = {
    "chainage": say("chainage"),
    "elevation": say("elevation"),
    "easting": say("easting"),
    "northing": say("northing"),
    "latitude": say("latitude"),
    "longitude": say("longitude"),
}
_ON_THE_MAP = {"horizontal", "horiz", "hor", "hz", "plan", "planta", "reducida", "2d"}
_ANGLE = re.compile(
    r"""([NSEWO-]?) ?(\d+(?:[.,]\d+)?)(?:[°º d] ?(\d+(?:[.,]\d+)?)(?:['′’ ] ?(\d+(?:[.,]\d+)?))?)?"""
    r"""[°º'′’"″” ]*([NSEWO]?)"""
)
_UNKNOWN_UNIT = re.compile(r"[(\[]([^)\]]*)[)\]]")


class NotAProfileError(StudyError):
    """Raised when a table has no header that a profile could have."""


def profile_of_table(table: Table, options: ProfileOptions) -> Profile:
    """Find the columns, units and decimal mark of a table, cross-check them, and return its checked profile."""
    reader, columns = _find_columns(table, options)
    if len(reader.rows) > MAX_POINTS:
        raise StudyError(table.fault(None, too_many(len(reader.rows))))
    reader.prepare(list(columns.values()))
    system = coordinates.system_of(options.crs, table.file)
    units = _units(reader, columns, options, system)
    has_both = "chainage" in columns and bool(columns.keys() & {"easting", "latitude"})
    values = {name: _values(reader, name, column, units.get(name), has_both) for name, column in columns.items()}

    def fault_at(index: int | None, message: str) -> Fault:
        """Return an error at the row of a point, or for the whole table."""
        return reader.table.fault(None if index is None else reader.rows[index], message)

    survey = Survey(table.file, "", fault_at, values.get("elevation"), values.get("chainage"), bool(options.plan))
    if "latitude" in values:
        survey.vertices = Vertices(np.column_stack([values["longitude"], values["latitude"]]), WGS84)
    elif "easting" in values:
        survey.vertices = _grid_vertices(
            reader, np.column_stack([values["easting"], values["northing"]]), columns, system
        )
    if survey.distance is not None:
        _settle_chainage(reader, columns["chainage"], survey, options)
    else:
        reader.warnings += profile_columns.mixed_codes(reader)
    if survey.vertices and not reader.header.cells and not options.columns and any(doubling_back(survey.vertices, "")):
        remedy = "Export only the points of the centreline, in order. If they are, name the columns by number in"
        reader.refuse(
            f"has points that turn back on themselves, as a survey of an area does. {remedy} {options.key}.columns."
        )
    if survey.elevation is not None:
        reader.warnings += profile_columns.other_elevations(reader, columns["elevation"])
        if not survey.elevation.any():
            reader.warnings.append(
                say("Every elevation in {file} is zero. Check that the line is really level.", file=table.name)
            )
    survey.source, survey.left_out, survey.warnings = reader.columns_read, reader.left_out, reader.warnings
    return profile_of(survey, options)


def _find_columns(table: Table, options: ProfileOptions) -> tuple[TableReader, dict[str, Column]]:
    """Return the table's reader, and the column of each quantity that will be read."""
    if not table.rows:
        raise StudyError(table.fault(None, "is empty. A profile has a chainage and an elevation on each row."))
    kinds = (PLAN_ONLY,) if options.terrain else (PROFILE, BY_LENGTH)
    header = next(filter(None, (find_header(table, kind, options) for kind in kinds)), None)
    reader = TableReader(header or header_above_numbers(table, PROFILE), PROFILE, options)
    if header is None:
        bare = {} if reader.header.cells or options.columns else profile_columns.name_bare_columns(reader)
        if "elevation" not in bare and not (bare and options.terrain):
            if find_header(table, PLAN_ONLY, options) or bare:
                reader.refuse("has coordinates but no elevation. Set route.profile.elevation or route.profile.terrain.")
            raise NotAProfileError(table.fault(reader.header, profile_columns.no_profile_header(reader)))
        order = [_WHAT[name] for name in bare]
        warning = say(
            "{file} has no header, so its columns of numbers were read as {order:list}.", file=table.name, order=order
        )
        in_metres = say(" They are in metres, unless route.profile gives chainage_unit and elevation_unit.")
        reader.warnings.append(warning + ("" if options.chainage_unit and options.elevation_unit else in_metres))
        return reader, bare
    if len(reader.rows) < 2:
        reader.refuse("needs at least two points: the inlet and the outlet.")
    _refuse_second_table(reader)
    columns: dict[str, Column] = {}
    pairs = sorted(PLAN_ONLY.needs, key=lambda pair: not reader.is_named(pair[0]))
    for pair in pairs:
        found = [reader.best(name, reader.candidates(name, numeric=name in ("easting", "northing"))) for name in pair]
        if all(found) and not columns:
            has_chainage = bool(reader.candidates("chainage")) and any(len(own) > 1 for own in found)
            columns = (
                {} if has_chainage else {name: reader.one(name, own) for name, own in zip(pair, found, strict=True)}
            )
    if not options.terrain:
        chainage = profile_columns.chainage_column(reader, has_coordinates=bool(columns))
        columns = ({"chainage": chainage} if chainage else {}) | columns
        columns["elevation"] = profile_columns.elevation_column(reader)
    elif not columns:
        reader.one("easting", [])
    return reader, columns


def _refuse_second_table(reader: TableReader) -> None:
    """Raise StudyError if another header stands among the rows, since the columns under it may differ."""
    for row in (row for row in reader.body.notes[:1000] if row.line < reader.rows[-1].line and row.cells[1:]):
        if find_header(replace(reader.table, rows=(row,), comments=()), PROFILE, ProfileOptions()):
            reader.refuse("starts a second table. Keep one table in the file, or in each sheet.", row)


def _units(
    reader: TableReader, columns: dict[str, Column], options: ProfileOptions, system: coordinates.CoordinateSystem
) -> dict[str, Unit]:
    """Return the unit of each column that is a length: from the study, the heading or the cells, or else metres."""
    lengths = [name for name in columns if name not in ("latitude", "longitude")]
    units = {name: _stated_unit(reader, name, columns[name], options) for name in lengths}
    if "easting" in units:
        own = units["easting"] or units["northing"] or (length_unit(system.unit) if system.unit else None)
        units |= {name: units[name] or own for name in ("easting", "northing")}
    if "elevation" in units and system.height_unit:
        units["elevation"] = units["elevation"] or length_unit(system.height_unit)
    unsaid = [name for name in lengths if units[name] is None]
    if "chainage" in columns:
        column, cells = columns["chainage"], columns["chainage"].cells
        if "chainage" in unsaid and all(station(split_unit(cell)[0]) and not _is_us_station(cell) for cell in cells):
            units["chainage"] = None if is_us_unit(units.get("elevation")) else UNIT_WORDS["m"]
        elif "chainage" in unsaid and column.words & {"kp", "pk", "kilometraje"}:
            remedy = "Put the unit in the header, or in route.profile.chainage_unit."
            reader.refuse(f"{column.label} may be in km or m. {remedy}")
        elif "chainage" in unsaid and any(map(_is_us_station, cells)) and is_us_unit(units.get("elevation")):
            units["chainage"] = units["elevation"]
        unsaid = [name for name in unsaid if units[name] is None and (name in ("chainage", "elevation"))]
    if unsaid and any(map(is_us_unit, units.values())):
        reader.refuse(
            f"one column is in US units and {unsaid[0]} has none. Put it in the header, as in {unsaid[0]}_ft."
        )
    for row in (*reader.body.titles, *reader.body.notes)[:200] if unsaid else ():
        if any(map(is_us_unit, length_units(" ".join(row.cells)))):
            keys = " and ".join(dict.fromkeys(f"route.profile.{_unit_key(name)}" for name in unsaid))
            reader.refuse(f"mentions US units, but a column has no unit. Add it to the heading, or set {keys}.", row)
    for name in unsaid:
        if _UNKNOWN_UNIT.search(columns[name].heading):
            warning = say(
                "The profile's column {heading} names no known unit, so it was read in metres. Set {key} if that is "
                "wrong.",
                heading=columns[name].label,
                key=f"route.profile.{_unit_key(name)}",
            )
            reader.warnings.append(warning)
    return {name: unit or ASSUMED_METRES for name, unit in units.items()}


def _stated_unit(reader: TableReader, name: str, column: Column, options: ProfileOptions) -> Unit | None:
    """Return the unit of one column, from the study, its heading or its cells, or None if none of them has one."""
    key, units = _unit_key(name), set(length_units(reader.heading_of(name, column)))
    stated = getattr(options, key)
    if stated and not (units and name in ("easting", "northing")):
        units = {unit for unit in units if not math.isclose(unit.factor, stated, rel_tol=1e-5)} | {length_unit(stated)}
    if len(units) > 1:
        reader.refuse(
            f"{column.label} names two units, or a unit that differs from route.profile.{key}. Give one unit."
        )
    unit = reader.unit_of(column, next(iter(units), None), metres_per)
    return unit and unit._replace(factor=round(unit.factor, 12))


def _unit_key(name: str) -> str:
    """Return the key of `route.profile` that gives the unit of a quantity."""
    return "elevation_unit" if name == "elevation" else "chainage_unit"


def _is_us_station(cell: str) -> bool:
    """Return whether a cell is written or formatted as a station of 100 feet, such as 18+74."""
    if isinstance(cell, NumericCell):
        return cell.us_station
    return "+" in cell and bool((found := station(split_unit(cell)[0])) and found[1])


def _values(reader: TableReader, name: str, column: Column, unit: Unit | None, has_both: bool) -> Array:
    """Parse a column into m, or into degrees if it has no `unit`.

    If the table `has_both` chainage and coordinates, the coordinates only serve as a check, and may be missing.
    """

    def length(cell: str) -> float | None:
        """Parse a length, or a chainage that is written as a station."""
        assert unit
        feet = is_us_unit(unit) and unit.factor < 1
        if name == "chainage" and _is_us_station(cell) and not feet and (unit.assumed or "+" in cell):
            remedy = "Put ft in the header or in route.profile.chainage_unit, or write it as 1+874.5."
            raise ValueError(f"{quoted(cell)} is a US station, or is formatted as one. {remedy}")
        if name == "chainage" and "+" in cell and (found := station(split_unit(cell)[0])):
            return found[0] * unit.factor if feet else found[0]
        return reader.amount(cell, unit, metres_per)

    def angle(cell: str) -> float | None:
        """Parse decimal degrees, or degrees, minutes and seconds with a hemisphere."""
        value, parts = number(cell, reader.decimal), _ANGLE.fullmatch(cell)
        if value is not None or not parts:
            return value
        size = sum(float(part.replace(",", ".")) / 60**n for n, part in enumerate(parts.groups("0")[1:4]))
        return -size if set(parts[1] + parts[5]) & set("SWO-") else size

    reader.use(column, _WHAT[name], unit)
    parse = length if unit else angle
    if has_both and name not in ("chainage", "elevation"):
        return np.array([parse(cell) for cell in column.cells], dtype=float)
    if name == "chainage" and holds_intervals(column) and column.cells[0] in ("", "-"):
        column.cells[0] = NumericCell.of(0)
    return reader.values(column, name, parse)


def _grid_vertices(
    reader: TableReader, metres: Array, columns: dict[str, Column], system: coordinates.CoordinateSystem
) -> Vertices:
    """Return the vertices of columns X and Y, which may be in degrees."""
    if system.in_degrees:
        return Vertices(metres, system)
    known = metres[np.isfinite(metres).all(axis=1)]
    if not system.name and "chainage" not in columns and np.abs(known).max() <= 180 and np.ptp(known, axis=0).max() < 3:
        if "point" in columns["easting"].words or np.abs(known[:, 0]).max() > 90 >= np.abs(known[:, 1]).max():
            reader.warnings.append(
                say("X and Y in {file} were read as longitude and latitude.", file=reader.table.name)
            )
            return Vertices(metres, WGS84)
        remedy = 'If X is the longitude, set route.profile.crs to "EPSG:4326". Or head them "longitude" and "latitude".'
        reader.refuse(f"has eastings and northings that look like degrees. {remedy}")
    unit = system.unit or _coordinate_unit(reader, columns["easting"])
    return Vertices(metres / unit, system, unit)


def _coordinate_unit(reader: TableReader, column: Column) -> float:
    """Return the metres per unit in which a column of coordinates was typed."""
    assert isinstance(reader.options, ProfileOptions)
    return next((unit.factor for unit in length_units(column.heading)), reader.options.chainage_unit or 1.0)


def _settle_chainage(reader: TableReader, column: Column, survey: Survey, options: ProfileOptions) -> None:
    """Add up a column of intervals, read a horizontal distance as such, and check the chainage against coordinates."""
    assert survey.distance is not None and survey.elevation is not None
    if holds_intervals(column):
        if survey.distance[0]:
            reader.refuse(f"{column.label} holds intervals, but the first is not zero. Add a column of chainage.")
        survey.distance = np.cumsum(survey.distance)
        reader.warnings.append(say("{heading} was read as the distance from the point before.", heading=column.label))
    if options.plan is None and _ON_THE_MAP & column.words:
        survey.horizontal = True
        warning = say(
            "{heading} was read as horizontal distance. Set route.distance to confirm it.", heading=column.label
        )
        reader.warnings.append(warning)
    if survey.vertices is None:
        return
    vertices, distance, survey.vertices = survey.vertices, survey.distance, None
    known = np.isfinite(vertices.places).all(axis=1)
    if vertices.system.in_degrees or np.abs(vertices.places[known]).max(initial=0) > 1e5:
        known &= vertices.places.any(axis=1)  # far from the origin, two zeros stand for no coordinates
    vertices = replace(vertices, places=vertices.places[known])
    if known.sum() < 2 or (vertices.system.in_degrees and coordinates.off_the_globe(vertices.places)):
        return
    stated, on_map = float(np.ptp(distance[known])), measured_plan(vertices, survey).chainage
    along = float(np.ptp(along_pipe(on_map, survey.elevation[known])))
    facts = {"heading": column.label, "stated": stated, "length": float(on_map[-1])}
    if not 0.95 * on_map[-1] - 1 <= stated <= 1.1 * along + 1:
        conflict = say(
            "{heading} gives a length of {stated:whole m}, but the coordinates give {length:whole m}.", **facts
        )
        is_far_off = not 0.8 * on_map[-1] <= stated <= 2.5 * along
        if is_far_off and not reader.is_named("chainage") and on_map[-1] > 3:
            remedy = f'Check their units. Then name the column in {options.key_for("chainage")}, or set that to "none".'
            reader.refuse(f"{conflict} {remedy}")
        reader.warnings.append(conflict + say(" The chainage was used."))
        if is_far_off:
            return
    elif (
        options.plan is None
        and not survey.horizontal
        and along - stated > 0.005 * stated + 5 * abs(stated - on_map[-1])
    ):
        warning = say(
            "{heading} matches the horizontal distance between the coordinates, and the pipe is {share:%} longer. Set "
            "route.distance to plan to allow for that.",
            heading=column.label,
            share=along / max(stated, 1e-9) - 1,
        )
        reader.warnings.append(warning)
    survey.vertices = replace(vertices, distance=distance[known])
