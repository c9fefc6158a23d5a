"""The parts of a result that come from the site checks: tanks, freezing and supports."""

from dataclasses import dataclass


@dataclass(frozen=True)
class FireReserve:
    """The fire reserve of a tank, and whether the feed can refill it in time."""

    volume_m3: float
    fits: bool | None  # whether the tank is large enough; None if its size is not given
    refill_hours: float  # the time allowed for refilling
    refill_flow_m3_h: float  # the flow that would refill it in that time
    takes_hours: float | None  # the time to refill at the tank's net feed; None if there is no net feed
    meets: bool  # whether it refills in the time allowed


@dataclass(frozen=True)
class TruckFilling:
    """The time to fill trucks by gravity from a tank, and the filling pipe that is needed."""

    pipe: str | None  # the name of the pipe checked; None if only a bore is given
    bore_mm: float | None  # None if no pipe is given and none is fast enough
    minutes: tuple[float, ...]  # the filling time of each truck
    max_minutes: float | None  # the time allowed for each truck
    meets: bool | None  # whether each truck fills in that time, without the tank running dry
    least_bore_mm: float | None  # the minimum bore that meets the time
    smallest_pipe: str | None  # the smallest pipe of the grade that meets the time


@dataclass(frozen=True)
class TankLevel:
    """The depth of liquid in a tank over time."""

    full_depth_m: float
    hours: tuple[float, ...]
    depth_m: tuple[float, ...]  # at each of `hours`; the series ends if the tank runs dry
    lowest_depth_m: float
    dry_after_hours: float | None


@dataclass(frozen=True)
class Tank:
    """The checks of one storage tank."""

    name: str
    volume_m3: float | None
    feed_m3_h: float
    net_feed_m3_h: float  # the feed less the mean of the draws, not counting trucks
    duty: str | None  # the duty that feeds it
    fire: FireReserve | None
    trucks: TruckFilling | None
    level: TankLevel | None


@dataclass(frozen=True)
class ColdSection:
    """The heat loss and freezing times of one section. The times are None if the air is not below 0 °C."""

    resistance_k_m_w: float  # thermal resistance of one metre, in K·m/W
    heat_kj_m_k: float  # heat capacity of one metre, in kJ/(m·K)
    leaving_c: float  # the temperature at which the flowing water leaves the section
    cooling_hours: float | None  # the time to cool from that temperature to 0 °C after the flow stops
    freezing_hours: float | None  # the further time until `ice_share` of the water is frozen
    tracing_w_m: float  # the heat tracing that would prevent freezing


@dataclass(frozen=True)
class Cold:
    """The freezing check of the first alternative, in the duty with the lowest flow."""

    duty: str
    air_c: float
    insulation_mm: float
    ice_share: float  # the fraction of the water that is allowed to freeze
    chainage_m: tuple[float, ...]
    temperature_c: tuple[float, ...]  # of the flowing water, at each chainage
    ices_from_m: float | None  # the chainage from which ice forms even while the water flows
    sections: tuple[ColdSection, ...]  # in the order of the design's sections
    longest_stop_hours: float | None  # the longest safe stop; None if the air is not below 0 °C
    outage_hours: float | None  # the stop that the line must survive
    meets: bool | None  # whether it survives that stop
    least_insulation_mm: float | None  # the minimum for that stop; None if no practical thickness is enough
    tracing_kw: float  # the total heat tracing, for all the parallel lines


@dataclass(frozen=True)
class Thrust:
    """The force that the anchor of one bend must provide."""

    at_m: float
    name: str
    angle_deg: float
    bore_mm: float
    duty: str  # the duty with the largest force
    along_n: float  # horizontal for a bend of the profile; otherwise along the axis of the bend's directions
    across_n: float  # perpendicular to that
    running_n: float  # the resultant in that duty
    highest_kpa: float  # the maximum pressure: flowing or shut in, with surge, or at the pump's shut-off head
    highest_n: float  # the resultant at that pressure


@dataclass(frozen=True)
class SupportedSection:
    """The weight and thermal movement of one section. A field is None if the study lacks the data for it."""

    empty_kg_m: float | None
    contents_kg_m: float
    full_kg_m: float | None
    movement_mm: float | None  # the thermal movement of the whole section, if it is free to move
    anchored_kn: float | None  # the axial thermal force, if it is anchored at both ends


@dataclass(frozen=True)
class Supports:
    """The loads on the supports and anchors of the first alternative."""

    temperature_swing_k: float
    bend_count: int  # the number of bends, including any that are not listed
    bends: tuple[Thrust, ...]  # the bends with the largest forces, by chainage
    sections: tuple[SupportedSection, ...]  # in the order of the design's sections
