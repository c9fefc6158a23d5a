"""A blank price book, for suppliers to fill in. It holds none of the study's prices."""

from studies.language.phrases import say, shown
from studies.results.budget_result import BlankPriceBook
from studies.writers import labels
from studies.writers.data import csv_bytes
from studies.writers.workbooks.sheets import Book, Cell, Column, digits

_COLUMNS = (
    Column(say("Code"), 34, words=True),
    Column(say("Description"), 54, words=True),
    Column(say("Quantity"), 12),
    Column(say("Unit"), 9, words=True),
    Column(say("Unit price"), 13),
    Column(say("Currency"), 11, words=True),
    Column(say("Date"), 12, words=True),
    Column(say("Supplier"), 28, words=True),
)


def _rows(blank: BlankPriceBook) -> list[tuple[str, str, float | None, str, None, str, None, None]]:
    """Return one row of `_COLUMNS` for each item, with quantities in the locale's units and no price."""
    locale, rows = blank.presentation.locale, []
    for item, quantity in blank.rows:
        count = quantity and round(locale.converted(quantity, labels.unit_of(item)), 2)
        rows.append((item.code, item.description, count, labels.unit_name(item), None, blank.currency, None, None))
    return rows


def price_book_workbook(blank: BlankPriceBook) -> bytes:
    """Return the blank price book as an .xlsx file."""
    book = Book(blank.presentation.project or blank.name, blank.presentation)
    sheet = book.sheet(say("Request for prices"))
    request = say(
        "Please give each unit price with its currency, its date and your name, and leave empty what you do not offer."
    )
    advice = say(
        "Pipe may be priced per kg: change its unit. Rows with no quantity are for other designs that are being "
        "compared."
    )
    sheet.table(_COLUMNS, request, advice)
    for code, words, count, unit, _, currency, _, _ in _rows(blank):
        quantity = Cell(count, digits(labels.decimals(count or 0, 0) and 2))
        blanks = Cell(None, "#,##0.00##").as_input(), Cell(currency).as_input(), Cell(None, "yyyy-mm-dd").as_input()
        sheet.add(code, words, quantity, Cell(unit).as_input(), *blanks, Cell(None, "General").as_input())
    return book.close()


def price_book_csv(blank: BlankPriceBook) -> bytes:
    """Return the blank price book as a CSV file, with translated headings."""
    locale = blank.presentation.locale
    titles = [shown(column.title, locale) for column in _COLUMNS]
    rows = [{title: shown(cell, locale) for title, cell in zip(titles, row, strict=True)} for row in _rows(blank)]
    return csv_bytes(rows, tuple(titles))
