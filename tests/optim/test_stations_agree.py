"""Seeded random lines with boosters, break-pressure tanks and the surge limit, against brute force and HiGHS."""

import math
from functools import cache

import numpy as np
import pytest
from pytest import approx
from random_lines import (
    US,
    as_study,
    brute_force,
    cuts_of,
    judge,
    random_line,
    with_chokes,
    with_slurry,
    with_stations,
    with_surge,
    with_zones,
)

import pipeworth
from optim.effort import Effort
from optim.lines.solve import solve_by_search
from optim.milp.solve import has_milp_form, solve_milp
from optim.search import station_siting
from optim.search.leg_bounds import LegBounds
from optim.search.leg_search import search_leg
from optim.table_builder import whole_route_table

EXACT = Effort(gap=0)
SEEDS = range(2000, 2120)


def problem_of(line):
    return pipeworth.load(as_study(line)).problem


def optimum_of(line):
    return (brute_force(line) or [math.inf])[0]


def varied(seed, **size):
    line = random_line(seed, **size)
    for step, changed in (5, with_slurry), (7, with_chokes), (11, with_zones), (3, with_surge):
        line = changed(line, seed) if seed % step == 0 else line
    return with_stations(line, seed)


@cache
def small(seed):
    line = varied(seed, reaches=4, kinds=3)
    return line, optimum_of(line)


@pytest.mark.slow
def test_the_seeds_need_boosters_and_tanks():
    lines = [(line, optimum) for line, optimum in map(small, SEEDS) if optimum < math.inf]
    assert len({(bool(line["pump"]), line["shut_in"]) for line, _ in lines}) == 4
    assert sum(optimum_of(line | {"boosters": []}) > optimum for line, optimum in lines) > 8
    assert sum(optimum_of(line | {"tanks": []}) > optimum for line, optimum in lines) > 8


@pytest.mark.parametrize("seed", SEEDS)
def test_search_milp_and_brute_force_agree_with_stations(seed):
    line, optimum = small(seed)
    problem = problem_of(line)
    for proof in [
        solve_by_search(problem, EXACT),
        *([solve_milp(problem, EXACT)] if has_milp_form(problem) else []),
    ]:
        assert proof.cost == approx(optimum, rel=1e-7)
        assert proof.bound == approx(optimum, rel=1e-6)


@pytest.mark.parametrize("seed", range(2200, 2280))
def test_search_milp_and_brute_force_agree_with_the_surge_limit(seed):
    line = random_line(seed)
    line = with_surge(with_slurry(line, seed) if seed % 4 == 0 else line, seed)
    problem, optimum = problem_of(line), optimum_of(line)
    for proof in solve_by_search(problem, EXACT), solve_milp(problem, EXACT):
        assert (proof.cost, proof.bound) == approx((optimum, optimum), rel=1e-6)


def test_the_surge_seeds_are_made_dearer_by_the_limit_and_cheaper_by_a_slow_closure():
    lines = [with_surge(random_line(seed), seed) for seed in range(2201, 2280, 2)]
    assert sum(optimum_of(line | {"surge": None}) < optimum_of(line) < math.inf for line in lines) > 4
    assert sum(optimum_of(line) < optimum_of(line | {"surge": 0}) for line in lines) > 3


@pytest.mark.parametrize("seed", SEEDS[:50])
def test_every_ranked_design_with_stations_is_what_it_is_called(seed):
    line, optimum = small(seed)
    result = pipeworth.run(as_study(line, US), gap=0)
    assert result.lower_bound == (approx(optimum) if optimum < math.inf else None)
    bores = [round(pipe["bore"] * 1000, 4) for pipe in line["pipes"]]
    for one in result.alternatives:
        layout = {round(station.at_m): "boosters" for station in one.stations[1:]}
        layout |= {round(tank.at_m): "tanks" for tank in one.break_tanks}
        cuts = sorted({*cuts_of(line), *layout})[:-1]
        choice = [bores.index(round(next(s for s in one.sections if s.to_m > at + 1).bore_mm, 4)) for at in cuts]
        verdict = judge(line, choice, [round(choke.at_m) for choke in one.chokes if choke.is_station], layout)
        if one.feasible:
            assert (one.life_cycle_cost, one.capital) == approx(verdict, rel=1e-8)
        else:
            assert verdict is None or "max_stations" in [violation.limit for violation in one.violations]
    assert all(family.feasible or family.reason for family in result.families)


@pytest.mark.parametrize("seed", range(2300, 2340))
def test_no_walk_from_a_group_of_sites_overstates_any_leg(seed):
    line = varied(seed, reaches=12, kinds=6) | {"max_sizes": None, "max_pipes": None}
    line |= {"tanks": cuts_of(line)[1:-1], "stations": [], "boosters": []}
    problem, rng = problem_of(line), np.random.default_rng(seed)
    table = whole_route_table(problem, 1)
    if table is None:
        assert solve_by_search(problem, EXACT).infeasible
        return
    walks, nodes = LegBounds(problem.line, table), table.nodes
    for kind in ["tank", "booster"][: 1 + bool(line["pump"])]:
        starts = rng.integers(1, 6) + np.arange(rng.integers(1, 4))
        ends, seeds = np.arange(starts[0] + 1, len(nodes)), rng.uniform(0, 2e4, len(starts))
        levels = problem.line.station_level(nodes[starts], kind)
        walked = walks.walked(starts, levels, seeds, ends, kind == "booster", rng.choice([10, 0.01]), EXACT)
        fixed = table.life_cycle.station * (kind == "booster")
        for end, bound in zip(ends, walked, strict=True):
            legs = [
                (problem.leg(nodes[at], nodes[end], kind), s) for at, s in zip(starts, seeds, strict=True) if at < end
            ]
            assert bound + fixed <= min(seed + search_leg(leg, Effort(1e-5)).cost for leg, seed in legs) + 1e-6


@pytest.mark.parametrize("seed", range(2400, 2412))
def test_search_and_milp_agree_with_a_site_at_every_step(seed, monkeypatch):
    monkeypatch.setattr(station_siting, "_GROUPS", 2)
    line = with_stations(random_line(seed, reaches=9, kinds=4), seed)
    line |= {"tanks": cuts_of(line)[1:-1], "boosters": cuts_of(line)[1:-1] * bool(line["pump"])}
    problem = problem_of(line)
    proven, searched = solve_milp(problem, EXACT), solve_by_search(problem, Effort(gap=1e-3))
    assert searched.bound <= proven.cost * (1 + 1e-7)
    assert proven.cost * (1 - 1e-7) <= searched.cost <= proven.cost / (1 - 1e-3)


def climbing(seed):
    """A pumped line up a hill, on which cheap boosters save on walls and dear energy calls for wide pipe."""
    line = random_line(seed, reaches=4, kinds=3, rules=False)
    sites, length = cuts_of(line)[1:-1], line["profile"][-1][0]
    pump = {"efficiency": 0.7, "motor": 0.93, "per_kw": 300, "fixed": 3200}
    profile = [(x, 200 + 260 * x / length + (x > 0) * (z - 200) / 8) for x, z in line["profile"]]
    duties = [(flow, 3000 if not index else hours) for index, (flow, hours) in enumerate(line["duties"])]
    changes = {"pump": pump, "profile": profile, "inlet_level": 200, "duties": duties, "max_velocity": 9}
    return line | changes | {"boosters": sites, "max_stations": 2, "max_head": 190}


@pytest.mark.slow
def test_the_limit_on_stations_is_kept_where_more_would_be_cheaper():
    binding = 0
    for line in map(climbing, range(2500, 2520)):
        optimum = optimum_of(line)
        for proof in solve_by_search(problem_of(line), EXACT), solve_milp(problem_of(line), EXACT):
            assert (proof.cost, proof.bound) == approx((optimum, optimum), rel=1e-6)
        binding += optimum_of(line | {"max_stations": 4}) < optimum
    assert binding > 5


@pytest.mark.slow
def test_a_cap_on_capital_with_stations_gives_a_true_bound_and_is_closed_by_the_milp():
    binding = 0
    for line in map(climbing, range(2500, 2520)):
        if best := brute_force(line):
            line = line | {"max_capital": 0.995 * best[1]}
            capped, searched = optimum_of(line), solve_by_search(problem_of(line), EXACT)
            assert searched.bound <= capped * (1 + 1e-9) and capped <= searched.cost * (1 + 1e-9)
            assert bool(searched.best) == (capped < math.inf)
            assert solve_milp(problem_of(line), EXACT).cost == approx(capped, rel=1e-7)
            binding += capped < math.inf
    assert binding > 2
