"""The leading designs under uncertain inputs, and which of them is the robust one.

An optimised design sits on its limits, and breaks them in about half of all futures. So the leading designs include
those that are best when every input is against the line, by more and more.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hydraulics.constants import Array, BoolArray
from optim.appraisal import AnyAppraisal
from studies.common.naming import pipe_name
from studies.language.phrases import joined, say
from studies.results import sweep_result
from studies.results.sweep_result import Risk
from studies.sweeps.design_changes import change_between, differs
from studies.sweeps.distributions import UncertainInput, sobol_samples
from studies.sweeps.points import swept_input
from studies.sweeps.sampling import sample_designs
from studies.sweeps.trial import FoundDesign, TrialOutcome, TrialRequest, appraise_stored
from studies.sweeps.trials import Trials

MAX_SAMPLES, MAX_INPUTS = 100_000, 20
_RIVALS, _MOST_DESIGNS = 3, 10
_EACH_WAY = (0.05, 0.95)
_ADVERSE_QUANTILES = (0.75, 0.9, 0.97, 0.998)


@dataclass(frozen=True, eq=False)
class UncertaintyPlan:
    inputs: tuple[UncertainInput, ...]
    samples: int
    seed: int
    max_risk: float


@dataclass(frozen=True, eq=False)
class _Leader:
    found: FoundDesign
    note: str
    values: dict[str, str]


def run_uncertainty(doubts: UncertaintyPlan, trials: Trials, currency: str) -> sweep_result.Uncertainty | None:
    """None if the base has no design."""
    leaders = _leaders(doubts, trials)
    if not leaders:
        return None
    samples = sobol_samples(doubts.inputs, doubts.samples, doubts.seed)
    result = sample_designs(
        [one.varied for one in doubts.inputs], samples, [one.found["designs"] for one in leaders], trials
    )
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
    safe = [risk for risk in risks if risk.chance_breaks <= doubts.max_risk and risk.expected_regret is not None]
    robust = (
        min(safe, key=lambda risk: risk.expected_regret or 0) if safe else min(risks, key=lambda r: r.chance_breaks)
    )
    return sweep_result.Uncertainty(
        inputs=tuple(
            sweep_result.Distribution(swept_input(one.varied), one.kind, one.parameters) for one in doubts.inputs
        ),
        samples=doubts.samples,
        seed=doubts.seed,
        max_risk=doubts.max_risk,
        evaluated=result.evaluated,
        cost_error=float(f"{result.cost_error:.1e}") if result.cost_error > 1e-7 else 0.0,
        chance_error=float(f"{result.chance_error:.1e}"),
        designs=tuple(risks),
        cheapest=risks[0].name,
        robust=robust.name,
        summary=tuple(_summary(risks[0], robust, doubts.max_risk, currency)),
    )


def _leaders(doubts: UncertaintyPlan, trials: Trials) -> list[_Leader]:
    base = trials.run([TrialRequest(values={}, rivals=_RIVALS)], "Solving the base")[0]
    if "best" not in base:
        return []

    def solved(places: Sequence[dict[str, str]]) -> list[TrialOutcome]:
        requests = [TrialRequest(values=dict(place), keep=base["best"]["designs"]) for place in places]
        return trials.run(requests, "Finding designs for other futures")

    def at(one: UncertainInput, share: float) -> dict[str, str]:
        return {one.varied.key: one.varied.text(one.quantile(share))}

    singles = [(one, share) for one in doubts.inputs for share in _EACH_WAY]
    outcomes = solved([at(*single) for single in singles])
    breaks = [bool(outcome.get("kept", {}).get("limit")) for outcome in outcomes]
    # An input is against the line on the side where the base design breaks. If it breaks on both, both are tried.
    sides = [
        (one, low, high) for one, low, high in zip(doubts.inputs, breaks[::2], breaks[1::2], strict=True) if low or high
    ]
    corners = [
        (
            share,
            {
                k: v
                for one, low, high in sides
                for k, v in at(one, share if high and (up or not low) else 1 - share).items()
            },
        )
        for up in (True, False)[: bool(sides) + any(low and high for _, low, high in sides)]
        for share in _ADVERSE_QUANTILES
    ]

    leaders = [_Leader(base["best"], "", {})]
    for (share, place), outcome in zip(corners, solved([place for _, place in corners]), strict=True):
        if (found := outcome.get("best")) and _is_new(found, leaders, exactly=True):
            leaders.append(_Leader(found, say("sized for P{rank:g}", rank=100 * share), place))
    others = [
        _Leader(
            outcome["best"], say("best at P{rank:g} of {key}", rank=100 * share, key=one.varied.key), at(one, share)
        )
        for (one, share), outcome in zip(singles, outcomes, strict=True)
        if "best" in outcome
    ]
    for other in (*others, *(_Leader(found, "", {}) for found in base.get("rivals", []))):
        if len(leaders) < _MOST_DESIGNS and _is_new(other.found, leaders, exactly=not other.note):
            leaders.append(other)
    return leaders


def _is_new(found: FoundDesign, leaders: Sequence[_Leader], exactly: bool) -> bool:
    designs = (leader.found["designs"] for leader in leaders)
    return all(
        change_between(own, found["designs"]) != "none" if exactly else differs(own, found["designs"])
        for own in designs
    )


def _risk(
    name: str,
    leader: _Leader,
    at_base: Sequence[AnyAppraisal],
    costs: Array,
    capital: Array,
    least: Array,
    wins: BoolArray,
) -> Risk:
    works = np.isfinite(costs)
    regret = costs[works] - least[works]
    spreads = (value for own in (costs, capital) for value in np.quantile(own[works], [0.1, 0.5, 0.9]))
    figures = [*spreads, regret.mean(), regret.max()] if works.any() else []
    # To the cent, which hides the last bits of the interpolation.
    p10, p50, p90, low, mid, high, expected, worst = (
        round(float(figures[n]), 2) if figures else None for n in range(8)
    )
    sections = tuple(
        {"study": index, "from_m": laid.start, "to_m": laid.end, "pipe": pipe_name(laid.pipe)}
        | ({"link": stored["link"]} if "link" in stored else {})
        for index, (appraisal, design) in enumerate(zip(at_base, leader.found["designs"], strict=True))
        for laid, stored in zip((s for s in appraisal.design if not s.pipe.existing), design["sections"], strict=False)
    )
    base_cost = sum(one.costs.life_cycle for one in at_base)
    chances = float(wins.mean()), float((~works).mean())
    return Risk(name, leader.values, base_cost, p10, p50, p90, low, mid, high, *chances, expected, worst, sections)


def _summary(cheapest: Risk, robust: Risk, max_risk: float, currency: str) -> Iterator[str]:
    def breaks(risk: Risk) -> str:
        if not risk.chance_breaks:
            return say("breaks a limit in none of the samples")
        return say("breaks a limit in {share:%} of the samples", share=risk.chance_breaks)

    facts = {"name": robust.name, "breaks": breaks(robust), "money": currency}
    if robust.chance_breaks > max_risk:
        yield say(
            'No leading design keeps its chance of breaking a limit under {risk:%}. The safest is "{name}", which '
            "{breaks}. Narrow the inputs, or offer other pipes.",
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
