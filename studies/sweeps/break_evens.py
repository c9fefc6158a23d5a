"""Find the value between two grid points at which the best design changes, by optimising again.

If both designs are feasible across the interval, the next trial is where their costs are equal. That is the break-even,
unless the trial finds a third design that beats both. Otherwise the interval is bisected.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from studies.sweeps.design_changes import differs
from studies.sweeps.inputs import VariedKey
from studies.sweeps.trial import FoundDesign, TieSearch, TrialOutcome, TrialRequest
from studies.sweeps.trials import Trials

# Bisection stops at this fraction of the value; or of the whole range, if that is narrow or the value is near zero.
_OF_VALUE, _OF_RANGE, _NEAR_ZERO = 1e-3, 4e-3, 1e-6
_MAX_ROUNDS = 60


@dataclass(frozen=True, eq=False)
class Bracket:
    """An interval of one key, with the best design at each end. A design of None means that none is feasible."""

    varied: VariedKey
    values: dict[str, object]  # the overrides of the other keys, as text
    at: dict[str, float]  # the values of the grid's other keys, as numbers
    span: float  # the whole range of this key in the sweep
    low: float
    high: float
    below: FoundDesign | None
    above: FoundDesign | None
    tied: bool = False  # whether one design was cheaper at both ends, which the optimality gap allows

    @property
    def open(self) -> bool:
        """Whether the two ends differ by more than their walls, so that a break-even lies between them."""
        if self.below is None or self.above is None:
            return self.below is not self.above
        return differs(self.below["designs"], self.above["designs"])

    @property
    def narrow(self) -> bool:
        """Whether the interval is small enough to stop the search."""
        if self.varied.whole:
            return self.high - self.low <= 1
        width = min(_OF_VALUE * min(abs(self.low), abs(self.high)), _OF_RANGE * self.span)
        return self.high - self.low <= max(width, _NEAR_ZERO * self.span)

    @property
    def value(self) -> float:
        """The break-even: the midpoint, or for an integer key the last value at which the lower design is best."""
        return self.low if self.varied.whole else (self.low + self.high) / 2


def narrow_brackets(brackets: Sequence[Bracket], trials: Trials) -> list[Bracket]:
    """Narrow every bracket to its break-evens. All brackets advance together, to keep the workers busy."""
    done: list[Bracket] = []
    waiting = [bracket for bracket in brackets if bracket.open]
    for _ in range(_MAX_ROUNDS):
        done += [bracket for bracket in waiting if bracket.narrow]
        waiting = [bracket for bracket in waiting if not bracket.narrow]
        if not waiting:
            break
        outcomes = trials.run([_request(bracket) for bracket in waiting], "Finding the break-evens")
        waiting = [part for pair in zip(waiting, outcomes, strict=True) for part in _split(*pair) if part.open]
    return [*done, *waiting]


def _request(bracket: Bracket) -> TrialRequest:
    """Return a bracket's next trial: where the two designs cost the same, or else at the midpoint."""
    varied, below, above = bracket.varied, bracket.below, bracket.above
    if varied.whole or below is None or above is None:
        return TrialRequest(values=bracket.values | {varied.key: varied.text(_middle(bracket))})
    ends, designs = (bracket.low, bracket.high), (below["designs"], above["designs"])
    search = TieSearch(key=varied.key, unit=varied.unit, ends=ends, designs=designs)
    return TrialRequest(values=bracket.values, between=search)


def _middle(bracket: Bracket) -> float:
    """Return a bracket's midpoint, rounded to a value that the key accepts."""
    return bracket.varied.rounded((bracket.low + bracket.high) / 2)


def _split(bracket: Bracket, outcome: TrialOutcome) -> Iterator[Bracket]:
    """Yield the brackets that remain after a trial.

    A failed trial yields none, and is reported with the other failures.
    """
    at, best = outcome.get("at", _middle(bracket)), outcome.get("best")
    bracket = replace(bracket, tied=outcome.get("always", False))
    if best and best["cost"] >= outcome.get("tie", float("inf")) * (1 - 1e-9):
        yield replace(bracket, low=at, high=at)
    elif best or outcome["status"] == "infeasible":
        yield replace(bracket, high=at, above=best)
        yield replace(bracket, low=at, below=best)
