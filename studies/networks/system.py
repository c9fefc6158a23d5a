"""Solve a tree's families, check its given designs, and put them all in order."""

from dataclasses import replace
from functools import partial

from hydraulics.pipe import Design
from optim.effort import Effort
from optim.lines.families import Progress
from optim.networks.families import Findings, solve_tree_families
from optim.networks.problem import TreeAppraisal, appraise_tree
from studies.common.findings.naming import sizes_of
from studies.common.ranking import Entry, Ranking, ranking_of
from studies.language.phrases import joined, say
from studies.networks.study import TreeStudy


def rank_tree(
    study: TreeStudy, effort: Effort, progress: Progress | None = None, rivals: bool = True
) -> tuple[Ranking[TreeAppraisal], Findings]:
    """A narrower family that cannot work gives its reason, and no alternative."""
    found = solve_tree_families(study.problem, study.balances, effort, progress or (lambda *_: None), rivals)
    listed = [found.outcomes[0], *(replace(outcome, miss=None) for outcome in found.outcomes[1:])]
    given = [Entry(appraise_tree(study.given_problem, one.design), one.name, given=True) for one in study.given]
    return ranking_of(listed, given, effort, lambda one: one.design, partial(tree_name, study)), found


def tree_name(study: TreeStudy, design: Design) -> str:
    """Many designs have the same sizes in different links, and the mean bore tells them apart."""
    sizes, new = sizes_of(design), [section for section in design if not section.pipe.existing]
    pipes = joined((joined((name, sizes[name])) for name in study.document.data["materials"] if name in sizes), " + ")
    if len({section.pipe.size for section in new}) < 2:
        return pipes or say("existing pipe")
    mean = sum(section.length * section.pipe.bore for section in new) / sum(section.length for section in new)
    return say("{pipes}, mean bore {bore:4 mm}", pipes=pipes, bore=1000 * mean)
