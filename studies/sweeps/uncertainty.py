"""Compare the leading designs under uncertain inputs, and choose the robust one.

An optimised design lies on its limits, and so breaks them in about half of all samples. The leading designs therefore
include those that are best when every input is unfavourable, at increasingly extreme quantiles.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hydraulics.constants import Array, BoolArray
from hydraulics.pipe import devices_of
from optim.appraisal import AnyAppraisal
from studies.common.naming import devices_in_words, pipe_name
from studies.language.phrases import joined, say
from studies.results.sweep_result import Distribution, Risk, Uncertainty
from studies.sweeps.design_changes import MAJOR_CHANGES, change_between
from studies.sweeps.distributions import UncertainInput, sobol_samples
from studies.sweeps.points import swept_input
from studies.sweeps.sampling import sample_designs
from studies.sweeps.trial import FoundDesign, TrialOutcome, TrialRequest, appraise_stored
from studies.sweeps.trials import Trials

MAX_SAMPLES, MAX_INPUTS = 100_000, 20
_RIVALS, _MAX_DESIGNS = 3, 10
_TAIL_QUANTILES = (0.05, 0.95)
_ADVERSE_QUANTILES = (0.75, 0.9, 0.97, 0.998)


@dataclass(frozen=True, eq=False)
class UncertaintyPlan:
    """The uncertain inputs, the sampling options, and the maximum chance of failure of a robust design."""

    inputs: tuple[UncertainInput, ...]
    samples: int
    seed: int
    max_risk: float


@dataclass(frozen=True, eq=False)
class _Leader:
    """A leading design, with a note for its name and the overrides at which it was optimised."""

    found: FoundDesign
    note: str
    values: dict[str, str]


def run_uncertainty(plan: UncertaintyPlan, trials: Trials, currency: str) -> Uncertainty | None:
    """Sample the leading designs. Return None if no design is feasible at the study's own values.

    The robust design has the lowest expected regret among those within `max_risk`. If there are none, it is the safest.
    """
    leaders = _leaders(plan, trials)
    if not leaders:
        return None
    samples = sobol_samples(plan.inputs, plan.samples, plan.seed)
    designs = [leader.found["designs"] for leader in leaders]
    result = sample_designs([one.varied for one in plan.inputs], samples, designs, trials)
    life_cycle, capital = np.hsplit(result.costs, 2)
    costs = np.where(result.works, life_cycle, np.inf)
    least, studies, taken = costs.min(axis=1), trials.workers.job.subject.at({}), Counter[str]()
    risks = []
    for index, leader in enumerate(leaders):
        name = joined((leader.found["name"], leader.note), ", ")
        taken[name] += 1
        at_base = appraise_stored(studies, leader.found["designs"])
        wins = result.works[:, index] & (costs.argmin(axis=1) == index)
        name += f" ({taken[name]})" if taken[name] > 1 else ""
        risks.append(_risk(name, leader, at_base, costs[:, index], capital[:, index], least, wins))
    safe = [risk for risk in risks if risk.chance_breaks <= plan.max_risk and risk.expected_regret is not None]
    safest = min(risks, key=lambda risk: risk.chance_breaks)
    robust = min(safe, key=lambda risk: risk.expected_regret or 0, default=safest)
    return Uncertainty(
        inputs=tuple(Distribution(swept_input(one.varied), one.kind, one.parameters) for one in plan.inputs),
        samples=plan.samples,
        seed=plan.seed,
        max_risk=plan.max_risk,
        evaluated=result.evaluated,
        cost_error=float(f"{result.cost_error:.1e}") if result.cost_error > 1e-7 else 0.0,
        chance_error=float(f"{result.chance_error:.1e}"),
        designs=tuple(risks),
        cheapest=risks[0].name,
        robust=robust.name,
        summary=tuple(_summary(risks[0], robust, plan.max_risk, currency)),
    )


def _leaders(plan: UncertaintyPlan, trials: Trials) -> list[_Leader]:
    """Return the designs to compare: the base design, the best designs at extreme inputs, and the base's runners-up."""
    base = trials.run([TrialRequest(values={}, rivals=_RIVALS)], "Solving the base")[0]
    if "best" not in base:
        return []

    def solved(places: Sequence[dict[str, str]]) -> list[TrialOutcome]:
        """Optimise at each set of overrides, and evaluate the base design there."""
        requests = [TrialRequest(values=dict(place), keep=base["best"]["designs"]) for place in places]
        return trials.run(requests, "Finding designs for other futures")

    def at(one: UncertainInput, share: float) -> dict[str, str]:
        """Return the override that sets an input to one of its quantiles."""
        return {one.varied.key: one.varied.text(one.quantile(share))}

    singles = [(one, share) for one in plan.inputs for share in _TAIL_QUANTILES]
    outcomes = solved([at(*single) for single in singles])
    breaks = [bool(outcome.get("kept", {}).get("limit")) for outcome in outcomes]
    # An input is unfavourable on the side where the base design fails. If it fails on both, both are tried.
    breaking = zip(plan.inputs, breaks[::2], breaks[1::2], strict=True)
    sides = [(one, low, high) for one, low, high in breaking if low or high]

    def corner(share: float, up: bool) -> dict[str, str]:
        """Return the overrides that put every input on its unfavourable side. `up` decides where both sides are."""
        ends = (at(one, share if high and (up or not low) else 1 - share) for one, low, high in sides)
        return {key: value for end in ends for key, value in end.items()}

    directions = (True, False)[: bool(sides) + any(low and high for _, low, high in sides)]
    corners = [(share, corner(share, up)) for up in directions for share in _ADVERSE_QUANTILES]

    leaders = [_Leader(base["best"], "", {})]
    leaders += [_Leader(trials.chosen, say("the base design"), {})] if trials.chosen else []
    for (share, place), outcome in zip(corners, solved([place for _, place in corners]), strict=True):
        if (found := outcome.get("best")) and _is_new(found, leaders, exactly=True):
            leaders.append(_Leader(found, say("sized for P{rank:g}", rank=100 * share), place))
    others = []
    for (one, share), outcome in zip(singles, outcomes, strict=True):
        if "best" in outcome:
            note = say("best at P{rank:g} of {key}", rank=100 * share, key=one.varied.key)
            others.append(_Leader(outcome["best"], note, at(one, share)))
    for other in (*others, *(_Leader(found, "", {}) for found in base.get("rivals", []))):
        if len(leaders) < _MAX_DESIGNS and _is_new(other.found, leaders, exactly=not other.note):
            leaders.append(other)
    return leaders


def _is_new(found: FoundDesign, leaders: Sequence[_Leader], exactly: bool) -> bool:
    """Return whether a design differs from every leader: at all if `exactly`, and otherwise in more than its walls."""
    changes = {change_between(leader.found["designs"], found["designs"]) for leader in leaders}
    return "none" not in changes if exactly else changes <= MAJOR_CHANGES


def _risk(
    name: str,
    leader: _Leader,
    at_base: Sequence[AnyAppraisal],
    costs: Array,
    capital: Array,
    least: Array,
    wins: BoolArray,
) -> Risk:
    """Return one design's cost percentiles, chances and regret.

    The arrays are by sample. `costs` is infinite where the design is infeasible, and `least` is the lowest cost of any
    leader.
    """
    works = np.isfinite(costs)
    regret = costs[works] - least[works]
    spreads = (value for own in (costs, capital) for value in np.quantile(own[works], [0.1, 0.5, 0.9]))
    figures = [*spreads, regret.mean(), regret.max()] if works.any() else []
    # Round to the cent, which hides the numerical noise of the interpolation.
    rounded = (round(float(figures[n]), 2) if figures else None for n in range(8))
    p10, p50, p90, low, mid, high, expected, worst = rounded
    sections = tuple(
        {"study": index, "from_m": section.start, "to_m": section.end, "pipe": pipe_name(section.pipe)}
        | ({"link": stored["link"]} if "link" in stored else {})
        for index, (appraisal, design) in enumerate(zip(at_base, leader.found["designs"], strict=True))
        for section, stored in zip(
            (s for s in appraisal.design if not s.pipe.existing), design["sections"], strict=False
        )
    )
    devices = [device for appraisal in at_base for device in devices_of(appraisal.design)]
    protection = devices_in_words(devices) if devices else None
    base_cost = sum(one.costs.life_cycle for one in at_base)
    chances = float(wins.mean()), float((~works).mean())
    return Risk(
        name, leader.values, base_cost, p10, p50, p90, low, mid, high, *chances, expected, worst, sections, protection
    )


def _summary(cheapest: Risk, robust: Risk, max_risk: float, currency: str) -> Iterator[str]:
    """Yield the sentences that recommend the robust design and give its cost range."""

    def breaks(risk: Risk) -> str:
        """Say how often a design breaks a limit."""
        if not risk.chance_breaks:
            return say("breaks a limit in none of the samples")
        return say("breaks a limit in {share:%} of the samples", share=risk.chance_breaks)

    facts = {"name": robust.name, "breaks": breaks(robust), "money": currency}
    if robust.chance_breaks > max_risk:
        yield say(
            'No leading design keeps its probability of breaking a limit under {risk:%}. The safest is "{name}", which '
            "{breaks}. Narrow the ranges of the inputs, or offer other pipes.",
            risk=max_risk,
            **facts,
        )
    elif robust is cheapest:
        yield say('The cheapest design, "{name}", is also the robust one: it {breaks}.', **facts)
    else:
        yield say(
            'The robust design is not the cheapest. Build "{name}", which {breaks}, and at the study\'s own values '
            'costs {extra:whole} {money} ({share:%}) more. The cheapest, "{cheapest}", {why}.',
            extra=robust.base_cost - cheapest.base_cost,
            share=robust.base_cost / cheapest.base_cost - 1,
            cheapest=cheapest.name,
            why=breaks(cheapest) if cheapest.chance_breaks > max_risk else say("has a higher expected regret"),
            **facts,
        )
    if robust.p50 is not None:
        yield say(
            'Over its life, "{name}" costs {p10:whole} {money} at P10, {p50:whole} at P50 and {p90:whole} at P90. Its '
            "regret is {expected_regret:whole} on average, and {worst_regret:whole} at worst.",
            name=robust.name,
            money=currency,
            **{name: getattr(robust, name) for name in ("p10", "p50", "p90", "expected_regret", "worst_regret")},
        )
    if robust.capital_p10 != robust.capital_p90:
        yield say(
            "Its capital is {capital_p10:whole} {money} at P10, {capital_p50:whole} at P50 and {capital_p90:whole} at "
            "P90, before the budget's own items and add-ons.",
            money=currency,
            **{name: getattr(robust, name) for name in ("capital_p10", "capital_p50", "capital_p90")},
        )
