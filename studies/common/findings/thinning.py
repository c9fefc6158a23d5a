"""Fewer points for a plot and a table. The search and the checks always use every point."""

import numpy as np

from hydraulics.constants import Array, BoolArray

MOST_POINTS = 4000
CLOSE_ENOUGH = 0.01  # metres


def thin_profile(chainage: Array, elevation: Array, needed: BoolArray) -> tuple[BoolArray, float]:
    """Return a mask of the points to keep, and the largest error in elevation that results, in metres.

    It is the Douglas-Peucker method: between kept neighbours, the point with the largest error is added, repeatedly.
    `needed` points are always kept, and must include the ends and any that share a chainage.
    """
    if len(chainage) <= MOST_POINTS:
        return np.ones(len(chainage), dtype=bool), 0.0
    keep = needed.copy()
    while True:
        kept = np.flatnonzero(keep)
        miss = np.abs(elevation - np.interp(chainage, chainage[kept], elevation[kept]))
        room = MOST_POINTS - len(kept)
        if room <= 0 or miss.max() <= CLOSE_ENOUGH:
            return keep, float(miss.max())
        gap = np.cumsum(keep) - 1
        largest = miss == np.maximum.reduceat(miss, kept)[gap]
        worst = np.flatnonzero(largest & (miss > max(miss.max() / 2, CLOSE_ENOUGH)))
        worst = worst[np.unique(gap[worst], return_index=True)[1]]
        keep[worst[np.argsort(-miss[worst], kind="stable")[:room]]] = True
