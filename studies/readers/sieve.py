"""A sieve analysis: the fraction of the solids that passes each size."""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise

from studies.errors import Fault, StudyError

Sieve = tuple[tuple[float, float], ...]  # (size in m, fraction passing), by increasing size


def checked_sieve(points: Sequence[tuple[float, float]], fault: Callable[[int | None, str], Fault]) -> Sieve:
    """Return (size, fraction passing) points sorted by size, or raise StudyError if they are impossible.

    `fault` makes the error for a point's index, or for the whole analysis if the index is None.
    """
    if len(points) < 2:
        raise StudyError(fault(None, "needs at least two sizes."))
    order = sorted(range(len(points)), key=points.__getitem__)
    faults = [
        fault(n, "needs a size from 0.1 µm to 300 mm, and from 0 to 100 % passing.")
        for n, (size, passing) in enumerate(points)
        if not (1e-7 <= size <= 0.3 and -0.005 <= passing <= 1.005)
    ] or [
        fault(coarser, "repeats a size, or passes less than a finer sieve does. Give the cumulative % passing.")
        for finer, coarser in pairwise(order)
        if points[coarser][0] == points[finer][0] or points[coarser][1] < points[finer][1] - 1e-9
    ]
    if faults:
        raise StudyError(*faults[:5])
    return tuple((points[n][0], min(max(points[n][1], 0.0), 1.0)) for n in order)


def size_passing(sieve: Sieve, share: float) -> float | None:
    """Return the size in m that this fraction passes, such as d50 for 0.5, or None outside the sieves. It is
    interpolated on a logarithmic scale of size.

    >>> round(size_passing(((1e-4, 0.3), (4e-4, 0.7)), 0.5) * 1e6)
    200
    """
    for (fine, low), (coarse, high) in pairwise(sieve):
        if low <= share <= high and low < high:
            return fine * math.pow(coarse / fine, (share - low) / (high - low))
    return None
