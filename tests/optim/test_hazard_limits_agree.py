"""The limits of a design basis on seeded random lines: the search, the MILP and brute force must agree."""

import math

import pytest
from pytest import approx
from random_lines import (
    as_study,
    brute_force,
    random_line,
    with_a_valley,
    with_chokes,
    with_hazards,
    with_slurry,
    with_stations,
    with_surge,
    with_zones,
)

import pipeworth
from optim.effort import Effort
from optim.lines.solve import solve_by_search
from optim.milp.solve import has_milp_form, solve_in_process
from optim.search import priced_search

EXACT = Effort(gap=0)
LIFTED = {
    "shut_off": None,
    "collapse": False,
    "min_rating": None,
    "max_diameter_ratio": None,
    "necks": True,
    "max_sections": None,
}
VARIANTS = (None, with_surge, with_slurry, with_chokes, with_zones, None)


def line_of(seed, stations=False, reaches=None):
    line = random_line(seed, reaches=reaches or 4 + (seed % 2 and not stations), rules=not reaches)
    line = with_a_valley(line, seed) if seed % 5 < 3 else line
    line = variant(line, seed) if (variant := VARIANTS[seed % len(VARIANTS)]) else line
    return with_hazards(with_stations(line, seed) if stations else line, seed)


def optimum_of(line):
    return (brute_force(line) or [math.inf])[0]


def check_both_engines(line):
    problem, optimum = pipeworth.load(as_study(line)).problem, optimum_of(line)
    proofs = [solve_by_search(problem, EXACT)]
    proofs += [solve_in_process(EXACT, problem, None)] if has_milp_form(problem) else []
    for proof in proofs:
        assert proof.cost == approx(optimum, rel=1e-7)
        assert proof.bound == approx(optimum, rel=1e-6)


@pytest.mark.parametrize("stations", [False, True])
@pytest.mark.parametrize("limit", LIFTED)
def test_each_limit_changes_the_optimum_of_some_seed(limit, stations):
    lines = (line for line in (line_of(seed, stations) for seed in range(120)) if line[limit] != LIFTED[limit])
    assert any(optimum_of(line | {limit: LIFTED[limit]}) < optimum_of(line) < math.inf for line in lines)


@pytest.mark.parametrize("seed", range(120))
def test_a_line_of_one_leg(seed):
    check_both_engines(line_of(seed))


@pytest.mark.parametrize("seed", range(120))
def test_a_line_with_stations(seed):
    check_both_engines(line_of(seed, stations=True))


@pytest.mark.parametrize("seed", range(200, 260))
def test_the_bound_holds_when_the_priced_search_is_starved(seed, monkeypatch):
    monkeypatch.setattr(priced_search, "_ROUNDS", 2)
    monkeypatch.setattr(priced_search, "_MOST_RANGES", 3)
    line = line_of(seed, stations=seed % 3 == 0)
    proof, optimum = solve_by_search(pipeworth.load(as_study(line)).problem, Effort(gap=0.03)), optimum_of(line)
    assert proof.bound <= optimum * (1 + 1e-9) and optimum <= proof.cost * (1 + 1e-9)
    assert proof.bound >= 0.97 * proof.cost * (1 - 1e-9)


@pytest.mark.parametrize("seed", range(300, 332))
def test_the_engines_agree_on_lines_too_long_for_brute_force(seed):
    line = line_of(seed, stations=seed % 4 == 0, reaches=16) | {"shut_in": True, "sites": [], "stations": []}
    problem = pipeworth.load(as_study(line | {"min_length": line["step"] * (seed % 3)})).problem
    searched = solve_by_search(problem, Effort(gap=1e-4))
    if has_milp_form(problem):
        solved = solve_in_process(Effort(gap=1e-4), problem, None)
        assert searched.cost == approx(solved.cost, rel=2e-4)
        assert searched.bound <= solved.cost * (1 + 1e-9) and solved.bound <= searched.cost * (1 + 1e-6)
    assert searched.settled(Effort(gap=1e-4))
