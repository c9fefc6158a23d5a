"""Both engines against brute force, on small random trees."""

import math
import random
import sys

import numpy as np
import pytest
from pytest import approx
from random_trees import cheapest, random_tree, study_of
from scipy.optimize import linprog

import pipeworth
from optim.effort import Effort
from optim.networks import search
from optim.networks.problem import TreeProof
from optim.networks.solve import solve_tree
from optim.networks.table import tree_table


@pytest.mark.parametrize("seed", range(90))
def test_each_engine_finds_the_cheapest_of_every_design(seed):
    tree = random_tree(seed)
    problem, least = pipeworth.load(study_of(tree)).problem, cheapest(tree)
    for method in "auto", "milp":
        solved = solve_tree(problem, Effort(0.0, method=method))
        assert solved.cost == approx(least, rel=1e-7) and solved.bound == approx(least, rel=1e-6), method
    searched = solve_tree(problem, Effort(0.0, method="search"))
    assert searched.bound <= least * (1 + 1e-7) and least <= searched.cost * (1 + 1e-7)


def test_the_random_trees_are_of_every_kind():
    trees = [random_tree(seed) for seed in range(90)]
    works = [tree for tree in trees if cheapest(tree) < math.inf]
    assert 35 <= len(works) <= 80
    for key in "pumped", "old", "group", "surge", "max_sizes", "max_head", "max_gradient":
        assert sum(bool(tree[key]) for tree in works) >= 3, key


@pytest.mark.parametrize("seed", range(30))
def test_a_whole_run_agrees_and_splitting_never_costs_more(seed):
    least = cheapest(random_tree(seed))
    whole, split = (pipeworth.run(study_of(random_tree(seed, split))) for split in (False, True))
    assert whole.status == ("optimal" if least < math.inf else "infeasible")
    assert whole.best.life_cycle_cost == approx(least, rel=1e-3) if whole.best else whole.alternatives[0].violations
    assert split.status in ("optimal", "infeasible") and (not whole.best or split.best.life_cycle_cost <= least * 1.001)


def large(count, span, seed=1, **more):
    """Each node hangs from one of the `span` before it."""
    dice, nodes, links, height = random.Random(seed), [{"name": "0", "head": "100 m"}], [], [90.0]
    for node in range(1, count):
        parent, length = dice.randrange(max(node - span, 0), node), dice.uniform(100, 900)
        height.append(height[parent] - length * dice.uniform(-0.001, 0.007))
        nodes.append(
            {"name": f"{node}", "elevation": f"{height[-1]} m", "demand": f"{dice.uniform(20, 200) / count} L/s"}
        )
        links.append({"from": f"{parent}", "to": f"{node}", "length": f"{length} m"})
    pipes = [
        {"bore": f"{bore} mm", "price": f"{bore**1.6 / 60} USD/m"} for bore in (40, 63, 90, 125, 180, 250, 355, 500)
    ]
    network = {"nodes": nodes, "links": links, "headloss": "hazen-williams"}
    return {"network": network, "materials": {"pipe": {"hazen_williams": 140, "pipes": pipes}}} | more


@pytest.mark.parametrize("pump", [None, {"price": "900 USD/kW"}])
@pytest.mark.parametrize("span", [3, 60])
def test_thinning_keeps_the_bound_and_later_rounds_close_it(monkeypatch, span, pump):
    problem = pipeworth.load(large(60, span, pump=pump)).problem
    least, table = solve_tree(problem, Effort(1e-6, method="milp")), tree_table(problem)
    monkeypatch.setattr(search, "_FIRST_STEPS", 0)
    monkeypatch.setattr(search, "_FEWEST", 6)
    closed, allowed = search.search_tree(table, table.cases[0], search.Multipliers(), Effort(1e-5), TreeProof())
    assert closed.bound <= least.cost * (1 + 1e-9) and closed.cost == approx(least.cost, rel=1e-5)
    assert closed.settled(Effort(1e-5)) and allowed.sum() < np.isfinite(table.cost).sum()
    coarse, _ = search.search_tree(table, table.cases[0], search.Multipliers(), Effort(0.5), TreeProof())
    assert coarse.bound < least.cost * 0.999


def test_split_links_match_a_linear_programme_written_by_hand():
    study = large(40, 8, design={"split_pipes": True}, limits={"max_velocity": "100 m/s"})
    nodes, links, pipes = study["network"]["nodes"], study["network"]["links"], study["materials"]["pipe"]["pipes"]

    def figure(text):
        return float(text.split()[0])

    paths = {"0": []}
    for index, link in enumerate(links):
        paths[link["to"]] = [*paths[link["from"]], index]
    flows = [sum(figure(n["demand"]) for n in nodes[1:] if i in paths[n["name"]]) / 1000 for i in range(len(links))]
    slopes = np.array(
        [[10.667 * (q / 140) ** 1.852 / (figure(p["bore"]) / 1000) ** 4.871 for p in pipes] for q in flows]
    )
    losses = [(slopes * np.isin(range(len(links)), paths[node["name"]])[:, None]).ravel() for node in nodes[1:]]
    prices, fills = (
        [figure(pipe["price"]) for pipe in pipes] * len(links),
        np.kron(np.eye(len(links)), np.ones(len(pipes))),
    )
    least = linprog(
        prices, losses, [100 - figure(n["elevation"]) for n in nodes[1:]], fills, [figure(k["length"]) for k in links]
    )
    result = pipeworth.run(study)
    assert (result.status, result.best.life_cycle_cost) == ("optimal", approx(least.fun, rel=2e-4))
    assert len(result.best.sections) > len(links) and result.alternatives[1].families == ("one pipe in each link",)


def test_a_split_link_keeps_its_shortest_section_and_pays_for_each_change():
    free = pipeworth.run(large(12, 3, design={"split_pipes": True})).best
    held = pipeworth.run(
        large(12, 3, design={"split_pipes": True, "min_length": "150 m", "change_cost": "40 USD"})
    ).best
    split = [s for s in held.sections if sum(s.link == other.link for other in held.sections) > 1]
    assert min(s.length_m for s in free.sections) < 100 < 150 - 1e-6 <= min(s.length_m for s in split)
    assert held.costs.changes == 40 * (len(held.sections) - 11)


def test_a_chain_deeper_than_the_stack_is_solved_and_drawn(tmp_path):
    result = pipeworth.run(large(sys.getrecursionlimit() + 200, 1), gap=0.01)
    assert result.status == "optimal" and len(result.critical_path.nodes) > 20
    assert (tmp_path / "design.inp") in pipeworth.save(result, tmp_path)


def test_a_fire_duty_that_would_burst_the_searchs_design_still_leaves_one_near_the_bound():
    duties = [{"hours_per_year": 5000}, {"hours_per_year": 0, "factor": 0.5, "demands": {"35": "25 L/s"}}]
    study = large(40, 6, pump={}, duties=duties)
    study["materials"] = {"PE100": {"sizes": {"from": "50 mm", "to": "355 mm"}, "hazen_williams": 140}}
    problem = pipeworth.load(study).problem
    table = tree_table(problem)
    assert not search.search_tree(table, table.cases[0], search.Multipliers(), Effort(0.05), TreeProof())[0].best
    solved = solve_tree(problem, Effort(0.05, method="search"))
    assert solved.best.feasible and solved.settled(Effort(0.05))
