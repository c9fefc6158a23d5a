"""The physical description of a line, apart from its pipes: route, duties, pump and limits."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from hydraulics.constants import Array, Bore, standard_atmosphere
from hydraulics.limits import Limits
from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe, StationKind
from hydraulics.pump_set import PowerCurve
from hydraulics.route import CheckPoints, Route

FrictionModel = Literal["darcy-weisbach", "hazen-williams"]


@dataclass(frozen=True)
class Duty:
    """A flow that the line must carry, in m³/s, with its fluid and its operating time."""

    name: str
    flow: float
    seconds_per_year: float
    fluid: Liquid  # its heads are metres of this
    head_ratio: float = 1.0  # of a pump on this fluid, over that on water
    efficiency_ratio: float = 1.0
    low_friction: bool = False  # in the worn bore, at its smoothest, by the lowest model and with no margin
    pumps: int = field(default=1, compare=False)  # in parallel
    power_curve: PowerCurve | None = field(default=None, compare=False)  # in place of the pump's one efficiency

    def velocity(self, bore: Bore) -> Bore:
        """Return the mean velocity in a bore, in m/s."""
        return self.flow / (math.pi / 4 * bore**2)


@dataclass(frozen=True)
class Pump:
    """A pump that is described only by its efficiencies and its maximum head, in metres."""

    efficiency: float
    motor_efficiency: float = 1.0
    max_head: float = math.inf


@dataclass(frozen=True)
class Line:
    """An unbranched pipeline to be designed: everything physical about it except its pipes."""

    route: Route
    duties: tuple[Duty, ...]
    pump: Pump | None  # None on a gravity line
    limits: Limits
    life: int  # years
    friction_model: FrictionModel = "darcy-weisbach"  # of a liquid; a slurry brings its own
    friction_margin: float = 0.0
    closure_time: float = 0.0  # the shortest time in which the flow may be stopped, in seconds
    tank_depth: float = 0.0  # of liquid over the pipe, in a break-pressure tank
    datum: float = 0.0  # the altitude of an elevation of zero
    fixed_energy: float = 0.0  # joules a year in each pump station, whatever its head
    # Kept for `hydraulics.flow`, and shared with every line that is made from this one.
    friction_memo: dict[tuple[Duty, bool], dict[Pipe, Array]] = field(default_factory=dict, compare=False, repr=False)

    def leg(self, start: float, end: float, station: StationKind | None) -> "Line":
        """Return the leg between two chainages as a line of its own. A booster's suction is at the pipe's elevation."""
        route = self.route
        level = float(self.station_level(start, station)) if station else route.inlet_level
        pressure = route.outlet_pressure if end == route.end else self.tank_depth * self.densest.weight
        pump = None if station == "tank" else self.pump
        return replace(self, route=route.stretch(start, end, level, pressure), pump=pump)

    def station_level(self, at: ArrayLike, station: StationKind) -> Array:
        """Return the liquid level at a station of this kind, as an elevation in metres."""
        return self.route.ground(at) + (self.tank_depth if station == "tank" else 0.0)

    @cached_property
    def low_friction_duties(self) -> tuple[Duty, ...]:
        """Copies of the duties with the lowest credible friction, if the study asks for them.

        Less friction leaves more pressure below a crest. They are not needed when shut-in is checked, which covers that
        case.
        """
        duties = self.duties if self.limits.low_friction and not self.limits.shut_in else ()
        return tuple(replace(d, name=f"{d.name}, low friction", seconds_per_year=0, low_friction=True) for d in duties)

    @property
    def densest(self) -> Liquid:
        """The densest fluid of any duty."""
        return max((duty.fluid for duty in self.duties), key=lambda fluid: fluid.density)

    def max_pump_head(self, duty: Duty) -> float:
        """Return the maximum head of one pump station in a duty, in metres. It is zero on a gravity line."""
        on_curve = duty.power_curve.max_pump_head if duty.power_curve else math.inf
        return min(self.pump.max_head, on_curve) if self.pump else 0.0

    def air_pressure(self, elevation: ArrayLike) -> Array:
        """Return the atmospheric pressure at an elevation of the route, in pascals."""
        return standard_atmosphere(np.add(elevation, self.datum))

    def static_lift(self, fluid: Liquid) -> float:
        """Return the pump head that would be needed with no friction, in metres."""
        crest = float(self.route.elevation.max()) + self.limits.min_pressure / fluid.weight
        return max(crest, self.outlet_head(fluid)) - self.route.inlet_level

    def outlet_head(self, fluid: Liquid) -> float:
        """Return the head required at the outlet, in metres of this fluid."""
        return float(self.route.elevation[-1]) + self.route.outlet_pressure / fluid.weight

    def shut_in_level(self, fluid: Liquid) -> float:
        """Return the head in the line when it stands full of this fluid with no flow, in metres."""
        return self.route.inlet_level + max(self.static_lift(fluid), 0.0)

    def shut_in_pressure(self, elevation: Array) -> Array:
        """Return the static pressure at each elevation, in pascals, for the worst of the duties' fluids."""
        pressures = [(self.shut_in_level(duty.fluid) - elevation) * duty.fluid.weight for duty in self.duties]
        return np.asarray(np.max(pressures, axis=0))

    def required_head(self, points: CheckPoints, fluid: Liquid) -> Array:
        """Return the head that each point needs for its minimum pressure, and the last for the outlet's, in metres."""
        head = points.elevation + self.limits.min_pressure / fluid.weight
        head[-1] = np.maximum(head[-1], self.outlet_head(fluid))
        return head

    def shaft_power(self, duty: Duty, pump_head: ArrayLike) -> Array:
        """Return the shaft power of a station that delivers this head in a duty, in watts."""
        if self.pump and duty.power_curve:
            return duty.power_curve.power(pump_head)
        per_metre = duty.fluid.weight * duty.flow / (self.pump.efficiency * duty.efficiency_ratio) if self.pump else 0.0
        return np.asarray(np.multiply(per_metre, pump_head))

    def joules_per_watt(self, duty: Duty) -> float:
        """Return the energy bought in a year for each watt of shaft power in a duty, after motor and drive losses."""
        drive_efficiency = duty.power_curve.efficiency if duty.power_curve else 1.0
        return duty.seconds_per_year / self.pump.motor_efficiency / drive_efficiency if self.pump else 0.0

    def yearly_energy(self, duty: Duty, pump_head: ArrayLike) -> Array:
        """Return the energy bought in a year to deliver this head in a duty, in joules."""
        return self.shaft_power(duty, pump_head) * self.joules_per_watt(duty)
