"""One pump's curve on water, fitted by EPANET's rule and scaled by the affinity laws."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hydraulics.constants import Array

CurveFit = Literal["one point", "power law", "straight lines"]
Readings = tuple[tuple[float, float], ...]  # (flow, value), by rising flow

ONE_POINT_END = 1.3  # of its flow; assumed
_ONE_POINT_SHUT_OFF = 1.33334  # EPANET's
_SAMPLES = 201


@dataclass(frozen=True)
class PumpCurve:
    """A pump's tested head, efficiency and NPSH against flow.

    `speed` and `trim` are fractions of the tested speed and impeller diameter.
    """

    heads: Readings
    efficiencies: Readings = ()
    npsh: Readings = ()
    plain_efficiency: float = 1.0  # at every flow, if there are no `efficiencies`
    speed: float = 1.0
    trim: float = 1.0

    @cached_property
    def fit(self) -> CurveFit:
        """The kind of fit, by EPANET's rule. A curve that does not fall throughout is joined by straight lines."""
        flows, heads = zip(*self.heads, strict=True)
        if len(flows) == 1:
            return "one point"
        return "power law" if len(flows) == 3 and not flows[0] and heads[0] > heads[1] > heads[2] else "straight lines"

    @property
    def scale(self) -> float:
        """The affinity-law factor on flow: speed times trim."""
        return self.speed * self.trim

    @property
    def end(self) -> float:
        """The run-out flow, at the end of the curve, in m³/s."""
        return self.scale * self.heads[-1][0] * (ONE_POINT_END if self.fit == "one point" else 1)

    @cached_property
    def flows(self) -> Array:
        """A fine grid of flows from zero to run-out, including every given point, in m³/s."""
        given = self.scale * np.array([flow for flow, _ in (*self.heads, *self.efficiencies)])
        return np.union1d(np.linspace(0, self.end, _SAMPLES), given[given < self.end])

    @property
    def best_flow(self) -> float | None:
        """The flow at the best efficiency point, in m³/s, or None if no efficiencies are given."""
        return self.scale * max(self.efficiencies, key=lambda point: point[1])[0] if self.efficiencies else None

    def head(self, flow: ArrayLike) -> Array:
        """Return the head at a flow, in metres. The fit is extrapolated beyond the given points.

        >>> PumpCurve(((0.0, 100.0), (1.0, 90.0), (2.0, 60.0))).head([0.5, 3]).round(6)
        array([97.5, 10. ])
        """
        tested = np.asarray(flow, dtype=float) / self.scale
        if self.fit == "straight lines":
            return self.scale**2 * _extrapolated(tested, self.heads)
        if self.fit == "one point":
            first, at_first = self.heads[0]
            shut_off, second, at_second = _ONE_POINT_SHUT_OFF * at_first, 2 * first, 0.0
        else:
            (_, shut_off), (first, at_first), (second, at_second) = self.heads
        power = math.log((shut_off - at_second) / (shut_off - at_first)) / math.log(second / first)
        return np.asarray(self.scale**2 * (shut_off - (shut_off - at_first) * (tested / first) ** power))

    def efficiency(self, flow: ArrayLike) -> Array:
        """Return the efficiency at a flow in m³/s, by linear interpolation.

        Below the first point, or with only one, it follows a parabola that peaks at the best efficiency point.
        """
        tested = np.asarray(flow, dtype=float) / self.scale
        if not self.best_flow:
            return np.full(tested.shape, self.plain_efficiency)
        (first, at_first), best = self.efficiencies[0], self.best_flow / self.scale
        share = np.minimum(tested / best, 1.9)
        parabola = at_first * share * (2 - share) / (first / best * (2 - first / best))
        if len(self.efficiencies) == 1:
            return np.asarray(parabola)
        return np.asarray(np.where(tested < first, parabola, np.interp(tested, *np.transpose(self.efficiencies))))

    def npsh_required(self, flow: float) -> float | None:
        """Return the NPSH required at a flow, in metres, or None if none is given.

        It is constant below the first point and never falls beyond the last. A trim does not change it, because the
        impeller's eye stays the same.
        """
        if not self.npsh:
            return None
        tested = flow / self.speed
        within = float(np.interp(tested, *np.transpose(self.npsh)))
        if tested > self.npsh[-1][0]:
            rising = _extrapolated(tested, self.npsh) if self.npsh[1:] else within * (tested / self.npsh[0][0]) ** 2
            within = max(within, float(rising))
        return self.speed**2 * within


def _extrapolated(flow: ArrayLike, points: Readings) -> Array:
    """Interpolate linearly between points, and extend the first and last segments beyond them."""
    flows, values = np.transpose(points)
    piece = np.clip(np.searchsorted(flows, flow) - 1, 0, len(flows) - 2)
    return np.asarray(values[piece] + (flow - flows[piece]) * (np.diff(values) / np.diff(flows))[piece])
