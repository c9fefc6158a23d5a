"""The result of a project: each study's result, and a summary of them all."""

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
    """The recommended design of one study. The costs are None if it has no feasible design."""

    name: str
    folder: str  # the folder of its outputs, inside the project's folder
    status: Status
    design: str | None  # the name of the recommended design
    length_m: float
    lines: int  # the number of parallel lines
    tonnes_per_year: float  # dry solids, for a slurry
    shaft_power_kw: float | None
    capital: float | None
    energy_npv: float | None
    other_npv: float | None  # the present value of replacement, upkeep and water
    life_cycle_cost: float | None
    cost_per_tonne_km: float | None
    capital_per_annual_tonne_km: float | None
    kwh_per_tonne_km: float | None
    price_basis: str
    sound: bool | None = None  # whether that design passes every design check


@dataclass(frozen=True)
class Total:
    """The sum of one design from each study.

    Its fields are those of `Alternative`, and each list item names its `study`.
    """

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
    """The result of running every study of a project."""

    version: int  # of the JSON format
    name: str
    currency: str
    status: Status  # the worst status among its studies
    lower_bound: float | None  # the sum of the studies' lower bounds; None if any study is infeasible
    gap: float | None  # (cost − lower bound) / cost, for the cheapest designs together
    recommendation: tuple[str, ...]
    warnings: tuple[str, ...]
    summary: tuple[StudySummary, ...]
    alternatives: tuple[Total, ...]
    studies: tuple[Result, ...]
    budget: Budget | None = optional_field()  # the budget of the recommended designs, if they are feasible
    notes: tuple[str, ...] = ()  # those of the warnings that are about defaults and prices, and not hazards
    files: tuple[Path, ...] = unstored(())  # the input files that were read
    presentation: Presentation = unstored(Presentation())
    source: ResultSource | None = unstored(None)

    @property
    def subject(self) -> Total:
        """The total of each study's recommended design, or of its nearest miss."""
        return next(total for total in self.alternatives if total.origin == "optimised")

    @property
    def hazards(self) -> list[str]:
        """The warnings that are not notes."""
        return [warning for warning in self.warnings if warning not in self.notes]

    def to_dict(self) -> dict[str, Any]:
        """Return the content of result.json."""
        return dict(plain(self))

    def table(self) -> "pd.DataFrame":
        """Return the summary as a DataFrame, with one row for each study."""
        import pandas as pd

        return pd.DataFrame(plain(self.summary))
