"""Separate the rows under a header into data, totals and notes."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

from studies.readers.headers import Header, is_figure
from studies.readers.numbers import is_plain_number
from studies.readers.tables import Row, words

_TOTAL = re.compile(r"(sub|grand )? ?(totals?|totales|sum|suma|sumatoria)\b(?!-)|[\w ]+ total:?$|Σ", re.IGNORECASE)
_STATISTICS = "max min maximum minimum maximo máximo minimo mínimo mean average avg promedio"
_SUMMARY = f"""{_STATISTICS} count length longitud lift desnivel note notes nota notas remark remarks observaciones
source fuente datum date fecha surveyed checked prepared revision rev initial original sample muestra inicial mass
masa weight peso dry wash washed lavado loss perdida error speed rpm impeller"""
_SAMPLE = 200  # rows


class Body(NamedTuple):
    """The rows of a table that are not its header."""

    data: list[Row]
    titles: list[Row]  # above the header, or comments
    notes: list[Row]  # with no number, or at the end and set apart from the data
    totals: list[Row]


def body_of(header: Header, is_data: Callable[[Row], bool]) -> Body:
    """Sort the rows of a table. A row that `is_data` accepts is data even if it has no number."""
    table, headings = header.table, header.row
    titles = [row for row in (*table.comments, *table.rows[:200]) if row.line < headings.line]
    remarks = [row for row in table.comments if row.line > header.last_line]
    repeated = {
        headings.cells,
        *(row.cells for row in table.rows[:200] if headings.line <= row.line <= header.last_line),
    }
    body = Body([], [*titles, *remarks], [], [])
    for row in table.rows:
        if row.line <= header.last_line or row.cells in repeated:  # a header may be repeated on each page
            continue
        if all(map(is_plain_number, row.cells[:3])) or is_data(row):
            body.data.append(row)
        elif is_total(_label(row)) or (_count_figures(row) < 2 and any(map(is_total, row.cells))):
            body.totals.append(row)
        else:
            (body.data if any(map(is_figure, row.cells)) else body.notes).append(row)
    end = _end_of_data(body.data, body.notes, is_data)
    body.notes.extend(body.data[end:])
    body.notes.sort(key=lambda row: row.line)
    del body.data[end:]
    return body


def is_total(cell: str) -> bool:
    """Return whether a cell is the label of a total or a subtotal."""
    return bool(_TOTAL.match(cell))


def _end_of_data(rows: Sequence[Row], notes: Sequence[Row], is_data: Callable[[Row], bool]) -> int:
    """Return the index of the first of the last rows that are notes although they have a number, such as "Max, 145".

    Such a row does not look like the data, and it has a word that shows what it is, or else it stands after a blank
    line or a note. Any other odd row stays, and gives an error later: "Outlet, 145" may be a point.
    """
    sample = rows[: min(_SAMPLE, (len(rows) + 1) // 2)]
    if not sample:
        return 0
    usual = Counter(map(_count_figures, sample)).most_common(1)[0][0]
    step = min((after.line - before.line for before, after in pairwise(rows[:_SAMPLE])), default=1)

    def is_odd(row: Row) -> bool:
        """Return whether a row has fewer numbers than usual, or a word where the data has numbers."""
        column = row.cells.index(_label(row))
        misplaced = not is_figure(row[column]) and all(is_figure(other[column]) for other in sample)
        return not is_data(row) and (
            misplaced or _count_figures(row) < usual or _label(row).lower() in _STATISTICS.split()
        )

    first = len(rows)
    while first > 1 and is_odd(rows[first - 1]):
        first -= 1
    for index in range(first, len(rows)):
        row, before = rows[index], rows[index - 1]
        after_note = any(before.line < note.line < row.line for note in notes[-_SAMPLE:])
        set_apart = row.line - before.line > step and (after_note or not is_figure(_label(row)))
        if _is_summary(row) or (set_apart and not all(map(is_figure, filter(None, row.cells)))):
            return index
    return len(rows)


def _is_summary(row: Row) -> bool:
    """Return whether a row starts with a word, such as "Max" or "Note:", that shows it to be about the data."""
    label = _label(row)
    return not is_figure(label) and (":" in label or any(word in _SUMMARY.split() for word in words(label)[:1]))


def _label(row: Row) -> str:
    """Return the first cell of a row that is not empty."""
    return next(filter(None, row.cells))


def _count_figures(row: Row) -> int:
    """Count a row's cells that hold numbers."""
    return sum(map(is_figure, row.cells))
