"""The parts that every optimisation problem has: the pipes on offer, their prices, the economics
and the design rules.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Generic, Protocol, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from costdata.cost_terms import Costs, Driver, PriceList, Purchase, energy_values, present_values
from costdata.discounting import Economics
from costdata.prices import PipePrice, StationPrice
from hydraulics.constants import Array
from hydraulics.limits import LimitName, Violation
from hydraulics.pipe import Design, Pipe, Section

LENGTH_TOLERANCE = 1e-5  # metres
MONEY_TOLERANCE = 1e-9  # relative


def size_of(pipe: Pipe) -> Hashable:
    """Return the key that `max_sizes` counts: 6 in steel and 6 in polyethylene are two sizes."""
    return pipe.material, pipe.size


def listing_of(pipe: Pipe) -> Hashable:
    """Return the key that `max_pipes` counts: a material, size and wall, whatever its flanges and service life."""
    return pipe.listing


def distinct_pipes(design: Design) -> int:
    """Return the number of distinct new pipes in a design."""
    return len({listing_of(section.pipe) for section in design if not section.pipe.existing})


VARIETIES: dict[LimitName, Callable[[Pipe], Hashable]] = {"max_sizes": size_of, "max_pipes": listing_of}


@dataclass(frozen=True)
class Rules:
    """The design rules of a study: limits on the form and the capital of a design, rather than on its hydraulics."""

    step: float
    change_cost: float = 0.0
    min_length: float = 0.0
    max_capital: float = math.inf
    max_sizes: int | None = None
    max_pipes: int | None = None
    max_stations: int = 1  # pump stations, the inlet's included
    lines: int = 1  # identical lines in parallel; all but one are on standby
    necks: bool = True  # whether a leg may narrow and then widen again
    max_sections: int | None = None
    simplicity: float | None = None  # the share above the least cost that may be paid for a simpler design
    min_stations: int = 1  # not a limit of a study: it asks the engines for a design with more pump stations

    @property
    def couples_sections(self) -> bool:
        """Whether a rule is in force that depends on all the sections together."""
        return self.max_capital < math.inf or bool(self.variety_limits)

    @property
    def variety_limits(self) -> dict[LimitName, int]:
        """The limits on distinct sizes or pipes that are in force, by their name in `VARIETIES`."""
        return {name: most for name in VARIETIES if (most := getattr(self, name)) is not None}


@dataclass(frozen=True)
class Zone:
    """A stretch where installation costs more, or where some materials are not allowed. Existing pipe is exempt."""

    name: str
    start: float
    end: float
    install_factor: float = 1.0
    barred: frozenset[str] = frozenset()  # materials
    too_weak: float = -math.inf  # the rating in surge up to which pipes are barred; the search for protection sets it

    def overlap(self, start: ArrayLike, end: ArrayLike) -> Array:
        """Return the length of each stretch that lies inside the zone, in metres."""
        return np.asarray(np.maximum(np.minimum(end, self.end) - np.maximum(start, self.start), 0.0))

    def bars(self, pipe: Pipe) -> bool:
        """Return whether a pipe is not allowed in the zone."""
        return (pipe.material in self.barred or pipe.peak_rating <= self.too_weak) and not pipe.existing


class AnyEvaluation(Protocol):
    """What the appraisal needs from the hydraulic evaluation of a design, in any kind of system."""

    @property
    def design(self) -> Design:
        """The design that was evaluated."""

    @property
    def violations(self) -> tuple[Violation, ...]:
        """The hydraulic limits that the design breaks."""

    @property
    def yearly_energy(self) -> Array:
        """The energy bought in each of the years 1 to life, in joules."""

    def margins(self) -> Iterator[Array]:
        """Yield the margins on every limit. Each is negative where its limit is broken."""


D = TypeVar("D", bound=Design)
E = TypeVar("E", bound=AnyEvaluation)


@dataclass(frozen=True, eq=False)
class Problem(ABC, Generic[D, E]):
    """A choice of pipes, whose designs have type D and whose evaluations have type E.

    Each kind of system adds its hydraulics and the abstract methods. `optim.appraisal` does the rest.
    """

    pipes: tuple[Pipe, ...]  # on offer
    prices: Mapping[Pipe, PipePrice]  # of every pipe that a design may hold
    station: StationPrice
    economics: Economics
    rules: Rules
    zones: tuple[Zone, ...] = field(default=(), kw_only=True)

    @abstractmethod
    def evaluations(self, design: D) -> Iterator[tuple[Self, E]]:
        """Yield the design's evaluation with each pump that it could have, beside the problem that prices that pump."""

    @abstractmethod
    def purchases(self, evaluation: E) -> Iterator[Purchase]:
        """Yield all that an evaluated design builds and uses, apart from energy."""

    @abstractmethod
    def broken_rules(self, evaluation: E) -> Iterator[Violation]:
        """Yield the violations of the design rules that belong to this kind of system."""

    @abstractmethod
    def can_choose(self, design: D) -> bool:
        """Return whether the engines could propose this design, so that their lower bound covers it."""

    @property
    @abstractmethod
    def new_length(self) -> float:
        """The metres of new pipe that every design must install."""

    @property
    def steady(self) -> Self:
        """The problem without any simulation of transients, which is a relaxation of it."""
        return self

    @property
    def extent(self) -> tuple[float, float]:
        """The chainages that a violation by the whole design is reported from and to."""
        return 0.0, 0.0

    @cached_property
    def price_list(self) -> PriceList:
        """The prices of everything but pipe."""
        return PriceList(self.economics, self.station, self.rules.change_cost)

    @cached_property
    def energy_values(self) -> Array:
        """The present value of one joule bought in each of the years 1 to life."""
        return energy_values(self.economics)

    def pipe_purchase(self, pipe: Pipe, length: float, zone_extra: float = 0.0) -> Purchase:
        """Return the purchase of these metres of pipe, and of the installation that zones add, in every parallel line.

        Existing pipe is not bought, so no cost term applies to it.
        """
        prices = self.price_list._replace(pipe=self.prices[pipe], service_life=pipe.service_life)
        lines = 0 if pipe.existing else self.rules.lines
        length, zone_extra = lines * length, lines * zone_extra
        return Purchase(prices, {"length": length, "zone_extra": zone_extra, "laying": length + zone_extra})

    def station_purchase(self, shaft_power: float) -> Purchase:
        """Return the purchase of a station of this shaft power, in watts, in every parallel line."""
        lines = self.rules.lines
        return Purchase(self.price_list, {"stations": lines, "power": lines * self.station.priced_power(shaft_power)})

    def pipe_costs(self, pipe: Pipe, length: float = 1.0, zone_extra: float = 0.0) -> Costs:
        """Return the costs of a `pipe_purchase`. With the defaults, they are an engine's coefficients for one metre."""
        return present_values(self.economics, [self.pipe_purchase(pipe, length, zone_extra)])

    def costs_of(self, driver: Driver, quantity: float) -> Costs:
        """Return the costs of a quantity of one cost driver, from which an engine takes its coefficients."""
        return present_values(self.economics, [Purchase(self.price_list, {driver: quantity})])

    def extra_laying(self, start: ArrayLike, end: ArrayLike) -> Array:
        """Return the equivalent metres of ordinary installation that the zones add to these stretches."""
        extra = np.zeros(np.shape(start))
        for zone in self.zones:
            extra += (zone.install_factor - 1) * zone.overlap(start, end)
        return extra

    def laid_cost(self, section: Section) -> float:
        """Return a section's cost of pipe, installation and flanges, in all the parallel lines."""
        price = self.prices[section.pipe]
        zoned = price.install * float(self.extra_laying(section.start, section.end))
        return self.rules.lines * (section.length * price.capital + zoned)

    def offering(self, pipes: Iterable[Pipe]) -> Self:
        """Return the problem with only these pipes on offer."""
        return replace(self, pipes=tuple(pipes))

    def with_rules(self, **changes: float | None) -> Self:
        """Return the problem with these fields of its design rules changed."""
        return replace(self, rules=replace(self.rules, **changes))  # type: ignore[arg-type]

    def with_running_weight(self, weight: float) -> Self:
        """Return the problem with every running cost multiplied by this weight."""
        return replace(self, economics=replace(self.economics, weight=weight))

    def uncapped(self, running: float) -> Self:
        """Return the problem with no capital cap, and running costs weighted by `running`.

        At 0 its optimum is the cheapest to build.
        """
        return self.with_rules(max_capital=math.inf).with_running_weight(running)


AnyProblem = Problem[Any, Any]
