"""Read a pump curve from a table: flow and head, and optionally efficiency and required NPSH."""

import math
import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, StudyError
from studies.language.phrases import counted, say
from studies.readers import units
from studies.readers.columns import Column, Read, TableReader, Unit, reader_for
from studies.readers.headers import TableKind, TableOptions, heading_with
from studies.readers.numbers import number, split_unit
from studies.readers.tables import Table, words

WATER_WEIGHT = 9806.65  # N/m³; converts a curve that is given in pressures to heads
_EXAMPLE = '"flow (m3/h), head (m), efficiency (%), NPSHr (m)"'
_WHAT = {"flow": say("flow"), "head": say("head"), "efficiency": say("efficiency"), "npsh": say("NPSH required")}
_NOT_THE_PUMPS = "motor overall wire global system sistema npsha available disponible disp avail"
_NPSH = "npsh npshr npsh3 npshreq anpa anpr"
_EFFICIENCY = "efficiency eff effy eta η ηp eta2 eficiencia rendimiento rend"
_HEAD = heading_with(
    "head h tdh altura adt hmt carga",
    "pressure presion dp",
    f"{_NOT_THE_PUMPS} {_NPSH} {_EFFICIENCY} suction succion static estatica friction loss perdida velocity",
)
_FLOW = heading_with("flow flowrate q capacity caudal gasto", "discharge delivery descarga", f"{_NOT_THE_PUMPS} head")
# A column of head in the trade's spellings, where c.a. and c.l. mean a column of water or of the liquid.
_METRES_OF_HEAD = re.compile(r"m\.? ?(c\.? ?[alf]|[lw]\.?c|de agua|H2O)\.?|metros|mts?\.?", re.IGNORECASE)


def _without_unit(score: Callable[[str], int]) -> Callable[[str], int]:
    """Return a score of the words before a heading's unit, so that the h of m3/h is not a head."""
    return lambda heading: score(
        re.sub(r"(?i)(?<=[l3³])[_/ ]+h(r|our)?\b", "", re.split(r"(?<=\S) *[(\[]", heading)[0])
    )


def _flow_score(heading: str) -> int:
    """Score a heading as a flow. One that is only a unit of flow will do."""
    is_unit = len(heading) < 12 and bool(_unit_in(heading, "flow"))
    return (_without_unit(_FLOW)(heading) or int(is_unit)) if not _without_unit(_HEAD)(heading) else 0


PUMP_CURVE = TableKind(
    {
        "flow": _flow_score,
        "head": _without_unit(_HEAD),
        "efficiency": heading_with(_EFFICIENCY, unless=f"{_NOT_THE_PUMPS} total tot gr grupo combined vfd drive"),
        "npsh": heading_with(_NPSH, unless=_NOT_THE_PUMPS),
    },
    needs=(("flow", "head"),),
)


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
        fault(n, "has a flow that is not above the one before. List one pump's points in order of flow.")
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


def read_curve(table: Table, options: TableOptions) -> Read[tuple[Point, ...]]:
    """Read a checked pump curve from a table. Its points may be listed by rising or by falling flow."""
    reader, columns = reader_for(table, PUMP_CURVE, options, f"has no header such as {_EXAMPLE}."), {}
    for name in PUMP_CURVE.quantities:
        found = reader.best(name, reader.candidates(name))
        if found or name in ("flow", "head"):
            columns[name] = reader.one(name, found, partial(_scale_of, name))
    suction = [one for one in reader.columns if one.words & {"suction", "succion", "inlet"} and one.is_numeric]
    if suction and columns["head"].words & {"discharge", "descarga", "outlet"} and not reader.is_named("head"):
        gauges = f"{columns['head'].label} and {suction[0].label} are readings of gauges, and not the pump's head."
        reader.refuse(f"{gauges} Add a column of total head, or name one in {options.key_for('head')}.")
    reader.prepare(list(columns.values()))
    values = {name: _values(reader, name, column) for name, column in columns.items()}
    absent = np.full(len(reader.rows), np.nan)
    rows = np.column_stack([values.get(name, absent) for name in PUMP_CURVE.quantities]).tolist()
    points = [
        Point(q, h, None if math.isnan(eta) else eta, npsh if abs(npsh) > 0 else None) for q, h, eta, npsh in rows
    ]
    order = slice(None, None, -1 if points[1:] and (np.diff(values["flow"]) < 0).all() else 1)
    lines = reader.rows[order]
    curve = checked_curve(
        points[order], lambda n, text: reader.table.fault(reader.header if n is None else lines[n], text)
    )
    if unread := [column.label for column in reader.unused if column.is_numeric]:
        warning = say("In {file}, these columns were not read: {names:list}.", file=table.name, names=unread)
        reader.warnings.append(warning)
    if columns["head"].words & {"stage", "etapa"}:
        per_stage = say(
            "{heading} is read as the head of the whole pump. Set pump.series to its number of stages.",
            heading=columns["head"].label,
        )
        reader.warnings.append(per_stage)
    first, last = curve[0], curve[-1]
    summary = say(
        "{points}, from {first:4 m} at {low:4 m³/h} to {last:4 m} at {high:4 m³/h}",
        points=counted(len(curve), "point"),
        **{"first": first.head, "low": 3600 * first.flow, "last": last.head, "high": 3600 * last.flow},
    )
    return reader.finish(curve, summary)


def _values(reader: TableReader, name: str, column: Column) -> Array:
    """Parse one column into SI, or an efficiency into fractions. A blank efficiency or NPSH gives NaN."""
    if name == "efficiency":
        bare = [number(cell, reader.decimal) or 0 for cell in column.cells if not split_unit(cell)[1]]
        in_percent = (
            "%" in reader.heading_of(name, column) or "%" in column.cell_units or min(filter(None, bare), default=0) > 2
        )
        is_percent = in_percent and max(bare, default=2) > 1  # a spreadsheet stores 70 % as 0.7
        unit: Unit | None = Unit("%", 0.01) if is_percent else Unit(say("fractions"), 1.0)
    else:
        unit = reader.unit_of(column, _unit_in(reader.heading_of(name, column), name), partial(_factor, name))
    if unit is None:
        reader.refuse(
            f"{column.label} needs its unit, as in {_EXAMPLE}, with no multiplier. Imperial gallons a minute are igpm. "
            f"Or give it in {reader.options.key}.units.{name}."
        )
    reader.use(column, _WHAT[name], unit)
    parse = partial(reader.amount, unit=unit, factor_of=partial(_factor, name))
    return reader.values(column, name, parse, optional=name in ("efficiency", "npsh"))


def _scale_of(name: str, column: Column) -> float:
    """Return the value in SI of the unit in a column's heading, or 1 if it has none. It serves to compare columns."""
    return unit.factor if (unit := _unit_in(column.heading, name)) else 1.0


def _unit_in(heading: str, name: str) -> Unit | None:
    """Return the unit of a quantity that a heading gives, or None. A unit in brackets comes first.

    A unit that follows a number belongs to that number, as in the impeller's size of "Head (ft) 8 in".
    """
    if re.search(r"\b(imp(erial)?\.? ?g\w*|uk|x? ?10{2,}|x ?10)\b(?! ?(mm|in|%|rpm))", heading, re.IGNORECASE):
        return None  # it would be read as another unit
    heading = re.sub(
        r"(?i)\b(m[3³]|l)_(h|s|min|d)\b|(?<=_)(m3|l)_(h|s|min|d)\b", lambda m: m[0].replace("_", "/"), heading
    )
    heading = re.sub(r"""(?<![\w^/])[Øø⌀]?\d[\d.,/]* ?([^\W\d]+|["″%])""", " ", heading)
    inside = re.findall(r"[(\[]([^()\[\]]+)[)\]]", heading)[::-1]
    pieces = [piece for text in (*inside, heading) for piece in (text.strip(), *re.split(r"[\s()\[\],_]+", text)[::-1])]
    found = (Unit(piece, factor) for piece in pieces if words(piece) != ("in",) and (factor := _factor(name, piece)))
    return next(found, None)


def _factor(name: str, unit: str) -> float | None:
    """Return the value in SI of a unit of flow, head or efficiency, or None if it is not one."""
    if name == "efficiency":
        return 0.01 if unit == "%" else None
    if name != "flow" and _METRES_OF_HEAD.fullmatch(unit):
        return 1.0
    for spelling in unit, unit.lower():
        if factor := units.unit_factor(spelling, units.FLOW if name == "flow" else units.HEAD):
            return factor
        if name == "head" and (factor := units.unit_factor(spelling, units.PRESSURE)):
            return factor / WATER_WEIGHT
    return None
