"""Read the rows of a text table or of a workbook's sheet, as people save them."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import zip_longest
from pathlib import Path

from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import joined, listed, say
from studies.readers.delimited import find_delimiter, split_lines
from studies.readers.limits import MAX_CELLS, MAX_ROWS, refuse_over
from studies.readers.numbers import NumericCell
from studies.readers.text import decode, read_bytes
from studies.readers.workbook import is_workbook, sheet_rows

_SHOWN_FAULTS = 10
_LONGEST_CELL = 1000  # characters; a longer cell is not a number or a heading, and would slow the patterns
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．％（）［］", "0123456789.%()[]")  # as East Asian keyboards type them
_COMMENT = re.compile(r" *#+( +(?!\d+ *[,;\t|])|$|[A-Za-z][a-z])")  # not #N/A, #REF!, #12 or the sieve "# 200"


@dataclass(frozen=True, slots=True)
class Row:
    """One row of a table, with its line number. Indexing past the last cell gives ""."""

    line: int
    cells: tuple[str, ...]  # trimmed, with no empty cell at the end

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The rows of a text table or a worksheet that are not empty."""

    file: str
    rows: tuple[Row, ...]
    delimiter: str  # empty for a workbook
    comments: tuple[Row, ...] = ()
    warnings: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()  # the sheets that could have been read, starting with the one that was
    across: bool = False  # whether it was transposed, so that a row's `line` is its column in the file

    @property
    def name(self) -> str:
        """The file's name, without its folder."""
        return Path(self.file).name

    def fault(self, row: Row | None, message: str) -> Fault:
        """Return an input error at a row, or for the whole file.

        An error at the top also lists the other sheets, because the wrong one may have been read.
        """
        if self.sheets[1:] and (row is None or row.line == self.rows[0].line):
            own, others = quoted(self.sheets[0]), listed(map(quoted, self.sheets[1:]))
            message += f' This is sheet {own}. The file also has {others}: name one with the key "sheet", or --sheet.'
        if row and self.across:
            return Fault(f"column {row.line}: {message}", self.file)
        return Fault(message, self.file, row.line if row else None)

    def refuse(self, faults: Sequence[Fault]) -> None:
        """Raise StudyError if there are any faults. Only the first few are listed."""
        more = [Fault(f"and {len(faults) - _SHOWN_FAULTS} more rows like these.", self.file)]
        if faults:
            raise StudyError(*faults[:_SHOWN_FAULTS], *(more if len(faults) > _SHOWN_FAULTS else []))

    def transposed(self) -> "Table":
        """Return a table that was laid across, with its columns as rows. Rows of one cell become comments."""
        longest = max((len(row.cells) for row in self.rows), default=0)
        wide = [row for row in self.rows if len(row.cells) > max(1, longest // 2)]
        titles = [Row(0, row.cells) for row in (*self.comments, *self.rows) if row not in wide]
        columns = enumerate(zip_longest(*(row.cells for row in wide), fillvalue=""), 1)
        rows = tuple(row for number, cells in columns if (row := row_of(number, cells)).cells)
        return replace(self, rows=rows, comments=tuple(titles), across=True)


@lru_cache(maxsize=4096)
def words(heading: str) -> tuple[str, ...]:
    """Return the words of a heading, in lower case and without accents.

    >>> words("Elevación_(m)"), words("GroundLevel")
    (('elevacion', 'm'), ('ground', 'level'))
    """
    plain = "".join(char for char in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(char))
    return tuple(re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).replace(".", "").casefold()))


def read_table(path: Path, sheet: str | None = None) -> Table:
    """Read a text table, or one sheet of a workbook."""
    return table_of(read_bytes(path), path, sheet)


def table_of(content: bytes, path: Path, sheet: str | None = None) -> Table:
    """Parse the content of a text table, or of one sheet of a workbook."""
    if not is_workbook(content):
        return _text_table(str(path), *decode(content, str(path)))
    cells, sheets = sheet_rows(content, str(path), sheet)
    rows = tuple(row for line, typed in enumerate(cells, 1) if (row := row_of(line, typed)).cells)
    warnings = []
    if sheets[1:]:
        several = say('has several sheets, and "{sheet}" was read. Name another with its "sheet" key.', sheet=sheets[0])
        warnings.append(joined((path.name, several)))
    return Table(str(path), rows, "", (), tuple(warnings), tuple(sheets))


def row_of(line: int, cells: Sequence[str]) -> Row:
    """Make a row from raw cells: trim each one, and drop the empty cells at the end."""
    trimmed = [cell if isinstance(cell, NumericCell) else _unwrapped(cell) for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(line, tuple(trimmed))


def _text_table(file: str, text: str, warnings: list[str]) -> Table:
    """Parse text into a table. Lines that start with # are kept apart, as comments."""
    if re.match(r"\s*<[?!A-Za-z]", text):
        raise StudyError(Fault("is XML or HTML, not a table. Save it as CSV or as an .xlsx workbook.", file, 1))
    text = text.rstrip(",;|\t \n") if text.endswith((",\n", ";\n", "\n\n")) else text  # rows that only have a format
    refuse_over(text.count("\n") - text.count("\n\n"), MAX_ROWS, "rows", file)
    refuse_over(text.count("\n"), 3 * MAX_ROWS, "lines", file)
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    lines = text.split("\n")
    if declared:
        lines[0] = ""
    remarks = {n for n, line in enumerate(lines, 1) if _COMMENT.match(line)} if "#" in text else set()
    delimiter = declared[1] if declared else find_delimiter([t for n, t in enumerate(lines, 1) if n not in remarks])
    gaps = sum(len(line.split()) for line in lines) if delimiter == " " else text.count(delimiter) + len(lines)
    refuse_over(gaps, MAX_CELLS, "cells", file)
    for n in remarks:
        lines[n - 1] = lines[n - 1].lstrip(" #").replace('"', "")
    rows = [row for line, cells in split_lines(lines, delimiter, file) if (row := row_of(line, cells)).cells]
    comments = tuple(row for row in rows if row.line in remarks)
    return Table(file, tuple(row for row in rows if row.line not in remarks), delimiter, comments, tuple(warnings))


def _unwrapped(cell: str) -> str:
    """Return a cell without the ="..." or the apostrophe that spreadsheets use to mark text."""
    cell = (cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}…").strip()
    cell = cell if cell.isascii() else cell.translate(_FULL_WIDTH)
    return re.sub(r'^="(.*)"$|^\'(.+?)\'?$', r"\1\2", cell).strip() if cell.startswith(("=", "'")) else cell
