"""Find the cost and the feasibility of fixed designs in thousands of samples of the inputs.

Some samples, chosen to span them all, are evaluated in full. Cost and the margin on each limit are smooth in the
inputs, so the other samples are interpolated with radial basis functions. Further evaluated samples are held out of the
fit to measure its error. If that is too large, more samples are evaluated, and in the end all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from hydraulics.constants import Array, BoolArray, IntArray
from studies.common.stored_design import StoredDesign
from studies.sweeps.inputs import VariedKey
from studies.sweeps.trial import Job, appraise_stored
from studies.sweeps.trials import Trials

COST_ERROR, CHANCE_ERROR = 1e-3, 0.005  # the largest interpolation errors that are accepted
_MIN_FITTED, _MAX_FITTED, _MIN_HELD_OUT = 96, 1600, 64
_BATCH, _CHUNK = 16, 1000


@dataclass(frozen=True, eq=False)
class SampledCosts:
    """The costs and the feasibility of each design in each sample, with the error of the interpolation."""

    costs: Array  # [sample, column]: each design's life-cycle cost, and then each design's capital
    works: BoolArray  # [sample, design]: whether the design is feasible
    evaluated: int  # the number of samples that were evaluated in full
    cost_error: float = 0.0
    chance_error: float = 0.0


class _SampleResult(NamedTuple):
    """The full evaluation of every design in one sample."""

    costs: list[float]  # each design's life-cycle cost, and then each design's capital
    works: list[bool]
    margins: list[Array]  # each design's margins on its limits; negative where one is broken


class _Batch(NamedTuple):
    """One task for a worker: the indices and the overrides of some samples, and the designs to evaluate."""

    rows: list[int]
    values: list[dict[str, str]]
    designs: Sequence[Sequence[StoredDesign]]


def sample_designs(
    inputs: Sequence[VariedKey], samples: Array, designs: Sequence[Sequence[StoredDesign]], trials: Trials
) -> SampledCosts:
    """Return the costs and the feasibility of the designs in every sample.

    Raise ValueError if the study is invalid in some sample.
    """
    _, firsts, which = np.unique(samples, axis=0, return_index=True, return_inverse=True)
    distinct, which = samples[np.sort(firsts)], np.argsort(np.argsort(firsts))[which.ravel()]
    results: dict[int, _SampleResult] = {}

    def evaluate(rows: Sequence[int]) -> list[_SampleResult]:
        """Return the full evaluations of these samples. The workers evaluate any that are new."""
        new = [row for row in rows if row not in results]
        parts = [new[first : first + _BATCH] for first in range(0, len(new), _BATCH)]
        batches = (_Batch(part, [_overrides(inputs, distinct[row]) for row in part], designs) for part in parts)
        for done, (batch, answer) in enumerate(trials.workers.each(_evaluate_batch, batches), 1):
            if isinstance(answer, Exception):
                raise ValueError(" ".join(str(answer).replace("--set", "").split())) from answer
            results.update(zip(batch.rows, answer, strict=True))
            trials.progress("Sampling", done, len(parts))
        return [results[row] for row in rows]

    points = (distinct - distinct.mean(axis=0)) / np.where(np.ptp(distinct, axis=0), distinct.std(axis=0), 1)
    count = max(_MIN_FITTED, 24 * len(inputs))
    while count <= min(_MAX_FITTED, len(distinct) / 2):
        seen = _far_apart(points, count)
        unseen = np.setdiff1d(np.arange(len(points)), seen)[: max(_MIN_HELD_OUT, count // 4)]
        guess = _interpolated(points, seen, evaluate(seen.tolist()), unseen, evaluate(unseen.tolist()))
        if guess and guess.cost_error <= COST_ERROR and guess.chance_error <= CHANCE_ERROR:
            for row, result in results.items():
                guess.costs[row], guess.works[row] = result.costs, result.works
            return replace(guess, costs=guess.costs[which], works=guess.works[which], evaluated=len(results))
        count *= 2
    costs, works = [], []
    for first in range(0, len(distinct), _CHUNK):
        for result in evaluate(range(first, min(first + _CHUNK, len(distinct)))):
            costs.append(result.costs)
            works.append(result.works)
            result.margins.clear()
    return SampledCosts(np.array(costs)[which], np.array(works)[which], len(samples))


def _overrides(inputs: Sequence[VariedKey], numbers: Array) -> dict[str, str]:
    """Return one sample as overrides of the study's keys."""
    return {varied.key: varied.text(number) for varied, number in zip(inputs, numbers.tolist(), strict=True)}


def _evaluate_batch(job: Job, batch: _Batch) -> list[_SampleResult]:
    """Evaluate every design in each sample of a batch. This runs in a worker."""
    results = []
    for values in batch.values:
        studies, result, capitals = job.subject.at(values), _SampleResult([], [], []), []
        for design in batch.designs:
            parts = appraise_stored(studies, design)
            result.costs.append(sum(part.costs.life_cycle for part in parts))
            capitals.append(sum(part.costs.capital for part in parts))
            result.works.append(all(part.feasible for part in parts))
            own = (part.margins(study.given_problem.rules) for study, part in zip(studies, parts, strict=True))
            result.margins.append(np.concatenate(list(own)))
        result.costs.extend(capitals)
        results.append(result)
    return results


def _far_apart(points: Array, count: int) -> IntArray:
    """Return the indices of `count` points by farthest-point sampling.

    The extremes come first, so little is extrapolated.
    """
    chosen, nearest = [0], np.full(len(points), np.inf)
    while len(chosen) < count:
        nearest = np.minimum(nearest, ((points - points[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(nearest.argmax()))
    return np.array(chosen)


def _interpolated(
    points: Array, seen: IntArray, known: list[_SampleResult], unseen: IntArray, checks: list[_SampleResult]
) -> SampledCosts | None:
    """Fit the samples `seen`, predict all the samples, and measure the error on those `unseen`.

    Return None if no fit is possible.
    """
    from scipy.interpolate import RBFInterpolator

    if len({tuple(map(len, result.margins)) for result in (*known, *checks)}) > 1:
        return None  # the designs' sections differ between samples
    fitted, true = (np.array([np.concatenate([v.costs, *v.margins]) for v in part]) for part in (known, checks))
    designs, cost_columns = len(known[0].works), len(known[0].costs)
    owner = np.repeat(np.arange(designs), [len(own) for own in known[0].margins])
    # A margin that is never near zero can be left out, and so can one that never moves.
    lowest, spread = fitted[:, cost_columns:].min(axis=0), np.ptp(fitted[:, cost_columns:], axis=0)
    near = (lowest < spread / 4) & ((lowest < 0) | (spread > 1e-7))
    columns, owner = np.append(np.ones(cost_columns, dtype=bool), near), owner[near]
    degree = 3 if points.shape[1] <= 5 else 2
    try:
        guess = RBFInterpolator(points[seen], fitted[:, columns], kernel="quintic", degree=degree)
    except np.linalg.LinAlgError:
        return None  # an input takes too few values
    errors = guess(points[unseen]) - true[:, columns]
    margin_error = np.abs(errors[:, cost_columns:]).mean(axis=0)

    def works(values: Array, shift: Array | float) -> BoolArray:
        """Return whether each design is feasible in each sample, with `shift` added to its margins."""
        holds = values[:, cost_columns:] + shift >= 0
        return np.stack([holds[:, owner == design].all(axis=1) for design in range(designs)], axis=1)

    costs, feasible = np.empty((len(points), cost_columns)), np.empty((3, len(points), designs), dtype=bool)
    for rows in (slice(first, first + _CHUNK) for first in range(0, len(points), _CHUNK)):
        values = guess(points[rows])
        costs[rows] = values[:, :cost_columns]
        feasible[:, rows] = [works(values, shift) for shift in (0.0, margin_error, -margin_error)]
    wrong = (feasible[0, unseen] != np.array([result.works for result in checks])).sum(axis=0).max()
    chance_error = max(float((feasible[1] ^ feasible[2]).mean(axis=0).max()) / 2, (int(wrong) - 1) / len(unseen))
    cost_error = float((np.abs(errors[:, :cost_columns]) / np.maximum(true[:, :cost_columns], 1.0)).max())
    return SampledCosts(costs, feasible[0], 0, cost_error, chance_error)
