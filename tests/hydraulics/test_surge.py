"""The surge screen against closed forms, and against the check values of Joukowsky's and Korteweg's formulas."""

import math

import pytest
from pytest import approx
from small_study import BASE, WEIGHT, best, faults, gradient, run

import pipeworth

SPEED = 0.02 / (math.pi / 4 * 0.15**2)
PUMP_PRESSURE = (50 + 1000 * gradient()) * WEIGHT


def pipe(**keys):
    return {"materials": {"pe": BASE["materials"]["pe"] | keys}}


def screened(material, flow, **blocks):
    duties = [{"flow": f"{flow} m3/s", "hours_per_year": 1}]
    return best(materials={"m": material}, duties=duties, fluid={"temperature": "20 degC"}, **blocks).surge.sections[0]


def test_steel_gives_1280_m_s_and_2556_kpa_at_2_m_s():
    steel = {"grade": "X52", "price": "1 USD/kg", "pipes": [{"od": "323.8 mm", "wall": "9.53 mm"}]}
    section = screened(steel, 2 * math.pi / 4 * 0.30474**2)
    assert (section.wave_speed_m_s, section.surge_kpa) == approx((1280, 2556), rel=1e-3)
    assert section.allowed_kpa == approx(1.1 * 2 * 0.72 * 358e3 * 9.53 / 323.8, rel=1e-3)


def test_polyethylene_of_dr_11_gives_331_m_s_and_may_take_half_as_much_again():
    section = screened({"grade": "PE4710", "sizes": ["6 in"], "designations": ["DR 11"]}, 0.02)
    assert section.wave_speed_m_s == approx(331, abs=1)
    assert section.allowed_kpa == approx(1.5 * 1379, rel=1e-3)


def test_a_pipe_that_says_nothing_of_its_wall_is_rigid_and_is_warned_of_under_the_limit():
    assert best().surge.sections[0].wave_speed_m_s == approx(math.sqrt(2.19e9 / 1000))
    assert best({"fluid.bulk_modulus": "1.44 GPa"}).surge.sections[0].wave_speed_m_s == approx(1200)
    assert any("treated as rigid, which overstates" in warning for warning in run({"limits.surge": True}).warnings)


def test_a_slurry_is_heavier_and_stiffer_than_its_carrier():
    solids = {"specific_gravity": 2.5, "d50": "50 um"}
    fluid = {"kind": "slurry", "solids": solids, "concentration": {"by_volume": "20 %"}, "carrier": BASE["fluid"]}
    section = run({"duties.0.flow": "40 L/s"}, fluid=fluid).alternatives[0].surge.sections[0]
    assert section.wave_speed_m_s == approx(math.sqrt(2.19e9 / 0.8 / 1300))


@pytest.mark.parametrize(
    ("seconds", "formula", "rise"),
    [(0, "joukowsky", 400 * SPEED), (5, "joukowsky", 400 * SPEED), (20, "michaud", 2 * 1000 * SPEED / 20)],
)
def test_a_closure_slower_than_the_waves_return_follows_michaud(seconds, formula, rise):
    result = run({"surge.closure_time": f"{seconds} s"}, **pipe(wave_speed="400 m/s"))
    section, profile = result.best.surge.sections[0], result.profile
    assert (section.formula, section.return_time_s, section.surge_kpa) == (formula, 5, approx(rise))
    assert profile.surge_upper.pressure_kpa[0] == section.highest_kpa == approx(PUMP_PRESSURE / 1000 + rise)
    assert profile.surge_lower.pressure_kpa[0] == approx(PUMP_PRESSURE / 1000 - rise)
    assert profile.surge_upper.head_m[0] == approx(100 + (PUMP_PRESSURE + 1000 * rise) / WEIGHT)


def test_the_column_parts_where_the_lower_envelope_reaches_the_vapour_pressure():
    flat = {"profile": [[0, 0], [1000, 0]], "outlet_pressure": "300 kPa"}
    friction = 1000 * gradient() * WEIGHT
    speed = (300e3 + friction / 4 + 101_325 - 2000) / (1000 * SPEED)
    result = run({"fluid.vapour_pressure": "2 kPa"}, route=flat, **pipe(wave_speed=f"{speed} m/s"))
    assert result.best.surge.column_separation_m == approx(250)
    assert min(result.profile.surge_lower.pressure_kpa) == approx(2 - 101.325)
    assert any("Column separation" in warning for warning in result.warnings)
    assert not any("Column separation" in warning for warning in run(route=flat, **pipe(wave_speed="100 m/s")).warnings)


def test_surge_is_warned_of_unasked_and_becomes_a_limit_with_the_materials_allowance():
    peak = PUMP_PRESSURE + 1000 * 1000 * SPEED
    assert 16e5 < peak < 1.1 * 16e5
    unasked = run(**pipe(wave_speed="1000 m/s"))
    assert unasked.status == "optimal" and not unasked.best.surge.holds
    assert any("limits.surge" in warning and "not a transient analysis" in warning for warning in unasked.warnings)

    asked = run({"limits.surge": True}, **pipe(wave_speed="1000 m/s"))
    (violation,) = asked.alternatives[0].violations
    assert (asked.status, violation.limit, violation.actual, violation.allowed) == (
        "infeasible",
        "surge",
        approx(peak / 1000),
        1600,
    )
    assert violation.to_m == approx(1000 * (peak - 16e5) / PUMP_PRESSURE)
    allowed = run({"limits.surge": True}, **pipe(wave_speed="1000 m/s", surge_allowance="110 %"))
    assert allowed.best.surge.holds and not any("limits.surge" in warning for warning in allowed.warnings)


def test_an_allowance_is_a_share_of_the_rating_and_not_what_is_added():
    assert "from 100 % to 300 %" in faults(**pipe(surge_allowance="10 %"))


def test_air_valves_stand_at_crests_and_drains_at_dips_but_not_at_ripples():
    ground = [[0, 100], [200, 120], [250, 119.5], [300, 124], [500, 105], [600, 105], [1000, 150]]
    valves = run(route={"profile": ground}).valves
    assert [(v.kind, v.at_m, v.elevation_m) for v in valves] == [("air", 300, 124), ("drain", 500, 105)]
    assert valves[1].max_pressure_kpa == approx((45 + 500 * gradient()) * WEIGHT / 1000)
    finer = run({"valves": {"min_swing": "0.2 m", "air_spacing": "400 m"}}, route={"profile": ground}).valves
    assert [(v.reason, v.at_m) for v in finer if v.kind == "air"] == [("crest", 200), ("crest", 300), ("long run", 650)]


def test_every_example_of_a_line_must_withstand_its_transients():
    for name in "starter", "las-bambas", "inmaculada", "long-main":
        assert pipeworth.load(pipeworth.example(name)).problem.line.limits.transient
    assert all(
        study.problem.line.limits.transient
        for study in pipeworth.load_project(pipeworth.example("la-libertad")).studies
    )
