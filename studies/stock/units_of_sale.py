"""Parse the unit that a price is per: each, a length, a mass, a power, or a unit of the user's own."""

import re

from costdata.quotes import EACH
from studies.errors import quoted
from studies.readers import units
from studies.readers.tables import words

_EACH = {"each", "ea", "unit", "pc", "pcs", "piece", "no", "nr"}
_EACH |= {"u", "un", "und", "unid", "unidad", "pza", "pieza", "c u"}  # Spanish
_ALIASES = {"ml": "m", "lm": "m", "metro": "m", "metros": "m", "lf": "ft", "pie": "ft", "pies": "ft", "m": "m"}
_ALIASES |= {"mt": "t", "tm": "t"}
_MEASURES = (units.LENGTH, units.MASS, units.Kind("a power", "kW", ()))


def unit_of_sale(text: str) -> tuple[str, float]:
    """Return the base unit of a unit of sale (each, m, kg, kW or the user's own), and how many of those it contains.

    >>> unit_of_sale("12 m"), unit_of_sale("c/u"), unit_of_sale("t"), unit_of_sale("Day")
    (('m', 12.0), ('each', 1.0), ('kg', 1000.0), ('day', 1.0))
    """
    try:
        count, name = units.split(re.sub(r"(?i)^(tubo|tira|length|stick)( de| of)? (?=\d)", "", text))
    except TypeError:
        count, name = 1.0, text
    name = re.sub(r"^(per |/)| (length|stick|tubo)$", "", name.strip(), flags=re.IGNORECASE)
    if count <= 0 or not words(name):
        raise ValueError(f'{quoted(text)} is not a unit, such as "m", "kg", "12 m" or "each".')
    if " ".join(words(name)) in _EACH:
        return EACH, count
    for kind in _MEASURES:
        if factor := units.unit_factor(_ALIASES.get(name.lower(), name.lower()), kind):
            return kind.unit, count * factor
    return " ".join(words(name)), count


def typed_price(text: str, currency: str, unit: str = EACH) -> tuple[float, str]:
    """Parse a price such as "88 USD" or "12 USD/m" into the price per base unit, and that unit.

    A price with no unit is per `unit`.
    """
    hint = f'A price looks like "88 {currency}" or "12 {currency}/m".'
    try:
        amount, rest = units.split(text)
    except TypeError:
        raise ValueError(f"{quoted(text)} is not a price. {hint}") from None
    match = re.fullmatch(rf"{re.escape(currency)}(?: ?(?:/|per ) ?(.+))?", rest, re.IGNORECASE)
    if not match or amount < 0:
        raise ValueError(f"{quoted(text)} is not zero or more in {currency}, the study's currency. {hint}")
    per, size = unit_of_sale(match[1] or unit)
    return amount / size, per
