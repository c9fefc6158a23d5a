"""Read a pump curve from a table: flow and head, and optionally efficiency and required NPSH."""

import re
from collections.abc import Callable, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import in_quotes, say
from studies.readers import units
from studies.readers.numbers import DecimalMark, number
from studies.readers.tables import Row, Table, words

WATER_WEIGHT = 9806.65  # N/m³; converts a curve that is given in pressures to heads
_NAMES = {
    "npsh": {"npsh", "npshr", "npsh3", "npshreq"},
    "efficiency": {"efficiency", "eff", "eta", "η", "ηp", "eficiencia", "rendimiento"},
    "head": {"head", "h", "tdh", "altura", "adt", "carga"},
    "flow": {"flow", "flowrate", "q", "capacity", "discharge", "caudal", "gasto"},
}
_NOT_THE_PUMPS = {"motor", "overall", "wire", "global", "system", "sistema", "npsha", "available", "disponible"}
_EMPTY = re.compile(r"|[-–—]+|n/?a", re.IGNORECASE)
_EXAMPLE = '"flow (m3/h), head (m), efficiency (%), NPSHr (m)"'


class Point(NamedTuple):
    """One point of a pump curve: flow in m³/s, head and required NPSH in m, and efficiency as a fraction."""

    flow: float
    head: float
    efficiency: float | None
    npsh: float | None


def checked_curve(points: Sequence[Point], fault: Callable[[int | None, str], Fault]) -> tuple[Point, ...]:
    """Return the points of a pump curve, or raise StudyError if they are not physically possible.

    `fault` makes the error for a point's index, or for the whole curve if the index is None.
    """
    if not points or not (points[-1].flow or points[1:]) or not any(point.head for point in points):
        raise StudyError(fault(None, "needs at least one point, with a flow and a head above zero."))
    faults = [
        fault(n, "has a flow that is not above the one before. List one pump's points by increasing flow.")
        for n, (before, after) in enumerate(pairwise(points), 1)
        if after.flow <= before.flow
    ]
    for n, point in enumerate(points):
        if min(point.flow, point.head, point.efficiency or 0, point.npsh or 0) < 0:
            faults.append(fault(n, "has a negative value. Correct it."))
        elif (point.efficiency or 0) > 1:
            faults.append(fault(n, "has an efficiency above 100 %. Give a percentage, or a fraction up to 1."))
        elif point.efficiency is not None and point.efficiency <= 0.01 and point.flow and point.head:
            faults.append(fault(n, "gives head at an efficiency of 1 % or less. Correct it, or leave it out."))
    if faults:
        raise StudyError(*faults[:5])
    return tuple(points)


def curve_header(table: Table) -> Row | None:
    """Return the row that has a flow heading and a head heading, or None if there is none."""
    return table.header(lambda row: {"flow", "head"} <= set(map(_column_name, row.cells)))


def unread_columns(table: Table) -> list[str]:
    """Return a warning about any unrecognised columns. One may be an efficiency or an NPSH under an unknown name."""
    header = curve_header(table)
    unread = [
        in_quotes(heading) for heading in (header.cells if header else ()) if heading and not _column_name(heading)
    ]
    file = Path(table.file).name
    return [say("In {file}, these columns were not read: {names:list}.", file=file, names=unread)] if unread else []


def curve_of(table: Table, decimal: DecimalMark | None) -> tuple[Point, ...]:
    """Read a checked pump curve from a table. If `decimal` is None, the decimal mark is detected."""
    header = table.required(curve_header(table), f"has no header such as {_EXAMPLE}.")
    names, rows = [*map(_column_name, header.cells)], table.below(header)
    if twice := next((name for name in _NAMES if names.count(name) > 1), None):
        raise StudyError(table.fault(header, f"has two columns of {twice}. Keep the columns of one pump at one speed."))
    at, headings = {name: names.index(name) for name in _NAMES if name in names}, list(header.cells)
    if rows and not any(re.match(r"[-+.,]?\d", cell) for cell in rows[0].cells):
        headings = [f"{heading} ({rows[0][n]})" for n, heading in enumerate(headings)]  # a row of units
        rows = rows[1:]
    factors = {name: _unit_factor(headings[column], name) for name, column in at.items()}
    unitless = [header[at[name]] for name, factor in factors.items() if not factor]
    table.refuse([table.fault(header, f"{quoted(one)} needs its unit, as in {_EXAMPLE}.") for one in unitless])
    per_cent = any("%" in text for row in (header, *rows) for text in [row[at.get("efficiency", 999)]])
    rows = [Row(row.line, tuple(cell.removesuffix("%").strip() for cell in row.cells)) for row in rows]
    mark = decimal or table.decimal_mark(rows, list(at.values()), "the curve's decimal")
    faults: list[Fault] = []
    columns = {name: [number(row[column], mark) for row in rows] for name, column in at.items()}
    for index, row in enumerate(rows):
        unread = [c for name, c in at.items() if columns[name][index] is None and not _may_be_empty(name, row[c])]
        problems = (f"{quoted(row[column])} is not a number for {quoted(header[column])}." for column in unread)
        faults += filter(None, [table.overfull(row, header), *(table.fault(row, problem) for problem in problems)])
    table.refuse(faults)
    efficiencies = [efficiency for efficiency in columns.get("efficiency", ()) if efficiency]
    if (
        efficiencies and max(efficiencies) > 1 and (per_cent or min(efficiencies) > 2)
    ):  # a spreadsheet stores 70 % as 0.7
        factors["efficiency"] = 0.01

    def value(name: str, index: int) -> float | None:
        """Return one cell in SI, or None if the cell is empty or the column is absent."""
        cell = columns[name][index] if name in columns else None
        return None if cell is None else cell * (factors[name] or 1)

    points = [
        Point(value("flow", n) or 0.0, value("head", n) or 0.0, value("efficiency", n), value("npsh", n) or None)
        for n in range(len(rows))
    ]
    return checked_curve(points, lambda n, message: table.fault(header if n is None else rows[n], message))


def _may_be_empty(name: str, cell: str) -> bool:
    """Return whether a cell is blank in an optional column: efficiency or NPSH."""
    return name in ("efficiency", "npsh") and bool(_EMPTY.fullmatch(cell))


def _column_name(heading: str) -> str | None:
    """Return the quantity that a heading names, or None.

    The first known word decides, so the h of m3/h is not a head.
    """
    heading_words = [word for word in words(re.split(r"[(\[]", heading)[0]) if len(heading) < 60]
    if _NOT_THE_PUMPS.intersection(heading_words):
        return None
    named = [name for word in heading_words for name, names in _NAMES.items() if word in names]
    return "npsh" if "npsh" in named else next(iter(named), None)


def _unit_factor(heading: str, name: str) -> float | None:
    """Return the factor from the unit in a heading to SI, or None if the heading has no usable unit."""
    if name == "efficiency":
        return 1.0
    if re.search(r"\b(imp\w*|uk|x? ?10+)\b", heading, re.IGNORECASE):  # it would be read as another unit
        return None
    pieces = [piece for piece in re.split(r"[\s()\[\],_]+", heading.replace("m3_h", "m3/h")) if piece]
    for unit in (unit for piece in reversed(pieces) for unit in (piece, piece.lower())):
        if factor := units.unit_factor(unit, units.FLOW if name == "flow" else units.HEAD):
            return factor
        if name == "head" and (factor := units.unit_factor(unit, units.PRESSURE)):
            return factor / WATER_WEIGHT
    return None
