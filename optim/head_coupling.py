"""Bound propagation between the heads of different duties on a gravity line.

Without shut-in the highest flow must not lose too much head, and the lowest flow must lose enough to
protect the ratings. Taken one at a time, each gives a very weak bound. But they start from the
same level and pass through the same pipes, so for any slope s the loss of case a lies between

    s x (loss of b) + the sum over reaches of the minimum, and of the maximum, of (loss of a - s x loss of b)

That turns each case's limits into limits on the others, which no working design breaks.
"""

from dataclasses import dataclass
from itertools import permutations

import numpy as np

from hydraulics.constants import Array, BoolArray

_SLOPES = 7
_ROUNDING = 1e-7  # metres


@dataclass(frozen=True, eq=False)
class HeadCoupling:
    """Linear bounds for each ordered pair of cases: head of a − slope × head of b lies between `low` and `high`."""

    pairs: tuple[tuple[int, int], ...]
    slopes: Array  # [pair, slope]
    low: Array  # [pair, slope, node]
    high: Array

    @classmethod
    def of(cls, loss: Array, allowed: BoolArray, inlet_level: float, may_choke: BoolArray) -> "HeadCoupling":
        """Derive the bounds from the losses [checked case, reach, pipe]. Every reach must have an allowed pipe."""
        pairs = tuple(permutations(range(len(loss)), 2))
        slopes = np.empty((len(pairs), _SLOPES))
        low, high = np.zeros((2, len(pairs), _SLOPES, loss.shape[1] + 1))
        for pair, (a, b) in enumerate(pairs):
            slopes[pair] = np.quantile(loss[a].sum(axis=0) / loss[b].sum(axis=0), np.linspace(0, 1, _SLOPES))
            for index, slope in enumerate(slopes[pair]):
                gained = slope * loss[b] - loss[a]
                low[pair, index, 1:] = np.cumsum(np.where(allowed, gained, np.inf).min(axis=1))
                high[pair, index, 1:] = np.cumsum(np.where(allowed, gained, -np.inf).max(axis=1))
        start = (inlet_level * (1 - slopes))[:, :, None]
        slack = np.where(np.cumsum(may_choke), 1e9, _ROUNDING)  # below a choke, the heads say nothing of each other
        return cls(pairs, slopes, start + low - slack, start + high + slack)

    def narrow(self, need: Array, ceiling: Array, nodes: slice) -> None:
        """Tighten [case, node, any] limits on the heads at these nodes, in place."""
        for pair, (a, b) in enumerate(self.pairs):
            slopes = self.slopes[pair, :, None, None]
            np.maximum(need[a], (slopes * need[b] + self.low[pair, :, nodes, None]).max(axis=0), out=need[a])
            np.minimum(ceiling[a], (slopes * ceiling[b] + self.high[pair, :, nodes, None]).min(axis=0), out=ceiling[a])
