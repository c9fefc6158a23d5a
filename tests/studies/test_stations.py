"""Boosters and break-pressure tanks, on lines simple enough to work out by hand."""

import csv

import pytest
from pytest import approx
from small_study import ANNUITY, BASE, WEIGHT, best, faults, gradient, run, study, yearly_kwh

import pipeworth

HILL = {"profile": [[0, 100], [1000, 380]]}  # 280 m, and the pipe holds 163
FALL = {"profile": [[0, 400], [1000, 100]]}
BOOSTED = BASE["pump"] | {"station_cost": "9000 USD", "max_stations": 3}
TANKS = {"cost": "4000 USD"}


def test_a_booster_makes_each_leg_a_line_of_its_own():
    result = run(route=HILL, pump=BOOSTED)
    design, head = result.best, 140 + 500 * gradient()
    power = WEIGHT * 0.02 * head / 0.8 / 1000
    assert [(s.at_m, s.level_m) for s in design.stations] == [(0, 100), (500, 240)]
    assert [(s.pump_head_m, s.shaft_power_kw, s.cost) for s in design.stations] == [
        approx((head, power, 9000 + 500 * power))
    ] * 2
    assert (design.duties[0].pump_head_m, design.duties[0].shaft_power_kw) == approx((2 * head, 2 * power))
    assert design.capital == approx(60_000 + 2 * (9000 + 500 * power))
    assert design.energy_npv == approx(ANNUITY * 0.1 * yearly_kwh(2 * head))
    assert set(result.profile.shut_in_level_m) == {240, 380}
    assert design.name == "pe 150, 1 booster" and "2 pump stations" in " ".join(result.recommendation)


def test_a_change_of_pipe_at_a_station_is_free_and_a_site_may_be_off_the_step():
    pipes = [
        {"size": "a", "bore": "150 mm", "price": "60 USD/m"},
        {"size": "b", "bore": "150 mm", "price": "50 USD/m", "rating": "13 bar"},
    ]
    values = {"materials.pe.pipes": pipes, "design.change_cost": "50000 USD"}
    design = best(values, route=HILL, pump=BOOSTED | {"sites": ["0+555"]})
    assert [(s.size, s.to_m) for s in design.sections] == [("a", 555), ("b", 1000)]
    assert design.costs.changes == 0


def test_too_few_stations_are_named_as_the_cause_with_the_number_needed():
    result = run(route=HILL, pump=BOOSTED | {"max_head": "70 m"})
    assert result.status == "infeasible"
    assert "needs 5 pump stations, and pump.max_stations allows 3" in result.recommendation[1]


def test_sites_too_far_apart_are_told_by_the_pressure_between_them():
    result = run(route=HILL, pump=BOOSTED | {"sites": ["100 m"]})
    assert result.status == "infeasible" and "From 0+100 to" in result.recommendation[1]
    assert "pump.site_spacing" in result.recommendation[2]


def test_the_ranking_shows_what_fewer_stations_and_no_tanks_would_cost():
    pipes = [
        *BASE["materials"]["pe"]["pipes"],
        {"size": "strong", "bore": "150 mm", "price": "160 USD/m", "rating": "40 bar"},
    ]
    for blocks, name in (
        ({"route": HILL, "pump": BOOSTED}, "at most 1 pump station"),
        ({"route": FALL, "pump": None, "break_tanks": TANKS}, "no break-pressure tanks"),
    ):
        result = run({"materials.pe.pipes": pipes}, **blocks)
        family = next(family for family in result.families if family.name == name)
        without = best(
            {"materials.pe.pipes": pipes}, route=blocks["route"], pump=blocks["pump"] and BOOSTED | {"max_stations": 1}
        )
        assert result.alternatives[family.rank - 1].life_cycle_cost == approx(without.life_cycle_cost)
        assert without.life_cycle_cost > result.best.life_cycle_cost


def test_a_tank_breaks_the_standing_pressure_and_its_inlet_burns_what_is_left():
    design = best(route=FALL, pump=None, break_tanks=TANKS)
    assert [(tank.at_m, tank.level_m, tank.cost) for tank in design.break_tanks] == [(500, 250, 4000)]
    assert (design.capital, design.stations) == (64_000, ())
    assert [section.max_pressure_kpa for section in design.sections] == approx([150 * WEIGHT / 1000] * 2)
    assert [(c.kind, c.duties[0].head_m) for c in design.chokes] == [
        (kind, approx(150 - 500 * gradient())) for kind in ("tank inlet", "outlet")
    ]


def test_a_tank_stands_full_enough_to_keep_the_least_pressure():
    design = best(
        {"limits.min_pressure": "3 m", "route.inlet_level": "403 m"}, route=FALL, pump=None, break_tanks=TANKS
    )
    assert design.break_tanks[0].level_m == approx(253)
    assert design.duties[0].min_pressure_kpa == approx(3 * WEIGHT / 1000)


def test_a_booster_may_stand_on_existing_pipe_and_a_fitting_on_it_is_upstream():
    old = {"from": "0 m", "to": "900 m", "material": "pe", "size": "150"}
    design = best({"design.existing": [old], "route.fittings": [{"at": "500 m", "k": 20}]}, route=HILL, pump=BOOSTED)
    first, second = (station.pump_head_m for station in design.stations)
    assert first - second == approx(design.duties[0].fittings_m) and first > second
    assert design.costs.supply == 6000


def test_a_given_design_names_its_own_stations_and_is_held_only_to_a_stated_limit():
    own = [{"name": "mine", "sections": [{"material": "pe"}], "boosters": ["450 m", "0+800"]}]
    mine = run(route=HILL, alternatives=own).best
    assert mine.name == "mine" and [station.at_m for station in mine.stations] == [0, 450, 800]
    limited = run(route=HILL, alternatives=own, pump=BOOSTED | {"max_stations": 2})
    assert [v.limit for v in limited.failed_given[0].violations] == ["max_stations"]


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"pump.max_stations": 2, "pump.sites": ["1200 m"]}, "off the route"),
        ({"pump.max_stations": 2, "design.step": "0.1 m"}, "needs sites or site_spacing"),
        ({"pump.max_stations": 2, "pump.site_spacing": "0.1 m"}, "more than 2,500 sites"),
        ({"break_tanks.site_spacing": "100 m"}, "break_tanks.cost: is missing"),
        (
            {"alternatives": [{"sections": [{"material": "pe"}], "break_tanks": ["500 m"]}]},
            "needs the study's break_tanks",
        ),
        (
            {"alternatives": [{"sections": [{"material": "pe"}], "boosters": ["0 m"]}]},
            "between the inlet and the outlet",
        ),
        ({"alternatives": [{"sections": [{"material": "pe"}], "boosters": ["9 m", "9 m"]}]}, "Keep one"),
    ],
)
def test_bad_stations_are_refused(values, words):
    assert words in faults(values)


@pytest.mark.parametrize(
    ("values", "words"),
    [({"pump.sites": ["500 m"]}, "pump.max_stations is 1"), ({"pump.max_stations": 2}, "Set pump.station_cost")],
)
def test_doubtful_stations_are_warned_of(values, words):
    assert any(words in warning for warning in study(values).warnings)


def test_the_default_shortest_section_never_rules_out_a_site():
    cliff = {"profile": [[0, 700], [500, 690], [800, 400], [10_000, 290]]}
    blocks = {"route": cliff, "pump": None, "design": None, "break_tanks": TANKS | {"sites": ["640 m", "780 m"]}}
    assert [tank.at_m for tank in best(**blocks).break_tanks] == [640, 780]
    assert run({"design.min_length": "1 km"}, **blocks).status == "infeasible"
    assert "in sections of 140 m or more" in " ".join(run(**blocks).recommendation)


def test_a_cap_that_cannot_be_met_is_told_by_the_least_capital():
    result = run({"design.max_capital": "90000 USD"}, route=HILL, pump=BOOSTED)
    (violation,) = result.alternatives[0].violations
    assert (violation.limit, violation.actual) == ("max_capital", approx(best(route=HILL, pump=BOOSTED).capital))


def test_a_booster_that_only_breaks_the_pressure_is_pointed_out():
    assert any("No pump is needed at 0+500" in warning for warning in run(route=FALL, pump=BOOSTED).warnings)


def test_the_milp_is_refused_where_surge_depends_on_the_length_of_a_leg(tmp_path):
    slow = study({"limits.surge": True, "surge.closure_time": "20 s"}, pump=BOOSTED)
    for attempt in lambda: pipeworth.run(slow, method="milp"), lambda: pipeworth.export_model(slow, tmp_path / "a.lp"):
        with pytest.raises(pipeworth.StudyError, match="closure_time"):
            attempt()


def test_the_outputs_list_stations_tanks_surge_and_valves(tmp_path):
    over = {"profile": [[0, 100], [500, 380], [1000, 80]]}
    result = run(route=over, pump=BOOSTED | {"sites": ["250 m"]}, break_tanks=TANKS | {"sites": ["750 m"]})
    pipeworth.save(result, tmp_path)

    def rows(name, *columns):
        with (tmp_path / name).open(encoding="utf-8-sig") as file:
            return [tuple(row[c] for c in columns) for row in csv.DictReader(file) if row.get("rank", "1") == "1"]

    stations = [("0.0", "pump station"), ("250.0", "pump station"), ("750.0", "break-pressure tank")]
    assert rows("stations.csv", "at_m", "kind") == stations
    assert rows("valves.csv", "at_m", "kind") == [("500.0", "air")]
    assert rows("surge.csv", "to_m", "formula") == [(at, "joukowsky") for at in ("250.0", "750.0", "1000.0")]
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Stations and tanks", "not a transient analysis", "Air valves and drains"))
