"""A thin layer over XlsxWriter that writes a workbook row by row.

Only `Cell.formula` is ever written as a formula. Every other string is text, whatever it starts with.
"""

import datetime
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.utility import quote_sheetname

from studies.language.phrases import Phrase, joined, shown
from studies.results.presentation import Presentation, product_version

MONEY, WHOLE, SHARE, GENERAL = "#,##0.00", "#,##0", "0.0#%", "General"
_A4, _LETTER = 9, 1  # Excel's codes for paper sizes
_LINE_HEIGHT, _MAX_ROW_HEIGHT = 13.5, 409  # points; the second is Excel's limit
_ALARM = {"font_color": "#B3261E", "bg_color": "#FDF1F0"}
_RULE = {"bottom": 1, "bottom_color": "#DDE2E7"}
# The named styles that a row can have, as XlsxWriter format properties.
_LOOKS: dict[str, dict[str, Any]] = {
    "plain": {},
    "row": _RULE,
    "failed": _RULE | {"font_color": "#7A848F"},
    "assumed": _RULE | {"bg_color": "#FFF9EA"},
    "title": {"bold": True, "font_size": 14},
    "strong": {"bold": True},
    "note": {"font_color": "#5A6673"},
    "alarm": _ALARM | {"bold": True},
    "header": {"bold": True, "font_color": "#FFFFFF", "bg_color": "#27455F"},
    "group": {"bold": True, "bg_color": "#E8EEF4"},
    "total": {"bold": True, "top": 1},
    "grand": {"bold": True, "top": 1, "bottom": 6, "bg_color": "#E8EEF4"},
}


@dataclass(frozen=True)
class Cell:
    """The value of a cell, with its number format and optionally the formula that gives that value."""

    value: float | str | None
    digits: str = MONEY  # an Excel number format
    formula: str | None = None
    editable: bool = False  # shown in blue
    span: int = 1  # the number of columns merged

    def with_formula(self, formula: str) -> "Cell":
        """Return a copy that is calculated by this formula, which has no leading "="."""
        return replace(self, formula=formula)

    def as_input(self) -> "Cell":
        """Return a copy that is marked as an input which the reader may edit."""
        return replace(self, editable=True)


class Column(NamedTuple):
    """The heading and layout of a table column."""

    title: str
    width: float = 13  # characters
    unit: str = ""
    words: bool = False  # true for left-aligned text, false for numbers


def digits(decimals: int) -> str:
    """Return the Excel number format with thousands separators and this many decimals."""
    return WHOLE + ("." if decimals else "") + "0" * decimals


class Book:
    """A workbook that is built in memory, in the language and units of `presentation`."""

    def __init__(self, name: str, presentation: Presentation) -> None:
        self.name, self.presentation, self.locale = name, presentation, presentation.locale
        self._bytes = io.BytesIO()
        font = {"font_name": "Calibri", "font_size": 10}
        self._book = xlsxwriter.Workbook(self._bytes, {"in_memory": True, "default_format_properties": font})
        # With a fixed date, the same study gives the same bytes.
        created = datetime.datetime(2000, 1, 1)
        self._book.set_properties({"created": created, "comments": f"pipeworth {product_version()}"})
        self._formats: dict[object, Any] = {}

    def sheet(self, name: str) -> "Sheet":
        """Add an empty sheet at the end of the workbook."""
        return Sheet(self, name, self._book.add_worksheet(self.text(name)))

    def text(self, words: str) -> str:
        """Return a phrase in the workbook's language, made safe for XlsxWriter."""
        text = str(shown(words, self.locale)).encode(errors="replace").decode()
        return f"{text} " if text.endswith("</r>") else text  # XlsxWriter takes <r>…</r> for its own markup

    def figure(self, value: float | None, unit: str, decimals: int) -> Cell:
        """Return a cell with a value converted from `unit` to the locale's unit. A larger unit gets more decimals."""
        factor = self.locale.converted(1.0, unit)
        more = max(round(-math.log10(factor)), 0)
        return Cell(None if value is None else self.locale.converted(value, unit), digits(decimals + more))

    def chainage(self, metres: float) -> Cell:
        """Return a cell that shows a distance as a chainage, such as 1+874, or as a US station."""
        return Cell(self.locale.converted(metres, "m"), '0"+"000' if self.locale.units == "si" else '0"+"00')

    def format(self, look: str, **more: Any) -> Any:
        """Return the cached XlsxWriter format for a named style with `more` properties."""
        key = look, *more.items()
        if key not in self._formats:
            self._formats[key] = self._book.add_format({"valign": "vcenter"} | _LOOKS[look] | more)
        return self._formats[key]

    def close(self) -> bytes:
        """Finish the workbook, and return the content of its .xlsx file."""
        self._book.close()
        return self._bytes.getvalue()


class Sheet:
    """A worksheet that is filled from the top, one row at a time."""

    def __init__(self, book: Book, name: str, worksheet: Any) -> None:
        self.book, self.name, self.raw = book, name, worksheet
        self.next = 1  # the number of the next row to write, counted from 1 as in formulas
        self._widths: list[float] = []

    def start(self, widths: Sequence[float], title: str | None = None) -> None:
        """Set the column widths and the page layout, and write the title."""
        self._widths = list(widths)
        for index, width in enumerate(widths):
            self.raw.set_column(index, index, width)
        self.raw.hide_gridlines(2)
        self.raw.set_paper(_LETTER if self.book.presentation.on_letter else _A4)
        (self.raw.set_landscape if sum(widths) > 115 else self.raw.set_portrait)()
        self.raw.fit_to_pages(1, 0)
        self.raw.set_margins(0.55, 0.55, 0.6, 0.7)
        self.raw.set_footer(f"&L&8 pipeworth {product_version()}&C&8&A&R&8&P / &N")
        self.text_row(title or self.name, "title")
        self.text_row(self.book.name, "strong")

    def table(self, columns: Sequence[Column], *notes: str) -> None:
        """Start a sheet that holds one table: write its title, its notes and a frozen header."""
        self.start([column.width for column in columns])
        self.text_row(joined(notes), "note")
        self.header(columns, frozen=True)

    def header(self, columns: Sequence[Column], frozen: bool = False) -> None:
        """Write a row of column headings. A frozen header stays in view, and is repeated on every printed page."""
        titles = [self.book.text(c.title) + (f"\n{self._unit(c.unit)}" if c.unit else "") for c in columns]
        for index, (column, title) in enumerate(zip(columns, titles, strict=True)):
            align, indent = ("left", int(index > 0)) if column.words else ("right", 0)
            look = self.book.format("header", text_wrap=True, align=align, indent=indent)
            self.raw.write_string(self.next - 1, index, title, look)
        heights = (_wrapped_lines(title, 0.92 * width) for title, width in zip(titles, self._widths, strict=False))
        self._set_height(max(heights), 4)
        if frozen:
            self.raw.freeze_panes(self.next, 0)
            self.raw.repeat_rows(self.next - 1)
        self.next += 1

    def text_row(self, text: str, look: str = "plain") -> int:
        """Write a row of text across the whole sheet, and return its row number."""
        return self.add(Cell(text, span=len(self._widths)), look=look)

    def amount_row(self, label: str, amount: Cell, look: str = "row") -> int:
        """Write a label across the sheet with an amount in the last column, and return its row number."""
        return self.add(Cell(label, span=len(self._widths) - 1), amount, look=look)

    def text_rows(self, title: str, texts: Sequence[str]) -> None:
        """Write a heading with one row of text for each item. Write nothing if there are no items."""
        if texts:
            self.skip()
            self.text_row(title, "group")
            for text in texts:
                self.text_row(text, "row")

    def skip(self) -> None:
        """Leave a row empty."""
        self.next += 1

    def add(self, *cells: Cell | str | None, look: str = "row") -> int:
        """Write a row of cells in the named style, and return its row number."""
        column, lines, scale = 0, 1, 1.45 if look == "title" else 1
        for cell in (one if isinstance(one, Cell) else Cell(one) for one in cells):
            text = self._write(column, cell, look)
            lines = max(lines, _wrapped_lines(text, sum(self._widths[column : column + cell.span]) / scale))
            column += cell.span
        self._set_height(lines * scale)
        self.next += 1
        return self.next - 1

    def reference(self, column: str, row: int) -> str:
        """Return the absolute reference of a cell, for a formula on another sheet."""
        return f"{quote_sheetname(self.raw.name)}!${column}${row}"

    def flag(self, cells: str, when: str) -> None:
        """Highlight a range of cells in red while the formula `when` is true."""
        self.raw.conditional_format(cells, {"type": "formula", "criteria": when, "format": self.book.format("alarm")})

    def _unit(self, unit: str) -> str:
        """Return a heading's unit in the locale."""
        return self.book.text(unit) if isinstance(unit, Phrase) else self.book.locale.unit(unit)

    def _write(self, column: int, cell: Cell, look: str) -> str:
        """Write one cell of the current row. Return its text, or "" if its value is not text."""
        row, text = self.next - 1, self.book.text(cell.value) if isinstance(cell.value, str) else ""
        more: dict[str, Any] = {"num_format": cell.digits, "align": "right"}
        if text and (cell.span > 1 or not cell.formula):
            # The quote prefix keeps it text even after someone edits the cell.
            more = {"text_wrap": True, "align": "left", "indent": int(column > 0), "quote_prefix": text[0] in "=+-@"}
        style = self.book.format(look, **more, **({"font_color": "#0B45C0"} if cell.editable else {}))
        if cell.span > 1:
            self.raw.merge_range(row, column, row, column + cell.span - 1, "", style)
        if cell.formula:
            value = text if isinstance(cell.value, str) else cell.value
            self.raw.write_formula(row, column, f"={cell.formula}", style, value)
        elif text:
            self.raw.write_string(row, column, text, style)
        elif isinstance(cell.value, int | float):
            self.raw.write_number(row, column, cell.value, style)
        else:
            self.raw.write_blank(row, column, None, style)
        return text

    def _set_height(self, lines: float, padding: float = 1.5) -> None:
        """Set the height of the current row for this many lines of text."""
        self.raw.set_row(self.next - 1, min(lines * _LINE_HEIGHT + padding, _MAX_ROW_HEIGHT))


def _wrapped_lines(text: str, width: float) -> int:
    """Estimate how many lines the text wraps to in a column of `width` characters.

    The estimate is needed because a spreadsheet does not size the rows of merged cells by itself.
    """
    count = 0
    for paragraph in text.split("\n"):
        room = 0.0
        for word in re.findall(r"[^ -]*[ -]?", paragraph)[:-1] or [""]:
            size = 0.93 * len(word) + 0.3 * sum(map(str.isupper, word))
            if size > room or not room:
                count += math.ceil(max(size, 1) / width)
                room = width
            room = max(room - size, 1e-9)
    return count
