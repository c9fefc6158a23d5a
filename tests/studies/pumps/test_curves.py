"""Operating points against EPANET and closed forms, the flags on them, and bad curves."""

import json
import math

import pytest
from pytest import approx
from small_study import ANNUITY, BASE, WEIGHT, best, document, faults, gradient, run

import pipeworth

CURVES = {  # L/s and m
    "one point": [(20, 70)],
    "power law": [(0, 90), (20, 72), (32, 50)],
    "straight lines": [(5, 88), (15, 80), (25, 66), (34, 45)],
}
PARABOLA = [(0, 100, None), (20, 80, 0.75), (30, 55, 0.65)]  # H = 100 − 0.05 Q²


def curve(points):
    return [dict(zip(("flow", "head", "efficiency"), (f"{q} L/s", f"{h} m", *e), strict=False)) for q, h, *e in points]


def pump(points=PARABOLA, **keys):
    return BASE["pump"] | {"curve": curve(points)} | keys


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def epanet(tmp_path, points, count, speed):
    from wntr.epanet.toolkit import ENepanet

    pumps = "\n".join(f"P{n} source J1 HEAD C SPEED {speed}" for n in range(count))
    (tmp_path / "line.inp").write_text(
        "[JUNCTIONS]\nJ1 100\nJ2 120\n[RESERVOIRS]\nsource 100\nsink 150\n"
        "[PIPES]\nL1 J1 J2 400 200 120 3\nL2 J2 sink 600 150 140 0\n"
        f"[PUMPS]\n{pumps}\n[CURVES]\n"
        + "".join(f"C {q} {h}\n" for q, h in points)
        + "[OPTIONS]\nUnits LPS\nHeadloss H-W\n"
        "Accuracy 0.000001\n[END]\n"
    )
    engine = ENepanet()
    engine.ENopen(*(str(tmp_path / f"line.{suffix}") for suffix in ("inp", "rpt", "bin")))
    engine.ENopenH(), engine.ENinitH(0), engine.ENrunH()
    flow, head = (
        engine.ENgetlinkvalue(engine.ENgetlinkindex("L1"), 8),
        engine.ENgetnodevalue(engine.ENgetnodeindex("J1"), 10),
    )
    engine.ENcloseH(), engine.ENclose()
    return 3.6 * flow, head - 100


@pytest.mark.parametrize("speed", [1, 0.9])
@pytest.mark.parametrize("fit", CURVES)
def test_one_two_and_three_pumps_meet_the_system_where_epanet_has_them(tmp_path, monkeypatch, fit, speed):
    monkeypatch.chdir(tmp_path)
    pipes = [{"size": str(b), "bore": f"{b} mm", "hazen_williams": c} for b, c in ((200, 120), (150, 140))]
    sections = [{"to": "400 m", "material": "pe", "size": "200"}, {"material": "pe", "size": "150"}]
    result = run(
        {"fluid.friction_model": "hazen-williams", "route.fittings": [{"at": "0 m", "k": 3}]},
        duties=[{"flow": "10 L/s", "hours_per_year": 10, "pumps": count} for count in (1, 2, 3)],
        materials={"pe": {"price": "60 USD/m", "pipes": pipes}},
        alternatives=[{"name": "mine", "sections": sections}],
        pump=pump(CURVES[fit], speed=speed),
    )
    mine = next(one for one in result.to_dict()["alternatives"] if one["name"] == "mine")
    assert result.pump_curves.fit == fit
    for count, duty in enumerate(mine["duties"], 1):
        point = duty["operating_point"]
        assert (point["flow_m3_h"], point["head_m"]) == approx(epanet(tmp_path, CURVES[fit], count, speed), rel=1e-3)


def system(flow, roughness=1e-5):
    return 50 + 1000 * gradient(flow / 3600, roughness=roughness)


def test_series_trim_and_ageing_move_the_point_as_their_laws_say():
    (duty,) = best({"materials.pe.roughness_aged": "1 mm"}, pump=pump(series=2, trim="70 %")).stations[0].pumps
    for point, roughness in (duty.new, 1e-5), (duty.aged, 1e-3):
        assert point.head_m == approx(2 * (0.49 * 100 - 0.05 * (point.flow_m3_h / 3.6) ** 2))
        assert point.head_m == approx(system(point.flow_m3_h, roughness), rel=1e-5)
    assert duty.aged.share_of_best_flow == approx(duty.aged.flow_m3_h / 3.6 / (0.7 * 20))


def test_a_slurry_derates_the_head_and_the_efficiency():
    slurry = {
        "kind": "slurry",
        "solids": {"specific_gravity": 3, "d50": "0.03 mm"},
        "concentration": {"by_volume": "10 %"},
    }
    machine = pump(control="throttle", head_ratio=0.9, efficiency_ratio=0.8)
    held = (
        best(
            {
                "limits.deposition_margin": "0 %",
                "materials.pe.pipes.0.bore": "125 mm",
                "route.profile": [[0, 100], [1000, 100]],
            },
            fluid=slurry,
            pump=machine,
        )
        .stations[0]
        .pumps[0]
        .held
    )
    assert (held.head_m, held.efficiency) == approx((0.9 * 80, 0.8 * 0.75))


def test_a_curve_alone_leaves_the_design_and_its_cost_as_they_were():
    result = run(pump=pump())
    assert result.best.life_cycle_cost == best().life_cycle_cost
    assert warned(result, "set pump.control")


def test_energy_follows_how_the_duty_is_held():
    def kwh(flow, head, efficiency, hours):
        return WEIGHT * flow * head / efficiency / 0.9 / 1000 * hours

    throttled, slowed, sooner = (best(pump=pump(control=control)) for control in ("throttle", "speed", "hours"))
    assert throttled.energy_npv == approx(0.1 * ANNUITY * kwh(0.02, 80, 0.75, 5000))
    valve = throttled.stations[0].pumps[0].held
    assert valve.kv_m3_h == approx(72 / math.sqrt((80 - system(72)) * 0.0980665), rel=1e-3)

    speed = math.sqrt((system(72) + 20) / 100)
    efficiency = 0.75 - 0.01 * (20 / speed - 20)
    assert slowed.stations[0].pumps[0].held.speed == approx(speed, rel=1e-5)
    assert slowed.energy_npv == approx(0.1 * ANNUITY * kwh(0.02, system(72), efficiency * 0.97, 5000), rel=1e-5)

    flow = sooner.duties[0].operating_point.flow_m3_h
    assert (sooner.duties[0].flow_m3_h, sooner.duties[0].hours_per_year) == approx((flow, 5000 * 72 / flow), rel=1e-5)
    used = kwh(flow / 3600, system(flow), 0.75 - 0.01 * (flow / 3.6 - 20), 5000 * 72 / flow)
    assert sooner.energy_npv == approx(0.1 * ANNUITY * used, rel=1e-4)
    assert throttled.capital == slowed.capital == sooner.capital == approx(60_000 + 500 * WEIGHT * 0.02 * 80 / 750)


def test_running_fewer_hours_stops_at_a_limit():
    held = best({"limits.max_velocity": "1.3 m/s"}, pump=pump(control="hours")).stations[0].pumps[0].held
    assert held.flow_m3_h == approx(3600 * 1.3 * math.pi / 4 * 0.15**2, rel=1e-3) and held.valve_head_m > 5


@pytest.mark.parametrize(
    ("points", "words"),
    [
        ([(0, 70), (20, 54), (30, 30)], "do not meet the duty"),
        ([(0, 140), (15, 125), (22, 105)], "run out"),
        ([(0, 80, None), (70, 62, 0.8), (90, 40, 0.7)], "best-efficiency flow"),
        ([(0, 62), (20, 60), (40, 54)], "is flat"),
        ([(0, 70), (10, 74), (20, 70), (35, 45)], "rises with the flow"),
    ],
)
def test_a_pump_that_suits_badly_is_flagged(points, words):
    assert warned(run(pump=pump(points)), words)
    assert not warned(run(pump=pump([(0, 80, None), (22, 60, 0.8), (32, 35, 0.7)])), words)


def test_under_a_control_a_duty_that_is_not_met_is_infeasible_and_says_why():
    result = run(pump=pump([(0, 70), (20, 54), (30, 30)], control="throttle"))
    assert result.status == "infeasible" and "its curve gives 54.00 m" in result.recommendation[1]
    assert "beyond the end" in run(pump=pump([(0, 140), (10, 125), (15, 105)], control="speed")).recommendation[1]


def test_candidates_are_ranked_each_with_its_own_pipe_and_a_sweep_finds_where_they_swap():
    strong = [(0, 125, None), (20, 100, 0.75), (30, 69, 0.65)]
    pumps = [
        {"name": n, "curve": curve(c), "cost": f"{p} USD"} for n, c, p in (("A", PARABOLA, 20_000), ("B", strong, 9000))
    ]
    machine = {"motor_efficiency": "90 %", "control": "throttle", "candidates": pumps}
    given = [{"name": "mine", "pump": "B", "sections": [{"material": "pe"}]}]
    result = run(pump=machine, alternatives=given)
    assert [(one.name, one.pump) for one in result.alternatives] == [
        ("pe 150, pump A", "A"),
        ("pe 150, pump B", "B"),
        ("mine", "B"),
    ]
    assert "any one of these pumps throttled" in " ".join(result.recommendation)
    (swap,) = pipeworth.sweep(document(pump=machine), {"economics.energy_price": "0.01,0.2"}).break_evens
    assert (swap.change, swap.value) == (
        "pump",
        approx(11_000 / (ANNUITY * WEIGHT * 0.02 * 20 / 0.75 / 0.9 * 5), rel=1e-3),
    )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"curve": curve([(0, 45), (20, 35), (30, 20)])}, "never intersects the system curve"),
        ({"curve": curve([(0, 90), (30, 50), (20, 70)])}, "pump.curve[2]: has a flow that is not above"),
        ({"curve": curve([(20, 70, 1.2)])}, "pump.curve[0].efficiency"),
        ({"curve": curve([(20, 70, 75)])}, 'Did you mean "75 %"'),
        ({"speed": "1450 rpm"}, "percentage of the curve's speed"),
        ({"motor": {"margins": 1.15}}, 'Did you mean "15 %"'),
        ({"curve": []}, "at least one point"),
        ({"curve": [{"flow": "20 L/s"}]}, "pump.curve[0].head"),
        ({"curve": "absent.csv"}, "there is no file"),
        ({"curve": None, "control": "speed"}, "needs pump.curve"),
        ({"curve": None, "candidates": [{"name": "A", "curve": curve(PARABOLA)}]}, "pump.control"),
        ({"suction": {"level": "4300 m", "loss": "1 m"}}, "not an elevation"),
        ({"suction": {"level": "1 m"}}, "needs the suction loss"),
    ],
)
def test_a_bad_pump_is_named(keys, words):
    assert words in faults(pump=pump() | keys)


@pytest.mark.parametrize(
    "table",
    [
        "flow (L/s),head (m),efficiency (%)\n0,100,\n20,80,75\n30,55,65\n",
        "Bomba 7\n\nCaudal [m³/h];Altura [m];Rendimiento\n0;100;0\n72;80,0;0,75\n108;55;0,65\n",
        "Q\tTDH\tEff\ngpm\tft\t%\n0\t328.084\t-\n317.0065\t262.4672\t75%\n475.5097\t180.4462\t65%\n",
    ],
)
def test_a_curve_from_a_table_is_the_same_curve(tmp_path, table):
    (tmp_path / "curve.csv").write_text(table, encoding="utf-8")
    (tmp_path / "study.json").write_text(json.dumps(document(pump=pump(control="throttle", curve="curve.csv"))))
    held = pipeworth.run(tmp_path / "study.json").best.stations[0].pumps[0].held
    assert (held.head_m, held.efficiency) == approx((80, 0.75), rel=1e-5)
    assert pipeworth.inspect(tmp_path / "curve.csv")["fit"] == "power law"


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ("flow (Imp gpm),head (m)\n0,100\n20,80\n", "needs its unit"),
        ("flow,head (m)\n0,100\n20,80\n", "needs its unit"),
        ("flow (L/s),head (m),eff\n10,90,0.6\n20,80,1.2\n", "curve.csv:3 .*above 100 %"),
        ("flow (L/s),head (m),eff (%)\n10,90,60\n20,80,120\n", "curve.csv:3 .*above 100 %"),
        ("flow (L/s),head (m)\n10,90\n20,\n", "curve.csv:3 .*head is missing"),
    ],
)
def test_a_bad_table_is_named(tmp_path, table, words):
    (tmp_path / "curve.csv").write_text(table)
    with pytest.raises(pipeworth.StudyError, match=words):
        pipeworth.inspect(tmp_path / "curve.csv")


def test_a_motors_efficiency_is_not_taken_for_the_pumps(tmp_path):
    (tmp_path / "curve.csv").write_text("flow (L/s),head (m),motor efficiency (%)\n20,80,95\n")
    read = pipeworth.inspect(tmp_path / "curve.csv")
    assert read["points"][0]["efficiency"] is None and "motor efficiency" in read["warnings"][0]


def test_a_viscous_liquid_is_warned_of_until_its_ratios_are_given():
    oil = {"kind": "liquid", "density": "900 kg/m3", "viscosity": "30 cP"}
    assert warned(run(fluid=oil, pump=pump()), "this fluid's viscosity")
    corrected = run(fluid=oil, pump=pump(head_ratio=0.95))
    assert not warned(corrected, "this fluid's viscosity") and corrected.best.stations[0].pumps[
        0
    ].curve_head_m == approx(76)
