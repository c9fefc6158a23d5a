"""The families of a line whose designs must withstand water hammer, or may buy a relief valve for the shut-off head.

The engines solve a relaxation, which has no transients and in which every pump may have a relief valve. Surge
protection only adds to a cost, so their bounds hold for every protected design too. Their designs are then protected.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from hydraulics.pipe import Design, devices_of
from hydraulics.transients.devices import RELIEF_FULL_LIFT
from optim.appraisal import appraise
from optim.effort import Effort
from optim.families import Family, Progress, no_progress
from optim.line_problem import LineAppraisal, LineProblem, LineProof
from optim.lines.families import LineFamilyResult, restricted, solve_families
from optim.lines.solve import best_by_search
from optim.problem import distinct_pipes
from optim.proof import with_cheapest
from optim.protection.neighbours import improved
from optim.protection.plans import Plan
from optim.protection.protector import Protected, Protector

_ENGINES_SHARE = 0.8  # of the time allowed
_RELIEVED_SHARE = 0.7  # of that
_RIVAL_GAP = 0.02
_THOROUGH = 4  # designs for which every kind of protection is tried, besides those that need it
_BARE_TRIED = 3  # designs that are thickened to do without protection
_CAP_ROUNDS = 4
_MAIN_KINDS = ("vessel", "flywheel", "one_way_tank", "air_valve")  # each is a way of protecting a line


def solve_protected(
    problem: LineProblem, effort: Effort, progress: Progress, rivals: bool = True, more_stations: bool = False
) -> list[LineFamilyResult]:
    """Return what `solve_families` does, with each design protected, and with the rival ways of protecting the line."""
    if not (problem.simulates or problem.may_relieve):
        return solve_families(problem, effort, progress, rivals, more_stations)
    protector = Protector(problem, effort)
    outcomes, designs = _relaxed(protector, effort.share(_ENGINES_SHARE), progress, rivals, more_stations)
    progress("Simulating surge", 0, 1)
    pool = _Pool(protector, outcomes[0].proof.bound)
    pool.fill(designs, rivals)
    if designs and not (rivals or pool.best):  # another size may hold
        return solve_protected(problem, effort, progress)[:1]
    ways = list(pool.ways(outcomes[0].family)) if rivals else []
    pool.confirm_leaders()
    return [*(pool.outcome(one) for one in outcomes), *(pool.outcome(one) for one in ways)]


def _relaxed(
    protector: Protector, effort: Effort, progress: Progress, rivals: bool, more_stations: bool
) -> tuple[list[LineFamilyResult], list[tuple[Family, LineAppraisal]]]:
    """Solve the families in steady flow. Return them with their bounds, and their designs with any relief valves."""
    steady, may_relieve = protector.steady, protector.problem.may_relieve
    solve = partial(solve_families, progress=progress, rivals=rivals, more_stations=more_stations)
    relieved = solve(_with_relief(steady), effort.share(_RELIEVED_SHARE) if may_relieve else effort)
    outcomes, strict = relieved, []
    if may_relieve:
        best = relieved[0].proof.best
        first = protector.relieved(best.design).costs if best else None
        cost, valves = (first.life_cycle, first.by_term["protection"]) if first else (math.inf, 0.0)
        # Where the valves cost less than the gap, the line without them is only a rival, and needs no close proof.
        matters = _curve_may_be_flatter(protector.problem) or valves > effort.gap * cost
        if matters or (valves and rivals):
            rough = replace(effort, gap=max(effort.gap, _RIVAL_GAP), labels=False, method="search")
            strict = solve(steady, rough, rivals=False)
        if matters and strict[0].proof.bound < cost:
            strict = solve(steady, effort, rivals=rivals and strict[0].proof.cost < (1 + _RIVAL_GAP / 4) * cost)
        outcomes = _with_true_bounds(protector, effort, relieved, strict)
    found = ((one.family, one.proof.best) for one in (*relieved, *strict) if one.proof.best)
    designs = [(family, protector.relieved(best.design)) for family, best in found]
    return outcomes, sorted(designs, key=lambda pair: pair[1].costs.life_cycle)


def _with_relief(steady: LineProblem) -> LineProblem:
    """Return the problem in which every pump has a relief valve for nothing, if one may be bought."""
    pump = steady.line.pump
    return (
        replace(steady, line=replace(steady.line, pump=pump.with_relief())) if pump and steady.may_relieve else steady
    )


def _curve_may_be_flatter(problem: LineProblem) -> bool:
    """Return whether the pump has a curve, whose top may be lower than a relief valve's full lift."""
    return bool(problem.pumps or (problem.line.pump and problem.line.pump.shut_off_ratio <= 1 + RELIEF_FULL_LIFT))


def _with_true_bounds(
    protector: Protector, effort: Effort, relieved: list[LineFamilyResult], strict: list[LineFamilyResult]
) -> list[LineFamilyResult]:
    """Return each family with a bound that covers its designs both with relief valves and without.

    A design has none, or at least one. So its bound is the lower of that without, and that with one paid for.
    """
    problem, without = protector.problem, {one.family: one.proof for one in strict}
    valve = problem.rules.lines * problem.protection.prices["relief_valve"].fixed
    flatter, mixed = _curve_may_be_flatter(problem), math.inf
    if flatter and problem.sites.boosters:  # one leg may need a valve where another is better off with its curve
        line = replace(problem.line, limits=replace(problem.line.limits, shut_off=False))
        mixed = solve_families(replace(protector.steady, line=line), effort, no_progress, rivals=False)[0].proof.bound
    outcomes = []
    own = {one.family for one in relieved}
    for one in (*relieved, *(one for one in strict if one.family not in own)):
        with_valve = one.proof.bound if one.family in own else relieved[0].proof.bound
        plain = without.get(one.family) or (strict[0].proof if strict else LineProof())
        bound = min(min(with_valve, mixed) + valve, plain.bound if flatter else max(plain.bound, with_valve))
        miss = one.miss and protector.relieved(one.miss.design)
        outcomes.append(LineFamilyResult(one.family, replace(one.proof, best=None, bound=bound), miss, one.proof))
    return outcomes


class _Pool:
    """The protected designs that have been found, each with its appraisal and the families that it was found for."""

    def __init__(self, protector: Protector, bound: float) -> None:
        self._protector, self._problem, self._bound = protector, protector.problem, bound
        self._found: list[tuple[Family, Protected, LineAppraisal]] = []
        self._failed: dict[Family, LineAppraisal] = {}  # the pipes of a family for which no protection held
        self._designs: list[tuple[Family, LineAppraisal]] = []

    @property
    def best(self) -> tuple[Family, Protected, LineAppraisal] | None:
        """The cheapest design so far."""
        return min(self._found, key=lambda one: one[2].costs.life_cycle, default=None)

    @property
    def _cost(self) -> float:
        """The cost of the cheapest design so far."""
        return self.best[2].costs.life_cycle if self.best else math.inf

    def fill(self, designs: list[tuple[Family, LineAppraisal]], rivals: bool) -> None:
        """Protect each family's design, the cheapest first, and then look for a cheaper one near the best."""
        protector, thorough, self._designs = self._protector, _THOROUGH, designs
        by_design: dict[object, tuple[Protected, LineAppraisal] | None] = {}
        for family, steady in designs:
            if protector.effort.seconds_left <= 0 and (self.best or len(by_design) >= _THOROUGH):
                break
            if steady.design not in by_design:
                contends = steady.costs.life_cycle < self._cost and thorough > 0
                thorough -= contends
                by_design[steady.design] = self._protect(family, steady, contends)
            if found := by_design[steady.design]:
                self._found.append((family, *found))
            else:
                self._failed.setdefault(family, steady)
        if self.best and self._problem.simulates:
            whole = next(family for family, _ in designs if family.whole_offer) if rivals else designs[0][0]
            self._add(whole, improved(protector, self.best[1], self._bound))

    def ways(self, whole: Family) -> Iterator[LineFamilyResult]:
        """Find the best design with each other way of protecting the line, and yield a family for each."""
        protector, best = self._protector, self.best
        if best is None or protector.effort.seconds_left <= 0:
            return
        narrower, proof = replace(whole, whole_offer=False), LineProof(None, self._bound)
        families = {kind: replace(narrower, protection=kind) for kind in _MAIN_KINDS}
        for steady in {one.design: one for one in (best[1].steady, self._designs[0][1]) if one.feasible}.values():
            for rival in protector.rivals(steady):
                if kind := _main_kind(rival.design):
                    self._add(families[kind], rival)
        found = [family for family in families.values() if any(one[0] is family for one in self._found)]
        yield from (LineFamilyResult(family, proof, relaxed=proof) for family in found)
        plain = [(family, one) for family, one in self._designs if not devices_of(one.design)]
        if any(device.kind == "relief_valve" for device in devices_of(best[2].design)) and plain:
            yield LineFamilyResult(replace(narrower, protection="no relief_valve"), proof, relaxed=proof)
        if self._problem.simulates and (found or devices_of(best[2].design)):
            family, tried = replace(narrower, protection="none"), 0
            for _, steady in self._designs:
                if (
                    tried < _BARE_TRIED
                    and devices_of(best[2].design)
                    and self._holds_low_bare(steady)
                    and protector.effort.seconds_left > 0
                ):
                    tried, start = tried + 1, self._without_relief(steady)
                    self._add(family, protector.thickened(start, protector.steady, math.inf, True) if start else None)
            self._failed |= {family: plain[0][1]} if plain else {}
            yield LineFamilyResult(family, proof, relaxed=proof)

    def confirm_leaders(self) -> None:
        """Confirm on a fine grid each design that could be recommended: the cheapest, and any simpler one near it."""
        confirmed: set[object] = set()
        while leader := next((one for one in self._leaders() if one[2].design not in confirmed), None):
            same = [one[0] for one in self._found if one[2].design == leader[2].design]
            self._found = [one for one in self._found if one[2].design != leader[2].design]
            if (found := self._protector.appraised(leader[1], fine=True)) and found[1].feasible:
                self._found += [(family, *found) for family in same]
                confirmed.add(found[1].design)
            else:
                self._failed |= dict.fromkeys(same, leader[1].steady)

    def outcome(self, relaxed: LineFamilyResult) -> LineFamilyResult:
        """Return a family with its bound and its cheapest protected design, or else the one that came nearest."""
        family, protector = relaxed.family, self._protector
        proof = replace(relaxed.proof, best=None)
        own = [
            appraisal
            for found_for, _, appraisal in self._found
            if found_for is family or _has(family, found_for, appraisal)
        ]
        proof, miss = with_cheapest(self._problem, proof, own), relaxed.miss
        if not proof.best and (failed := self._failed.get(family)):
            miss = appraise(self._problem, failed.design) if family.protection else protector.nearest_miss(failed)
            miss = None if miss.feasible else miss
        return LineFamilyResult(family, proof, None if proof.best else miss, relaxed.relaxed or relaxed.proof)

    def _leaders(self) -> Iterator[tuple[Family, Protected, LineAppraisal]]:
        """Yield the cheapest design, and each within `design.simplicity` that is simpler than all the cheaper ones."""
        most, simplest = self._cost * (1 + (self._problem.rules.simplicity or 0)), (math.inf, math.inf)
        for one in sorted(self._found, key=lambda one: one[2].costs.life_cycle):
            form = distinct_pipes(one[2].design), len(one[2].design)
            if one[2].costs.life_cycle <= most and form < simplest:
                simplest = form
                yield one

    def _protect(self, family: Family, steady: LineAppraisal, contends: bool) -> tuple[Protected, LineAppraisal] | None:
        """Protect one family's design. Under a cap on capital, cheaper pipes may have to make room for that."""
        protector, offer = self._protector, _with_relief(restricted(self._protector.steady, family))
        for _ in range(_CAP_ROUNDS):
            found = None if contends or not self.best else protector.protected(steady, self.best[1])
            if found is None:
                found = protector.protected(steady)
                thicker = offer if devices_of(steady.design) else restricted(protector.steady, family)
                if self._problem.simulates and (contends or not found) and steady.feasible:
                    found = protector.thickened(steady, thicker, found.cost if found else math.inf) or found
            if found is None and family.tanks and (vented := protector.with_crest_tanks(steady)):
                found = protector.protected(vented)
            appraised = found and protector.appraised(found)
            if appraised and appraised[1].feasible:
                return appraised
            over = appraised[1] if appraised else steady
            if {one.limit for one in over.violations} != {"max_capital"} or (self.best and not contends):
                break
            room = self._problem.rules.max_capital - over.costs.by_term["protection"]
            quick = replace(protector.effort, labels=False)
            if not (cheaper := best_by_search(offer.with_rules(max_capital=room), quick)):
                break
            steady = protector.relieved(cheaper.design)
        return None

    def _add(self, family: Family, found: Protected | None) -> bool:
        """Appraise a protected design, and keep it if it is feasible. Return whether it is."""
        appraised = found and self._protector.appraised(found)
        self._found += [(family, *appraised)] if appraised and appraised[1].feasible else []
        return bool(appraised and appraised[1].feasible)

    def _holds_low_bare(self, steady: LineAppraisal) -> bool:
        """Return whether a design holds the lowest pressure with no devices but its relief valves."""
        return all(s.trials.run(Plan()).low >= 0 for s in self._protector.searches(steady))

    def _without_relief(self, steady: LineAppraisal) -> LineAppraisal | None:
        """Return the cheapest design in the same sizes that needs no relief valve, or None."""
        if not devices_of(steady.design):
            return steady
        sizes = {(section.pipe.material, section.pipe.size) for section in steady.design}
        offer = self._protector.steady.offering(p for p in self._problem.pipes if (p.material, p.size) in sizes)
        return best_by_search(offer, replace(self._protector.effort, labels=False))


def _main_kind(design: Design) -> str | None:
    """Return the first of `_MAIN_KINDS` that a design has, or None."""
    kinds = {device.kind for device in devices_of(design)}
    return next((kind for kind in _MAIN_KINDS if kind in kinds), None)


def _has(family: Family, found_for: Family, appraisal: LineAppraisal) -> bool:
    """Return whether a design that was found for another family belongs to this one too."""
    kinds = {device.kind for device in devices_of(appraisal.design)}
    if family.protection:
        without = {"none": not kinds, "no relief_valve": "relief_valve" not in kinds}
        return without.get(family.protection, family.protection == _main_kind(appraisal.design))
    if family != Family(family.materials, family.size, family.pipes, family.whole_offer):
        return family == found_for
    return all(section.pipe.existing or section.pipe in family.offer for section in appraisal.design)
