"""The simple payback period and the internal rate of return of an extra investment."""

import math
from collections.abc import Sequence

import numpy as np
import numpy_financial as npf


def payback(flows: Sequence[float]) -> float | None:
    """Return the simple payback period in years, with each year's saving spread evenly over the year.

    `flows` are of years 0, 1, 2 and so on. None if the total ends below zero.

    >>> payback([-100, 40, 40, 40]), payback([-100, 10])
    (2.5, None)
    """
    running = np.cumsum(flows)
    owing = np.flatnonzero(running < -1e-9)
    if not owing.size:
        return 0.0
    last = int(owing[-1])
    return None if last + 1 == len(flows) else last - float(running[last]) / flows[last + 1]


def internal_rate(flows: Sequence[float]) -> float | None:
    """Return the internal rate of return of yearly cash flows, or None if there is no investment or no unique rate.

    >>> round(internal_rate([-100, 60, 60]), 4), internal_rate([-100, 230, -132])
    (0.1307, None)
    """
    roots = np.roots(flows[::-1])
    if flows[0] >= 0 or np.count_nonzero((roots.imag == 0) & (roots.real > 0)) != 1:
        return None
    rate = float(npf.irr(flows))
    return rate if math.isfinite(rate) else None
