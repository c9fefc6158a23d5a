"""Read one sheet of an .xlsx, .xls or .ods workbook as rows of text."""

import contextlib
import io
import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from studies.errors import Fault, StudyError, quoted, suggestion
from studies.readers import open_document
from studies.readers.archives import Archive, is_archive
from studies.readers.cell_formats import NOT_CALCULATED, cell_text
from studies.readers.limits import MAX_CELLS, MAX_ROWS, MAX_UNZIPPED_SHEETS, refuse_over
from studies.readers.open_document import MAX_COLUMNS, Cells, Merge
from studies.readers.other_formats import other_format

_LAST_ROW = 1_048_576
_FORMULA = re.compile(rb'<c r="([A-Z]{1,3})(\d{1,7})"([^<>]*)><f\b[^<>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>)?')
_MERGE = re.compile(rb'<mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]+(\d{1,7})"')


class _Sheet(NamedTuple):
    """A sheet that has data. `read` returns its cells, and its cells that are merged over several rows."""

    visible: bool
    read: Callable[[], tuple[Cells, list[Merge]]]


def is_workbook(content: bytes) -> bool:
    """Return whether a file's content is an .xlsx, .xls or .ods workbook."""
    if is_archive(content):
        return b"xl/workbook.xml" in content or open_document.is_spreadsheet(content)
    return content.startswith(b"\xd0\xcf\x11\xe0")


def sheet_rows(content: bytes, file: str, sheet: str | None) -> tuple[Cells, list[str]]:
    """Return the rows of the named sheet, or else of the first visible sheet that is not empty.

    A cell that is merged over several rows is repeated in each. The second result lists the sheets that could have
    been chosen, starting with the one that was read.
    """
    reader = _xls if not is_archive(content) else _ods if open_document.is_spreadsheet(content) else _xlsx
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            filled = dict(reader(content, file))
            if sheet is not None and sheet not in filled:
                raise StudyError(Fault(f"has no sheet {quoted(sheet)} with data. {suggestion(sheet, filled)}", file))
            shown = [sheet] if sheet else [name for name, one in filled.items() if one.visible]
            rows, merges = filled[shown[0]].read() if shown else ([], [])
    except StudyError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, the XML or the library, each in its own way
        message = "is a workbook that cannot be opened. If it has a password, remove it. Save it again, or as CSV."
        raise StudyError(other_format(content, file) or Fault(message, file)) from error
    refuse_over(sum(len(rows[first:last]) for first, last, _ in merges[:MAX_ROWS]), MAX_CELLS, "merged cells", file)
    for first, last, column in merges:
        if column < len(rows[first] if first < len(rows) else ()):
            for row in filter(any, rows[first + 1 : last + 1]):
                row += [""] * (column + 1 - len(row))
                row[column] = rows[first][column]
    return rows, shown


def _xlsx(content: bytes, file: str) -> Iterator[tuple[str, _Sheet]]:
    """Yield the name and the reader of each sheet of an .xlsx workbook that has data."""
    import openpyxl
    from openpyxl.utils import column_index_from_string

    def rows_of(worksheet: Any) -> Iterator[Any]:
        """Iterate over the rows of a worksheet, up to the limits on rows and columns."""
        worksheet.reset_dimensions()  # some programs record them wrongly
        return (row[:MAX_COLUMNS] for row in islice(worksheet.iter_rows(), _LAST_ROW))

    def read(worksheet: Any) -> tuple[Cells, list[Merge]]:
        """Return a sheet's cells and merges, with a mark in each formula that was never calculated."""
        xml = Archive(content, file, MAX_UNZIPPED_SHEETS).read(worksheet._worksheet_path)
        uncalculated, merged = list(_uncalculated(xml, must_calculate)), _MERGE.findall(xml)
        del xml
        rows = [_trimmed([cell_text(cell.value, cell.number_format) for cell in row]) for row in rows_of(worksheet)]
        for letters, line in uncalculated:
            if (column := column_index_from_string(letters)) <= MAX_COLUMNS and line <= len(rows):
                rows[line - 1] += [""] * (column - len(rows[line - 1]))
                rows[line - 1][column - 1] = f"{NOT_CALCULATED}{letters}{line}"
        return rows, [(int(a) - 1, int(b) - 1, column_index_from_string(at.decode()) - 1) for at, a, b in merged]

    archive, cells = Archive(content, file, MAX_UNZIPPED_SHEETS), 0
    archive.check_total_size()
    for xml in (archive.read(name) for name in archive.names if name.startswith("xl/worksheets/")):
        cells += (values := xml.count(b"<v>") + xml.count(b"<is>"))
        refuse_over(min(xml.count(b"</row>"), values // 2), MAX_ROWS, "rows", file)
        refuse_over(cells, MAX_CELLS, "cells", file)
    xml = b""
    must_calculate = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    for worksheet in openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True).worksheets:
        if any(cell.value is not None for row in rows_of(worksheet) for cell in row):
            yield worksheet.title, _Sheet(worksheet.sheet_state == "visible", partial(read, worksheet))


def _uncalculated(xml: bytes, must_calculate: bool) -> Iterator[tuple[str, int]]:
    """Yield the column letters and the row number of each formula in a sheet's XML that was never calculated.

    A spreadsheet always saves a formula's value, even an empty text. A program that only writes formulas saves no
    value, or else it saves zero for all of them and asks for a calculation on opening.
    """
    formulas = _FORMULA.findall(xml) if b"<f" in xml else []
    placeholders = must_calculate and all(value in (b"", b"0") for *_, value in formulas)
    for letters, line, attributes, value in formulas:
        if (not value and b't="str"' not in attributes) or (value and placeholders):
            yield letters.decode(), int(line)


def _xls(content: bytes, file: str) -> Iterator[tuple[str, _Sheet]]:
    """Yield the name and the reader of each sheet of an Excel 97-2003 workbook that has data."""
    import xlrd

    def text_of(cell: Any) -> str:
        """Return one cell as text."""
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_DATE:
            with contextlib.suppress(OverflowError):
                return str(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype != xlrd.XL_CELL_NUMBER:
            return cell_text(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
        shown = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return cell_text(int(cell.value) if cell.value.is_integer() else cell.value, shown and shown.format_str)

    def read(sheet: Any) -> tuple[Cells, list[Merge]]:
        """Return a sheet's cells and merges."""
        refuse_over(sum(map(sheet.row_len, range(sheet.nrows))), MAX_CELLS, "cells", file)
        rows = [_trimmed([text_of(cell) for cell in sheet.row(n)[:MAX_COLUMNS]]) for n in range(sheet.nrows)]
        return rows, [(first, stop - 1, column) for first, stop, column, _ in sheet.merged_cells]

    book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    for sheet in book.sheets():
        if any(value != "" for n in range(sheet.nrows) for value in sheet.row_values(n)):
            yield sheet.name, _Sheet(not sheet.visibility, partial(read, sheet))


def _ods(content: bytes, file: str) -> Iterator[tuple[str, _Sheet]]:
    """Yield the name and the reader of each sheet of an OpenDocument workbook that has data."""
    for name, visible, rows, merges in open_document.sheets(content, file):
        if rows:
            yield name, _Sheet(visible, partial(tuple, (rows, merges)))  # type: ignore[arg-type]


def _trimmed(cells: list[str]) -> list[str]:
    """Return a row without the empty cells at its end."""
    while cells and not cells[-1]:
        cells.pop()
    return cells
