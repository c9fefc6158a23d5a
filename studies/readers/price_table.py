"""Read a price book: a table with a code, a unit, a price, a currency, a date and a source on each row."""

import re
from dataclasses import dataclass

from studies.errors import Fault, StudyError, quoted
from studies.readers.numbers import DecimalMark, number
from studies.readers.tables import Row, Table, words

MAX_PRICES = 50_000
_NAMES = {
    "code": {"code", "codigo"},
    "price": {"price", "precio", "pu"},
    "unit": {"unit", "units", "uom", "unidad", "und", "unid"},
    "currency": {"currency", "moneda", "divisa"},
    "date": {"date", "fecha"},
    "source": {"source", "supplier", "vendor", "fuente", "proveedor"},
}
_NOT_A_UNIT_PRICE = {"total", "extended", "parcial"}
_NO_QUOTE = re.compile(r"|[-–—]+|n/?[acd]|none|no (quote|bid|cotiza)|not quoted|sin (precio|cotizar)", re.IGNORECASE)
_SIGNS = {"US$": "USD", "€": "EUR", "£": "GBP", "S/.": "PEN", "S/": "PEN", "R$": "BRL"}
_SIGNED = re.compile(r"([^\d+\-−.,]*(?:/\.)?)(.*?)([^\d]*)", re.DOTALL)
_DOLLAR_SIGNS = ("USD", "CAD", "AUD", "NZD", "SGD", "CLP", "MXN", "ARS", "COP", "UYU", "DOP")


@dataclass(frozen=True)
class PriceRow:
    """One priced row of a price book. Only the price is parsed; the other cells are as typed."""

    row: Row
    code: str
    price: float
    unit: str
    currency: str
    date: str
    source: str


def price_header(table: Table) -> Row | None:
    """Return the row that has a code heading and a price heading, or None if there is none."""
    return table.header(lambda row: {"code", "price"} <= {name for cell in row.cells if (name := _column_name(cell))})


def price_rows(table: Table, decimal: DecimalMark | None) -> tuple[list[PriceRow], int]:
    """Return the rows that have a price, and the number of coded rows that have none."""
    message = 'has no header such as "code, unit, price, currency, date, source". `pipeworth prices` writes one.'
    header = table.required(price_header(table), message)
    at = _column_indices(table, header)
    rows = [row for row in table.below(header) if not _is_total(row, at)]
    if len(rows) > MAX_PRICES:
        raise StudyError(table.fault(None, f"has over {MAX_PRICES:,} rows. Keep only the rows that this study needs."))
    priced = [row for row in rows if not _NO_QUOTE.fullmatch(row[at["price"]])]
    figures = [Row(row.line, (_split_symbol(row[at["price"]])[1],)) for row in priced]
    mark = decimal or table.decimal_mark(figures, [0], "the book's decimal, under prices.books,")
    found, faults = [], []
    for row in priced:
        cells = {name: row[at[name]] if name in at else "" for name in _NAMES}
        try:
            if len(row.cells) > len(header.cells) and re.fullmatch(r"\d+", row[at["price"] + 1]):
                raise ValueError("has more cells than there are headings. Does a decimal comma split a number?")
            price, currency = _price(cells.pop("price"), cells.pop("currency"), mark)
            if not cells["code"]:
                raise ValueError("has a price and no code. Give it one, or delete the row.")
            found.append(PriceRow(row, price=price, currency=currency, **cells))
        except ValueError as error:
            faults.append(table.fault(row, str(error)))
    table.refuse(faults)
    return found, sum(bool(row[at["code"]]) for row in rows) - len(found)


def _is_total(row: Row, at: dict[str, int]) -> bool:
    """Return whether a row is a total or a subtotal, and not an item."""
    cell_words = words(row[at["code"]] or " ".join(row.cells))
    return not row[at["unit"]] and any(word in ("total", "subtotal", "sum", "suma") for word in cell_words)


def _column_name(heading: str) -> str | None:
    """Return the field that a heading names, or None."""
    cell_words = set(words(heading))
    if len(cell_words) > 4 or cell_words & _NOT_A_UNIT_PRICE:
        return None
    return next((name for name in ("code", "date", "source", "price", *_NAMES) if cell_words & _NAMES[name]), None)


def _column_indices(table: Table, header: Row) -> dict[str, int]:
    """Return the column index of each field. Raise StudyError if one is repeated or a required one is missing."""
    at: dict[str, int] = {}
    faults: list[Fault] = []
    for index, name in enumerate(map(_column_name, header.cells)):
        if name in at and name != "source":
            both = f"{quoted(header[at[name]])} and {quoted(header[index])}"
            faults.append(table.fault(header, f"{both} could both be the {name}. Rename or delete one."))
        if name:
            at.setdefault(name, index)
    missing = [name for name in ("unit", "currency") if name not in at]
    faults += [table.fault(header, f'has no "{name}" column. Add it.') for name in missing]
    table.refuse(faults)
    return at


def _split_symbol(cell: str) -> tuple[str, str]:
    """Split a cell into its currency symbol, which may come before or after the number, and the number's text."""
    match = _SIGNED.fullmatch(cell)
    assert match
    return (match[1] + match[3].lstrip(".")).strip().upper(), match[2].strip()


def _price(cell: str, currency: str, mark: DecimalMark) -> tuple[float, str]:
    """Return a row's price and currency. Raise ValueError if either is invalid, or if they disagree."""
    sign, figure = _split_symbol(cell)
    price, currency = number(figure, mark), _SIGNS.get(currency.upper(), currency)
    if price is None or not 0 <= price < 1e13:
        raise ValueError(f"the price {quoted(cell)} is not a number of zero or more. Leave it empty if there is none.")
    if not currency or currency[0].isdigit():
        remedy = " Does a decimal comma split a number?" if currency else ""
        raise ValueError(f'has a price and no currency, such as "USD".{remedy}')
    if sign and _SIGNS.get(sign, sign) != currency.upper() and not (sign == "$" and currency.upper() in _DOLLAR_SIGNS):
        raise ValueError(f"the price {quoted(cell)} is not a plain number in its row's currency, {quoted(currency)}.")
    return price, currency
