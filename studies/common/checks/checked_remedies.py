"""Find the changes that would make an infeasible study work, by solving it again with each."""

import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hydraulics.limits import OVERPRESSURE_LIMITS
from optim.appraisal import AnyAppraisal
from optim.effort import Effort
from studies.common.remedies import Change, other_pipes
from studies.common.study import Study
from studies.errors import StudyError
from studies.language.phrases import joined, listed, say, sentence

MOST_TRIALS, MOST_OFFERED = 24, 3
_ROUNDS = 3  # of making all the changes together
_TRIAL_SECONDS = 5.0
_TRIAL_GAP = 0.1  # close enough for the pipes that a remedy names to be sensible


class _Trial(NamedTuple):
    """A study with some changes, and its best design or else its nearest miss."""

    changes: tuple[Change, ...]
    study: Study
    appraisal: AnyAppraisal


def checked_remedies(study: Study, miss: AnyAppraisal, effort: Effort) -> str:
    """Return the paragraph that advises only changes with which a design was found to work.

    Each change is tried alone. If none is enough, all are made together, with any more that the new nearest miss calls
    for. Then each is taken back if a design works without it.
    """
    trials, together = _Trials(study, effort), _Trial((), study, miss)
    working: list[_Trial] = []
    for change in _candidates(together):
        if len(working) < MOST_OFFERED and (alone := trials.run([change])) and alone.appraisal.feasible:
            working.append(alone)
    for _ in range(0 if working else _ROUNDS):
        more = [change for change in _candidates(together) if change.name not in trials.invalid]
        if not more or not (tried := trials.run([*together.changes, *more])):
            break
        if (together := tried).appraisal.feasible:
            working.append(trials.without_needless(together))
            break
    advice = [*dict.fromkeys(map(_advice, working))]
    if advice[1:]:
        return say("Each of these changes was checked, and lets a design work: {ways}.", ways=joined(advice, "; "))
    if advice:
        return say("{advice}. With that, a design was found that works.", advice=sentence(advice[0]))
    if not trials.names:
        return say("No remedy was checked. Run it again with a longer --time-limit.") if not trials.may_go_on else ""
    return say("No remedy was found: changes to {tried} were tried, and none was enough.", tried=listed(trials.names))


class _Trials:
    """Solves a study with changes, within a limit on the number of trials and on the time."""

    def __init__(self, study: Study, effort: Effort) -> None:
        self._study, self._effort, self._count = study, effort, 0
        self.names: dict[str, None] = {}  # of the changes that were tried
        self.invalid: set[str] = set()  # the names of the changes that the study does not accept

    @property
    def may_go_on(self) -> bool:
        """Whether there is time for another trial."""
        return self._count < MOST_TRIALS and self._effort.seconds_left > 0

    def run(self, changes: Sequence[Change]) -> _Trial | None:
        """Solve the study with some changes. Return None if they make it invalid, or if time runs out."""
        if not self.may_go_on:
            return None
        self._count += 1
        deadline = min(self._effort.deadline, time.monotonic() + _TRIAL_SECONDS)
        effort = replace(self._effort, gap=_TRIAL_GAP, method="auto", deadline=deadline)
        try:
            changed = self._study.with_values({key: value for one in changes for key, value in one.values.items()})
            appraisal = changed.system.rank(effort, rivals=False).entries[0].appraisal
        except StudyError:
            self.invalid |= set() if changes[1:] else {changes[0].name}
            return None
        except TimeoutError:
            return None
        self.names |= dict.fromkeys(change.name for change in changes)
        return _Trial(tuple(changes), changed, appraisal)

    def without_needless(self, working: _Trial) -> _Trial:
        """Return a working trial without the changes that a design can do without."""
        for name in dict.fromkeys(change.name for change in working.changes):
            others = [change for change in working.changes if change.name != name]
            fewer = self.run(others) if others[1:] else None  # each was tried alone, or was not called for at first
            working = fewer if fewer and fewer.appraisal.feasible else working
        return working


def _candidates(trial: _Trial) -> Iterator[Change]:
    """Yield each change that might cure a violation of a trial's nearest miss, the worst violation's first."""
    study, data = trial.study, trial.study.document.data
    explainer, seen = study.system.explainer, [one.values for one in trial.changes]
    grades = {pipe.material: own.grade for pipe, own in study.provenance.items() if own.grade}
    for violation in explainer.every_limit(trial.appraisal.violations):
        for kind in explainer.limits[violation.limit].remedies:
            too_weak = violation.limit in OVERPRESSURE_LIMITS
            pipes = other_pipes(study.problem, data, study.currency, grades, too_weak) if kind == "pipes" else ()
            for change in (*pipes, *explainer.changes(kind, violation, data)):
                if change.values not in seen and not (
                    kind == "pipes" and any(change.name == one.name for one in trial.changes)
                ):
                    seen.append(change.values)
                    yield change


def _advice(working: _Trial) -> str:
    """Return the changes of a working trial in words. Of two changes to one key, the later stands."""
    latest = {one.name: one for one in working.changes}
    return joined(dict.fromkeys(one.advice(working.appraisal) for one in latest.values()), say(", and "))
