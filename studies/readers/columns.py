"""The one way of reading a table: choose each quantity's column, find its unit, parse it, and say what was read.

Each kind of table gives its headings as a `TableKind`, and adds the checks that its own values allow.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Generic, NamedTuple, NoReturn, TypeVar

import numpy as np

from hydraulics.constants import Array
from studies.errors import Fault, StudyError, quoted, suggestion
from studies.language.phrases import in_quotes, joined, listed, say, term
from studies.readers.cell_formats import NOT_CALCULATED
from studies.readers.headers import (
    ABSENT,
    Header,
    TableKind,
    TableOptions,
    find_header,
    header_above_numbers,
    is_figure,
    matching_columns,
)
from studies.readers.notes import body_of, is_total
from studies.readers.numbers import DecimalMark, NumericCell, is_plain_number, number, rough_number, split_unit
from studies.readers.tables import Row, Table, words

T = TypeVar("T")
UnitFactor = Callable[[str], float | None]  # the value in SI of a unit as it is written, or None if it is unknown
_SAMPLE = 2000  # rows whose values show what a column holds
_BLANKS = ("", "-", "--", "---", "–", "—", "n/a", "na", "N/A", "NA")


class Unit(NamedTuple):
    """A column's unit: its name as it is shown, and its value in SI."""

    name: str
    factor: float
    assumed: bool = False

    @property
    def in_words(self) -> str:
        """The name, with a remark if it is assumed. A name that the user typed is never translated."""
        return joined(
            (
                term(self.name) if self.name in ("US survey ft", "inches") else self.name,
                say("(assumed)") if self.assumed else "",
            )
        )


@dataclass(frozen=True)
class Read(Generic[T]):
    """What was read from a table: the value, the line that tells the user so, and any warnings."""

    value: T
    reading: str
    warnings: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Column:
    """One column of a table's data."""

    index: int
    heading: str
    rows: Sequence[Row]

    @cached_property
    def cells(self) -> list[str]:
        """The cell of each data row."""
        return [row[self.index] for row in self.rows]

    @cached_property
    def words(self) -> frozenset[str]:
        """The words of the heading."""
        return frozenset(words(self.heading))

    @cached_property
    def sample(self) -> Array:
        """The first values, without units and with whichever decimal mark fits. A cell with no number gives NaN."""
        return np.array([rough_number(row[self.index]) for row in self.rows[:_SAMPLE]], dtype=float)

    @property
    def is_numeric(self) -> bool:
        """Whether at least half of the cells that are not blank hold numbers, and there is one."""
        filled = [cell for row in self.rows[:_SAMPLE] if (cell := row[self.index]) not in _BLANKS]
        return bool(filled) and 2 * sum(map(is_figure, filled)) >= len(filled)

    @cached_property
    def cell_units(self) -> frozenset[str]:
        """The units that are written in the cells, or that their formats show."""
        return frozenset(split_unit(cell)[1] for cell in self.cells) - {""}

    @property
    def label(self) -> str:
        """The heading in quotes, or the column's number if it has none."""
        return in_quotes(self.heading) if self.heading else say("column {number}", number=self.index + 1)


class TableReader:
    """Reads the columns of a table under its header, and collects the warnings and the record of what was read."""

    def __init__(self, header: Header, kind: TableKind, options: TableOptions) -> None:
        self.table, self.header, self.kind, self.options = header.table, header.row, kind, options
        self.warnings: list[str] = list(self.table.warnings)
        self.decimal: DecimalMark = options.decimal or "."
        self._used: dict[Column, str] = {}
        for name in (name for name in (*options.columns, *options.units) if name not in kind.quantities):
            self.refuse(
                f"has no quantity {quoted(name)} for {options.key} to name. {suggestion(name, kind.quantities)}"
            )
        labels = matching_columns(self.header, kind, options, kind.label)[:1] if kind.label else []

        def is_labelled(row: Row) -> bool:
            """Return whether a row has an item's label, and something beside it."""
            return any(kind.is_label(row[n]) and not is_total(row[n]) and row.cells[1:] for n in labels)

        self.body = body_of(header, is_labelled)
        self.rows = self.body.data
        width = max(len(self.header.cells), max((len(row.cells) for row in self.rows), default=0))
        self.columns = [Column(index, self.header[index], self.rows) for index in range(min(width, 1000))]

    def refuse(self, message: str, row: Row | None = None) -> NoReturn:
        """Raise StudyError at a row, or else at the header."""
        raise StudyError(self.table.fault(row or self.header, message))

    def is_named(self, quantity: str) -> bool:
        """Return whether the study names the column of a quantity."""
        return self.options.columns.get(quantity, ABSENT).lower() != ABSENT

    def candidates(self, quantity: str, numeric: bool = True) -> list[Column]:
        """Return the columns that could hold a quantity, with the best headings first.

        With `numeric`, columns of text and empty columns are left out, unless the study names one.
        """
        indices = matching_columns(self.header, self.kind, self.options, quantity)
        found = [self.columns[index] for index in indices if index < len(self.columns)]
        if not self.is_named(quantity):
            return [column for column in found if column.is_numeric or not numeric]
        if not found:
            name, key = quoted(self.options.columns[quantity]), self.options.key_for(quantity)
            self.refuse(f"has no column {name}, which {key} names. It has {self.choices(self.columns)}.")
        return found

    def best(self, quantity: str, found: Sequence[Column]) -> list[Column]:
        """Return those of some candidates whose headings fit a quantity best."""
        scores = [0 if self.is_named(quantity) else self.kind.quantities[quantity](one.heading) for one in found]
        return [column for column, score in zip(found, scores, strict=True) if score == max(scores)]

    def one(self, quantity: str, found: Sequence[Column], factor: Callable[[Column], float] | None = None) -> Column:
        """Return the only column of these. If there are several, or none, raise StudyError to ask which is meant.

        With `factor`, which gives a column's unit in SI, columns that hold the same values count as one.
        """
        key, what = self.options.key_for(quantity), quantity.replace("_", " ")
        if not found and not self.rows:
            self.refuse("has a header, but no rows of numbers under it. Add them.")
        if not found:
            self.refuse(
                f"has no column of numbers for the {what}, among {self.choices(self.columns)}. Name it in {key}."
            )
        if not all(factor and _agree(found[0], other, factor) for other in found[1:]):
            self.refuse(f"{self.choices(found)} could each be the {what}. Name one in {key}, by heading or number.")
        return found[0]

    def choices(self, columns: Iterable[Column]) -> str:
        """Return some columns in words, each with the number by which a study can name it."""
        names = (f"{quoted(one.heading)} (column {one.index + 1})" if one.heading else one.label for one in columns)
        return listed(names, most=12)

    def heading_of(self, quantity: str, column: Column) -> str:
        """Return a column's heading, followed by any unit that the study gives for the quantity."""
        unit = self.options.units.get(quantity)
        return f"{column.heading} ({unit})" if unit else column.heading

    def unit_of(self, column: Column, stated: Unit | None, factor_of: UnitFactor) -> Unit | None:
        """Return the unit of the cells that show none: the stated one, or else the one that the other cells show.

        Raise StudyError if every cell contradicts the stated unit. Return None if no unit is given anywhere.
        """
        shown = {factor: name for name in sorted(column.cell_units) if (factor := factor_of(name))}
        bare = bool(shown) and any(is_figure(cell) and not split_unit(cell)[1] for cell in column.cells)
        if stated and len(shown) == 1 and not bare and not math.isclose(next(iter(shown)), stated.factor, rel_tol=1e-5):
            in_cells = quoted(next(iter(shown.values())))
            self.refuse(
                f"{column.label} is in {stated.name}, but its cells or their format show {in_cells}. Correct one."
            )
        if not stated and len(shown) > 1 and bare:
            self.refuse(f"the cells of {column.label} have several units, and some have none. Give each its unit.")
        return stated or (Unit(joined(shown.values(), ", "), next(iter(shown))) if shown else None)

    def settle_decimal(self, cells: Iterable[tuple[Row, str]]) -> None:
        """Detect the decimal mark from some cells, unless the study states it.

        Raise StudyError if they mix marks, or could be read with either.
        """
        evidence: dict[DecimalMark, tuple[Row, str]] = {}
        ambiguous = None
        for row, cell in () if self.options.decimal else cells:
            if ("." in cell or "," in cell) and not isinstance(cell, NumericCell):
                text = split_unit(cell)[0]
                point, comma = number(text, "."), number(text, ",")
                if (point is None) != (comma is None):
                    evidence.setdefault("," if point is None else ".", (row, cell))
                elif point != comma and ("," in cell or self.table.delimiter not in (",", "")):
                    ambiguous = ambiguous or (row, f"{quoted(cell)} could be {point:g} or {comma:g}")
        if len(evidence) == 2:
            (first, one), (row, other) = evidence.values()
            marks = f"{quoted(other)} and {quoted(one)} (line {first.line}) differ in their decimal mark."
            self.refuse(f"{marks} Use one mark throughout.", row)
        if ambiguous and not evidence:
            remedy = f'Set {self.options.key}.decimal to "point" or "comma", or save the numbers with no thousands'
            self.refuse(f"{ambiguous[1]}. {remedy} separator.", ambiguous[0])
        self.decimal = next(iter(evidence), self.decimal)

    def prepare(self, columns: Sequence[Column]) -> None:
        """Check that the columns that will be parsed line up with their headings, and settle their decimal mark."""
        width, faults = len(self.header.cells), []
        is_spaced = self.table.delimiter == " " and not self.options.columns and max(one.index for one in columns) > 1
        if is_spaced and width > max((len(row.cells) for row in self.rows), default=width):
            remedy = f"Separate the columns with tabs or commas, or name them by number in {self.options.key}.columns."
            self.refuse(f"has more words in its header than it has columns of numbers. {remedy}")
        if width and self.table.delimiter in (",", " ") and not self.table.across:
            message = "has more numbers than there are headings. Does a decimal comma or a space split a number?"
            split = (row for row in self.rows if len(row.cells) > width and is_plain_number(row.cells[-1]))
            faults = [self.table.fault(row, message) for row in split if all(one.index < width for one in columns)]
        self.table.refuse(faults)
        self.settle_decimal(pair for column in columns for pair in zip(self.rows, column.cells, strict=True))

    def use(self, column: Column, what: str, unit: Unit | None = None) -> None:
        """Record that a column is read as `what`. Raise StudyError if it has a formula that was never calculated."""
        for row, cell in zip(self.rows, column.cells, strict=True):
            if cell.startswith(NOT_CALCULATED):
                place = f"has a formula that was never calculated: there is no saved value in cell {cell.split()[-1]}."
                self.refuse(f"{place} Open the file in a spreadsheet, recalculate it, and save it.", row)
        read = say("{what} from {column}", what=what, column=column.label)
        if unit:
            read = say("{read} in {unit}", read=read, unit=unit.in_words)
        self._used[column] = read

    def amount(self, cell: str, unit: Unit, factor_of: UnitFactor) -> float | None:
        """Return a cell's value in SI, by its own unit if it shows one. Return None if it is not such a number."""
        text, own = split_unit(cell)
        value, factor = number(text, self.decimal), factor_of(own) if own else unit.factor
        if factor is None and isinstance(cell, NumericCell):
            ignored = say(
                'The cell format in {file} shows "{text}", which was ignored.', file=self.table.name, text=own
            )
            self.warnings += [] if ignored in self.warnings else [ignored]
            factor = unit.factor
        return None if value is None or factor is None else value * factor

    def values(self, column: Column, what: str, parse: Callable[[str], float | None], optional: bool = False) -> Array:
        """Parse a column. A blank cell gives NaN if it is `optional`. Raise StudyError for any other that is unread.

        `parse` returns None for a cell that is not a number, or raises ValueError to say what is wrong with it.
        """
        values: list[float | None] = []
        faults: list[Fault] = []
        for row, cell in zip(self.rows, column.cells, strict=True):
            try:
                values.append(parse(cell))
                if values[-1] is None and not (optional and cell in _BLANKS):
                    problem = f"{quoted(cell)} is not a number" if cell else "is missing"
                    raise ValueError(f"the {what} {problem}. Type a number in a known unit, or delete the row.")
            except ValueError as error:
                faults.append(self.table.fault(row, str(error)))
        self.table.refuse(faults)
        return np.array(values, dtype=float)

    @property
    def unused(self) -> list[Column]:
        """The columns that have a heading or numbers, and that were not read."""
        return [one for one in self.columns if one not in self._used and (one.heading or one.is_numeric)]

    @property
    def columns_read(self) -> str:
        """The clause that says which columns were read, and in which units."""
        across = say(" (the table is laid across)") if self.table.across else ""
        return listed(self._used.values(), most=12) + across

    @property
    def left_out(self) -> str:
        """The sentences that list the columns and the rows that were not read. It is empty if there are none."""
        lines = sorted(row.line for row in (*self.body.notes, *self.body.totals))
        columns = say("Not used: {columns}.", columns=listed((column.label for column in self.unused), most=6))
        rows = say("Skipped as notes or totals: rows {lines}.", lines=listed(map(str, lines), most=6))
        row = say("Skipped as a note or a total: row {line}.", line=lines[0]) if lines else ""
        return joined((columns if self.unused else "", rows if lines[1:] else row))

    def finish(self, value: T, summary: str) -> Read[T]:
        """Return the value that was read, with the warnings and a line that ends in a `summary` of the value."""
        return Read(
            value, reading_line(self.table.name, self.columns_read, summary, self.left_out), tuple(self.warnings)
        )


def reader_for(table: Table, kind: TableKind, options: TableOptions, otherwise: str) -> TableReader:
    """Return the reader of a table of this kind. If it has no such header, raise StudyError with `otherwise`."""
    if header := find_header(table, kind, options):
        return TableReader(header, kind, options)
    reader = TableReader(header_above_numbers(table, kind), kind, options)
    for name in options.columns:
        reader.candidates(name)
    remedy = f"Or name its columns, by heading or number, in {options.key}.columns."
    raise StudyError(table.fault(reader.header, f"{otherwise} {remedy}"))


def reading_line(file: str, source: str, summary: str, left_out: str = "") -> str:
    """Return the line that says what was read from a file: where the values came from, and what they amount to."""
    read = say("From {file}: {source}; {summary}.", file=file, source=source, summary=summary)
    return joined((read, left_out))


def _agree(one: Column, other: Column, factor: Callable[[Column], float]) -> bool:
    """Return whether two columns hold the same values, within the rounding of a conversion between their units."""
    first, second = one.sample * factor(one), other.sample * factor(other)
    if not np.isfinite(first).any():
        return False
    spread, rounding = np.nanmax(first) - np.nanmin(first), min(factor(one), factor(other)) / 2
    allowed = 0.0 if factor(one) == factor(other) else max(0.005 * spread, min(rounding, 0.02 * spread))
    return bool(np.allclose(first, second, rtol=1e-9, atol=allowed, equal_nan=True))
