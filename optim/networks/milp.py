"""The MILP engine for a tree: HiGHS on the Pyomo formulation, with every design checked by the evaluator."""

import math
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from hydraulics.networks.network import TreeDesign
from optim.appraisal import appraise
from optim.effort import Effort
from optim.highs import SOLVER_TOLERANCE, run_highs, solve_with_retries
from optim.networks import formulation
from optim.networks.problem import TreeAppraisal, TreeProof
from optim.networks.search import Multipliers
from optim.networks.table import TreeTable
from optim.solver_process import solve_in_subprocess

_ATTEMPTS = 6
_ROUNDINGS = (0.1, 0.001, 0.0)  # metres, to which a split link's changes are moved if the design still works
_SMALL = 5000  # choices; up to this, HiGHS keeps its own time limit well enough


def solve_tree_milp(table: TreeTable, effort: Effort, start: TreeDesign | None) -> TreeProof:
    """Return the best design, and HiGHS's own bound over the options that the table allows."""
    unsolved = TreeProof().improved(appraise(table.problem, start) if start else None)
    if not table.possible:
        return unsolved.improved(bound=math.inf)
    if effort.seconds_left <= 0:
        return unsolved
    if np.isfinite(table.cost).sum() <= _SMALL:
        return solve_in_process(effort, table, start)
    return solve_in_subprocess(solve_in_process, effort, table, start) or unsolved


def solve_in_process(effort: Effort, table: TreeTable, start: TreeDesign | None) -> TreeProof:
    """Do the work of `solve_tree_milp` in this process, trusting HiGHS to keep the deadline."""
    built = formulation.tree_programme(table)

    def start_with(best: TreeAppraisal) -> bool:
        if allowed := bool(np.isfinite(table.cost[table.shares(best.design) > 0]).all()):
            formulation.start_from(built, best.design)
        return allowed

    proof = TreeProof().improved(appraise(table.problem, start) if start else None)
    rule_out = None if table.problem.split else partial(formulation.rule_out, built)
    chosen = partial(_rounded, built, effort)
    return solve_with_retries(built.model, effort, proof, start_with, chosen, rule_out, _ATTEMPTS)


def _rounded(built: formulation.Programme, effort: Effort, bound: float) -> TreeAppraisal:
    """Appraise the solved design, with its changes of pipe rounded as coarsely as feasibility and the gap allow."""
    for to in _ROUNDINGS if built.table.problem.split else (0.0,):
        found = appraise(built.table.problem, formulation.chosen_design(built, to))
        if found.feasible and bound >= effort.target(found.costs.life_cycle):
            break
    return found


def relaxation(table: TreeTable, effort: Effort) -> tuple[TreeProof, Multipliers]:
    """Solve the LP relaxation.

    Return its bound with the design that takes each link's widest pipe, and its dual prices.
    """
    built = formulation.tree_programme(table.without_dominated(), linear=True)
    model, nodes = built.model, range(len(table.cost))
    outcome = run_highs(model, effort, warm=False, presolve=True, duals=True)
    if not outcome.duals:
        return TreeProof(), Multipliers()
    shares = built.shares()
    widest = [next((own for own in built.options.get(node, ()) if shares[node, own] > 1e-9), 0) for node in nodes]
    duals = [[outcome.duals.get(id(model.potential[case, n]), 0.0) for n in nodes] for case in range(len(table.cases))]
    needs = dict(zip(table.cases, np.array(duals).clip(min=0) / built.unit, strict=True))
    for worth in needs.values():
        worth[table.problem.network.tree.root] = 0.0
    sizing = {table.cases[n]: abs(outcome.duals.get(id(row), 0.0)) for n, row in model.sizes_the_station.items()}
    station = {case: worth / sum(sizing.values()) for case, worth in sizing.items() if worth}
    proof = TreeProof().improved(appraise(table.problem, table.design(widest)))
    return table.improved(proof, bound=outcome.bound * (1 - SOLVER_TOLERANCE)), Multipliers(needs, station)


def fewest_gates(table: TreeTable, effort: Effort, start: TreeAppraisal) -> tuple[TreeAppraisal, bool]:
    """Return a duct design with the fewest gates, and whether that number is proven."""
    problem = replace(table.problem, max_gates=len(start.evaluation.gates))
    if not problem.max_gates or effort.seconds_left <= 0:
        return start, not problem.max_gates
    built = formulation.tree_programme(replace(table, problem=problem))
    formulation.count_gates_instead(built)
    formulation.start_from(built, start.design)
    outcome = run_highs(built.model, replace(effort, gap=1e-4), warm=True, presolve=False)
    found = appraise(problem, formulation.chosen_design(built)) if outcome.has_values else start
    found = found if found.feasible else start
    return found, len(found.evaluation.gates) + 1e-6 < outcome.bound < math.inf


def write_tree_model(table: TreeTable, path: Path) -> bool:
    """Write the formulation as LP or MPS, by the file's suffix. Return False if some link has no allowed pipe."""
    if table.possible:
        formulation.tree_programme(table).model.write(str(path), io_options={"symbolic_solver_labels": True})
    return table.possible
