"""Lagrangian relaxation of the pump head, which makes its cost separable reach by reach.

The pump must give the highest head that any reach requires. The *multipliers* [case, reach] share each case's price of
head among the reaches, and a design pays each share on what that reach requires. However they are shared, no design
pays more than its true cost. On a feasible gravity line no reach requires any pump head, so any multipliers are valid,
whatever their sum.
"""

import numpy as np

from hydraulics.constants import Array, IntArray
from optim.candidate_table import CandidateTable, CostCoefficients

_SWEEPS, _CASES, _BISECTIONS = 3, 4, 14
_SPAN, _ITERATIONS, _LUMPS = 0.02, 3, 32


def multipliers_at_crests(table: CandidateTable, pricing: CostCoefficients, crests: IntArray) -> Array:
    """Return multipliers that put the whole of each case's price of head on one reach, its crest."""
    multipliers = np.zeros(table.reaches.need.shape[:2])
    multipliers[np.arange(len(crests)), crests] = pricing.head
    return multipliers


def reach_costs(table: CandidateTable, pricing: CostCoefficients, multipliers: Array) -> Array:
    """Return each pipe's cost in each reach, plus the multipliers' charge on the head that it requires and loses."""
    costs = pricing.laying(table.reaches)
    for case in np.flatnonzero(multipliers.any(axis=1)).tolist():
        costs += _head_costs(table, case, multipliers[case])
    return costs


def simple_bound(table: CandidateTable, pricing: CostCoefficients, multipliers: Array) -> float:
    """Return the Lagrangian lower bound: the cheapest pipe in every reach, chosen independently of its neighbours."""
    costs = np.where(table.reaches.allowed, reach_costs(table, pricing, multipliers), np.inf)
    return float(costs.min(axis=1).sum()) + pricing.fixed


def balanced_multipliers(table: CandidateTable, pricing: CostCoefficients, multipliers: Array) -> Array:
    """Return multipliers with a higher `simple_bound`, by line searches towards the reach that needs most head
    (Frank-Wolfe).

    The optimum often ties two crests, or a crest and the outlet. Charging either alone lets the line
    waste head on the way to the other.
    """
    multipliers, rows = multipliers.copy(), np.arange(multipliers.shape[1])
    costs = np.where(table.reaches.allowed, reach_costs(table, pricing, multipliers), np.inf)
    by_price = np.argsort(-multipliers.sum(axis=1), kind="stable")[:_CASES].tolist()
    cases = [case for case in by_price if multipliers[case].any()]
    for case in cases * _SWEEPS:
        move = -multipliers[case]
        move[table.inlet_needs(costs.argmin(axis=1))[case].argmax()] += multipliers[case].sum()
        if not np.abs(move).max() > 1e-9 * multipliers[case].sum():
            continue
        slope, low, high = _head_costs(table, case, move), 0.0, 1.0
        # The bound is concave along the move. Halving the logarithm finds a small step as well as a large one.
        for _ in range(_BISECTIONS):
            step = np.sqrt(max(low, 1e-7) * high)
            rising = slope[rows, (costs + step * slope).argmin(axis=1)].sum() > 0
            low, high = (step, high) if rising else (low, step)
        multipliers[case] = np.maximum(multipliers[case] + low * move, 0)
        costs += low * slope
    return multipliers


def gravity_multipliers(table: CandidateTable, pricing: CostCoefficients, case: int, cost: float) -> Array:
    """Return multipliers that price one case's need of head on a gravity line, for a bound that
    follows another case.
    """
    multipliers = np.zeros(table.reaches.need.shape[:2])
    multipliers[case, 0] = cost  # far more than a metre of head can be worth; the inlet itself asks for none
    multipliers = balanced_multipliers(table, pricing, multipliers)
    multipliers[case, 0] = 0
    return multipliers


def with_shadow_prices(
    table: CandidateTable, pricing: CostCoefficients, multipliers: Array, case: int, model: IntArray
) -> Array:
    """Return the multipliers with those of the followed case adjusted to the true marginal value of head.

    Any multipliers with the right total are exact for a head that is followed exactly, and some may be negative. But a
    cost-to-go rounds the head at each change of pipe. The closer the multipliers downstream of a place add up to the
    value of head there, the less it gains by that rounding. That value is the price at the pump, plus the cost of the
    thicker walls on the way from it. On a gravity line it is what wider pipe would cost.
    """
    reaches, multipliers = table.reaches, multipliers.copy()
    if not table.pumped:
        return multipliers
    asked = table.inlet_needs(model)[case]
    crest = int(asked.argmax())
    loss = reaches.loss[case, np.arange(crest), model[:crest]]
    spare = reaches.ceiling[case, :crest] - (asked[crest] - np.cumsum(loss) + loss)[:, None]
    costs = np.where(reaches.allowed, reach_costs(table, pricing, multipliers), np.inf)[:crest]
    step = max(_SPAN * (asked[crest] - table.inlet_level), 1.0)
    walls, worth = np.zeros((2, crest))
    for _ in range(_ITERATIONS):
        priced = costs + worth[:, None] * reaches.loss[case, :crest]
        thick, thin = (np.where(spare >= more, priced, np.inf).min(axis=1) for more in (step, -step))
        walls = np.subtract(thick, thin, out=np.zeros(crest), where=np.isfinite(thick)) / (2 * step)
        worth = np.cumsum(walls)
    if crest and worth[-1] > 0:
        shares = (np.arange(_LUMPS) + 0.5) / _LUMPS
        np.subtract.at(multipliers[case], np.searchsorted(worth, shares * worth[-1]), worth[-1] / _LUMPS)
        multipliers[case, crest] += worth[-1]
    return multipliers


def _head_costs(table: CandidateTable, case: int, multipliers: Array) -> Array:
    """Return what one case's multipliers charge for each pipe in each reach, as [reach, pipe]."""
    downstream = np.cumsum(multipliers[::-1])[::-1] - multipliers
    costs = downstream[:, None] * table.reaches.loss[case]
    charged = np.flatnonzero(multipliers)
    costs[charged] += multipliers[charged, None] * (table.reaches.need[case, charged] - table.inlet_level)
    return np.asarray(costs)
