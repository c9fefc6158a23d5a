"""The bill of quantities, the pipe to order, the budget that adds them up, and its reconciliation."""

from collections import defaultdict
from dataclasses import dataclass, field

from studies.language.phrases import joined, say
from studies.results.budget_result import BillLine, Budget, Part
from studies.writers import labels
from studies.writers.workbooks.sheets import SHARE, WHOLE, Book, Cell, Column, Sheet, digits

SUMMARY_WIDTHS = (36, 10, 26, 16, 17)
EDITABLE = say("Figures in blue may be edited.")
_Bought = dict[tuple[str | None, str], list[tuple[float, str]]]  # by study and code: the metres, and their cell


@dataclass
class Bill:
    """Where the bill's totals are."""

    amounts: str = ""
    subtotals: dict[str | None, dict[Part, tuple[float, str]]] = field(default_factory=dict)


def pipes(sheet: Sheet, budget: Budget) -> _Bought:
    book, bought = sheet.book, defaultdict(list)
    columns = (
        Column(say("Pipe"), 58, words=True),
        Column(say("Laid"), 12, "m"),
        Column(say("Waste"), 11),
        Column(say("Stock length"), 12, "m"),
        Column(say("Lengths to buy"), 11),
        Column(say("Bought"), 12, "m"),
        Column(say("Mass"), 10, "kg/m"),
        Column(say("Mass"), 11, "t"),
    )
    sheet.table(columns, say("What is bought here is the quantity of pipe in the bill."), EDITABLE)
    first, in_tonne = sheet.next, round(book.locale.converted(1000, "kg") / book.locale.converted(1, "t"))
    for pipe in budget.pipes:
        row = sheet.next
        count = f'IF(N(D{row})>0,ROUNDUP(ROUND(B{row}*(1+C{row})/D{row},6),0),"–")'
        sheet.add(
            joined((pipe.study, pipe.description), ": "),
            book.figure(pipe.laid_m, "m", 2),
            Cell(pipe.waste, SHARE).to_edit(),
            book.figure(pipe.stock_length_m, "m", 2).to_edit(),
            Cell(pipe.stock_lengths or "–", WHOLE, count),
            book.figure(pipe.bought_m, "m", 2).of(f"IF(N(D{row})>0,D{row}*E{row},B{row}*(1+C{row}))"),
            book.figure(pipe.kg_per_m, "kg/m", 2),
            book.figure(pipe.tonnes, "t", 2).of(f"F{row}*G{row}/{in_tonne}") if pipe.tonnes else None,
        )
        bought[pipe.study, pipe.code].append((pipe.bought_m, sheet.at("F", row)))

    def added(column: str, name: str, unit: str, decimals: int = 2) -> Cell:
        value = sum(getattr(pipe, name) or 0 for pipe in budget.pipes)
        return book.figure(value, unit, decimals).of(f"SUM({column}{first - 1}:{column}{sheet.next - 1})")

    totals = added("E", "stock_lengths", "", 0), added("F", "bought_m", "m"), None, added("H", "tonnes", "t")
    sheet.add(say("Total"), added("B", "laid_m", "m"), None, None, *totals, look="total")
    return bought


def quantities(sheet: Sheet, budget: Budget, bought: _Bought) -> Bill:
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
        for index, line in enumerate(group.lines, 1):
            figures = _figures(sheet.book, line, sheet.next, bought.get((line.study, line.code), []))
            sheet.add(
                f"{number}.{index}",
                line.code,
                line.description,
                labels.unit_name(line),
                *figures,
                line.source,
                line.date,
            )
        name = say("Subtotal: {part}", part=labels.group_name(budget, group))
        subtotal = Cell(group.amount, formula=f"SUBTOTAL(9,G{top}:G{sheet.next - 1})")
        row = sheet.add(None, Cell(name, span=5), subtotal, None, None, look="total")
        bill.subtotals.setdefault(group.study, {})[group.part] = group.amount, sheet.at("G", row)
    last = sheet.next - 1
    direct = Cell(budget.direct, formula=f"SUBTOTAL(9,G{first}:G{last})")
    sheet.add(None, Cell(say("Direct cost"), span=5), direct, None, None, look="grand")
    sheet.flag(f"F{first}:G{last}", f"ISTEXT($G{first})")
    bill.amounts = f"{sheet.at('G', first)}:$G${last}"
    return bill


def _figures(book: Book, line: BillLine, row: int, bought: list[tuple[float, str]]) -> tuple[Cell, Cell, Cell]:
    unit = labels.unit_of(line)
    count = book.locale.converted(line.quantity, unit)
    quantity = Cell(count, digits(2 if unit else labels.decimals(count, 0))).to_edit()
    for metres, cell in bought:
        if abs(metres - line.quantity) < 1e-7 or (count == line.quantity == round(metres, 2)):
            quantity = Cell(count, formula=f"ROUND({cell},2)" if abs(metres - line.quantity) >= 1e-7 else cell)
    price = None if line.unit_price is None else book.locale.converted(line.unit_price, f"/{unit}")
    # Converting both factors leaves noise, which could tip a half cent.
    product = f"E{row}*F{row}" if count == line.quantity else f"ROUND(E{row}*F{row},7)"
    amount = f'IF(ISNUMBER(F{row}),ROUND({product},2),"{book.text(labels.UNPRICED)}")'
    unit_price = Cell(price, digits(labels.decimals(price or 0, 2))).to_edit()
    return quantity, unit_price, Cell(labels.UNPRICED if line.amount is None else line.amount, formula=amount)


def totals(sheet: Sheet, budget: Budget, bill: Bill) -> tuple[str, str]:
    """Write the budget on a sheet of `SUMMARY_WIDTHS`, and give the cells of its direct cost and its total."""
    money, book = budget.currency, sheet.book
    sheet.line(
        say('For "{design}" (rank {rank}), in {money}.', design=budget.design, rank=budget.rank, money=money), "strong"
    )
    if not budget.feasible:
        sheet.line(say("This design cannot work."), "alarm")
    sheet.header(
        (
            Column(say("Part"), words=True),
            Column(say("Rate")),
            Column(say("Applied to"), words=True),
            Column(say("Base"), unit=money),
            Column(say("Amount"), unit=money),
        )
    )
    cells: dict[str, str] = {}
    for part, name in labels.PARTS.items():
        formula = "+".join(own[part][1] for own in bill.subtotals.values() if part in own)
        cells[part] = f"E{sheet.add(Cell(name, span=4), Cell(getattr(budget, part), formula=formula))}"
    direct = sheet.next
    sheet.add(
        Cell(say("Direct cost"), span=4),
        Cell(budget.direct).of(f"SUM({cells['supply']}:{cells['turnkey']})"),
        look="total",
    )
    for one in budget.add_ons:
        row = sheet.next
        cells |= {"direct": f"E{direct}", "subtotal": f"SUM(E{direct}:E{row - 1})"}
        base = Cell(one.base).of("+".join(cells[name] for name in one.of)) if one.of else None
        amount = Cell(one.amount).of(f"ROUND(B{row}*D{row},2)") if one.of else Cell(one.amount).to_edit()
        cells[one.name] = f"E{sheet.add(one.name, Cell(one.rate, SHARE).to_edit(), labels.base_of(one), base, amount)}"
    total = sheet.add(
        Cell(say("Total"), span=4), Cell(budget.total).of(f"SUM(E{direct}:E{sheet.next - 1})"), look="grand"
    )
    count = Cell(len(budget.unpriced), WHOLE, f'COUNTIF({bill.amounts},"{book.text(labels.UNPRICED)}")')
    row = sheet.add(Cell(say("Items with no price, which the total leaves out"), span=4), count)
    sheet.flag(f"A{row}:E{row}", f"$E${row}>0")
    for name, share, amount_then in (
        (say("Low end, class {grade}", grade=budget.estimate_class), budget.low_share, budget.low),
        (say("High end, class {grade}", grade=budget.estimate_class), budget.high_share, budget.high),
    ):
        end = Cell(amount_then).of(f"ROUND(E{total}*(1+B{sheet.next}),2)")
        sheet.add(name, Cell(share, f"+{SHARE};-{SHARE}").to_edit(), None, None, end)
    sheet.line(budget.accuracy, "note")
    if any(bill.subtotals):
        _by_study(sheet, budget, bill)
    return sheet.at("E", direct), sheet.at("E", total)


def _by_study(sheet: Sheet, budget: Budget, bill: Bill) -> None:
    sheet.skip()
    sheet.line(say("Direct cost of each study"), "group")
    for study, parts in bill.subtotals.items():
        amounts, cells = zip(*parts.values(), strict=True)
        sheet.add(Cell(labels.owner(budget, study), span=4), Cell(round(sum(amounts), 2), formula="+".join(cells)))


def reconciliation(sheet: Sheet, budget: Budget, direct: str) -> None:
    columns = Column(say("Part"), 72, words=True), Column(say("Amount"), 18, budget.currency)
    sheet.table(columns, say("From the optimiser's capital to the direct cost"))
    first = sheet.add(say("The optimiser's capital"), Cell(budget.capital), look="total")
    for step in budget.reconciliation:
        sheet.add(step.description, Cell(step.amount))
    sheet.add(say("Edits made in this workbook"), Cell(0).of(f"ROUND({direct}-SUM(B{first}:B{sheet.next - 1}),2)"))
    sheet.add(say("Direct cost"), Cell(budget.direct).of(f"SUM(B{first}:B{sheet.next - 1})"), look="grand")
