"""The choice of pipe and protection together, against brute force, a finer grid and an independent simulation."""

import itertools
import math
import random
from dataclasses import replace

import numpy as np
import pytest
import small_study
from first_studies import first_study, prudent_result
from plain_transients import pressure_heads
from pytest import approx

import pipeworth
from hydraulics.pipe import Section, devices_of, merge_sections, with_protection
from hydraulics.transients.devices import Vessel
from hydraulics.transients.simulation import simulated
from optim.appraisal import appraise

ONLY_VESSELS = {"protection.offer": ["vessel"], "pump.inertia": "0 kg m2"}


def small_line(seed):
    """Three reaches and four pipes, with vessels that cost a good part of the line."""
    dice = random.Random(seed)
    length, lift, flow = dice.choice([900, 1800, 3600]), dice.uniform(30, 90), dice.uniform(25, 70)
    bore, speed = math.sqrt(flow / 1000 / dice.uniform(1.0, 1.6) / 0.785), dice.choice([350, 1100])
    pipes = [
        {
            "size": f"{size}",
            "designation": f"class {strength}",
            "bore": f"{bore * size:.3f} m",
            "rating": f"{(lift + 35) * strength:.0f} m",
            "price": f"{600 * bore * size * (0.75 + strength / 4):.0f} USD/m",
        }
        for size, strength in itertools.product((1, 1.25), (1, 1.7))
    ]
    return small_study.document(
        route={
            "profile": [[0, 0], [length / 2, lift * dice.uniform(0.1, 0.55)], [length, lift]],
            "outlet_pressure": "8 m",
        },
        duties=[{"flow": f"{flow:.0f} L/s"}],
        pump=small_study.BASE["pump"] | {"inertia": "0 kg m2"},
        materials={"own": {"roughness": "0.05 mm", "wave_speed": f"{speed} m/s", "pipes": pipes}},
        design={"step": f"{length / 3} m", "change_cost": "0 USD"},
        limits={"transient": True},
        protection={
            "offer": ["vessel"],
            "vessel": {"cost": f"{dice.choice([2000, 20_000])} USD", "price": f"{dice.choice([5, 40])}000 USD/m3"},
        },
    )


def by_brute_force(problem, most):
    """The least cost below `most`, over every choice of pipes and a grid of vessels."""
    reaches = list(itertools.pairwise(problem.nodes.tolist()))
    for pipes in itertools.product(problem.pipes, repeat=len(reaches)):
        design = merge_sections(tuple(Section(*ends, pipe) for ends, pipe in zip(reaches, pipes, strict=True)))
        if not (steady := appraise(problem.steady, design)).feasible or steady.costs.life_cycle >= most:
            continue
        if appraise(problem, design).feasible:
            most = steady.costs.life_cycle
        for k_in, gas in itertools.product((10, 100, 1000), np.geomspace(0.05, 10, 25)):
            vessel = Vessel(0.0, gas, gas, pipes[0].bore, 2, k_in)
            if steady.costs.life_cycle + problem.device_cost(vessel) < most:
                (found,) = appraise(problem, with_protection(design, [vessel])).evaluation.transients
                if {one.limit for one in found.violations()} <= {"protection"}:
                    price = problem.device_cost(replace(vessel, volume=found.most_volumes[0] / 0.9))
                    most = min(most, steady.costs.life_cycle + price)
    return most


@pytest.mark.parametrize("seed", range(8))
def test_the_choice_is_within_one_percent_of_brute_force_and_the_bound_is_below_it(seed):
    study = pipeworth.load(small_line(seed))
    result = pipeworth.run(study)
    least = by_brute_force(study.problem, 1.1 * result.best.life_cycle_cost)
    assert result.lower_bound <= least < 1.05 * result.best.life_cycle_cost < 1.05 * 1.01 * least
    assert result.gap == approx(1 - result.lower_bound / result.best.life_cycle_cost)


@pytest.mark.parametrize("count", [5, pytest.param(50, marks=pytest.mark.exhaustive)])
def test_first_studies_hold_on_a_grid_four_times_as_fine_within_a_gap_of_five_percent(count):
    kinds = set()
    for number in range(count):
        result = prudent_result(number)
        (solved,), design = result.source.studies, result.recommended_design
        finer = solved.study.with_values({"transient.refinement": 4}).problem
        checked = appraise(finer, solved.designs[design.rank - 1])
        assert (
            checked.feasible
            and len(checked.evaluation.transients[0].grid.inertance) == 4 * design.transient.events[0].reaches
        )
        assert result.gap <= 0.05 or result.best.life_cycle_cost < 1e6
        assert all(one.transient.holds for one in result.alternatives if one.feasible)
        kinds |= {device.kind for device in design.protection}
    assert kinds >= {"vessel", "relief_valve", "air_valve"}


@pytest.mark.parametrize(
    "number", [4, pytest.param(7, marks=pytest.mark.slow), pytest.param(12, marks=pytest.mark.slow)]
)
def test_an_independent_simulation_agrees_that_the_vessel_is_enough_and_is_needed(number):
    document = first_study(number) | {
        "site": {"altitude": "0 m"},
        "fluid": {"density": "1000 kg/m3", "viscosity": "1 cP"},
    }
    design = pipeworth.run(pipeworth.load(document, {"limits.transient": True} | ONLY_VESSELS), gap=0.01).best
    profile, (vessel,), (event,) = document["route"]["profile"], design.protection, design.transient.events
    section, highest, lowest, gas = pressure_heads(design, profile, profile[0][1], crossings=30)
    allowed = np.array([one.allowed_kpa for one in design.surge.sections])[section] / 9.80665
    assert (highest <= allowed + 0.5).all() and -5.4 < lowest.min() < -2.5
    assert gas == approx(event.max_gas_m3, rel=0.03) and gas < 0.9 * vessel.volume_m3
    assert pressure_heads(replace(design, protection=()), profile, profile[0][1], crossings=4)[2].min() < -10


def two_classes(**blocks):
    """A level line into 100 m of head, where a trip swings it by 58 m."""
    pipes = [
        {"size": "150", "designation": "light", "bore": "150 mm", "rating": "12 bar", "price": "60 USD/m"},
        {"size": "150", "designation": "heavy", "bore": "150 mm", "rating": "20 bar", "price": "70 USD/m"},
    ]
    own = {
        "route": {"profile": [[0, 0], [1000, 0]], "outlet_pressure": "100 m"},
        "materials": {"pe": {"roughness": "0.01 mm", "wave_speed": "500 m/s", "pipes": pipes}},
        "pump": small_study.BASE["pump"] | {"inertia": "0 kg m2"},
        "limits": {"transient": True},
    }
    return own | blocks


@pytest.mark.parametrize(("cost", "winner"), [(4000, ["vessel"]), (15_000, [])])
def test_a_thicker_wall_and_a_vessel_are_ranked_side_by_side(cost, winner):
    result = small_study.run(
        **two_classes(protection={"offer": ["vessel"], "vessel": {"cost": f"{cost} USD", "price": "0 USD/m3"}})
    )
    by_kinds = {
        tuple(device.kind for device in one.protection): one for one in result.alternatives[::-1] if one.feasible
    }
    assert [device.kind for device in result.best.protection] == winner
    assert by_kinds[()].capital - by_kinds["vessel",].capital == approx(10 * 1000 - cost)
    assert {section.designation for section in by_kinds[()].sections} == {"heavy"}
    assert "no surge protection" in by_kinds[()].families and "with air vessel" in by_kinds["vessel",].families


@pytest.mark.parametrize(("cost", "relieved"), [(500, True), (20_000, False)])
def test_a_relief_valve_answers_the_shut_off_head_if_it_costs_less_than_wall(cost, relieved):
    offer = {"offer": ["relief_valve"], "relief_valve": {"cost": f"{cost} USD", "price": "0 USD/mm"}}
    result = small_study.run(**two_classes(limits={"shut_off": True}, protection=offer))
    head, best = 100 + 1000 * small_study.gradient(), result.best
    assert result.status == "optimal" and bool(best.protection) == relieved
    assert best.sections[0].designation == ("light" if relieved else "heavy")
    assert best.sections[0].max_pressure_kpa == approx((1.1 if relieved else 1.25) * head * 9.80665)
    assert all(valve.full_lift_kpa == approx(1.1 * head * 9.80665) and valve.caps_shut_off for valve in best.protection)
    assert not small_study.best(**two_classes(limits={"shut_off": True})).protection


def test_a_cap_on_capital_leaves_room_for_the_protection():
    pipes = [{"size": f"{bore}", "bore": f"{bore} mm", "price": f"{bore / 10} USD/m"} for bore in (120, 180)]
    materials = {"pe": {"roughness": "0.01 mm", "wave_speed": "1000 m/s", "rating": "40 bar", "pipes": pipes}}
    blocks = two_classes(materials=materials, protection={"offer": ["vessel"]}, route={"profile": [[0, 0], [1000, 40]]})
    free = small_study.best(**blocks)
    cap = free.capital - 500
    held = small_study.best({"design.max_capital": f"{cap} USD"}, **blocks)
    assert held.protection and held.capital <= cap and held.life_cycle_cost > free.life_cycle_cost


def test_each_station_gets_its_own_protection_and_a_tank_keeps_the_crest_from_draining():
    route = {"profile": [[0, 0], [2000, 90], [4000, 180], [6000, 60]]}
    pump = small_study.BASE["pump"] | {
        "max_head": "120 m",
        "max_stations": 2,
        "sites": ["2000 m"],
        "inertia": "0 kg m2",
    }
    blocks = two_classes(route=route, pump=pump, break_tanks={"cost": "1 USD", "sites": ["4000 m"]})
    best = small_study.run({"protection.offer": ["vessel"]}, **blocks).best
    trip, closure = best.transient.events
    assert [(device.kind, device.at_m) for device in best.protection] == [("vessel", 0), ("vessel", 2000)]
    assert (trip.chainage_m[-1], closure.chainage_m[0], closure.closure_time_s) == (4000, 4000, 120)


def test_existing_pipe_under_the_basis_is_simulated_but_bars_nothing():
    old = {"from": "0 m", "to": "1000 m", "bore": "150 mm", "rating": "16 bar", "roughness": "0.05 mm"}
    result = small_study.run(basis="prudent", design={"existing": [old]}, pump={"inertia": "0 kg m2"})
    low = next(check for check in result.best.design_checks if check.name == "surge_low")
    assert low.status == "fail" and low.set == {"limits.transient": True} and not result.best.protection
    held = small_study.run(low.set, basis="prudent", design={"existing": [old]}, pump={"inertia": "0 kg m2"})
    assert held.best.protection and held.best.transient.holds


def test_no_design_is_ranked_as_feasible_unless_it_holds_where_only_a_relief_valve_saves_the_existing_pipe():
    old = {"from": "0 m", "to": "1500 m", "bore": "200 mm", "roughness": "0.5 mm", "rating": "10 bar"}
    document = {"route": {"profile": [[0, 100], [700, 120], [1500, 150], [2500, 160]]}, "duties": [{"flow": "900 gpm"}]}
    document |= {"pump": {}, "design": {"existing": [old]}, "materials": {"HDPE": {"sizes": ["355 mm", "400 mm"]}}}
    result = pipeworth.run(document | {"basis": "prudent", "limits": {"shut_off": True, "transient": True}})
    assert all(one.transient.holds for one in result.alternatives if one.feasible) and result.subject.sound
    assert len({family.name for family in result.families}) == len(result.families)
    assert any("If it failed to open" in warning for warning in result.warnings)


def test_slurry_is_offered_nothing_that_plugs_and_is_told_what_would_cure_it():
    line_1 = pipeworth.example("la-libertad").parent / "line-1.yaml"
    result = pipeworth.run(pipeworth.load(line_1, {"protection": None, "materials.PE100.sizes": ["160 mm"]}))
    words = " ".join(result.recommendation)
    assert result.status == "infeasible" and "No design was found that withstands" in words
    assert "sets limits.transient" in words and "protection.offer to [air_valve, one_way_tank, flywheel]" in words


def test_a_stored_design_keeps_its_protection():
    (solved,) = prudent_result(1).source.studies
    system, design = solved.study.system, solved.designs[0]
    again = system.appraise(system.store(design))
    assert devices_of(design) and again.design == design and again.feasible
    faster = solved.study.with_values({"scale.flow": 1.3}).system.appraise(system.store(design))
    assert any(found.violations() for found in simulated(faster.evaluation).transients)
