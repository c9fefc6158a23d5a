"""Las Bambas data: A. Farfan, Universidad Nacional Mayor de San Marcos, 2022."""

import pytest
from published import reproduces
from pytest import approx

import pipeworth

# The published inputs: the example with its source's water, and without the basis and the margins that it adds.
PUBLISHED = {
    "basis": "none",
    "fluid.density": "999.2 kg/m3",
    "fluid.viscosity": "1.14 cP",
    "limits": {"min_pressure": "0 kPa"},
    "design.change_cost": "0 USD",
}
WITH_MARGINS = {
    "basis": "none",
    "limits.rating_margin": "10 %",
    "limits.min_remaining_wall": "1 mm",
    "limits.surge": True,
}
PIPE_COSTS = {
    **{"S1": 295_228, "S2": 338_355, "S3": 434_560, "S4": 569_149},
    **{"H1": 230_474, "H2": 237_015, "H3": 275_928, "H4": 321_687},
    **{"P1": 215_073, "P2": 225_530, "P3": 247_055, "P4": 317_154},
}


def given(values):
    result = pipeworth.run(pipeworth.load(pipeworth.example("las-bambas"), values))
    return {one.name: one for one in result.alternatives if one.origin == "given"}


@pytest.fixture(scope="module")
def published():
    return given(PUBLISHED)


def test_the_twelve_alternatives_cost_what_the_published_prices_give(published):
    for family in "SHP":
        names = [name for name in PIPE_COSTS if name[0] == family]
        ours = [published[name].costs.supply + published[name].costs.install for name in names]
        reproduces(f"Laid pipe of {family}1 to {family}4, USD†", ours, [PIPE_COSTS[name] for name in names], 1e-3)


@pytest.mark.parametrize("values", [PUBLISHED, WITH_MARGINS], ids=["published inputs", "with margins"])
def test_s2_h2_and_p2_win_their_families_and_p2_wins_overall(values):
    designs = given(values)
    by_cost = sorted(designs, key=lambda name: designs[name].life_cycle_cost)
    winners = [next(name for name in by_cost if name[0] == family) for family in "SHP"]
    assert (winners, by_cost[0]) == (["S2", "H2", "P2"], "P2")
    assert all(designs[name].feasible for name in winners)


def test_friction_matches_aft_fathom_on_the_las_bambas_main():
    aged = {"materials.steel.roughness_aged": "1.96 mm", "materials.PEX.roughness_aged": "1.0 mm"}
    sections = given(PUBLISHED | aged)["P2"].duties[1].sections
    reproduces("AFT Fathom's losses in P2, m", [s.friction_m for s in sections], [20.79, 8.864, 55.63], 2e-3)
    reproduces("Its velocities, m/s", [s.velocity_m_s for s in sections], [1.715, 1.661, 1.457], 2e-3)
    reproduces("Its friction factors", [s.friction_factor for s in sections], [0.04874, 0.04846, 0.03749], 2e-3)


def test_p2_needs_class_300_flanges_to_about_820_m():
    aged = {"materials.steel.roughness_aged": "1.96 mm", "materials.PEX.roughness_aged": "1.0 mm"}
    runs = given(PUBLISHED | aged)["P2"].flanges
    assert [run.flange_class for run in runs] == [300, 150]
    reproduces("End of the class 300 flanges, m", runs[0].to_m, 820, 0.15)  # from four points of the survey


def test_las_bambas_costs_match_the_independent_calculation(shared):
    result = pipeworth.run(shared / "cases/las-bambas.yaml", gap=1e-4)
    costs = {name: one.life_cycle_cost for one in result.alternatives for name in one.families or [one.name]}
    expected = {
        "all materials": 431_850,
        "pex only": 450_917,
        "steel and hdpe": 465_199,
        "Published choice": 490_977,
        "steel only": 619_411,
    }
    assert {name: costs[name] for name in expected} == approx(expected, rel=2e-4)
    assert (result.status, result.lower_bound) == ("optimal", approx(431_850, rel=1.1e-4))
    sections = [(s.to_m, s.material, s.size) for s in result.best.sections]
    assert sections == [(60, "hdpe", "4 in"), (370, "pex", "160 mm"), (1874, "hdpe", "6 in")]


def test_whites_cheapest_pump_and_pipe():
    """F. White, Fluid Mechanics, 5th edition, problem 6.71: the exact minimum is 0.547 ft and 59,819 USD."""
    bores = [thousandths / 1000 for thousandths in range(520, 581)]
    pipes = [
        {"size": f"{bore} ft", "bore": f"{bore} ft", "price": f"{7000 * 12 * bore / 2000} USD/ft"} for bore in bores
    ]
    study = {
        "fluid": {"kind": "liquid", "density": "1.94 slug/ft3", "viscosity": "2.09e-5 slug/(ft s)"},
        "route": {"profile": [[0, 0], ["2000 ft", "120 ft"]]},
        "duties": [{"flow": "3 ft3/s", "hours_per_year": 0}],
        "pump": {"efficiency": "100 %", "price": "125 USD/hp"},
        "materials": {"iron": {"roughness": "0.00085 ft", "pipes": pipes}},
        "design": {"step": "2000 ft"},
    }
    design = pipeworth.run(study, gap=0).best
    reproduces("White's cheapest bore, ft†", design.sections[0].bore_mm / 304.8, 0.547, within=0.0011)
    reproduces("Its cost, USD†", design.life_cycle_cost, 59_819, 2e-4)
    assert design.cost_per_m3 is None
