"""The parts of a result that come from the simulation of water hammer, and a design's surge protection."""

from dataclasses import dataclass

from studies.results.plain import optional_field


@dataclass(frozen=True)
class Device:
    """One device of surge protection. Each kind has only the fields that describe it."""

    kind: str  # "vessel", "relief_valve", "air_valve", "one_way_tank" or "flywheel"
    at_m: float
    cost: float  # installed, for all the parallel lines
    price_assumed: bool  # whether that comes from the built-in prices
    name: str
    description: str  # its size and its settings
    volume_m3: float | None = optional_field()  # in all
    gas_m3: float | None = optional_field()  # at the steady pressure
    connection_mm: float | None = optional_field()  # or a relief valve's orifice, or an air valve's inlet
    k_out: float | None = optional_field()
    k_in: float | None = optional_field()
    set_pressure_kpa: float | None = optional_field()
    full_lift_kpa: float | None = optional_field()
    caps_shut_off: bool | None = optional_field()  # whether a relief valve lowers the pump's shut-off head
    outlet_mm: float | None = optional_field()
    level_m: float | None = optional_field()
    inertia_kg_m2: float | None = optional_field()  # added to each pump
    used_m3: float | None = optional_field()  # the most gas or air that it holds, or liquid that it gives or spills


@dataclass(frozen=True)
class History:
    """One event against time, in the leg and the run where it comes nearest to a limit. The peaks are kept exactly."""

    time_s: tuple[float, ...]
    source_at_m: float  # the chainage of the pump that trips, or of the valve that closes
    source_head_m: tuple[float, ...]
    worst_at_m: float  # the other place that comes nearest to a limit
    worst_head_m: tuple[float, ...]
    gas_m3: tuple[float, ...] | None  # in the leg's vessel
    vessel_m3: float | None


@dataclass(frozen=True)
class TransientEvent:
    """The envelopes of one event, over the new line and the aged one, along each leg that has the event."""

    name: str  # "pump-trip" or "valve-closure"
    title: str
    duty: str  # the one with most flow, whose fluid the heads are in
    holds: bool
    chainage_m: tuple[float, ...]
    max_head_m: tuple[float, ...]
    min_head_m: tuple[float, ...]
    highest_kpa: float
    lowest_kpa: float
    max_gas_m3: float | None  # in any one vessel; None if it has none
    min_gas_m3: float | None
    cavity_m3: float  # the largest volume of vapour; with any, the later peaks are only indicative
    closure_time_s: float | None  # None if no valve closes
    run_down_s: float | None  # the shortest time in which a station's pumps fall to half speed
    inertia_kg_m2: float | None  # of one pump and its motor at that station, without any flywheel
    reaches: int  # the fewest in any leg
    time_step_s: float  # the longest
    duration_s: float  # the longest that was simulated
    history: History | None = optional_field()  # for the design that the outputs describe


@dataclass(frozen=True)
class Transient:
    """The simulation of a design's water hammer."""

    holds: bool  # whether every event keeps within the limits, on every pipe
    is_limit: bool  # whether the study requires that
    events: tuple[TransientEvent, ...]  # empty if the study has no event for this design
