"""The cost of fixed designs in thousands of samples, and whether each works.

The evaluator judges some of the samples, chosen to span them all. Cost, and the margin on each limit, are smooth in the
inputs, so the rest are interpolated as arrays. More samples that the evaluator has judged, and the interpolation has
not seen, measure its error. If that is too large, more are judged, and in the end all.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from studies.common.stored_design import StoredDesign
from studies.sweeps.inputs import VariedKey
from studies.sweeps.trial import Job, appraise_stored
from studies.sweeps.trials import Trials

COST_ERROR, CHANCE_ERROR = 1e-3, 0.005  # the most that is accepted
_FIRST, _MOST, _UNSEEN = 96, 1600, 64
_BATCH, _CHUNK = 16, 1000


@dataclass(frozen=True, eq=False)
class SampledCosts:
    costs: Array  # [sample, design's life-cycle cost; then design's capital]
    works: BoolArray  # [sample, design]
    evaluated: int
    cost_error: float = 0.0
    chance_error: float = 0.0


class _SampleResult(NamedTuple):
    """Of one sample, by design."""

    costs: list[float]  # life-cycle, then capital
    works: list[bool]
    margins: list[Array]


class _Batch(NamedTuple):
    rows: list[int]
    values: list[dict[str, str]]
    designs: Sequence[Sequence[StoredDesign]]


def sample_designs(
    inputs: Sequence[VariedKey], samples: Array, designs: Sequence[Sequence[StoredDesign]], trials: Trials
) -> SampledCosts:
    """ValueError if the study cannot be read in some sample."""
    _, firsts, which = np.unique(samples, axis=0, return_index=True, return_inverse=True)
    distinct, which = samples[np.sort(firsts)], np.argsort(np.argsort(firsts))[which.ravel()]
    verdicts: dict[int, _SampleResult] = {}

    def judged(rows: Sequence[int]) -> list[_SampleResult]:
        new = [row for row in rows if row not in verdicts]
        parts = [new[first : first + _BATCH] for first in range(0, len(new), _BATCH)]
        batches = (_Batch(part, [_typed(inputs, distinct[row]) for row in part], designs) for part in parts)
        for done, (batch, answer) in enumerate(trials.workers.each(_evaluate_batch, batches), 1):
            if isinstance(answer, Exception):
                raise ValueError(" ".join(str(answer).replace("--set", "").split())) from answer
            verdicts.update(zip(batch.rows, answer, strict=True))
            trials.progress("Sampling", done, len(parts))
        return [verdicts[row] for row in rows]

    places = (distinct - distinct.mean(axis=0)) / np.where(np.ptp(distinct, axis=0), distinct.std(axis=0), 1)
    count = max(_FIRST, 24 * len(inputs))
    while count <= min(_MOST, len(distinct) / 2):
        seen = _far_apart(places, count)
        unseen = np.setdiff1d(np.arange(len(places)), seen)[: max(_UNSEEN, count // 4)]
        guess = _interpolated(places, seen, judged(seen.tolist()), unseen, judged(unseen.tolist()))
        if guess and guess.cost_error <= COST_ERROR and guess.chance_error <= CHANCE_ERROR:
            for row, verdict in verdicts.items():
                guess.costs[row], guess.works[row] = verdict.costs, verdict.works
            return SampledCosts(
                guess.costs[which], guess.works[which], len(verdicts), guess.cost_error, guess.chance_error
            )
        count *= 2
    costs, works = [], []
    for first in range(0, len(distinct), _CHUNK):
        for verdict in judged(range(first, min(first + _CHUNK, len(distinct)))):
            costs.append(verdict.costs)
            works.append(verdict.works)
            verdict.margins.clear()
    return SampledCosts(np.array(costs)[which], np.array(works)[which], len(samples))


def _typed(inputs: Sequence[VariedKey], numbers: Array) -> dict[str, str]:
    return {varied.key: varied.text(number) for varied, number in zip(inputs, numbers.tolist(), strict=True)}


def _evaluate_batch(job: Job, batch: _Batch) -> list[_SampleResult]:
    verdicts = []
    for values in batch.values:
        studies, verdict, capitals = job.subject.at(values), _SampleResult([], [], []), []
        for design in batch.designs:
            parts = appraise_stored(studies, design)
            verdict.costs.append(sum(part.costs.life_cycle for part in parts))
            capitals.append(sum(part.costs.capital for part in parts))
            verdict.works.append(all(part.feasible for part in parts))
            own = (part.margins(study.given_problem.rules) for study, part in zip(studies, parts, strict=True))
            verdict.margins.append(np.concatenate(list(own)))
        verdict.costs.extend(capitals)
        verdicts.append(verdict)
    return verdicts


def _far_apart(places: Array, count: int) -> IntArray:
    """Each is the farthest from those before it, so the extremes come first and little is extrapolated."""
    chosen, nearest = [0], np.full(len(places), np.inf)
    while len(chosen) < count:
        nearest = np.minimum(nearest, ((places - places[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(nearest.argmax()))
    return np.array(chosen)


def _interpolated(
    places: Array, seen: IntArray, known: list[_SampleResult], unseen: IntArray, checks: list[_SampleResult]
) -> SampledCosts | None:
    from scipy.interpolate import RBFInterpolator

    if len({tuple(map(len, verdict.margins)) for verdict in (*known, *checks)}) > 1:
        return None  # the designs' sections differ between samples
    fitted, true = (np.array([np.concatenate([v.costs, *v.margins]) for v in part]) for part in (known, checks))
    designs, sums = len(known[0].works), len(known[0].costs)
    owner = np.repeat(np.arange(designs), [len(own) for own in known[0].margins])
    # A margin that is never near zero can be left out, and so can one that never moves.
    lowest, spread = fitted[:, sums:].min(axis=0), np.ptp(fitted[:, sums:], axis=0)
    near = (lowest < spread / 4) & ((lowest < 0) | (spread > 1e-7))
    columns, owner = np.append(np.ones(sums, dtype=bool), near), owner[near]
    try:
        degree = 3 if places.shape[1] <= 5 else 2
        guess: Callable[[Array], Array] = RBFInterpolator(
            places[seen], fitted[:, columns], kernel="quintic", degree=degree
        )
    except np.linalg.LinAlgError:
        return None  # an input takes too few values
    misses = guess(places[unseen]) - true[:, columns]
    doubt = np.abs(misses[:, sums:]).mean(axis=0)

    def works(values: Array, shift: Array | float) -> BoolArray:
        holds = values[:, sums:] + shift >= 0
        return np.stack([holds[:, owner == design].all(axis=1) for design in range(designs)], axis=1)

    costs, sound = np.empty((len(places), sums)), np.empty((3, len(places), designs), dtype=bool)
    for rows in (slice(first, first + _CHUNK) for first in range(0, len(places), _CHUNK)):
        values = guess(places[rows])
        costs[rows], sound[:, rows] = values[:, :sums], [works(values, shift) for shift in (0.0, doubt, -doubt)]
    wrong = (sound[0, unseen] != np.array([verdict.works for verdict in checks])).sum(axis=0).max()
    chance_error = max(float((sound[1] ^ sound[2]).mean(axis=0).max()) / 2, (int(wrong) - 1) / len(unseen))
    cost_error = float((np.abs(misses[:, :sums]) / np.maximum(true[:, :sums], 1.0)).max())
    return SampledCosts(costs, sound[0], 0, cost_error, chance_error)
