"""What an experienced engineer would query in a study or in its answer."""

import math

import pytest
from pytest import approx
from small_study import BASE, STEEL, best, faults, gradient, run, study

from hydraulics.pipe import Section
from optim.appraisal import appraise
from optim.lines.fewer_changes import with_fewer_changes

TWO = {
    "pe": {
        "roughness": "0.01 mm",
        "rating": "16 bar",
        "pipes": [
            {"size": "150", "bore": "150 mm", "price": "60 USD/m"},
            {"size": "125", "bore": "125 mm", "price": "45 USD/m"},
        ],
    }
}


def said(words, warnings):
    return [warning for warning in warnings if words in warning]


@pytest.mark.parametrize(
    ("key", "doubtful", "usual", "words"),
    [
        ("economics.discount_rate", "0.08 %", "8 %", "is very low"),
        ("economics.energy_price", "8 USD/kWh", "0.08 USD/kWh", "far outside the usual range"),
        ("economics.energy_price", "0.08 USD/MWh", "80 USD/MWh", "far outside the usual range"),
        ("route.inlet_level", "328 m", "328 ft", "above the start of the line"),
        ("materials", {"HDPE": {"price": "30 USD/m"}}, {"HDPE": {"price": "3 USD/kg"}}, "the same price per length"),
    ],
)
def test_a_likely_slip_is_warned_of(key, doubtful, usual, words):
    assert said(words, study({key: doubtful}).warnings) and not said(words, study({key: usual}).warnings)


def test_us_stations_and_dollar_signs():
    values = {"route.fittings": [{"at": "12+50 ft", "k": 1}], "materials.pe.pipes.0.price": "$30/ft"}
    read = study(values)
    assert read.problem.line.route.fittings[0].at == approx(1250 * 0.3048)
    assert best(values).sections[0].cost == approx(30 * 1000 / 0.3048)
    assert '"12+50 ft"' in faults({"route.fittings": [{"at": "12+50", "k": 1}]})
    assert "is not in CLP" in faults({"currency": "CLP", "materials.pe.pipes.0.price": "$30/m"})
    assert "use PE4710" in faults(materials={"HDPE": {"sizes": ["6 in"]}})


def test_a_winner_at_the_edge_of_the_sizes_on_offer_is_warned_of():
    def offering(low, high):
        return run(materials={"HDPE": {"sizes": {"from": low, "to": high}, "designations": "SDR 11"}})

    narrow, wide = offering("90 mm", "110 mm"), offering("90 mm", "315 mm")
    assert said("HDPE 110 mm is the largest size on offer", narrow.warnings)
    assert wide.best.life_cycle_cost < narrow.best.life_cycle_cost and not said("size on offer", wide.warnings)
    assert said("is the smallest size on offer", offering("280 mm", "315 mm").warnings)


def test_sluggish_water_is_warned_of():
    area = math.pi / 4 * 0.15**2
    assert said("never exceeds 0.290 m/s", run({"duties.0.flow": f"{0.29 * area} m3/s"}).warnings)
    assert not said("never exceeds", run({"duties.0.flow": f"{0.31 * area} m3/s"}).warnings)


def test_a_thin_wall_that_surge_can_pull_flat_is_warned_of():
    def warnings(ratio):
        materials = {"HDPE": {"sizes": "400 mm", "designations": f"SDR {ratio}"}}
        level = {"profile": [[0, 100], [1000, 101]]}
        return said("may collapse", run({"duties.0.flow": "150 L/s"}, route=level, materials=materials).warnings)

    buckles = 2 * 1.034e6 / (1 - 0.3**2) * (9.8 / 390.2) ** 3  # kPa, in 400 × 9.8 mm
    assert f"with a factor of two it resists {buckles / 2:.0f} kPa" in warnings(41)[0]
    assert not warnings(17)


def test_free_changes_are_gathered_where_that_costs_nothing():
    def tidy(materials, **blocks):
        problem = study(materials=materials, **blocks).problem
        wide, narrow = problem.pipes
        pipes = [wide, narrow] * 5
        found = appraise(problem, tuple(Section(100.0 * n, 100.0 * n + 100, pipe) for n, pipe in enumerate(pipes)))
        simpler = with_fewer_changes(problem, found)
        assert found.feasible and simpler.feasible
        assert simpler.costs.life_cycle <= found.costs.life_cycle * (1 + 1e-9)
        return [(section.pipe.size, section.length) for section in simpler.design]

    assert sorted(tidy(TWO)) == [("125", 500), ("150", 500)]
    fittings = [{"at": f"{at} m", "k": 5} for at in range(50, 1000, 200)]  # each in a wide section, which must stay
    assert len(tidy(TWO, route={"profile": [[0, 100], [1000, 150]], "fittings": fittings})) == 10


def test_a_line_that_keeps_changing_size_for_nothing_says_so():
    fittings = [{"at": f"{at} m", "k": 60} for at in (50, 450, 850)]
    blocks = {"materials": TWO, "route": {"profile": [[0, 100], [1000, 150]], "fittings": fittings}}
    values = {"materials.pe.pipes.0.price": "90 USD/m"}
    warnings = run(values, **blocks).warnings
    assert said("changes size 5 times", warnings) and said("narrows to pe 125 at 0+100", warnings)
    assert not said("narrows to", run(values | {"design.max_sizes": 1}, **blocks).warnings)
    assert not said("changes size", run(values | {"design.change_cost": "100 USD"}, **blocks).warnings)


def test_a_line_that_is_replaced_in_patches_says_so():
    """Only the dips need the wall that twenty years would wear away."""
    steel = STEEL | {"allowable_stress": "30 MPa", "corrosion": "0.4 mm/year", "service_life": ["10 year", "20 year"]}
    profile = [[at, 100 if at % 600 < 300 else 0] for at in range(0, 1501, 100)]
    blocks = {"materials": {"steel": steel}, "route": {"profile": profile, "distance": "along"}}
    result = run({"economics.life": "20 year"}, **blocks)
    assert {section.service_life_years for section in result.best.sections} == {10, None}
    assert said("replaced in patches", result.warnings)


@pytest.mark.parametrize(("spare", "warned"), [(0.01, True), (0.03, False)])
def test_a_pump_with_no_head_in_hand_is_warned_of(spare, warned):
    curve = [{"flow": "20 L/s", "head": f"{(50 + 1000 * gradient()) / (1 - spare)} m"}]
    assert bool(said("a head margin of only 1.0 %", run(pump=BASE["pump"] | {"curve": curve}).warnings)) == warned


def test_null_takes_an_item_out_of_a_list():
    duties = [{"name": name, "flow": "20 L/s"} for name in "abc"]
    assert [duty.name for duty in best({"duties.b": None}, duties=duties).duties] == ["a", "c"]
