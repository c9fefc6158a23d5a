"""The budget of a design: its priced bill of quantities, its add-ons, and its reconciliation with the optimiser's
capital.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from costdata.cost_terms import Purchase, rates_on
from costdata.estimate import CLASS_RANGES, PARTS, add_on_amounts, cents, total
from costdata.quotes import EACH
from optim.appraisal import AnyAppraisal
from studies.budgets.bill import PricedBill, merge_items, price_items
from studies.budgets.cash_flow import RankedCashFlow, cash_flow, compare_cash_flows
from studies.common.bill_item import Item
from studies.common.inputs.budget_terms import BudgetTerms
from studies.common.study import Study
from studies.common.take_off.equipment import lump_sum
from studies.common.take_off.pipes import SHORT_STOCK_LENGTH, STOCK_LENGTH, pipe_items
from studies.language.phrases import counted, joined, listed, say
from studies.results import budget_result, result
from studies.results.budget_result import Adjustment, BillLine, Budget, PipeQuantity
from studies.results.cost_fields import CAPITAL_LABELS
from studies.stock.item_codes import kind_of

ASSUMED_CLASS = 5
_BILLED_IN = {"length": ("m", 1), "zone_extra": ("m", 1), "laying": ("m", 1), "power": ("kW", 1000)}  # by cost driver
_STEPS = {
    "waste": say("Pipe wastage"),
    "whole": say("Rounding up to whole stock lengths and whole flanges"),
    "repriced": say("Quotes in place of the study's prices"),
    "standby": say("Standby pumps and motors"),
    "design": say("Joints, fittings, valves and other items that the optimiser does not count"),
    "own": say("Your own items"),
    "rounding": say("Rounding of quantities, unit prices and amounts"),
}


@dataclass(frozen=True, eq=False)
class AppraisedDesign:
    """One study's design, with its appraisal and its description in the result."""

    study: Study
    appraisal: AnyAppraisal
    described: result.Alternative


@dataclass(frozen=True, eq=False)
class BudgetSubject:
    """The alternative that a budget is for: one design of a study, or one design for each study of a project."""

    rank: int
    name: str
    parts: tuple[AppraisedDesign, ...]

    @property
    def option(self) -> RankedCashFlow:
        """The alternative's cash flow, with its rank and name."""
        return RankedCashFlow(self.rank, self.name, cash_flow([(part.study, part.appraisal) for part in self.parts]))


def estimate(
    name: str, choice: BudgetSubject, against: BudgetSubject | None, project: BudgetTerms | None = None
) -> Budget:
    """Return the budget of an alternative, compared with `against` if that is given.

    With `project`, the project's items follow the studies', and its add-ons and estimate class replace theirs.
    """
    first, terms = choice.parts[0].study, project or choice.parts[0].study.terms
    bills = [_bill(part, part.study.name if project else None) for part in choice.parts]
    sheets = [sheet for sheet, _ in bills]
    sheets += [price_items(terms.items, terms.books, terms.unit_prices, None)] if project else []
    lines = tuple(line for sheet in sheets for part in PARTS for line in sheet.lines if line.part == part)
    parts = {part: total(line.amount or 0 for line in lines if line.part == part) for part in PARTS}
    direct, amounts = total(parts.values()), add_on_amounts(parts, terms.add_ons)
    grand = total([direct, *(amount for _, amount in amounts)])
    grade, add_ons = terms.estimate_class or ASSUMED_CLASS, zip(terms.add_ons, amounts, strict=True)
    low, high = terms.accuracy or (CLASS_RANGES[grade][0][1], CLASS_RANGES[grade][1][1])
    capital, option = sum(part.appraisal.costs.capital for part in choice.parts), choice.option
    return Budget(
        version=result.VERSION,
        name=name,
        currency=first.currency,
        rank=choice.rank,
        design=choice.name,
        feasible=all(part.described.feasible for part in choice.parts),
        sound=all(part.described.sound for part in choice.parts),
        lines=lines,
        pipes=tuple(pipe for _, pipes in bills for pipe in pipes),
        unpriced=tuple(line.code for line in lines if line.status == "unpriced"),
        supply=parts["supply"],
        installation=parts["installation"],
        turnkey=parts["turnkey"],
        direct=direct,
        add_ons=tuple(budget_result.AddOn(one.name, one.rate, one.of, *pair) for one, pair in add_ons),
        total=grand,
        estimate_class=grade,
        low_share=low,
        high_share=high,
        low=cents(grand * (1 + low)),
        high=cents(grand * (1 + high)),
        accuracy=_accuracy(terms, grade),
        capital=cents(capital),
        reconciliation=_reconciliation(capital, sheets, direct),
        cash_flow=option.cash_flow,
        comparison=compare_cash_flows(option, against.option, first.currency) if against else None,
        assumptions=tuple(dict.fromkeys(said for part in choice.parts for said in _assumptions(part))),
        warnings=tuple(_warnings(choice, against, terms, lines, sheets)),
        readings=tuple(dict.fromkeys(line for part in choice.parts for line in part.study.readings)),
    )


def _bill(built: AppraisedDesign, owner: str | None) -> tuple[PricedBill, list[PipeQuantity]]:
    """Take off and price the items of one study's design. Return the bill and the quantities of pipe."""
    study, evaluation = built.study, built.appraisal.evaluation
    items, pipes = pipe_items(study, evaluation.design, owner)
    along = study.system.take_off(built.appraisal, built.described)
    items += [replace(item, quantity=item.quantity * study.problem.rules.lines) for item in along]
    items += _other_capital(built.appraisal.purchases)
    terms = study.terms
    return price_items([*merge_items(items), *terms.items], terms.books, terms.unit_prices, owner), pipes


def _other_capital(purchases: Sequence[Purchase]) -> Iterator[Item]:
    """Yield the items of the capital cost terms that no take-off itemises: one for each purchase and cost driver."""
    for prices, quantities in purchases:
        for driver, quantity in quantities.items():
            unit, size = _BILLED_IN.get(driver, (EACH, 1))
            for own, rate in rates_on(driver):
                if own.timing == "start" and not own.itemised and quantity and rate(prices):
                    item = lump_sum(own.name.upper(), CAPITAL_LABELS[own.name], rate(prices) * size)
                    yield replace(item, quantity=quantity / size, unit=unit, measures={unit: 1.0})


def _reconciliation(capital: float, sheets: Sequence[PricedBill], direct: float) -> tuple[Adjustment, ...]:
    """Return the steps from the optimiser's capital to the direct cost.

    Raise ArithmeticError if the bill misses any capital.
    """
    steps: Counter[str] = Counter()
    for sheet in sheets:
        steps.update(sheet.steps)
    if not math.isclose(steps["optimised"], capital, rel_tol=1e-10, abs_tol=1e-3):
        raise ArithmeticError(f"the bill contains {steps['optimised']:.2f} of the optimiser's capital of {capital:.2f}")
    amounts = {name: cents(steps[name]) for name in _STEPS}
    amounts["rounding"] = total([direct, -cents(capital), *(-amounts[name] for name in _STEPS if name != "rounding")])
    return tuple(Adjustment(name, words, amounts[name]) for name, words in _STEPS.items())


def _accuracy(terms: BudgetTerms, grade: int) -> str:
    """Return the sentences that give the estimate's class and its range of accuracy."""
    (near_low, far_low), (near_high, far_high) = CLASS_RANGES[grade]
    table = say(
        "For class {grade}, AACE 18R-97 (from a secondary source) gives a low end of {a:g%} to {b:g%}, and a high end "
        "of +{c:g%} to +{d:g%}.",
        grade=grade,
        a=near_low,
        b=far_low,
        c=near_high,
        d=far_high,
    )
    assumed = say("The estimate class is assumed: set budget.class.") if terms.estimate_class is None else ""
    shown = say("The range shown is your own." if terms.accuracy else "The range shown is the widest of these.")
    return joined((assumed, table, shown))


def _assumptions(built: AppraisedDesign) -> Iterator[str]:
    """Yield a sentence for each assumption that a study's budget rests on."""
    study, terms = built.study, built.study.terms
    if terms.stock_length is None:
        yield say(
            "Pipe is bought in whole stock lengths, assumed to be {usual:g m}, or {short:g m} for PVC and ductile "
            "iron. "
            "Set budget.stock_length.",
            usual=STOCK_LENGTH,
            short=SHORT_STOCK_LENGTH,
        )
    if terms.waste is None:
        yield say("There is no allowance for pipe wastage. Set budget.waste.")
    if study.problem.rules.lines > 1:
        yield say("Quantities are for all the parallel lines, each with its own pumps and valves.")
    if built.described.stations and study.document.data.get("pump") is not None:
        none = say("There is no standby pump. Set pump.standby.")
        yield say("The ranking's costs exclude standby pumps.") if study.pumping.standby else none
    yield say(
        "The bill covers only what the study describes. Add earthworks, supports and power supply to budget.items."
    )


def _warnings(
    choice: BudgetSubject,
    against: BudgetSubject | None,
    terms: BudgetTerms,
    lines: Sequence[BillLine],
    sheets: Sequence[PricedBill],
) -> Iterator[str]:
    """Yield the budget's warnings: infeasible designs, unpriced items, unused quotes and missing add-ons."""
    for one in filter(None, (choice, against)):
        if reasons := [part.described.reason for part in one.parts if not part.described.feasible]:
            warning = say('"{name}" (rank {rank}) cannot work, and must not be built.', name=one.name, rank=one.rank)
            yield joined([warning, *reasons])
    if unpriced := [line.code for line in lines if line.status == "unpriced"]:
        yield say(
            "The totals exclude {count} with no price: {codes}. Give prices in budget.unit_prices, or in a price book.",
            count=counted(len(unpriced), "item"),
            codes=listed(dict.fromkeys(unpriced), 5),
        )
    if not terms.add_ons:
        yield say(
            "The total is the direct cost alone. Give indirects, engineering, contingency and tax in budget.add_ons."
        )
    if any(part.study.terms.add_ons and part.study.terms is not terms for part in choice.parts):
        yield say("A project uses its own budget.add_ons. The add-ons of its studies are not applied.")
    every = [terms, *(part.study.terms for part in choice.parts)]
    quoted = (code for one in every for code in (one.unit_prices | one.books).by_code)
    offered = dict.fromkeys(code for code in quoted if kind_of(code) != "PIPE")
    if unused := [code for code in offered if not any(code in sheet.used for sheet in sheets)]:
        yield say(
            "No item of this bill uses the price given for {codes}. A code that names a size applies only to that "
            "size. A general code such as PUMP, priced per kW, still applies when the design changes.",
            codes=listed(unused, 5),
        )
    if any(sheet.motor_twice for sheet in sheets):
        yield say("The motors are priced twice, because pump.price also covers them. Give a price for PUMP alone.")
