"""The relaxation that the engines solve in place of a line with surge protection, and the bounds that it gives.

It has no transients, and every pump may have a relief valve for nothing. Protection only adds to a cost, so its bounds
hold for every protected design too.
"""

import math
from dataclasses import replace
from functools import partial

from hydraulics.transients.devices import RELIEF_FULL_LIFT
from optim.effort import Effort
from optim.families import Family, Progress, no_progress
from optim.line_problem import LineAppraisal, LineProblem, LineProof
from optim.lines.families import LineFamilyResult, solve_families
from optim.protection.protector import Protector

_RELIEVED_SHARE = 0.7  # of the time allowed
_RIVAL_GAP = 0.02


def solve_relaxed(
    protector: Protector, effort: Effort, progress: Progress, rivals: bool, more_stations: bool
) -> tuple[list[LineFamilyResult], list[tuple[Family, LineAppraisal]]]:
    """Solve the families in steady flow. Return them with their bounds, and their designs, the cheapest first.

    Each design has the relief valves that its shut-off head needs.
    """
    steady, may_relieve = protector.steady, protector.problem.may_relieve
    solve = partial(solve_families, progress=progress, rivals=rivals, more_stations=more_stations)
    relieved = solve(with_free_relief(steady), effort.share(_RELIEVED_SHARE) if may_relieve else effort)
    outcomes, strict = relieved, []
    if may_relieve:
        best = relieved[0].proof.best
        first = protector.relieved(best.design).costs if best else None
        cost, valves = (first.life_cycle, first.by_term["protection"]) if first else (math.inf, 0.0)
        # Where the valves cost less than the gap, the line without them is only a rival, and needs no close proof.
        matters = _curve_may_be_flatter(steady) or valves > effort.gap * cost
        if matters or (valves and rivals):
            rough = replace(effort, gap=max(effort.gap, _RIVAL_GAP), labels=False, method="search")
            strict = solve(steady, rough, rivals=False)
        if matters and strict[0].proof.bound < cost:
            strict = solve(steady, effort, rivals=rivals and strict[0].proof.cost < (1 + _RIVAL_GAP / 4) * cost)
        same = {one.family.key: one.family for one in relieved}
        strict = [replace(one, family=same.get(one.family.key, one.family)) for one in strict]
        outcomes = _with_true_bounds(protector, effort, relieved, strict)
    found = ((one.family, one.proof.best) for one in (*relieved, *strict) if one.proof.best)
    designs = [(family, protector.relieved(best.design)) for family, best in found]
    return outcomes, sorted(designs, key=lambda pair: pair[1].costs.life_cycle)


def with_free_relief(steady: LineProblem) -> LineProblem:
    """Return the problem in which every pump has a relief valve for nothing, if one may be bought."""
    pump = steady.line.pump
    if not (pump and steady.may_relieve):
        return steady
    return replace(steady, line=replace(steady.line, pump=pump.with_relief()))


def _curve_may_be_flatter(problem: LineProblem) -> bool:
    """Return whether the pump has a curve, whose top may be lower than a relief valve's full lift."""
    return bool(problem.pumps or (problem.line.pump and problem.line.pump.shut_off_ratio <= 1 + RELIEF_FULL_LIFT))


def _with_true_bounds(
    protector: Protector, effort: Effort, relieved: list[LineFamilyResult], strict: list[LineFamilyResult]
) -> list[LineFamilyResult]:
    """Return each family with a bound that covers its designs both with relief valves and without.

    A design has none, or at least one. So its bound is the lower of that without, and that with one paid for.
    """
    problem, without = protector.steady, {one.family: one.proof for one in strict}
    valve = problem.rules.lines * problem.protection.prices["relief_valve"].fixed
    flatter, mixed = _curve_may_be_flatter(problem), math.inf
    if flatter and problem.sites.boosters:  # one leg may need a valve where another is better off with its curve
        line = replace(problem.line, limits=replace(problem.line.limits, shut_off=False))
        mixed = solve_families(replace(problem, line=line), effort, no_progress, rivals=False)[0].proof.bound
    outcomes, own = [], {one.family for one in relieved}
    for one in (*relieved, *(one for one in strict if one.family not in own and one.proof.best)):
        family, anything = one.family, LineProof()
        with_valve = one.proof.bound if family in own else relieved[0].proof.bound
        # A family with more stations than the study allows is not inside the unrestricted one.
        plain = without.get(family) or (strict[0].proof if strict and not family.least_stations else anything)
        bound = min(min(with_valve, mixed) + valve, plain.bound if flatter else max(plain.bound, with_valve))
        proof = LineProof(None, bound, one.proof.discarded or plain.discarded)
        outcomes.append(LineFamilyResult(family, proof, one.miss and protector.relieved(one.miss.design), one.proof))
    return outcomes
