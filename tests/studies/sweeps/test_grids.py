import json
import math
import re

import numpy as np
import pytest
from pytest import approx
from small_study import STEEL, document
from two_pipes import MATERIALS, PIPES, PRICE, break_even, cost, sweep, two_pipes

import pipeworth


def test_every_point_is_the_cheaper_pipe_with_the_cost_of_keeping_the_base_beside_it():
    result = sweep({PRICE: "0.05:0.6:6"})
    for point, price in zip(result.points, np.linspace(0.05, 0.6, 6), strict=True):
        least = min(PIPES, key=lambda name: cost(name, price))
        assert (point.values, point.best) == ({PRICE: approx(price)}, least)
        assert (point.life_cycle_cost, point.base_design_cost) == approx((cost(least, price), cost("pe 150", price)))
    assert {point.change for point in result.points} == {"none", "size"}


@pytest.mark.parametrize("values", ["0.01:2:2", "0.05:0.6:6", [0.9, 0.1], "0.9:0.1:3"])
def test_a_break_even_matches_its_closed_form_on_any_grid(values):
    (found,) = sweep({PRICE: values}).break_evens
    assert (found.key, found.below, found.above, found.change) == (PRICE, "pe 150", "pe 200", "size")
    assert found.value == approx(break_even(), rel=1e-6)
    said = re.search(r"above (\S+) USD per kWh, pe 200 beats pe 150", found.message)
    assert float(said[1]) == approx(break_even(), rel=3e-3)


def test_a_winner_that_no_point_of_the_grid_shows_is_found():
    narrow = {"size": "100", "bore": "100 mm", "price": "10 USD/m"}
    materials = {"pe": MATERIALS["pe"] | {"pipes": [narrow, *MATERIALS["pe"]["pipes"]]}}
    result = sweep({PRICE: [0.001, 1]}, blocks={"materials": materials})
    assert [(one.below, one.above) for one in result.break_evens] == [("pe 100", "pe 150"), ("pe 150", "pe 200")]
    assert result.break_evens[1].value == approx(break_even(), rel=1e-6)


def test_limits_give_break_evens_and_an_infeasible_point_is_a_result():
    result = sweep({"duties.main.flow": "10:50:3"}, values={"limits.max_velocity": "1.2 m/s"})
    assert [(p.status, p.best, p.base_design_breaks) for p in result.points] == [
        ("optimal", "pe 150", None),
        ("optimal", "pe 200", "max_velocity"),
        ("infeasible", None, "max_velocity"),
    ]
    assert result.status == "complete" and "m/s" in result.points[2].message
    litres = [1000 * 1.2 * math.pi / 4 * bore**2 for bore, _ in PIPES.values()]
    assert [(one.value, one.above) for one in result.break_evens] == [
        (approx(litres[0], rel=1e-3), "pe 200"),
        (approx(litres[1], rel=1e-3), None),
    ]


def test_a_break_even_in_whole_years_is_the_last_year_of_the_lower_winner():
    def wins(life):
        return pipeworth.run(pipeworth.load(two_pipes(), {PRICE: "0.2 USD/kWh", "economics.life": f"{life} year"}))

    (found,) = sweep({"economics.life": [2, 60]}, values={PRICE: "0.2 USD/kWh"}).break_evens
    assert [wins(found.value + more).best.name for more in (0, 1)] == ["pe 150", "pe 200"]


def test_a_wall_step_that_only_moves_is_no_break_even():
    walls = [{"size": "150", "bore": "150 mm", "designation": f"PN {bar}"} for bar in (4, 10)]
    pipes = [
        wall | {"rating": f"{bar} bar", "price": f"{10 * bar} USD/m"} for wall, bar in zip(walls, (4, 10), strict=True)
    ]
    study = document(materials={"pe": {"roughness": "0.01 mm", "pipes": pipes}})
    result = pipeworth.sweep(study, {"route.outlet_pressure": "0 bar:2 bar:3"})
    assert [point.change for point in result.points] == ["none", "shift", "shift"]
    assert not result.break_evens and "Only the places where its wall changes move" in " ".join(result.summary)


def test_a_change_of_material_is_called_so():
    materials = {"pe": document()["materials"]["pe"], "steel": STEEL | {"roughness": "0.01 mm"}}
    (found,) = sweep({"materials.steel.price": "1:3:2"}, blocks={"materials": materials}).break_evens
    mass = math.pi * 0.16 * 0.01 * 7850  # the bores are alike, so the prices a metre tie
    assert (found.value, found.unit, found.change) == (approx(60 / mass), "USD/kg", "material")


def test_a_map_has_break_evens_along_both_keys_and_a_tidy_table():
    result = sweep({PRICE: [0.1, 0.5], "duties.0.hours_per_year": [1000, 5000]})
    along = {one.key: one for one in result.break_evens}
    assert along[PRICE].value == approx(break_even())
    assert along["duties.0.hours_per_year"].value == approx(5000 * break_even() / 0.5)
    table = result.table()
    assert table[[PRICE, "duties.0.hours_per_year", "best"]].values.tolist() == [
        [0.1, 1000, "pe 150"],
        [0.1, 5000, "pe 150"],
        [0.5, 1000, "pe 150"],
        [0.5, 5000, "pe 200"],
    ]


@pytest.mark.parametrize(
    ("example", "vary"),
    [
        ("las-bambas", {PRICE: [0.04, 0.05], "materials.steel.corrosion": [0.1, 0.11]}),
        ("inmaculada", {"duties.design.flow": [190, 200]}),
    ],
)
def test_a_point_equals_a_run_at_its_values(example, vary):
    study = pipeworth.load(pipeworth.example(example))
    result = pipeworth.sweep(study, vary)
    units = {one.key: one.unit for one in result.sweeps[0].inputs}
    for point in result.points:
        run = pipeworth.run(study.with_values({key: f"{value} {units[key]}" for key, value in point.values.items()}))
        assert (point.best, point.life_cycle_cost, point.gap) == (run.best.name, run.best.life_cycle_cost, run.gap)


def test_values_may_come_in_another_unit_or_as_an_array():
    (point,) = sweep({PRICE: ["300 USD/MWh"]}).points
    assert (point.values, point.life_cycle_cost) == ({PRICE: 300}, approx(min(cost(name, 0.3) for name in PIPES)))
    assert [point.values[PRICE] for point in sweep({PRICE: np.array([0.1, 0.15])}).points] == [0.1, 0.15]


def test_a_project_is_swept_as_its_total(tmp_path):
    (tmp_path / "line.json").write_text(json.dumps(two_pipes()))
    studies = ["line.json", {"file": "line.json", "name": "idle", "set": {"duties.0.hours_per_year": 500}}]
    (tmp_path / "site.json").write_text(json.dumps({"studies": studies}))
    result = pipeworth.sweep(tmp_path / "site.json", {PRICE: [0.1, 0.5]})
    assert result.points[1].life_cycle_cost == approx(cost("pe 200", 0.5) + cost("pe 150", 0.5, hours=500))
    assert [one.value for one in result.break_evens] == [approx(break_even())]
    pipeworth.save(result, tmp_path / "out")
    assert 'href="base/1-small/report.html"' in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert (tmp_path / "out/base/1-small/report.html").exists()


def test_the_tornado_needs_no_set_up_and_leaves_out_what_the_study_does_not_use():
    bars = {bar.label: bar for bar in sweep().tornado.bars}
    assert set(bars) == {"energy price", "flow", "discount rate", "life", "price of pe", "roughness"}
    assert all(bar.assumed for bar in bars.values())
    assert bars["energy price"].low.life_cycle_cost == approx(cost("pe 150", 0.06))
    assert bars["flow"].high.life_cycle_cost == approx(cost("pe 150", flow=0.023))
    assert bars["price of pe"].high.life_cycle_cost == approx(cost("pe 150") + 0.25 * 60_000)
    swings = [abs(bar.high.life_cycle_cost - bar.low.life_cycle_cost) for bar in bars.values()]
    assert swings == sorted(swings, reverse=True)


def test_a_range_of_ones_own_takes_the_defaults_place():
    tornado = sweep(tornado={"ranges": {"duties.main.flow": [10, 21]}}).tornado
    (bar,) = (bar for bar in tornado.bars if "flow" in bar.label)
    assert (bar.assumed, bar.low.life_cycle_cost) == (False, approx(cost("pe 150", flow=0.01)))


def test_a_study_holds_its_own_sweeps_which_a_run_ignores():
    block = {"sweeps": [{"name": "wide", "set": {"materials.pe.pipes.0.rating": "1 bar"}, "vary": {PRICE: [0.1]}}]}
    assert [(p.sweep, p.best) for p in sweep(blocks={"sensitivity": block}).points] == [("wide", "pe 200")]
    assert pipeworth.run(two_pipes(sensitivity=block)).to_dict() == pipeworth.run(two_pipes()).to_dict()


@pytest.mark.parametrize(
    ("vary", "message"),
    [
        ({"economics.energy_prize": "1:2:3"}, f'Did you mean "{PRICE}"?'),
        ({"energy_price": "1:2:3"}, f'Did you mean "{PRICE}"?'),
        ({"materials.pee.roughness": "1:2:3"}, 'Did you mean "materials.pe.roughness"?'),
        ({PRICE: "1 m:2 m:3"}, "0.08 USD/kWh"),
        ({PRICE: "0.1 EUR/kWh,0.2 EUR/kWh"}, "EUR"),
        ({PRICE: "0.1:200 USD/MWh:3"}, "Give every value its unit"),
        ({PRICE: "0.1:0.2"}, "is not LO:HI:N"),
        ({PRICE: "0,04,0,08"}, "none inside them"),
        ({PRICE: "0.1:0.2:20000"}, "the limit is 10,000"),
        ({PRICE: "0.1:0.2:101", "scale.flow": "1:2:100"}, "10,100 points"),
        ({"pump.efficiency": "50:150:3"}, "150"),
        ({"economics.life": "10:11:3"}, "whole"),
        ({"name": "1,2"}, "is not a number of the study"),
        ({"duties.0.flow": "1,2", "duties.main.flow": "3,4"}, "twice"),
    ],
)
def test_a_bad_grid_is_refused_before_any_work(tmp_path, vary, message):
    with pytest.raises(pipeworth.StudyError) as error:
        sweep(vary, storage=tmp_path / "trials", progress=lambda *_: pytest.fail("work began"))
    assert message in str(error.value) and not list(tmp_path.iterdir())


def test_a_range_far_from_the_studys_value_is_warned_of():
    assert "Check its unit" in sweep({PRICE: [40, 300]}).warnings[0]


@pytest.mark.parametrize(
    ("factor", "same"),
    [
        ({"scale.flow": 1.5}, {"duties.0.flow": "30 L/s"}),
        ({"scale.roughness": 3}, {"materials.steel.roughness": "0.15 mm"}),
        ({"scale.corrosion": 2}, {"materials.steel.corrosion": "0.2 mm/year"}),
        ({"scale.install": "50 %"}, {"materials.steel.install": "20 USD/m"}),
        ({"materials.steel.price_factor": 1.5}, {"materials.steel.price": "3 USD/kg"}),
    ],
)
def test_a_factor_is_the_same_as_typing_its_product(factor, same):
    study = pipeworth.load(document(materials={"steel": STEEL | {"corrosion": "0.1 mm/year", "install": "40 USD/m"}}))
    base, scaled, typed = (pipeworth.run(study.with_values(values)).best for values in ({}, factor, same))
    figures = [(one.life_cycle_cost, one.sections[0].rating_kpa) for one in (base, scaled, typed)]
    assert figures[1] == approx(figures[2]) and figures[1] != approx(figures[0])


def test_design_materials_narrows_the_offer():
    materials = {"pe": document()["materials"]["pe"], "steel": STEEL}
    result = pipeworth.run(pipeworth.load(document(materials=materials), {"design.materials": ["steel"]}))
    assert [one.name for one in result.alternatives] == ["steel 6 in"]


def test_a_bare_fraction_for_a_key_in_per_cent_is_refused():
    with pytest.raises(pipeworth.StudyError, match=r"Write the % sign: 12% or 0\.12%"):
        pipeworth.sweep(document(), {"economics.discount_rate": "0.04,0.08,0.12"})
