"""Read the sheets of an OpenDocument workbook (.ods).

The libraries that read this format quickly drop the text that a cell shows, and with it any unit in its format.
"""

import io
import re
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from defusedxml import ElementTree

from studies.readers.archives import Archive
from studies.readers.cell_formats import NOT_CALCULATED, address, cell_text
from studies.readers.limits import MAX_CELLS, MAX_ROWS, MAX_UNZIPPED_SHEETS, refuse_over
from studies.readers.numbers import NumericCell

Cells = list[list[str]]
Merge = tuple[int, int, int]  # the first row, the last row and the column, each counted from zero

MAX_COLUMNS = 200  # the columns of a sheet beyond this are not read
_OFFICE, _STYLE, _TABLE, _TEXT = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "style", "table", "text")
)
_DIGITS = re.compile(r"[-−(]?[.,]?\d[\d.,+'’\s]*(?:[eE][-+]\d+)?(?<!['’])\)?")


def is_spreadsheet(content: bytes) -> bool:
    """Return whether a zip archive is an OpenDocument workbook."""
    return b"application/vnd.oasis.opendocument.spreadsheet" in content[:200]


def sheets(content: bytes, file: str) -> Iterator[tuple[str, bool, Cells, list[Merge]]]:
    """Yield each sheet's name, whether it is visible, its cells, and its cells that are merged over several rows."""
    xml = Archive(content, file, MAX_UNZIPPED_SHEETS).read("content.xml")
    values = xml.count(b"</table:table-cell>") or xml.count(b"office:value=")
    refuse_over(min(xml.count(b"</table:table-row>"), values // 2), MAX_ROWS, "rows", file)
    refuse_over(values, MAX_CELLS, "cells", file)
    hidden, line, count = set(), 0, 0
    rows: Cells = []
    merges: list[Merge] = []
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag == f"{_STYLE}style" and any(part.get(f"{_TABLE}display") == "false" for part in element):
            hidden.add(element.get(f"{_STYLE}name"))
        elif element.tag == f"{_TABLE}table-row":
            cells, repeats = _row(element, line, merges), int(element.get(f"{_TABLE}number-rows-repeated", 1))
            if cells:
                refuse_over(line + repeats, 2 * MAX_ROWS, "rows", file)
                refuse_over(count := count + repeats * len(cells), MAX_CELLS, "cells", file)
                rows += [*([] for _ in range(line - len(rows))), *(list(cells) for _ in range(repeats))]
            line += repeats
            element.clear()
        elif element.tag == f"{_TABLE}table":
            yield element.get(f"{_TABLE}name", ""), element.get(f"{_TABLE}style-name") not in hidden, rows, merges
            rows, merges, line = [], [], 0
            element.clear()


def _row(row: Element, line: int, merges: list[Merge]) -> list[str]:
    """Return the cells of a row up to the last that is not empty, and add its merged cells to `merges`."""
    cells: list[str] = []
    column = 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (height := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
            merges.append((line, line + height - 1, column))
        if column < MAX_COLUMNS and cell.tag == f"{_TABLE}table-cell" and (text := _text(cell, line, column)):
            cells += [""] * (column - len(cells)) + [text] * min(repeats, MAX_COLUMNS - column)
        column += repeats
    return cells


def _text(cell: Element, line: int, column: int) -> str:
    """Return a cell as text. A number keeps the unit that the cell shows beside it."""
    paragraphs = cell.findall(f"{_TEXT}p")
    for space in (space for paragraph in paragraphs for space in paragraph.iter(f"{_TEXT}s")):
        space.text = " "
    shown, value = " ".join("".join(one.itertext()) for one in paragraphs), cell.get(f"{_OFFICE}value")
    if cell.get(f"{_TABLE}formula") and value is None and not paragraphs and not cell.get(f"{_OFFICE}value-type"):
        return NOT_CALCULATED + address(line, column)
    if value is None or shown.startswith(("#", "Err:")):
        return cell_text(cell.get(f"{_OFFICE}date-value", shown or cell.get(f"{_OFFICE}string-value")))
    amount = int(value) if value.isdigit() and len(value) < 16 else float(value)
    if cell.get(f"{_OFFICE}value-type") == "percentage":
        return cell_text(amount, "0%")
    if digits := re.search(r"\d\+(\d+)", shown):
        return NumericCell.of(amount, us_station=len(digits[1]) == 2)
    return NumericCell.of(amount, " ".join(_DIGITS.sub(" ", shown, count=1).strip(" -/").split()))
