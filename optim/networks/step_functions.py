"""Step functions of the potential at a node, compiled with Numba.

A function is two arrays: it has `ys[i]` from `xs[i]` up to `xs[i + 1]`. Before the first and from the last it is
infinite, which means that no design works there. Each step is a label: a range of potential, and the least cost in it.
"""

import numpy as np

from hydraulics.constants import Array
from hydraulics.jit import compiled, inlined

Steps = tuple[Array, Array]
_LEAST, _SUM, _DIFFERENCE = 0, 1, -1


@inlined
def _shifted(xs: Array, ys: Array, shift: float, extra: float, low: float, high: float) -> Steps:
    """Return the function moved right by `shift` and up by `extra`, and cut to the range from `low` to `high`."""
    first = max(int(np.searchsorted(xs, low - shift, side="right")) - 1, 0)
    stop = min(int(np.searchsorted(xs, high - shift)), len(xs) - 1)
    if stop <= first or high <= low:
        return np.empty(0), np.empty(0)
    moved, raised = xs[first : stop + 1] + shift, ys[first : stop + 1] + extra
    moved[0], moved[-1], raised[-1] = max(moved[0], low), min(moved[-1], high), np.inf
    return moved, raised


@inlined
def _merged(ax: Array, ay: Array, bx: Array, by: Array, how: int) -> Steps:
    """Return the pointwise minimum, sum or difference of two step functions, as `how` says."""
    xs, ys = np.empty(len(ax) + len(bx)), np.empty(len(ax) + len(bx))
    i = j = count = 0
    a = b = last = np.inf
    while i < len(ax) or j < len(bx):
        x = ax[i] if j == len(bx) or (i < len(ax) and ax[i] <= bx[j]) else bx[j]
        while i < len(ax) and ax[i] <= x:
            a, i = ay[i], i + 1
        while j < len(bx) and bx[j] <= x:
            b, j = by[j], j + 1
        y = min(a, b) if how == _LEAST else np.inf if b == np.inf else a + how * b
        if y != last:
            xs[count], ys[count], last, count = x, y, y, count + 1
    return xs[:count], ys[:count]


@inlined
def _thinned(xs: Array, ys: Array, most: int) -> Steps:
    """Return a function of about `most` steps that is nowhere higher, by joining steps that are close in cost or very
    narrow.
    """
    if len(xs) <= most:
        return xs.copy(), ys.copy()
    finite = ys[ys < np.inf]
    close, narrow = (finite.max() - finite.min()) / most, (xs[-1] - xs[0]) / (4 * most)
    kept_x, kept_y = np.empty(len(xs)), np.empty(len(xs))
    count, high = 0, np.inf
    for i in range(len(xs) - 1):
        if count and kept_y[count - 1] < np.inf:
            low = min(kept_y[count - 1], ys[i])
            if xs[i + 1] - kept_x[count - 1] <= narrow or max(high, ys[i]) - low <= close:
                kept_y[count - 1], high = low, max(high, ys[i])
                continue
        kept_x[count], kept_y[count], high, count = xs[i], ys[i], ys[i], count + 1
    kept_x[count], kept_y[count] = xs[-1], np.inf
    return kept_x[: count + 1].copy(), kept_y[: count + 1].copy()


@compiled
def across_link(
    xs: Array, ys: Array, shift: Array, cost: Array, cap: Array, low: float, high: float, most: int
) -> Steps:
    """Return the function at a link's other end: the minimum over its options, each shifted by its loss and cut at its
    cap.
    """
    best_x, best_y = np.empty(0), np.empty(0)
    for option in range(len(cost)):
        if cost[option] < np.inf:
            own_x, own_y = _shifted(xs, ys, shift[option], cost[option], low, min(high, cap[option]))
            best_x, best_y = _merged(best_x, best_y, own_x, own_y, _LEAST)
    return _thinned(best_x, best_y, most)


@compiled
def add_functions(ax: Array, ay: Array, bx: Array, by: Array, sign: int, most: int) -> Steps:
    """Return the sum of two step functions, or their difference if `sign` is −1, in about `most` steps."""
    xs, ys = _merged(ax, ay, bx, by, _SUM if sign > 0 else _DIFFERENCE)
    return _thinned(xs, ys, most)


@compiled
def least_by_option(ax: Array, ay: Array, bx: Array, by: Array, shift: Array, cost: Array, cap: Array) -> Array:
    """Return, for each option, the minimum of the function before a link plus the option's cost plus the function
    beyond it.
    """
    least = np.full(len(cost), np.inf)
    for option in range(len(cost)):
        if cost[option] < np.inf and len(ax):
            own_x, own_y = _shifted(bx, by, shift[option], cost[option], ax[0], min(ax[-1], cap[option]))
            total = _merged(ax, ay, own_x, own_y, _SUM)[1]
            least[option] = total.min() if len(total) else np.inf
    return least


@compiled
def range_below(ax: Array, ay: Array, bx: Array, by: Array, cutoff: float) -> tuple[float, float]:
    """Return the range of potential outside which the sum of two functions is at least `cutoff`. It may be empty."""
    xs, ys = _merged(ax, ay, bx, by, _SUM)
    under = np.flatnonzero(ys < cutoff)
    return (xs[under[0]], xs[under[-1] + 1]) if len(under) else (np.inf, -np.inf)


@compiled
def cheapest_option(xs: Array, ys: Array, potential: float, loss: Array, cost: Array, cap: Array) -> int:
    """Return the option with the lowest cost of link and subtree from this potential, or −1 if none is feasible."""
    best, chosen = np.inf, -1
    for option in range(len(cost)):
        if cost[option] < best and potential < cap[option]:
            step = np.searchsorted(xs, potential - loss[option], side="right") - 1
            if step >= 0 and cost[option] + ys[step] < best:
                best, chosen = cost[option] + ys[step], option
    return chosen
