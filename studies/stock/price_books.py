"""Read a study's price books, and convert the quotes to its currency and date.

Only the user's own rates are applied.
"""

import re
from collections.abc import Mapping
from pathlib import Path

from costdata.quotes import Quote, Quotes, escalated
from studies.errors import StudyError, quoted
from studies.language.phrases import joined, listed, say, symbols
from studies.readers import units
from studies.readers.dates import AmbiguousDateError, Date, date_of, day_comes_first
from studies.readers.price_table import PriceRow, read_prices
from studies.readers.tables import Table
from studies.schema import budget_schema
from studies.schema.reading import StudyReader
from studies.stock.item_codes import INSTALL, KINDS, kind_of, normalised_code
from studies.stock.units_of_sale import unit_of_sale

_OLD_QUOTE_YEARS = 10  # a quote that is older than this gets a warning when it is escalated
UserItemUnits = Mapping[str, str]  # the unit of each of the user's items, by item code


def read_books(reader: StudyReader, block: budget_schema.Prices, user_units: UserItemUnits) -> Quotes:
    """Read all the price books of a study into one set of quotes. Errors are recorded in `reader`."""
    books = _QuoteCollector(reader, block, user_units)
    for index, spec in enumerate(block.books):
        try:
            book = reader.table(spec, ("prices", "books", index), read_prices)
            books.add(book.table, book.rows)
        except StudyError as error:
            reader.add(error.faults)
    return Quotes(books.quotes)


def check_quote(code: str, price: float, per: str, user_units: UserItemUnits) -> None:
    """Raise ValueError if this price, per the unit `per`, cannot apply to the item that the code names."""
    if code == INSTALL:
        raise ValueError(f"{INSTALL} needs the code of what is installed, as in {INSTALL}-PIPE.")
    item = code.removeprefix(f"{INSTALL}-")
    matching_units = {unit for name, unit in user_units.items() if f"{name}-".startswith(f"{item}-")}
    fits = KINDS.get(kind_of(code)) or tuple(matching_units)
    if fits and price and per in ("ton", "tons") and per not in fits:
        raise ValueError('"ton" could be a tonne or a short ton. Write "t" or "2000 lb".')
    if fits and price and (per not in fits or (kind_of(code) not in KINDS and fits[1:])):
        allowed = " or ".join(sorted(fits))
        raise ValueError(f"{code} cannot be priced per {quoted(per)}. Its unit should convert to: {allowed}.")
    if code.partition("-")[0] == "PIPE" and not price:
        raise ValueError(f"{code} has a price of zero, which would win every comparison. Leave it empty.")


class _QuoteCollector:
    """Collects the quotes of several price books, applying exchange rates and escalation."""

    def __init__(self, reader: StudyReader, block: budget_schema.Prices, user_units: UserItemUnits) -> None:
        self._reader, self._block, self._user_units = reader, block, user_units
        self._rates = {name.upper(): self._rate(name, typed) for name, typed in block.exchange.items()}
        self._date = self._target_date()
        self._places: dict[str, str] = {}
        self._distant_dates: list[str] = []
        self.quotes: dict[str, Quote] = {}

    def add(self, table: Table, rows: list[PriceRow]) -> None:
        """Add the rows of one price book. Raise StudyError for invalid rows, or for a code with two prices."""
        file, day_first, faults = Path(table.file).name, day_comes_first(row.date for row in rows), []
        for row in rows:
            try:
                quote = self._quote(row, file, day_first)
                earlier = self.quotes.setdefault(quote.code, quote)
                if (earlier.price, earlier.per) != (quote.price, quote.per):
                    raise ValueError(f"{quote.code} has another price at {self._places[quote.code]}. Keep one.")
                self._places.setdefault(quote.code, f"{file}:{row.row.line}")
            except ValueError as error:
                faults.append(table.fault(row.row, str(error)))
        table.refuse(faults)
        if self._distant_dates:
            self._reader.note(
                "In {file}, check the date of {codes}: it is over a year after prices.date, or over {years} years "
                "before it, so escalation changes the price greatly.",
                file=file,
                codes=listed(self._distant_dates, 4),
                years=_OLD_QUOTE_YEARS,
            )
            self._distant_dates.clear()
        if not rows:
            self._reader.note("{file} contains no prices.", file=file)
        if codes := [row.code for row in rows if not (row.date and row.source)]:
            listing = listed(codes, 4)
            self._reader.note("In {file}, a date or a source is missing for {codes}.", file=file, codes=listing)

    def _quote(self, row: PriceRow, file: str, day_first: bool | None) -> Quote:
        """Convert one row to a quote per base unit, in the study's currency and at its date."""
        code, (per, size), money = normalised_code(row.code), unit_of_sale(row.unit), self._reader.currency
        check_quote(code, row.price, per, self._user_units)
        price, date, notes = row.price / size, self._date_of(row, day_first), []
        if row.currency.upper() != money.upper():
            if row.currency.upper() not in self._rates:
                remedy = f"Give your rate in prices.exchange, as in {{{row.currency}: 0.5 {money}}}."
                raise ValueError(f"is in {quoted(row.currency)}, not {money}. {remedy}")
            rate = self._rates[row.currency.upper()]
            price *= rate
            notes.append(say("at {rate:g} {money} per {other}", rate=rate, money=money, other=row.currency))
        if self._date and isinstance(date, Date) and self._block.escalation:
            years = self._date.middle - date.middle
            if not -1 <= years <= _OLD_QUOTE_YEARS:
                self._distant_dates.append(f"{code} ({date})")
            factor = escalated(1, self._block.escalation, years)
            price *= factor
            notes.append(say("escalated × {factor:4f} to {date}", factor=factor, date=str(self._date)))
        original = symbols("{price:10g} {money}/{unit}", price=row.price, money=row.currency, unit=row.unit)
        source = joined((row.source or file, joined([original, *notes], ", ") if notes or size != 1 else ""), ": ")
        return Quote(code, price, per, source, str(date) or None)

    def _date_of(self, row: PriceRow, day_first: bool | None) -> Date | str:
        """Return a row's date. An ambiguous date is returned as typed, unless escalation depends on it."""
        if not row.date and self._block.escalation:
            raise ValueError("has no date, so it cannot be escalated. Give the date of the price.")
        try:
            return date_of(row.date, day_first) if row.date else ""
        except AmbiguousDateError:
            if self._block.escalation:
                raise
            return row.date

    def _rate(self, name: str, typed: str) -> float:
        """Return the value of one unit of the currency `name` in the study's currency.

        The typed unit shows which way round the rate is.
        """
        money = self._reader.currency
        try:
            amount, unit = units.split(typed)
        except (TypeError, ValueError):
            amount, unit = 0.0, ""
        way = re.sub(r" ?(/| per ) ?", "/", unit).upper()
        if amount > 0 and way in (money.upper(), f"{money}/{name}".upper()):
            return amount
        if amount > 0 and way == f"{name}/{money}".upper():
            return 1 / amount
        message = f'should say what one {name} is worth, as "0.27 {money}", or the inverse, as "3.7 {name}/{money}".'
        self._reader.fault(("prices", "exchange", name), message)
        return 1.0

    def _target_date(self) -> Date | None:
        """Return the date that prices are escalated to, or None if there is none."""
        block = self._block
        if (block.escalation is None) != (block.date is None):
            message = "escalation and date go together: each price is escalated from its own date to prices.date."
            self._reader.missing(("prices",), message, within=("prices",))
        try:
            return date_of(block.date) if block.date else None
        except ValueError as error:
            self._reader.fault(("prices", "date"), str(error))
            return None
