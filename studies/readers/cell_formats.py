"""Turn a workbook's cell into text, keeping the unit that its number format shows."""

import re
from functools import lru_cache

from studies.readers.numbers import NumericCell

NOT_CALCULATED = "#NOT CALCULATED "  # followed by the cell's address
_LITERAL = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(General|[eE][-+])|(.)', re.DOTALL)


def cell_text(value: object, number_format: str | None = None) -> str:
    """Return a cell as text. A number becomes a `NumericCell`, with what its Excel number format adds to it.

    >>> cell_text(0.7, "0%"), cell_text(70, '0"%"'), cell_text(530, '0.0" ft"'), cell_text(-2, "0.0_);[Red](0.0)")
    ('70.0 %', '70 %', '530 ft', '-2')
    """
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else " ".join(str(value).split())
    scale, unit, us_station = _shown_by(number_format or "")
    return NumericCell.of(value if scale == 1 else float(f"{value * scale:.12g}"), unit, us_station)


def address(row: int, column: int) -> str:
    """Return a cell's address, such as B3, from its row and column counted from zero."""
    from openpyxl.utils import get_column_letter

    return f"{get_column_letter(column + 1)}{row + 1}"


@lru_cache(maxsize=1024)
def _shown_by(number_format: str) -> tuple[float, str, bool]:
    """Return the factor that a format applies to a value, the unit that it shows, and whether it is a US station."""
    shown, codes = "", ""
    for in_quotes, escaped, currency, _, code in _LITERAL.findall(number_format[:255]):
        if code == ";":  # the sections that follow are for negative numbers, zero and text
            break
        is_code = code in tuple("0#?.,%@")
        shown += in_quotes + escaped + currency + ("" if is_code else code)
        codes += code if is_code else "+" * ("+" in in_quotes + escaped + code)
    if digits := re.search(r"[0#]\+(0+)", codes):
        return 1, "", len(digits[1]) == 2
    unit = "%" if "%" in codes else " ".join(shown.strip(" ()+-/").split())
    if thousands := len(codes) - len(codes.rstrip(",")):  # each comma at the end divides what is shown by 1,000
        return (1000.0**-thousands, unit, False) if unit == "km" else (1, "", False)
    return 100 if "%" in codes else 1, unit, False
