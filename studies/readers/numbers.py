"""Parse numbers as people type them: with either decimal mark, with thousands separators, or as chainages."""

import re
from typing import Literal

DecimalMark = Literal[".", ","]

_SMALLEST, _LARGEST = 1e-36, 1e18  # so that no sum, product or quotient of what is read overflows
_GROUPED = r"[1-9]\d{{0,2}}(?P<mark>[{other} '’])\d{{3}}(?:(?P=mark)\d{{3}})*"
_LAKHS = re.compile(r"[+-]?[1-9]\d?(?:,\d\d)+,\d{3}(?:\.\d*)?", re.ASCII)  # Indian groups, as in 1,25,000
_PATTERN = r"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
_NUMBERS = {
    decimal: re.compile(_PATTERN.format(grouped=_GROUPED.format(other=other), decimal=decimal), re.ASCII)
    for decimal, other in (".,", ",.")
}
_STATION = re.compile(r"(?:(?:km|k|pk|sta)\.? ?)?(\d{1,9}) ?\+ ?(\d{2,3})([.,]\d*)?", re.IGNORECASE | re.ASCII)
_PLAIN = re.compile(r"[+-]?\d+(?:[.,]\d+)?", re.ASCII)
_WITH_UNIT = re.compile(r"""([-+−]?[.,]?\d(?:[\d.,+ ]|['’](?=\d))*?(?:[eE][-+]?\d+)?) ?((?:[^\W\d]|[%'"′″°]).{0,11})""")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z¡¿#]|Err:\d")  # such as #N/A, #¡REF! or Err:502


class NumericCell(str):
    """The text of a workbook cell that holds a number. Its value does not depend on any decimal mark."""

    __slots__ = ("unit", "us_station", "value")
    value: float
    unit: str  # the text that the cell's format shows beside the number
    us_station: bool  # whether its format shows it as a US station, such as 18+74

    @classmethod
    def of(cls, value: float, unit: str = "", us_station: bool = False) -> "NumericCell":
        """Return the cell for a value, and for what its format adds to it."""
        cell = cls(f"{value!r} {unit}".rstrip())
        cell.value, cell.unit, cell.us_station = value, unit, us_station
        return cell


def number(text: str, decimal: DecimalMark) -> float | None:
    """Return the value of `text`, or None if it is not a number with this decimal mark.

    >>> number("1.874,5", ","), number("1.874,5", ".")
    (1874.5, None)
    """
    if isinstance(text, NumericCell):
        value = text.value
    elif match := _NUMBERS[decimal].fullmatch(text := text.strip().replace("−", "-")):
        value = float((text.replace(match["mark"], "") if match["mark"] else text).replace(",", "."))
    elif decimal == "." and _LAKHS.fullmatch(text):
        value = float(text.replace(",", ""))
    else:
        return None
    if not abs(value) <= _LARGEST:
        return None
    return float(value) if abs(value) > _SMALLEST else 0.0


def split_unit(cell: str) -> tuple[str, str]:
    """Split a table's cell into its number and the unit after it. A cell with no such unit is returned whole.

    >>> split_unit("512.4m"), split_unit("1,5e3"), split_unit("Pan")
    (('512.4', 'm'), ('1,5e3', ''), ('Pan', ''))
    """
    if isinstance(cell, NumericCell):
        return cell, cell.unit
    match = (
        None
        if _PLAIN.fullmatch(cell) or _NUMBERS["."].fullmatch(cell.replace(",", "."))
        else _WITH_UNIT.fullmatch(cell)
    )
    return (match[1].strip(), match[2]) if match else (cell, "")


def rough_number(cell: str) -> float | None:
    """Return the number or the chainage in a cell, with whichever decimal mark fits, or None. Any unit is ignored.

    It serves to judge what a column holds, before the table's decimal mark is known.
    """
    text = split_unit(cell)[0]
    for decimal in ".", ",":
        if (value := number(text, decimal)) is not None:
            return value
    return found[0] if (found := station(text)) else None


def is_plain_number(cell: str) -> bool:
    """Return whether a cell is plainly a number. This is a quick test, and some numbers fail it."""
    return isinstance(cell, NumericCell) or bool(_PLAIN.fullmatch(cell))


def is_error(cell: str) -> bool:
    """Return whether a cell holds a spreadsheet's error value, such as #N/A."""
    return bool(_SPREADSHEET_ERROR.match(cell))


def lone_number(text: str) -> float | None:
    """Parse a single number whose decimal mark is not known, or return None.

    A point is taken as the decimal mark, and an ambiguous comma, as in "1,500", raises ValueError.
    """
    point, comma = number(text, "."), number(text, ",")
    if "," in text and point is not None and comma is not None:
        raise ValueError(f'"{text}" could be {point:g} or {comma:g}. Write it with no comma.')
    return comma if point is None else point


def station(text: str) -> tuple[float, bool] | None:
    """Parse a chainage such as 1+874.5 or 18+74.5, or return None. The result is the distance, and whether it counts in
    hundreds as US stations do.

    >>> station("1+874.5"), station("18+74,5")
    ((1874.5, False), (1874.5, True))
    """
    match = _STATION.fullmatch(text.strip())
    if not match:
        return None
    return float(match[1] + match[2] + (match[3] or "").replace(",", ".")), len(match[2]) == 2
