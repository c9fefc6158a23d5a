"""Read a rheometer table: a column of shear rates, and a column of shear stresses for each concentration."""

import re
from dataclasses import dataclass
from functools import partial

import numpy as np

from hydraulics.constants import Array
from studies.errors import quoted
from studies.language.phrases import listed, measured, say
from studies.readers.columns import Column, Read, TableReader, Unit, reader_for
from studies.readers.headers import TableKind, TableOptions
from studies.readers.tables import Table, words

_PERCENT = re.compile(r"(\d+(?:[.,]\d+)?) *%")
_RATE_UNIT = re.compile(r"1 ?/ ?s|s(ec)?\^?-1|s⁻¹")
_RATE_WORDS = {"rate", "tasa", "velocidad", "gradiente", "gamma", "γ"}
_STRESS_UNITS = {"pa": 1.0, "mpa": 0.001, "kpa": 1000.0, "dyn": 0.1, "dyne": 0.1, "dynes": 0.1}
_FIELD_UNIT = 0.45359237 * 9.80665 / (100 * 0.3048**2)  # Pa in one lbf/100 ft²
_UNIT_NAMES = {1.0: "Pa", 0.001: "mPa", 1000.0: "kPa", 0.1: "dyn/cm²", _FIELD_UNIT: "lbf/100 ft²"}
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


def _rate_score(heading: str) -> int:
    """Score a heading as a shear rate. One in rpm counts only if there is no other."""
    if _PERCENT.search(heading):
        return 0
    return 1 if "rpm" in words(heading) else 2 * bool(_RATE_WORDS & set(words(heading)) or _RATE_UNIT.search(heading))


def _stress_score(heading: str) -> int:
    """Score a heading as the stress at a concentration.

    A stress with no concentration is the next best, and a viscosity or a torque counts only if there is no other.
    """
    if not _PERCENT.search(heading):
        return 2 if {"stress", "esfuerzo", "tau", "τ"} & _heading_words(heading) and _stress_unit(heading) else 0
    return 1 if _heading_words(heading) & _NOT_STRESS and not _stress_unit(heading) else 3


RHEOMETER = TableKind({"shear_rate": _rate_score, "stress": _stress_score}, needs=(("shear_rate", "stress"),))


def read_rheograms(table: Table, options: TableOptions) -> Read[list[Rheogram]]:
    """Read a rheogram for each concentration that has enough readings, in increasing order.

    The study may name a concentration's column, as in {"60 %": 3}.
    """
    named = [name for name in options.columns if _PERCENT.search(name)]
    kind = TableKind({**RHEOMETER.quantities, **dict.fromkeys(named, _stress_score)}, (("shear_rate", *named),))
    message = 'has no header such as "shear rate (1/s), 50 % solids (Pa), 60 % solids (Pa)". Add one.'
    reader = reader_for(table, kind if named else RHEOMETER, options, message)
    rates = reader.one("shear_rate", reader.best("shear_rate", reader.candidates("shear_rate")), lambda _: 1.0)
    if "rpm" in rates.words:
        reader.refuse("needs one column of shear rates, in 1/s, for all the concentrations.")
    stresses = {name: reader.one(name, reader.candidates(name)) for name in named}
    unnamed = reader.best("stress", reader.candidates("stress", numeric=False)) if not named else []
    columns = [*stresses.items(), *(("stress", column) for column in unnamed)]
    reader.prepare([rates, *(column for _, column in columns)])
    reader.use(
        rates, say("shear rate"), Unit("1/s", 1.0, not _RATE_UNIT.search(rates.heading + "".join(rates.cell_units)))
    )
    rate = reader.values(rates, "shear rate", partial(_shear_rate, reader))
    found = [_rheogram(reader, name, column, rate) for name, column in columns]
    found.sort(key=lambda rheogram: rheogram.concentration)
    if len({one.concentration for one in found}) < len(found) or len({one.by_volume for one in found}) > 1:
        reader.refuse("needs each concentration once, and all by weight or all by volume.")
    usable = [one for one in found if len(set(one.shear_rate)) >= _MIN_READINGS]
    if not usable:
        reader.refuse(f"has no concentration with the {_MIN_READINGS} readings that a fit needs.")
    sparse = ({"share": one.concentration, "count": _MIN_READINGS} for one in found if one not in usable)
    reader.warnings += [
        say("The rheometer's {share:g%} column has fewer than {count} readings, and was ignored.", **facts)
        for facts in sparse
    ]
    shares = listed(measured(one.concentration, "g%") for one in usable)
    basis = say("{shares} by volume" if usable[0].by_volume else "{shares} by weight", shares=shares)
    return reader.finish(usable, basis)


def _heading_words(heading: str) -> set[str]:
    """Return the words of a heading, with the spellings of stress units normalised."""
    heading = re.sub(r"\bD ?/ ?cm", "dyn/cm", heading).replace("N/m²", "Pa").replace("N/m2", "Pa")
    return set(words(re.sub(r"(?<=Pa)[.·*]", " ", heading).replace("mPa", "mpa").replace("kPa", "kpa")))


def _stress_unit(text: str) -> float | None:
    """Return the pascals in the one unit of stress that a text gives, or None."""
    if re.search(r"(?i)lbf? ?/ ?100 ?(sq ?)?ft", text):
        return _FIELD_UNIT
    factors = {factor for word, factor in _STRESS_UNITS.items() if word in _heading_words(text)}
    return factors.pop() if len(factors) == 1 and "MPa" not in text and not _heading_words(text) & _NOT_STRESS else None


def _shear_rate(reader: TableReader, cell: str) -> float:
    """Parse a shear rate in 1/s. Raise ValueError unless it is above zero."""
    bare = re.sub(r" +(1 ?/ ?s)$", "", cell) if cell.endswith("s") and type(cell) is str else cell
    rate = reader.amount(bare, Unit("1/s", 1.0), lambda unit: 1.0 if _RATE_UNIT.fullmatch(unit) else None)
    if rate is None or rate <= 0:
        raise ValueError(f"the shear rate {quoted(cell)} is not a number above zero.")
    return rate


def _rheogram(reader: TableReader, name: str, column: Column, rate: Array) -> Rheogram:
    """Read one column of stresses. Raise StudyError if its unit is not a known unit of stress."""
    heading = reader.heading_of(name, column)
    titles = " ".join(cell for row in reader.body.titles[:20] for cell in row.cells)
    sample = f"{name} {heading}"
    if not _PERCENT.search(sample) and len(_PERCENT.findall(titles)) == 1:  # a test of one sample has it in a title
        sample = titles
    percent, own = _PERCENT.search(sample), _heading_words(sample)
    in_heading = next((Unit(_UNIT_NAMES[factor], factor) for factor in [_stress_unit(heading)] if factor), None)
    unit = reader.unit_of(column, in_heading, _stress_unit)
    if unit is None and (own & (_NOT_STRESS | _STRESS_UNITS.keys()) or any(word[0].isalpha() for word in own - _PLAIN)):
        reader.refuse(f"{quoted(heading)} is not a shear stress in a known unit: Pa, mPa, kPa or dyn/cm2.")
    if unit is None and _heading_words(titles) & {"viscosity", "viscosidad", "cp"}:
        reader.refuse(f"{quoted(heading)} has no unit, and the title speaks of viscosity. Give shear stresses, in Pa.")
    if not percent:
        reader.refuse(
            f'{column.label} has no concentration. Name it by one, as in {reader.options.key}.columns: {{"60 %": 2}}.'
        )
    known = unit or Unit("Pa", 1.0, assumed=True)

    def stress(cell: str) -> float:
        """Parse a stress in Pa. An instrument writes LOW, HIGH, n/a or <0.5 when it has no reading, which gives NaN."""
        value = reader.amount(cell, known, _stress_unit)
        if (value is None and re.match(r"[-+]?[\d.,]*\d", cell)) or (value is not None and value < 0):
            raise ValueError(f"the stress {quoted(cell)} is not a number of zero or more.")
        return np.nan if value is None else value

    reader.use(column, say("stress"), known)
    values = reader.values(column, "stress", stress)
    read = ~np.isnan(values)
    return Rheogram(
        concentration=float(percent[1].replace(",", ".")) / 100,
        by_volume=bool(own & {"cv", "vol", "volume", "volumen", "v"}),
        shear_rate=tuple(rate[read].tolist()),
        stress=tuple(values[read].tolist()),
        skipped=int((~read).sum()),
    )
