"""The prices of a metre of pipe and of a pump station."""

from dataclasses import dataclass, field
from typing import Literal

# Where a price comes from, the most reliable first. "price book" means the built-in one.
PriceBasis = Literal["quote", "study", "price book", "price book, extrapolated"]


@dataclass(frozen=True)
class PriceSource:
    """The source and date of a price, as the bill of quantities shows them."""

    words: str = ""  # empty for the study's own price
    date: str | None = None
    quoted: bool = False


@dataclass(frozen=True)
class PipePrice:
    """The prices of one metre of a pipe, with their sources."""

    supply: float = 0.0
    install: float = 0.0
    flanges: float = 0.0
    upkeep: float = 0.0  # each year
    basis: PriceBasis = "study"  # the least reliable basis of any of its parts
    flange_spacing: float | None = None
    supply_source: PriceSource = field(default=PriceSource(), compare=False)
    install_source: PriceSource = field(default=PriceSource(), compare=False)

    @property
    def capital(self) -> float:
        """The installed cost of one metre: supply, installation and flanges."""
        return self.supply + self.install + self.flanges


@dataclass(frozen=True)
class DevicePrice:
    """The installed price of one kind of surge protection: a fixed part, and a part for each SI unit of its size."""

    fixed: float = 0.0
    per_size: float = 0.0
    assumed: bool = False  # whether either part is the built-in one


@dataclass(frozen=True)
class StationPrice:
    """The price of a pump station, fan or compressor: a fixed part, and a part per watt of shaft power."""

    fixed: float = 0.0
    per_watt: float = 0.0  # of shaft power
    upkeep_share: float = 0.0  # of the station's capital, each year
    rated: float | None = None  # the shaft power of pumps that are already chosen, whose price no pipe changes

    def priced_power(self, shaft_power: float) -> float:
        """Return the power that the price is based on, in watts: the rated power if the pumps are already chosen."""
        return shaft_power if self.rated is None else self.rated

    def capital(self, shaft_power: float) -> float:
        """Return the capital cost of a station that needs this shaft power, in watts."""
        return self.fixed + self.per_watt * self.priced_power(shaft_power)
