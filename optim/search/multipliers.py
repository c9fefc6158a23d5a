"""Making the cost of pump head linear, so that it can be bounded reach by reach.

The pump must give the most that any reach asks of it. *Charges* [case, reach] share out each case's price
of head among the reaches, and a design pays each share on what that reach asks. However they are shared,
no design pays more than it really does. On a gravity line that works no reach asks for anything, so any
charges will do, whatever they add up to.
"""

import numpy as np

from hydraulics.constants import Array, IntArray
from optim.candidate_table import CandidateTable, CostCoefficients

_SWEEPS, _CASES, _BISECTIONS = 3, 4, 14
_SPAN, _ITERATIONS, _LUMPS = 0.02, 3, 32


def multipliers_at_crests(table: CandidateTable, pricing: CostCoefficients, crests: IntArray) -> Array:
    """All of each case's price on one reach."""
    multipliers = np.zeros(table.reaches.need.shape[:2])
    multipliers[np.arange(len(crests)), crests] = pricing.head
    return multipliers


def reach_costs(table: CandidateTable, pricing: CostCoefficients, multipliers: Array) -> Array:
    """[reach, pipe]: the pipe's cost, with the charges on the head that it asks for and that it loses."""
    costs = pricing.laying(table.reaches)
    for case in np.flatnonzero(multipliers.any(axis=1)).tolist():
        costs += _head_costs(table, case, multipliers[case])
    return costs


def simple_bound(table: CandidateTable, pricing: CostCoefficients, multipliers: Array) -> float:
    """The cheapest pipe in every reach, whatever its neighbours."""
    costs = np.where(table.reaches.allowed, reach_costs(table, pricing, multipliers), np.inf)
    return float(costs.min(axis=1).sum()) + pricing.fixed


def balanced_multipliers(table: CandidateTable, pricing: CostCoefficients, multipliers: Array) -> Array:
    """Charges with a higher simple bound, moved step by step to the reach that the cheapest pipes neglect.

    The optimum often ties two crests, or a crest and the outlet. Charging either alone lets the line
    waste head on the way to the other.
    """
    multipliers, rows = multipliers.copy(), np.arange(multipliers.shape[1])
    costs = np.where(table.reaches.allowed, reach_costs(table, pricing, multipliers), np.inf)
    cases = [
        case
        for case in np.argsort(-multipliers.sum(axis=1), kind="stable")[:_CASES].tolist()
        if multipliers[case].any()
    ]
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
    """Charges that stand for one case's need of head, for a bound that follows another case."""
    multipliers = np.zeros(table.reaches.need.shape[:2])
    multipliers[case, 0] = cost  # far more than a metre of head can be worth; the inlet itself asks for none
    multipliers = balanced_multipliers(table, pricing, multipliers)
    multipliers[case, 0] = 0
    return multipliers


def with_shadow_prices(
    table: CandidateTable, pricing: CostCoefficients, multipliers: Array, case: int, model: IntArray
) -> Array:
    """The charges of the case whose head a cost-to-go follows, raised to what a metre of it is really worth.

    Any charges with the right total are exact for a head that is followed exactly, and some may be negative. But
    a cost-to-go blurs the head at each change of pipe. The nearer the charges downstream of a place add up to the
    worth of head there, the less it gains by that. Head is worth its price at the pump, and the thicker walls that
    it takes on the way from there. On a gravity line it is worth what wider pipe would cost.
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
    downstream = np.cumsum(multipliers[::-1])[::-1] - multipliers
    costs = downstream[:, None] * table.reaches.loss[case]
    charged = np.flatnonzero(multipliers)
    costs[charged] += multipliers[charged, None] * (table.reaches.need[case, charged] - table.inlet_level)
    return np.asarray(costs)
