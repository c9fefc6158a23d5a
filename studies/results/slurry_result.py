"""The part of a result that only a slurry has."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True)
class MassBalance:
    duty: str
    flow_m3_h: float
    density_kg_m3: float
    by_weight: float
    by_volume: float
    solids_t_h: float
    water_m3_h: float  # the carrier
    slurry_t_h: float
    solids_t_year: float
    water_m3_year: float
    yield_stress_pa: float
    viscosity_pa_s: float  # the plastic one, with a yield stress


@dataclass(frozen=True)
class RheologyFit:
    concentration: float
    basis: Literal["weight", "volume"]
    yield_stress_pa: float
    plastic_viscosity_pa_s: float
    r_squared: float
    skipped: int  # cells with no reading
    shear_rate_1_s: tuple[float, ...]
    stress_pa: tuple[float, ...]
    fitted: tuple[bool, ...]  # whether each reading is in the range that was fitted


@dataclass(frozen=True)
class ModelVerdict:
    """One alternative under one model, which is judged on what it decides: heads, or deposition."""

    rank: int
    survives: bool
    reason: str | None
    friction_m: float | None = None  # in the duty that loses most
    pump_head_m: float | None = None
    deposition_velocity_m_s: float | None = None  # level and new, where it is nearest to the velocity
    velocity_m_s: float | None = None


@dataclass(frozen=True)
class ModelCheck:
    kind: Literal["friction", "deposition"]
    name: str
    used: bool
    outside_range: tuple[str, ...]  # for the first alternative
    verdicts: tuple[ModelVerdict, ...]  # on the first alternative and the given ones


@dataclass(frozen=True)
class GradientCurves:
    """In one pipe of the first alternative, level and aged."""

    section: int  # index of the longest section of that pipe
    duty: str
    velocity_m_s: tuple[float, ...]
    gradient_pa_m: dict[str, tuple[float, ...]]  # by model, and for "carrier" alone


@dataclass(frozen=True)
class SlurryResult:
    friction_models: tuple[str, ...]
    deposition_models: tuple[str, ...]
    model_choice: tuple[str, ...]  # which were used and why, in words
    specific_gravity: float
    d50_um: float
    d85_um: float
    mass_balance: tuple[MassBalance, ...]
    models: tuple[ModelCheck, ...]
    gradients: tuple[GradientCurves, ...]
    rheology: tuple[RheologyFit, ...]
