"""What a metre of pipe and a pump station cost."""

from dataclasses import dataclass, field
from typing import Literal

PriceBasis = Literal[
    "quote", "study", "price book", "price book, extrapolated"
]  # best first; the book is the built-in one


@dataclass(frozen=True)
class PriceSource:
    words: str = ""  # empty for the study's own price
    date: str | None = None
    quoted: bool = False


@dataclass(frozen=True)
class PipePrice:
    """Money per metre."""

    supply: float = 0.0
    install: float = 0.0
    flanges: float = 0.0
    upkeep: float = 0.0  # each year
    basis: PriceBasis = "study"  # of its weakest part
    flange_spacing: float | None = None
    supply_source: PriceSource = field(default=PriceSource(), compare=False)
    install_source: PriceSource = field(default=PriceSource(), compare=False)

    @property
    def capital(self) -> float:
        return self.supply + self.install + self.flanges


@dataclass(frozen=True)
class StationPrice:
    fixed: float = 0.0
    per_watt: float = 0.0  # of shaft power
    upkeep_share: float = 0.0  # of the station's capital, each year
    rated: float | None = None  # the shaft power of pumps that are already chosen, whose price no pipe changes

    def priced_power(self, shaft_power: float) -> float:
        return shaft_power if self.rated is None else self.rated

    def capital(self, shaft_power: float) -> float:
        return self.fixed + self.per_watt * self.priced_power(shaft_power)
