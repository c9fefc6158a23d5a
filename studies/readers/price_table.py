"""Read a price book: a table with a code, a unit, a price, a currency, a date and a source on each row."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from studies.errors import quoted
from studies.language.phrases import counted, listed, say
from studies.readers import price_cells, units
from studies.readers.columns import Column, Read, TableReader, reader_for
from studies.readers.headers import TableKind, TableOptions, heading_with
from studies.readers.lengths import length_units
from studies.readers.numbers import NumericCell, is_error, number
from studies.readers.price_cells import THOUSANDS, WHOLE_CURRENCIES, currency_code, currency_in, split_price
from studies.readers.tables import Row, Table, words

MAX_PRICES = 50_000
_PRICE = "price precio pu"
_DISCOUNT = "discount disc descuento dto dcto dscto desct rebate rebaja"
_TAX = "tax vat iva igv gst"
_OTHERS = "code codigo date fecha source supplier vendor fuente proveedor currency moneda"
_NOT_A_PRICE = f"{_OTHERS} total extended parcial exchange cambio multiplier factor basis base qty quantity cantidad"
_EXTRAS = frozenset(f"{_TAX} surcharge freight delivery flete recargo markup duty".split())
_NO_QUOTE = re.compile(r"|[-–—]+|n/?[acd]|none|no (quote|bid|cotiza)|not quoted|sin (precio|cotizar)", re.IGNORECASE)
_PRICE_WORDS = heading_with(_PRICE, "rate cost costo tarifa valor net neto", _NOT_A_PRICE)
_WHOLE_LENGTHS = (("length",), ("stick",), ("tubo",), ("tira",))  # a price per one of these needs a column of lengths
_PER_HEADINGS = re.compile(r"(prices?d? |precio )?(per|por)( qty| quantity)?|pric(e|ing) (unit|uom|basis|qty|quantity)")


def _price_score(heading: str) -> int:
    """Score a heading as a unit price. A net price beats a list price."""
    own = set(words(heading))
    is_net = own & {"net", "neto", "discounted"} or (own & {"after", "con", "less"} and own & set(_DISCOUNT.split()))
    is_other = own & set(_DISCOUNT.split()) and not is_net and not own & {"before", "sin"}
    is_extra = own & _EXTRAS and not own & set(_PRICE.split())
    score = 0 if len(own) > 7 or is_other or is_extra or _per_score(heading) else _PRICE_WORDS(heading)
    return 3 if score and is_net else score


def _per_score(heading: str) -> int:
    """Score a heading as the quantity that a price is per."""
    return int(bool(_PER_HEADINGS.fullmatch(" ".join(words(heading)))))


PRICE_BOOK = TableKind(
    {
        "code": heading_with("code codigo", "sku cod", "currency moneda tax supplier vendor proveedor"),
        "price": _price_score,
        "unit": heading_with("unit units uom unidad und unid", "um", f"{_PRICE} {_OTHERS} rate cost costo weight peso"),
        "currency": heading_with("currency moneda divisa", "curr ccy", f"{_PRICE} rate"),
        "date": heading_with("date fecha", unless="delivery entrega expiry until valid vencimiento"),
        "source": heading_with("source supplier vendor fuente proveedor", unless="code codigo date fecha"),
        "discount": lambda heading: 0 if _price_score(heading) else heading_with(_DISCOUNT, unless=_OTHERS)(heading),
        "multiplier": heading_with("multiplier multiplicador mult"),
        "per": _per_score,
        "length": lambda heading: int(words(heading)[:1] in (("length",), ("largo",), ("longitud",))),
    },
    needs=(("code", "price"),),
    label="code",
)
_WHAT = {
    "code": say("code"),
    "price": say("price"),
    "unit": say("unit"),
    "currency": say("currency"),
    "date": say("date"),
    "source": say("source"),
    "discount": say("discount"),
    "multiplier": say("multiplier"),
    "per": say("quantity priced"),
    "length": say("length priced"),
}


@dataclass(frozen=True)
class PriceRow:
    """One priced row of a price book. The price is net, and for one `unit`; the other cells are as typed."""

    row: Row
    code: str
    price: float
    unit: str
    currency: str
    date: str
    source: str


class PriceList(NamedTuple):
    """The rows of a price book that have a price, and the number of coded rows that have none."""

    table: Table
    rows: list[PriceRow]
    unpriced: int


def read_prices(table: Table, options: TableOptions) -> Read[PriceList]:
    """Read a price book, applying any discount and any quantity that its prices are per."""
    message = 'has no header such as "code, unit, price, currency, date, source". `pipeworth prices` writes one.'
    reader = reader_for(table, PRICE_BOOK, options, message)
    if len(reader.rows) > MAX_PRICES:
        reader.refuse(f"has over {MAX_PRICES:,} rows, which is the limit. Keep only the rows that this study needs.")
    at = _columns(reader)
    heading = reader.heading_of("price", at["price"])
    titles = " ".join(cell for row in reader.body.titles[:20] for cell in row.cells)
    usual = currency_in(heading) or ("" if "currency" in at else currency_in(titles))
    if not price_cells.per_in(heading) and "per" not in at and (stated := _basis_in_notes(reader)):
        heading += f" (per {stated})"
    rows = [{name: row[column.index] for name, column in at.items()} for row in reader.rows]
    priced = [(row, cells) for row, cells in zip(reader.rows, rows, strict=True) if _has_price(cells["price"])]
    for _, cells in priced:
        sign = currency_code(split_price(cells["price"]).sign)
        cells["currency"] = currency_code(cells.get("currency", "")) or usual or currency_in(sign)
    figures = [(row, split_price(cells["price"]).figure, cells["currency"]) for row, cells in priced]
    terms = [(row, cells[name]) for row, cells in priced for name in ("discount", "multiplier") if name in cells]
    reader.settle_decimal(
        [*((row, text) for row, text, money in figures if not _in_thousands(reader, text, money)), *terms]
    )
    found, faults = [], []
    for row, cells in priced:
        try:
            found.append(_price_row(reader, row, cells, at, heading))
        except ValueError as error:
            faults.append(reader.table.fault(row, str(error)))
    reader.table.refuse(faults)
    _warn(reader, at, rows, figures)
    unpriced = sum(bool(cells["code"]) for cells in rows) - len(found)
    summary = say("{priced} with a price and {count:whole} without", priced=counted(len(found), "item"), count=unpriced)
    if per := price_cells.per_in(heading):
        summary += say(", each price being per {per}", per=per)
    return reader.finish(PriceList(reader.table, found, unpriced), summary)


def _columns(reader: TableReader) -> dict[str, Column]:
    """Return the column of each field. Raise StudyError if one is unclear, or if the unit is missing."""
    at: dict[str, Column] = {}
    for name in PRICE_BOOK.quantities:
        found = [
            one for one in reader.candidates(name, numeric=False) if reader.is_named(name) or one not in at.values()
        ]
        found = [one for one in found if name != "unit" or reader.is_named(name) or not _per_score(one.heading)]
        found = reader.best(name, [one for one in found if any(one.cells)] or found)
        if found or name in ("code", "price"):
            at[name] = reader.one(name, found[:1] if name == "source" else found)
    if _price_score(at["price"].heading) == 3:  # a net price has had its discount
        at = {name: one for name, one in at.items() if name not in ("discount", "multiplier") or reader.is_named(name)}
    if words(price_cells.per_in(at["price"].heading)) not in _WHOLE_LENGTHS:
        at.pop("length", None)
    has_unit = at.keys() & {"unit", "per"} or price_cells.per_in(reader.heading_of("price", at["price"]))
    if not has_unit and not any(split_price(cell).per for cell in at["price"].cells):
        reader.refuse(f'has no "unit" column. Add it, or name it in {reader.options.key_for("unit")}.')
    for name, column in at.items():
        reader.use(column, _WHAT[name])
    return at


def _basis_in_notes(reader: TableReader) -> str:
    """Return what a title or a note says that all the prices are per, such as "100 ft", or "".

    Raise StudyError if one says that they are in thousands.
    """
    for row in (*reader.body.titles, *reader.body.notes)[:200]:
        text = " ".join(row.cells)
        if re.search(r"(?i)\b(in (thousands|millions|lakhs)|en (miles|millones))\b|'000", text):
            reader.refuse("says that its amounts are in thousands or more. Type the full prices, and delete this.", row)
        if basis := re.search(r"(?i)\b(?:prices|precios|rates)\b[^.]*\bp[eo]r (10+(?: ?(?:ft|feet|m|lb|kg)\b)?)", text):
            return basis[1]
    return ""


def _has_price(cell: str) -> bool:
    """Return whether a cell is meant as a price. Words in its place, such as "on request", are not."""
    return is_error(cell) or any(char.isdigit() for char in cell)


def _in_thousands(reader: TableReader, figure: str, currency: str) -> bool:
    """Return whether a price such as "12.500" must be in thousands, because its currency has no cents."""
    is_grouped = not isinstance(figure, NumericCell) and bool(THOUSANDS.fullmatch(figure))
    return is_grouped and currency.upper() in WHOLE_CURRENCIES and not reader.options.decimal


def _price_row(reader: TableReader, row: Row, cells: dict[str, str], at: dict[str, Column], heading: str) -> PriceRow:
    """Parse one row. Raise ValueError if a part is invalid, or if its parts disagree."""
    width, cell, currency = len(reader.header.cells), cells["price"], cells["currency"]
    if width and len(row.cells) > width and reader.table.delimiter == "," and row[at["price"].index + 1].isdigit():
        raise ValueError("has more cells than there are headings. Does a decimal comma split a number?")
    sign, figure, per = split_price(cell)
    price = number(re.sub("[.,]", "", figure) if _in_thousands(reader, figure, currency) else figure, reader.decimal)
    if price is None or not 0 <= price < 1e13:
        raise ValueError(f"the price {quoted(cell)} is not a number of zero or more. Leave it empty if there is none.")
    if not currency or currency[0].isdigit():
        remedy = (
            "Does a decimal comma split a number?" if currency else 'Add a "currency" column, or put it in the heading.'
        )
        raise ValueError(f'has a price and no currency, such as "USD". {remedy}')
    for named in sign, currency_in(heading):
        if not price_cells.sign_fits(named, currency):
            raise ValueError(
                f"the price {quoted(cell)} is marked {quoted(named)}, but its row's currency is {quoted(currency)}."
            )
    if not cells["code"]:
        raise ValueError("has a price and no code. Give it one, or delete the row.")
    count, unit = 1.0, cells.get("unit", "")
    if basis := per or cells.get("per") or price_cells.per_in(heading):
        if "length" in cells and words(basis) in _WHOLE_LENGTHS:
            basis = f"{cells['length']} {next((one.name for one in length_units(at['length'].heading)), '')}"
        count, own = price_cells.split_per(basis, reader.decimal)
        if own and unit and not _is_same_unit(own, unit):
            key = reader.options.key_for("unit")
            raise ValueError(
                f'is priced per {quoted(basis)}, but its unit is {quoted(unit)}. Correct one, or set {key} to "none".'
            )
        unit = own or unit
    if "discount" in cells:
        marked = reader.heading_of("discount", at["discount"])
        price *= price_cells.share_left(cells["discount"], "%" in marked or "percent" in marked.lower(), reader.decimal)
    if multiplier := cells.get("multiplier"):
        if not 0 < (factor := number(multiplier, reader.decimal) or 0) <= 10:
            raise ValueError(f"the multiplier {quoted(multiplier)} is not a number such as 0.75.")
        price *= factor
    return PriceRow(row, cells["code"], price / count, unit, currency, cells.get("date", ""), cells.get("source", ""))


def _is_same_unit(one: str, other: str) -> bool:
    """Return whether two units of sale are the same, however each is spelt."""
    sizes = [[units.unit_factor(text.lower(), kind) for kind in (units.LENGTH, units.MASS)] for text in (one, other)]
    return words(one) == words(other) or (any(sizes[0]) and sizes[0] == sizes[1])


def _warn(
    reader: TableReader, at: dict[str, Column], rows: list[dict[str, str]], figures: list[tuple[Row, str, str]]
) -> None:
    """Warn of what could change the prices and was not applied, and of what was guessed."""
    file = reader.table.name
    worded = (cells for cells in rows if not _has_price(cells["price"]) and not _NO_QUOTE.fullmatch(cells["price"]))
    if codes := [f"{cells['code']} ({quoted(cells['price'])})" for cells in worded]:
        reader.warnings.append(
            say(
                "In {file}, words stand in place of the price of {codes}, so there is none.",
                file=file,
                codes=listed(codes, 4),
            )
        )
    is_net = _price_score(at["price"].heading) == 3
    rivals = (one for one in reader.unused if one.words & _EXTRAS or (_price_score(one.heading) and not is_net))
    if extras := [one.label for one in rivals if one.is_numeric]:
        reader.warnings.append(
            say("In {file}, {columns:list} could change the prices, and was not applied.", file=file, columns=extras)
        )
    for row in (*reader.body.titles, *reader.body.notes)[:200]:
        text = " ".join(row.cells)
        if re.search(r"\d", text) and re.search(rf"(?i)\b({'|'.join(_DISCOUNT.split())}|multiplier)\b", text):
            reader.warnings.append(
                say(
                    "{file} has a note that could change its prices, and that was not applied: {note}",
                    file=file,
                    note=quoted(text),
                )
            )
    typed = (
        text for _, text, money in figures if not (isinstance(text, NumericCell) or _in_thousands(reader, text, money))
    )
    dotted = [text for text in typed if "." in text]
    if dotted and all(map(THOUSANDS.fullmatch, dotted)) and not reader.options.decimal and reader.decimal == ".":
        warning = say(
            "In {file}, the point in a price such as {typed} was read as a decimal point. If it separates thousands, "
            "set the book's decimal to comma.",
            file=file,
            typed=quoted(dotted[0]),
        )
        reader.warnings.append(warning)
