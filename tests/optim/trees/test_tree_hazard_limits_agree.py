"""The limits of a design basis on seeded random trees: the search, the MILP and brute force must agree."""

import math

import pytest
from pytest import approx
from random_trees import cheapest, random_tree, study_of, with_hazards

import pipeworth
from optim.effort import Effort
from optim.networks.solve import solve_tree

SEEDS = range(120)


def tree_of(seed, split=False):
    return with_hazards(random_tree(seed, split), seed)


@pytest.mark.parametrize("limit", ["shut_off", "collapse", "min_rating", "max_ratio"])
def test_each_limit_changes_the_optimum_of_some_seed(limit):
    assert any(
        cheapest(tree | {limit: None}) < cheapest(tree) < math.inf for tree in map(tree_of, SEEDS) if tree[limit]
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_search_milp_and_brute_force_agree(seed):
    problem, optimum = pipeworth.load(study_of(tree_of(seed))).problem, cheapest(tree_of(seed))
    for method in "auto", "milp":
        proof = solve_tree(problem, Effort(gap=1e-7, method=method))
        assert (proof.cost, proof.bound) == approx((optimum, optimum), rel=1e-4)
    searched = solve_tree(problem, Effort(gap=1e-7, method="search"))
    assert searched.bound <= optimum * (1 + 1e-4) and optimum <= searched.cost * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(24))
def test_split_links_cost_no_more_than_whole_ones(seed):
    proof = solve_tree(pipeworth.load(study_of(tree_of(seed, split=True))).problem, Effort(gap=1e-4))
    assert proof.settled(Effort(gap=1e-4)) and proof.cost <= cheapest(tree_of(seed)) * (1 + 2e-4)
