"""The built-in price book, and the default values for a pump and economics that a study does not state."""

from dataclasses import dataclass
from functools import cache
from statistics import linear_regression

from costdata.datafiles import toml_file


@dataclass(frozen=True)
class BookPrice:
    """The built-in price of one pipe size: supply per kilogram, and installation per metre."""

    per_kg: float
    install: float  # per metre
    extrapolated: bool


@dataclass(frozen=True)
class PriceBook:
    """The currency, date and source of the built-in prices, with the grades and default values that they cover."""

    currency: str
    year: int
    basis: str
    grades: tuple[str, ...]
    defaults: dict[str, tuple[str, str]]  # key: (value as a study would write it, basis)


@cache
def price_book() -> PriceBook:
    """Load the description of the built-in price book."""
    book = toml_file("price_book.toml")
    defaults = {key: (entry["value"], entry["basis"]) for key, entry in book["defaults"].items()}
    return PriceBook(book["currency"], book["year"], book["basis"], tuple(book["grades"]), defaults)


def book_price(grade: str, size: str, od: float) -> BookPrice | None:
    """Return the built-in price of one size of a grade, or None. Unlisted sizes are found by linear regression on
    diameter.

    >>> book_price("PEX", "160 mm", 0.16)
    BookPrice(per_kg=6.7, install=33.0, extrapolated=False)
    """
    grades = toml_file("price_book.toml")["grades"]
    if grade not in grades:
        return None
    source = grades[grades[grade].get("like", grade)]
    sizes, ods, installs = zip(*source["install"], strict=True)
    if size in sizes and source is grades[grade]:
        return BookPrice(source["per_kg"], float(installs[sizes.index(size)]), extrapolated=False)
    slope, intercept = linear_regression(ods, installs)
    return BookPrice(source["per_kg"], intercept + slope * od * 1000, extrapolated=True)
