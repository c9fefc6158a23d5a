"""The choice of engine for a tree, and the nearest miss when no design is feasible.

`optim.networks.milp` is imported when it is needed, because Pyomo is slow to import and the search often needs no help.
"""

import heapq
import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from hydraulics.constants import BoolArray
from hydraulics.networks.network import TOLERANCE
from hydraulics.pipe import Pipe
from optim.appraisal import appraise
from optim.effort import Effort
from optim.networks.problem import TreeAppraisal, TreeProblem, TreeProof
from optim.networks.search import Multipliers, search_tree
from optim.networks.table import TreeTable, tree_table
from optim.problem import size_of
from optim.proof import with_bound_check

_SEARCH_SHARE = 0.5  # of the time allowed
_MAIN_CASES = 3
_SMALL, _CLOSER = 200, 20  # nodes, on which a design far closer than the gap costs only moments more
_REPAIR_ROUNDS = 4
_MOST_RANGES = 80  # of lift
_HEADS, _GOLDEN = 7, (3 - math.sqrt(5)) / 2


def solve_tree(problem: TreeProblem, effort: Effort, known: TreeProof | None = None) -> TreeProof:
    """Return the best design and bound: by the search, and then by the MILP if it is asked for or still needed.

    With the method `milp`, the bound is HiGHS's alone, so that the run is an independent check of the search.
    """
    table, proof = tree_table(problem), known or TreeProof()
    if not table.possible:
        return TreeProof(None, math.inf)
    if proof.settled(effort) and effort.method != "milp":
        return proof
    if problem.split:  # whole links give a start, and no bound
        whole = replace(table, problem=replace(problem, split=False))
        proof = proof.improved(_search(whole, effort.share(_SEARCH_SHARE / 2), TreeProof(), False)[0].best)
    else:
        proof, allowed = _search(table, effort.share(_SEARCH_SHARE), proof, True)
        if effort.method != "milp" and (proof.settled(effort) or (effort.method == "search" and proof.best)):
            return proof
    from optim.networks.milp import solve_tree_milp

    alone = effort.method == "milp"
    proof = TreeProof(proof.best) if alone else proof
    for by_year in (False, True)[: 1 + table.averaged]:
        if not proof.settled(effort):
            table = tree_table(problem, by_year) if by_year else table
            narrowed = table if alone or problem.split else table.only(allowed)
            solved = solve_tree_milp(narrowed, effort, proof.best.design if proof.best else None)
            proof = proof.improved(solved.best, solved.bound)
    return proof


def quick_tree(table: TreeTable, pipes: Sequence[Pipe], effort: Effort) -> TreeProof:
    """Return a good design from some of a table's pipes, with no bound: by the search, unless a rule needs HiGHS."""
    problem, some = table.problem, set(pipes)
    table = table.only(np.array([*(pipe in some for pipe in problem.pipes), True]))
    found = _search(table, effort, TreeProof(), False)[0] if table.possible else TreeProof(None, math.inf)
    if problem.couples_links and not (found.best or found.infeasible):
        found = solve_tree(problem.offering(pipes), effort.share(0.05))
    return TreeProof(found.best)


def _search(table: TreeTable, effort: Effort, proof: TreeProof, prove: bool) -> tuple[TreeProof, BoolArray]:
    """Run the search, by branch and bound on the lift if pipes put caps on it. Return the proof and the options left.

    In a range of lift, a pipe is allowed if its cap is above the low end.
    """
    if not table.is_capped:
        return _search_cases(table, effort, proof, prove)

    def searched(low: float, high: float) -> TreeProof:
        part = table.within(low, high)
        finer = replace(effort, gap=effort.gap / 2)
        return _search_cases(part, finer, TreeProof(), prove)[0] if part.possible else TreeProof(None, math.inf)

    waiting, closed = [(proof.bound, 0.0, math.inf)], math.inf
    for count in range(_MOST_RANGES if prove else _MOST_RANGES // 10):
        if not waiting or waiting[0][0] >= effort.target(proof.cost) or (count and effort.seconds_left <= 0):
            break
        bound, low, high = heapq.heappop(waiting)
        relaxed = searched(low, high)
        bound, found = max(bound, relaxed.bound), relaxed.best and appraise(table.problem, relaxed.best.design)
        proof = proof.improved(found)
        cap = float(table.caps[table.shares(found.design) > 0].min()) if found else math.inf
        if not found or found.evaluation.lift - cap <= 10 * TOLERANCE:
            closed = min(closed, bound)
            continue
        lift = found.evaluation.lift
        if not count % 4 and (held := searched(lift, lift).best):  # pipes that bear this lift give a design to beat
            proof = proof.improved(appraise(table.problem, held.design))
        heapq.heappush(waiting, (bound, low, (cap + lift) / 2))
        heapq.heappush(waiting, (bound, (cap + lift) / 2, high))
    return proof.improved(bound=min([closed, *(one[0] for one in waiting)])), np.isfinite(table.cost)


def _search_cases(table: TreeTable, effort: Effort, proof: TreeProof, prove: bool) -> tuple[TreeProof, BoolArray]:
    """Run the search with each important case as the main one. Return the proof and the options that remain.

    With several cases and `prove`, the LP relaxation runs first, to price those that the search does not follow.
    """
    problem, prices = table.problem, Multipliers()
    closer = replace(effort, gap=effort.gap / _CLOSER) if len(table.cost) <= _SMALL else effort
    mains = [max(table.cases, key=lambda case: (case.checked, case.duty.flow))]
    if table.cases[1:] and prove:
        proof, prices = _with_relaxation(table, effort, proof)
        tree, losses = problem.network.tree, {case: np.median(case.loss, axis=1) for case in prices.needs}
        worth = {case: float(tree.total_beyond(own) @ losses[case]) for case, own in prices.needs.items()}
        mains = list(dict.fromkeys([*mains, *sorted((c for c in worth if worth[c]), key=lambda c: -worth[c])]))
    for main in mains[:_MAIN_CASES]:
        if table.possible and not proof.settled(closer):
            proof = _with_grouped_design(table, effort, proof) if problem.groups else proof
            proof, allowed = search_tree(table, main, prices, closer, proof)
            table = table.only(allowed)
            if main is mains[0] and table.cases[1:] and not (proof.best or proof.infeasible):
                proof = proof.improved(_design_under_head_cap(table, effort))
    if not table.possible:  # no option of some link can be in a cheaper design
        proof = proof.improved(bound=math.inf)
    if prove and not table.cases[1:] and not problem.couples_links and not proof.settled(effort):
        # On a long chain the errors of the step functions add up, and the LP relaxation is tight.
        proof = _with_relaxation(table, effort, proof)[0]
    return proof, np.isfinite(table.cost)


def _with_relaxation(table: TreeTable, effort: Effort, proof: TreeProof) -> tuple[TreeProof, Multipliers]:
    """Return the proof improved by the LP relaxation, and that relaxation's Lagrange multipliers."""
    from optim.networks.milp import relaxation

    relaxed, prices = relaxation(table, effort) if effort.seconds_left > 0 else (TreeProof(), Multipliers())
    return proof.improved(relaxed.best, relaxed.bound), prices


def _design_under_head_cap(table: TreeTable, effort: Effort) -> TreeAppraisal | None:
    """Return the best design that is rated throughout for one maximum head, or None.

    It is a fallback for when a case that the search does not follow overloads every design that the search finds. The
    head is chosen by golden-section search on the LP relaxation's cost.
    """
    network, tried = table.problem.network, {}
    lowest = np.minimum(network.height, network.height[network.tree.parent])
    strongest = np.where(np.isfinite(table.cost), table.holds, -np.inf).max(axis=1) + lowest
    low = max(network.level, *(float(case.need.max()) for case in table.cases))
    high = min(float(strongest[network.tree.outward].min()), max(case.top for case in table.cases if case.checked))

    def cost(top: float) -> float:
        if top not in tried:
            held = table.under(top)
            relaxed = _with_relaxation(held, effort, TreeProof()) if held.possible else (TreeProof(), Multipliers())
            tried[top] = held, *relaxed
        return tried[top][1].bound or math.inf

    if not low <= high < math.inf:
        return None
    inner = low + _GOLDEN * (high - low)
    for _ in range(_HEADS):
        left, right = sorted((inner, low + high - inner))
        low, high, inner = (low, right, left) if cost(left) < cost(right) else (left, high, right)
    held, proof, prices = tried[inner]
    for main in (case for case in held.cases if case.checked and held.possible and proof.bound):
        proof = search_tree(held, main, prices, effort, proof)[0]
    return proof.best


def _with_grouped_design(table: TreeTable, effort: Effort, proof: TreeProof) -> TreeProof:
    """Return the proof with a first design, in which each group has the widest size that any of its links would take
    alone.
    """
    problem, main = table.problem, max(table.cases, key=lambda case: (case.checked, case.duty.flow))
    loose = replace(table, problem=problem.uncoupled())
    free = None if proof.best else search_tree(loose, main, Multipliers(), effort, TreeProof())[0].best
    if free is None:
        return proof
    allowed, new = np.isfinite(table.cost), {s.link: s.pipe for s in free.design if not s.pipe.existing}
    for own in problem.groups.values():
        widest = max((new[link] for link in own if link in new), key=lambda pipe: pipe.bore, default=None)
        alike = [widest is not None and size_of(pipe) == size_of(widest) for pipe in problem.pipes]
        allowed[problem.network.tree.far[list(own)]] &= np.array([*alike, True])
    held = replace(table.only(allowed), restricted=True)
    found = search_tree(held, main, Multipliers(), effort, TreeProof())[0].best if held.possible else None
    return proof.improved(found)


def limit_gates(
    problem: TreeProblem, effort: Effort, cheapest: TreeAppraisal
) -> tuple[TreeProblem, TreeAppraisal, bool]:
    """Return the problem limited to the fewest gates, a design with that many, and whether that number is proven."""
    from optim.networks.milp import fewest_gates

    found, proven = fewest_gates(tree_table(problem), effort, cheapest)
    return replace(problem, max_gates=len(found.evaluation.gates)), found, proven


def nearest_tree_miss(problem: TreeProblem, effort: Effort) -> TreeAppraisal:
    """Return the best design that breaks only a design rule, or else the widest pipes that suit their links and
    pressures.
    """
    loose = problem.uncoupled()
    search = partial(solve_tree, loose, replace(effort, method="search"))
    if problem.couples_links and (best := with_bound_check(loose, search).best):
        return appraise(problem, best.design)
    table, tree = tree_table(loose), problem.network.tree
    loss, needed, tried = np.sum([case.loss for case in table.cases], axis=0), np.full(len(tree.nodes), -np.inf), []
    lift = 0.0
    for _ in range(_REPAIR_ROUNDS):
        short = (needed[:, None] - table.holds).clip(min=0) + (lift - table.caps).clip(min=0)
        options = np.lexsort((loss, short, np.round(table.excess, 9)), axis=1)[:, 0]
        tried.append(appraise(problem, table.design(options.tolist())))
        running = tree.max_by_node(np.max([state.highest for state in tried[-1].evaluation.duties], axis=0))
        if not any(
            violation.limit in ("rating", "surge", "shut_off", "collapse") for violation in tried[-1].violations
        ):
            break
        needed, lift = np.maximum(needed, running), max(lift, tried[-1].evaluation.lift)
    return min(tried, key=lambda one: len(one.violations))
