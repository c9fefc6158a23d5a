"""What a sweep asks of a study, where a line and a tree answer differently."""

from collections.abc import Sequence
from typing import Any, cast

from hydraulics.constants import Array
from hydraulics.violations import Violation
from optim import margins as of_design
from optim.appraisal import Appraisal
from optim.effort import Effort
from optim.networks.problem import TreeAppraisal
from studies.common.ranking import Ranking, rank
from studies.common.study import Study
from studies.lines.findings import explanation
from studies.lines.study import LineStudy
from studies.networks.findings import explanation as of_tree
from studies.networks.study import TreeStudy
from studies.networks.system import rank_tree


def ranking(study: Study, effort: Effort, rivals: bool) -> Ranking[Any]:
    if isinstance(study, TreeStudy):
        return rank_tree(study, effort, rivals=rivals)[0]
    return rank(cast(LineStudy, study), effort, rivals=rivals)


def why_not(study: Study, violations: Sequence[Violation]) -> str:
    """From those of the nearest miss."""
    return (
        explanation.reason(study, violations, study.problem.pipes)
        if isinstance(study, LineStudy)
        else broken(study, violations)
    )


def broken(study: Study, violations: Sequence[Violation]) -> str:
    if isinstance(study, TreeStudy):
        return of_tree.worst_violations(study, violations)
    return explanation.worst_violations(cast(LineStudy, study), violations)


def first_limit(study: Study, violations: Sequence[Violation]) -> str:
    worst = (
        of_tree.worst_of_each_limit(violations)
        if isinstance(study, TreeStudy)
        else explanation.worst_of_each_limit(violations)
    )
    return worst[0].limit


def margins(study: Study, appraisal: Appraisal | TreeAppraisal) -> Array:
    return of_design.margins(study.given_problem.rules, appraisal)
