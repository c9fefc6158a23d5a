"""What a run of a project gives back: each study's result, and one table of them all."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from studies.results.budget_result import Budget
from studies.results.plain import optional_field, plain, unstored
from studies.results.presentation import Presentation
from studies.results.result import Result, Status
from studies.results.source import ResultSource

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class StudySummary:
    """One study's recommended design. The costs are None if it has none."""

    name: str
    folder: str  # of its own outputs, inside the project's
    status: Status
    design: str | None
    length_m: float
    lines: int
    tonnes_per_year: float  # dry, for a slurry
    shaft_power_kw: float | None
    capital: float | None
    energy_npv: float | None
    other_npv: float | None
    life_cycle_cost: float | None
    cost_per_tonne_km: float | None
    capital_per_annual_tonne_km: float | None
    kwh_per_tonne_km: float | None
    price_basis: str


@dataclass(frozen=True)
class Total:
    """One design from each study, added up. Each item of the lists names its `study`."""

    rank: int
    name: str
    origin: Literal["optimised", "given"]
    feasible: bool
    capital: float
    energy_npv: float
    other_npv: float
    life_cycle_cost: float
    cost_per_m3: float | None
    cost_per_tonne_km: float | None
    capital_per_annual_tonne_km: float | None
    violations: tuple[dict[str, Any], ...]
    sections: tuple[dict[str, Any], ...]
    stations: tuple[dict[str, Any], ...]
    duties: tuple[dict[str, Any], ...]


@dataclass(frozen=True)
class ProjectResult:
    version: int
    name: str
    currency: str
    status: Status  # the worst of its studies'
    lower_bound: float | None
    gap: float | None
    recommendation: tuple[str, ...]
    warnings: tuple[str, ...]
    summary: tuple[StudySummary, ...]
    alternatives: tuple[Total, ...]
    studies: tuple[Result, ...]
    budget: Budget | None = optional_field()  # of the first alternative, if it works
    files: tuple[Path, ...] = unstored(())
    presentation: Presentation = unstored(Presentation())
    source: ResultSource | None = unstored(None)

    def to_dict(self) -> dict[str, Any]:
        """The content of result.json."""
        return dict(plain(self))

    def table(self) -> "pd.DataFrame":
        """One row for each study."""
        import pandas as pd

        return pd.DataFrame(plain(self.summary))
