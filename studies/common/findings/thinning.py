"""Fewer points for a plot and a table. The search and the checks always use every point."""

import numpy as np

from hydraulics.constants import Array, BoolArray

MOST_POINTS = 4000
CLOSE_ENOUGH = 0.01  # metres


def thin_profile(chainage: Array, elevation: Array, needed: BoolArray) -> tuple[BoolArray, float]:
    """The points to keep, and the most that straight lines between them miss any other point by.

    Between neighbours that are kept, the point that is missed by most is added, again and again (Douglas and
    Peucker). `needed` points are always kept, and include the ends and any that share a chainage.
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
        worst = np.flatnonzero(
            (miss == np.maximum.reduceat(miss, kept)[gap]) & (miss > max(miss.max() / 2, CLOSE_ENOUGH))
        )
        worst = worst[np.unique(gap[worst], return_index=True)[1]]
        keep[worst[np.argsort(-miss[worst], kind="stable")[:room]]] = True
