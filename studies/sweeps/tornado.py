"""A tornado analysis: set each input in turn to the low and the high end of its range, and optimise again."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from studies.language.phrases import in_words, key_at, listed, say, symbols
from studies.results.sweep_result import Bar, Point, Tornado
from studies.sweeps.design_changes import MAJOR_CHANGES
from studies.sweeps.inputs import SweepInputs, VariedKey
from studies.sweeps.points import point_of, swept_input
from studies.sweeps.trial import TrialRequest
from studies.sweeps.trials import Trials

_NAME = "tornado"


@dataclass(frozen=True)
class TornadoRange:
    """The range of one input of a tornado. `assumed` marks a default range."""

    label: str
    varied: VariedKey
    low: float
    high: float
    assumed: bool = False


def default_ranges(inputs: SweepInputs, warnings: list[str]) -> Iterator[TornadoRange]:
    """Yield the default ranges, which are assumed factors on the study's values.

    Inputs that the study does not use are left out.
    """
    problems = [study.problem for study in inputs.studies]
    pipes = [pipe for problem in problems for pipe in problem.prices]
    prices = [price for problem in problems for price in problem.prices.values()]
    models = {study.system.friction_model for study in inputs.studies}
    by_coefficient = models <= {"hazen-williams", "empirical"}
    materials = dict.fromkeys(pipe.material for problem in problems for pipe in problem.pipes)
    for label, key, low, high, applies in (
        (say("energy price"), "economics.energy_price", 0.6, 1.6, any(p.economics.energy_price for p in problems)),
        (say("corrosion"), "scale.corrosion", 0.5, 1.5, any(p.wall_loss > (0 if p.liner else p.wear) for p in pipes)),
        (say("wear"), "scale.wear", 0.5, 1.5, any(pipe.wear for pipe in pipes)),
        (say("flow"), "scale.flow", 0.85, 1.15, True),
        (say("discount rate"), "economics.discount_rate", 0.5, 1.5, True),
        (say("life"), "economics.life", 0.75, 1.25, True),
        *((say("price of {material}", material=m), f"materials.{m}.price_factor", 0.75, 1.25, True) for m in materials),
        (say("installation"), "scale.install", 0.75, 1.25, any(price.install for price in prices)),
        (say("roughness"), "scale.roughness", 0.5, 3.0, not by_coefficient),
    ):
        try:
            varied, _ = inputs.numbers(key, [1])
            if applies and varied.base is not None and varied.base > 0:
                ends = [varied.rounded(factor * varied.base) for factor in (low, high)]
                inputs.check(varied, ends)
                yield TornadoRange(label, varied, ends[0], ends[1], assumed=True)
            elif applies and varied.base != 0 and inputs.studies[1:]:
                warning = say(
                    "The studies differ in {key}, so the tornado chart omits it unless it is given a range.", key=key
                )
                warnings.append(warning)
        except ValueError:
            continue  # the study is too near the end of this key's range
    if by_coefficient:
        yield TornadoRange(say("friction"), inputs.numbers("fluid.friction_margin", ["1 %"])[0], 0, 25, assumed=True)


def run_tornado(ranges: Sequence[TornadoRange], trials: Trials, currency: str) -> Tornado | None:
    """Solve both ends of every range. Return None if no design is feasible at the study's own values."""
    base = trials.run([TrialRequest(values={})], "Solving the base")[0].get("best")
    if base is None:
        return None
    ends = [(one.varied, number) for one in ranges for number in (one.low, one.high)]
    kept = (trials.chosen or base)["designs"]
    requests = [TrialRequest(values={varied.key: varied.text(number)}, keep=kept) for varied, number in ends]
    outcomes = zip(ends, trials.run(requests, "Varying each input"), strict=True)
    points = [point_of(_NAME, {varied.key: number}, outcome, base, None) for (varied, number), outcome in outcomes]
    bars = [Bar(r.label, swept_input(r.varied), r.assumed, *points[2 * n : 2 * n + 2]) for n, r in enumerate(ranges)]
    bars.sort(key=lambda bar: -_swing(bar, base["cost"]))
    return Tornado(base["cost"], tuple(bars), tuple(_summary(bars, base["cost"], currency)))


def _swing(bar: Bar, base: float) -> float:
    """Return the width of a bar: the spread of the life-cycle cost over its two ends and the base."""
    costs = [base, *(end.life_cycle_cost for end in (bar.low, bar.high) if end.life_cycle_cost is not None)]
    return round(max(costs) - min(costs), 6)


def _setting(bar: Bar, end: Point) -> str:
    """Return an input with its value at one end of its bar, in words."""
    return key_at(
        bar.label, ("× " if bar.input.is_factor else "") + in_words(end.values[bar.input.key], bar.input.unit)
    )


def _summary(bars: Sequence[Bar], base: float, currency: str) -> Iterator[str]:
    """Yield the sentences that say which inputs matter most, and which change or break the design."""
    if moving := [bar for bar in bars if _swing(bar, base) >= 0.5]:
        first, *others = moving[:3]
        then = [symbols("{name} ({swing:whole})", name=bar.label, swing=_swing(bar, base)) for bar in others]
        yield say(
            "{name:capital} has the largest effect on the optimum cost, a range of {swing:whole} {money}{then}.",
            name=first.label,
            swing=_swing(first, base),
            money=currency,
            then=say(", then {others:list}", others=then) if then else "",
        )
    ends = [(end, _setting(bar, end)) for bar in bars for end in (bar.low, bar.high)]
    if changed := [bar.label for bar in bars if {bar.low.change, bar.high.change} & MAJOR_CHANGES]:
        extras = ((end.base_design_extra or 0, end.life_cycle_cost or 1) for end, _ in ends)
        extra, share = max((extra, extra / cost) for extra, cost in extras)
        keeping = say(
            " Where the base design still works, keeping it costs at most {extra:whole} {money} ({share:%}) more.",
            extra=extra,
            money=currency,
            share=share,
        )
        sentence = say("The best sizes or materials change with {inputs}.", inputs=listed(changed, 12))
        yield sentence + (keeping if extra >= 0.5 else "")
    else:
        yield say("No input changes the best sizes or materials.")
    if broken := [words for end, words in ends if end.base_design_breaks and end.best]:
        yield say("The base design breaks a limit with {inputs:list}.", inputs=broken)
    if infeasible := [words for end, words in ends if end.status == "infeasible"]:
        yield say("No design works with {inputs:list}.", inputs=infeasible)
