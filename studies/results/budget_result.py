"""The result of a budget. Money is in the study's currency, and amounts are rounded to whole cents."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from studies.results.cost_fields import Payment
from studies.results.plain import optional_field, plain, unstored
from studies.results.presentation import Presentation

if TYPE_CHECKING:
    import pandas as pd

Part = Literal["supply", "installation", "turnkey"]


@dataclass(frozen=True)
class BillLine:
    """One row of the bill of quantities."""

    code: str
    description: str
    unit: str
    quantity: float
    unit_price: float | None  # None if it is unpriced
    amount: float | None
    part: Part
    status: Literal["priced", "included", "unpriced"]  # "included" means in the price of the row that `source` names
    source: str | None  # where the price comes from
    date: str | None  # the date of the price
    study: str | None  # the study that it belongs to, in a project
    own_unit: bool = unstored(False)  # whether the unit is the user's own, which is never converted
    derived: bool = unstored(False)  # whether its price follows from another code's, so no quote is needed


@dataclass(frozen=True)
class PipeQuantity:
    """The quantity of one pipe to install and to buy, summed over all the parallel lines."""

    code: str
    description: str
    material: str
    size: str
    od_mm: float | None
    wall_mm: float | None
    laid_m: float  # the installed length
    waste: float  # as a fraction of the installed length
    stock_length_m: float | None  # None if it is cut to length
    stock_lengths: int | None  # the number of stock lengths to buy
    bought_m: float
    kg_per_m: float | None
    tonnes: float | None  # the mass of the pipe bought
    study: str | None  # the study that it belongs to, in a project


@dataclass(frozen=True)
class AddOn:
    """A cost on top of the direct cost, such as contingency."""

    name: str
    rate: float | None  # as a fraction of `base`; None for a lump sum
    of: tuple[str, ...]  # the names of the costs that make up `base`
    base: float | None
    amount: float


@dataclass(frozen=True)
class Adjustment:
    """One step of the reconciliation from the optimiser's capital cost to the bill's direct cost."""

    step: str
    description: str
    amount: float


@dataclass(frozen=True)
class CashFlow:
    """The payments over the life. They use the optimiser's capital, so their present value is the life-cycle cost."""

    discount_rate: float | None  # this and the next two are None if a project's studies differ in them
    energy_price_kwh: float | None  # money per kWh
    energy_escalation: float | None  # a fraction per year
    payments: tuple[Payment, ...]
    present_value: float


@dataclass(frozen=True)
class Comparison:
    """The return on building the alternative with more capital cost (`dearer`) in place of the other (`cheaper`)."""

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
    dearer_payments: tuple[float, ...]  # by year from 0; a payment between two years is carried to the later one
    cheaper_payments: tuple[float, ...]
    summary: str


@dataclass(frozen=True)
class Budget:
    """The cost estimate of one alternative: its bill of quantities, add-ons, accuracy range and cash flow."""

    version: int  # of the JSON format
    name: str
    currency: str
    rank: int
    design: str  # the name of the alternative
    feasible: bool
    lines: tuple[BillLine, ...]  # the rows of the bill of quantities
    pipes: tuple[PipeQuantity, ...]
    unpriced: tuple[str, ...]  # the codes of the rows that have no price, which the totals leave out
    supply: float
    installation: float
    turnkey: float
    direct: float  # supply + installation + turnkey
    add_ons: tuple[AddOn, ...]
    total: float  # the direct cost plus the add-ons
    estimate_class: int  # the AACE class, from 5 (a concept) to 1 (a bid)
    low_share: float  # the low end of the accuracy range, as a signed fraction of the total
    high_share: float  # the high end, likewise
    low: float  # the total at the low end of the range
    high: float  # the total at the high end of the range
    accuracy: str  # where the class and its range come from, in words
    capital: float  # the capital cost that the optimiser used
    reconciliation: tuple[Adjustment, ...]  # with `capital`, these add up to `direct`
    cash_flow: CashFlow
    comparison: Comparison | None  # with another alternative, if there is one to compare with
    assumptions: tuple[str, ...]
    warnings: tuple[str, ...]
    sound: bool | None = optional_field()  # whether the design passes every design check
    readings: tuple[str, ...] | None = optional_field()  # for the profile and each file, a line on what was read
    presentation: Presentation = unstored(Presentation())
    files: tuple[Path, ...] = unstored(())  # the input files that were read

    def to_dict(self) -> dict[str, Any]:
        """Return the content of budget.json."""
        return dict(plain(self))

    def table(self) -> "pd.DataFrame":
        """Return the bill of quantities as a DataFrame."""
        import pandas as pd

        return pd.DataFrame(plain(self.lines))


@dataclass(frozen=True)
class BlankPriceBook:
    """The items to ask suppliers to quote, each with its quantity.

    An item with no quantity belongs to a design other than the recommended one.
    """

    name: str
    currency: str
    rows: tuple[tuple[BillLine, float | None], ...]
    presentation: Presentation
