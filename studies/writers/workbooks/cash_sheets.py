"""The cash flow sheet, the levelised unit costs, and the comparison of two alternatives."""

from dataclasses import dataclass
from itertools import accumulate
from string import ascii_uppercase

from studies.language.phrases import joined, say
from studies.results.budget_result import Budget, Comparison
from studies.results.result import Result
from studies.writers import labels
from studies.writers.workbooks.bill_sheets import EDITABLE
from studies.writers.workbooks.sheets import GENERAL, SHARE, WHOLE, Cell, Column, Sheet, digits

# The cash flow's columns are the year, the capital, the energy in kWh, each running cost, and these three.
*_RUNNING, _TOTAL, _FACTOR, _PRESENT_VALUE = list(ascii_uppercase)[3 : 6 + len(labels.RUNNING_PARTS)]
_COLUMNS = {"capital": "B", **dict(zip(labels.RUNNING_PARTS, _RUNNING, strict=True))}
PART_NAMES = {"capital": say("Capital")} | labels.RUNNING_PARTS


@dataclass(frozen=True)
class PresentValues:
    """References to the cash flow sheet's results, for formulas on other sheets."""

    rate: str  # the reference of the discount rate's cell
    parts: dict[str, Cell]  # the present value of each cost, as a formula for another sheet
    total: Cell  # the life-cycle cost, likewise


def cash_flow(sheet: Sheet, budget: Budget, budget_total: str) -> PresentValues:
    """Write the discounted cash flow, and return references to its results.

    `budget_total` is the reference of the budget's total.
    """
    flow, money = budget.cash_flow, budget.currency
    columns = (
        Column(say("Year"), 8),
        Column(say("Capital"), 15, money),
        Column(say("Energy"), 13, "kWh"),
        *(Column(name, 14, money) for name in labels.RUNNING_PARTS.values()),
        Column(say("Total"), 15, money),
        Column(say("Discount factor"), 11),
        Column(say("Present value"), 15, money),
    )
    sheet.start([column.width for column in columns])
    basis = say(
        "In {money}. The capital is the optimiser's, so the present value equals the life-cycle cost.", money=money
    )
    sheet.text_row(joined((basis, EDITABLE, say("An edit does not re-optimise the line."))), "note")

    def add_input(name: str, value: float | None, style: str) -> int:
        """Write an editable input and return its row. None means that the studies of a project differ."""
        cell = say("by study") if value is None else Cell(value, style).as_input()
        return sheet.add(Cell(name, span=3), cell, look="plain")

    rate = add_input(say("Discount rate"), flow.discount_rate, SHARE)
    price = add_input(say("Energy price in year 1, {money}/kWh", money=money), flow.energy_price_kwh, "0.0000")
    rise = add_input(say("Yearly escalation"), flow.energy_escalation, SHARE)
    priced = flow.energy_price_kwh is not None and flow.energy_escalation is not None
    sheet.header(columns, frozen=True)
    first = sheet.next
    for paid in flow.payments:
        row = sheet.next
        at_rate = f"{paid.discount_rate!r}" if flow.discount_rate is None else f"$D${rate}"
        energy = f"C{row}*$D${price}*(1+$D${rise})^(A{row}-1)" if priced and paid.energy_kwh else None
        sheet.add(
            Cell(paid.year, GENERAL if paid.year.is_integer() else digits(2)),
            Cell(paid.capital or None),
            Cell(paid.energy_kwh or None, WHOLE),
            Cell(paid.energy if energy else paid.energy or None, formula=energy),
            *(Cell(getattr(paid, part) or None) for part in labels.RUNNING_PARTS if part != "energy"),
            Cell(paid.total).with_formula(f"B{row}+SUM(D{row}:{_RUNNING[-1]}{row})"),
            Cell((1 + paid.discount_rate) ** -paid.year, digits(4), f"1/(1+{at_rate})^A{row}"),
            Cell(paid.present_value).with_formula(f"{_TOTAL}{row}*{_FACTOR}{row}"),
        )
    last, row = sheet.next - 1, sheet.next
    parts, factors = {}, f"${_FACTOR}{first}:${_FACTOR}{last}"
    for part, column in _COLUMNS.items():
        value = sum(getattr(paid, part) * (1 + paid.discount_rate) ** -paid.year for paid in flow.payments)
        parts[part] = Cell(value, formula=f"SUMPRODUCT({column}{first}:{column}{last},{factors})")
    capital, *running = parts.values()
    npv = Cell(flow.present_value).with_formula(f"SUM({_PRESENT_VALUE}{first}:{_PRESENT_VALUE}{last})")
    sheet.add(say("NPV"), capital, None, *running, None, None, npv, look="grand")
    extra = budget.total - sum(paid.capital for paid in flow.payments)
    addition = Cell(extra, formula=f"{budget_total}-B{row}")
    sheet.amount_row(say("Budget total less the optimiser's capital"), addition)
    full = Cell(flow.present_value + extra).with_formula(f"{_PRESENT_VALUE}{row}+{_PRESENT_VALUE}{row + 1}")
    sheet.amount_row(say("NPV of the costs, with the budget's total as the capital"), full, "total")
    linked = {part: cell.with_formula(sheet.reference(_COLUMNS[part], row)) for part, cell in parts.items()}
    return PresentValues(sheet.reference("D", rate), linked, npv.with_formula(sheet.reference(_PRESENT_VALUE, row)))


def unit_costs(sheet: Sheet, result: Result, present: PresentValues) -> None:
    """Write the levelised cost of each part of the life-cycle cost, per tonne-km and per m³."""
    assert result.budget
    book, money, rate = sheet.book, result.currency, result.budget.cash_flow.discount_rate or 0.0
    columns = (
        Column(say("Part"), 44, words=True),
        Column(say("Present value"), 17, money),
        Column(say("Levelised cost"), 15, labels.per(money, "t·km")),
        Column(say("Levelised cost"), 15, labels.per(money, "m³")),
    )
    sheet.start([column.width for column in columns])
    dry = say(" Slurry tonnage is of dry solids.") if result.slurry else ""
    sheet.text_row(say("Each cost's present value, divided by the present value of the quantity moved.") + dry, "note")
    annuity = sum((1 + rate) ** -year for year in range(1, result.life_years + 1))
    mass = sheet.add(labels.with_unit(say("Annual throughput"), "t"), book.figure(result.tonnes_per_year, "t", 0))
    volume = sheet.add(labels.with_unit(say("Annual throughput"), "m³"), book.figure(result.m3_per_year, "m³", 0))
    distance = sheet.add(labels.with_unit(say("Mean distance moved"), "km"), book.figure(result.haul_m / 1000, "km", 3))
    life = sheet.add(say("Life in years"), Cell(result.life_years, WHOLE))
    factor = sheet.add(say("Annuity factor"), Cell(annuity, digits(4), f"PV({present.rate},B{life},-1)"))
    sheet.skip()
    sheet.header(columns)
    rows = [(PART_NAMES[part], cell) for part, cell in present.parts.items()]
    for name, cell in *rows, (say("Life-cycle cost"), present.total):
        row, yearly = sheet.next, float(cell.value or 0) / annuity
        per_tonne_km = book.figure(yearly / (result.tonnes_per_year * result.haul_m / 1000), "/t·km", 4)
        per_volume = book.figure(yearly / result.m3_per_year, "/m³", 4)
        per_tonne_km = per_tonne_km.with_formula(f"B{row}/(B{factor}*B{mass}*B{distance})")
        per_volume = per_volume.with_formula(f"B{row}/(B{factor}*B{volume})")
        sheet.add(name, cell, per_tonne_km, per_volume, look="grand" if cell is present.total else "row")
    capital = book.figure(result.subject.capital_per_annual_tonne_km, "/t·km", 4)
    capital = capital.with_formula(f"B{factor + 3}/(B{mass}*B{distance})")
    sheet.add(say("Capital per annual {unit:unit}", unit="t·km"), None, capital, None)


def comparison(sheet: Sheet, budget: Budget, compared: Comparison, rate_cell: str) -> None:
    """Write the yearly payments of two alternatives, with the NPV, payback and internal rate of return."""
    money, rate = budget.currency, budget.cash_flow.discount_rate
    columns = (
        Column(say("Year"), 8),
        Column(say("Payments of rank {rank}", rank=compared.dearer_rank), 17, money),
        Column(say("Payments of rank {rank}", rank=compared.cheaper_rank), 17, money),
        Column(say("Saving"), 17, money),
        Column(say("Cumulative saving"), 17, money),
        Column(say("Years to payback"), 17),
    )
    sheet.start([column.width for column in columns])
    sheet.text_row(compared.summary)
    note = say("The payments are the optimiser's. They do not follow edits to the bill or to the energy price.")
    sheet.text_row(note, "note")
    payments = list(zip(compared.dearer_payments, compared.cheaper_payments, strict=True))
    savings = [round(low - high, 6) for high, low in payments]
    first = sheet.next + 7
    last, running = first + len(savings) - 1, list(accumulate(savings))
    later, irr = f"D{first + 1}:D{last}", compared.internal_rate_of_return
    npv_formula = None if rate is None else f"D{first}+NPV({rate_cell},{later})"
    payback = "–" if compared.payback_years is None else compared.payback_years
    irr_formula = None if irr is None else f'IFERROR(IRR(D{first}:D{last},{max(irr, -0.99):.4f}),"–")'
    for name, cell in (
        (say("Extra capital"), Cell(compared.extra_capital).with_formula(f"-D{first}")),
        (say("Mean yearly saving"), Cell(compared.yearly_saving).with_formula(f"AVERAGE({later})")),
        (say("NPV of the saving"), Cell(compared.net_present_value, formula=npv_formula)),
        (say("Payback, years"), Cell(payback, digits(1), f'IF(E{last}<-0.000001,"–",MAX(0,F{first}:F{last}))')),
        (say("Internal rate of return"), Cell("–") if irr is None else Cell(irr, SHARE, irr_formula)),
    ):
        sheet.add(Cell(name, span=3), cell)
    sheet.skip()
    sheet.header(columns)
    sheet.raw.repeat_rows(first - 2)
    for year, saving in enumerate(savings):
        row, crosses = sheet.next, year and running[year - 1] < 0 <= running[year]
        when = f'IF(AND(E{row - 1}<0,E{row}>=0),A{row - 1}-E{row - 1}/D{row},"")'
        sheet.add(
            Cell(year, GENERAL),
            *map(Cell, payments[year]),
            Cell(saving).with_formula(f"C{row}-B{row}"),
            Cell(running[year]).with_formula(f"SUM(D${first}:D{row})"),
            Cell(year - 1 - running[year - 1] / saving if crosses else "", digits(1), when if year else None),
        )
