"""The parts of a result that stand along the line: stations, tanks, chokes, valves, surge and checks."""

from dataclasses import dataclass
from typing import Literal

from studies.results.plain import optional_field
from studies.results.pump_result import Motor, PumpDuty, Suction


@dataclass(frozen=True)
class StationDuty:
    name: str
    pump_head_m: float
    shaft_power_kw: float


@dataclass(frozen=True)
class Station:
    at_m: float
    level_m: float  # that it draws from
    shaft_power_kw: float  # the most in any duty
    pump_head_m: float  # the most in any duty
    cost: float
    duties: tuple[StationDuty, ...]
    pumps: tuple[PumpDuty, ...] | None = optional_field()  # by duty, if they have a curve
    suction: tuple[Suction, ...] | None = optional_field()  # by duty
    motor: Motor | None = optional_field()


@dataclass(frozen=True)
class BreakTank:
    at_m: float
    level_m: float
    cost: float


@dataclass(frozen=True)
class Plate:
    bore_mm: float
    pressure_drop_kpa: float
    cavitation_index: float  # (P1 − Pv) / ΔP
    least_index: float
    cavitates: bool


@dataclass(frozen=True)
class ChokeDuty:
    name: str
    head_m: float
    pressure_drop_kpa: float
    k: float  # on the velocity upstream
    plates: tuple[Plate, ...] | None = optional_field()  # from upstream down
    kv_m3_h: float | None = optional_field()  # of one valve in their place
    cv: float | None = optional_field()
    valve_choked: bool | None = optional_field()


@dataclass(frozen=True)
class Choke:
    at_m: float
    kind: Literal["adjustable", "fixed", "tank inlet", "outlet"]
    stages: int
    cost: float
    duties: tuple[ChokeDuty, ...]

    @property
    def is_station(self) -> bool:
        """Whether it stands in the line, and not at the end of a leg."""
        return self.kind in ("adjustable", "fixed")


@dataclass(frozen=True)
class Valve:
    at_m: float
    elevation_m: float
    kind: str  # "air" or "drain"
    reason: str
    max_pressure_kpa: float  # without surge


@dataclass(frozen=True)
class SurgeSection:
    duty: str  # with the largest surge
    wave_speed_m_s: float
    return_time_s: float  # 2 L / a, with L the length of the leg
    formula: Literal["joukowsky", "michaud"]
    surge_kpa: float
    highest_kpa: float
    lowest_kpa: float  # never below the vapour pressure
    allowed_kpa: float | None  # the rating times the material's allowance
    holds: bool


@dataclass(frozen=True)
class Surge:
    """A screen, not a transient analysis."""

    closure_time_s: float
    is_limit: bool
    holds: bool
    column_separation_m: float  # the length over which the lower envelope reaches the vapour pressure
    sections: tuple[SurgeSection, ...]  # in the order of the design's


@dataclass(frozen=True)
class Step:
    what: str
    formula: str
    numbers: str | None  # the formula's right side with the numbers put in, each with its unit
    result: str


@dataclass(frozen=True)
class Check:
    """One entry of the calculation note."""

    name: str
    where: str
    steps: tuple[Step, ...]
    verdict: str | None
    holds: bool | None  # None where there is no limit
    source: str
