"""Parse the parts of a price as lists write them: its currency, the quantity that it is per, and a discount."""

import re
from typing import NamedTuple

from studies.errors import quoted
from studies.readers.numbers import DecimalMark, NumericCell, number

_SIGNS = {"US$": "USD", "U$S": "USD", "€": "EUR", "£": "GBP", "S/.": "PEN", "S/": "PEN", "SOLES": "PEN", "R$": "BRL"}
_SIGNS |= {
    "₹": "INR",
    "A$": "AUD",
    "AU$": "AUD",
    "C$": "CAD",
    "CA$": "CAD",
    "NZ$": "NZD",
    "EURO": "EUR",
    "EUROS": "EUR",
}
# Signs that several currencies share, so that they only need to agree with the row's currency.
_SHARED = {"$": "USD CAD AUD NZD SGD CLP MXN ARS COP UYU DOP", "RS": "INR PKR LKR NPR", "R": "ZAR", "¥": "JPY CNY"}
_CODES = frozenset(f"{' '.join((*_SHARED.values(), *_SIGNS.values()))} BOB PYG CHF SEK NOK IDR KZT MNT ZMW KES".split())
_NAMES = {r"\bUS dollars|d[oó]lares (americanos|estadounidenses)": "USD", "Australian dollars": "AUD"}
_NAMES |= {"Canadian dollars": "CAD", "pesos mexicanos": "MXN", "pesos chilenos": "CLP", "pesos colombianos": "COP"}
# A price in these has no cents, so "12.500" is twelve thousand five hundred.
WHOLE_CURRENCIES = frozenset(("CLP", "COP", "PYG", "JPY", "KRW", "IDR", "VND", "ISK"))
THOUSANDS = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{3})+")
_PARTS = re.compile(
    r"([^\d+\-−.,]*(?:(?<=[/s])\.)?)(.*?)(?:[/.,]-)?([^\d]*?) ?(?:(?:(?<!S)/|\b[pP][eo]r )(.*))?", re.DOTALL
)
_PER = re.compile(r"(?:(?<![S/])/|\b(?:per|por|x)\b[ _]?|_per_)\s*([^()\[\]]*)", re.IGNORECASE)
_COUNTS = {"hundred": "100", "ciento": "100", "cien": "100", "thousand": "1000", "mil": "1000", "millar": "1000"}


class TypedPrice(NamedTuple):
    """The parts of a price's cell. Any of them may be empty."""

    sign: str  # of the currency, in upper case
    figure: str
    per: str


def split_price(cell: str) -> TypedPrice:
    """Split a cell into its currency sign, its number, and what it is per.

    >>> [tuple(split_price(cell)) for cell in ("S/. 12,50", "8.5 USD/ft", "Rs. 1,25,000/-")]
    [('S/.', '12,50', ''), ('USD', '8.5', 'ft'), ('RS.', '1,25,000', '')]
    """
    if isinstance(cell, NumericCell):
        sign, _, per = split_price(f"0 {cell.unit}")
        return TypedPrice("" if sign == "$" else sign, cell, per)  # a spreadsheet shows $ for any currency
    match = _PARTS.fullmatch(cell)
    assert match
    return TypedPrice((match[1] + match[3].lstrip(".")).strip().upper(), match[2].strip(), (match[4] or "").strip())


def currency_code(typed: str) -> str:
    """Return the code of a currency that is written as a sign, or else what was typed."""
    return _SIGNS.get(typed.upper(), typed)


def currency_in(text: str) -> str:
    """Return the one currency that a heading or a title names, or "" if it names none or several."""
    tokens = re.findall(r"[A-Za-z]{0,2}\$S?|S/\.?|[€£₹]|[A-Za-z]{3,5}", text)
    found = {
        currency_code(token).upper()
        for token in tokens
        if token.upper() in _SIGNS or token in _CODES or token in ("usd", "eur")
    }
    found |= {code for name, code in _NAMES.items() if re.search(name, text, re.IGNORECASE)}
    return found.pop() if len(found) == 1 else ""


def sign_fits(sign: str, currency: str) -> bool:
    """Return whether the sign beside a price agrees with a currency's code."""
    return not sign or currency_code(sign) == currency.upper() or currency.upper() in _SHARED.get(sign.rstrip("."), "")


def per_in(heading: str) -> str:
    """Return what a price's heading says that it is per, such as "100 ft", or "".

    >>> [per_in(text) for text in ("Price per 100", "Rate (USD/m)", "Price per unit", "Precio (S/)", "Price/C")]
    ['100', 'm', '', '', '100']
    """
    found = _PER.search(heading)
    per = (
        re.sub(r"\b[A-Z]{3}\b|\b(in|en)\b.*|\b(ex|in|sin|con)\w*\.? (vat|iva|igv|gst|tax)\b", "", found[1]).strip(
            " ,._"
        )
        if found
        else ""
    )
    return "" if per.lower() in ("unit", "unidad", "u", "uom", "und") else "100" if per == "C" else per


def split_per(per: str, decimal: DecimalMark) -> tuple[float, str]:
    """Split what a price is per into a count and a unit, which may be empty. Raise ValueError if it is unclear."""
    if per == "M":
        raise ValueError('is priced per "M", which could be a thousand or a metre. Write 1000 or m.')
    text = re.sub(r"(?i)^(per|por|/) ?", "", {"C": "100", "E": ""}.get(per, per))
    count, unit = re.fullmatch(r"([\d.,]*|[a-z]+\b) ?(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    if count.isalpha() and count not in _COUNTS:
        return 1.0, text
    count = (
        re.sub("[.,]", "", count) if THOUSANDS.fullmatch(count) and count.endswith("000") else _COUNTS.get(count, count)
    )
    amount = per.value if isinstance(per, NumericCell) else number(count or "1", decimal)
    if not amount or amount < 0:
        raise ValueError(f"is priced per {quoted(per)}, which is not a quantity such as 100 or 12 m.")
    return amount, unit


def share_left(cell: str, in_percent: bool, decimal: DecimalMark) -> float:
    """Return the share of a price that is left after a discount. Several in a chain, as in "25+5", multiply.

    Raise ValueError if it could be read in two ways.
    """
    left = 1.0
    for part in [cell] if isinstance(cell, NumericCell) else re.split(r"[+/&]", cell.replace("%", "")):
        value = (
            number(part, decimal) if part not in ("", "-", "–") and part.lower() not in ("net", "neto", "n/a") else 0.0
        )
        if value is None or not abs(value) < 100:
            raise ValueError(f"the discount {quoted(cell)} is not a percentage under 100.")
        if value and "%" not in cell and (not in_percent or abs(value) < 1):
            raise ValueError(
                f'the discount {quoted(cell)} could be an amount, a fraction or a percentage. Write it as "25 %".'
            )
        left *= 1 - abs(value) / 100
    return left
