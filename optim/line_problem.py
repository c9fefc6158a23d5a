"""What the engines are asked: a line, the pipes on offer, their prices, and the rules of the design."""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from costdata.discounting import Economics
from costdata.prices import PipePrice, StationPrice
from hydraulics.constants import Array
from hydraulics.line import Line
from hydraulics.pipe import ADJUSTABLE, Design, Pipe, Section, StationKind, with_chokes
from hydraulics.pump_set import PumpSet
from hydraulics.route import snap

LENGTH_TOLERANCE = 1e-5  # metres
MONEY_TOLERANCE = 1e-9  # relative


def size_of(pipe: Pipe) -> Hashable:
    """What `max_sizes` counts: 6 in steel and 6 in polyethylene are two sizes."""
    return pipe.material, pipe.size


def stock_of(pipe: Pipe) -> Hashable:
    """What `max_pipes` counts: a material, size and wall, whatever its flanges and service life."""
    return pipe.listing


VARIETIES = {"max_sizes": size_of, "max_pipes": stock_of}


@dataclass(frozen=True)
class Rules:
    step: float
    change_cost: float = 0.0
    min_length: float = 0.0
    max_capital: float = math.inf
    max_sizes: int | None = None
    max_pipes: int | None = None
    max_stations: int = 1  # pump stations, the inlet's included
    lines: int = 1  # alike, side by side; all but one stand by

    @property
    def couples_sections(self) -> bool:
        return self.max_capital < math.inf or bool(self.variety_limits)

    @property
    def variety_limits(self) -> dict[str, int]:
        """The limits in force, by their name in `VARIETIES`."""
        limits = {"max_sizes": self.max_sizes, "max_pipes": self.max_pipes}
        return {name: most for name, most in limits.items() if most is not None}


@dataclass(frozen=True)
class Chokes:
    """Adjustable choke stations. A section starts at each, and a change of pipe there costs nothing."""

    stations: tuple[float, ...] = ()  # in every design
    sites: tuple[float, ...] = ()  # where a design may have one
    cost: float = 0.0


@dataclass(frozen=True)
class Sites:
    """Where a design may have a booster, and where a break-pressure tank. A change of pipe at either costs nothing."""

    boosters: tuple[float, ...] = ()
    tanks: tuple[float, ...] = ()
    tank_cost: float = 0.0

    def __bool__(self) -> bool:
        return bool(self.boosters or self.tanks)


@dataclass(frozen=True)
class Zone:
    """A stretch where pipe costs more to lay, or where some materials may not go. Existing pipe is exempt."""

    name: str
    start: float
    end: float
    install_factor: float = 1.0
    barred: frozenset[str] = frozenset()  # materials

    def overlap(self, start: ArrayLike, end: ArrayLike) -> Array:
        return np.asarray(np.maximum(np.minimum(end, self.end) - np.maximum(start, self.start), 0.0))

    def bars(self, pipe: Pipe) -> bool:
        return pipe.material in self.barred and not pipe.existing


@dataclass(frozen=True)
class PumpOffer:
    """A pump with a curve. Every station of a design has the same one."""

    name: str | None  # None if it is the only one
    sets: tuple[PumpSet, ...]  # by duty
    price: StationPrice


@dataclass(frozen=True, eq=False)
class Problem:
    line: Line
    pipes: tuple[Pipe, ...]  # on offer
    prices: Mapping[Pipe, PipePrice]  # of every pipe that a design may hold
    station: StationPrice
    economics: Economics
    rules: Rules
    existing: tuple[Section, ...] = ()
    chokes: Chokes = Chokes()
    zones: tuple[Zone, ...] = ()
    sites: Sites = Sites()
    pumps: tuple[
        PumpOffer, ...
    ] = ()  # if their curves limit the head and set the energy; see `optim.lines.pump_control`
    whole: "Problem | None" = None  # of which this is a leg

    @property
    def boundaries(self) -> Array:
        """Where any design must start a section: the ends of the line and of existing pipe, and the chokes."""
        ends = [end for section in self.existing for end in (section.start, section.end)]
        return np.unique([self.line.route.start, *ends, *self.chokes.stations, self.line.route.end])

    @property
    def rooms(self) -> Array:
        """The whole line's boundaries. A section that fills all the room between two of them cannot be longer."""
        return (self.whole or self).boundaries

    @cached_property
    def nodes(self) -> Array:
        """Where the pipe may change. A reach runs from one node to the next."""
        route = self.line.route
        if self.whole:
            nodes = self.whole.nodes
            return np.concatenate([[route.start], nodes[(nodes > route.start) & (nodes < route.end)], [route.end]])
        steps = snap(route.start + self.rules.step * np.arange(math.ceil(route.length / self.rules.step)))
        boundaries = np.union1d(self.boundaries, self.chokes.sites)
        free = boundaries[np.searchsorted(boundaries, steps - LENGTH_TOLERANCE)] > steps + LENGTH_TOLERANCE
        for section in self.existing:
            free &= (steps < section.start) | (steps > section.end)
        return np.union1d(steps[free], boundaries)

    @property
    def water_cost(self) -> float:
        """At present value. It is the same in every design, and the first leg bears it."""
        volume = sum(duty.flow * duty.seconds_per_year * duty.fluid.water_share for duty in self.line.duties)
        first = not self.whole or self.line.route.start == self.whole.line.route.start
        return first * volume * self.economics.water_price * self.economics.annuity

    def extra_laying(self, start: ArrayLike, end: ArrayLike) -> Array:
        """The metres of ordinary installation that the zones add to these stretches."""
        extra = np.zeros(np.shape(start))
        for zone in self.zones:
            extra += (zone.install_factor - 1) * zone.overlap(start, end)
        return extra

    def laid_cost(self, section: Section) -> float:
        """Of pipe, installation and flanges, in every line."""
        price = self.prices[section.pipe]
        zoned = price.install * float(self.extra_laying(section.start, section.end))
        return self.rules.lines * (section.length * price.capital + zoned)

    def with_choke_stations(self, design: Design, sites: Iterable[float] = ()) -> Design:
        """The design with the choke stations that every design has, and one at each of `sites`."""
        return with_chokes(design, dict.fromkeys((*self.chokes.stations, *sites), ADJUSTABLE))

    def leg(self, start: float, end: float, station: StationKind | None) -> "Problem":
        """The part of the line from the inlet or a station to the next. A tank's cost is not in it."""
        stations, sites = (
            [at for at in places if start < at < end] for places in (self.chokes.stations, self.chokes.sites)
        )
        inside = (old for old in self.existing if old.start < end and old.end > start)
        return replace(
            self,
            line=self.line.leg(start, end, station),
            station=StationPrice() if station == "tank" else self.station,
            existing=tuple(replace(old, start=max(old.start, start), end=min(old.end, end)) for old in inside),
            chokes=Chokes(tuple(stations), tuple(sites), self.chokes.cost),
            sites=Sites(),
            whole=self,
        )

    def offering(self, pipes: Iterable[Pipe]) -> "Problem":
        return replace(self, pipes=tuple(pipes))

    def with_rules(self, **changes: float | None) -> "Problem":
        return replace(self, rules=replace(self.rules, **changes))  # type: ignore[arg-type]

    def weighing(self, running: float) -> "Problem":
        """With no cap, and running costs counted by this share. At 0 its optimum is the cheapest to build."""
        return replace(self.with_rules(max_capital=math.inf), economics=replace(self.economics, weight=running))
