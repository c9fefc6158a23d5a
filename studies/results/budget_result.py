"""What a budget gives back. Money is in the study's currency; amounts are in whole cents."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from studies.results.cost_fields import Payment
from studies.results.plain import plain, unstored
from studies.results.presentation import Presentation

if TYPE_CHECKING:
    import pandas as pd

Part = Literal["supply", "installation", "turnkey"]


@dataclass(frozen=True)
class BillLine:
    code: str
    description: str
    unit: str
    quantity: float
    unit_price: float | None  # None if it is unpriced
    amount: float | None
    part: Part
    status: Literal["priced", "included", "unpriced"]  # "included": in another line's price, which `source` names
    source: str | None
    date: str | None
    study: str | None  # in a project
    own_unit: bool = unstored(False)  # the user's, which is never converted
    derived: bool = unstored(False)  # its price follows from another code's, so no supplier is asked for it


@dataclass(frozen=True)
class PipeQuantity:
    """For every line that is laid side by side."""

    code: str
    description: str
    material: str
    size: str
    od_mm: float | None
    wall_mm: float | None
    laid_m: float
    waste: float  # as a share of what is laid
    stock_length_m: float | None  # None if it is cut to length
    stock_lengths: int | None
    bought_m: float
    kg_per_m: float | None
    tonnes: float | None  # of what is bought
    study: str | None


@dataclass(frozen=True)
class AddOn:
    name: str
    rate: float | None  # None for a lump sum
    of: tuple[str, ...]
    base: float | None
    amount: float


@dataclass(frozen=True)
class Adjustment:
    step: str
    description: str
    amount: float


@dataclass(frozen=True)
class CashFlow:
    """Of the optimiser's capital, so that its present value is the life-cycle cost."""

    discount_rate: float | None  # these three are None where a project's studies differ
    energy_price_kwh: float | None
    energy_escalation: float | None
    payments: tuple[Payment, ...]
    present_value: float


@dataclass(frozen=True)
class Comparison:
    """What it earns to build the dearer of two alternatives in place of the cheaper."""

    dearer_rank: int
    dearer: str
    cheaper_rank: int
    cheaper: str
    extra_capital: float
    yearly_saving: float  # the mean over the life
    net_present_value: float
    payback_years: float | None
    discounted_payback_years: float | None
    internal_rate_of_return: float | None
    dearer_payments: tuple[float, ...]  # by year from 0; one between two years is carried to the later
    cheaper_payments: tuple[float, ...]
    summary: str


@dataclass(frozen=True)
class Budget:
    version: int
    name: str
    currency: str
    rank: int
    design: str
    feasible: bool
    lines: tuple[BillLine, ...]
    pipes: tuple[PipeQuantity, ...]
    unpriced: tuple[str, ...]  # the codes of the lines that the totals leave out
    supply: float
    installation: float
    turnkey: float
    direct: float
    add_ons: tuple[AddOn, ...]
    total: float
    estimate_class: int
    low_share: float
    high_share: float
    low: float
    high: float
    accuracy: str  # where the class and its range come from, in words
    capital: float  # the optimiser's
    reconciliation: tuple[Adjustment, ...]  # with `capital`, these add up to `direct`
    cash_flow: CashFlow
    comparison: Comparison | None
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    presentation: Presentation = unstored(Presentation())
    files: tuple[Path, ...] = unstored(())

    def to_dict(self) -> dict[str, Any]:
        """The content of budget.json."""
        return dict(plain(self))

    def table(self) -> "pd.DataFrame":
        """The bill of quantities, one row for each line."""
        import pandas as pd

        return pd.DataFrame(plain(self.lines))


@dataclass(frozen=True)
class BlankPriceBook:
    """A blank price book. A row with no quantity is of another design than the recommended one."""

    name: str
    currency: str
    rows: tuple[tuple[BillLine, float | None], ...]
    presentation: Presentation
