"""The parts of a result that describe dust ducts and compressed air systems."""

from dataclasses import dataclass

from studies.results.plain import optional_field


@dataclass(frozen=True)
class Gate:
    """A blast gate (damper): the loss that a branch must add, so that its hoods draw only their design flow."""

    node: str  # the junction where the branch joins
    link: str
    branch_pa: float  # the suction that this branch needs
    junction_pa: float  # the suction at the junction, set by the worst branch
    loss_pa: float  # the difference, which the gate must lose
    k: float  # the gate's loss coefficient, based on the velocity in its duct


@dataclass(frozen=True)
class Hood:
    """The design flow of one hood, and the flow that it would draw with no gates."""

    name: str
    rule: str  # how the flow was found: belt, enclosure or given
    flow_m3_h: float  # at actual conditions
    standard_flow_m3_h: float  # the same mass flow, as standard air
    ungated_flow_m3_h: float  # with no gates, and the fan at its design flow
    ungated_share: float  # the ungated flow as a fraction of the design flow


@dataclass(frozen=True)
class Duct:
    """The velocity with no gates, and the weight, of one section of duct."""

    link: str
    ungated_velocity_m_s: float
    duct_kg_m: float | None
    dust_kg_m: float | None  # the mass of settled dust
    load_n_m: float | None  # the weight on its supports, per metre


@dataclass(frozen=True)
class Fan:
    """The flow, pressure and power that the fan must provide."""

    flow_m3_h: float  # at actual conditions
    standard_flow_m3_h: float
    ducts_pa: float  # the loss along the critical path
    collector_pa: float
    reserve_pa: float
    pressure_pa: float  # the sum of the three pressures above
    standard_pressure_pa: float  # the pressure to look up on a fan curve for standard air, at the actual flow
    shaft_power_kw: float  # including the reserve


@dataclass(frozen=True)
class Collector:
    """The size of the dust collector: its air-to-cloth ratio, filter area and number of cartridges."""

    air_to_cloth_m_min: float
    cloth_m2: float
    cartridges: int | None


@dataclass(frozen=True)
class DustSystem:
    """The hoods, ducts, fan and collector of the first alternative."""

    air_pressure_kpa: float  # atmospheric pressure at the site, absolute
    air_density_kg_m3: float
    standard_density_kg_m3: float
    hoods: tuple[Hood, ...]
    ducts: tuple[Duct, ...]  # in the order of the sections
    fan: Fan
    collector: Collector | None = optional_field()
    settling_velocity_m_s: float | None = optional_field()  # of a single spherical particle of the dust


@dataclass(frozen=True)
class Receiver:
    """The size of the compressed air receiver."""

    flow_m3_h: float  # the compressor flow that it is sized for
    volume_m3: float  # the required volume
    with_spare_m3: float  # the volume including the spare margin
    diameter_mm: float
    height_mm: float
    design_pressure_kpa: float
    shell_mm: float | None  # wall thickness; None if the study gives no allowable stress


@dataclass(frozen=True)
class AirPlant:
    """The pressures and equipment of the first alternative's compressed air system. Flows are of free air."""

    air_pressure_kpa: float  # atmospheric pressure at the site, absolute
    supply_kpa: float  # the pressure into the main, in the duty that needs the highest
    drop_kpa: float  # the pressure drop along the critical path
    discharge_kpa: float | None = optional_field()  # the compressor's discharge pressure at cut-out
    drop_energy_npv: float | None = optional_field()  # the present value of the energy that the drop costs
    dryer_m3_h: float | None = optional_field()  # the required capacity of the dryer
    receiver: Receiver | None = optional_field()
