"""The `System` protocol for a tree."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NoReturn, cast

from hydraulics.limits import Limits
from hydraulics.line import Duty
from hydraulics.networks.network import LinkSection, TreeDesign
from hydraulics.pipe import Design, Section
from optim.appraisal import appraise
from optim.effort import Effort
from optim.families import Progress, no_progress
from optim.networks.families import solve_tree_families
from optim.networks.problem import TreeAppraisal
from optim.networks.table import tree_table
from studies.common.bill_item import Item
from studies.common.explainer import Explainer
from studies.common.findings.summaries import duty_summary
from studies.common.loads import Load
from studies.common.naming import pipes_in_words
from studies.common.ranking import RankedDesign, Ranking, ranking_of
from studies.common.stored_design import StoredDesign, pipe_finder, stored_section
from studies.errors import StudyError
from studies.language.phrases import say
from studies.networks.checks.tree_checks import tree_loads
from studies.networks.findings.explanation import TreeExplainer
from studies.networks.findings.layout import critical_path, path_chart
from studies.networks.inputs.given_designs import GivenRun, lay_out_tree
from studies.networks.run import TreeRanking, tree_result
from studies.networks.study import TreeStudy
from studies.networks.take_off import tree_items
from studies.results.chart_result import Chart
from studies.results.result import Alternative, Result


@dataclass(frozen=True)
class TreeSystem:
    """The `System` operations on a study of a tree."""

    study: TreeStudy

    @property
    def explainer(self) -> Explainer:
        """The explainer of violations by link and node."""
        return TreeExplainer(self.study.problem, self.study.currency)

    @property
    def friction_model(self) -> str:
        """The name of the network's head-loss formula."""
        return self.study.problem.network.headloss

    @property
    def limits(self) -> Limits:
        """The tree's hydraulic limits."""
        return self.study.problem.network.limits

    def loads(self, appraisal: TreeAppraisal) -> dict[str, Load]:
        """Return the worst load on each section, by design check."""
        return tree_loads(appraisal.evaluation)

    def link_of(self, section: Section) -> str:
        """Return the name of the link that holds a section."""
        return self.study.problem.network.tree.links[cast(LinkSection, section).link].name

    def rank(self, effort: Effort, progress: Progress = no_progress, rivals: bool = True) -> TreeRanking:
        """Rank the designs. A restricted family that is infeasible gives its reason, and no alternative."""
        study = self.study
        outcomes, limit = solve_tree_families(study.problem, study.balances, effort, progress, rivals)
        given = [RankedDesign(appraise(study.given_problem, one.design), one.name, given=True) for one in study.given]
        ranking = ranking_of(limit.problem, outcomes, given, effort, self._design_name, every_miss=False)
        return TreeRanking(**vars(ranking), gate_limit=limit)

    def check(self, ranking: Ranking[TreeAppraisal], effort: Effort) -> Result:
        """Check the ranked designs, and return them as a `TreeResult`."""
        return tree_result(self.study, cast(TreeRanking, ranking), effort)

    def store(self, design: TreeDesign) -> StoredDesign:
        """Return the design's new sections as plain data, each with the name of its link."""
        links, new = self.study.problem.network.tree.links, (s for s in design if not s.pipe.existing)
        sections = [stored_section(s.start, s.end, s.pipe) | {"link": links[s.link].name} for s in new]
        return StoredDesign(sections=sections, chokes=[], stations=[], pump=None)

    def appraise(self, stored: StoredDesign) -> TreeAppraisal:
        """Rebuild a stored design on this study's links and pipes, and appraise it."""
        problem = self.study.given_problem
        known, same = {link.name: index for index, link in enumerate(problem.network.tree.links)}, pipe_finder(problem)
        runs: dict[int, list[GivenRun]] = {}
        for own in stored["sections"]:
            runs.setdefault(known[own["link"]], []).append((own["to_m"], same(own)))
        whole = {index: [*run[:-1], (None, run[-1][1])] for index, run in runs.items()}  # its length may be swept
        return appraise(problem, lay_out_tree(problem.network, whole))

    def take_off(self, appraisal: TreeAppraisal, described: Alternative) -> list[Item]:
        """Return the fittings, junctions, machine and plant of the design."""
        return tree_items(self.study, appraisal, described)

    def chart(self, appraisal: TreeAppraisal, described: Alternative) -> Chart:
        """Return the pressures along the design's critical path as a chart."""
        return path_chart(critical_path(appraisal.evaluation))

    def summary(self) -> dict[str, Any]:
        """Return the medium, the numbers of nodes and links, the length, the root and the duties."""
        network, tree = self.study.problem.network, self.study.problem.network.tree
        return {
            "medium": network.medium,
            "nodes": len(tree.nodes),
            "links": len(tree.links),
            "loops": 0,
            "length_m": float(tree.length.sum()),
            "root": tree.nodes[tree.root],
            "pumped": network.machine is not None,
            "duties": [duty_summary(duty, network.fluid) for duty in network.duties],
        }

    def adjustable_duties(self) -> tuple[Duty, ...]:
        """Raise ValueError, because a sweep cannot choose the hours or concentration of a tree's duties."""
        raise ValueError("can be searched only for a line, and not for a tree. Sweep its duties' keys instead.")

    def with_simulation(self) -> NoReturn:
        """Raise StudyError, as water hammer is simulated only in a line."""
        message = "cannot be simulated for water hammer, which needs a line. Set limits.surge to true to screen it."
        raise StudyError(self.study.document.fault(("network",), message))

    def write_model(self, path: Path) -> bool:
        """Write the tree's MILP. Return False if some link has no allowed pipe."""
        from optim.networks.milp import write_tree_model  # Pyomo is slow to import

        return write_tree_model(tree_table(self.study.problem, by_year=True), path)

    def _design_name(self, design: Design) -> str:
        """Return the design's sizes. Many designs have the same ones in other links, so the mean bore is added."""
        new = [section for section in design if not section.pipe.existing]
        pipes = pipes_in_words(design, self.study.document.data["materials"])
        if len({section.pipe.size for section in new}) < 2:
            return pipes
        mean = sum(section.length * section.pipe.bore for section in new) / sum(section.length for section in new)
        return say("{pipes}, mean bore {bore:4 mm}", pipes=pipes, bore=1000 * mean)
