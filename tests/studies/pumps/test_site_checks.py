"""Suction, motors, plates, tanks, cold and supports, against published values, closed forms and other libraries."""

import math

import pytest
from fluids.control_valve import size_control_valve_l
from fluids.flow_meter import C_Reader_Harris_Gallagher, discharge_coefficient_to_K
from published import reproduces
from pytest import approx
from small_study import BASE, STEEL, WEIGHT, G, best, faults, gradient, run, velocity_head

import pipeworth
from hydraulics.thrust import anchor_force

NPS_4 = {"size": "4 in", "od": "114.3 mm", "wall": "6.02 mm"}
FALL = {"route": {"profile": [[0, 200], [1000, 100]]}, "pump": None}


@pytest.fixture(scope="module")
def las_bambas():
    return pipeworth.run(pipeworth.example("las-bambas"))


def libertad(name, values=None):
    return pipeworth.run(pipeworth.load(pipeworth.example("la-libertad").with_name(f"{name}.yaml"), values))


def test_the_published_npsh(las_bambas):
    plain = pipeworth.run(pipeworth.load(pipeworth.example("las-bambas"), {"pump.curve": None}))
    reproduces("NPSH available, m", plain.best.stations[0].suction[0].available_m, 5.72, within=0.05)
    reproduces(
        "Line 1's NPSH available, m", libertad("line-1").best.stations[0].suction[1].available_m, 6.2, within=0.01
    )
    on_curve = las_bambas.best.stations[0].suction[0]
    assert on_curve.loss_m == approx(1.08 * (on_curve.flow_m3_h / 27.6) ** 2) and on_curve.flow_m3_h > 30


def test_suction_from_its_pipe_at_altitude_is_judged_by_the_ratio():
    suction = {
        "level": "-2 m",
        "bore": "150 mm",
        "length": "10 m",
        "k": 2,
        "roughness": "0.01 mm",
        "npsh_required": "3.6 m",
    }
    result = run(
        {"site.altitude": "4000 m", "fluid.vapour_pressure": "2 kPa"}, pump=BASE["pump"] | {"suction": suction}
    )
    (check,) = result.best.stations[0].suction
    # The 1976 standard atmosphere has 61,660 Pa at 4,000 m.
    assert check.available_m == approx(59_660 / WEIGHT - 2 - 10 * gradient() - 2 * velocity_head(), abs=0.005)
    assert check.holds is False and 1 < check.ratio < 1.1
    assert any("may cavitate" in warning for warning in result.warnings)


@pytest.mark.parametrize(("shaft", "size"), [(40.42, "100 hp"), (22.04, "50 hp"), (38.48, "75 hp"), (2.66, "5 hp")])
def test_the_published_motors(shaft, size):
    flow = shaft * 1000 * 0.8 / WEIGHT / 50
    motor = {"standard": "NEMA", "margins": ["10 %", "20 %"], "derating": "95 %"}
    design = best(
        {"duties.0.flow": f"{flow} m3/s", "materials.pe.pipes.0.bore": "2 m"}, pump=BASE["pump"] | {"motor": motor}
    )
    assert (design.stations[0].shaft_power_kw, design.stations[0].motor.size) == (approx(shaft, rel=1e-4), size)


def test_motors_are_derated_counted_and_billed():
    values = {"duties.0.pumps": 2, "site": {"altitude": "4000 m", "max_temperature": "30 degC"}}
    result = run(
        values, pump=BASE["pump"] | {"motor": True, "standby": 1}, budget={"unit_prices": {"MOTOR": "10 USD/kW"}}
    )
    motor, each = result.best.stations[0].motor, WEIGHT * 0.01 * (50 + 1000 * gradient()) / 800
    assert (motor.derating, motor.needed_kw, motor.size) == (approx(0.86), approx(each * 1.15 / 0.86), "11 kW")
    lines = [(line.quantity, line.unit_price) for line in result.budget.lines if line.code == "MOTOR-11KW"]
    assert lines == [(2, 110), (1, 110)]
    assert "ends at 5,000 m" in faults({"site.altitude": "5200 m"}, pump=BASE["pump"] | {"motor": {}})


def test_plates_burn_the_head_as_iso_5167_would_and_none_cavitates():
    (choke,) = best(orifices={}, **FALL).chokes
    duty, pressure = choke.duties[0], 100_129 + (100 - 1000 * gradient()) * WEIGHT  # absolute, at 100 m
    assert sum(plate.pressure_drop_kpa for plate in duty.plates) == approx((100 - 1000 * gradient()) * WEIGHT / 1000)
    assert choke.stages == len(duty.plates) > best(**FALL).chokes[0].stages - 1
    for plate in duty.plates:
        bore, drop = plate.bore_mm / 1000, 1000 * plate.pressure_drop_kpa
        discharge = C_Reader_Harris_Gallagher(0.15, bore, 1000, 1e-3, 20, taps="corner")
        assert drop == approx(discharge_coefficient_to_K(0.15, bore, discharge) * velocity_head() * WEIGHT, rel=0.04)
        assert plate.cavitation_index == approx((pressure - 1706) / drop, rel=1e-3)
        # At its vena contracta, of about 0.61 of the hole, the jet is above the vapour pressure.
        assert pressure - 500 * (0.02 / (0.6 * math.pi / 4 * bore**2)) ** 2 > 1706 and not plate.cavitates
        pressure -= drop
    upstream = pressure + 1000 * duty.pressure_drop_kpa
    assert duty.valve_choked and duty.cv == approx(1.156 * duty.kv_m3_h)
    assert duty.kv_m3_h == approx(
        size_control_valve_l(1000, 1706, 22.064e6, 1e-3, upstream, pressure, 0.02, FL=0.9), rel=2e-3
    )


def test_plates_that_must_cavitate_say_so():
    result = run({"limits.min_pressure": "-98 kPa", "route.outlet_pressure": "-98 kPa"}, orifices=True, **FALL)
    assert any("would cavitate" in warning for warning in result.warnings)


def test_the_published_fire_reserve_is_not_refilled_in_time(las_bambas):
    fire = las_bambas.tanks[0].fire
    reproduces(
        "Fire reserve, m³; its refill, m³/h†", [fire.volume_m3, fire.refill_flow_m3_h], [516.3, 64.5], within=0.05
    )
    assert not fire.meets
    assert any("47.0 m³/h" in warning and "in 8 h" in warning for warning in las_bambas.warnings)


def draining(bore, start, volume, area=20, drop=1.0, k=1.5):
    """Torricelli's."""
    roots = math.sqrt(drop + start) - math.sqrt(drop + start - volume / area)
    return 2 * area * roots / (math.pi / 4 * bore**2 * math.sqrt(2 * G / (1 + k)))


def test_a_tank_drains_as_its_closed_form_says_and_the_smallest_pipe_is_found():
    trucks = {"volume": "30 m3", "count": 2, "drop": "1 m", "length": "0 m", "k": 1.5, "max_time": "10 min"}
    pipes = {"bore": "100 mm", "grade": "API 5L B", "designation": "Sch 40"}
    result = run(tanks=[{"area": "20 m2", "depth": "4 m", "inflow": "0 L/s", "trucks": trucks | pipes}])
    (tank,) = result.tanks
    assert tank.trucks.minutes == approx([draining(0.1, start, 30) / 60 for start in (4, 2.5)], rel=1e-4)
    assert draining(tank.trucks.least_bore_mm / 1000, 2.5, 30) == approx(600, rel=1e-3)
    assert 102.3 < tank.trucks.least_bore_mm < 128.2 and tank.trucks.smallest_pipe == "API 5L B 5 in Sch 40 (STD)"
    assert tank.level.lowest_depth_m == approx(1) and any("10 min are allowed" in w for w in result.warnings)


def test_with_friction_and_a_feed_the_filling_meets_an_ode_solver():
    from scipy.integrate import solve_ivp
    from scipy.optimize import brentq

    def outflow(depth):
        return brentq(lambda q: 40 * gradient(q, 0.12, 45e-6) + 2 * velocity_head(q, 0.12) - 2 - depth, 1e-3, 1)

    def full(time, state):
        return state[1] - 40

    solved = solve_ivp(
        lambda t, s: [(0.02 - outflow(s[0])) / 20, outflow(s[0])], (0, 1500), [4, 0], events=full, rtol=1e-9
    )
    trucks = {"volume": "40 m3", "drop": "2 m", "length": "40 m", "k": 1, "bore": "120 mm"}
    (tank,) = run(tanks=[{"area": "20 m2", "depth": "4 m", "trucks": trucks}]).tanks
    assert (60 * tank.trucks.minutes[0], tank.level.lowest_depth_m) == approx(
        (solved.t_events[0][0], solved.y_events[0][0][0]), rel=1e-4
    )


def test_a_tank_overflows_when_full_and_runs_dry_when_drawn():
    tank = {"area": "36 m2", "depth": "5 m", "start_depth": "3 m", "draws": [{"flow": "108 m3/h", "from": "4 h"}]}
    result = run(tanks=[tank])  # fed at 72 m3/h: full after an hour, then down 1 m an hour
    level = result.tanks[0].level
    assert list(zip(level.hours, level.depth_m, strict=True)) == [approx(p) for p in ((0, 3), (1, 5), (4, 5), (9, 0))]
    assert any("runs dry after 9.00 h" in warning for warning in result.warnings)


def chilled(material=None, **cold):
    values = {"route.profile": [[0, 100], [1, 100]], "design.step": "1 m", "duties.0.flow": "30 L/s"}
    cold = {
        "water_temperature": "5 degC",
        "insulation": "50 mm",
        "conductivity": "0.04 W/mK",
        "film": "25 W/m2K",
    } | cold
    steel = STEEL | {"pipes": [NPS_4]} | (material or {})
    return run(values, materials={"steel": steel}, site={"min_temperature": "-20 degC"}, cold=cold)


def test_the_freezing_check_of_the_formula_sheet():
    (section,) = chilled().cold.sections
    assert (section.resistance_k_m_w, section.cooling_hours, section.freezing_hours) == approx(
        (2.560, 5.47, 22.4), rel=2e-3
    )
    assert chilled({"heat_capacity": "470 J/kg/K"}).cold.sections[0].cooling_hours == approx(6.67, rel=2e-3)
    assert section.tracing_w_m == approx(1.25 * 25 / 2.560, rel=1e-3)
    assert chilled(outage="27.8 h").cold.least_insulation_mm == 50
    assert any("needs 51 mm of insulation" in warning for warning in chilled(outage="28 h").warnings)


def test_the_water_cools_along_the_line_and_may_freeze_while_it_flows():
    cold, site = {"water_temperature": "10 degC", "film": "20 W/m2/K"}, {"min_temperature": "-10 degC"}
    rate = 20 * math.pi * 0.15 / 4190
    assert run(cold=cold, site=site).cold.temperature_c[-1] == approx(-10 + 20 * math.exp(-1000 * rate / 20))
    slow = run({"duties.0.flow": "1 L/s"}, cold=cold, site=site)
    assert slow.cold.ices_from_m == approx(math.log(2) / rate) and any("ice forms" in w for w in slow.warnings)
    assert run(cold={}, site={"min_temperature": "2 degC"}).cold.longest_stop_hours is None


def test_the_film_in_a_wind_is_near_hilperts():
    (section,) = run(cold={}, site={"min_temperature": "0 degC", "wind": "3 m/s", "altitude": "0 m"}).cold.sections
    hilpert = 0.193 * (3 * 0.15 / 13.3e-6) ** 0.618 * 0.71 ** (1 / 3) * 0.0242 / 0.15
    assert 1 / (math.pi * 0.15 * section.resistance_k_m_w) - 4 == approx(hilpert, rel=0.05)


def test_the_published_bend():
    area, directions = math.pi / 4 * 0.19071**2, (math.radians(-36), math.radians(44))
    reproduces(
        "Thrust along and across a bend, N†",
        anchor_force(area, 83.9 * 1.964, (6162, 5920), directions),
        (-36, 433),
        within=1,
    )


def test_thrust_weight_and_movement():
    steel = STEEL | {"expansion": "12e-6 1/K", "elastic_modulus": "200 GPa"}
    route = {"profile": [[0, 100], [900, 100], [1000, 150]]}
    supports = {"temperature_swing": "54 degF", "bends": {"at": "450 m", "angle": "90°"}}
    result = run(materials={"steel": steel}, route=route, supports=supports).supports
    area, metal, slope = math.pi / 4 * 0.15**2, math.pi * 0.16 * 0.01, gradient(roughness=5e-5)
    pushes = [(50 + run * slope) * WEIGHT * area + 1000 * 0.02**2 / area for run in (550, 100)]
    assert [(bend.name, bend.angle_deg) for bend in result.bends] == [("bend 1", approx(90)), ("sag", approx(30))]
    assert [bend.running_n for bend in result.bends] == approx(
        [2**0.5 * pushes[0], 2 * math.sin(math.pi / 12) * pushes[1]]
    )
    assert (
        result.bends[1].across_n == approx(pushes[1] / 2) and result.bends[0].highest_n > 3 * result.bends[0].running_n
    )
    (section,) = result.sections
    assert (section.full_kg_m, section.movement_mm) == approx((7850 * metal + 1000 * area, 360))
    assert section.anchored_kn == approx(200e6 * metal * 12e-6 * 30)


@pytest.mark.parametrize(
    ("blocks", "words"),
    [
        ({"cold": {}}, "site.min_temperature"),
        ({"supports": {}}, "temperature_swing"),
        ({"supports": {"temperature_swing": "9 K", "bends": [{"at": "5 m"}]}}, "needs its angle"),
        ({"site": {"altitude": "1 m", "air_pressure": "60 kPa"}}, "Keep one"),
        ({"tanks": [{"name": "a"}]}, "nothing to check"),
        ({"tanks": [{"duration": "1 h"}]}, "needs its depth"),
        (
            {"tanks": [{"duty": "mian", "fire": {"demands": {"flow": "1 L/s", "time": "1 h"}, "refill_time": "1 h"}}]},
            "main",
        ),
        ({"tanks": [{"trucks": {"volume": "1 m3", "drop": "1 m", "length": "1 m", "grade": "PE100"}}]}, "designation"),
    ],
)
def test_a_bad_block_is_named(blocks, words):
    assert words in faults(**blocks)


def test_a_booster_has_no_level_over_it_and_a_lift_that_the_head_leaves_out_is_warned_of():
    pump = BASE["pump"] | {"station_cost": "9000 USD", "max_stations": 3, "suction": {"loss": "1 m"}}
    route = {"profile": [[0, 100], [1000, 380]], "inlet_level": "115 m"}
    assert [station.suction[0].level_m for station in best(route=route, pump=pump).stations] == [15, 0]
    lifted = run(pump=BASE["pump"] | {"suction": {"level": "-5 m", "loss": "1 m"}})
    assert any("set route.inlet_level to 95 m" in warning for warning in lifted.warnings)


def test_thrust_covers_the_pumps_shut_off():
    pump = BASE["pump"] | {"curve": [{"flow": "20 L/s", "head": "90 m"}]}
    supports = {"temperature_swing": "9 K", "bends": {"at": "500 m", "angle": "90 deg"}}
    (bend,) = run({"surge.closure_time": "60 s"}, pump=pump, supports=supports).supports.bends
    assert bend.highest_kpa == approx((120 - 25) * WEIGHT / 1000, rel=1e-4)


def test_draws_slow_the_refill_and_are_followed_past_the_trucks():
    fire = {"demands": {"flow": "100 m3/h", "time": "2 h"}, "refill_time": "8 h"}
    trucks = {"volume": "10 m3", "drop": "2 m", "length": "5 m", "bore": "150 mm"}
    tank = {"area": "100 m2", "depth": "5 m", "fire": fire, "trucks": trucks, "draws": {"flow": "62 m3/h"}}
    (described,) = run(tanks=[tank]).tanks
    assert (described.fire.takes_hours, described.fire.meets, described.level.hours[-1]) == (
        approx(20),
        False,
        approx(24),
    )
    assert any("will eventually run dry" in w for w in run(tanks=[tank | {"draws": {"flow": "73 m3/h"}}]).warnings)


def test_the_stops_that_the_duties_make_are_set_against_freezing():
    result = run({"design.lines": 2}, cold={}, site={"min_temperature": "-20 degC"})
    assert all(any(words in w for w in result.warnings) for words in ("10.3 h a day", "A standby line"))
