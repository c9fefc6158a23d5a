"""The pumps that run in one duty, and their power under throttle, speed or hours control."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hydraulics.constants import Array
from hydraulics.pump_curve import PumpCurve

Control = Literal["throttle", "speed", "hours"]
_SPEEDS = 400
UNREACHABLE_HEAD = 1e6  # metres


@dataclass(frozen=True, eq=False)
class PowerCurve:
    """The shaft power at one flow, as a piecewise linear function of the head that the line needs."""

    heads: Array
    shaft_power: Array
    max_pump_head: float
    efficiency: float = 1.0  # of a variable-speed drive

    def breakpoints(self) -> list[tuple[float, float]]:
        """Return each head at which a convex curve becomes steeper, with the increase in slope in W/m."""
        steeper = np.diff(np.diff(self.shaft_power) / np.diff(self.heads), prepend=0)
        return [(head, more) for head, more in zip(self.heads.tolist(), steeper.tolist(), strict=False) if more > 0]

    def power(self, head: ArrayLike) -> Array:
        """Return the shaft power at a head, in watts."""
        return np.asarray(np.interp(np.asarray(head, dtype=float), self.heads, self.shaft_power))


@dataclass(frozen=True)
class PumpSet:
    """Identical pumps in parallel and in series.

    Flows are the line's, in m³/s, and heads are in metres of its fluid.
    """

    curve: PumpCurve
    weight: float  # of the fluid
    parallel: int = 1
    series: int = 1
    head_ratio: float = 1.0
    efficiency_ratio: float = 1.0
    control: Control | None = None
    min_speed: float = 0.0  # of the curve's own
    drive_efficiency: float = 1.0
    solids: bool = False

    @property
    def end(self) -> float:
        """The run-out flow of all the pumps together."""
        return self.parallel * self.curve.end

    @cached_property
    def flows(self) -> Array:
        """A fine grid of total flows from zero to run-out."""
        return self.parallel * self.curve.flows

    def head(self, flow: ArrayLike, speed: ArrayLike = 1.0) -> Array:
        """Return the total head in metres, at a flow in m³/s and a relative speed."""
        each = np.divide(flow, np.multiply(self.parallel, speed))
        return np.asarray(self.series * self.head_ratio * np.square(speed) * self.curve.head(each))

    def efficiency(self, flow: ArrayLike, speed: ArrayLike = 1.0) -> Array:
        """Return the efficiency at a flow in m³/s and a relative speed, derated for solids."""
        return self.efficiency_ratio * self.curve.efficiency(np.divide(flow, np.multiply(self.parallel, speed)))

    def shaft_power(self, flow: ArrayLike, speed: ArrayLike = 1.0) -> Array:
        """Return the total shaft power at a flow and a relative speed, in watts."""
        head = np.maximum(self.head(flow, speed), 0)
        return np.asarray(self.weight * np.asarray(flow) * head / self.efficiency(flow, speed))

    def max_pump_head(self, flow: float) -> float:
        """Return the head in metres at full speed and this flow in m³/s, or zero beyond the end of the curve."""
        return max(float(self.head(flow)), 0.0) if flow <= self.end * (1 + 1e-9) else 0.0

    def between(self, low: float, high: float) -> Array:
        """Return the grid of flows from `low` to `high`, including both."""
        return np.concatenate([[low], self.flows[(self.flows > low) & (self.flows < high)], [high]])

    def most_efficient_flow(self, least: float) -> float:
        """Return the flow between `least` and run-out with the lowest energy per volume, of those
        that give any head.
        """
        flows = self.between(least, max(self.end, least))
        energy = self.shaft_power(flows) / flows
        return float(flows[np.where(energy > 0, energy, math.inf).argmin()])

    def speed_for(self, flow: float, head: float) -> float:
        """Return the relative speed that gives this head (m) at this flow (m³/s), limited to the allowed range of
        speeds.
        """
        speeds, heads = self._speeds(flow)
        return float(np.interp(head, heads, speeds))

    def power_curve(self, flow: float) -> PowerCurve:
        """Return the shaft power in watts at this flow, as a function of the head required, under the set's control."""
        speeds, heads = self._speeds(flow)
        power = self.shaft_power(flow, speeds)
        if self.control != "speed":
            return PowerCurve(heads, power, self.max_pump_head(flow))
        # A line that needs more than full speed gives does not work, but is still shown with a cost.
        heads = np.append(heads, UNREACHABLE_HEAD)
        power = np.append(power, UNREACHABLE_HEAD * 2 * self.weight * flow / self.efficiency(flow))
        return PowerCurve(heads, power, self.max_pump_head(flow), self.drive_efficiency)

    @property
    def shut_off_head(self) -> float:
        """The highest head on the curve at full speed, in metres."""
        return float(self.head(self.flows).max())

    def npsh_curve(self, flow: float) -> tuple[Array, Array] | None:
        """Return the heads that the control allows at this flow and the NPSH required at each, if that is known."""
        if not self.curve.npsh:
            return None
        speeds, heads = self._speeds(flow)
        required = [self.curve.npsh_required(flow / (self.parallel * speed)) or 0.0 for speed in speeds.tolist()]
        return heads, np.array(required) * speeds**2

    def _speeds(self, flow: float) -> tuple[Array, Array]:
        """Return the allowed speeds in rising order and the head of each, keeping this flow within the curve."""
        if self.control != "speed":
            return np.ones(1), np.maximum(self.head([flow]), 0)
        slowest = min(max(self.min_speed, flow / self.end), 1.0)
        kinks = flow / self.flows[1:]
        speeds = np.union1d(np.linspace(slowest, 1, _SPEEDS), kinks[(kinks > slowest) & (kinks < 1)])
        return speeds, np.maximum.accumulate(np.maximum(self.head(flow, speeds), 0))
