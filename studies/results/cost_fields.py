"""The parts of a result that have one field for each cost term, and the terms' labels."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TypeVar

from costdata.cost_terms import COST_TERMS
from studies.language.phrases import listed, symbols, term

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
    """The parts of the life-cycle cost: capital costs up to `tanks`, and then present values of running costs."""

    supply: float  # buying the pipe
    install: float  # installing the pipe
    flanges: float
    changes: float  # the joints where one pipe changes to another
    chokes: float
    stations: float  # pump stations, or the fan or compressor
    tanks: float  # break-pressure tanks
    energy: float
    replacement: float  # pipe that is replaced during the life
    upkeep: float  # maintenance
    water: float  # the carrier water that a slurry takes away


@dataclass(frozen=True)
@_with_fields(RUNNING_LABELS)
class TonneKmCosts:
    """The parts of the levelised cost per tonne-kilometre."""

    capital: float
    energy: float
    replacement: float
    upkeep: float
    water: float


@dataclass(frozen=True)
@_with_fields(RUNNING_LABELS)
class Payment:
    """The costs that are paid at one time: the end of a year, or between two years for a replacement."""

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


def other_costs_in_words(costs: Sequence[Costs]) -> str:
    """Return a list in words of the running costs, apart from energy, that any of these designs has."""
    paid = [name for name in RUNNING_LABELS if name != "energy" and any(getattr(one, name) for one in costs)]
    return listed(symbols("{label:lower}", label=RUNNING_LABELS[name]) for name in paid)
