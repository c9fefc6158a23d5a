"""The devices that protect a line from water hammer, in SI units.

Each has a `kind`, a chainage `at`, the `size` that its price depends on, and a `law` for the simulation.
"""

import math
from dataclasses import dataclass
from typing import ClassVar, Literal, NamedTuple

from hydraulics.constants import GRAVITY
from hydraulics.transients import kernel

DeviceKind = Literal["vessel", "relief_valve", "air_valve", "one_way_tank", "flywheel"]
DISCHARGE_COEFFICIENT = 0.6  # of a valve's orifice; assumed
LIQUID_KEPT = 0.1  # the least share of a vessel's or a tank's volume that must stay liquid; assumed
# A relief valve with no setting opens, and is fully open, these shares above the running pressure; assumed.
RELIEF_OPENS, RELIEF_FULL_LIFT = 0.05, 0.10
CHOKED_AIR = 199.0  # m/s of free air at 20 °C through an ideal orifice: 0.686 √(R T)
_LEAST_LOSS = 1e-4  # s²/m⁵, so that a tank with no loss still has a finite flow


class Site(NamedTuple):
    """The place of a device in steady flow. Heads are in metres of the fluid."""

    elevation: float
    head: float  # in the duty that is simulated
    air: float  # the atmosphere's pressure, as a head
    weight: float  # of the fluid
    running: float  # the highest pressure there in normal service, in pascals
    reference: float  # the pressure of which a relief valve's margins are shares


Law = tuple[int, kernel.Numbers]  # a kind and its numbers; see `hydraulics.transients.kernel`


def area(diameter: float) -> float:
    """Return the area of a circle."""
    return math.pi / 4 * diameter**2


@dataclass(frozen=True)
class Vessel:
    """An air vessel. Its connection loses K velocity heads, with one K for outflow and another for inflow."""

    kind: ClassVar[DeviceKind] = "vessel"
    at: float
    volume: float
    gas: float  # at the steady pressure
    connection: float
    k_out: float
    k_in: float

    @property
    def size(self) -> float:
        """The total volume."""
        return self.volume

    def law(self, site: Site) -> Law:
        """Return the law of a polytropic gas whose liquid surface is level with the pipe."""
        per_k = 1 / (2 * GRAVITY * area(self.connection) ** 2)
        return kernel.VESSEL, (site.elevation - site.air, self.gas, per_k * self.k_out, per_k * self.k_in)


@dataclass(frozen=True)
class ReliefValve:
    """A valve that spills to the air. It opens in proportion to the pressure, without delay."""

    kind: ClassVar[DeviceKind] = "relief_valve"
    at: float
    size: float  # the diameter of its orifice
    set_pressure: float | None = None  # None follows the running pressure
    full_lift: float | None = None

    def pressures(self, running: float, reference: float) -> tuple[float, float]:
        """Return the pressures at which it opens and is fully open, from those of its `Site`."""
        opens = running + RELIEF_OPENS * reference if self.set_pressure is None else self.set_pressure
        return opens, self.full_lift or opens + (RELIEF_FULL_LIFT - RELIEF_OPENS) * reference

    def pressure_to_pass(self, flow: float, weight: float) -> float:
        """Return the pressure at which it passes this flow when it is fully open."""
        return weight * (flow / (DISCHARGE_COEFFICIENT * area(self.size))) ** 2 / (2 * GRAVITY)

    def law(self, site: Site) -> Law:
        """Return the law of an orifice whose area grows from the set pressure to full lift."""
        opens, full = (site.elevation + one / site.weight for one in self.pressures(site.running, site.reference))
        opens = max(opens, site.head)
        capacity = DISCHARGE_COEFFICIENT * area(self.size) * math.sqrt(2 * GRAVITY)
        return kernel.RELIEF, (site.elevation, opens, max(full, opens + 0.01), capacity)


@dataclass(frozen=True)
class AirValve:
    """A valve that lets air in through a wide orifice, and out through a narrow one so that it does not slam."""

    kind: ClassVar[DeviceKind] = "air_valve"
    at: float
    size: float  # the diameter of its inlet
    outlet: float

    def law(self, site: Site) -> Law:
        """Return the law of a pocket of air that stays at the valve."""
        inflow, outflow = (DISCHARGE_COEFFICIENT * CHOKED_AIR * area(one) for one in (self.size, self.outlet))
        return kernel.AIR, (min(site.elevation, site.head), site.air, inflow, outflow)


@dataclass(frozen=True)
class OneWayTank:
    """An open tank that feeds the line through a check valve when the head falls below its level."""

    kind: ClassVar[DeviceKind] = "one_way_tank"
    at: float
    volume: float
    level: float  # an elevation, which is taken as constant
    connection: float
    k_out: float

    @property
    def size(self) -> float:
        """The total volume."""
        return self.volume

    def law(self, site: Site) -> Law:
        """Return the law of a constant level behind a loss."""
        loss = self.k_out / (2 * GRAVITY * area(self.connection) ** 2)
        return kernel.FEED, (min(self.level, site.head), max(loss, _LEAST_LOSS), 0.0, 0.0)


@dataclass(frozen=True)
class Flywheel:
    """Inertia that is added to each pump of a station."""

    kind: ClassVar[DeviceKind] = "flywheel"
    at: float
    inertia: float
    pumps: int = 1

    @property
    def size(self) -> float:
        """The inertia that is added to all the pumps together."""
        return self.inertia * self.pumps

    def law(self, site: Site) -> None:
        """Return None, as it only slows the pump's run-down."""


Device = Vessel | ReliefValve | AirValve | OneWayTank | Flywheel
