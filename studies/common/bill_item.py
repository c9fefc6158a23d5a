"""An item of a quantity take-off, before it is priced."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from costdata.quotes import EACH
from studies.language.phrases import say
from studies.results.budget_result import Part

STUDY = say("study")
# "optimised" items make up the optimiser's capital. The others come on top of it.
Origin = Literal["optimised", "standby", "design", "own"]


@dataclass(frozen=True)
class Item:
    """One counted item of a design, with its code, its quantity and any price that the study gives it."""

    code: str
    description: str
    part: Part
    quantity: float  # the quantity that is bought
    unit: str = EACH
    measures: Mapping[str, float] = field(default_factory=lambda: {EACH: 1.0})  # the metres, kg or kW in one unit
    price: float | None = None  # before any quote
    source: str | None = None
    date: str | None = None
    origin: Origin = "design"
    net: float | None = None  # what the optimiser counted, if that is less than `quantity`
    waste: float = 0.0  # a share of `net`
    included_in: str | None = None  # the code whose own price covers it, unless either is quoted
    zone: tuple[str, float] | None = None  # a suffix for its code, and a factor on its price
    quoted_already: bool = False  # whether the optimiser took its price from the price books
