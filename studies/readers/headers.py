"""Find the header of a table: under a title, over several rows, in a comment, or down the side."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

from studies.readers.numbers import DecimalMark, is_error, rough_number, split_unit
from studies.readers.tables import Row, Table, row_of, words

HeadingScore = Callable[[str], int]  # how well a heading fits a quantity: 0 if it does not, and higher is better

ABSENT = "none"  # names no column, so that a quantity is not read
_SEARCHED = 100  # rows from the top
_MOST_ACROSS = 60  # rows of a table that is laid across
_UNIT = re.compile(
    r"""[(\[][^(\[]*[)\]]|[%'"°]|[kcmµμu]?m|ft|in|k?g|k?pa|bar|psi|gpm|\w+[²³]? ?/ ?\w+|m\.?[sca]\S+""", re.I
)


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """What a study says about reading a table. Whatever it leaves out is found from the table."""

    key: str = ""  # the study's key for the file, for messages
    columns: Mapping[str, str] = field(default_factory=dict)  # by quantity: a heading, or a number counted from 1
    units: Mapping[str, str] = field(default_factory=dict)  # by quantity
    decimal: DecimalMark | None = None
    own_keys: Mapping[str, str] = field(default_factory=dict)  # quantities whose column has a key outside `columns`

    def key_for(self, quantity: str) -> str:
        """Return the study's key that names the column of a quantity."""
        return f"{self.key}.{self.own_keys.get(quantity, f'columns.{quantity}')}"


@dataclass(frozen=True, eq=False)
class TableKind:
    """One kind of table, such as a pump curve: the quantities that its columns may hold, and which it must have."""

    quantities: Mapping[str, HeadingScore]
    needs: tuple[tuple[str, ...], ...]  # each set of quantities that is enough, in order of preference
    label: str | None = None  # a quantity whose cells may be words, such as an item's code, or "Pan" for a sieve
    is_label: Callable[[str], object] = bool  # whether a cell is such a word, so that its row is data and not a note


class Header(NamedTuple):
    """A table's headings as one row, and the lines of the file that they came from."""

    table: Table  # transposed, if it was laid across
    row: Row  # it has the number of the first line, and no cells if the table has no headings
    last_line: int


def heading_with(best: str, fair: str = "", unless: str = "") -> HeadingScore:
    """Return a score of 2 for a heading with one of the `best` words, and 1 for one with a `fair` word.

    A heading that has one of the words of `unless` scores 0.
    """
    first, second, barred = (frozenset(text.split()) for text in (best, fair, unless))

    def score(heading: str) -> int:
        own = words(heading)
        return 0 if not barred.isdisjoint(own) else 2 if not first.isdisjoint(own) else int(not second.isdisjoint(own))

    return score


def named_columns(header: Row, name: str) -> list[int]:
    """Return the columns that a study means by a name: a heading, with or without its unit, or a number."""
    wanted, headings = words(name), list(enumerate(header.cells))
    exact = [n for n, cell in headings if cell == name] or [n for n, cell in headings if words(cell) == wanted]
    if not exact and _is_column_number(name):
        return [int(name) - 1]
    bare = [n for n, cell in headings if words(re.sub(r"[(\[][^(\[]*$", "", cell)) == wanted]
    return exact or bare or [n for n, cell in headings if wanted and set(wanted) <= set(words(cell))]


def matching_columns(header: Row, kind: TableKind, options: TableOptions, quantity: str) -> list[int]:
    """Return the columns whose heading could be a quantity, the best first. A column that the study names wins."""
    if name := options.columns.get(quantity):
        return [] if name.lower() == ABSENT else named_columns(header, name)
    taken = {n for name in options.columns.values() if name.lower() != ABSENT for n in named_columns(header, name)[:1]}
    scores = {n: kind.quantities[quantity](cell) for n, cell in enumerate(header.cells) if cell and n not in taken}
    return sorted((n for n, score in scores.items() if score), key=lambda n: -scores[n])


def find_header(table: Table, kind: TableKind, options: TableOptions) -> Header | None:
    """Return the header of a table of this kind, or None if it has none."""

    def fits(row: Row) -> bool:
        """Return whether a row has a different column for each quantity of a set that is enough."""
        found = {name: matching_columns(row, kind, options, name)[:4] for names in kind.needs for name in names}
        choices = (columns for names in kind.needs for columns in product(*(found[name] for name in names)))
        return any(len(set(columns)) == len(columns) for columns in choices)

    if any(map(_is_column_number, options.columns.values())):
        header = header_above_numbers(table, kind)
        if fits(header.row):
            return header
    laid = [table, table.transposed()] if len(table.rows) <= _MOST_ACROSS else [table]
    return next((header for one in laid for header in _headers(one, kind, options, fits)), None)


def header_above_numbers(table: Table, kind: TableKind) -> Header:
    """Return whatever heads the first row of numbers, for a table whose headings mean nothing or are missing."""
    rows, least = table.rows[:_SEARCHED], 1 if kind.label else 2
    first = next((n for n, row in enumerate(rows) if row.cells[1:] and _count_figures(row) >= least), 0)
    if not first or not rows[first - 1].cells[1:]:
        line = rows[first].line if rows else 1
        return Header(table, Row(line, ()), line - 1)
    above = first - 2 if first > 1 and _continues_upwards(rows[first - 2], rows[first - 1]) else first - 1
    return Header(table, _stacked(rows[above:first]), rows[first - 1].line)


def is_figure(cell: str) -> bool:
    """Return whether a cell holds a number, with or without a unit, or a spreadsheet's error in place of one."""
    return rough_number(cell) is not None or is_error(cell)


def _headers(table: Table, kind: TableKind, options: TableOptions, fits: Callable[[Row], bool]) -> Iterator[Header]:
    """Yield the headers that fit, the most likely first: one row, then several rows together, then a comment."""
    rows = table.rows[:_SEARCHED]
    alone = [n for n, row in enumerate(rows) if fits(row)]
    alone = [n for n in alone if not _count_figures(rows[n])] or alone  # a title may give a duty's flow and head
    if alone:
        numbers = next((n for n in range(alone[0] + 1, len(rows)) if _count_figures(rows[n])), len(rows))
        alone = [n for n in reversed(alone) if n < numbers]  # a title may have the same words as the header under it
    starts = [n for n, row in enumerate(rows) if row.cells[1:] and not _count_figures(row) and not alone]
    for start in (*alone, *starts):
        first, stop = start, start + 1
        while start - first < 2 and first and _continues_upwards(rows[first - 1], _stacked(rows[first:stop]), fits):
            first -= 1
        while stop - start < 3 and stop < len(rows) and _continues_down(rows[first:stop], rows[stop], kind, options):
            stop += 1
        for begin in first, start:
            if fits(header := _stacked(rows[begin:stop])):
                yield Header(table, header, rows[stop - 1].line)
    comments = [row for row in table.comments if rows and 0 < row.line < rows[0].line][::-1][:_SEARCHED]
    yield from (Header(table, row, row.line) for row in comments if fits(row))


def _continues_upwards(above: Row, header: Row, fits: Callable[[Row], bool] = lambda _: False) -> bool:
    """Return whether the row above a header is part of it, as the headings of groups of columns are."""
    if header.line - above.line > 1 or len(above.cells) < 2 or _count_figures(above) or above[0].endswith(":"):
        return False
    headings = header.cells[next(n for n, cell in enumerate(header.cells) if cell) :]
    incomplete = any(not cell or _UNIT.fullmatch(cell) or is_figure(cell) for cell in headings)
    indented = not above[len(header.cells) - len(headings)] or any(above.cells[: len(header.cells) - len(headings)])
    repeats = len(set(headings)) < len(headings) or any(a == b for a, b in zip(above.cells, headings, strict=False))
    return incomplete or indented or repeats or (len(above.cells) == len(header.cells) and fits(above))


def _continues_down(header: Sequence[Row], below: Row, kind: TableKind, options: TableOptions) -> bool:
    """Return whether the row below a header is part of it, as a row of units or of subheadings is."""
    if _count_figures(below) or below.cells == header[-1].cells:
        return False
    so_far = _stacked(header)
    for column in matching_columns(so_far, kind, options, kind.label)[:1] if kind.label else ():
        if kind.is_label(below[column]) and below[column] != header[-1][column]:
            return False
    return len(below.cells) > 1 or bool(_UNIT.fullmatch(below[0]))


def _stacked(rows: Sequence[Row]) -> Row:
    """Join the rows of a header into one. A heading that is merged across several columns is given to each of them."""
    cells = list(rows[-1].cells)
    for above in reversed(rows[:-1]):
        below, group = cells + [""] * (len(above.cells) - len(cells)), ""
        cells = []
        for column, own in enumerate(below):
            group = above[column] or (group if own and below[column - 1] else "")
            own = f"({own})" if group and _UNIT.fullmatch(own) and own[0] not in "([" else own
            cells.append(own if own.startswith(group) else f"{group} {own}")
    return row_of(rows[0].line, [" ".join(cell.split()) for cell in cells])


def _count_figures(row: Row) -> int:
    """Count a row's cells that hold numbers. A percentage is not counted, as a concentration may be a heading."""
    return sum(is_figure(cell) and not split_unit(cell)[1].startswith("%") for cell in row.cells[:_SEARCHED])


def _is_column_number(name: str) -> bool:
    """Return whether the name of a column is its number."""
    return bool(re.fullmatch(r"[1-9][0-9]{0,2}", name))
