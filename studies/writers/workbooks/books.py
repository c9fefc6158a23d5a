"""The sheets of each workbook, in their order."""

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
    book = Book(budget.name, budget.presentation)
    summary = book.sheet(say("Summary"))
    _cover(summary, say("Budget estimate"))
    _budget(book, summary, budget)
    _assumptions(book.sheet(say("Assumptions")), budget)
    return book.close()


def study_workbook(result: Result | ProjectResult) -> bytes:
    book, budget = Book(result.name, result.presentation), result.budget
    summary = book.sheet(say("Summary"))
    study_sheets.ranking(book.sheet(say("Ranking")), result)
    if isinstance(result, Result):
        import_module(RESULT_KINDS[type(result)].sheets).design_sheets(book, result)
    else:
        study_sheets.project_lines(book.sheet(say("The studies")), result)
    worth = None
    if budget:
        totals = book.sheet(say("Budget"))
        totals.start(bill_sheets.SUMMARY_WIDTHS)
        worth = _budget(book, totals, budget)
        if isinstance(result, Result) and result.tonnes_per_year:
            cash_sheets.unit_costs(book.sheet(say("Cost per {unit:unit}", unit="t·km")), result, worth)
    if isinstance(result, Result):
        assumed = book.sheet(say("Assumptions"))
        study_sheets.inputs(assumed, result)
        assumed.lines(say("What the budget assumes"), budget.assumptions if budget else ())
    elif budget:
        _assumptions(book.sheet(say("Assumptions")), budget)
    _summary(summary, result, worth)
    return book.close()


def _cover(sheet: Sheet, title: str) -> None:
    sheet.start(bill_sheets.SUMMARY_WIDTHS, title)
    sheet.skip()
    for label, text in labels.title_block(sheet.book.presentation, sheet.book.name):
        sheet.add(label, Cell(text, span=4))
    sheet.skip()


def _budget(book: Book, summary: Sheet, budget: Budget) -> cash_sheets.Worth:
    quantities, pipes = book.sheet(say("Quantities")), book.sheet(say("Pipe to order"))
    bill = bill_sheets.quantities(quantities, budget, bill_sheets.pipes(pipes, budget))
    direct, total = bill_sheets.totals(summary, budget, bill)
    title = say("Before you rely on this"), say("As the study was solved; edits here do not change these")
    summary.lines(joined(title, ". "), budget.warnings)
    bill_sheets.reconciliation(book.sheet(say("Reconciliation")), budget, direct)
    worth = cash_sheets.cash_flow(book.sheet(say("Cash flow")), budget, total)
    if budget.comparison:
        cash_sheets.comparison(book.sheet(say("Comparison")), budget, budget.comparison, worth.rate)
    return worth


def _assumptions(sheet: Sheet, budget: Budget) -> None:
    sheet.start([105])
    sheet.lines(say("What the budget assumes"), (*budget.assumptions, labels.SCOPE))


def _summary(sheet: Sheet, result: Result | ProjectResult, worth: cash_sheets.Worth | None) -> None:
    _cover(sheet, say("Economic-diameter study") if isinstance(result, Result) else say("Economic-diameter project"))
    sheet.line(say("Recommendation") if worth else say("Finding"), "group" if worth else "alarm")
    for paragraph in result.recommendation:
        sheet.line(paragraph)
    if worth:
        sheet.skip()
        sheet.line(say("Present value, {money}", money=result.currency), "group")
        for part, name in ({"capital": say("Capital")} | labels.RUNNING_PARTS).items():
            if worth.parts[part].value:
                sheet.add(Cell(name, span=4), Cell(worth.parts[part].value, WHOLE, worth.parts[part].formula))
        sheet.add(
            Cell(say("Life-cycle cost"), span=4), Cell(worth.total.value, WHOLE, worth.total.formula), look="grand"
        )
        sheet.add(Cell(say("Lower bound, as solved"), span=4), Cell(result.lower_bound, WHOLE))
    sheet.lines(say("Before you rely on this"), [w for w in result.warnings if w not in result.recommendation])
    sheet.skip()
    sheet.line(labels.SCOPE, "note")
