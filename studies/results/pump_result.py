"""The parts of a result that come from a pump's curve, its suction and its motor. Heads are metres of the fluid."""

from dataclasses import dataclass

from studies.results.plain import optional_field


@dataclass(frozen=True)
class OperatingPoint:
    """The combined operating point of all the pumps that run in a station."""

    flow_m3_h: float
    head_m: float
    efficiency: float  # as a fraction
    shaft_power_kw: float
    share_of_best_flow: float | None  # the flow as a fraction of the flow at best efficiency
    beyond_curve: bool  # whether the flow is past the end of the pump curve


@dataclass(frozen=True)
class ControlledPoint(OperatingPoint):
    """The operating point under `pump.control`, in the aged line."""

    speed: float  # as a fraction of full speed
    hours_per_year: float
    valve_head_m: float  # the head lost in the throttling valve at the pump's outlet
    kv_m3_h: float | None  # the flow coefficient of that valve
    cv: float | None  # the same coefficient in US units


@dataclass(frozen=True)
class PumpDuty:
    """How a station's pumps perform in one duty, according to their curve."""

    name: str
    parallel: int  # the number of pumps in parallel
    series: int  # the number of pumps in series
    duty_flow_m3_h: float
    needed_head_m: float  # the system head at the duty flow
    curve_head_m: float  # the pumps' head at the duty flow and full speed; zero beyond the curve
    met: bool  # whether the pumps' head reaches the system head
    aged: OperatingPoint | None  # unthrottled, in the aged line; None if the curves do not cross
    new: OperatingPoint | None  # the same in the new line
    held: ControlledPoint | None = optional_field()  # under `pump.control`, if the study sets it


@dataclass(frozen=True)
class Suction:
    """The check of net positive suction head (NPSH) at one station in one duty."""

    duty: str
    flow_m3_h: float  # through one pump
    air_kpa: float  # atmospheric pressure, absolute
    air_m: float  # the same pressure, as a head
    vapour_m: float  # the vapour pressure, as a head
    level_m: float  # the height of the liquid above the pump; negative for a suction lift
    loss_m: float  # the head lost on the suction side
    available_m: float  # NPSH available
    required_m: float | None  # NPSH required, if it is known
    ratio: float | None  # available / required
    least_ratio: float  # the minimum ratio that is allowed
    holds: bool | None  # whether the check passes; None if that depends on an unknown NPSH required


@dataclass(frozen=True)
class Motor:
    """The standard motor that is selected for one pump, fan or compressor."""

    shaft_power_kw: float
    margin: float  # as a factor on the shaft power
    altitude_m: float
    derating: float  # the factor on its output for altitude and air temperature
    needed_kw: float  # the rated power that is required, after the margin and derating
    standard: str  # IEC or NEMA
    rated_kw: float | None  # None if the standard has no motor that is large enough
    size: str | None  # in the standard's own unit
    duty_count: int  # the number of running machines
    standby_count: int  # the number of standby machines


@dataclass(frozen=True)
class DutyCurves:
    """The pump curve and the system curves of one duty, at a series of flows."""

    name: str
    flow_m3_h: tuple[float, ...]
    pump_head_m: tuple[float | None, ...]  # None beyond the curve
    efficiency: tuple[float | None, ...]
    slowed_head_m: tuple[float | None, ...] | None  # the pump curve at the speed that delivers the duty flow
    aged_head_m: tuple[float, ...]  # the system curve of the aged line
    new_head_m: tuple[float, ...]  # the system curve of the new line


@dataclass(frozen=True)
class PumpCurves:
    """The curves of the first alternative's station that needs the highest head."""

    at_m: float
    fit: str  # how the curve is drawn through its points: one point, power law or straight lines
    control: str | None  # the study's `pump.control`
    duties: tuple[DutyCurves, ...]
