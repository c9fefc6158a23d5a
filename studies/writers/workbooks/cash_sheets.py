"""The cash flow, what it comes to per tonne-km, and one alternative against another."""

from dataclasses import dataclass
from itertools import accumulate
from string import ascii_uppercase

from studies.language.phrases import joined, say, symbols
from studies.results.budget_result import Budget, Comparison
from studies.results.result import Result
from studies.writers import labels
from studies.writers.workbooks.bill_sheets import EDITABLE
from studies.writers.workbooks.sheets import GENERAL, SHARE, WHOLE, Cell, Column, Sheet, digits

# The cash flow's columns are the year, the capital, the energy in kWh, each running cost, and these three.
*_RUNNING, _TOTAL, _FACTOR, _PRESENT_VALUE = list(ascii_uppercase)[3 : 6 + len(labels.RUNNING_PARTS)]
_COLUMNS = {"capital": "B", **dict(zip(labels.RUNNING_PARTS, _RUNNING, strict=True))}
_NAMES = {"capital": say("Capital")} | labels.RUNNING_PARTS


@dataclass(frozen=True)
class Worth:
    """Where the cash flow's figures are."""

    rate: str
    parts: dict[str, Cell]  # their present values, as formulas for another sheet
    total: Cell


def cash_flow(sheet: Sheet, budget: Budget, budget_total: str) -> Worth:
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
        "In {money}, on the optimiser's capital, so that the present value is the life-cycle cost.", money=money
    )
    sheet.line(joined((basis, EDITABLE, say("An edit does not re-optimise the line."))), "note")

    def given(name: str, value: float | None, style: str) -> int:
        return sheet.add(
            Cell(name, span=3), say("by study") if value is None else Cell(value, style).to_edit(), look="plain"
        )

    rate = given(say("Discount rate"), flow.discount_rate, SHARE)
    price = given(say("Energy price in year 1, {money}/kWh", money=money), flow.energy_price_kwh, "0.0000")
    rise = given(say("Its rise each year"), flow.energy_escalation, SHARE)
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
            Cell(paid.total).of(f"B{row}+SUM(D{row}:{_RUNNING[-1]}{row})"),
            Cell((1 + paid.discount_rate) ** -paid.year, digits(4), f"1/(1+{at_rate})^A{row}"),
            Cell(paid.present_value).of(f"{_TOTAL}{row}*{_FACTOR}{row}"),
        )
    last, row = sheet.next - 1, sheet.next
    parts = {
        part: Cell(
            sum(getattr(paid, part) * (1 + paid.discount_rate) ** -paid.year for paid in flow.payments),
            formula=f"SUMPRODUCT({column}{first}:{column}{last},${_FACTOR}{first}:${_FACTOR}{last})",
        )
        for part, column in _COLUMNS.items()
    }
    capital, *running = parts.values()
    whole = Cell(flow.present_value).of(f"SUM({_PRESENT_VALUE}{first}:{_PRESENT_VALUE}{last})")
    sheet.add(say("NPV"), capital, None, *running, None, None, whole, look="grand")
    extra = budget.total - sum(paid.capital for paid in flow.payments)
    sheet.add(
        Cell(say("What the budget's total adds to the optimiser's capital"), span=len(columns) - 1),
        Cell(extra).of(f"{budget_total}-B{row}"),
    )
    full = Cell(flow.present_value + extra).of(f"{_PRESENT_VALUE}{row}+{_PRESENT_VALUE}{row + 1}")
    sheet.add(
        Cell(say("NPV of the costs, with the budget's total as the capital"), span=len(columns) - 1), full, look="total"
    )
    linked = {part: cell.of(sheet.at(_COLUMNS[part], row)) for part, cell in parts.items()}
    return Worth(sheet.at("D", rate), linked, whole.of(sheet.at(_PRESENT_VALUE, row)))


def unit_costs(sheet: Sheet, result: Result, worth: Worth) -> None:
    assert result.budget
    book, money, rate = sheet.book, result.currency, result.budget.cash_flow.discount_rate or 0.0
    columns = (
        Column(say("Part"), 44, words=True),
        Column(say("Present value"), 17, money),
        Column(say("Levelised cost"), 15, labels.per(money, "t·km")),
        Column(say("Levelised cost"), 15, labels.per(money, "m³")),
    )
    sheet.start([column.width for column in columns])
    sheet.line(
        say("Each present value, over the present value of what is moved.")
        + (say(" A slurry's tonnes are dry.") if result.slurry else ""),
        "note",
    )
    annuity = sum((1 + rate) ** -year for year in range(1, result.life_years + 1))
    tonnes, volume = book.figure(result.tonnes_per_year, "t", 0), book.figure(result.m3_per_year, "m³", 0)
    length = book.figure(result.haul_m / 1000, "km", 3)
    mass, liquid, far = (
        sheet.add(symbols("{name}, {unit:unit}", name=name, unit=unit), cell)
        for name, unit, cell in (
            (say("Moved in a year"), "t", tonnes),
            (say("Moved in a year"), "m³", volume),
            (say("Mean distance moved"), "km", length),
        )
    )
    life = sheet.add(say("Life in years"), Cell(result.life_years, WHOLE))
    each = sheet.add(say("Present value of 1 a year"), Cell(annuity, digits(4), f"PV({worth.rate},B{life},-1)"))
    sheet.skip()
    sheet.header(columns)
    for name, cell in (
        *((_NAMES[part], cell) for part, cell in worth.parts.items()),
        (say("Life-cycle cost"), worth.total),
    ):
        row, yearly = sheet.next, float(cell.value or 0) / annuity
        per_tonne_km = book.figure(yearly / (result.tonnes_per_year * result.haul_m / 1000), "/t·km", 4)
        per_volume = book.figure(yearly / result.m3_per_year, "/m³", 4)
        levelised = per_tonne_km.of(f"B{row}/(B{each}*B{mass}*B{far})"), per_volume.of(f"B{row}/(B{each}*B{liquid})")
        sheet.add(name, cell, *levelised, look="grand" if cell is worth.total else "row")
    per_year = book.figure(result.alternatives[0].capital_per_annual_tonne_km, "/t·km", 4).of(
        f"B{each + 3}/(B{mass}*B{far})"
    )
    sheet.add(say("Capital per annual {unit:unit}", unit="t·km"), None, per_year, None)


def comparison(sheet: Sheet, budget: Budget, both: Comparison, rate_cell: str) -> None:
    money, rate = budget.currency, budget.cash_flow.discount_rate
    columns = (
        Column(say("Year"), 8),
        Column(say("Rank {rank} pays", rank=both.dearer_rank), 17, money),
        Column(say("Rank {rank} pays", rank=both.cheaper_rank), 17, money),
        Column(say("Saving"), 17, money),
        Column(say("Saving so far"), 17, money),
        Column(say("Paid back after, years"), 17),
    )
    sheet.start([column.width for column in columns])
    sheet.line(both.summary)
    sheet.line(
        say("The payments are the optimiser's. They do not follow edits to the bill or to the energy price."), "note"
    )
    savings = [round(low - high, 6) for high, low in zip(both.dearer_payments, both.cheaper_payments, strict=True)]
    first = sheet.next + 7
    last, running = first + len(savings) - 1, list(accumulate(savings))
    later, irr = f"D{first + 1}:D{last}", both.internal_rate_of_return
    for name, cell in (
        (say("Extra capital"), Cell(both.extra_capital).of(f"-D{first}")),
        (say("Mean yearly saving"), Cell(both.yearly_saving).of(f"AVERAGE({later})")),
        (
            say("NPV of the saving"),
            Cell(both.net_present_value, formula=None if rate is None else f"D{first}+NPV({rate_cell},{later})"),
        ),
        (
            say("Payback, years"),
            Cell(_or_dash(both.payback_years), digits(1), f'IF(E{last}<-0.000001,"–",MAX(0,F{first}:F{last}))'),
        ),
        (
            say("Internal rate of return"),
            Cell("–") if irr is None else Cell(irr, SHARE, f'IFERROR(IRR(D{first}:D{last},{max(irr, -0.99):.4f}),"–")'),
        ),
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
            Cell(both.dearer_payments[year]),
            Cell(both.cheaper_payments[year]),
            Cell(saving).of(f"C{row}-B{row}"),
            Cell(running[year]).of(f"SUM(D${first}:D{row})"),
            Cell(year - 1 - running[year - 1] / saving if crosses else "", digits(1), when if year else None),
        )


def _or_dash(value: float | None) -> float | str:
    return "–" if value is None else value
