"""Read a sieve analysis: the fraction of the solids that passes each size."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate, pairwise

from studies.errors import Fault, StudyError, quoted
from studies.readers.numbers import DecimalMark, number
from studies.readers.tables import Row, Table, words

Sieve = tuple[tuple[float, float], ...]  # (size in m, fraction passing), by increasing size

_SIZE_UNITS = dict.fromkeys(("μm", "um", "micron", "microns", "micras", "micrones"), 1e-6) | {"mm": 1e-3, "in": 0.0254}
_PASSING = {"passing", "finer", "undersize", "pasante", "pasa"}
_RETAINED = {"retained", "oversize", "coarser", "retenido"}
_CUMULATIVE = {"cumulative", "cum", "acumulado", "acum", "oversize", "coarser"}
_MASS = {"g", "kg", "gr"}
_PAN = {"pan", "fondo"}


def checked_sieve(points: Sequence[tuple[float, float]], fault: Callable[[int | None, str], Fault]) -> Sieve:
    """Return (size, fraction passing) points sorted by size, or raise StudyError if they are impossible.

    `fault` makes the error for a point's index, or for the whole analysis if the index is None.
    """
    if len(points) < 2:
        raise StudyError(fault(None, "needs at least two sizes."))
    order = sorted(range(len(points)), key=points.__getitem__)
    faults = [
        fault(n, "needs a size from 0.1 µm to 300 mm, and from 0 to 100 % passing.")
        for n, (size, passing) in enumerate(points)
        if not (1e-7 <= size <= 0.3 and -0.005 <= passing <= 1.005)
    ] or [
        fault(coarser, "repeats a size, or passes less than a finer sieve does. Give the cumulative % passing.")
        for finer, coarser in pairwise(order)
        if points[coarser][0] == points[finer][0] or points[coarser][1] < points[finer][1] - 1e-9
    ]
    if faults:
        raise StudyError(*faults[:5])
    return tuple((points[n][0], min(max(points[n][1], 0.0), 1.0)) for n in order)


def size_passing(sieve: Sieve, share: float) -> float | None:
    """Return the size in m that this fraction passes, such as d50 for 0.5, or None outside the sieves. It is
    interpolated on a logarithmic scale of size.

    >>> round(size_passing(((1e-4, 0.3), (4e-4, 0.7)), 0.5) * 1e6)
    200
    """
    for (fine, low), (coarse, high) in pairwise(sieve):
        if low <= share <= high and low < high:
            return fine * math.pow(coarse / fine, (share - low) / (high - low))
    return None


def sieve_header(table: Table) -> Row | None:
    """Return the row that has a size heading and a passing or retained heading, or None if there is none."""
    return table.header(lambda row: bool(_size_columns(row)) and bool(_share_columns(row)))


def sieve_of(table: Table, decimal: DecimalMark | None, column: str | None = None) -> Sieve:
    """Read a sieve analysis as cumulative fractions passing. `column` chooses among several samples."""
    message = 'has no header such as "size (µm), passing (%)". The size needs its unit: µm, mm or in.'
    header = table.required(sieve_header(table), message)
    size_column, share_column = _size_columns(header)[0], _share_column(table, header, column)
    unit = next(_SIZE_UNITS[word] for word in reversed(_words(header[size_column])) if word in _SIZE_UNITS)
    rows = [Row(r.line, tuple(c.removesuffix("%").strip() for c in r.cells)) for r in table.below(header)]
    rows = [row for row in rows if "total" not in words(" ".join(row.cells))]
    mark = decimal or table.decimal_mark(rows, [size_column, share_column], "fluid.solids.sieve.decimal")

    faults, sieves, points, in_pan = [], [], [], 0.0
    for row in rows:
        size, share = number(row[size_column], mark), number(row[share_column], mark)
        if fault := table.overfull(row, header):
            faults.append(fault)
        elif _PAN & set(words(" ".join(row.cells))) or row[size_column].startswith(("-", "<")) or size == 0:
            in_pan += (share or 0) / 100
        elif size is None or share is None:
            cell = quoted(row[size_column if size is None else share_column])
            faults.append(table.fault(row, f"{cell} is not a number. Type the number alone, or delete the row."))
        else:
            sieves.append(row)
            points.append((size * unit, share / 100))
    table.refuse(faults)

    heading = set(words(header[share_column]))
    if heading & _MASS and in_pan:
        total = in_pan + sum(mass for _, mass in points)
        points, in_pan = [(size, mass / total) for size, mass in points], in_pan / total
    elif points and max(in_pan, *(share for _, share in points)) <= 0.01005 and "%" not in header[share_column]:
        points, in_pan = [(size, share * 100) for size, share in points], in_pan * 100  # the cells are fractions
    if not heading & _PASSING:
        order = sorted(range(len(points)), key=lambda n: -points[n][0])
        shares = [points[n][1] for n in order]
        if not heading & _CUMULATIVE and abs(sum(shares) + in_pan - 1) > 0.02:
            message = 'the % retained, with a row for the "pan", must add up to 100 %. Or name the column "cumulative".'
            raise StudyError(table.fault(header, message))
        above = shares if heading & _CUMULATIVE else accumulate(shares)
        sieves, points = [sieves[n] for n in order], [(points[n][0], 1 - a) for n, a in zip(order, above, strict=True)]
    return checked_sieve(points, lambda n, message: table.fault(None if n is None else sieves[n], message))


def _words(cell: str) -> list[str]:
    """Return the words of a heading. "in" is kept only as the last word, where it means inches."""
    heading = words(cell)
    return [word for word in heading[:-1] if word != "in"] + heading[-1:]


def _size_columns(row: Row) -> list[int]:
    """Return the columns whose heading has a unit of size."""
    return [column for column, cell in enumerate(row.cells) if set(_words(cell)) & set(_SIZE_UNITS)]


def _share_columns(row: Row) -> list[int]:
    """Return the columns of the first kind present: passing, cumulative retained, retained, or mass retained."""
    headings = [set(words(cell)) for cell in row.cells]
    shares = [set() if heading & _MASS else heading for heading in headings]
    for among, needs in (shares, [_PASSING]), (shares, [_RETAINED, _CUMULATIVE]), (shares, [_RETAINED]):
        if found := [column for column, heading in enumerate(among) if all(heading & kind for kind in needs)]:
            return found
    return [column for column, heading in enumerate(headings) if heading & _RETAINED and not heading & _CUMULATIVE]


def _share_column(table: Table, header: Row, named: str | None) -> int:
    """Return the one column of fractions to read. Raise StudyError if `named` does not single one out."""
    columns = _share_columns(header)
    found = [column for column in columns if not named or set(words(named)) <= set(words(header[column]))]
    if len(found) != 1:
        choices = " and ".join(quoted(header[column]) for column in columns)
        raise StudyError(table.fault(header, f"has {choices}. Name one of them in fluid.solids.sieve.column."))
    return found[0]
