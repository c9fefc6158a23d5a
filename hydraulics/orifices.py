"""Burning head in thin, sharp orifice plates or in a control valve. Pressures are absolute."""

import math
from dataclasses import dataclass

import numpy as np

from hydraulics.constants import Array
from hydraulics.liquids import Liquid

MAX_PLATES = 30
CV_PER_KV = 1.156
_WATER_CRITICAL_PRESSURE = 22.064e6
_SHARES = np.geomspace(1e-3, 0.9999, 4000)[::-1]  # of the bore
_CONTRACTION = 1 / (1 + 0.707 * np.sqrt(1 - _SHARES**2))


def plate_k(share: Array) -> Array:
    """On the pipe's velocity, for a hole of this share of its bore (Idelchik, second-hand)."""
    return np.asarray((1 + 0.707 * np.sqrt(1 - share**2) - share**2) ** 2 / share**4)


_K = plate_k(_SHARES)
# The fall from the pipe to the jet's neck, over the loss: the cavitation index at which the jet boils.
_CHOKING = ((_CONTRACTION * _SHARES**2) ** -2 - 1) / _K


@dataclass(frozen=True)
class Plate:
    bore: float
    drop: float
    index: float  # (P1 − Pv) / ΔP
    least_index: float

    @property
    def cavitates(self) -> bool:
        return self.index < self.least_index * (1 - 1e-4)  # as close as the table is


def size_plates(
    fluid: Liquid, velocity: float, bore: float, drop: float, downstream: float, most_drop: float, margin: float
) -> list[Plate]:
    """The fewest that burn `drop` with each one's index `margin` above choking, from upstream down.

    Each takes the most that it safely may, starting from downstream, and the largest are then eased. If no number of
    them is safe, it is the fewest that `most_drop` allows, and they say that they cavitate.
    """
    dynamic, spare = fluid.density * velocity**2 / 2, downstream - (fluid.vapour_pressure or 0)
    drops = _K * dynamic
    needs = (margin * _CHOKING - 1) * drops  # above the vapour pressure, downstream

    def row(each: list[float]) -> list[Plate]:
        level = max((drop - sum(each[:kept])) / (len(each) - kept) for kept in range(len(each)))
        eased = np.minimum(each, level)
        shares, choking = (np.interp(np.log(eased), np.log(drops), values) for values in (_SHARES, _CHOKING))
        figures = bore * shares, eased, (spare + np.cumsum(eased)) / eased, margin * choking
        return [Plate(*map(float, one)) for one in zip(*figures, strict=True)][::-1]

    each: list[float] = []
    while len(each) < max(MAX_PLATES, drop / most_drop):
        safe = min(float(np.interp(spare + sum(each), needs, drops, left=0)), most_drop)
        if not safe:
            break
        each.append(safe)
        if sum(each) >= drop * (1 - 1e-9):
            return row(each)
    return row([most_drop] * math.ceil(drop / most_drop - 1e-9))


def valve_kv(fluid: Liquid, flow: float, drop: float, downstream: float, recovery: float) -> tuple[float, bool]:
    """Kv in m³/h, and whether the flow is choked, by IEC 60534's rule for turbulent liquid. `recovery` is its F_L.

    >>> valve_kv(Liquid(999.1, 1e-3), 10 / 3600, 1e5, 5e5, 0.9)
    (10.0, False)
    """
    vapour = fluid.vapour_pressure or 0
    most = recovery**2 * (downstream + drop - (0.96 - 0.28 * math.sqrt(vapour / _WATER_CRITICAL_PRESSURE)) * vapour)
    return 3600 * flow * math.sqrt(fluid.density / 999.1 / (max(min(drop, most), 1e-6) / 1e5)), drop > most
