"""The user's quoted prices, looked up by item code."""

from collections.abc import Mapping
from dataclasses import dataclass, field

EACH = "each"


@dataclass(frozen=True)
class Quote:
    """One row of the user's price book."""

    code: str
    price: float  # in the study's currency, at its date
    per: str  # EACH, "m", "kg", "kW", or a unit of the user's
    source: str
    date: str | None = None


@dataclass(frozen=True)
class Quotes:
    """A set of quotes, indexed by item code."""

    by_code: Mapping[str, Quote] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.by_code)

    def __or__(self, other: "Quotes") -> "Quotes":
        return Quotes({**self.by_code, **other.by_code})

    def find(self, code: str) -> Quote | None:
        """Return the quote whose code is the longest prefix of this item code, or None.

        >>> Quotes({"PIPE-PE": Quote("PIPE-PE", 3, "kg", "")}).find("PIPE-PE-4IN-6.02").price
        3
        """
        while code and code not in self.by_code:
            code = code.rpartition("-")[0]
        return self.by_code.get(code)

    def any_under(self, code: str) -> bool:
        """Return whether any quote applies to this code or to a code that starts with it."""
        return bool(self.find(code)) or any(own.startswith(f"{code}-") for own in self.by_code)


def escalated(price: float, rate: float, years: float) -> float:
    """Return a price after compound escalation at a yearly rate.

    >>> round(escalated(100, 0.04, 2), 2)
    108.16
    """
    return float(price * (1 + rate) ** years)
