"""The budget's sheets: the pipe to order, the bill of quantities, the budget summary and the reconciliation."""

from collections import defaultdict
from dataclasses import dataclass, field

from studies.language.phrases import joined, say
from studies.results.budget_result import BillLine, Budget, Part
from studies.writers import labels
from studies.writers.workbooks.sheets import SHARE, WHOLE, Book, Cell, Column, Sheet, digits

SUMMARY_WIDTHS = (36, 10, 26, 16, 17)
EDITABLE = say("Figures in blue may be edited.")
# By study and item code: each length bought, in m, with the reference of its cell.
_Bought = dict[tuple[str | None, str], list[tuple[float, str]]]


@dataclass
class Bill:
    """References to the cells of the bill of quantities, for formulas on other sheets."""

    amounts: str = ""  # the range of the Amount column
    # By study and part: the subtotal, and the reference of its cell.
    subtotals: dict[str | None, dict[Part, tuple[float, str]]] = field(default_factory=dict)


def pipes(sheet: Sheet, budget: Budget) -> _Bought:
    """Write the pipe to order, with waste, stock lengths and mass. Return the lengths bought and their cells."""
    book, bought = sheet.book, defaultdict(list)
    columns = (
        Column(say("Pipe"), 58, words=True),
        Column(say("Installed"), 12, "m"),
        Column(say("Waste"), 11),
        Column(say("Stock length"), 12, "m"),
        Column(say("Lengths to buy"), 11),
        Column(say("Bought"), 12, "m"),
        Column(say("Mass"), 10, "kg/m"),
        Column(say("Mass"), 11, "t"),
    )
    sheet.table(columns, say("The lengths bought here set the quantities of pipe in the bill."), EDITABLE)
    first, per_tonne = sheet.next, round(book.locale.converted(1000, "kg") / book.locale.converted(1, "t"))
    for pipe in budget.pipes:
        row = sheet.next
        count = f'IF(N(D{row})>0,ROUNDUP(ROUND(B{row}*(1+C{row})/D{row},6),0),"–")'
        sheet.add(
            joined((pipe.study, pipe.description), ": "),
            book.figure(pipe.laid_m, "m", 2),
            Cell(pipe.waste, SHARE).as_input(),
            book.figure(pipe.stock_length_m, "m", 2).as_input(),
            Cell(pipe.stock_lengths or "–", WHOLE, count),
            book.figure(pipe.bought_m, "m", 2).with_formula(f"IF(N(D{row})>0,D{row}*E{row},B{row}*(1+C{row}))"),
            book.figure(pipe.kg_per_m, "kg/m", 2),
            book.figure(pipe.tonnes, "t", 2).with_formula(f"F{row}*G{row}/{per_tonne}") if pipe.tonnes else None,
        )
        bought[pipe.study, pipe.code].append((pipe.bought_m, sheet.reference("F", row)))

    def total_of(column: str, name: str, unit: str, decimals: int = 2) -> Cell:
        """Return the cell that sums a column, whose values are the pipes' attribute `name`."""
        value = sum(getattr(pipe, name) or 0 for pipe in budget.pipes)
        return book.figure(value, unit, decimals).with_formula(f"SUM({column}{first - 1}:{column}{sheet.next - 1})")

    totals = total_of("E", "stock_lengths", "", 0), total_of("F", "bought_m", "m"), None, total_of("H", "tonnes", "t")
    sheet.add(say("Total"), total_of("B", "laid_m", "m"), None, None, *totals, look="total")
    return bought


def quantities(sheet: Sheet, budget: Budget, bought: _Bought) -> Bill:
    """Write the bill of quantities, with a subtotal for each group. Return the references of its totals."""
    columns = (
        Column(say("Item"), 6, words=True),
        Column(say("Code"), 31, words=True),
        Column(say("Description"), 50, words=True),
        Column(say("Unit"), 9, words=True),
        Column(say("Quantity"), 12),
        Column(say("Unit price"), 13, budget.currency),
        Column(say("Amount"), 16, budget.currency),
        Column(say("Source"), 32, words=True),
        Column(say("Date"), 12, words=True),
    )
    sheet.table(columns, EDITABLE, say("An item with no unit price is flagged, and is not in the totals."))
    bill, first = Bill(), sheet.next
    for number, group in enumerate(labels.groups(budget), 1):
        top = sheet.add(str(number), Cell(labels.group_name(budget, group), span=8), look="group")
        for index, item in enumerate(group.lines, 1):
            figures = _priced_cells(sheet.book, item, sheet.next, bought.get((item.study, item.code), []))
            words = item.code, item.description, labels.unit_name(item)
            sheet.add(f"{number}.{index}", *words, *figures, item.source, item.date)
        name = say("Subtotal: {part}", part=labels.group_name(budget, group))
        subtotal = Cell(group.amount, formula=f"SUBTOTAL(9,G{top}:G{sheet.next - 1})")
        row = sheet.add(None, Cell(name, span=5), subtotal, None, None, look="total")
        bill.subtotals.setdefault(group.study, {})[group.part] = group.amount, sheet.reference("G", row)
    last = sheet.next - 1
    direct = Cell(budget.direct, formula=f"SUBTOTAL(9,G{first}:G{last})")
    sheet.add(None, Cell(say("Direct cost"), span=5), direct, None, None, look="grand")
    sheet.flag(f"F{first}:G{last}", f"ISTEXT($G{first})")
    bill.amounts = f"{sheet.reference('G', first)}:$G${last}"
    return bill


def _priced_cells(book: Book, item: BillLine, row: int, bought: list[tuple[float, str]]) -> tuple[Cell, Cell, Cell]:
    """Return the quantity, unit price and amount cells of a bill line.

    A quantity of pipe is a formula that refers to the matching cell in `bought`.
    """
    unit = labels.unit_of(item)
    count = book.locale.converted(item.quantity, unit)
    quantity = Cell(count, digits(2 if unit else labels.decimals(count, 0))).as_input()
    for metres, cell in bought:
        if abs(metres - item.quantity) < 1e-7 or (count == item.quantity == round(metres, 2)):
            quantity = Cell(count, formula=f"ROUND({cell},2)" if abs(metres - item.quantity) >= 1e-7 else cell)
    price = None if item.unit_price is None else book.locale.converted(item.unit_price, f"/{unit}")
    # Converting both factors to other units leaves a rounding error, which could change the amount by a cent.
    product = f"E{row}*F{row}" if count == item.quantity else f"ROUND(E{row}*F{row},7)"
    amount = f'IF(ISNUMBER(F{row}),ROUND({product},2),"{book.text(labels.UNPRICED)}")'
    unit_price = Cell(price, digits(labels.decimals(price or 0, 2))).as_input()
    return quantity, unit_price, Cell(labels.UNPRICED if item.amount is None else item.amount, formula=amount)


def totals(sheet: Sheet, budget: Budget, bill: Bill) -> tuple[str, str]:
    """Write the budget on a sheet of `SUMMARY_WIDTHS`. Return the references of its direct cost and its total."""
    money, book = budget.currency, sheet.book
    subject = say('For "{design}" (rank {rank}), in {money}.', design=budget.design, rank=budget.rank, money=money)
    sheet.text_row(subject, "strong")
    if not budget.feasible:
        sheet.text_row(say("This design cannot work."), "alarm")
    elif budget.sound is False:
        sheet.text_row(say("This design is not sound."), "alarm")
    columns = Column(say("Part"), words=True), Column(say("Rate")), Column(say("Applied to"), words=True)
    sheet.header((*columns, Column(say("Base"), unit=money), Column(say("Amount"), unit=money)))
    cells: dict[str, str] = {}
    for part, name in labels.PARTS.items():
        formula = "+".join(own[part][1] for own in bill.subtotals.values() if part in own)
        cells[part] = f"E{sheet.amount_row(name, Cell(getattr(budget, part), formula=formula))}"
    parts = f"SUM({cells['supply']}:{cells['turnkey']})"
    direct = sheet.amount_row(say("Direct cost"), Cell(budget.direct, formula=parts), "total")
    for one in budget.add_ons:
        row = sheet.next
        cells |= {"direct": f"E{direct}", "subtotal": f"SUM(E{direct}:E{row - 1})"}
        base = Cell(one.base).with_formula("+".join(cells[name] for name in one.of)) if one.of else None
        amount = Cell(one.amount).with_formula(f"ROUND(B{row}*D{row},2)") if one.of else Cell(one.amount).as_input()
        cells[one.name] = f"E{sheet.add(one.name, Cell(one.rate, SHARE).as_input(), labels.base_of(one), base, amount)}"
    total = sheet.amount_row(say("Total"), Cell(budget.total, formula=f"SUM(E{direct}:E{sheet.next - 1})"), "grand")
    count = Cell(len(budget.unpriced), WHOLE, f'COUNTIF({bill.amounts},"{book.text(labels.UNPRICED)}")')
    row = sheet.amount_row(say("Unpriced items, which the total excludes"), count)
    sheet.flag(f"A{row}:E{row}", f"$E${row}>0")
    for name, share, bound in (
        (say("Low end, class {grade}", grade=budget.estimate_class), budget.low_share, budget.low),
        (say("High end, class {grade}", grade=budget.estimate_class), budget.high_share, budget.high),
    ):
        end = Cell(bound).with_formula(f"ROUND(E{total}*(1+B{sheet.next}),2)")
        sheet.add(name, Cell(share, f"+{SHARE};-{SHARE}").as_input(), None, None, end)
    sheet.text_row(budget.accuracy, "note")
    if any(bill.subtotals):
        _by_study(sheet, budget, bill)
    return sheet.reference("E", direct), sheet.reference("E", total)


def _by_study(sheet: Sheet, budget: Budget, bill: Bill) -> None:
    """Write the direct cost of each study in a project."""
    sheet.skip()
    sheet.text_row(say("Direct cost of each study"), "group")
    for study, parts in bill.subtotals.items():
        amounts, cells = zip(*parts.values(), strict=True)
        sheet.amount_row(labels.owner(budget, study), Cell(round(sum(amounts), 2), formula="+".join(cells)))


def reconciliation(sheet: Sheet, budget: Budget, direct: str) -> None:
    """Write the steps from the optimiser's capital cost to the direct cost, whose cell is `direct`."""
    columns = Column(say("Part"), 72, words=True), Column(say("Amount"), 18, budget.currency)
    sheet.table(columns, say("From the optimiser's capital to the direct cost"))
    first = sheet.add(say("The optimiser's capital"), Cell(budget.capital), look="total")
    for step in budget.reconciliation:
        sheet.add(step.description, Cell(step.amount))
    edits = Cell(0, formula=f"ROUND({direct}-SUM(B{first}:B{sheet.next - 1}),2)")
    sheet.add(say("Edits made in this workbook"), edits)
    sheet.add(say("Direct cost"), Cell(budget.direct).with_formula(f"SUM(B{first}:B{sheet.next - 1})"), look="grand")
