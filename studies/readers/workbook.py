"""Read one sheet of an Excel workbook as rows of text."""

import io
import re
import warnings
import zipfile
from typing import Any

from studies.errors import Fault, StudyError, quoted, suggestion
from studies.readers.text import MAX_BYTES

MAX_COLUMNS = 200
MAX_ROWS = 1_048_576


def is_workbook(content: bytes) -> bool:
    """Return whether a file's content is an .xlsx workbook."""
    return content.startswith(b"PK\x03\x04") and b"xl/workbook.xml" in content


def sheet_rows(content: bytes, file: str, sheet: str | None) -> tuple[list[list[str]], list[str]]:
    """Return the rows of the named sheet, or else of the first visible sheet that is not empty.

    The second result lists the sheets that could have been chosen, starting with the one that was read.
    """
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > 3 * MAX_BYTES:
                raise StudyError(Fault(f"is over {3 * MAX_BYTES // 10**6} MB unzipped. Save the sheet as CSV.", file))
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which are not read
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
            filled = {worksheet.title: worksheet for worksheet in book.worksheets if _has_content(worksheet)}
            if sheet is not None and sheet not in filled:
                raise StudyError(Fault(f"has no sheet {quoted(sheet)} with data. {suggestion(sheet, filled)}", file))
            shown = (
                [sheet] if sheet else [name for name, worksheet in filled.items() if worksheet.sheet_state == "visible"]
            )
            rows = [[_text(cell) for cell in row] for row in _rows(filled[shown[0]])] if shown else []
            if shown and (cell := _unsaved_formula(content, shown[0], rows)):
                message = f"has a formula with no saved value in cell {cell}. Open it in a spreadsheet, and save it."
                raise StudyError(Fault(message, file))
    except StudyError:
        raise
    except Exception as error:  # a damaged workbook fails in the zip, the XML or openpyxl, each in its own way
        raise StudyError(Fault("is a workbook that cannot be opened. Save it again, or as CSV.", file)) from error
    return rows, shown


def _unsaved_formula(content: bytes, sheet: str, rows: list[list[str]]) -> str | None:
    """Return the address of the first cell that has a formula but no saved value, or None.

    A program may write formulas without calculating them. A spreadsheet always saves a value, even an empty one.
    """
    import openpyxl

    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
        if not any(re.search(rb'(?<!t="str")><f>[^<]*</f>(</c>|<v ?/>|<v></v>)', xml) for xml in sheets):
            return None
    typed = _rows(openpyxl.load_workbook(io.BytesIO(content), read_only=True)[sheet])
    pairs = (pair for cells, row in zip(typed, rows, strict=False) for pair in zip(cells, row, strict=False))
    return next((cell.coordinate for cell, text in pairs if cell.data_type == "f" and not text), None)


def _rows(worksheet: Any) -> Any:
    """Iterate over the rows of a worksheet, up to the limits on rows and columns."""
    worksheet.reset_dimensions()  # some programs record them wrongly
    return (row[:MAX_COLUMNS] for row, _ in zip(worksheet.iter_rows(), range(MAX_ROWS), strict=False))


def _has_content(worksheet: Any) -> bool:
    return any(cell.value is not None for row in _rows(worksheet) for cell in row)


def _text(cell: Any) -> str:
    """Return a cell as text. A number that is formatted as a percentage gets a % sign."""
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else " ".join(str(value).split())
    return f"{value * 100:.12g} %" if "%" in (cell.number_format or "") else repr(value)
