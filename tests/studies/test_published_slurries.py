"""Inmaculada: J. López Bonilla, Pontificia Universidad Católica del Perú, 2014.
La Libertad: W. Villa Aranda, Universidad Nacional de Ingeniería, Lima, 2011.
"""

import math

import numpy as np
import pytest
from published import reproduces
from pytest import approx

import pipeworth

G = 9.80665
# kPa at each of the 28 profile points, after any fitting there.
INMACULADA_PRESSURES = [
    *(9.403, 6.162, 10.686, 48.810, 44.449, 40.956, 55.234, 175.230, 330.973, 340.530, 369.886, 410.093, 482.897),
    *(522.928, 562.974, 871.464, 870.267, 851.509, 848.259, 1219.272, 1446.146, 1518.758, 1561.816, 1644.068),
    *(1698.391, 1941.038, 241.906, 368.048),
]


def own(result):
    return next(one for one in result.alternatives if one.origin == "given")


@pytest.fixture(scope="module")
def inmaculada():
    return pipeworth.run(pipeworth.example("inmaculada"))


def test_inmaculadas_gradients_and_deposition(inmaculada):
    (duty,) = own(inmaculada).duties
    flows = duty.sections[:2]
    assert [s.bore_mm for s in own(inmaculada).sections[:2]] == approx([190.71, 142.05], abs=0.01)
    reproduces("Velocities in 8 in and 6 in, m/s", [s.velocity_m_s for s in flows], [1.964, 3.541], 2e-3)
    reproduces("Reynolds numbers", [s.reynolds for s in flows], [7502, 10_072], 2e-3)
    reproduces("Darby's friction factors", [s.friction_factor for s in flows], [0.02089, 0.01751], 2e-3)
    reproduces("Gradients, Pa/m", [s.gradient_pa_m for s in flows], [317.0, 1158.9], 2e-3)
    reproduces("Deposition, m/s", [s.deposition_velocity_m_s for s in flows], [1.14, 0.95], 0.025)
    reproduces("Friction, kPa", (duty.friction_m - duty.fittings_m) * 1.5 * G, 964.65, 2e-3)
    reproduces("Across the choke, kPa", own(inmaculada).chokes[0].duties[0].pressure_drop_kpa, 1993, 2e-3)


def test_inmaculadas_28_pressures():
    # With one pipe on offer, and that one unable to work, the published design comes first and has its profile.
    values = {
        "materials.lined steel.pipes": [{"size": "10 in", "install": "0 USD/m"}],
        "materials.lined steel.install": "0 USD/m",
    }
    study = pipeworth.load(pipeworth.example("inmaculada"), values)
    result = pipeworth.run(study)
    along, pressures = np.array(result.profile.chainage_m), np.array(result.profile.duties[0].pressure_kpa)
    downstream_sides = np.searchsorted(along, study.problem.line.route.chainage, side="right") - 1
    assert result.best.name == "Published design"
    assert pressures[downstream_sides] == approx(INMACULADA_PRESSURES, abs=4)
    reproduces("The highest of 28 pressures, kPa", max(pressures[downstream_sides]), 1941.038, within=4)


def test_inmaculada_carries_its_flow_only_under_darby(inmaculada):
    rank = own(inmaculada).rank
    verdicts = {
        c.name: v for c in inmaculada.slurry.models if c.kind == "friction" for v in c.verdicts if v.rank == rank
    }
    assert [verdicts[name].survives for name in ("darby", "wilson-thomas", "equivalent-fluid")] == [True, False, False]
    assert "m of head" in verdicts["equivalent-fluid"].reason
    assert any("fails under the friction models wilson-thomas" in warning for warning in inmaculada.warnings)


def published_line(flow, density, d50, length, lift, factor, efficiency, bore=0.152, extra=None):
    """On the publication's own inputs: its nominal bore, ε/D 0.0015, 0.62 cP and an exit loss."""
    pipe = {"bore": f"{bore} m", "roughness": f"{0.0015 * bore} m", "rating": "40 bar", "price": "1 USD/m"}
    study = {
        "fluid": {
            "kind": "slurry",
            "solids": {"specific_gravity": 2.7, "d50": f"{d50} um"},
            "carrier": {"density": "1000 kg/m3"},
            "density": f"{density} kg/m3",
            "viscosity": "0.62 cP",
            "friction_model": "equivalent-fluid",
            "durand_factor": factor,
        },
        "route": {"profile": [[0, 0], [length, lift]], "fittings": [{"at": f"{length} m", "k": 1}]},
        "duties": [{"flow": f"{flow} m3/h"}],
        "pump": {"efficiency": efficiency},
        "materials": {"pipe": {"pipes": [pipe]}},
        "limits": {"deposition_margin": "0 %"},
    }
    return pipeworth.run(pipeworth.load(study, extra)).best.duties[0]


LINE_1, LINE_2 = (164, 1250, 212, 886.54, 0.7, 1.03, 0.66), (164, 1250, 212, 36.57, 16.78, 1.03, 0.78)
LINE_3, SUMP = (136, 1110, 80, 1620.81, 4.78, 0.81, 0.63), (72, 1310, 212, 17.12, 4.5, 1.03, 0.665, 0.102)
CYCLONES = {"route.outlet_pressure": "15 psi"}


@pytest.mark.parametrize(
    ("line", "extra", "head", "ratio", "power", "velocity", "limit"),
    [
        (LINE_1, {}, 42.27, 0.8852, 40.42, 2.51, 2.32),
        (LINE_2, CYCLONES, 27.23, 0.8852, 22.04, 2.51, 2.32),
        (LINE_3, {}, 57.03, 0.9678, 38.48, 2.08, 1.82),
        (SUMP, {}, 5.95, 0.8651, 2.66, 2.45, 1.90),
    ],
)
def test_la_libertads_heads_head_ratios_and_powers(line, extra, head, ratio, power, velocity, limit):
    duty = published_line(*line, extra=extra)
    name = {LINE_1: "Line 1", LINE_2: "Line 2", LINE_3: "Line 3", SUMP: "The sump line"}[line]
    ours = [duty.pump_head_m, duty.head_ratio, duty.shaft_power_kw]
    reproduces(f"{name}: head, m; head ratio; power, kW", ours, [head, ratio, power], 5e-3)
    ours = [duty.sections[0].velocity_m_s, duty.sections[0].deposition_velocity_m_s]
    reproduces(f"{name}: velocity and deposition, m/s", ours, [velocity, limit], 5e-3)


@pytest.mark.parametrize(
    ("line", "extra", "head", "power"),
    [(LINE_1, {}, 43.33, 41.41), (LINE_2, CYCLONES, 27.28, 22.07), (LINE_3, {}, 58.22, 39.27)],
)
def test_la_libertad_with_thomass_viscosity(line, extra, head, power):
    duty = published_line(*line, extra=extra | {"fluid.viscosity": None})
    assert (duty.pump_head_m, duty.shaft_power_kw) == approx((head, power), rel=5e-3)


@pytest.fixture(scope="module")
def la_libertad():
    return pipeworth.run_project(
        pipeworth.load_project(pipeworth.example("la-libertad"), {"limits.deposition_margin": "0 %"})
    )


@pytest.mark.parametrize(("line", "velocity", "limit"), [(0, 2.08, 2.43), (1, 1.98, 2.46), (2, 1.81, 1.89)])
def test_the_three_pipes_that_la_libertad_bought_would_silt(la_libertad, line, velocity, limit):
    result = la_libertad.studies[line]
    (silting,) = [v for v in own(result).violations if (v.limit, v.duty) == ("deposition", "design")]
    assert (silting.from_m, silting.to_m) == (0, result.length_m)
    assert (silting.actual, silting.allowed) == approx((velocity, limit), abs=0.006)
    assert (
        "solids would deposit" in silting.message
        and f"m/s below the deposition velocity of {limit} m/s" in silting.message
    )

    factor, lowest = (1.03, 1.03, 0.81)[line], min(duty.flow_m3_h for duty in result.best.duties) / 3600
    assert result.best
    for bore in (section.bore_mm / 1000 for section in result.best.sections):
        assert lowest / (math.pi / 4 * bore**2) >= factor * math.sqrt(2 * G * bore * 1.7)


def test_la_libertads_other_lines_work_and_the_project_adds_up(la_libertad):
    assert [own(result).feasible for result in la_libertad.studies] == [False, False, False, True, True]
    assert own(la_libertad.studies[3]).capital == approx(33_218, rel=1e-3)
    assert own(la_libertad.studies[4]).capital == approx(7577 - 28, rel=1e-3)  # but for its bends
    assert la_libertad.alternatives[0].life_cycle_cost == approx(la_libertad.table()["life_cycle_cost"].sum())


def test_capital_per_annual_tonne_km_is_on_dry_tonnes():
    """One line 1 cost 78,680 USD, which is 0.192 on the 54.93 t/h that it really moves."""
    values = {"design.lines": 1, "pump.station_cost": "78680 USD", "materials.bought.pipes.0.price": "0 USD/m"}
    result = pipeworth.run(pipeworth.load(pipeworth.example("la-libertad").with_name("line-1.yaml"), values))
    reproduces(
        "Line 1's capital per yearly dry t·km, USD†", own(result).capital_per_annual_tonne_km, 0.192, within=5e-4
    )
    assert result.slurry.mass_balance[0].solids_t_year == approx(481_187, abs=1)
    assert result.slurry.mass_balance[0].flow_m3_h == approx(139, rel=0.01)
