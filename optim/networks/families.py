"""The optimum of a tree and its rivals: each mix of materials, each size alone, whole links, and the least capital."""

import math
from dataclasses import replace

from optim.appraisal import appraise
from optim.effort import Effort
from optim.families import Family, Finding, Progress, families_of
from optim.networks.problem import GateLimit, TreeAppraisal, TreeProblem, TreeProof
from optim.networks.solve import balanced, solve_tree, tree_miss
from optim.networks.table import tree_table

_OPTIMUM_SHARE, _GATES_SHARE = 0.7, 0.3  # of the time allowed
_FAIR_SHARES = 2  # the most that one family may take of the time left
_RIVAL_LINKS = 2000  # beyond which the ranking holds only the mixes of materials


def solve_tree_families(
    problem: TreeProblem, balances: bool, effort: Effort, progress: Progress, rivals: bool
) -> tuple[list[Finding[TreeAppraisal]], GateLimit]:
    whole, *others = _families(problem) if rivals else _families(problem)[:1]
    progress("Finding the optimum", 0, len(others) + 1)
    optimum = solve_tree(problem, effort.share(_OPTIMUM_SHARE if others or balances else 1))
    free, proven = optimum.best if balances else None, True
    if free:
        problem, found, proven = balanced(problem, effort.share(_GATES_SHARE), free)
        known = TreeProof().improved(appraise(problem, found.design), optimum.bound)
        known = known.improved(appraise(problem, free.design))
        optimum = solve_tree(problem, replace(effort.share(_OPTIMUM_SHARE), method="auto"), known)
    outcomes = [Finding(whole, optimum, tree_miss(problem, effort) if optimum.infeasible else None)]
    for done, family in enumerate(others):
        progress("Ranking the alternatives", done + 1, len(others) + 1)
        allowed = replace(effort.share(_FAIR_SHARES / (len(others) - done)), method="auto")
        outcomes.append(_solved(problem, family, outcomes, allowed))
    for outcome in outcomes[1:]:  # a rival may be within the gap, and cheaper
        optimum = optimum.improved(outcome.solution.best)
    return [replace(outcomes[0], solution=optimum), *outcomes[1:]], GateLimit(problem, free, proven)


def _families(problem: TreeProblem) -> list[Family]:
    """No one size keeps the velocity of every duct in its window."""
    network = problem.network
    small = len(network.tree.links) <= _RIVAL_LINKS
    every = list(families_of(problem.pipes))
    rival = replace(every[0], everything=False)
    buys = small and problem.economics.energy_price and network.mover
    return [
        *(family for family in every if not family.size),
        *[replace(rival, whole_links=True)] * (problem.split and small),
        *[replace(rival, leanest=True)] * bool(buys),
        *(family for family in every if family.size and small and network.medium != "ducts"),
    ]


def _solved(
    problem: TreeProblem, family: Family, before: list[Finding[TreeAppraisal]], effort: Effort
) -> Finding[TreeAppraisal]:
    """A wider offer bounds a family, and a design that is already found may be its own."""
    offer, pipes = (
        replace(problem.offering(family.pipes), split=problem.split and not family.whole_links),
        set(family.pipes),
    )
    known = TreeProof()
    for other in before:
        best = other.solution.best
        fits = best and all(pipe.existing or pipe in pipes for pipe in best.evaluation.layout.pipes)
        known = known.improved(
            best if fits and best and (offer.split or best.evaluation.layout.end.min() == 1) else None
        )
        if not (other.family.whole_links or other.family.leanest) and pipes <= set(other.family.pipes):
            known = known.improved(bound=other.solution.bound)
    if family.leanest and known.best:
        lean = offer.with_running_weight(0.0)
        found = solve_tree(lean, effort, TreeProof(appraise(lean, known.best.design))).best
        true = appraise(problem, found.design) if found else known.best
        return Finding(family, TreeProof(true, true.costs.life_cycle))
    if family.size and not tree_table(offer).possible:
        known = known.improved(bound=math.inf)
    solution = solve_tree(offer, effort, known) if effort.seconds_left > 0 and not known.infeasible else known
    explain = solution.infeasible and before[0].solution.best and effort.seconds_left > 0
    return Finding(family, solution, tree_miss(offer, effort) if explain else None)
