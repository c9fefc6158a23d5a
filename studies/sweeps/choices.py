"""Search concentration and pumping hours with Optuna, and trace the Pareto front of capital against running cost.

Each trial's design is proven optimal for that trial's values. The values themselves are found by a heuristic search.
"""

import itertools
import math
import warnings
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import optuna
from optuna.distributions import BaseDistribution, FloatDistribution

from studies.common.study import Study
from studies.language.phrases import counted, in_words, joined, listed, say
from studies.results import sweep_result
from studies.results.sweep_result import Choice
from studies.running import run_study
from studies.schema.sweep_schema import Choices
from studies.sweeps.choice_ranges import CONCENTRATION, HOURS, ChoiceRange, settings
from studies.sweeps.points import swept_input
from studies.sweeps.trial import Job, TrialOutcome, TrialRequest
from studies.sweeps.trials import Trials

MAX_TRIALS = 1000
_BATCH = 4  # trials per batch; fixed, so that the search does not depend on the number of workers
_WEIGHT = "log2 of the running weight"
_MAX_LOG_WEIGHT = 5.0
_MEASURES = {CONCENTRATION: say("% solids by weight"), HOURS: say("hours a day")}


@dataclass(frozen=True, eq=False)
class ChoiceSearch:
    """The study, the `choices` block and the checked ranges of one search."""

    study: Study
    block: Choices
    ranges: tuple[ChoiceRange, ...]


def run_choices(search: ChoiceSearch, trials: Trials) -> sweep_result.Choices:
    """Search for the choices with the lowest life-cycle cost, and then for the Pareto front.

    The second search also varies the weight on running costs, which trades them against capital.
    """
    tried: dict[tuple[float, ...], Choice] = {}

    def run(batch: Sequence[dict[str, float]]) -> list[Choice]:
        """Solve one batch of the sampler's proposals, and record the results."""
        chosen = [{one.varied.key: _snapped(one, asked[one.varied.key]) for one in search.ranges} for asked in batch]
        requests = [
            TrialRequest(values=settings(search.study, search.block, values), weight=2 ** asked.get(_WEIGHT, 0.0))
            for values, asked in zip(chosen, batch, strict=True)
        ]
        found = list(map(_choice, chosen, requests, trials.run(requests, "Searching the choices")))
        tried.update({(*choice.values.values(), choice.running_weight): choice for choice in found})
        return found

    space: dict[str, BaseDistribution] = {one.varied.key: FloatDistribution(one.low, one.high) for one in search.ranges}
    base = {one.varied.key: min(max(one.varied.base or one.low, one.low), one.high) for one in search.ranges}
    if space:
        spread = (np.linspace(one.low, one.high, 9 if len(space) == 1 else 4).tolist() for one in search.ranges)
        starts = [base, *(dict(zip(space, place, strict=True)) for place in itertools.product(*spread))]
        _optimise(space, starts, search.block, run, lambda choice: [choice.life_cycle_cost])
    working = [choice for choice in tried.values() if choice.best]
    if working or not space:
        leader = min(working, key=lambda choice: choice.life_cycle_cost or 0).values if working else {}
        starts = [leader | {_WEIGHT: float(power)} for power in (0, -_MAX_LOG_WEIGHT, _MAX_LOG_WEIGHT, -2, 2, -1, 1)]
        space[_WEIGHT] = FloatDistribution(-_MAX_LOG_WEIGHT, _MAX_LOG_WEIGHT, step=0.25)
        _optimise(space, starts, search.block, run, lambda choice: [choice.capital, choice.running_npv])

    choices = _with_front(list(tried.values()))
    working = [choice for choice in choices if choice.best]
    best = min(working, key=lambda c: (round(c.life_cycle_cost or 0, 4), c.running_weight != 1), default=None)
    inputs = tuple(swept_input(chosen_range.varied) for chosen_range in search.ranges)
    return sweep_result.Choices(inputs, best, tuple(choices), tuple(_summary(search, choices, best)))


def best_choice_warnings(search: ChoiceSearch, best: Choice | None, job: Job, known: Sequence[str]) -> Iterator[str]:
    """Yield the warnings of a full run at the best choice, except those in `known`."""
    if best and search.ranges:
        result = run_study(job.subject.at(best.set)[0], job.gap, job.time_limit, job.method, None, None)
        new = (warning for warning in result.warnings if warning not in known)
        yield from (say("At the best choice: {warning}", warning=warning) for warning in new)


def _choice(values: dict[str, float], request: TrialRequest, outcome: TrialOutcome) -> Choice:
    """Convert a trial's outcome to a `Choice`."""
    best = outcome.get("best")
    return Choice(
        values=values,
        running_weight=request["weight"],
        status=outcome["status"],
        best=best["name"] if best else None,
        capital=best["capital"] if best else None,
        running_npv=best["cost"] - best["capital"] if best else None,
        life_cycle_cost=best["cost"] if best else None,
        on_front=False,
        set=request["values"],
    )


def _optimise(
    space: dict[str, BaseDistribution],
    starts: list[dict[str, float]],
    block: Choices,
    run: Callable[[Sequence[dict[str, float]]], list[Choice]],
    objectives: Callable[[Choice], list[float | None]],
) -> None:
    """Minimise the objectives with Optuna's TPE sampler, trying `starts` first.

    The sampler is not stored. It is seeded, so a resumed sweep repeats its proposals and the store answers them.
    """
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
        sampler = optuna.samplers.TPESampler(seed=block.seed, n_startup_trials=len(starts), constant_liar=True)
    study = optuna.create_study(directions=["minimize"] * (2 if _WEIGHT in space else 1), sampler=sampler)
    for start in starts:
        study.enqueue_trial(start)
    for count in (len(starts), *[_BATCH] * math.ceil(max(block.trials - len(starts), 0) / _BATCH)):
        asked = [study.ask(space) for _ in range(count)]
        for trial, choice in zip(asked, run([trial.params for trial in asked]), strict=True):
            study.tell(trial, [math.inf if value is None else value for value in objectives(choice)])


def _snapped(chosen_range: ChoiceRange, number: float) -> float:
    """Round a proposal to the range's step, within the range. The study's own value is kept exactly."""
    on_step = round(round(number / chosen_range.step) * chosen_range.step, 6)
    return number if number == chosen_range.varied.base else min(max(on_step, chosen_range.low), chosen_range.high)


def _with_front(choices: list[Choice]) -> list[Choice]:
    """Mark the choices that no other dominates in capital and running cost.

    Of equal choices, only the first is marked.
    """
    order = sorted((n for n, c in enumerate(choices) if c.best), key=lambda n: _costs(choices[n]))
    least = math.inf
    for index in order:
        if _costs(choices[index])[1] < least:
            least, choices[index] = _costs(choices[index])[1], replace(choices[index], on_front=True)
    return choices


def _costs(choice: Choice) -> tuple[float, float]:
    """Return a choice's capital and running cost, rounded to cents."""
    return round(choice.capital or 0, 2), round(choice.running_npv or 0, 2)


def _summary(search: ChoiceSearch, choices: list[Choice], best: Choice | None) -> Iterator[str]:
    """Yield the sentences that report the best choice and the Pareto front."""
    money = search.study.currency
    if best is None:
        yield say("No design works in any of the {trials}.", trials=counted(len(choices), "trial"))
        return
    if search.ranges:
        values = listed(joined((in_words(number, "", 4), _MEASURES[key])) for key, number in best.values.items())
        base = {one.varied.key: one.varied.base for one in search.ranges}
        own = next((c.life_cycle_cost for c in choices if c.values == base and c.running_weight == 1), None)
        saving = (own or 0) - (best.life_cycle_cost or 0)
        facts = {"saving": saving, "share": saving / (own or 1)}
        less = say(", which is {saving:whole} ({share:%}) less than at the study's own values", **facts)
        yield say(
            "The best found is {values}, with {name}, at {cost:whole} {money}{less}. This was searched, in {trials}, "
            "and is not proven.",
            values=values,
            name=best.best,
            cost=best.life_cycle_cost,
            money=money,
            less=less if saving >= 0.5 else "",
            trials=counted(len(choices), "trial"),
        )
        for chosen_range in search.ranges:
            key = chosen_range.varied.key
            if best.values[key] in (chosen_range.low, chosen_range.high) and best.values[key] != 24:
                yield say("The best {key} is at the end of its range, so a wider range may do better.", key=key)
    (lowest_capital, *others) = sorted((choice for choice in choices if choice.on_front), key=_costs)
    if others:
        yield say(
            "On the Pareto front, capital ranges from {least:whole} to {most:whole} {money}, as the running cost falls "
            "from {highest:whole} to {lowest:whole}.",
            least=lowest_capital.capital,
            most=others[-1].capital,
            money=money,
            highest=lowest_capital.running_npv,
            lowest=others[-1].running_npv,
        )
    else:
        yield say("There is no trade-off: one design has both the least capital and the least running cost.")
