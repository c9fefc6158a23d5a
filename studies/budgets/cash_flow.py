"""The cash flow of a design, and the return on one design's extra capital compared with another."""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from costdata import cost_terms
from costdata.returns import internal_rate, payback
from optim.appraisal import AnyAppraisal
from studies.common.study import Study
from studies.language.phrases import joined, say
from studies.results.budget_result import CashFlow, Comparison
from studies.results.cost_fields import RUNNING_LABELS, Payment

_JOULES_IN_KWH = 3.6e6


@dataclass(frozen=True)
class RankedCashFlow:
    """The cash flow of one alternative, with its rank and name."""

    rank: int
    name: str
    cash_flow: CashFlow


def cash_flow(parts: Sequence[tuple[Study, AnyAppraisal]]) -> CashFlow:
    """Return the dated payments of one design for each study, added together, with their present values."""
    due: dict[tuple[float, float], Counter[str]] = defaultdict(Counter)
    for study, appraisal in parts:
        economics, energy = study.problem.economics, appraisal.evaluation.yearly_energy
        for year, joules in enumerate(energy.tolist(), 1):
            due[float(year), economics.discount_rate].update({"energy_kwh": joules / _JOULES_IN_KWH})
        for when, term, amount in cost_terms.payments(economics, appraisal.purchases, energy):
            due[when, economics.discount_rate].update({"capital" if term.timing == "start" else term.name: amount})
    payments = []
    for (when, rate), amounts in sorted(due.items()):
        paid = float(sum(amounts[kind] for kind in ("capital", *RUNNING_LABELS)))
        figures = {name: float(amounts[name]) for name in ("capital", *RUNNING_LABELS, "energy_kwh")}
        today = paid / (1 + rate) ** when
        payments.append(Payment(when, total=paid, discount_rate=rate, present_value=today, **figures))
    every = [study.problem.economics for study, _ in parts]
    buying = [economics for economics in every if economics.energy_price] or every
    return CashFlow(
        discount_rate=_shared([one.discount_rate for one in every]),
        energy_price_kwh=_shared([one.energy_price * _JOULES_IN_KWH for one in buying]),
        energy_escalation=_shared([one.energy_escalation for one in buying]),
        payments=tuple(payments),
        present_value=sum(payment.present_value for payment in payments),
    )


def compare_cash_flows(first: RankedCashFlow, second: RankedCashFlow, currency: str) -> Comparison:
    """Return the payback, internal rate of return and net present value of whichever design needs more capital."""
    cheaper, dearer = sorted((first, second), key=lambda one: (round(_by_year(one.cash_flow)[0][0], 2), -one.rank))
    (dear, dear_today), (cheap, cheap_today) = _by_year(dearer.cash_flow), _by_year(cheaper.cash_flow)
    savings = [round(low - high, 6) for low, high in zip(cheap, dear, strict=True)]
    today = [round(low - high, 6) for low, high in zip(cheap_today, dear_today, strict=True)]
    yearly, years, rate = sum(savings[1:]) / len(savings[1:]), payback(savings), internal_rate(savings)
    names = {"dearer": dearer.name, "high": dearer.rank, "cheaper": cheaper.name, "low": cheaper.rank}
    costs = say(
        '"{dearer}" (rank {high}) needs {extra:whole} {money} more capital than "{cheaper}" (rank {low}).',
        extra=-savings[0],
        money=currency,
        **names,
    )
    return Comparison(
        dearer_rank=dearer.rank,
        dearer=dearer.name,
        cheaper_rank=cheaper.rank,
        cheaper=cheaper.name,
        extra_capital=-savings[0],
        yearly_saving=yearly,
        net_present_value=sum(today),
        payback_years=years,
        discounted_payback_years=payback(today),
        internal_rate_of_return=rate,
        dearer_payments=tuple(dear),
        cheaper_payments=tuple(cheap),
        summary=joined((costs, _returns_in_words(yearly, years, rate, sum(today), currency))),
    )


def _shared(values: Sequence[float]) -> float | None:
    """Return the value that all the studies have, or None if they differ."""
    return values[0] if len(set(values)) == 1 else None


def _by_year(flow: CashFlow) -> tuple[list[float], list[float]]:
    """Return the payments and their present values by whole year.

    A payment between two years is compounded to the later one, which keeps its present value.
    """
    paid = [0.0] * (1 + math.ceil(flow.payments[-1].year))
    today = paid.copy()
    for payment in flow.payments:
        year = math.ceil(payment.year)
        paid[year] += payment.total * (1 + payment.discount_rate) ** (year - payment.year)
        today[year] += payment.present_value
    return paid, today


def _returns_in_words(yearly: float, years: float | None, rate: float | None, value: float, currency: str) -> str:
    """Return the sentences that give the yearly saving, payback, rate of return and net present value."""
    if yearly < 0.005:
        return say("It saves no running cost, so the extra capital is never paid back.")
    saves = say("It saves {saving:whole} {money} a year on average", saving=yearly, money=currency)
    never = say("does not pay back within its life")
    repays = never if years is None else say("pays back in {years:1f} years", years=years)
    returns = say(" Its internal rate of return is {rate:%}.", rate=rate) if rate is not None and years else ""
    worth = say(" Its net present value is {value:whole} {money}.", value=value, money=currency)
    return say("{others}, and ", others=saves) + repays + "." + returns + worth
