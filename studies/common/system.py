"""The `System` protocol: all that sweeps, budgets, projects and the service may ask of a kind of system."""

from pathlib import Path
from typing import Any, Protocol

from hydraulics.limits import Limits
from hydraulics.line import Duty
from hydraulics.pipe import Section
from optim.appraisal import AnyAppraisal
from optim.effort import Effort
from optim.families import Progress, no_progress
from studies.common.bill_item import Item
from studies.common.explainer import Explainer
from studies.common.loads import Load
from studies.common.ranking import Ranking
from studies.common.stored_design import StoredDesign
from studies.results.chart_result import Chart
from studies.results.result import Alternative, Result


class System(Protocol):
    """The operations on one study that differ between a line and a tree. `Study.system` gives its own."""

    @property
    def explainer(self) -> Explainer:
        """The object that puts this system's broken limits into words."""

    @property
    def friction_model(self) -> str:
        """The name of the head-loss formula."""

    @property
    def limits(self) -> Limits:
        """The study's hydraulic limits."""

    def loads(self, appraisal: AnyAppraisal) -> dict[str, Load]:
        """Return the load on each section of a design, for each of `CHECKS` that applies to this system."""

    def link_of(self, section: Section) -> str | None:
        """Return the name of the link that holds a section, or None on a line."""

    def rank(self, effort: Effort, progress: Progress = no_progress, rivals: bool = True) -> Ranking[Any]:
        """Optimise each family of designs, and rank them with the given designs. Without `rivals`, only the optimum."""

    def check(self, ranking: Ranking[Any], effort: Effort) -> Result:
        """Make the engineering checks on the ranked designs, and return the result, without its budget."""

    def store(self, design: Any) -> StoredDesign:
        """Return a design as plain data, which is still valid in the same study at other values."""

    def appraise(self, stored: StoredDesign) -> AnyAppraisal:
        """Appraise a stored design as a given design of this study. Pumps with no curve are sized again."""

    def take_off(self, appraisal: AnyAppraisal, described: Alternative) -> list[Item]:
        """Count the items of a design for the bill of quantities, apart from its pipe, for one parallel line."""

    def chart(self, appraisal: AnyAppraisal, described: Alternative) -> Chart:
        """Return the heads and pressures along a design, for the web page."""

    def summary(self) -> dict[str, Any]:
        """Return the geometry and the duties as they were read, for `pipeworth inspect`."""

    def adjustable_duties(self) -> tuple[Duty, ...]:
        """Return the duties whose hours and concentration a sweep may choose. Raise ValueError if it may not."""

    def with_simulation(self) -> Any:
        """Return the study with its water hammer simulated. Raise StudyError if this system has no simulation."""

    def write_model(self, path: Path) -> bool:
        """Write the mixed-integer programme as LP or MPS. Return False if some place has no pipe that can work."""
