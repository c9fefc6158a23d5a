"""A bound that is overstated by 2 % fails the tests. For a user it is discarded, and the gap that is left is true."""

import math
from dataclasses import replace

import pytest
from pytest import approx
from random_lines import as_study, brute_force, random_line, with_stations
from random_trees import cheapest, random_tree, study_of
from small_study import document

import pipeworth
from optim import highs
from optim.effort import Effort
from optim.lines import families
from optim.lines.solve import solve_by_search
from optim.networks import search as tree_search
from optim.proof import STRICT_VARIABLE, BoundError, Proof
from optim.search import station_siting
from optim.search.cost_to_go import CostToGo
from optim.search.priced_search import PricedSearch

OVERSTATED = 1.02
PRICES = {"cheap": "20 USD/m", "dear": "90 USD/m"}
NOTICE = "so it was discarded"


def overstate_the_line_engine(patch, factor=OVERSTATED):
    true = CostToGo.whole_line.fget
    patch.setattr(CostToGo, "whole_line", property(lambda self: factor * true(self)))


def overstate_the_priced_search(patch, factor):
    true = PricedSearch._bound

    def overstated(search, bracket, *others):
        true(search, bracket, *others)
        bracket.bound *= factor

    patch.setattr(PricedSearch, "_bound", overstated)


def overstate_the_station_engine(patch):
    true = station_siting.shortest_path
    patch.setattr(station_siting, "shortest_path", lambda *a: (p := true(*a))._replace(bound=OVERSTATED * p.bound))


def overstate_the_tree_engine(patch):
    true = tree_search._Search.inward
    patch.setattr(tree_search._Search, "inward", lambda *a: (OVERSTATED * (found := true(*a))[0], found[1]))


def overstate_highs(patch):
    true = highs.run_highs
    patch.setattr(highs, "run_highs", lambda *a, **k: replace(found := true(*a, **k), bound=OVERSTATED * found.bound))


def line_case(seed):
    line = random_line(seed, rules=False)
    return as_study(line), (brute_force(line) or [math.inf])[0]


def station_case(seed):
    line = with_stations(random_line(seed, reaches=4, rules=False, kinds=3), seed)
    return as_study(line), (brute_force(line) or [math.inf])[0]


def tree_case(seed):
    return study_of(random_tree(seed)), cheapest(random_tree(seed))


ENGINES = {
    "line": (overstate_the_line_engine, line_case),
    "stations": (overstate_the_station_engine, station_case),
    "tree": (overstate_the_tree_engine, tree_case),
}


@pytest.mark.parametrize("engine", ENGINES)
def test_an_overstated_bound_never_passes_for_a_proof(engine, monkeypatch):
    """Some studies are settled before the faulty bound is used. Any other must raise, whatever the method."""
    overstate, case = ENGINES[engine]
    overstate(monkeypatch)
    caught = 0
    for study, optimum in (pair for pair in map(case, range(30)) if pair[1] < math.inf):
        try:
            result = pipeworth.run(study, gap=0, method="search")
        except BoundError:
            caught += 1
        else:
            assert result.lower_bound <= optimum * (1 + 1e-6)
    assert caught >= 5


@pytest.mark.parametrize("method", ["auto", pytest.param("search", marks=pytest.mark.exhaustive)])
@pytest.mark.parametrize("engine", ENGINES)
def test_a_user_is_told_and_gets_only_a_gap_that_is_proven(engine, method, monkeypatch):
    overstate, case = ENGINES[engine]
    overstate(monkeypatch)
    monkeypatch.delenv(STRICT_VARIABLE)
    told = 0
    for study, optimum in (pair for pair in map(case, range(16)) if pair[1] < math.inf):
        result = pipeworth.run(study, method=method)
        told += any(NOTICE in warning for warning in result.warnings)
        assert 0 < result.lower_bound <= optimum * (1 + 1e-6)
        assert result.gap == approx(1 - result.lower_bound / result.best.life_cycle_cost, abs=1e-9)
        assert result.status == "feasible" or result.best.life_cycle_cost == approx(optimum, rel=1e-3)
        assert result.status == "optimal" or method == "search"  # HiGHS proves these small studies in its place
    assert told >= 3


@pytest.mark.parametrize(
    ("basis", "overstate"), [("none", overstate_the_line_engine), ("prudent", overstate_the_priced_search)]
)
def test_las_bambas_with_its_bound_doubled_is_not_called_optimal(monkeypatch, basis, overstate):
    study = pipeworth.load(pipeworth.example("las-bambas"), {"basis": basis})
    optimum = pipeworth.run(study).best.life_cycle_cost
    overstate(monkeypatch, 2.0)
    with pytest.raises(BoundError):
        pipeworth.run(study)
    monkeypatch.delenv(STRICT_VARIABLE)
    result = pipeworth.run(study, method="search")
    assert result.status == "feasible" and any(NOTICE in warning for warning in result.warnings)
    assert all((family.lower_bound or 0) <= optimum for family in result.families)


@pytest.mark.parametrize("case", [line_case, tree_case])
def test_an_overstated_bound_from_highs_is_caught_too(case, monkeypatch):
    study, optimum = next(pair for pair in map(case, range(30)) if pair[1] < math.inf)
    overstate_highs(monkeypatch)
    with pytest.raises(BoundError):
        pipeworth.run(study, method="milp", time_limit=None)
    monkeypatch.delenv(STRICT_VARIABLE)
    result = pipeworth.run(study, method="milp", time_limit=None)
    assert any(NOTICE in warning for warning in result.warnings) and result.lower_bound <= optimum * (1 + 1e-6)


def test_a_sweep_says_that_a_bound_was_discarded(monkeypatch):
    overstate_the_line_engine(monkeypatch, 2.0)
    monkeypatch.delenv(STRICT_VARIABLE)
    swept = pipeworth.sweep(pipeworth.example("starter"), {"economics.energy_price": [0.1, 0.2]}, method="search")
    assert any(NOTICE in warning and "trial" in warning for warning in swept.warnings)


@pytest.mark.parametrize(("end", "on_the_step"), [("500 m", True), ("510 m", False)])
def test_a_given_design_refutes_a_bound_only_if_the_engines_could_choose_it(end, on_the_step, monkeypatch):
    """The engines are made to miss the cheaper pipe. A change of pipe off the step is outside what the bound covers."""
    pipes = [{"size": size, "bore": "150 mm", "rating": "40 bar", "price": price} for size, price in PRICES.items()]
    sections = [{"to": end, "material": "m", "size": "cheap"}, {"material": "m", "size": "dear"}]
    study = document(
        materials={"m": {"roughness": "0.01 mm", "pipes": pipes}},
        design={"step": "100 m", "change_cost": "0 USD"},
        alternatives=[{"name": "own", "sections": sections}],
    )
    true = families.solve_by_search
    monkeypatch.setattr(families, "solve_by_search", lambda problem, *a: true(problem.offering(problem.pipes[-1:]), *a))
    monkeypatch.setattr(families, "families_of", lambda pipes, true=families.families_of: [next(true(pipes))])
    monkeypatch.delenv(STRICT_VARIABLE)
    result = pipeworth.run(study, method="search")
    assert result.best.name == "own"
    assert any(NOTICE in warning for warning in result.warnings) == on_the_step


def test_rounding_is_no_defect_and_a_false_claim_of_infeasibility_is():
    problem = pipeworth.load(document()).problem
    best = solve_by_search(problem, Effort()).best
    assert Proof(best).improved(bound=best.costs.life_cycle * (1 + 1e-9)).bound == best.costs.life_cycle
    with pytest.raises(BoundError):
        Proof(None, math.inf).improved(best)


def test_a_bound_on_a_table_that_was_restricted_to_find_a_design_raises_no_false_alarm():
    """In this tree a second duty overloads the search's designs, and one found under a cap on head exceeds the cap."""
    study, optimum = tree_case(2024)
    assert pipeworth.run(study, gap=0).best.life_cycle_cost == approx(optimum)
