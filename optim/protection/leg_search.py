"""The cheapest protection for one leg whose pipes are fixed, by simulating plans.

For each main device, its size is found by bisection. Air valves or one-way tanks are then added at the crest or knee
where the pressure falls furthest, one at a time, while that lets the whole cost less. It gives no bound.
"""

import math
from dataclasses import replace
from functools import cached_property
from itertools import product

import numpy as np

from hydraulics.constants import Array
from hydraulics.pipe import pipe_at
from hydraulics.transients.devices import DeviceKind
from hydraulics.transients.events import thorley_inertia
from optim.protection.plans import (
    COARSE,
    MARGIN_HEAD,
    SIZES,
    THROTTLES,
    USUAL,
    Main,
    Plan,
    Trial,
    Trials,
    rounded_up,
    size_above,
)
from optim.protection.sites import draining_crests, even_sites, knees

MOST_FLYWHEEL = 10.0  # times Thorley's inertia of the pump and its motor, so that the motor can start it; assumed
# Besides those that a draining line needs, a leg may have an air valve for each 2 km, but from 4 to 16; and 3 tanks.
_AIR_VALVE_EVERY, _AIR_VALVES, _TANKS = 2000.0, (4, 16), 3
_ADDED: list[DeviceKind] = ["air_valve", "one_way_tank"]
_CLOSEST = 1 / 40  # of the leg: the least distance between two added devices
_GAS = 1e-3, 0.15, 300.0  # the least, the first and the most gas, over the volume that flows in one crossing of the leg
_LEAST_GAS = 0.05  # m³
_GROWTHS = (1.04, 1.08, 1.15, 1.3, 1.5, 2, 2, 3, 3)  # of a main device, each time that a finer grid finds it too small


class LegSearch:
    """Finds protection for one leg. With `high` false, it holds only the lowest pressure."""

    def __init__(self, trials: Trials, high: bool = True, tolerance: float = 0.0) -> None:
        self.trials, self._high, self._tolerance = trials, high, tolerance  # a saving that is not worth a simulation
        self._offer, self._route = trials.problem.protection.offer, trials.leg.line.route

    def low_only(self) -> "LegSearch":
        """Return the search that ignores the highest pressure. It shares this one's trials."""
        return LegSearch(self.trials, False, self._tolerance)

    def holds(self, trial: Trial) -> bool:
        """Return whether a trial holds the limits of this search."""
        return trial.holds or (not self._high and trial.low >= 0 and trial.cost < math.inf)

    @cached_property
    def bare(self) -> Plan:
        """The plan with only the air valves without which a crest would be left under vacuum as the line drains."""
        simulator, line = self.trials.simulator, self.trials.leg.line
        if "air_valve" not in self._offer or "pump-trip" not in simulator.events or line.events.close_outlet:
            return Plan()
        return Plan(air_valves=draining_crests(self.trials.leg, self.trials.duty.fluid))

    def every_kind(self, budget: float = math.inf, rivals: bool = False) -> list[Trial]:
        """Return a plan that holds for each way of protecting the leg, the cheapest first.

        Unless `rivals` are wanted, a way is given up once it costs more than another.
        """
        if self.holds(bare := self.trials.run(self.bare)):
            return [bare] if bare.cost < budget else []
        return self.beyond_bare(budget, rivals)

    def beyond_bare(self, budget: float = math.inf, rivals: bool = False) -> list[Trial]:
        """Return what `every_kind` does, even if the bare plan seems to hold."""
        found: list[Trial] = []
        added = [kind for kind in _ADDED if kind in self._offer]
        for anywhere in False, True:
            if anywhere and (found or not added or budget < math.inf):
                break
            for main, kind in product((*self._mains, None), added or _ADDED[:1]):
                most = min([budget, *(() if rivals else (one.cost for one in found))])
                if trial := self._with_devices_added(replace(self.bare, main=main), kind, most, anywhere):
                    found.append(trial)
        return sorted({trial.plan: trial for trial in found}.values(), key=lambda trial: trial.cost)

    def like(self, plan: Plan, budget: float = math.inf) -> Trial | None:
        """Return the bare plan if it holds, or else another design's plan with its main device sized again."""
        trials, route = self.trials, self._route
        if trials.least_cost(self.bare) >= budget:
            return None
        if self.holds(bare := trials.run(self.bare)):
            return bare if bare.cost < budget else None
        valves, tanks = (
            tuple(at for at in own if route.start < at < route.end) for own in (plan.air_valves, plan.tanks)
        )
        plan = replace(
            plan,
            main=plan.main if plan.main in self._mains else None,
            air_valves=tuple(sorted({*valves, *self.bare.air_valves})),
            tanks=tanks,
            relief=plan.relief if plan.relief and plan.relief[0] in (route.start, route.end) else None,
        )
        return self._smallest(plan, budget)[0]

    def trimmed(self, trial: Trial) -> Trial:
        """Return the trial with its main device sized on the usual grid, as the coarse one errs on the safe side."""
        if not trial.plan.main:
            return trial
        if (without := self.trials.run(replace(trial.plan, main=None, size=0.0), USUAL)).holds:
            return without
        return self._smallest(trial.plan, math.inf, grid=USUAL)[0] or trial

    def confirmed(self, trial: Trial, grids: tuple[float, ...]) -> Trial | None:
        """Return the trial if it also holds on these grids, or else one with a little more protection that does."""
        plan = trial.plan
        for repair, growth in enumerate(_GROWTHS):
            checked = []
            for grid in grids:
                checked.append(last := self.trials.run(plan, grid))
                if not last.holds:
                    break
            if last.holds:
                return max(checked, key=lambda one: sum(device.size for device in one.devices))
            grown = plan.main and rounded_up(min(plan.size * growth, self._sizes(plan.main)[2]))
            anywhere = not {*plan.air_valves} <= {*self._knees.tolist(), *self.bare.air_valves}
            vented = self._added(plan, "air_valve", last, anywhere) if last.low < 0 else self._relieved(plan, last)
            if grown and grown > plan.size and not (vented and repair % 3 == 2):
                plan = replace(plan, size=grown)
            elif vented:
                plan = vented
            else:
                break
        return None

    @cached_property
    def _mains(self) -> list[Main]:
        """The main devices that are on offer and can help. A flywheel must keep the pump turning for long enough."""
        simulator = self.trials.simulator
        if not simulator.pumped:
            return []
        mains: list[Main] = ["vessel"] if "vessel" in self._offer else []
        if "flywheel" in self._offer and "pump-trip" in simulator.events:
            heaviest = tuple(self.trials.devices(Plan("flywheel", self._sizes("flywheel")[2])))
            mains += ["flywheel"] if simulator.run_down(simulator.state, heaviest) > simulator.travel_time / 5 else []
        return mains

    def _sizes(self, main: Main) -> tuple[float, float, float]:
        """Return the least, the first and the largest size to try."""
        simulator, duty = self.trials.simulator, self.trials.duty
        if main == "vessel":
            least, first, most = (share * duty.flow * simulator.travel_time for share in _GAS)
            return max(least, _LEAST_GAS), max(first, _LEAST_GAS), max(most, 10 * _LEAST_GAS)
        own = sum(thorley_inertia(simulator.state.shaft_power / duty.running_pumps, self.trials.leg.line.events.rpm))
        return own / 10, MOST_FLYWHEEL * own / 1.05, MOST_FLYWHEEL * own / 1.05

    def _with_devices_added(self, plan: Plan, kind: DeviceKind, budget: float, anywhere: bool) -> Trial | None:
        """Return the cheapest trial within the budget, as devices of one kind are added to a plan."""
        best, in_vain, throttles = None, 0, list(THROTTLES[1:] if plan.main == "vessel" else ())
        for _ in range(_AIR_VALVES[1] + len(THROTTLES) + 3):
            good, bad = self._smallest(plan, budget)
            if good:
                best, budget, in_vain, plan = good, good.cost, 0, good.plan
            elif best:
                in_vain += 1
            if bad is None or in_vain > 2:
                break
            if bad.low < 0 or bad.cost == math.inf:
                following = self._added(plan, kind, bad, anywhere)
            elif throttles:
                others = (self.trials.run(replace(bad.plan, throttle=throttle)) for throttle in throttles)
                softest, throttles = max(others, key=lambda one: one.high), []
                following = softest.plan if softest.high > bad.high else self._relieved(plan, bad)
            else:
                following = self._relieved(plan, bad)
            if following is None:
                break
            plan = following
        return best

    def _smallest(self, plan: Plan, budget: float, grid: float = COARSE) -> tuple[Trial | None, Trial | None]:
        """Return the plan with the smallest main device that holds within the budget, and the largest that fails.

        Either is None if there is none. Their sizes are within a tenth, or closer if that saves enough.
        """
        trials = self.trials
        if not plan.main:
            if trials.least_cost(plan := replace(plan, size=0.0)) >= budget:
                return None, None
            trial = trials.run(plan)
            return (trial if trial.cost < budget else None, None) if self.holds(trial) else (None, trial)
        least, first, most = self._sizes(plan.main)
        if trials.least_cost(replace(plan, size=least)) >= budget:
            return None, None
        good, bad, size, factor = None, None, min(max(plan.size or first, least), most), 1.15 if plan.size else 2.0
        while True:
            trial = trials.run(replace(plan, size=rounded_up(size)), grid)
            if trial in (good, bad):
                break
            good, bad = (trial, bad) if self.holds(trial) else (good, trial)
            if bad and bad.cost >= budget:
                return None, bad
            if good and bad:
                apart, saving = good.plan.size / bad.plan.size, good.cost - bad.cost
                if apart < 1.015 or (apart < 1.1 and saving < self._tolerance):
                    break
                size = math.sqrt(good.plan.size * bad.plan.size)
            elif size <= least if good else size >= most:
                break
            else:
                size, factor = min(max(size / factor if good else size * factor, least), most), min(factor**2, 4.0)
        return good if good and good.cost < budget else None, bad

    def _added(self, plan: Plan, kind: DeviceKind, failed: Trial, anywhere: bool = False) -> Plan | None:
        """Return the plan with one more device, at the knee where a trial's pressure falls furthest, or None.

        A chain of air valves along an even slope is cheap, but no engineer would choose it. So a device may stand
        `anywhere` only when nothing else holds.
        """
        route, found = self._route, failed.found
        sites = np.concatenate([self._knees, even_sites(route)]) if anywhere else self._knees
        if kind == "air_valve":
            most = min(max(_AIR_VALVES[anywhere], route.length / _AIR_VALVE_EVERY), _AIR_VALVES[1])
            full = len(plan.air_valves) - len(self.bare.air_valves) >= most
        else:
            full = len(plan.tanks) >= _TANKS
        if found is None or kind not in self._offer or full or not sites.size:
            return None
        taken = np.array([route.start, *plan.air_valves, *plan.tanks, route.end])
        short = np.interp(
            sites, found.grid.chainage, np.where(found.limited, found.least_allowed - found.lowest, -1e12)
        )
        short[np.abs(sites[:, None] - taken).min(axis=1) < _CLOSEST * route.length] = -np.inf
        if short.max() < -MARGIN_HEAD * self.trials.duty.fluid.weight:
            return None
        at = float(sites[short.argmax()])
        if kind == "air_valve":
            return replace(plan, air_valves=tuple(sorted((*plan.air_valves, at))))
        return replace(plan, tanks=tuple(sorted((*plan.tanks, at))))

    @cached_property
    def _knees(self) -> Array:
        """The chainages where a device may be added."""
        return knees(self._route)

    def _relieved(self, plan: Plan, failed: Trial) -> Plan | None:
        """Return the plan with a relief valve where the flow is stopped, or with a larger one, or None."""
        found, trials = failed.found, self.trials
        if found is None or "relief_valve" not in self._offer:
            return None
        worst = int(np.where(found.limited, found.highest - found.most_allowed, -np.inf).argmax())
        closes = max(found.runs, key=lambda run: run.highest[worst]).event == "valve-closure"
        at = plan.relief[0] if plan.relief else self._route.end if closes else self._route.start
        bore = pipe_at(trials.leg.design, at).bore
        sizes = [one.size for one in trials.devices(plan) if one.kind == "relief_valve" and one.at == at]
        size = size_above(1.3 * sizes[0] if sizes else bore / 4)
        return replace(plan, relief=(at, size)) if size <= max(bore, SIZES[0]) else None


def nearest(search: LegSearch) -> Trial:
    """Return the trial that comes nearest to holding. Of those within a metre, it is the cheapest."""
    weight, first = search.trials.duty.fluid.weight, search.trials.run(search.bare, COARSE)
    possible = [trial for trial in search.trials.tried if trial.cost < math.inf]
    return min(
        possible, key=lambda one: (round(-(min(one.low, 0) + min(one.high, 0)) / weight), one.cost), default=first
    )
