"""The parts of a result that come from a pump's curve, its suction and its motor. Heads are metres of the fluid."""

from dataclasses import dataclass

from studies.results.plain import optional_field


@dataclass(frozen=True)
class OperatingPoint:
    """Of all the pumps that run in a station."""

    flow_m3_h: float
    head_m: float
    efficiency: float
    shaft_power_kw: float
    share_of_best_flow: float | None  # of best efficiency
    beyond_curve: bool


@dataclass(frozen=True)
class ControlledPoint(OperatingPoint):
    """Where pump.control holds them, in the aged line."""

    speed: float  # as a share of full speed
    hours_per_year: float
    valve_head_m: float  # burnt at the pump's outlet
    kv_m3_h: float | None
    cv: float | None


@dataclass(frozen=True)
class PumpDuty:
    name: str
    parallel: int
    series: int
    duty_flow_m3_h: float
    needed_head_m: float  # at that flow
    curve_head_m: float  # at that flow and full speed; zero beyond the curve
    met: bool
    aged: OperatingPoint | None  # with no valve closed; None if the curves do not meet
    new: OperatingPoint | None
    held: ControlledPoint | None = optional_field()


@dataclass(frozen=True)
class Suction:
    duty: str
    flow_m3_h: float  # of one pump
    air_kpa: float
    air_m: float
    vapour_m: float
    level_m: float
    loss_m: float
    available_m: float
    required_m: float | None
    ratio: float | None
    least_ratio: float
    holds: bool | None


@dataclass(frozen=True)
class Motor:
    """Of one pump."""

    shaft_power_kw: float
    margin: float  # as a factor
    altitude_m: float
    derating: float
    needed_kw: float
    standard: str
    rated_kw: float | None  # None above the standard's largest
    size: str | None  # in the standard's own unit
    duty_count: int
    standby_count: int


@dataclass(frozen=True)
class DutyCurves:
    name: str
    flow_m3_h: tuple[float, ...]
    pump_head_m: tuple[float | None, ...]  # None beyond the curve
    efficiency: tuple[float | None, ...]
    slowed_head_m: tuple[float | None, ...] | None  # at the speed that holds the duty
    aged_head_m: tuple[float, ...]
    new_head_m: tuple[float, ...]


@dataclass(frozen=True)
class PumpCurves:
    """Of the first alternative's station that needs most head."""

    at_m: float
    fit: str
    control: str | None
    duties: tuple[DutyCurves, ...]
