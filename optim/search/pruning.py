"""Pruning of the pipes that cannot be in a design cheaper than the best so far, by bounds and by dominance.

A whole catalogue offers hundreds of pipes, and most are far too wide or too heavy for the line.
"""

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from optim.candidate_table import CandidateTable
from optim.search.multipliers import reach_costs
from optim.section_states import size_ranks


def prune_pipes(table: CandidateTable, multipliers: Array, current: IntArray, cost: float) -> CandidateTable:
    """Return the table without pipes that cannot be in a design below `cost`.

    The pipes of the current design are kept.
    """
    costs = reach_costs(table, table.life_cycle, multipliers)
    keep = _least_cost_with(table, costs) < cost
    if table.shut_in:
        keep &= ~_dominated(table, keep, cost)
    keep[current] = True
    keep |= [pipe.existing for pipe in table.pipes]
    return table if keep.all() else table.with_pipes(keep)


def _least_cost_with(table: CandidateTable, costs: Array) -> Array:
    """Return, for each pipe, a lower bound on a design that uses it: one shortest section, and the cheapest pipe
    elsewhere.
    """
    reaches, sections = table.reaches, table.sections
    cheapest = np.where(reaches.allowed, costs, np.inf).min(axis=1)
    extra = np.pad(np.cumsum(costs - cheapest[:, None], axis=0), ((1, 0), (0, 0)))
    least = np.where(sections.allowed, extra[1:] - extra[sections.start], np.inf).min(axis=0)
    return np.asarray(cheapest.sum() + least + table.life_cycle.fixed)


def _dominated(table: CandidateTable, keep: BoolArray, cost: float) -> BoolArray:
    """Return which pipes cost more and lose more than another that is rated for any head worth paying for.

    It needs shut-in: without that, losing less head can overload a pipe downstream. If necks are not allowed, only a
    pipe of the same size can take another's place.
    """
    reaches, pricing = table.reaches, table.life_cycle
    new = np.array([not pipe.existing for pipe in table.pipes])
    free = reaches.allowed[:, new].any(axis=1)
    highest = np.array([_highest_head(table, cost, case) for case in range(len(reaches.ceiling))])
    strong = np.asarray((reaches.allowed & (reaches.ceiling >= highest[:, None, None]))[:, free].all(axis=(0, 1)))
    costs = np.stack([pricing.laying(reaches), table.capital.laying(reaches)])
    dominated, sizes = np.zeros(len(keep), dtype=bool), size_ranks(table.pipes) * (not table.necks)
    for pipe in np.argsort(pricing.pipe, kind="stable").tolist():
        if strong[pipe] and keep[pipe] and new[pipe] and not dominated[pipe]:
            rivals = keep & ~dominated & (pricing.pipe >= pricing.pipe[pipe])
            rivals &= sizes == sizes[pipe]
            rivals[pipe] = False
            for values in reaches.loss, reaches.need, costs:
                rivals[rivals] = (values[:, :, rivals] >= values[:, :, pipe, None]).all(axis=(0, 1))
            dominated |= rivals
    return dominated


def _highest_head(table: CandidateTable, cost: float, case: int) -> float:
    """Return an upper bound on a checked case's head in any feasible design that costs less than `cost`."""
    reaches, pricing = table.reaches, table.life_cycle.sized_by(case)
    highest = float(reaches.ceiling[case, 0, reaches.allowed[0]].max())
    if not pricing.head[case]:
        return highest
    pipe = np.where(reaches.allowed, pricing.laying(reaches), np.inf).min(axis=1).sum()
    lift = np.where(reaches.allowed, reaches.need, np.inf).min(axis=2).max(axis=1) - table.inlet_level
    to_spend = cost - pricing.fixed - pipe - pricing.head @ lift
    return min(highest, float(table.inlet_level + lift[case] + to_spend / pricing.head[case]))
