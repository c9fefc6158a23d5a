"""Seeded random lines: pumped and gravity, crests off the step grid, shut-in on and off, every rule."""

import math
import time

import pytest
from pytest import approx
from random_lines import (
    SI,
    US,
    as_study,
    brute_force,
    cuts_of,
    judge,
    random_line,
    with_chokes,
    with_slurry,
    with_zones,
)

import pipeworth
from optim.appraisal import appraise
from optim.effort import Effort
from optim.lines.solve import solve_by_search
from optim.milp.solve import solve_milp
from optim.search import cell_walk, guides, label_walk, leg_search
from optim.table_builder import build_table

EXACT = Effort(gap=0)
SEEDS = range(120)


def problem_of(line):
    return pipeworth.load(as_study(line)).problem


def optimum_of(line):
    return (brute_force(line) or [math.inf])[0]


def check_both_engines(line):
    problem, optimum = problem_of(line), optimum_of(line)
    for proof in solve_by_search(problem, EXACT), solve_milp(problem, EXACT):
        assert proof.cost == approx(optimum, rel=1e-7)
        assert proof.bound == approx(optimum, rel=1e-6)
    return optimum


def choice_of(line, alternative):
    """The pipe index in each reach, told by its bore."""
    bores = [round(pipe["bore"] * 1000, 6) for pipe in line["pipes"]]
    sections = alternative.sections
    return [bores.index(round(next(s for s in sections if s.to_m > cut + 1).bore_mm, 6)) for cut in cuts_of(line)[:-1]]


def test_the_seeds_cover_every_kind_of_line():
    lines = [line for line in map(random_line, SEEDS) if brute_force(line)]
    assert 50 < len(lines) < len(SEEDS) - 20
    assert len({(bool(line["pump"]), line["shut_in"]) for line in lines}) == 4
    for rule in ("min_length", "change_cost", "max_capital", "max_sizes", "max_pipes"):
        lifted = None if rule.startswith("max") else 0
        assert any(optimum_of(line | {rule: lifted}) < optimum_of(line) for line in lines if line[rule]), rule


@pytest.mark.parametrize("seed", SEEDS)
def test_search_milp_and_brute_force_agree(seed):
    check_both_engines(random_line(seed))


@pytest.mark.parametrize("seed", range(200, 260))
def test_every_ranked_design_is_what_it_is_called(seed):
    line = random_line(seed)
    result = pipeworth.run(as_study(line), gap=0)
    assert result.status == ("optimal" if brute_force(line) else "infeasible")
    for alternative in result.alternatives:
        verdict = judge(line, choice_of(line, alternative))
        assert alternative.feasible == (verdict is not None) == (not alternative.violations)
        if verdict:
            assert (alternative.life_cycle_cost, alternative.capital) == approx(verdict, rel=1e-9)
    for family in result.families:
        pipes = [p for p in line["pipes"] if p["material"] in family.materials and family.size in (None, p["size"])]
        cost = result.alternatives[family.rank - 1].life_cycle_cost if family.feasible else math.inf
        assert cost == approx(optimum_of(line | {"pipes": pipes}), rel=1e-7)
        assert family.feasible or family.reason


@pytest.mark.parametrize("seed", range(300, 380))
def test_the_bound_holds_when_the_search_is_starved(seed, monkeypatch):
    """Coarse cells, a narrow beam and a wide gap force every approximation that the bound must cover."""
    monkeypatch.setattr(leg_search, "_BEAMS", (0, 2, 4))
    monkeypatch.setattr(cell_walk, "_FEWEST_CELLS", 8)
    monkeypatch.setattr(cell_walk, "_MOST_CELLS", 16)
    monkeypatch.setattr(guides, "_KEPT_PER_NODE", 7)
    monkeypatch.setattr(label_walk, "_FEW", 0)
    line = random_line(seed, reaches=5, kinds=5)
    problem, optimum = problem_of(line), optimum_of(line)
    proof = solve_by_search(problem, Effort(gap=0.03))
    assert proof.bound <= optimum * (1 + 1e-9) and optimum <= proof.cost * (1 + 1e-9)
    assert not proof.best or appraise(problem, proof.best.design).feasible


@pytest.mark.parametrize("seed", range(400, 416))
def test_search_and_milp_agree_on_lines_too_long_for_brute_force(seed):
    problem = problem_of(random_line(seed, reaches=16, kinds=8))
    proven, searched = solve_milp(problem, EXACT), solve_by_search(problem, Effort(gap=1e-3))
    assert searched.bound <= proven.cost * (1 + 1e-7)
    assert proven.cost * (1 - 1e-7) <= searched.cost <= proven.cost / (1 - 1e-3)


@pytest.mark.parametrize("seed", range(500, 530))
def test_si_and_us_units_give_the_same_answer(seed):
    line = random_line(seed)
    si, us = (pipeworth.run(as_study(line, units), gap=0) for units in (SI, US))
    assert si.status == us.status
    assert si.alternatives[0].life_cycle_cost == approx(us.alternatives[0].life_cycle_cost, rel=1e-8)
    assert choice_of(line, si.alternatives[0]) == choice_of(line, us.alternatives[0])


def test_the_milp_keeps_its_deadline_and_returns_its_start():
    problem = pipeworth.load(pipeworth.example("las-bambas"), {"design.step": "1 m"}).problem.steady
    start = solve_by_search(problem, Effort(gap=0.5)).best
    proof = solve_milp(problem, Effort(gap=0, deadline=time.monotonic() + 0.5), start.design)
    assert proof.cost <= start.costs.life_cycle
    assert not proof.settled(EXACT)


@pytest.mark.parametrize("seed", range(600, 640))
def test_search_and_brute_force_agree_on_falling_lines_with_two_flows_and_no_shut_in(seed):
    line = random_line(seed, reaches=5, rules=False, kinds=4)
    flow, start = line["duties"][0][0], line["profile"][0][1]
    profile = [(x, start - 0.1 * x + (z - start) / 5) for x, z in line["profile"]]
    line |= {"pump": None, "shut_in": False, "duties": [(flow, 1000), (0.7 * flow, 0)], "profile": profile}
    line |= {"inlet_level": start + 8, "max_velocity": 9}
    proof = solve_by_search(problem_of(line), EXACT)
    assert (proof.cost, proof.bound) == approx((optimum_of(line),) * 2, rel=1e-7)


def test_labels_that_stand_for_cheaper_ones_take_the_difference_off_the_bound(monkeypatch):
    monkeypatch.setattr(label_walk, "_FEW", 0)
    missed = 0
    for line in (random_line(seed, reaches=5, rules=False) for seed in range(700, 740)):
        problem, optimum = problem_of(line), optimum_of(line)
        if optimum < math.inf:
            table = build_table(problem)
            walk = label_walk.LabelWalk(table, [], math.inf, allowance=optimum / 2, beam=10**6)
            missed += appraise(problem, walk.run(EXACT)).costs.life_cycle > optimum * (1 + 1e-7)
            assert walk.bound <= optimum * (1 + 1e-9)
    assert missed


def slurry_or_choked(seed):
    line = random_line(seed, reaches=4)
    line = with_slurry(line, seed) if seed % 3 else line
    return with_chokes(line, seed) if seed % 3 != 1 else line


SLURRY_SEEDS = range(900, 1050)


@pytest.mark.slow
def test_the_slurry_seeds_cover_silting_chokes_and_duties_that_differ():
    lines = [line for line in map(slurry_or_choked, SLURRY_SEEDS) if brute_force(line)]
    slurries = [line for line in lines if line["solids"]]
    assert len({(bool(line["pump"]), line["shut_in"]) for line in slurries}) == 4
    assert sum(len(set(line["solids"])) > 1 and bool(line["pump"]) for line in slurries) > 5
    assert sum(optimum_of(line | {"sites": []}) > optimum_of(line) for line in lines) > 10
    assert sum(bool(line["stations"]) for line in lines) > 5


@pytest.mark.parametrize("seed", SLURRY_SEEDS)
def test_search_milp_and_brute_force_agree_with_slurry_and_chokes(seed):
    line = slurry_or_choked(seed)
    optimum = check_both_engines(line)
    assert pipeworth.run(as_study(line, US), gap=0).lower_bound == (approx(optimum) if optimum < math.inf else None)


@pytest.mark.parametrize("seed", range(1100, 1150))
def test_search_milp_and_brute_force_agree_with_zones(seed):
    line = with_zones(random_line(seed), seed)
    optimum, result = check_both_engines(line), pipeworth.run(as_study(line), gap=0)
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    for one in result.alternatives:
        assert one.feasible == (judge(line, choice_of(line, one)) is not None)
        assert sum(section.cost for section in one.sections) == approx(one.costs.supply + one.costs.install)
