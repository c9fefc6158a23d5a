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


def _rows(enquiry: BlankPriceBook) -> list[tuple[str, str, float | None, str, None, str, None, None]]:
    locale, rows = enquiry.presentation.locale, []
    for line, quantity in enquiry.rows:
        count = quantity and round(locale.converted(quantity, labels.unit_of(line)), 2)
        rows.append((line.code, line.description, count, labels.unit_name(line), None, enquiry.currency, None, None))
    return rows


def enquiry_workbook(enquiry: BlankPriceBook) -> bytes:
    book = Book(enquiry.presentation.project or enquiry.name, enquiry.presentation)
    sheet = book.sheet(say("Request for prices"))
    sheet.table(
        _COLUMNS,
        say(
            "Please give each unit price with its currency, its date and your name, and leave empty what you do not "
            "offer."
        ),
        say(
            "Pipe may be priced per kg: change its unit. Rows with no quantity are for other designs that are being "
            "compared."
        ),
    )
    for code, words, count, unit, _, currency, _, _ in _rows(enquiry):
        quantity = Cell(count, digits(labels.decimals(count or 0, 0) and 2))
        blanks = Cell(None, "#,##0.00##").to_edit(), Cell(currency).to_edit(), Cell(None, "yyyy-mm-dd").to_edit()
        sheet.add(code, words, quantity, Cell(unit).to_edit(), *blanks, Cell(None, "General").to_edit())
    return book.close()


def enquiry_csv(enquiry: BlankPriceBook) -> bytes:
    locale = enquiry.presentation.locale
    titles = [shown(column.title, locale) for column in _COLUMNS]
    rows = [{title: shown(cell, locale) for title, cell in zip(titles, row, strict=True)} for row in _rows(enquiry)]
    return csv_bytes(rows, tuple(titles))
