"""The protection of whole designs: leg by leg, with thicker walls where those are cheaper."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydraulics.pipe import Design, Pipe, with_protection, with_stations
from hydraulics.transients.outcome import LegTransients
from hydraulics.violations import stretches_above_zero
from optim.appraisal import appraise
from optim.effort import Effort
from optim.line_problem import LineAppraisal, LineProblem
from optim.lines.solve import best_by_search
from optim.problem import Zone, size_of
from optim.protection.leg_search import LegSearch, nearest
from optim.protection.plans import FINE, USUAL, Plan, Trial, Trials, relief_for_shut_off
from optim.protection.sites import draining_crests

_TOLERANCE = 3e-4  # of a design's cost: a saving that is not worth another simulation
_THICKENINGS = 5
_IN_HAND = 1.005  # on the highest pressure, when a wall is chosen for it


@dataclass(frozen=True, eq=False)
class Protected:
    """A design with a trial for each leg that has an event. It holds on the coarse grid, and is yet to be appraised."""

    steady: LineAppraisal  # without its simulation, and with only the relief valves that its shut-off head needs
    legs: tuple[tuple[LegSearch, Trial], ...]

    @property
    def cost(self) -> float:
        """The life-cycle cost with the protection."""
        added = (trial.cost - search.trials.kept_cost for search, trial in self.legs)
        return self.steady.costs.life_cycle + sum(added)

    @property
    def design(self) -> Design:
        """The design with its devices."""
        simulated = {search.trials.leg.line.route.start for search, _ in self.legs}
        others = (one for s in self.steady.design if s.start not in simulated for one in s.protection)
        return with_protection(self.steady.design, [*others, *(one for _, trial in self.legs for one in trial.devices)])

    def plan_near(self, at: float) -> Plan:
        """Return the plan of the leg that starts nearest to a chainage."""
        by_distance = sorted(self.legs, key=lambda pair: abs(pair[0].trials.leg.line.route.start - at))
        return by_distance[0][1].plan if by_distance else Plan()


class Protector:
    """Protects the designs of one problem. It keeps each leg's trials, which designs with stations often share."""

    def __init__(self, problem: LineProblem, effort: Effort) -> None:
        self.problem, self.steady, self.effort = problem, problem.steady, effort
        self._searches: dict[tuple[Design, str | None], LegSearch] = {}

    def relieved(self, design: Design) -> LineAppraisal:
        """Appraise a design's pipes in steady flow, with a relief valve wherever the shut-off head needs one."""
        plain = appraise(self.steady, with_protection(design, ()))
        legs = [leg for leg in plain.evaluation.legs if any(one.limit == "shut_off" for one in leg.violations)]
        if not (legs and self.problem.may_relieve):
            return plain
        return appraise(self.steady, with_protection(design, filter(None, map(relief_for_shut_off, legs))))

    def searches(self, steady: LineAppraisal) -> list[LegSearch]:
        """Return the search of each leg that has an event to withstand."""
        found = []
        for leg in steady.evaluation.legs if self.problem.simulates else ():
            if (key := (leg.design, steady.design[0].pump)) not in self._searches:
                self._searches[key] = LegSearch(
                    Trials(self.problem, leg), tolerance=_TOLERANCE * steady.costs.life_cycle
                )
            found.append(self._searches[key])
        return [search for search in found if search.trials.simulator.events]

    def protected(
        self, steady: LineAppraisal, like: Protected | None = None, cutoff: float = math.inf
    ) -> Protected | None:
        """Return a design with protection that costs less than `cutoff` in all, or None if none was found.

        With `like`, only that design's plans are tried, which is about ten times as quick as trying every kind.
        """
        room, legs = cutoff - steady.costs.life_cycle, list[tuple[LegSearch, Trial]]()
        for search in self.searches(steady) if steady.feasible and room > 0 else ():
            paid = search.trials.kept_cost
            if like:
                trial = search.like(like.plan_near(search.trials.leg.line.route.start), room + paid)
            else:
                trial = next(iter(search.every_kind(room + paid)), None)
            if trial is None:
                return None
            room, legs = room + paid - trial.cost, [*legs, (search, trial)]
        return Protected(steady, tuple(legs)) if steady.feasible and room > 0 else None

    def rivals(self, steady: LineAppraisal) -> Iterator[Protected]:
        """Yield the design with each way of protecting it. A leg that cannot go that way has its cheapest."""

        def way(trial: Trial) -> tuple[object, ...]:
            return trial.plan.main, bool(trial.plan.tanks) and not trial.plan.main

        options = [(search, search.every_kind(rivals=True)) for search in self.searches(steady)]
        if not all(trials for _, trials in options):
            return
        for wanted in dict.fromkeys(way(trial) for _, trials in options for trial in trials):
            legs = ((s, next((one for one in trials if way(one) == wanted), trials[0])) for s, trials in options)
            yield Protected(steady, tuple(legs))

    def appraised(self, found: Protected, fine: bool = False) -> tuple[Protected, LineAppraisal] | None:
        """Confirm a design on the usual grid, and on a `fine` one too, with more protection if it needs that."""
        if not fine and (appraisal := appraise(self.problem, found.design)).feasible:
            return found, appraisal
        legs = []
        for search, trial in found.legs:
            grids = (USUAL, FINE) if fine else (USUAL,)
            trimmed = search.trimmed(trial) if fine else trial
            confirmed = (
                search.confirmed(trimmed, grids) or (trimmed is not trial and search.confirmed(trial, grids)) or None
            )
            for other in () if confirmed else search.beyond_bare(rivals=True):
                if confirmed := search.confirmed(other, grids):
                    break
            if confirmed is None:
                return None
            legs.append((search, confirmed))
        found = Protected(found.steady, tuple(legs))
        return found, appraise(self.problem, found.design)

    def with_crest_tanks(self, steady: LineAppraisal) -> LineAppraisal | None:
        """Return the design with a break-pressure tank at the site nearest to each crest that would drain, or None."""
        sites, built = np.array(self.problem.sites.tanks), {s.start for s in steady.design if s.station}
        tripped = [one.trials for one in self.searches(steady) if one.trials.simulator.pumped]
        crests = [at for one in tripped for at in draining_crests(one.leg, one.duty.fluid)]
        places = {float(sites[np.abs(sites - at).argmin()]) for at in crests if sites.size} - built
        return self.relieved(with_stations(steady.design, dict.fromkeys(places, "tank"))) if places else None

    def nearest_miss(self, steady: LineAppraisal) -> LineAppraisal:
        """Appraise a design with the protection that came nearest to holding."""
        legs = tuple((search, nearest(search)) for search in self.searches(steady))
        return appraise(self.problem, Protected(steady, legs).design)

    def thickened(
        self, steady: LineAppraisal, offer: LineProblem, cutoff: float, bare: bool = False
    ) -> Protected | None:
        """Return a design in the same sizes whose walls hold the highest pressure, so that it needs less protection.

        It has only what holds the lowest pressure, or with `bare` no protection at all. Each round bars the pipes that
        the last simulation overloaded, and solves the `offer` again.
        """
        sizes, built = {size_of(s.pipe) for s in steady.design}, {s.start for s in steady.design if s.station}
        pipes = tuple(pipe for pipe in offer.pipes if size_of(pipe) in sizes)
        offer = replace(offer, pipes=pipes, sites=offer.sites.among(built))
        for number in range(_THICKENINGS + 1):
            legs = []
            for search in self.searches(steady):
                low_only, room = search.low_only(), cutoff - steady.costs.life_cycle + search.trials.kept_cost
                trial = search.trials.run(Plan(), USUAL) if bare else next(iter(low_only.every_kind(room)), None)
                if trial is None or not low_only.holds(trial):
                    return None
                legs.append((search, trial))
            if all(trial.holds for _, trial in legs):
                found = Protected(steady, tuple(legs))
                return found if found.cost < cutoff else None
            zones = [zone for _, trial in legs if trial.found for zone in _zones(trial.found, pipes)]
            offer = replace(offer, zones=(*offer.zones, *zones))
            quick = replace(self.effort, gap=max(self.effort.gap, 1e-3), labels=False)
            thicker = best_by_search(offer, quick) if number < _THICKENINGS else None
            if (
                not thicker
                or thicker.costs.life_cycle >= cutoff
                or not (steady := self.relieved(thicker.design)).feasible
            ):
                break
        return None


def _zones(found: LegTransients, pipes: Sequence[Pipe]) -> Iterator[Zone]:
    """Yield the stretches in which a simulation's highest pressure bars each class of pipe."""
    steady = np.max([run.steady for run in found.runs], axis=0)
    highest = found.highest + np.minimum((_IN_HAND - 1) * found.highest, 0.1 * (found.highest - steady))
    for peak in sorted({pipe.peak_rating for pipe in pipes if pipe.peak_rating < highest.max()}):
        for start, end, _ in stretches_above_zero(found.grid.chainage, highest - peak, 1.0):
            yield Zone("", start - 1e-3, end + 1e-3, too_weak=peak)
