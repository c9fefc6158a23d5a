"""Dissipating head in thin, sharp-edged orifice plates or in a control valve. Pressures are absolute."""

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
    """Return a plate's loss coefficient on the pipe's velocity, for a ratio of hole to bore (Idelchik, from a secondary
    source).
    """
    return np.asarray((1 + 0.707 * np.sqrt(1 - share**2) - share**2) ** 2 / share**4)


_K = plate_k(_SHARES)
# The cavitation index at which the jet boils: the fall in pressure to the vena contracta, divided by the loss.
_CHOKING = ((_CONTRACTION * _SHARES**2) ** -2 - 1) / _K


@dataclass(frozen=True)
class Plate:
    """One orifice plate: its hole in metres, its pressure drop in pascals, and its actual and required cavitation
    index.
    """

    bore: float
    drop: float
    index: float  # (P1 − Pv) / ΔP
    least_index: float

    @property
    def cavitates(self) -> bool:
        """Whether the plate's cavitation index is below the required one."""
        return self.index < self.least_index * (1 - 1e-4)  # the precision of the lookup table


def size_plates(
    fluid: Liquid, velocity: float, bore: float, drop: float, downstream: float, most_drop: float, margin: float
) -> list[Plate]:
    """Return the fewest plates that dissipate `drop` pascals with a `margin` above choking, from upstream to
    downstream.

    Starting from downstream, each takes the largest safe drop, and the largest drops are then reduced to fit. If no
    number of plates is safe, the result is the fewest that `most_drop` allows, and they report that they cavitate.
    """
    dynamic, spare = fluid.density * velocity**2 / 2, downstream - (fluid.vapour_pressure or 0)
    drops = _K * dynamic
    needs = (margin * _CHOKING - 1) * drops  # above the vapour pressure, downstream

    def plates_for(each: list[float]) -> list[Plate]:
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
            return plates_for(each)
    return plates_for([most_drop] * math.ceil(drop / most_drop - 1e-9))


def valve_kv(fluid: Liquid, flow: float, drop: float, downstream: float, recovery: float) -> tuple[float, bool]:
    """Return a valve's Kv in m³/h and whether its flow is choked, by IEC 60534 for turbulent liquid. `recovery` is F_L.

    >>> valve_kv(Liquid(999.1, 1e-3), 10 / 3600, 1e5, 5e5, 0.9)
    (10.0, False)
    """
    vapour = fluid.vapour_pressure or 0
    most = recovery**2 * (downstream + drop - (0.96 - 0.28 * math.sqrt(vapour / _WATER_CRITICAL_PRESSURE)) * vapour)
    return 3600 * flow * math.sqrt(fluid.density / 999.1 / (max(min(drop, most), 1e-6) / 1e5)), drop > most
