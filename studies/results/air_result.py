"""The parts of a result that are of dust ducts and of compressed air."""

from dataclasses import dataclass

from studies.results.plain import optional_field


@dataclass(frozen=True)
class Gate:
    """What a branch must lose, so that its hoods draw no more than their share."""

    node: str  # the junction
    link: str
    branch_pa: float  # the suction that the branch needs
    junction_pa: float  # that the worst branch needs
    loss_pa: float
    k: float  # on the velocity in its duct


@dataclass(frozen=True)
class Hood:
    name: str
    rule: str  # belt, enclosure or given
    flow_m3_h: float  # actual
    standard_flow_m3_h: float
    ungated_flow_m3_h: float  # with no gates, and the fan at its design flow
    ungated_share: float  # of its design flow


@dataclass(frozen=True)
class Duct:
    link: str
    ungated_velocity_m_s: float
    duct_kg_m: float | None
    dust_kg_m: float | None
    load_n_m: float | None  # on its supports


@dataclass(frozen=True)
class Fan:
    flow_m3_h: float  # actual
    standard_flow_m3_h: float
    ducts_pa: float  # on the critical path
    collector_pa: float
    reserve_pa: float
    pressure_pa: float  # all three
    standard_pressure_pa: float  # to look for on a curve for standard air, at the actual flow
    shaft_power_kw: float  # with the reserve


@dataclass(frozen=True)
class Collector:
    air_to_cloth_m_min: float
    cloth_m2: float
    cartridges: int | None


@dataclass(frozen=True)
class DustSystem:
    """Of the first alternative."""

    air_pressure_kpa: float  # absolute
    air_density_kg_m3: float
    standard_density_kg_m3: float
    hoods: tuple[Hood, ...]
    ducts: tuple[Duct, ...]  # in the order of the sections
    fan: Fan
    collector: Collector | None = optional_field()
    settling_velocity_m_s: float | None = optional_field()


@dataclass(frozen=True)
class Receiver:
    flow_m3_h: float
    volume_m3: float
    with_spare_m3: float
    diameter_mm: float
    height_mm: float
    design_pressure_kpa: float
    shell_mm: float | None


@dataclass(frozen=True)
class AirPlant:
    """Of the first alternative. Flows are of free air."""

    air_pressure_kpa: float  # absolute
    supply_kpa: float  # into the main, in the duty that needs most
    drop_kpa: float  # on the critical path
    discharge_kpa: float | None = optional_field()  # of the compressor, at its cut-out
    drop_energy_npv: float | None = optional_field()  # what the drop costs
    dryer_m3_h: float | None = optional_field()
    receiver: Receiver | None = optional_field()
