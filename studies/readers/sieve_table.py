"""Read a sieve analysis from a laboratory's sheet: percentages or masses, passing or retained, with any tare."""

import re
from collections.abc import Callable
from functools import partial

import numpy as np

from hydraulics.constants import Array, IntArray
from studies.language.phrases import counted, joined, say
from studies.readers.columns import Column, Read, TableReader, Unit, reader_for
from studies.readers.headers import TableKind, TableOptions
from studies.readers.limits import refuse_over
from studies.readers.numbers import number, split_unit
from studies.readers.sieve import Sieve, checked_sieve, size_passing
from studies.readers.sieve_sizes import is_size, read_sizes, size_unit
from studies.readers.tables import Row, Table, words

_SIZE = frozenset(("size", "sieve", "screen", "mesh", "opening", "aperture"))
_SIZE |= {"diameter", "fraction", "malla", "tamiz", "abertura", "tamano", "diametro"}
_PASSING = frozenset(["passing", "pass", "passed", "finer", "under", "undersize", "pasante", "pasa"])
_RETAINED = frozenset(["retained", "ret", "oversize", "coarser", "retenido", "retenida"])
_CUMULATIVE = frozenset(["cumulative", "cum", "acumulado", "acumulada", "acum", "ac", "oversize", "coarser"])
_MASS = frozenset(["mass", "weight", "wt", "peso", "masa"])
_PERCENT = frozenset(["percent", "percentage", "pct", "porcentaje"])
_VESSEL = frozenset(["sieve", "tamiz", "malla", "tare", "tara", "container", "recipiente", "dish", "tin"])
_SOLIDS = frozenset(["soil", "sample", "solids", "material", "muestra", "suelo", "sand"])
_LIMITS = frozenset(["spec", "specification", "min", "max", "limit", "lower", "upper", "especificacion", "huso"])
_GRAMS = dict.fromkeys(("g", "gr", "grs", "gm", "gms", "gram", "grams", "gramos"), Unit("g", 1.0))
_GRAMS |= {"kg": Unit("kg", 1000.0), "lb": Unit("lb", 453.59237), "lbs": Unit("lb", 453.59237)}
_TOTAL = frozenset(("total", "initial", "original", "sample", "muestra", "inicial"))
_TOTAL |= {"before", "antes", "sum", "suma", "dry", "seca", "seco"}
_NOT_THE_TOTAL = frozenset(("wet", "moist", "humedo", "humeda", "moisture", "humedad", "tare"))
_NOT_THE_TOTAL |= {"tara", "container", "loss", "lost", "perdida", "error", "no", "id"}
_WASHED_OUT = re.compile(
    r"wash\w* (loss|through|out)|(loss|lost|passing)\b.*wash|(p[eé]rdida|finos|pasa)\b.*lava", re.I
)
MAX_SIEVES = 2000
_CLOSE = 0.02  # of the whole sample, within which a sum must match it


def _holds(heading: str) -> str:
    """Return the quantity that a heading names, or "". Masses are "mass", "gross" (with the sieve) or "tare"."""
    own = set(words(heading))
    is_percent = "%" in heading or bool(own & _PERCENT)
    is_mass = not is_percent and bool(own & _GRAMS.keys() or own & _MASS or own & {"tare", "tara", "gross", "bruto"})
    if own & _LIMITS:
        return ""
    if is_mass and not own & _PASSING:
        together = "+" in heading or own & {"with", "and", "plus", "con", "y", "mas"}
        if own & {"gross", "bruto"} or (own & _VESSEL and together):
            return "gross"
        return "tare" if own & (_VESSEL | {"empty", "vacio"}) and not own & (_RETAINED | _SOLIDS) else "mass"
    if own & _PASSING:
        return "passing"
    if own & _RETAINED or (is_percent and own & (_MASS | {"peso", "parcial"})):
        return (
            "cumulative_retained" if own & _CUMULATIVE and own & _RETAINED else "" if own & _CUMULATIVE else "retained"
        )
    return "size" if size_unit(heading) or own & _SIZE else ""


def _score(quantity: str, heading: str) -> int:
    """Score a heading as a quantity. A size with its unit beats a mesh, and a plain value beats a derived one."""
    own = set(words(heading))
    weaker = (
        not size_unit(heading)
        if quantity == "size"
        else own & _CUMULATIVE
        if quantity == "mass"
        else own & _GRAMS.keys()
    )
    return (1 if weaker else 2) if _holds(heading) == quantity else 0


_SHARES = ("passing", "cumulative_retained", "retained", "mass", "gross")  # in order of preference
SIEVE = TableKind(
    {name: partial(_score, name) for name in ("size", *_SHARES, "tare")},
    needs=tuple(("size", name) for name in _SHARES),
    label="size",
    is_label=is_size,
)
_WHAT = {
    "passing": say("passing"),
    "cumulative_retained": say("cumulative retained"),
    "retained": say("retained"),
    "mass": say("mass retained"),
    "gross": say("mass with the sieve"),
    "tare": say("tare"),
}


def read_sieve(table: Table, options: TableOptions, sample: str | None = None) -> Read[Sieve]:
    """Read a sieve analysis as cumulative fractions passing. `sample` names the column, if there are several."""
    message = 'has no header such as "size (µm), passing (%)".'
    reader = reader_for(table, SIEVE, options, message)
    refuse_over(len(reader.rows), MAX_SIEVES, "sizes", table.file)
    sizes = reader.best(
        "size", [one for one in reader.candidates("size", numeric=False) if any(map(is_size, one.cells))]
    )
    size_column = min(sizes, key=lambda one: not one.is_numeric) if sizes else reader.one("size", [])
    found = {name: columns for name in _SHARES if (columns := _share_columns(reader, name, sample))}
    name = next((name for name in found if reader.is_named(name)), next(iter(found), "passing"))
    if len(found.get(name, ())) != 1:
        columns = found.get(name) or [one for name in _SHARES for one in reader.candidates(name)] or reader.columns
        reader.refuse(f"has {reader.choices(columns)}. Name one of them in {options.key}.column, by heading or number.")
    column, tares = found[name][0], reader.candidates("tare") if name in ("mass", "gross") else []
    reader.prepare([size_column, column, *tares[:1]])
    size = read_sizes(reader, size_column)
    order = np.argsort(-size, kind="stable")
    passing = _passing(reader, name, column, size, order)
    on_sieves = order[size[order] > 0]
    points = list(zip(size[on_sieves].tolist(), passing[: len(on_sieves)].tolist(), strict=True))
    rows = [reader.rows[index] for index in on_sieves]
    sieve = checked_sieve(points, lambda n, text: reader.table.fault(None if n is None else rows[n], text))
    if name == "passing" and not options.columns and len(found.get("retained", ())) == 1 and not sample:
        _cross_check(reader, column, found["retained"][0], order, passing[: len(on_sieves)])
    median = size_passing(sieve, 0.5)
    d50 = say("a d50 of {size:µm}", size=median * 1e6) if median else ""
    return reader.finish(sieve, joined((counted(len(sieve), "sieve"), d50), ", "))


def _share_columns(reader: TableReader, name: str, sample: str | None) -> list[Column]:
    """Return the best columns of one quantity, and only those that match `sample` if it is given."""
    found = reader.best(name, reader.candidates(name))
    if sample is None:
        return found
    by_words = [one for one in found if set(words(sample)) <= one.words]
    anywhere = any(set(words(sample)) <= one.words for one in reader.columns)
    return by_words if anywhere else [one for one in found if sample == str(one.index + 1)]


def _passing(reader: TableReader, name: str, column: Column, size: Array, order: IntArray) -> Array:
    """Return the fraction that passes each sieve, from the coarsest down."""
    has_pan, heading = not size.all(), reader.heading_of(name, column)
    mass_unit = reader.unit_of(column, _mass_unit(heading), _grams) if "%" not in heading else None
    if (name in ("mass", "gross") and "%" not in column.cell_units) or mass_unit:
        unit = mass_unit or Unit("g", 1.0, assumed=True)
        amounts = _net_masses(reader, name, column, unit, size)[order]
        if name == "passing":
            return np.asarray(amounts / _total_mass(reader, float(amounts.max()), unit, has_pan=False))
        retained = amounts if column.words & _CUMULATIVE else np.cumsum(amounts)
        return np.asarray(1 - retained / _total_mass(reader, float(retained.max()), unit, has_pan))
    largest = max((number(split_unit(cell)[0], reader.decimal) or 0 for cell in column.cells), default=0)
    in_percent = "%" in heading or "%" in column.cell_units or largest > 1.005
    unit = Unit("%", 0.01) if in_percent else Unit(say("fractions"), 1.0)
    shares = _amounts(reader, name, column, unit, lambda own: 0.01 if own == "%" else None, size)[order]
    if in_percent and largest <= 1.005 and "%" not in column.cell_units:
        reader.refuse(
            f"{column.label} is in per cent, but nothing in it is over 1. Multiply it by 100, or delete the %."
        )
    if name == "passing":
        return shares
    if name != "cumulative_retained" and abs(shares.sum() - 1) > _CLOSE:
        reader.refuse(
            'the % retained, with a row for the "pan", must add up to 100 %. Or name the column "cumulative".'
        )
    return np.asarray(1 - (shares if name == "cumulative_retained" else np.cumsum(shares)))


def _amounts(
    reader: TableReader, name: str, column: Column, unit: Unit, factor_of: Callable[[str], float | None], size: Array
) -> Array:
    """Parse a column of shares or masses. A blank for the pan, or a dash for an amount retained, is zero."""
    for index, cell in enumerate(column.cells):
        if cell in ("", "-", "–", "—") and (not size[index] or (cell and name in ("retained", "mass"))):
            column.cells[index] = "0"
    reader.use(column, _WHAT[name], unit)
    return reader.values(column, str(_WHAT[name]), partial(reader.amount, unit=unit, factor_of=factor_of))


def _net_masses(reader: TableReader, name: str, column: Column, unit: Unit, size: Array) -> Array:
    """Return the mass of solids in each row in g, less the tare of the sieve if the column includes it."""
    masses, tares = _amounts(reader, name, column, unit, _grams, size), reader.candidates("tare")
    has_gross = bool(reader.candidates("gross")) or bool(column.words & {"net", "neto"})
    if name == "gross" or (name == "mass" and tares and not has_gross):
        own = reader.one("tare", tares)
        tare_unit = reader.unit_of(own, _mass_unit(reader.heading_of("tare", own)), _grams) or unit
        if name == "gross" or not (masses < own.sample[: len(masses)] * tare_unit.factor).any():
            masses = masses - _amounts(reader, "tare", own, tare_unit, _grams, size)
            if name == "mass":
                warning = say(
                    "{column} is never less than {tare}, so it is assumed to include it.",
                    column=column.label,
                    tare=own.label,
                )
                reader.warnings.append(warning)
    for index in np.flatnonzero(masses < -_CLOSE * abs(masses.sum()))[:1]:
        reader.refuse("has a mass that is negative, or less than its tare. Correct it.", reader.rows[index])
    return masses.clip(min=0)


def _total_mass(reader: TableReader, weighed: float, unit: Unit, has_pan: bool) -> float:
    """Return the dry mass of the whole sample in g, from the sum of what was `weighed` and any total that is stated.

    The fines of a sample that was washed are not on the sieves, so only its mass before washing accounts for them.
    """
    rows = (*reader.body.titles, *reader.body.totals, *reader.body.notes)[:200]
    stated = [(mass, row) for row in rows for mass in _stated_masses(reader, row, unit, _names_the_total)]
    for note in (note for note in rows if _WASHED_OUT.search(" ".join(note.cells))):
        washed = _stated_masses(reader, note, unit, is_meant=lambda label: bool(_WASHED_OUT.search(label)))
        if not washed and not stated and any(char.isdigit() for char in "".join(note.cells)):
            reader.refuse('says that fines were washed out. Add a row for the "dry mass before washing".', note)
        stated += [(weighed + mass, note) for mass in washed[:1] if not stated]
    total, row = max(stated, key=lambda one: one[0], default=(0.0, None))
    if not weighed:
        reader.refuse("has no mass on any sieve. Check the column.")
    if row is None and not has_pan:
        reader.refuse('gives masses with no row for the "pan" and no total, so the share of fines is unknown. Add one.')
    if row is None or abs(total - weighed) <= _CLOSE * total:
        return weighed if has_pan else max(total, weighed)
    said = " ".join(word for one in rows for cell in one.cells for word in words(cell))
    if total < weighed or (has_pan and not re.search(r"\b(wash|lava|decant|wet siev)", said)):
        remedy = 'Correct one. If the fines were washed out, call the total "dry mass before washing".'
        reader.refuse(f"states a total of {total:g} g, but its masses add up to {weighed:g} g. {remedy}", row)
    warning = say(
        "In {file}, the sample's dry mass is {total:g} g, and {weighed:g} g of it was weighed after sieving. The "
        "difference is counted as fines.",
        file=reader.table.name,
        total=total,
        weighed=weighed,
    )
    reader.warnings.append(warning)
    return total


def _names_the_total(label: str) -> bool:
    """Return whether a label could be that of the whole dry sample."""
    return bool(_TOTAL.intersection(words(label))) and _NOT_THE_TOTAL.isdisjoint(words(label))


def _stated_masses(reader: TableReader, row: Row, unit: Unit, is_meant: Callable[[str], bool]) -> list[float]:
    """Return each mass in g that a title, note or total gives after a label that `is_meant` accepts."""
    totals, label = [], ""
    for cell in filter(None, row.cells):
        typed = re.fullmatch(r"(.*?[^\W\d].*?[:= ]) *([\d.,]+ ?[a-z]*)", cell) if type(cell) is str else None
        label, figure = (typed[1], typed[2]) if typed else (label, cell)
        own = set(words(label))
        is_mass = own & (_MASS | _GRAMS.keys() | {"total", "sum", "suma", "loss", "perdida"}) or _grams(
            split_unit(figure)[1]
        )
        mass = reader.amount(figure, _mass_unit(label) or unit, _grams)
        if mass and is_mass and is_meant(label) and "%" not in label:
            totals.append(mass)
        label = "" if mass else cell
    return totals


def _cross_check(reader: TableReader, passing: Column, retained: Column, order: IntArray, shares: Array) -> None:
    """Warn if the sheet's percentages retained do not lead to its percentages passing."""
    typed = np.nan_to_num(retained.sample[order])[: len(shares)]
    if not any(
        np.allclose(1 - one / scale, shares, atol=2 * _CLOSE) for one in (np.cumsum(typed), typed) for scale in (1, 100)
    ):
        facts = {"passing": passing.label, "retained": retained.label}
        reader.warnings.append(
            say("{passing} was read, but {retained} does not agree with it. Check the sheet.", **facts)
        )


def _mass_unit(text: str) -> Unit | None:
    """Return the unit of mass in a heading or after a number, or None."""
    return next((_GRAMS[word] for word in words(text) if word in _GRAMS), None)


def _grams(unit: str) -> float | None:
    """Return the grams in a unit of mass, or None."""
    return found.factor if (found := _mass_unit(unit)) else None
