"""The arithmetic of a budget: rounding to the cent, add-ons such as contingency, and AACE accuracy ranges."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

PARTS = ("supply", "installation", "turnkey")  # of the direct cost
BASES = (*PARTS, "direct", "subtotal")
_FOOT = 0.3048

# AACE International 18R-97, from a secondary source. Each class has a range for its low end and one for its high end.
CLASS_RANGES = {
    5: ((-0.20, -0.50), (0.30, 1.00)),
    4: ((-0.15, -0.30), (0.20, 0.50)),
    3: ((-0.10, -0.20), (0.10, 0.30)),
    2: ((-0.05, -0.15), (0.05, 0.20)),
    1: ((-0.03, -0.10), (0.03, 0.15)),
}


@dataclass(frozen=True)
class AddOn:
    """A cost on top of the direct cost: a rate on the sum of its bases, or a lump sum.

    A base is one of `BASES`, or the name of an earlier add-on.
    """

    name: str
    rate: float | None = None
    of: tuple[str, ...] = ()
    lump: float = 0.0


def cents(amount: float) -> float:
    """Round an amount to the cent as a spreadsheet's ROUND does: from 15 digits, with halves away from zero.

    >>> cents(1.005), cents(2.5 * 0.45), cents(-0.125)
    (1.01, 1.13, -0.13)
    """
    return float(Decimal(f"{amount:.15g}").quantize(Decimal("0.01"), ROUND_HALF_UP)) + 0.0


def total(amounts: Iterable[float]) -> float:
    """Return the exact sum of amounts that are in whole cents."""
    return sum(round(100 * amount) for amount in amounts) / 100


def unit_price(price: float) -> float:
    """Round a unit price for the bill of quantities.

    A price that could have been typed, per metre or per foot, is kept. Any other is rounded to the cent, or to four
    significant digits if it is below 10.

    >>> unit_price(19.783), unit_price(23.28311), unit_price(0.123456)
    (19.783, 23.28, 0.1235)
    """
    if _is_round(price):
        return round(price, 4)
    if _is_round(price * _FOOT):
        return round(price * _FOOT, 4) / _FOOT
    return cents(price) if abs(price) >= 10 else float(f"{price:.4g}")


def bill_quantity(amount: float) -> float:
    """Round a quantity for the bill: to two decimals, unless it is exact in four.

    >>> bill_quantity(3 * 12.192), bill_quantity(100 / 3)
    (36.576, 33.33)
    """
    return round(amount, 4 if _is_round(amount) else 2)


def _is_round(figure: float) -> bool:
    """Return whether a number is exact in four decimals, apart from floating-point error."""
    return abs(round(figure, 4) - figure) <= 1e-13 * abs(figure)


def add_on_amounts(parts: Mapping[str, float], add_ons: Sequence[AddOn]) -> list[tuple[float | None, float]]:
    """Return the base and the amount of each add-on. "subtotal" is the direct cost plus every earlier add-on.

    >>> add_ons = [AddOn("a", 0.1, ("direct",)), AddOn("b", 0.5, ("subtotal",))]
    >>> add_on_amounts({"supply": 900, "installation": 100}, add_ons)
    [(1000.0, 100.0), (1100.0, 550.0)]
    """
    known = dict(parts) | dict.fromkeys(("direct", "subtotal"), total(parts.values()))
    found = []
    for add_on in add_ons:
        base = None if add_on.rate is None else total(known[name] for name in add_on.of)
        amount = cents(add_on.lump if base is None else base * (add_on.rate or 0))
        known |= {add_on.name: amount, "subtotal": total((known["subtotal"], amount))}
        found.append((base, amount))
    return found
