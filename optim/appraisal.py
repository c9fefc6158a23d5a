"""The appraisal of a design in any kind of system: its hydraulics, its cost and the limits that it breaks.

Every cost that is shown comes from here, never from an engine's own objective.
"""

from dataclasses import dataclass
from typing import Any, Generic, cast

import numpy as np

from costdata.cost_terms import Costs, Purchase, present_values
from costdata.prices import StationPrice
from hydraulics.constants import Array
from hydraulics.limits import Violation
from optim.problem import MONEY_TOLERANCE, VARIETIES, D, E, Problem, Rules

_NO_LIMIT = 1e12  # the margin on a limit that is infinite
# The design rules that are either kept or broken, with no margin that varies smoothly, in the order of reporting.
_DISCRETE_RULES = ("min_length", "necks", "max_sections", "zone", "group", *VARIETIES, "max_stations", "balance")


@dataclass(frozen=True, eq=False)
class Appraisal(Generic[D, E]):
    """A design with its evaluation, what it buys, its costs and its violations."""

    design: D
    evaluation: E
    purchases: tuple[Purchase, ...]
    costs: Costs
    violations: tuple[Violation, ...]
    station: StationPrice  # of the pump that the design has

    @property
    def feasible(self) -> bool:
        """Whether the design breaks no limit."""
        return not self.violations

    def margins(self, rules: Rules) -> Array:
        """Return the margin on each limit, in figures that vary smoothly with the study and so can be interpolated.

        Each is negative where its limit is broken. Only `violations` decides whether the design is feasible.
        """
        keeps_rules = -1.0 if any(violation.limit in _DISCRETE_RULES for violation in self.violations) else 1.0
        parts = [np.ravel(part) for part in self.evaluation.margins()]
        return np.concatenate([*parts, [rules.max_capital - self.costs.capital, keeps_rules]]).clip(max=_NO_LIMIT)


AnyAppraisal = Appraisal[Any, Any]


def appraise(problem: Problem[D, E], design: D) -> Appraisal[D, E]:
    """Evaluate, price and check a design. If it names none of the pumps on offer, it gets the most suitable one."""
    appraisals = (_appraised(priced, evaluation) for priced, evaluation in problem.evaluations(design))
    return min(appraisals, key=lambda one: (_head_shortfall(one), not one.feasible, one.costs.life_cycle))


def _appraised(problem: Problem[D, E], evaluation: E) -> Appraisal[D, E]:
    """Add the costs and the design rules to an evaluation."""
    purchases, rules, broken = tuple(problem.purchases(evaluation)), problem.rules, [*problem.broken_rules(evaluation)]
    costs = present_values(problem.economics, purchases, evaluation.yearly_energy)
    for name, most in rules.variety_limits.items():
        if (count := len({VARIETIES[name](s.pipe) for s in evaluation.design if not s.pipe.existing})) > most:
            broken.append(Violation(name, *problem.extent, count, most))
    broken.sort(key=lambda violation: _DISCRETE_RULES.index(violation.limit))
    if costs.capital > rules.max_capital * (1 + MONEY_TOLERANCE):
        broken.append(Violation("max_capital", *problem.extent, costs.capital, rules.max_capital))
    violations = (*evaluation.violations, *broken)
    return Appraisal(cast(D, evaluation.design), evaluation, purchases, costs, violations, problem.station)


def _head_shortfall(appraisal: AnyAppraisal) -> float:
    """Return the most metres by which the pump's curve falls short of the head that the design needs."""
    return max((one.actual - one.allowed for one in appraisal.violations if one.limit == "pump_curve"), default=0.0)
