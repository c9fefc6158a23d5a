"""The families of a line whose designs must withstand water hammer, or may buy a relief valve for the shut-off head.

Each family's design from the relaxation is protected. The best is then improved, and its rivals are found.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

from hydraulics.pipe import Design, devices_of
from optim.appraisal import appraise
from optim.effort import Effort
from optim.families import Family, Progress
from optim.line_problem import LineAppraisal, LineProblem, LineProof
from optim.lines.families import LineFamilyResult, restricted, solve_families
from optim.lines.solve import best_by_search
from optim.problem import distinct_pipes
from optim.proof import with_cheapest
from optim.protection.neighbours import improved, simplified
from optim.protection.plans import Plan
from optim.protection.protector import Protected, Protector
from optim.protection.relaxation import solve_relaxed, with_free_relief

_ENGINES_SHARE = 0.8  # of the time allowed
_THOROUGH = 4  # designs for which every kind of protection is tried, besides those that need it
_BARE_TRIED = 3  # designs that are thickened to do without protection
_CAP_ROUNDS = 4
_WORTH_A_RANK = 1e-3  # of the cost
_MAIN_KINDS = ("vessel", "flywheel", "one_way_tank", "air_valve")  # each is a way of protecting a line


def solve_protected(
    problem: LineProblem, effort: Effort, progress: Progress, rivals: bool = True, more_stations: bool = False
) -> list[LineFamilyResult]:
    """Return what `solve_families` does, with each design protected, and with the rival ways of protecting the line."""
    if not (problem.simulates or problem.may_relieve):
        return solve_families(problem, effort, progress, rivals, more_stations)
    protector = Protector(problem, effort)
    outcomes, designs = solve_relaxed(protector, effort.share(_ENGINES_SHARE), progress, rivals, more_stations)
    progress("Simulating surge", 0, 1)
    pool = _Pool(protector, outcomes[0].proof.bound)
    pool.fill(designs, outcomes[0].family)
    if designs and not (rivals or pool.best):  # another size may hold
        return solve_protected(problem, effort, progress)[:1]
    ways = [*pool.ways(outcomes[0].family), *pool.simpler(outcomes[0].family)] if rivals else []
    pool.confirm_leaders()
    return [*(pool.outcome(one) for one in outcomes), *(pool.outcome(one) for one in ways)]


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

    def fill(self, designs: list[tuple[Family, LineAppraisal]], whole: Family) -> None:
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

    def simpler(self, whole: Family) -> Iterator[LineFamilyResult]:
        """Yield a family for each design that has fewer pipes than any as cheap, and comes from merging the best one's.

        The engines' simpler designs are of little use where surge has changed the walls.
        """
        simplicity, proof = self._problem.rules.simplicity, LineProof(None, self._bound)
        if simplicity is None or not self.best or not self._problem.simulates:
            return
        for found in simplified(self._protector, self.best[1], self._cost * (1 + simplicity)):
            count = distinct_pipes(found.steady.design)
            rivals = (one[2].costs.life_cycle for one in self._found if distinct_pipes(one[2].design) <= count)
            family = replace(whole, whole_offer=False, most_pipes=count)
            if found.cost < (1 - _WORTH_A_RANK) * min(rivals, default=math.inf) and self._add(family, found):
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
        own = [appraisal for found_for, _, appraisal in self._found if found_for is family or _has(family, appraisal)]
        proof, miss = with_cheapest(self._problem, proof, own), relaxed.miss
        if not proof.best and (failed := self._failed.get(family)):
            miss = appraise(self._problem, failed.design) if family.protection else protector.nearest_miss(failed)
        miss = None if proof.best or not miss or miss.feasible else miss  # it would be ranked as a design that works
        return LineFamilyResult(family, proof, miss, relaxed.relaxed or relaxed.proof)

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
        protector, offer = self._protector, with_free_relief(restricted(self._protector.steady, family))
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
        if not (appraised and appraised[1].feasible):
            return False
        self._found.append((family, *appraised))
        return True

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


def _has(family: Family, appraisal: LineAppraisal) -> bool:
    """Return whether a design that was found for another family belongs to this one too."""
    kinds = {device.kind for device in devices_of(appraisal.design)}
    if family.protection:
        without = {"none": not kinds, "no relief_valve": "relief_valve" not in kinds}
        return without.get(family.protection, family.protection == _main_kind(appraisal.design))
    if family.key != Family(family.materials, family.size, (), family.whole_offer).key:
        return False
    return all(section.pipe.existing or section.pipe in family.offer for section in appraisal.design)
