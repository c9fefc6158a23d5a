"""What a run gives back. Field names carry their unit; money is in the study's currency."""

import math
from dataclasses import dataclass, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from studies.language.phrases import say
from studies.results.air_result import Gate
from studies.results.budget_result import Budget
from studies.results.cost_fields import Costs, TonneKmCosts
from studies.results.line_result import BreakTank, Check, Choke, Station, Surge, Valve
from studies.results.network_model import NetworkModel
from studies.results.plain import optional_field, plain, unstored
from studies.results.presentation import Presentation
from studies.results.pump_result import OperatingPoint, PumpCurves
from studies.results.site_result import Cold, Supports, Tank
from studies.results.slurry_result import SlurryResult
from studies.results.source import ResultSource

if TYPE_CHECKING:
    import pandas as pd

VERSION = 1
Status = Literal["optimal", "feasible", "infeasible"]


@dataclass(frozen=True)
class Input:
    key: str
    value: str
    source: str  # "study", or where the value came from instead


@dataclass(frozen=True)
class Violation:
    limit: str
    duty: str | None
    from_m: float
    to_m: float
    actual: float
    allowed: float
    unit: str
    message: str
    link: str | None = optional_field()  # in a tree, where from_m and to_m are along it
    node: str | None = optional_field()


@dataclass(frozen=True)
class Section:
    from_m: float
    to_m: float
    length_m: float
    material: str
    size: str
    designation: str
    grade: str | None
    od_mm: float | None
    wall_mm: float | None
    bore_mm: float
    rating_kpa: float | None  # at the end of its time in service
    max_pressure_kpa: float  # over the duties and, if it is checked, standing still
    wall_left_mm: float | None
    mass_kg: float | None
    priced_flange_class: int | None
    existing: bool
    cost: float  # supply, installation and flanges, for every line
    price_basis: str
    catalogue_mark: str | None
    service_life_years: float | None = optional_field()  # if it is replaced
    liner_mm: float | None = optional_field()
    wear_mm: float | None = optional_field()  # in service: of the liner if it has one, or else of the wall
    worn_bore_mm: float | None = optional_field()
    link: str | None = optional_field()  # in a tree, where from_m and to_m are along it, with the flow
    parallel: bool | None = optional_field()  # whether it lies beside the link's existing pipe

    @property
    def label(self) -> str:
        """Its material and size."""
        name = self.size if self.existing and self.material == "existing" else f"{self.material} {self.size}"
        return say("existing {pipe}", pipe=name) if self.existing else name


@dataclass(frozen=True)
class SectionFlow:
    velocity_m_s: float
    reynolds: float
    friction_factor: float
    friction_m: float  # fittings included
    gradient_pa_m: float  # of straight, level pipe
    deposition_velocity_m_s: float | None = optional_field()  # level and new
    transition_velocity_m_s: float | None = optional_field()  # new
    # The least and most that `velocity_m_s` may be, given slope, margin and the worn bore.
    deposition_limit_m_s: float | None = optional_field()
    transition_limit_m_s: float | None = optional_field()
    wear_limit_m_s: float | None = optional_field()
    worn_velocity_m_s: float | None = optional_field()
    flow_m3_h: float | None = optional_field()  # in a tree
    loss_pa: float | None = optional_field()  # in a tree; fittings included

    @property
    def least_velocity_m_s(self) -> float:
        return max(self.deposition_limit_m_s or 0, self.transition_limit_m_s or 0)


@dataclass(frozen=True)
class Duty:
    name: str
    flow_m3_h: float
    hours_per_year: float
    pump_head_m: float  # over all the stations; on a gravity line, the head that is lacking
    friction_m: float  # fittings included
    fittings_m: float
    shaft_power_kw: float
    choke_head_m: float  # left at the outlet and at each tank
    max_pressure_kpa: float
    min_pressure_kpa: float
    sections: tuple[SectionFlow, ...]
    operating_point: OperatingPoint | None = (
        optional_field()
    )  # unthrottled; of several stations, the one with least flow
    critical_node: str | None = optional_field()  # in a tree; friction and the head that is left are on the way to it
    # For a slurry, and the first for air too. The heads above are metres of it.
    pump_pressure_kpa: float | None = optional_field()
    pump_head_m_water: float | None = optional_field()  # the same pressure, as a column of water
    clear_water_head_m: float | None = optional_field()  # what the pump must give on its water curve
    head_ratio: float | None = optional_field()
    efficiency_ratio: float | None = optional_field()
    restart_pressure_kpa: float | None = optional_field()  # to shear the yield stress along the whole line
    restart_pump_pressure_kpa: float | None = optional_field()  # with the lift; zero if gravity does it


@dataclass(frozen=True)
class FlangeRun:
    from_m: float
    to_m: float
    flange_class: int | None  # None where ASME B16.5 has no class for the size, pressure or temperature


@dataclass(frozen=True)
class Alternative:
    rank: int
    name: str
    origin: Literal["optimised", "given"]
    feasible: bool
    families: tuple[str, ...]  # those of which it is the best design, or the nearest miss
    violations: tuple[Violation, ...]
    reason: str | None  # the worst violation of each kind
    capital: float
    energy_npv: float
    other_npv: float  # replacement, upkeep and water
    life_cycle_cost: float
    above_best: float | None  # as a share of the cheapest feasible design's cost
    cost_per_m3: float | None
    cost_per_tonne_km: float | None
    capital_per_annual_tonne_km: float | None
    kwh_per_tonne_km: float | None
    cost_per_tonne_km_parts: TonneKmCosts | None
    costs: Costs
    price_basis: str
    sections: tuple[Section, ...]
    stations: tuple[Station, ...]
    break_tanks: tuple[BreakTank, ...]
    chokes: tuple[Choke, ...]
    duties: tuple[Duty, ...]
    flanges: tuple[FlangeRun, ...]
    surge: Surge | None  # None for air in a tree
    warnings: tuple[str, ...]
    pump: str | None = optional_field()  # which of the candidates
    gates: tuple[Gate, ...] | None = optional_field()  # of ducts


@dataclass(frozen=True)
class Family:
    """The designs that can be made from some of the pipes on offer."""

    name: str
    materials: tuple[str, ...]
    size: str | None  # None for a mix of materials in any size
    diameter_mm: float | None  # outside, or the bore where that is all that is known
    feasible: bool | None  # None if time ran out before it was known
    rank: int | None  # of its best design, or of its nearest miss
    lower_bound: float | None
    reason: str | None  # why it cannot work


@dataclass(frozen=True)
class Binding:
    """A limit that keeps the recommended design from being cheaper."""

    limit: str
    at_m: float | None
    message: str


@dataclass(frozen=True)
class GradeLine:
    duty: str
    head_m: tuple[float, ...]
    pressure_kpa: tuple[float, ...]


@dataclass(frozen=True)
class HydraulicProfile:
    """The first alternative along its route. A change of pipe or a fitting has a point on each side."""

    checked_points: int  # of which a dense survey shows only some
    tolerance_m: float  # the most by which the points that are shown miss the ground
    chainage_m: tuple[float, ...]
    elevation_m: tuple[float, ...]
    section: tuple[int, ...]  # index into its sections
    rating_kpa: tuple[float | None, ...]
    rating_head_m: tuple[float | None, ...]  # the head at which the pressure would reach the rating
    allowed_kpa: tuple[float | None, ...]  # the rating less limits.rating_margin
    shut_in_level_m: tuple[float, ...] | None
    shut_in_kpa: tuple[float, ...] | None
    duties: tuple[GradeLine, ...]
    surge_upper: GradeLine
    surge_lower: GradeLine  # never below the vapour pressure
    surge_allowed_kpa: tuple[float | None, ...]


@dataclass(frozen=True, kw_only=True)
class Result:
    """What a line's and a tree's have in common."""

    version: int
    name: str
    currency: str
    status: Status
    lower_bound: float | None
    gap: float | None
    recommendation: tuple[str, ...]
    warnings: tuple[str, ...]
    length_m: float
    haul_m: float  # how far what is moved goes, on average
    tonnes_per_year: float  # dry, for a slurry
    m3_per_year: float
    life_years: int
    lines: int  # side by side; all but one stand by
    alternatives: tuple[Alternative, ...]
    families: tuple[Family, ...]
    inputs: tuple[Input, ...]
    checks: tuple[Check, ...]  # of the first alternative
    slurry: SlurryResult | None = optional_field()
    budget: Budget | None = optional_field()  # of the recommended design
    model: NetworkModel | None = unstored(None)  # of the first alternative, for EPANET
    files: tuple[Path, ...] = unstored(())  # that were read
    presentation: Presentation = unstored(Presentation())
    source: ResultSource | None = unstored(None)

    @property
    def best(self) -> Alternative | None:
        """The recommended design, or None if nothing is feasible."""
        return self.alternatives[0] if self.alternatives[0].feasible else None

    @property
    def failed_given(self) -> list[Alternative]:
        return [one for one in self.alternatives if one.origin == "given" and not one.feasible]

    @property
    def failed_families(self) -> list[Family]:
        """Those that cannot work: the mixes, then the sizes, nearest to the first alternative's size first."""
        usual = max(self.alternatives[0].sections, key=lambda section: section.length_m)
        diameter = usual.od_mm or usual.bore_mm
        return sorted(
            (family for family in self.families if family.reason),
            key=lambda family: abs(math.log(family.diameter_mm / diameter)) if family.diameter_mm else -1,
        )

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return dict(plain(self))

    def table(self) -> "pd.DataFrame":
        """The ranking, one row for each alternative."""
        import pandas as pd

        return pd.DataFrame(ranking_rows(self))


@dataclass(frozen=True, kw_only=True)
class LineResult(Result):
    binding: tuple[Binding, ...]
    profile: HydraulicProfile
    valves: tuple[Valve, ...]  # of the first alternative
    pump_curves: PumpCurves | None = optional_field()
    tanks: tuple[Tank, ...] | None = optional_field()
    cold: Cold | None = optional_field()
    supports: Supports | None = optional_field()


def ranking_rows(result: Result) -> list[dict[str, Any]]:
    rows = []
    for alternative in result.alternatives:
        values = {item.name: getattr(alternative, item.name) for item in fields(alternative)}
        row = {name: value for name, value in values.items() if not isinstance(value, tuple | Costs | Surge)}
        parts = row.pop("cost_per_tonne_km_parts")
        row |= {f"{f.name}_per_tonne_km": getattr(parts, f.name, None) for f in fields(TonneKmCosts)}
        row["pump_head_m"] = max(duty.pump_head_m for duty in alternative.duties)
        row["shaft_power_kw"] = sum(station.shaft_power_kw for station in alternative.stations)
        row["stations"], row["break_tanks"] = len(alternative.stations), len(alternative.break_tanks)
        row["holds_surge"] = alternative.surge.holds if alternative.surge else None
        row["gates"] = None if alternative.gates is None else len(alternative.gates)
        row.pop("surge", None)
        row["families"] = "; ".join(alternative.families)
        rows.append(plain(row))
    return rows
