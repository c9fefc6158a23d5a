"""Bills, totals and cash flows, against sums done by hand and two published budgets."""

import json
import math
from decimal import Decimal

import numpy as np
import pytest
from published import reproduces
from pytest import approx
from small_study import ANNUITY, BASE, STEEL, WEIGHT, document, faults, gradient, run, yearly_kwh

import pipeworth
from hydraulics.fittings import FITTING_TYPES
from studies.common.naming import FITTING_NAMES

HEAD = 50 + 1000 * gradient()
POWER = WEIGHT * 0.02 * HEAD / 0.8 / 1000
# A line that is there already and falls, so that the only priced items of a budget are its own.
NOTHING_TO_BUY = {
    "route": {"profile": [[0, 150], [1000, 100]]},
    "pump": None,
    "design": {"step": "100 m", "existing": [{"from": "0 m", "to": "1000 m", "material": "pe"}]},
}


def budget_of(values=None, **blocks):
    return pipeworth.budget(run(values, **blocks))


def by_code(budget, start):
    return [line for line in budget.lines if line.code.startswith(start)]


def exactly(amounts):
    return sum(Decimal(str(amount)) for amount in amounts)


def test_the_crusher_budget_is_rebuilt_from_its_subtotals_and_percentages():
    supply, construction = (476_900, 42_100, 22_800), (5_800, 121_000, 5_300, 9_000, 9_000)
    items = [{"description": "supply", "price": f"{amount} USD"} for amount in supply]
    items += [{"description": "construction", "install": f"{amount} USD"} for amount in construction]
    add_ons = [
        {"name": "indirects", "rate": "35 %", "of": "construction"},
        {"name": "contingency", "rate": "15 %", "of": "direct"},
        {"name": "engineering", "rate": "4 %", "of": "direct"},
    ]
    budget = budget_of(budget={"class": 2, "items": items, "add_ons": add_ons}, **NOTHING_TO_BUY)
    assert (budget.supply, budget.installation, budget.direct) == (541_800, 150_100, 691_900)
    assert [round(one.amount, -2) for one in budget.add_ons] == [52_500, 103_800, 27_700]
    reproduces("The budget, from its subtotals, USD", budget.total, 875_896, within=0.01)
    assert (budget.low, budget.high) == approx((0.85 * 875_896, 1.2 * 875_896))


def test_la_libertads_total_is_rebuilt_from_its_items(tmp_path):
    published = {  # the share that is one line, then pipe, bends, couplings, valves, pumps and motors
        "1": (0.5, 65_206, 1_224, 24_640, 3_964, 46_000, 16_326),
        "2": (0.5, 615, 208, 176, 2_564, 44_000, 7_052),
        "3": (0.5, 76_098, 1_542, 23_760, 2_564, 46_000, 11_638),
        "backfill": (1, 33_218),
        "sump": (1, 50, 28, 7_000, 500),
    }
    for name, (share, *amounts) in published.items():
        items = [{"description": "item", "quantity": share, "price": f"{amount} USD"} for amount in amounts]
        (tmp_path / f"{name}.json").write_text(
            json.dumps(document(name=name, budget={"items": items}, **NOTHING_TO_BUY))
        )
    (tmp_path / "all.json").write_text(json.dumps({"studies": [f"{name}.json" for name in published]}))
    budget = pipeworth.budget(pipeworth.run_project(tmp_path / "all.json"))
    reproduces("The budget, from its items, USD", budget.total, 227_583, within=2)
    each = budget.table().groupby("study", sort=False)["amount"].sum()
    assert each.tolist() == approx([78_680, 27_307, 80_801, 33_218, 7_577], abs=1)


def test_la_libertads_second_line_is_taken_off_as_published():
    values = {
        "budget.stock_length": "0 m",
        "budget.unit_prices": {"PUMP": "22000 USD", "MOTOR": "3526 USD", "STATION": "0 USD"},
    }
    result = pipeworth.run(pipeworth.load(pipeworth.example("la-libertad").with_name("line-2.yaml"), values))
    budget = pipeworth.budget(result, next(one.rank for one in result.alternatives if one.origin == "given"))
    amounts = [sum(line.amount for line in by_code(budget, code)) for code in ("PIPE", "PUMP", "MOTOR", "STATION")]
    assert amounts == approx([615, 44_000, 7_052, 0], abs=0.5)
    assert not budget.feasible and "must not be built" in budget.warnings[0]


def test_pipe_is_bought_in_stock_lengths_with_waste_and_laid_by_the_metre():
    steel = STEEL | {"install": "30 USD/m"}
    budget = budget_of({"design.lines": 2}, materials={"steel": steel}, budget={"waste": "3 %"})
    mass = 7850 * math.pi * 0.160 * 0.010
    (pipe,) = budget.pipes
    assert (pipe.laid_m, pipe.stock_lengths, pipe.bought_m) == (2000, 172, 2064)  # 2,060 m is 171.7 lengths
    assert pipe.tonnes == approx(2.064 * mass)
    (bought,), (laid,), (joints,) = (by_code(budget, code) for code in ("PIPE", "INSTALL-PIPE", "JOINT"))
    assert (bought.part, bought.amount) == ("supply", approx(2064 * 2 * mass, abs=2064 * 0.005))
    assert (laid.part, laid.amount) == ("installation", 60_000)
    assert (joints.quantity, joints.status) == (2 * 83, "included")
    assert [line.quantity for line in by_code(budget, "PUMP")] == [2]


def test_valves_bring_flanges_and_every_kind_of_fitting_has_a_name():
    fittings = [{"at": "0 m", "type": kind, "count": 2} for kind in FITTING_TYPES]
    budget = budget_of(
        {"route.fittings": fittings}, budget={"unit_prices": {"VALVE": "100 USD", "valve-gate": "7 USD"}}
    )
    assert set(FITTING_TYPES) - set(FITTING_NAMES) == {"entrance", "exit"}
    assert sum(line.amount for line in by_code(budget, "VALVE")) == 6 * 2 * 100 + 2 * 7
    assert sum(line.quantity for line in by_code(budget, "FLANGE-150")) == 7 * 2 * 2 + 2
    assert {line.status for line in by_code(budget, "FITTING")} == {"unpriced"}


def test_an_item_with_no_price_is_flagged_and_one_priced_at_zero_is_not():
    items = [{"description": "Crane", "code": "crane"}, {"description": "Gift", "price": "0 USD"}]
    budget = budget_of(budget={"items": items, "unit_prices": {"CHOKE": "1 USD"}}, **NOTHING_TO_BUY)
    assert [(line.status, line.amount) for line in budget.lines[:2]] == [("unpriced", None), ("priced", 0)]
    assert budget.unpriced == ("CRANE",) and "CRANE" in budget.warnings[0]


def test_the_reconciliation_names_each_step_from_the_capital_to_the_direct_cost():
    terms = {
        "waste": "2.5 %",
        "unit_prices": {"JOINT": "10 USD", "STATION": "1500 USD"},
        "items": [{"description": "Trench", "quantity": 1000, "unit": "m", "install": "3 USD/ft"}],
    }
    budget = budget_of({"pump.standby": 1, "pump.station_cost": "1000 USD"}, budget=terms)
    assert budget.capital == approx(60_000 + 1000 + 500 * POWER, abs=0.005)
    assert {step.step: step.amount for step in budget.reconciliation} == approx(
        {
            "waste": 25 * 60,
            "whole": (86 * 12 - 1025) * 60,
            "repriced": 500,
            "standby": 500 * POWER,
            "design": 83 * 10,
            "own": 3000 / 0.3048,
            "rounding": 0,
        },
        abs=0.02,
    )


@pytest.mark.parametrize("name", ["las-bambas", "inmaculada", "la-libertad", "starter"])
def test_every_alternative_of_the_examples_adds_up_to_the_cent(name):
    result = (pipeworth.run_project if name == "la-libertad" else pipeworth.run)(pipeworth.example(name))
    for alternative in result.alternatives:
        budget = pipeworth.budget(result, alternative.rank)
        direct = exactly([budget.direct])
        assert exactly(line.amount or 0 for line in budget.lines) == direct
        assert exactly([budget.capital, *(step.amount for step in budget.reconciliation)]) == direct
        assert abs(budget.reconciliation[-1].amount) < 2e-4 * budget.direct  # rounding hides nothing
        assert budget.capital == approx(alternative.capital, abs=0.0051)
        assert budget.cash_flow.present_value == approx(alternative.life_cycle_cost)


def test_boosters_tanks_and_zones_are_in_the_bill():
    route = {
        "profile": [[0, 100], [1000, 380], [2000, 90]],
        "zones": [{"name": "rock", "from": "150 m", "to": "400 m", "install_factor": 3}],
    }
    pump = BASE["pump"] | {"station_cost": "9000 USD", "max_stations": 3}
    result = run({"materials.pe.install": "10 USD/m"}, route=route, pump=pump, break_tanks={"cost": "4000 USD"})
    budget = pipeworth.budget(result)
    assert [(line.quantity, line.unit_price) for line in by_code(budget, "INSTALL-PIPE")] == [(1750, 10), (250, 30)]
    assert sum(line.amount for line in by_code(budget, "STATION")) == 9000 * len(result.best.stations) >= 18_000
    assert sum(line.amount for line in by_code(budget, "TANK")) == 4000 * len(result.best.break_tanks) > 0


def test_each_add_on_takes_the_base_that_it_names():
    add_ons = [
        {"name": "Camp", "amount": "50 USD"},
        {"name": "engineering", "rate": "10 %", "of": ["supply", "turnkey"]},
        {"name": "Fee", "rate": "50 %", "of": "engineering"},
        {"name": "tax", "rate": "18 %", "of": "subtotal"},
    ]
    items = [
        {"description": "a", "price": "1000 USD", "install": "200 USD"},
        {"description": "b", "turnkey": "600 USD"},
    ]
    terms = {"items": items, "add_ons": add_ons, "class": 3, "range": {"low": "-10 %", "high": "25 %"}}
    budget = budget_of(budget=terms, **NOTHING_TO_BUY)
    assert [(one.base, one.amount) for one in budget.add_ons] == [(None, 50), (1600, 160), (160, 80), (2090, 376.2)]
    assert (budget.total, budget.low, budget.high) == (2466.2, 2219.58, 3082.75)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"add_ons": [{"name": "tax", "rate": "18 %"}]}, "needs a rate with its base"),
        ({"add_ons": [{"name": "tax", "rate": "18 %", "of": "drect"}]}, "direct"),
        ({"add_ons": [{"name": "tax", "rate": "18 %", "of": ["direct", "supply"]}]}, "twice"),
        ({"unit_prices": {"VALVES": "1 USD"}}, "VALVE"),
        ({"unit_prices": {"VALVE": "1 USD/m"}}, "cannot be priced per"),
        ({"unit_prices": {"VALVE": "1 EUR"}}, "USD"),
        ({"unit_prices": {"PIPE": "1 USD/m"}}, "is not used by the optimiser"),
        ({"items": [{"description": "a", "unit": "m", "price": "1 USD/kg"}]}, "is not per"),
        ({"class": 6}, "budget.class"),
    ],
)
def test_bad_terms_are_named(terms, words):
    assert words in faults(budget=terms)


def test_the_cash_flow_holds_each_years_payments():
    values = {"economics.energy_escalation": "3 %", "materials.pe.service_life": "4 year"}
    flow = budget_of(values).cash_flow
    assert [payment.year for payment in flow.payments] == list(range(11))
    energy = [payment.energy for payment in flow.payments[1:]]
    assert energy == approx(0.1 * yearly_kwh(HEAD) * 1.03 ** np.arange(10))
    assert {p.year: p.replacement for p in flow.payments if p.replacement > 0} == approx({4: 60_000, 8: 60_000})
    assert flow.present_value == approx(sum(p.total / 1.08**p.year for p in flow.payments))


@pytest.mark.parametrize(("price", "pays_back"), [(62, True), (90, False)])
def test_payback_and_the_rate_of_return_meet_their_closed_forms(price, pays_back):
    pipes = [
        {"size": "150", "bore": "150 mm", "price": "60 USD/m"},
        {"size": "200", "bore": "200 mm", "price": f"{price} USD/m"},
    ]
    comparison = budget_of({"materials.pe.pipes": pipes, "pump.price": "0 USD/kW"}).comparison
    extra, saving = 1000 * (price - 60), 0.1 * yearly_kwh(1000 * (gradient() - gradient(bore=0.2)))
    assert (comparison.dearer, comparison.extra_capital, comparison.yearly_saving) == (
        "pe 200",
        approx(extra),
        approx(saving),
    )
    assert comparison.net_present_value == approx(saving * ANNUITY - extra)
    rate = comparison.internal_rate_of_return
    assert saving * (1 - (1 + rate) ** -10) / rate == approx(extra)
    assert comparison.payback_years == (approx(extra / saving) if pays_back else None)
    assert ("does not pay back" in comparison.summary) != pays_back
