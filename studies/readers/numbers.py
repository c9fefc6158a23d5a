"""Parse numbers as people type them: with either decimal mark, with thousands separators, or as chainages."""

import re
from typing import Literal

DecimalMark = Literal[".", ","]

_SMALLEST, _LARGEST = 1e-36, 1e18  # so that no sum, product or quotient of what is read overflows
_GROUPED = r"[1-9]\d{{0,2}}(?P<mark>[{other} '’])\d{{3}}(?:(?P=mark)\d{{3}})*"
_PATTERN = r"[+-]?(?:(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+)(?:[eE][+-]?\d+)?"
_NUMBERS = {
    decimal: re.compile(_PATTERN.format(grouped=_GROUPED.format(other=other), decimal=decimal), re.ASCII)
    for decimal, other in (".,", ",.")
}
_STATION = re.compile(r"(?:(?:km|k|pk|sta)\.? ?)?(\d{1,9}) ?\+ ?(\d{2,3})([.,]\d*)?", re.IGNORECASE | re.ASCII)


def number(text: str, decimal: DecimalMark) -> float | None:
    """Return the value of `text`, or None if it is not a number with this decimal mark.

    >>> number("1.874,5", ","), number("1.874,5", ".")
    (1874.5, None)
    """
    text = text.strip().replace("−", "-")
    match = _NUMBERS[decimal].fullmatch(text)
    if not match:
        return None
    value = float((text.replace(match["mark"], "") if match["mark"] else text).replace(",", "."))
    if abs(value) > _LARGEST:
        return None
    return value if abs(value) > _SMALLEST else 0.0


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
