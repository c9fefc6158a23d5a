"""Read a rheometer table: a column of shear rates, and a column of shear stresses for each concentration."""

import re
from dataclasses import dataclass

from studies.errors import StudyError, quoted
from studies.language.phrases import say
from studies.readers.numbers import DecimalMark, number
from studies.readers.tables import Row, Table, words

_PERCENT = re.compile(r"(\d+(?:[.,]\d+)?) *%")
_RATE_UNIT = re.compile(r"1 ?/ ?s|s\^?-1|s⁻¹")
_STRESS_UNITS = {"pa": 1.0, "mpa": 0.001, "kpa": 1000.0, "dyn": 0.1, "dyne": 0.1, "dynes": 0.1}
_NOT_STRESS = {"cp", "cps", "viscosity", "viscosidad", "torque", "lb", "lbf", "psi", "dial", "s", "pas", "mpas"}
# A heading with no unit is taken to be in Pa if it has only these words.
_PLAIN = {"solids", "solidos", "cw", "cv", "w", "v", "wt", "vol", "by", "weight", "volume", "en", "peso", "volumen"}
_PLAIN |= {"shear", "stress", "at", "tau", "τ", "esfuerzo", "de", "corte"}
_MIN_READINGS = 3


@dataclass(frozen=True)
class Rheogram:
    """The readings at one concentration: shear rates in 1/s, and shear stresses in Pa."""

    concentration: float  # as a fraction, by weight or by volume as the heading says
    by_volume: bool
    shear_rate: tuple[float, ...]
    stress: tuple[float, ...]
    skipped: int  # the number of cells with no reading, such as LOW


def rheometer_header(table: Table) -> Row | None:
    """Return the row that has headings for shear rate and for concentrations, or None if there is none."""
    return table.header(lambda row: bool(_rate_columns(row) and _stress_columns(row)))


def rheograms(table: Table, decimal: DecimalMark | None) -> tuple[list[Rheogram], list[str]]:
    """Return a rheogram for each concentration with enough readings, in increasing order, and a warning for each of the
    others.
    """
    message = 'has no header such as "shear rate (1/s), 50 % solids (Pa), 60 % solids (Pa)". Add one.'
    header = table.required(rheometer_header(table), message)
    rates, columns, rows = _rate_columns(header), _stress_columns(header), table.below(header)
    if len(rates) > 1 or "rpm" in words(header[rates[0]]):
        raise StudyError(table.fault(header, "needs one column of shear rates, in 1/s, for all the concentrations."))
    if rows and _RATE_UNIT.search(rows[0][rates[0]]):  # a row of units
        cells = tuple(f"{cell} {rows[0][column]}" for column, cell in enumerate(header.cells))
        header, rows = Row(header.line, cells), rows[1:]
    mark = decimal or table.decimal_mark(rows, [*rates, *columns], "fluid.rheology.decimal")

    faults = [fault for row in rows if (fault := table.overfull(row, header))]
    for row in rows:
        if (number(row[rates[0]], mark) or 0) <= 0:
            faults.append(table.fault(row, f"the shear rate {quoted(row[rates[0]])} is not a number above zero."))
        for cell in (row[column] for column in columns):
            stress = number(cell, mark)
            # An instrument writes LOW, HIGH, n/a or <0.5 when it has no reading. "4.2x" is a typing error.
            if (stress is None and re.match(r"[-+]?[\d.,]*\d", cell)) or (stress is not None and stress < 0):
                faults.append(table.fault(row, f"the stress {quoted(cell)} is not a number of zero or more."))
    table.refuse(faults)

    found = [_rheogram(table, header, rows, rates[0], column, mark) for column in columns]
    found.sort(key=lambda rheogram: rheogram.concentration)
    if len({one.concentration for one in found}) < len(found) or len({one.by_volume for one in found}) > 1:
        raise StudyError(table.fault(header, "needs each concentration once, and all by weight or all by volume."))
    usable = [one for one in found if len(set(one.shear_rate)) >= _MIN_READINGS]
    if not usable:
        raise StudyError(
            table.fault(header, f"has no concentration with the {_MIN_READINGS} readings that a fit needs.")
        )
    sparse = ({"share": one.concentration, "count": _MIN_READINGS} for one in found if one not in usable)
    return usable, [
        say("The rheometer's {share:g%} column has fewer than {count} readings, and was ignored.", **facts)
        for facts in sparse
    ]


def _rate_columns(row: Row) -> list[int]:
    """Return the columns of shear rate. A column in rpm counts only if there is no other."""

    def is_rate(cell: str) -> bool:
        """Return whether a heading names a shear rate or has its unit."""
        named = {"rate", "tasa", "velocidad", "gradiente", "gamma", "γ", "rpm"} & set(words(cell))
        return not _PERCENT.search(cell) and bool(named or _RATE_UNIT.search(cell))

    rates = [column for column, cell in enumerate(row.cells) if is_rate(cell)]
    return [column for column in rates if "rpm" not in words(row[column])] or rates


def _stress_columns(row: Row) -> list[int]:
    """Return the columns of shear stress, leaving out any viscosity or torque beside them."""
    columns = [column for column, cell in enumerate(row.cells) if _PERCENT.search(cell)]
    return [column for column in columns if not _heading_words(row[column]) & _NOT_STRESS] or columns


def _heading_words(heading: str) -> set[str]:
    """Return the words of a heading, with the spellings of stress units normalised."""
    heading = re.sub(r"\bD ?/ ?cm", "dyn/cm", heading).replace("N/m²", "Pa").replace("N/m2", "Pa")
    return set(words(re.sub(r"(?<=Pa)[.·*]", " ", heading).replace("mPa", "mpa").replace("kPa", "kpa")))


def _rheogram(table: Table, header: Row, rows: list[Row], rate: int, column: int, mark: DecimalMark) -> Rheogram:
    """Read one column of stresses. Raise StudyError if its unit is not a known unit of stress."""
    heading = header[column]
    heading_words = _heading_words(heading)
    units = [factor for word, factor in _STRESS_UNITS.items() if word in heading_words]
    unknown = not units and any(word.isalpha() or word[0].isalpha() for word in heading_words - _PLAIN)
    if heading_words & _NOT_STRESS or len(units) > 1 or "MPa" in heading or unknown:
        message = f"{quoted(heading)} is not a shear stress in a known unit: Pa, mPa, kPa or dyn/cm2."
        raise StudyError(table.fault(header, message))
    percent = _PERCENT.search(heading)
    assert percent
    readings = [(number(row[rate], mark), number(row[column], mark)) for row in rows]
    kept = [(x, y * (units or [1.0])[0]) for x, y in readings if x is not None and y is not None]
    return Rheogram(
        concentration=float(percent[1].replace(",", ".")) / 100,
        by_volume=bool(heading_words & {"cv", "vol", "volume", "volumen", "v"}),
        shear_rate=tuple(x for x, _ in kept),
        stress=tuple(y for _, y in kept),
        skipped=len(readings) - len(kept),
    )
