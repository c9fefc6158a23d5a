"""Read tables as people save them: with any delimiter, a title above the header, and either decimal mark."""

import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from studies.errors import Fault, StudyError, quoted
from studies.language.phrases import joined, listed, say
from studies.readers.numbers import DecimalMark, number
from studies.readers.text import decode, read_bytes
from studies.readers.workbook import is_workbook, sheet_rows

_DELIMITERS = ("\t", ";", "|", ",")
_SHOWN_FAULTS = 10
_LONGEST_CELL = 1000  # characters; a longer cell is not a number or a heading, and would slow the patterns
_COMMENT = re.compile(r" *#+( |$|[A-Za-z][a-z])")  # not #N/A, #REF! or #12


@dataclass(frozen=True)
class Row:
    """One row of a table, with its line number. Indexing past the last cell gives ""."""

    line: int
    cells: tuple[str, ...]  # trimmed, with no empty cell at the end

    def __getitem__(self, column: int) -> str:
        return self.cells[column] if column < len(self.cells) else ""


@dataclass(frozen=True)
class Table:
    """The rows of a CSV file or a worksheet that are not empty."""

    file: str
    rows: tuple[Row, ...]
    delimiter: str
    comments: tuple[Row, ...] = ()
    warnings: tuple[str, ...] = ()
    sheets: tuple[str, ...] = ()  # the sheets that could have been read, starting with the one that was

    def fault(self, row: Row | None, message: str) -> Fault:
        """Return an input error at a row, or for the whole file.

        An error at the top also lists the other sheets, because the wrong one may have been read.
        """
        if self.sheets[1:] and (row is None or row is self.rows[0]):
            own, others = quoted(self.sheets[0]), listed(map(quoted, self.sheets[1:]))
            message += f' This is sheet {own}. The file also has {others}: name one with the key "sheet", or --sheet.'
        return Fault(message, self.file, row.line if row else None)

    def refuse(self, faults: Sequence[Fault]) -> None:
        """Raise StudyError if there are any faults. Only the first few are listed."""
        more = [Fault(f"and {len(faults) - _SHOWN_FAULTS} more rows like these.", self.file)]
        if faults:
            raise StudyError(*faults[:_SHOWN_FAULTS], *(more if len(faults) > _SHOWN_FAULTS else []))

    def overfull(self, row: Row, header: Row | None, columns: int = 0) -> Fault | None:
        """Return an error if a row has a number beyond the last heading.

        That is the sign of a decimal comma in a comma-separated file.
        """
        last = row.cells[-1]
        if len(row.cells) > (len(header.cells) if header else columns) and (number(last, ".") is not None):
            return self.fault(row, "has more numbers than there are headings. Does a decimal comma split a number?")
        return None

    def header(self, fits: Callable[[Row], bool]) -> Row | None:
        """Return the first row that `fits` accepts, or else the last such comment above the rows, or None."""
        above = [row for row in reversed(self.comments) if self.rows and row.line < self.rows[0].line]
        return next((row for row in (*self.rows[:100], *above) if fits(row)), None)

    def required(self, header: Row | None, message: str) -> Row:
        """Return the header, or raise StudyError with this message at the first row if it is None."""
        if header is None:
            raise StudyError(self.fault(self.rows[0] if self.rows else None, message))
        return header

    def below(self, header: Row) -> list[Row]:
        """Return the rows under a header, without the copies of it that may head each page."""
        return [row for row in self.rows if row.line > header.line and row.cells != header.cells]

    def decimal_mark(self, rows: Iterable[Row], columns: Sequence[int], key: str) -> DecimalMark:
        """Detect the decimal mark of these columns. Raise StudyError if they mix marks or are ambiguous.

        `key` is the study key that the message suggests for stating the mark.
        """
        evidence: dict[DecimalMark, tuple[Row, str]] = {}
        ambiguous = None
        for row in rows:
            for cell in (row[column] for column in columns if "." in row[column] or "," in row[column]):
                point, comma = number(cell, "."), number(cell, ",")
                if (point is None) != (comma is None):
                    evidence.setdefault("," if point is None else ".", (row, cell))
                elif point != comma and ("," in cell or self.delimiter != ","):
                    ambiguous = ambiguous or (row, f"{quoted(cell)} could be {point:g} or {comma:g}")
        if len(evidence) == 2:
            (first, one), (row, other) = evidence.values()
            message = f"{quoted(other)} and {quoted(one)} (line {first.line}) differ in their decimal mark."
            raise StudyError(self.fault(row, f"{message} Use one mark throughout."))
        if ambiguous and not evidence:
            remedy = f'Set {key} to "point" or "comma", or save the numbers with no thousands separator.'
            raise StudyError(self.fault(ambiguous[0], f"{ambiguous[1]}. {remedy}"))
        return next(iter(evidence), ".")


def words(heading: str) -> list[str]:
    """Return the words of a heading, in lower case and without accents.

    >>> words("Elevación_(m)"), words("GroundLevel")
    (['elevacion', 'm'], ['ground', 'level'])
    """
    plain = "".join(char for char in unicodedata.normalize("NFKD", heading) if not unicodedata.combining(char))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", plain).replace(".", "").casefold())


def read_table(path: Path, sheet: str | None = None) -> Table:
    """Read a delimited text file, or one sheet of an Excel workbook."""
    content = read_bytes(path)
    if is_workbook(content):
        cells, sheets = sheet_rows(content, str(path), sheet)
        rows = tuple(row for line, typed in enumerate(cells, 1) if (row := _row(line, typed)).cells)
        warnings = []
        if sheets[1:]:
            name = sheets[0]
            several = say('has several sheets, and "{sheet}" was read. Name another with its "sheet" key.', sheet=name)
            warnings.append(joined((path.name, several)))
        return Table(str(path), rows, ",", (), tuple(warnings), tuple(sheets))
    return _delimited(path, *decode(content, str(path)))


def _delimited(path: Path, text: str, warnings: list[str]) -> Table:
    """Parse delimited text into a table. Lines that start with # are kept apart, as comments."""
    if text.lstrip().startswith("<"):
        raise StudyError(Fault("is XML or HTML, not a table. Save its points as CSV.", str(path), 1))
    declared = re.match(r'"?sep=(.)"?\n', text, re.IGNORECASE)
    lines = text.split("\n")
    if declared:
        lines[0] = ""
    remarks = {n for n, line in enumerate(lines, 1) if _COMMENT.match(line)}
    plain = [line for n, line in enumerate(lines, 1) if n not in remarks]
    delimiter = declared[1] if declared else _delimiter(plain)
    for n in remarks:
        lines[n - 1] = lines[n - 1].lstrip(" #").replace('"', "")
    trimmed = io.StringIO("\n".join(line.strip(" ") for line in lines))
    reader = csv.reader(trimmed, delimiter=delimiter, skipinitialspace=True)
    rows, start = [], 1
    try:
        for cells in reader:
            if (row := _row(start, cells)).cells:
                rows.append(row)
            start = reader.line_num + 1
    except csv.Error:
        raise StudyError(Fault("has a quote that is never closed. Close or delete it.", str(path), start)) from None
    comments = tuple(row for row in rows if row.line in remarks)
    data = tuple(row for row in rows if row.line not in remarks)
    return Table(str(path), data, delimiter, comments, tuple(warnings))


def _delimiter(lines: list[str]) -> str:
    """Detect the delimiter: the first that most lines contain. A comma is tried last, as it may be a decimal mark."""
    sample = [re.sub(r'"[^"]*"', "x", line).strip(" ") for line in lines[-400:] if re.search(r"\d", line)]
    sample = sample or [line for line in lines if line.strip()]
    spaced = re.compile(r"[-+]?\d+(,\d+)?( +[-+]?\d+(,\d+)?)+")
    if sample and 2 * sum(bool(spaced.fullmatch(line)) for line in sample) > len(sample):
        return " "
    usual = [mark for mark in _DELIMITERS if 2 * sum(mark in line for line in sample) > len(sample)]
    # In a short table, title lines may outnumber the rows. Then look for a header that splits like the last row.
    headers = [line for line in lines[:100] if not re.search(r"\d", line)]
    counts = {mark: sample[-1].count(mark) for mark in _DELIMITERS if sample and mark in sample[-1]}
    headed = [mark for mark, count in counts.items() if any(line.count(mark) == count for line in headers)]
    return [*usual, *headed, " "][0]


def _row(line: int, cells: list[str]) -> Row:
    """Make a row from raw cells: trim each one, and drop the empty cells at the end."""
    trimmed = [_unwrapped(cell) for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return Row(line, tuple(trimmed))


def _unwrapped(cell: str) -> str:
    """Return a cell without the ="..." or the apostrophe that spreadsheets use to mark text."""
    cell = cell if len(cell) <= _LONGEST_CELL else f"{cell[:_LONGEST_CELL]}…"
    return re.sub(r'^="(.*)"$|^\'(.*?)\'?$', r"\1\2", cell.strip()).strip()
