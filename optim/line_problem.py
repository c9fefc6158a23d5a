"""What the engines are asked: a line, the pipes on offer, their prices, and the rules of the design."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise, product
from typing import Self

import numpy as np

from costdata.cost_terms import PriceList, Purchase
from costdata.prices import StationPrice
from hydraulics.constants import Array
from hydraulics.evaluator import evaluate
from hydraulics.leg import Evaluation
from hydraulics.limits import Violation
from hydraulics.line import Line
from hydraulics.pipe import ADJUSTABLE, Design, Section, StationKind, merge_sections, with_chokes
from hydraulics.pump_set import PumpSet
from hydraulics.route import snap
from hydraulics.system_curve import evaluate_with_pumps
from optim.appraisal import Appraisal
from optim.problem import LENGTH_TOLERANCE, Problem
from optim.proof import Proof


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
class PumpOffer:
    """A pump with a curve. Every station of a design has the same one."""

    name: str | None  # None if it is the only one
    sets: tuple[PumpSet, ...]  # by duty
    price: StationPrice


@dataclass(frozen=True, eq=False)
class LineProblem(Problem[Design, Evaluation]):
    line: Line
    existing: tuple[Section, ...] = ()
    chokes: Chokes = Chokes()
    sites: Sites = Sites()
    pumps: tuple[
        PumpOffer, ...
    ] = ()  # if their curves limit the head and set the energy; see `optim.lines.pump_control`
    whole: "LineProblem | None" = None  # of which this is a leg

    @property
    def boundaries(self) -> Array:
        """Where any design must start a section: the ends of the line and of existing pipe, and the chokes."""
        ends = [end for section in self.existing for end in (section.start, section.end)]
        return np.unique([self.line.route.start, *ends, *self.chokes.stations, self.line.route.end])

    @property
    def whole_boundaries(self) -> Array:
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
    def water(self) -> float:
        """The cubic metres a year of a slurry's carrier. It is the same in every design, and the first leg bears it."""
        if self.whole and self.line.route.start != self.whole.line.route.start:
            return 0.0
        return sum(duty.flow * duty.seconds_per_year * duty.fluid.water_share for duty in self.line.duties)

    @property
    def new_length(self) -> float:
        return self.line.route.length - sum(section.length for section in self.existing)

    @property
    def extent(self) -> tuple[float, float]:
        return self.line.route.start, self.line.route.end

    @cached_property
    def price_list(self) -> PriceList:
        return PriceList(self.economics, self.station, self.rules.change_cost, self.chokes.cost, self.sites.tank_cost)

    def evaluations(self, design: Design) -> Iterator[tuple[Self, Evaluation]]:
        if not self.pumps:
            yield self, evaluate(self.line, design)
        for offer in [offer for offer in self.pumps if offer.name == design[0].pump] or self.pumps:
            named = (replace(design[0], pump=offer.name), *design[1:])
            yield replace(self, station=offer.price), evaluate_with_pumps(self.line, offer.sets, named)

    def purchases(self, evaluation: Evaluation) -> Iterator[Purchase]:
        """Yield the sections, the stations and the rest. A standby line costs all that the duty line does."""
        design, lines = evaluation.design, self.rules.lines
        zoned = self.extra_laying([s.start for s in design], [s.end for s in design]).tolist()
        yield from (self.pipe_purchase(s.pipe, s.length, extra) for s, extra in zip(design, zoned, strict=True))
        yield from (self.station_purchase(leg.shaft_power) for leg in evaluation.legs if leg.line.pump)
        yield Purchase(self.price_list, {"changes": lines * sum(is_change(*pair) for pair in pairwise(design))})
        yield Purchase(self.price_list, {"chokes": lines * sum(section.choke is not None for section in design)})
        yield Purchase(self.price_list, {"tanks": lines * sum(section.station == "tank" for section in design)})
        yield Purchase(self.price_list, {"water": self.water})

    def broken_rules(self, evaluation: Evaluation) -> Iterator[Violation]:
        rules, rooms = self.rules, set(pairwise(self.whole_boundaries.tolist()))
        new = [section for section in merge_sections(evaluation.design) if not section.pipe.existing]
        for s in new:
            if s.length < rules.min_length - LENGTH_TOLERANCE and (s.start, s.end) not in rooms:
                yield Violation("min_length", s.start, s.end, s.length, rules.min_length, pipe=s.pipe)
        for zone, s in product(self.zones, new):
            if zone.bars(s.pipe) and (inside := float(zone.overlap(s.start, s.end))) > LENGTH_TOLERANCE:
                yield Violation("zone", max(s.start, zone.start), min(s.end, zone.end), inside, 0.0, pipe=s.pipe)
        if (stations := 1 + sum(section.station == "booster" for section in evaluation.design)) > rules.max_stations:
            yield Violation("max_stations", *self.extent, stations, rules.max_stations)

    def can_choose(self, design: Design) -> bool:
        starts = {None: self.nodes.tolist(), "booster": self.sites.boosters, "tank": self.sites.tanks}
        return all(
            (section.pipe.existing or section.pipe in self.pipes)
            and section.start in starts[section.station]
            and section.choke
            in (None, ADJUSTABLE if section.start in self.chokes.stations + self.chokes.sites else None)
            for section in merge_sections(design)
        )

    def with_choke_stations(self, design: Design, sites: Iterable[float] = ()) -> Design:
        """The design with the choke stations that every design has, and one at each of `sites`."""
        return with_chokes(design, dict.fromkeys((*self.chokes.stations, *sites), ADJUSTABLE))

    def leg(self, start: float, end: float, station: StationKind | None) -> "LineProblem":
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


def is_change(before: Section, after: Section) -> bool:
    """Whether there is a change of pipe to pay for between two sections."""
    return before.pipe != after.pipe and not (before.pipe.existing or after.pipe.existing) and after.starts_at_joint


LineAppraisal = Appraisal[Design, Evaluation]
LineProof = Proof[LineAppraisal]
