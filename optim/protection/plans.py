"""A plan of protection for one leg, the devices that it stands for, and its trial in a simulation.

The proportions of the devices are assumed. Only their places, the vessel's gas and throttle, the flywheel and the size
of a relief valve are searched.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from hydraulics.constants import GRAVITY
from hydraulics.leg import Evaluation
from hydraulics.pipe import devices_of, pipe_at
from hydraulics.surge import wave_speed
from hydraulics.transients import devices as kinds
from hydraulics.transients.devices import AirValve, Device, Flywheel, OneWayTank, ReliefValve, Vessel, area
from hydraulics.transients.outcome import TOLERANCE, LegTransients
from hydraulics.transients.simulation import GENTLE_SLAM, LegSimulator, TooManyStepsError
from optim.line_problem import LineProblem

COARSE, USUAL, FINE = 0.25, 1.0, 4.0  # grids, as multiples of the usual number of reaches
THROTTLES = (2.0, 0.6, 6.0, 0.15)  # a vessel's loss on inflow at the steady flow, over Joukowsky's head
SIZES = tuple(size / 1000 for size in (25, 40, 50, 80, 100, 150, 200, 250, 300, 400, 500, 600, 800, 1000, 1200, 1600))
MARGIN_HEAD, _MARGIN_SHARE = 0.3, 0.02  # on a coarse grid, the lesser of these is kept in hand: metres, or of the surge
_CONNECTION, _CONNECTION_K = 0.7, 2.0  # a vessel's or a tank's least connection, over the line's bore, and its K
_AIR_SPEED = 40.0  # m/s in an air valve's inlet, when it takes the place of the whole flow
_TANK_DEPTH = 3.0  # metres of liquid over the pipe
_SPARE_VOLUME = 1.02  # for the difference between grids
_SMALLEST_STORE, _LARGEST_STORE = 0.1, 1000.0  # m³

Main = Literal["vessel", "flywheel"]


@dataclass(frozen=True)
class Plan:
    """What to try in a leg: a main device at its station, and the chainages of the others."""

    main: Main | None = None
    size: float = 0.0  # of the vessel's gas in m³, or of the flywheel in kg·m²
    throttle: float = THROTTLES[0]
    air_valves: tuple[float, ...] = ()
    tanks: tuple[float, ...] = ()
    relief: tuple[float, float] | None = None  # the chainage and the size of a valve that is bought for surge


class Trial(NamedTuple):
    """A plan's devices, sized from its simulation. The margins are in pascals, and negative where it fails."""

    plan: Plan
    devices: tuple[Device, ...]
    cost: float  # infinite if a vessel or a tank would drain
    low: float
    high: float
    found: LegTransients | None = None

    @property
    def holds(self) -> bool:
        """Whether it holds every limit."""
        return min(self.low, self.high) >= 0 and self.cost < math.inf


def size_above(diameter: float) -> float:
    """Return the smallest usual size of valve or connection that is at least this, in metres."""
    return next((size for size in SIZES if size >= diameter), math.ceil(10 * diameter) / 10)


def rounded_up(value: float) -> float:
    """Return a value rounded up to a twentieth of its power of ten.

    >>> rounded_up(1.01), rounded_up(23.2), rounded_up(0.85)
    (1.05, 23.5, 0.85)
    """
    step = 10 ** math.floor(math.log10(value)) / 20
    return float(f"{math.ceil(value / step - 1e-9) * step:.3g}")


def as_ordered(volume: float) -> float:
    """Return a volume rounded up as it would be ordered, which adds at most 5 %.

    >>> as_ordered(1.11), as_ordered(23.2), as_ordered(0.741)
    (1.15, 24.0, 0.75)
    """
    step = 10 ** math.floor(math.log10(volume)) / 10
    return rounded_up(volume if volume < 20 * step else step * math.ceil(volume / step - 1e-9))


def relief_for_shut_off(leg: Evaluation) -> ReliefValve | None:
    """Return the smallest valve at a leg's station that passes the largest flow at full lift, or None if none can."""
    line, valve = leg.line, ReliefValve(leg.line.route.start, 1.0)
    full_lift = valve.pressures(*leg.service_pressures(valve.at))[1]
    flow = max(
        duty.pump_set.end if duty.pump_set and duty.pump_set.control == "hours" else duty.flow for duty in line.duties
    )
    if full_lift <= 0:
        return None
    return replace(valve, size=size_above((valve.pressure_to_pass(flow, line.densest.weight) / full_lift) ** 0.25))


class Trials:
    """Simulates plans in one leg. Devices that the leg already has are kept in each."""

    def __init__(self, problem: LineProblem, leg: Evaluation) -> None:
        self.problem, self.leg, self.simulator = problem, leg, LegSimulator(leg)
        self.duty, self.kept = self.simulator.state.duty, devices_of(leg.design)
        self.kept_cost = sum(map(problem.device_cost, self.kept))
        self._done: dict[tuple[Plan, float], Trial] = {}

    @property
    def tried(self) -> list[Trial]:
        """Every trial so far."""
        return list(self._done.values())

    def run(self, plan: Plan, grid: float = COARSE) -> Trial:
        """Return the trial of a plan. Raise TooManyStepsError only if the leg cannot be simulated even with no plan."""
        if (plan, grid) not in self._done:
            devices = tuple(self.devices(plan))
            try:
                self._done[plan, grid] = self._judged(plan, self.simulator.run(devices, grid, cavities=False), grid)
            except TooManyStepsError:
                if plan == Plan() and grid <= USUAL:
                    raise
                self._done[plan, grid] = Trial(plan, devices, math.inf, -math.inf, -math.inf)
        return self._done[plan, grid]

    def least_cost(self, plan: Plan) -> float:
        """Return a lower bound on the cost of a plan, without simulating it."""
        return sum(map(self.problem.device_cost, self.devices(plan)))

    def devices(self, plan: Plan) -> Iterator[Device]:
        """Yield a plan's devices. A vessel or a tank has the least volume that it could, until it is simulated."""
        design, route, duty = self.leg.design, self.leg.line.route, self.duty
        relieved = plan.relief[0] if plan.relief else None
        yield from (one for one in self.kept if not (one.kind == "relief_valve" and one.at == relieved))
        if plan.relief:
            yield ReliefValve(*plan.relief)
        if plan.main == "flywheel":
            yield Flywheel(route.start, plan.size, max(one.running_pumps for one in self.leg.line.duties))
        elif plan.main == "vessel":
            connection = size_above(_CONNECTION * design[0].pipe.bore)
            per_k = duty.velocity(connection) ** 2 / (2 * GRAVITY)
            k_in = max(float(f"{plan.throttle * self._impedance(route.start) * duty.flow / per_k:.2g}"), _CONNECTION_K)
            yield Vessel(route.start, plan.size, plan.size, connection, _CONNECTION_K, k_in)
        for at in plan.air_valves:
            inlet = size_above(math.sqrt(duty.flow / _AIR_SPEED / area(1.0)))
            gentle = GENTLE_SLAM / self._impedance(at) / (kinds.DISCHARGE_COEFFICIENT * kinds.CHOKED_AIR)
            outlet = math.floor(2000 * min(0.9 * math.sqrt(gentle / area(1.0)), inlet / 10)) / 2000
            yield AirValve(at, inlet, max(outlet, 0.001))
        for at in plan.tanks:
            ground = float(route.ground(at))
            spare = min(float(np.interp(at, self.leg.points.chainage, one.head)) for one in self.leg.duties) - ground
            level = math.floor(10 * (ground + min(_TANK_DEPTH, spare / 2))) / 10
            yield OneWayTank(at, 0.0, level, size_above(_CONNECTION * pipe_at(design, at).bore), _CONNECTION_K)

    def _impedance(self, at: float) -> float:
        """Return the head that stops a unit flow at a chainage, in s/m²."""
        pipe = pipe_at(self.leg.design, at)
        return wave_speed(self.duty.fluid, pipe) / (GRAVITY * area(pipe.bore))

    def _judged(self, plan: Plan, found: LegTransients, grid: float) -> Trial:
        """Size the vessel and the tanks for what a simulation drew from them, and measure its margins."""
        devices, fits = list[Device](), True
        for device, used in zip(found.devices, found.most_volumes, strict=True):
            if isinstance(device, Vessel | OneWayTank):
                volume = _SPARE_VOLUME * used / (1 - kinds.LIQUID_KEPT)
                fits &= volume <= _LARGEST_STORE
                devices.append(replace(device, volume=as_ordered(min(max(volume, _SMALLEST_STORE), _LARGEST_STORE))))
            else:
                devices.append(device)
        share = 1.0 if grid < USUAL else 0.3
        most, steady = share * MARGIN_HEAD * self.duty.fluid.weight, [run.steady for run in found.runs]
        fall, rise = np.min(steady, axis=0) - found.lowest, found.highest - np.max(steady, axis=0)
        low = found.lowest - found.least_allowed - np.minimum(share * _MARGIN_SHARE * fall, most)
        high = found.most_allowed - found.highest - np.minimum(share * _MARGIN_SHARE * rise, 3 * most)
        margins = (float(one[found.limited].min(initial=math.inf)) + TOLERANCE for one in (low, high))
        cost = sum(map(self.problem.device_cost, devices)) if fits else math.inf
        return Trial(plan, tuple(devices), cost, next(margins), next(margins), found)
