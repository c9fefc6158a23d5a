"""The linear programme that chooses the next prices of head from the paths found so far (Kelley's cutting planes).

It has a few dozen rows and is solved thousands of times in a run, so a dense simplex method in compiled code is used in
place of HiGHS. Any prices give a true bound, so its accuracy affects only the speed.
"""

import numpy as np

from hydraulics.constants import Array, IntArray
from hydraulics.jit import compiled, inlined
from optim.search.priced_path import Prices

_TOLERANCE = 1e-13
_MOST_PIVOTS = 200


@compiled
def best_prices(
    costs: Array,
    asked: Array,
    paths: IntArray,
    prices: Prices,
    cases: tuple[Array, Array, Array],
    reach: float,
    shares: Array,
) -> tuple[float, bool]:
    """Fill `prices` with those that give the highest bound over these `paths`, and `shares` with each path's weight.

    `cases` are each case's price of pump head, and its lowest and highest pump head. The prices of a case may add up
    to `reach` more than its own. Return the bound, and whether that limited it.
    """
    price, floor, most = cases
    count, rows, kinds, scale = len(paths), len(prices.price), len(price), max(costs[paths[0]], 1.0)
    # The variables are the bound, the prices, and each case's price on its highest head.
    columns, limits = 1 + rows + kinds, count + 2 * kinds
    tableau = np.zeros((limits + 1, columns + 1))
    for number in range(count):
        tableau[number, 0], tableau[number, columns] = 1.0, costs[paths[number]] / scale
        for row in range(rows):
            case = prices.case[row]
            tableau[number, 1 + row] = floor[case] - asked[paths[number], case, prices.reach[row]]
    for row in range(rows):
        tableau[count + prices.case[row], 1 + row] = 1.0
    constant = 0.0
    for case in range(kinds):
        own, limited = 1 + rows + case, most[case] < np.inf
        tableau[count + case, own], tableau[count + case, columns] = -1.0, price[case] / scale
        tableau[count + kinds + case, own], tableau[count + kinds + case, columns] = 1.0, reach / scale * limited
        tableau[limits, own] = most[case] - floor[case] if limited else 0.0
        constant += price[case] * floor[case]
    tableau[limits, 0] = -1.0
    outside, inside = np.arange(columns), np.arange(columns, columns + limits)
    _maximise(tableau, outside, inside)

    held = False
    for row in range(rows):
        prices.price[row] = 0.0
    for number in range(limits):
        if 1 <= inside[number] <= rows:
            prices.price[inside[number] - 1] = max(tableau[number, columns], 0.0) * scale
    for number in range(count):
        shares[number] = 0.0
    for column in range(columns):
        limit = outside[column] - columns
        if 0 <= limit < count:
            shares[limit] = tableau[limits, column]
        elif limit >= count + kinds and most[limit - count - kinds] < np.inf and tableau[limits, column] > _TOLERANCE:
            held = True
    return tableau[limits, columns] * scale + constant, held


@inlined
def _maximise(tableau: Array, outside: IntArray, inside: IntArray) -> None:
    """Solve a programme whose origin is feasible, in place. The last row is minus the objective.

    `outside` and `inside` name the non-basic variable of each column and the basic variable of each row.
    """
    limits, columns = len(inside), len(outside)
    for _ in range(_MOST_PIVOTS):
        column, row, step = 0, -1, np.inf
        for other in range(columns):
            column = other if tableau[limits, other] < tableau[limits, column] else column
        for other in range(limits if tableau[limits, column] < -_TOLERANCE else 0):
            if tableau[other, column] > 1e-11 and tableau[other, columns] / tableau[other, column] < step:
                row, step = other, tableau[other, columns] / tableau[other, column]
        if row < 0:
            return
        pivot, tableau[row, column] = tableau[row, column], 1.0
        for each in range(columns + 1):
            tableau[row, each] /= pivot
        for other in range(limits + 1):
            factor = tableau[other, column]
            if other != row and factor != 0:
                tableau[other, column] = 0.0
                for each in range(columns + 1):
                    tableau[other, each] -= factor * tableau[row, each]
        outside[column], inside[row] = inside[row], outside[column]
