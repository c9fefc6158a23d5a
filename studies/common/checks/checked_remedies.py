"""Find the changes that would make an infeasible study work, by solving it again with each."""

import time
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from hydraulics.limits import OVERPRESSURE_LIMITS
from optim.appraisal import AnyAppraisal
from optim.effort import Effort
from studies.common.remedies import Change, other_pipes, setting
from studies.common.study import Study
from studies.errors import StudyError
from studies.language.phrases import joined, listed, say, sentence

MOST_TRIALS, MOST_OFFERED = 24, 3
_ROUNDS = 3  # of making all the changes together
_TRIAL_SECONDS = 5.0
_TRIAL_GAP = 0.1  # close enough for the pipes that a remedy names to be sensible
_ANY_DESIGN = 0.9  # the gap of a trial that only asks whether a design works
# The value at which each key of a basis stops binding, or has its default with no basis.
_LIFTED = {
    **dict.fromkeys(("shut_off", "collapse", "surge", "transient", "npsh"), "false"),
    **dict.fromkeys(("crest_pressure", "min_pressure", "min_rating", "rating_margin"), "0 kPa"),
    **dict.fromkeys(("max_sections", "max_sizes", "max_pipes", "max_diameter_ratio"), "1000"),
    **{"max_velocity": "5 m/s", "min_velocity": "0 m/s", "min_remaining_wall": "0 mm", "min_length": "0 m"},
    **{"necks": "true", "corrosion": "0 mm/year", "max_gradient": "1 m/m"},
}


class _Trial(NamedTuple):
    """A study with some changes, and its best design or else its nearest miss."""

    changes: tuple[Change, ...]
    study: Study
    appraisal: AnyAppraisal


def checked_remedies(study: Study, miss: AnyAppraisal, effort: Effort) -> list[str]:
    """Return the paragraphs that say whether the basis is why nothing works, and which changes let a design work."""
    trials = _Trials(study, effort)
    working = _working(trials, _Trial((), study, miss))
    advice = [*dict.fromkeys(map(_advice, working))]
    if advice[1:]:
        ways = say("Each of these changes was checked, and lets a design work: {ways}.", ways=joined(advice, "; "))
    elif advice:
        ways = say("{advice}. With that, a design was found that works.", advice=sentence(advice[0]))
    else:
        ways = _no_remedy(trials)
    return [said for said in (_blame_on_basis(study, effort, working), ways) if said]


def remedy_with(study: Study, change: Change, effort: Effort) -> tuple[str, bool]:
    """Return the advice to make a change, with any others that a design then needs, and whether it needs none."""
    trials = _Trials(study, effort)
    tried, advice = trials.run([change], _ANY_DESIGN), sentence(change.advice(None))
    if tried is None:
        return say("{advice}. Whether a design then works was not checked.", advice=advice), False
    if tried.appraisal.feasible:
        return advice + ".", True
    trials = _Trials(tried.study, effort, MOST_TRIALS // 3)
    if working := _working(trials, tried._replace(changes=()), most=1, keeping=change.values):
        return say("{advice}, and {more}.", advice=advice, more=_advice(working[0])), False
    return joined((say("No design from these pipes passes it."), _no_remedy(trials))), False


def _working(trials: "_Trials", start: _Trial, most: int = MOST_OFFERED, keeping: Collection[str] = ()) -> list[_Trial]:
    """Return up to `most` trials whose changes let a design work, and do not touch the keys in `keeping`.

    Each change is tried alone. If none is enough, all are made together, with any more that the new nearest miss calls
    for. Then each is taken back if a design works without it.
    """

    def candidates(trial: _Trial) -> list[Change]:
        return [one for one in _candidates(trial) if one.name not in trials.invalid and not {*keeping} & {*one.values}]

    working: list[_Trial] = []
    for change in candidates(start):
        is_new = all(change.name != one.changes[0].name for one in working)
        if len(working) < most and is_new and (alone := trials.run([change])) and alone.appraisal.feasible:
            working.append(alone)
    together = start
    for _ in range(0 if working else _ROUNDS):
        if not (more := candidates(together)) or not (tried := trials.run([*together.changes, *more])):
            break
        if (together := tried).appraisal.feasible:
            return [trials.without_needless(together)]
    return working


def _no_remedy(trials: "_Trials") -> str:
    """Return the sentence on what was tried in vain, or an empty string if there was nothing to try."""
    if not trials.names:
        return say("No remedy was checked. Run it again with a longer --time-limit.") if not trials.may_go_on else ""
    return say("No remedy was found: changes to {tried} were tried, and none was enough.", tried=listed(trials.names))


def _blame_on_basis(study: Study, effort: Effort, working: Sequence[_Trial]) -> str:
    """Return the sentences that name the limits of the basis without which a design works, or an empty string.

    They also advise lifting those limits, unless one of the `working` remedies already loosens just those.
    """
    changes = [setting(key, value) for key in study.basis_keys if (value := _LIFTED.get(key.rpartition(".")[2]))]
    trials = _Trials(study, effort)
    lifted = trials.run(changes, _ANY_DESIGN) if changes else None
    if not (lifted and lifted.appraisal.feasible):
        return ""
    for change in changes[::-1]:
        others = [one for one in lifted.changes if one is not change]
        fewer = trials.run(others, _ANY_DESIGN) if others else None
        lifted = fewer if fewer and fewer.appraisal.feasible else lifted
    keys = [change.name for change in lifted.changes]
    cause = say("The cause is basis: {basis}, which sets {keys:list}.", basis=study.basis, keys=keys)
    if any({change.name for change in one.changes} == set(keys) for one in working):
        return cause
    return joined((cause, say("A design works if you accept the risk and {advice}.", advice=_advice(lifted))))


class _Trials:
    """Solves a study with changes, within a limit on the number of trials and on the time."""

    def __init__(self, study: Study, effort: Effort, most: int = MOST_TRIALS) -> None:
        self._study, self._effort, self._left = study, effort, most
        self.names: dict[str, None] = {}  # of the changes that were tried
        self.invalid: set[str] = set()  # the names of the changes that the study does not accept

    @property
    def may_go_on(self) -> bool:
        """Whether there is time for another trial."""
        return self._left > 0 and self._effort.seconds_left > 0

    def run(self, changes: Sequence[Change], gap: float = _TRIAL_GAP) -> _Trial | None:
        """Solve the study with some changes. Return None if they make it invalid, or if time runs out."""
        if not self.may_go_on:
            return None
        self._left -= 1
        deadline = min(self._effort.deadline, time.monotonic() + _TRIAL_SECONDS)
        effort = replace(self._effort, gap=gap, method="auto", deadline=deadline)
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
