"""The parts of a result that have one field for each cost term, and the terms' labels."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TypeVar

from costdata.cost_terms import COST_TERMS
from studies.language.phrases import term

T = TypeVar("T", bound=type)
CAPITAL_LABELS = {one.name: term(one.label) for one in COST_TERMS if one.timing == "start"}
RUNNING_LABELS = {one.name: term(one.label) for one in COST_TERMS if one.timing != "start"}


def _with_fields(names: Iterable[str]) -> Callable[[T], T]:
    """Return a class decorator that adds a field for each cost term that the class does not declare.

    The first release's terms are declared, which fixes their order. A later term is zero in a result that lacks it.
    """

    def extend(kind: T) -> T:
        for name in [name for name in names if name not in kind.__annotations__]:
            kind.__annotations__ = kind.__annotations__ | {name: float}
            setattr(kind, name, 0.0)
        return kind

    return extend


@dataclass(frozen=True)
@_with_fields(CAPITAL_LABELS | RUNNING_LABELS)
class Costs:
    """The parts of the life-cycle cost: first costs, then present values."""

    supply: float
    install: float
    flanges: float
    changes: float
    chokes: float
    stations: float
    tanks: float
    energy: float
    replacement: float
    upkeep: float
    water: float


@dataclass(frozen=True)
@_with_fields(RUNNING_LABELS)
class TonneKmCosts:
    capital: float
    energy: float
    replacement: float
    upkeep: float
    water: float


@dataclass(frozen=True)
@_with_fields(RUNNING_LABELS)
class Payment:
    """At the end of a year; a replacement may fall between two."""

    year: float
    capital: float
    energy_kwh: float
    energy: float
    upkeep: float
    replacement: float
    water: float
    total: float
    discount_rate: float
    present_value: float
