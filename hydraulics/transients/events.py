"""The events that a line must withstand, and how its pumps run down."""

import math
from dataclasses import dataclass
from typing import Literal

EventName = Literal["pump-trip", "valve-closure"]
LEAST_PRESSURE = -50e3  # pascals; assumed
USUAL_RPM = 1480.0  # a four-pole motor at 50 Hz; assumed


@dataclass(frozen=True)
class Events:
    """A study's settings for the simulation of water hammer, in SI units."""

    names: tuple[EventName, ...] | None = None  # None gives a trip in a pumped leg, and a closure in any other
    closure_time: float = 0.0
    close_outlet: bool = False  # whether the valve at the end of each leg also closes in a trip
    inertia: float | None = None  # of one pump with its motor; None takes Thorley's estimate
    rpm: float = USUAL_RPM
    stop_time: float | None = None  # in which the pump's speed falls linearly to zero, in place of its run-down
    least_pressure: float = LEAST_PRESSURE
    refinement: int = 1  # a factor on the number of reaches

    def in_leg(self, pumped: bool, can_close: bool) -> tuple[EventName, ...]:
        """Return the events of one leg."""
        if self.names is None:
            return ("pump-trip",) if pumped else ("valve-closure",) if can_close else ()
        return tuple(name for name in self.names if pumped or name != "pump-trip")

    def pump_inertia(self, shaft_power: float) -> float:
        """Return the inertia of one pump of this shaft power with its motor, in kg·m²."""
        return sum(thorley_inertia(shaft_power, self.rpm)) if self.inertia is None else self.inertia


def thorley_inertia(shaft_power: float, rpm: float) -> tuple[float, float]:
    """Return Thorley's estimates of the inertia of a pump and of its motor, in kg·m². Real sets scatter widely.

    >>> [round(inertia, 2) for inertia in thorley_inertia(685e3, 1480)]
    [6.27, 37.73]
    """
    kilowatts = shaft_power / 1000
    return 1.5e7 * math.pow(kilowatts / rpm**3, 0.9556), 118 * math.pow(kilowatts / rpm, 1.48)


def run_down_time(inertia: float, rpm: float, shaft_power: float) -> float:
    """Return the time in which a pump that has lost its power falls to half speed, if its torque goes as speed²."""
    return inertia * (rpm * math.pi / 30) ** 2 / shaft_power
