"""The remedy of each failed design check. One is offered only if a design was found that passes with it."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from hydraulics.limits import TRANSIENT_LIMITS
from hydraulics.pipe import Design, Pipe, Section
from optim.appraisal import AnyAppraisal, appraise
from optim.effort import Effort
from optim.problem import size_of
from studies.common.checks.checked_remedies import remedy_with
from studies.common.checks.design_checks import ON_THE_LIMIT, Judged
from studies.common.loads import CHECKS
from studies.common.naming import pipe_name
from studies.common.ranking import RankedDesign
from studies.common.remedies import Change
from studies.common.study import Study
from studies.language.phrases import joined, listed, place_in_words, say, sentence
from studies.results.design_checks import DesignCheck

_ROUNDS = 6  # of thickening, each of which raises the pump head
_THICKENED = 3  # leading designs, which are thickened to show that a limit can be met
_NAMED = 4  # sections in a remedy


def with_remedies(
    study: Study, entries: Sequence[RankedDesign[AnyAppraisal]], judged: Sequence[Sequence[Judged]], effort: Effort
) -> list[tuple[DesignCheck, ...]]:
    """Return the checks of every ranked design, with a remedy for each that fails, and the failures first."""
    remedies = _Remedies(study, entries, judged, effort)
    tables = ([remedies.of(entry, one) for one in own] for entry, own in zip(entries, judged, strict=True))
    return [tuple(sorted(checks, key=lambda check: check.status != "fail")) for checks in tables]


def _in_words(setting: Mapping[str, object]) -> list[str]:
    """Return the advice to set each of these keys."""
    return [say("set {key} to {value}", key=k, value=str(v).replace("True", "true")) for k, v in setting.items()]


def _is_broken_limit(appraisal: AnyAppraisal, judged: Judged) -> bool:
    """Return whether a check is a limit of the study, which this design breaks."""
    name = judged.check.name
    broken = {one.limit for one in appraisal.violations}
    return (
        bool(broken & {*TRANSIENT_LIMITS})
        if judged.simulated
        else (CHECKS[name].limit if name in CHECKS else name) in broken
    )


class _Remedies:
    """Finds remedies. One that changes the study is found once, for all the designs that need it."""

    def __init__(
        self,
        study: Study,
        entries: Sequence[RankedDesign[AnyAppraisal]],
        judged: Sequence[Sequence[Judged]],
        effort: Effort,
    ) -> None:
        self._study, self._effort = study, effort
        self._feasible = {rank: entry for rank, entry in enumerate(entries, 1) if entry.appraisal.feasible}
        self._failing = [{one.check.name for one in own if one.check.status == "fail"} for own in judged]
        self._simulated = [any(one.simulated for one in own) for own in judged]
        self._settings: dict[str, tuple[str, dict[str, object] | None]] = {}

    def of(self, entry: RankedDesign[AnyAppraisal], judged: Judged) -> DesignCheck:
        """Return a check with its remedy, if it fails."""
        check, values = judged.check, None
        if check.status != "fail" or check.remedy:
            return check
        if entry.given and not judged.simulated and (thicker := self._thickened(entry.appraisal, check.name)):
            remedy = self._changed_pipes(entry.appraisal.design, thicker.design)
        elif (entry.given or not entry.appraisal.feasible) and (
            rank := self._first_to_pass(check.name, judged.simulated)
        ):
            remedy = say("Choose rank {rank}, which passes.", rank=rank)
        elif self._feasible and judged.setting:
            if (key := next(iter(judged.setting)) if judged.simulated else check.name) not in self._settings:
                self._settings[key] = self._as_a_limit(check.name, judged)
            remedy, values = self._settings[key]
        elif judged.setting and not _is_broken_limit(entry.appraisal, judged):
            remedy = say("Once a design works, {advice}.", advice=listed(_in_words(judged.setting)))
        else:
            remedy = say("See the changes that would let a design work.")
        return replace(check, remedy=remedy, set=values)

    def _first_to_pass(self, name: str, simulated: bool = False) -> int | None:
        """Return the rank of the cheapest feasible design that does not fail a check, or None."""
        ranks = (rank for rank in self._feasible if self._simulated[rank - 1] or not simulated)
        return next((rank for rank in ranks if name not in self._failing[rank - 1]), None)

    def _as_a_limit(self, name: str, judged: Judged) -> tuple[str, dict[str, object] | None]:
        """Return the advice to make a check a limit, with whatever else a design then needs, and the keys if that is
        all.
        """
        setting, parts = judged.setting, _in_words(judged.setting)
        if name == "shut_in":
            parts[0] = say("if the line can be closed at its lower end, {advice}", advice=parts[0])
        elif next(iter(setting)) in self._study.basis_keys:
            parts[0] = say(
                "the basis holds only new pipe to this limit, so {advice} in the study itself", advice=parts[0]
            )
        change = Change(setting, lambda _: listed(parts), name)
        if not judged.simulated and self._can_be_met(name):
            return sentence(listed(parts)) + ".", dict(setting)
        remedy, is_enough = remedy_with(self._study, change, self._effort)
        return remedy, dict(setting) if is_enough else None

    def _can_be_met(self, name: str) -> bool:
        """Return whether a design is at hand that would be feasible if this check were a limit."""
        limits = self._study.system.limits
        has_margin = limits.rating_margin_share or limits.rating_margin_pressure  # which the check leaves out
        if (name in ("shut_in", "surge_high") and has_margin) or (name == "shut_in" and self._study.basis):
            return False
        if name not in CHECKS and name != "min_remaining_wall":
            return False
        leading = [entry.appraisal for entry in self._feasible.values() if not entry.given][:_THICKENED]
        thickened = (self._thickened(one, name) for one in leading)
        return bool(self._first_to_pass(name)) or any(one and one.feasible for one in thickened)

    def _thickened(self, appraisal: AnyAppraisal, name: str) -> AnyAppraisal | None:
        """Return the design with a stronger pipe of the same size wherever it fails a check, or None."""
        study, kind = self._study, CHECKS.get(name)
        for _ in range(_ROUNDS if kind and kind.needs else 0):
            assert kind
            loads, design = study.system.loads(appraisal)[name].values.tolist(), list(appraisal.design)
            for index, (section, load) in enumerate(zip(appraisal.design, loads, strict=True)):
                if load > ON_THE_LIMIT * kind.capacity(study.system.limits, section.pipe):
                    if not (pipe := self._stronger(section.pipe, name, load)):
                        return None
                    design[index] = replace(section, pipe=pipe)
            if tuple(design) == appraisal.design:
                return appraisal
            appraisal = appraise(study.given_problem, tuple(design))
        return None

    def _stronger(self, pipe: Pipe, name: str, load: float) -> Pipe | None:
        """Return the cheapest pipe on offer in the same size that bears a check's load, or None."""
        problem, limits, capacity = self._study.problem, self._study.system.limits, CHECKS[name].capacity
        alike = (
            one for one in problem.pipes if size_of(one) == size_of(pipe) and one.service_life == pipe.service_life
        )
        enough = (one for one in alike if load <= capacity(limits, one) < math.inf and not pipe.existing)
        return min(enough, key=lambda one: problem.prices[one].capital, default=None)

    def _changed_pipes(self, before: Design, after: Design) -> str:
        """Return the advice that lists the sections whose pipe has changed."""

        def words(section: Section) -> str:
            link = self._study.system.link_of(section)
            place = say('in link "{link}"', link=link) if link else place_in_words(section.start, section.end)
            return joined((pipe_name(section.pipe), place))

        changed = [words(new) for old, new in zip(before, after, strict=True) if new.pipe != old.pipe]
        return say("Use {pipes}.", pipes=listed(changed, most=_NAMED if changed[3 * _NAMED :] else 3 * _NAMED))
