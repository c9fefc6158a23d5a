"""The study and budget workbooks: which sheets each one has, and in what order."""

from importlib import import_module

from studies.language.phrases import joined, say
from studies.results.budget_result import Budget
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.writers import labels
from studies.writers.result_kinds import RESULT_KINDS
from studies.writers.workbooks import bill_sheets, cash_sheets, study_sheets
from studies.writers.workbooks.sheets import WHOLE, Book, Cell, Sheet


def budget_workbook(budget: Budget) -> bytes:
    """Return the content of budget.xlsx."""
    book = Book(budget.name, budget.presentation)
    summary = book.sheet(say("Summary"))
    _cover(summary, say("Budget estimate"))
    _budget(book, summary, budget)
    _assumptions(book.sheet(say("Assumptions")), budget)
    return book.close()


def study_workbook(result: Result | ProjectResult) -> bytes:
    """Return the content of study.xlsx: the ranking, the design, and the budget if there is one."""
    book, budget = Book(result.name, result.presentation), result.budget
    summary = book.sheet(say("Summary"))
    study_sheets.ranking(book.sheet(say("Ranking")), result)
    if isinstance(result, Result):
        study_sheets.design_checks(book.sheet(say("Design checks")), result)
        import_module(RESULT_KINDS[type(result)].sheets).design_sheets(book, result)
    else:
        study_sheets.project_studies(book.sheet(say("The studies")), result)
    present = None
    if budget:
        totals = book.sheet(say("Budget"))
        totals.start(bill_sheets.SUMMARY_WIDTHS)
        present = _budget(book, totals, budget)
        if isinstance(result, Result) and result.tonnes_per_year:
            cash_sheets.unit_costs(book.sheet(say("Cost per {unit:unit}", unit="t·km")), result, present)
    if isinstance(result, Result):
        assumed = book.sheet(say("Assumptions"))
        study_sheets.inputs(assumed, result)
        assumed.text_rows(say("Assumptions of the budget"), budget.assumptions if budget else ())
    elif budget:
        _assumptions(book.sheet(say("Assumptions")), budget)
    _summary(summary, result, present)
    return book.close()


def _cover(sheet: Sheet, title: str) -> None:
    """Start a summary sheet with its title and the title block."""
    sheet.start(bill_sheets.SUMMARY_WIDTHS, title)
    sheet.skip()
    for label, text in labels.title_block(sheet.book.presentation, sheet.book.name):
        sheet.add(label, Cell(text, span=4))
    sheet.skip()


def _budget(book: Book, summary: Sheet, budget: Budget) -> cash_sheets.PresentValues:
    """Add the budget's sheets, write its totals on `summary`, and return the cash flow's present values."""
    quantities, pipes = book.sheet(say("Quantities")), book.sheet(say("Pipe to order"))
    bill = bill_sheets.quantities(quantities, budget, bill_sheets.pipes(pipes, budget))
    direct, total = bill_sheets.totals(summary, budget, bill)
    title = say("Before you rely on this"), say("As the study was solved; edits here do not change these")
    summary.text_rows(joined(title, ". "), budget.warnings)
    bill_sheets.reconciliation(book.sheet(say("Reconciliation")), budget, direct)
    present = cash_sheets.cash_flow(book.sheet(say("Cash flow")), budget, total)
    if budget.comparison:
        cash_sheets.comparison(book.sheet(say("Comparison")), budget, budget.comparison, present.rate)
    return present


def _assumptions(sheet: Sheet, budget: Budget) -> None:
    """Write the budget's assumptions and the scope of the study."""
    sheet.start([105])
    sheet.text_rows(say("Assumptions of the budget"), (*budget.assumptions, labels.SCOPE))
    sheet.text_rows(say("What was read"), labels.readings_of(budget))


def _summary(sheet: Sheet, result: Result | ProjectResult, present: cash_sheets.PresentValues | None) -> None:
    """Write the study's summary sheet: the recommendation, the present values if there are any, and the warnings."""
    _cover(sheet, say("Economic-diameter study") if isinstance(result, Result) else say("Economic-diameter project"))
    sheet.text_row(say("Recommendation") if present else say("Finding"), "group" if present else "alarm")
    unsound = isinstance(result, Result) and result.unsound
    for number, paragraph in enumerate(result.recommendation):
        sheet.text_row(paragraph, "alarm" if unsound and not number else "plain")
    if present:
        sheet.skip()
        sheet.text_row(say("Present value, {money}", money=result.currency), "group")
        for part, cell in present.parts.items():
            if cell.value:
                sheet.amount_row(cash_sheets.PART_NAMES[part], Cell(cell.value, WHOLE, cell.formula))
        sheet.amount_row(say("Life-cycle cost"), Cell(present.total.value, WHOLE, present.total.formula), "grand")
        sheet.amount_row(say("Lower bound, as solved"), Cell(result.lower_bound, WHOLE))
    sheet.text_rows(say("What was read"), labels.readings_of(result))
    sheet.text_rows(say("Before you rely on this"), result.hazards)
    sheet.text_rows(labels.NOTES, result.notes)
    sheet.skip()
    sheet.text_row(labels.SCOPE, "note")
