"""Ducts and compressed air, against brute force and the fluids library."""

import itertools
import math
import random

import pytest
from fluids import ATMOSPHERE_1976, Clamond, isentropic_work_compression
from pytest import approx
from scipy.optimize import fsolve
from small_tree import crusher

import pipeworth

DENSITY, VISCOSITY, BALANCE = 1.2, 1.8e-5, 0.08
BORES = [0.16, 0.18, 0.2, 0.225, 0.25, 0.28, 0.315, 0.355, 0.4]
ENDS = {"a": "j", "b": "j", "j": "k", "c": "k", "k": "fan"}


def system(seed):
    dice = random.Random(seed)
    flow = {hood: dice.uniform(0.4, 0.7) for hood in "abc"}
    flow |= {"j": flow["a"] + flow["b"], "k": sum(flow.values())}
    return flow, {link: dice.uniform(3, 25) for link in ENDS}


def ducts(seed, **more):
    flow, length = system(seed)
    nodes = [{"name": hood, "hood": {"flow": f"{flow[hood]} m3/s", "k": 0.5}} for hood in "abc"]
    links = [{"name": a, "from": a, "to": b, "length": f"{length[a]} m"} for a, b in ENDS.items()]
    pipes = [{"bore": f"{bore} m", "price": f"{400 * bore} USD/m"} for bore in BORES]
    return pipeworth.run(
        {
            "fluid": {"kind": "air", "density": f"{DENSITY} kg/m3", "viscosity": f"{VISCOSITY} Pa s"},
            "network": {"nodes": [*nodes, "j", "k", "fan"], "links": links},
            "duties": [{"hours_per_year": 2000}],
            "fan": {"efficiency": 0.6, "motor_efficiency": 1, "price": "700 USD/kW", "reserve": "200 Pa"},
            "collector": {"pressure_drop": "900 Pa"},
            "economics": {"life": "5 year", "discount_rate": "0 %", "energy_price": "0.1 USD/kWh"},
            "materials": {"duct": {"roughness": "0.1 mm", "pipes": pipes}},
            "limits": {"min_velocity": "14 m/s", "max_velocity": "26 m/s", "balance": BALANCE},
        }
        | more,
        gap=0,
    )


def loss(link, flow, bore, length):
    velocity = flow / (math.pi / 4 * bore**2)
    factor = Clamond(velocity * bore * DENSITY / VISCOSITY, 1e-4 / bore)
    return (factor * length / bore + 1.5 * (link in "abc")) * DENSITY * velocity**2 / 2


def every_design(seed):
    """Its gates and its cost."""
    flow, length = system(seed)
    fit = [[bore for bore in BORES if 14 <= flow[link] / (math.pi / 4 * bore**2) <= 26] for link in ENDS]
    for bores in itertools.product(*fit):
        lost = {link: loss(link, flow[link], bore, length[link]) for link, bore in zip(ENDS, bores, strict=True)}
        meeting = [(lost["a"], lost["b"]), (max(lost["a"], lost["b"]) + lost["j"], lost["c"])]
        kilowatts = flow["k"] * (max(meeting[1]) + lost["k"] + 900) / 0.6 / 1000
        pipes = sum(400 * bore * length[link] for link, bore in zip(ENDS, bores, strict=True))
        fan = 700 * (kilowatts + flow["k"] * 200 / 0.6 / 1000)
        yield sum(min(pair) < (1 - BALANCE) * max(pair) for pair in meeting), pipes + fan + kilowatts * 2000 * 0.1 * 5


@pytest.mark.parametrize("seed", range(10))
def test_ducts_have_the_fewest_gates_and_then_the_least_cost(seed):
    gates, cost = min(every_design(seed))
    result = ducts(seed)
    assert (result.status, len(result.best.gates), result.best.life_cycle_cost) == ("optimal", gates, approx(cost))
    free = ducts(seed, design={"balance": False})
    assert free.best.life_cycle_cost == approx(min(cost for _, cost in every_design(seed)))


def test_balance_costs_something_in_some_of_those():
    assert sum(min(every_design(seed))[1] > min(cost for _, cost in every_design(seed)) for seed in range(10)) >= 4


@pytest.mark.parametrize("seed", range(4))
def test_with_no_gates_the_branches_lose_alike(seed):
    (flow, length), result = system(seed), ducts(seed, design={"balance": False})
    bore = {section.link: section.bore_mm / 1000 for section in result.best.sections}

    def mismatch(draws):
        own = dict(zip("abcj", (*draws, draws[0] + draws[1]), strict=True))
        a, b, c, j = (loss(link, own[link], bore[link], length[link]) for link in own)
        return a - b, a + j - c, sum(draws) - flow["k"]

    real = fsolve(mismatch, [flow[hood] for hood in "abc"])
    assert [hood.ungated_flow_m3_h / 3600 for hood in result.dust.hoods] == approx(real, rel=1e-6)


def test_air_is_as_thin_as_the_site_and_a_standard_flow_is_enlarged_for_it():
    values = {"fluid.density": None, "network.nodes.0.hood": {"standard_flow": "0.66 m3/s"}}
    dust = crusher("ducts", values).dust
    assert dust.air_pressure_kpa * 1000 == approx(ATMOSPHERE_1976(2770).P, rel=1e-3)
    assert dust.air_density_kg_m3 == approx(0.844, abs=1e-3)
    assert dust.hoods[0].flow_m3_h / 3600 == approx(0.66 * 1.204 / 0.844, rel=2e-3)


def test_plate_is_priced_by_its_weight_and_the_supports_carry_the_dust():
    result = crusher("ducts")
    for section, duct in zip(result.best.sections, result.dust.ducts, strict=True):
        bore, wall = section.bore_mm / 1000, 0.003 if section.bore_mm <= 450 else 0.005
        mass = math.pi * (bore + wall) * wall * 7850
        assert section.cost == approx(mass * section.length_m * (1.3 + 4))
        assert duct.load_n_m == approx(9.80665 * (mass + 0.5 * 1500 * math.pi / 4 * bore**2))
    stokes = 9.80665 * 35e-6**2 * 2700 / (18 * 1.849e-5)
    assert 0.95 * stokes < result.dust.settling_velocity_m_s < stokes


def main(energy_price, **more):
    pipes = [{"bore": f"{bore} mm", "price": f"{bore / 2} USD/m", "rating": "16 bar"} for bore in (40, 50, 65, 80, 100)]
    return pipeworth.run(
        {
            "fluid": {"kind": "air", "temperature": "20 degC"},
            "site": {"altitude": "0 m"},
            "network": {
                "nodes": ["room", {"name": "shop", "demand": "150 L/s"}],
                "links": [{"from": "room", "to": "shop", "length": "400 m"}],
            },
            "duties": [{"hours_per_year": 4000}],
            "compressor": {"efficiency": 0.75, "motor_efficiency": 1, "price": "0 USD/kW"},
            "economics": {"life": "10 year", "discount_rate": "0 %", "energy_price": f"{energy_price} USD/kWh"},
            "materials": {"steel": {"pipes": pipes}},
            "limits": {"min_pressure": "6 bar", "max_velocity": "30 m/s"},
        }
        | more,
        gap=0,
    )


@pytest.mark.parametrize("price", [0.02, 0.05, 0.5])
def test_an_air_main_is_as_wide_as_the_compressors_energy_pays_for(price):
    """Ours follows the tangent to the work, which is 0.3 % too high at the largest drop here, of 0.9 bar."""

    def cost(bore):
        drop = 1e5 * 450 * 150**1.85 * 400 / (bore**5 * 7.01325)
        work = isentropic_work_compression(T1=293.15, k=1.4, P1=101_325, P2=701_325 + drop, eta=0.75)
        return 200 * bore + work * 0.15e5 / (8.314462 * 293.15) / 1000 * 40_000 * price

    best, bore = main(price).best, min((40, 50, 65, 80, 100), key=cost)
    assert (best.sections[0].bore_mm, best.life_cycle_cost) == (bore, approx(cost(bore), rel=3e-3))


def test_a_main_with_a_supply_and_no_compressor_is_the_narrowest_that_keeps_its_pressure():
    nodes = [{"name": "room", "pressure": "6.3 bar"}, {"name": "shop", "demand": "150 L/s"}]
    network = {"nodes": nodes, "links": [{"from": "room", "to": "shop", "length": "400 m"}]}
    drops = {bore: 450 * 150**1.85 * 400 / (bore**5 * 7.01325) for bore in (50, 65)}
    assert drops[65] < 0.3 < drops[50]
    assert main(0.1, network=network, compressor=None).best.sections[0].bore_mm == 65


def test_one_duct_may_be_given_as_a_route():
    study = {
        "fluid": {"kind": "air", "density": f"{DENSITY} kg/m3", "viscosity": f"{VISCOSITY} Pa s"},
        "route": {"profile": [[0, 0], [80, 30]]},
        "duties": [{"flow": "1 m3/s", "hours_per_year": 1000}],
        "pump": {"efficiency": 0.5},
        "materials": {"duct": {"roughness": "0.1 mm", "pipes": [{"bore": "250 mm", "price": "50 USD/m"}]}},
    }
    duty = pipeworth.run(study).best.duties[0]
    assert duty.shaft_power_kw == approx(loss("k", 1, 0.25, 80) / 0.5 / 1000, rel=1e-4)


def test_a_machine_is_bought_for_its_highest_pressure():
    fan, compressor = crusher("ducts"), crusher("air")
    pascals = 1000 * fan.best.duties[0].pump_pressure_kpa + 25.4 * 9.80665
    kilopascals = compressor.best.duties[0].pump_pressure_kpa + 172.4
    for result, words in (fan, f"{pascals:,.0f} Pa"), (compressor, f"{kilopascals:,.0f} kPa"):
        line = next(line for line in result.budget.lines if line.code.startswith(("FAN", "COMPRESSOR")))
        assert words in line.description and f"specify it for {words}" in result.recommendation[0]


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("air", {"dryer": {"factors": [0.8]}}, "smaller than the flow"),
        ("air", {"materials.steel.roughness": "2 mm"}, "empirical formula does not use"),
        ("ducts", {"duties.0.factor": 0.98}, "every hood to 98"),
        ("water", {"network.nodes.0.head": "-150 m"}, "head is an elevation"),
    ],
)
def test_a_key_that_may_not_do_what_was_meant_is_warned_of(name, values, words):
    assert words in " ".join(crusher(name, values).warnings)
