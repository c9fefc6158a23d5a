"""The `surge` command on the engineer's own designs, with its inputs and its outputs."""

import json

import pytest
import small_study
import small_tree
from pytest import approx
from small_study import faults

import pipeworth
from studies.readers.document import parse_value

MATERIALS = {"pe": small_study.BASE["materials"]["pe"] | {"wave_speed": "1000 m/s"}}
JOUKOWSKY = 1000 * 0.02 / (3.141592653589793 / 4 * 0.15**2) / 9.80665
VESSEL = {"kind": "vessel", "volume": "2 m3", "gas": "1 m3", "connection": "100 mm", "k_out": 2, "k_in": 200}


def own(*devices, **blocks):
    design = {"name": "Mine", "sections": [{"material": "pe", "size": "150"}], "protection": list(devices)}
    pump = small_study.BASE["pump"] | {"inertia": "0 kg m2"}
    return {"materials": MATERIALS, "pump": pump, "alternatives": [design]} | blocks


def mine(*devices, values=None, **blocks):
    result = small_study.run({"transient": {}} | (values or {}), **own(*devices, **blocks))
    return next(one for one in result.alternatives if one.origin == "given")


def checks(design):
    return {check.name: check for check in design.design_checks}


def test_surge_prints_the_json_of_run_with_that_design_first(command, tmp_path):
    (tmp_path / "study.json").write_text(json.dumps(small_study.document(**own(VESSEL))))
    done = command("surge", tmp_path / "study.json", "--alternative", "2", "--json", "--out", tmp_path / "out")
    printed = json.loads(done.stdout)
    first, (event,) = printed["alternatives"][0], printed["alternatives"][0]["transient"]["events"]
    assert (first["name"], first["rank"], printed["recommended"], event["name"]) == ("Mine", 2, 2, "pump-trip")
    assert first["transient"]["holds"] and 1 < event["max_gas_m3"] < 1.8
    assert len(event["chainage_m"]) == len(event["max_head_m"]) == len(event["min_head_m"]) > 100
    assert {"kind": "vessel", "at_m": 0, "cost": 20_000, "volume_m3": 2, "gas_m3": 1}.items() <= first["protection"][
        0
    ].items()
    assert first["capital"] - printed["alternatives"][1]["capital"] == approx(20_000)
    stored = pipeworth.load_result(tmp_path / "out")
    assert (stored.best.rank, stored.subject.name, stored.to_dict()) == (1, "Mine", printed)
    report = (tmp_path / "out/report.html").read_text(encoding="utf-8")
    for words in "Lower envelope with no protection", "At the pump", "At the worst point", "Volume of the vessel":
        assert words in report
    assert "This is a screen" not in report and "vessel" in (tmp_path / "out/protection.csv").read_text("utf-8-sig")


def test_the_simulation_replaces_the_screens_verdict_and_its_warning():
    screened = small_study.run(**own(VESSEL)).alternatives[1]
    assert checks(screened)["surge_high"].status == "fail" and "Column separation" in " ".join(screened.warnings)
    design = mine(VESSEL)
    assert design.sound and design.surge.holds and not design.warnings and design.surge.column_separation_m == 0


def test_a_design_that_fails_is_still_feasible_unless_it_is_a_limit_and_its_remedy_works():
    bare = mine()
    assert bare.feasible and not bare.sound and not bare.transient.holds and bare.transient.events[0].cavity_m3 > 0
    held = mine(values={"limits.transient": True})
    assert not held.feasible and "column separates" in held.reason and "air vessel" in checks(held)["surge_low"].remedy
    typed = checks(held)["surge_low"].remedy.partition("Give it protection: ")[2].removesuffix(".")
    assert mine(*parse_value(typed), values={"limits.transient": True}).sound


def test_a_vessel_that_would_drain_fails():
    design = mine(VESSEL | {"volume": "1.15 m3"}, values={"limits.transient": True})
    assert [one.limit for one in design.violations] == ["protection"] and checks(design)["protection"].utilisation > 1


def test_a_gravity_line_is_closed_in_the_screens_time_or_its_own():
    gravity = {"pump": None, "route": {"profile": [[0, 150], [1000, 100]], "inlet_level": "220 m"}}
    rise = 2 * JOUKOWSKY
    for values, seconds in (
        ({}, 30),
        ({"surge.closure_time": "10 s"}, 10),
        ({"transient": {"closure_time": "20 s"}}, 20),
    ):
        (event,) = mine(values=values, **gravity).transient.events
        assert event.closure_time_s == seconds and 0.4 * rise / seconds < event.max_head_m[-1] - 220 <= rise / seconds
    drains = mine(values={"limits.shut_in": False}, **gravity)
    assert drains.transient.events == () and checks(drains)["surge_low"].status == "not checked"


def test_a_pump_with_a_curve_rides_up_it_when_the_outlet_closes():
    curve = [{"flow": "0 L/s", "head": "80 m"}, {"flow": "20 L/s", "head": "65 m"}, {"flow": "35 L/s", "head": "30 m"}]
    values = {
        "pump.curve": curve,
        "pump.control": "throttle",
        "transient": {"events": "valve-closure", "closure_time": "10 min"},
    }
    (event,) = mine(values=values).transient.events
    assert event.max_head_m[0] == approx(100 + 80, abs=0.5)
    (event,) = mine(values={"transient": values["transient"]}).transient.events
    assert event.max_head_m[0] == approx(100 + 1.25 * (50 + 1000 * small_study.gradient()), abs=0.5)


def test_the_new_line_is_simulated_as_well_as_the_aged_one():
    def highest(**roughness):
        route = {"profile": [[0, 0], [1000, 0]], "outlet_pressure": "140 m"}
        return mine(route=route, materials={"pe": MATERIALS["pe"] | roughness}).transient.events[0].highest_kpa

    new, rough = highest(), highest(roughness="2 mm")
    assert highest(roughness_aged="2 mm") == approx(new) and rough < new - 50


def test_the_protection_is_in_the_bill_at_the_optimisers_price():
    result = small_study.run(
        {"protection.air_valve": {"cost": "900 USD", "price": "0 USD/mm"}},
        **own(VESSEL, {"kind": "air_valve", "at": "0+500"}),
    )
    lines = {line.code: line for line in pipeworth.budget(result, 2).lines if line.code.startswith("SURGE")}
    assert {code: line.amount for code, line in lines.items()} == {
        "SURGE-VESSEL-2M3": 20_000,
        "SURGE-AIR_VALVE-40": 900,
    }
    assert [line.source for line in lines.values()] == ["assumed", "study"]


@pytest.mark.parametrize(
    ("device", "said"),
    [
        (VESSEL | {"gas": "2 m3"}, "gas: must be less than the volume"),
        (VESSEL | {"at": "2 km"}, "protection[0].at: 2000 m is off the route"),
        (VESSEL | {"volume": "-1 m3"}, "out of range"),
        (VESSEL | {"level": "3 m"}, "does not apply to a vessel"),
        ({"kind": "vessel"}, "volume: is missing"),
        ({"kind": "surge tank"}, "is not known"),
        ({"kind": "relief_valve", "set_pressure": "3 bar"}, "so the valve would be open"),
        ({"kind": "relief_valve", "set_pressure": "9 bar", "full_lift": "8 bar"}, "full_lift: must be above"),
        (
            {"kind": "air_valve", "at": "500 m", "connection": "25 mm", "outlet": "50 mm"},
            "wider than the valve's inlet",
        ),
        ({"kind": "one_way_tank", "at": "500 m", "volume": "5 m3", "level": "3 m"}, "level: is an elevation"),
        ({"kind": "flywheel", "at": "500 m", "inertia": "2 kg m2"}, "needs a pump station"),
    ],
)
def test_an_impossible_device_is_refused(device, said):
    assert said in faults(**own(device))


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"transient.events": ["pump-trip"], "pump": None}, "this is a gravity line"),
        ({"transient.events": []}, "is empty"),
        ({"transient.events": "earthquake"}, "is not known"),
        ({"transient.refinement": 1.5}, "a whole number"),
        ({"limits.min_transient_pressure": "-2 bar"}, "below a full vacuum"),
        ({"limits.min_transient_pressure": "1 bar"}, "no design could hold it"),
        ({"pump.inertia": "20 kg"}, "20 kg m2"),
        ({"pump.rpm": "25 Hz"}, "pump.rpm"),
        ({"alternatives.0.protection": [VESSEL, VESSEL]}, "a second vessel"),
    ],
)
def test_an_impossible_event_is_refused(values, said):
    assert said in faults(values, **own())


@pytest.mark.parametrize(
    "typed", ["2 kg m2", "2 kg·m²", "2 kg*m^2", "2 kgm2", "2 kg.m2", "47.46 lb ft2", "47.46 lb-ft2"]
)
def test_inertia_is_read_as_engineers_write_it(typed):
    assert small_study.study({"pump.inertia": typed, "pump.rpm": "2950 rpm"}).problem.line.events.inertia == approx(
        2, 1e-4
    )


def test_a_run_that_needs_too_many_steps_is_refused_with_its_limit():
    short = {"pump": None, "route": {"profile": [[0, 110], [10, 100]]}, "design": {"step": "5 m"}}
    with pytest.raises(pipeworth.StudyError, match=r"valve closure .* 2,000,000 time steps"):
        mine(values={"transient": {"closure_time": "1 day"}}, **short)


def test_another_currency_buys_only_what_it_prices():
    euros = json.loads(json.dumps(small_study.document(**own(limits={"transient": True}))).replace("USD", "EUR"))
    bare = pipeworth.run(euros | {"currency": "EUR"})
    assert (
        "No surge protection is on offer" in " ".join(bare.warnings)
        and "price protection.vessel" in bare.recommendation[-1]
    )
    priced = pipeworth.run(euros | {"currency": "EUR", "protection": {"vessel": {"cost": "7000 EUR"}}}).best
    assert [(device.cost, device.price_assumed) for device in priced.protection] == [(7000, True)]


def test_a_line_with_a_pump_curve_and_tank_sites_says_why_nothing_works():
    curve = [{"flow": "20 L/s", "head": "45 m"}]
    values = {"pump.curve": curve, "pump.control": "throttle", "break_tanks": {"cost": "1 USD", "sites": "500 m"}}
    assert "its curve gives 45" in " ".join(small_study.run(values).recommendation)


def test_a_tree_is_only_screened():
    assert "does not apply" in small_tree.faults({"limits.transient": True})
    with pytest.raises(pipeworth.StudyError, match=r"limits\.surge"):
        pipeworth.surge(small_tree.study())
    assert small_tree.study({"basis": "prudent"}).system.limits.surge
