"""The simulation of a line's ranked designs, and the design checks that come from it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hydraulics.leg import Evaluation
from hydraulics.limits import TRANSIENT_LIMITS, Violation
from hydraulics.pipe import devices_of
from hydraulics.transients.devices import LIQUID_KEPT
from hydraulics.transients.outcome import LegTransients
from hydraulics.transients.simulation import simulated
from optim.effort import Effort
from optim.line_problem import LineAppraisal
from optim.protection.protector import Protected, Protector
from studies.common.checks.design_checks import Judged
from studies.common.loads import CHECKS, SURGE_LOW, TITLES
from studies.common.naming import devices_in_words, material_name
from studies.common.ranking import Ranking
from studies.language.phrases import joined, listed, say
from studies.lines.checks.device_sizes import as_keys
from studies.lines.study import LineStudy
from studies.results.design_checks import DesignCheck

_CHECK_OF = {"transient": "surge_high", "min_transient_pressure": "surge_low", "protection": "protection"}
_TITLES = {"surge_high": CHECKS["surge_high"].title, "surge_low": SURGE_LOW, "protection": TITLES["protection"]}
_AS_A_LIMIT = {"limits.transient": True}


def with_simulations(study: LineStudy, ranking: Ranking[LineAppraisal]) -> Ranking[LineAppraisal]:
    """Return the ranking with its subject and the given designs simulated, if the study asks for that."""
    entries = [
        replace(entry, appraisal=replace(entry.appraisal, evaluation=simulated(entry.appraisal.evaluation)))
        if study.transients.simulate
        and (entry.given or (entry is ranking.subject and (entry.appraisal.feasible or ranking.adopted)))
        else entry
        for entry in ranking.entries
    ]
    return replace(ranking, entries=entries)


class SurgeChecks:
    """Makes the checks of surge from a simulation, and finds the protection that would cure a given design."""

    def __init__(self, study: LineStudy, effort: Effort) -> None:
        self._study, self._effort, problem = study, effort, study.given_problem
        line = replace(problem.line, limits=replace(problem.line.limits, transient=True))
        if old := line.limits.for_existing:
            line = replace(line, limits=replace(line.limits, for_existing=replace(old, transient=True)))
        self._protector = Protector(
            replace(problem, line=line, simulates=True, protection=study.transients.protection), effort
        )
        self._last: Protected | None = None

    def of(self, appraisal: LineAppraisal, given: bool) -> list[Judged]:
        """Return the checks that take the place of the screen's, or none if the screen's stand."""
        legs = appraisal.evaluation.transients
        if legs is None and not self._study.problem.simulates:
            return []
        if not legs:
            note = say("It was not simulated, as it breaks another limit.") if legs is None else _NO_EVENT
            unchecked = (
                DesignCheck(name, _TITLES[name], "not checked", note=note) for name in ("surge_high", "surge_low")
            )
            return [Judged(check) for check in unchecked]
        broken = [violation for leg in legs for violation in leg.violations(everywhere=True)]
        worst = {one.limit: one for one in self._study.system.explainer.every_limit(broken)}
        remedy = self._cure(appraisal) if broken and given else None
        judged = []
        for limit, (used, at) in zip(TRANSIENT_LIMITS, _utilisations(appraisal.evaluation, legs), strict=False):
            name = _CHECK_OF[limit]
            check = DesignCheck(name, _TITLES[name], "pass", used, at)
            if limit in worst:
                check = replace(check, status="fail", note=self._note(worst[limit], legs), remedy=remedy)
                remedy = remedy and say("The same protection cures this.")
            elif limit == "transient" and (unrated := [s.pipe for s in appraisal.design if s.pipe.rating == np.inf]):
                materials = listed(dict.fromkeys(map(material_name, unrated)))
                note = say("It needs {what} for {materials}.", what=CHECKS[name].needs, materials=materials)
                check = DesignCheck(name, _TITLES[name], "not checked", note=note)
            judged.append(Judged(check, _AS_A_LIMIT, simulated=True))
        return judged

    def _note(self, violation: Violation, legs: tuple[LegTransients, ...]) -> str:
        """Return the sentences on a failed check."""
        boils = violation.limit == "transient" and any(run.cavity for leg in legs for run in leg.runs)
        indicative = say("That peak follows column separation, so it is only indicative.") if boils else ""
        return joined((self._study.system.explainer.described(violation).message, indicative))

    def _cure(self, appraisal: LineAppraisal) -> str | None:
        """Return the advice to protect a given design's own pipes, or None if no protection was found for them."""
        protector = self._protector
        steady = protector.relieved(appraisal.design)
        if not steady.evaluation.delivers or self._effort.seconds_left <= 0:
            return None
        steady = replace(steady, violations=())  # its other faults have their own remedies
        found = (self._last and protector.protected(steady, self._last)) or protector.protected(steady)
        if not (found and (confirmed := protector.appraised(found))):
            return None
        self._last, cured = confirmed
        devices = devices_of(cured.design)
        if not devices or any(one.limit in TRANSIENT_LIMITS for one in cured.violations):
            return None
        facts = {
            "devices": devices_in_words(devices),
            "cost": cured.costs.by_term["protection"],
            "money": self._study.currency,
        }
        keys = f"protection: [{', '.join(map(as_keys, devices))}]"
        return say("Protect it with {devices}, for {cost:whole} {money}. Give it {keys}.", keys=keys, **facts)


_NO_EVENT = say(
    "There is no event to simulate: no pump runs, and limits.shut_in says that the outlet cannot be closed."
)


def _utilisations(evaluation: Evaluation, legs: tuple[LegTransients, ...]) -> Iterator[tuple[float | None, float]]:
    """Yield the utilisation of the highest pressure, the lowest, and any vessel or tank, each with its chainage.

    That of the lowest is the share of the allowed fall from the steady pressure that is used, or of the allowed vacuum.
    """
    chainage = np.concatenate([leg.grid.chainage for leg in legs])
    high = np.concatenate([leg.highest.clip(min=0) / leg.most_allowed.clip(min=1.0) for leg in legs])
    yield float(high.max()), float(chainage[high.argmax()])
    lowest, least = (np.concatenate([getattr(leg, name) for leg in legs]) for name in ("lowest", "least_allowed"))
    air, worst = (
        evaluation.line.air_pressure(np.concatenate([leg.grid.elevation for leg in legs])),
        int((least - lowest).argmax()),
    )
    absolute = float(lowest[worst] + air[worst])
    used = lowest[worst] / least[worst] if least[worst] < 0 else (least[worst] + air[worst]) / max(absolute, 1e3)
    yield max(float(used), 0.0) + 0.0, float(chainage[worst])
    if stores := [(used / ((1 - LIQUID_KEPT) * one.volume), one.at) for leg in legs for one, used in leg.stores]:
        share, at = max(stores)
        yield share if share < np.inf else None, at
