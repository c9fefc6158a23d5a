"""A study: a document that has been checked and turned into a problem in SI."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from hydraulics.pipe import Design, Pipe
from optim.line_problem import Problem
from optim.networks.problem import TreeProblem
from studies.common.inputs.budget_terms import Terms
from studies.lines.inputs.pumps import Pumping
from studies.readers.document import Document
from studies.results.presentation import Presentation
from studies.results.result import Input
from studies.stock.stock import Provenance


@dataclass(frozen=True)
class Given:
    """One of the engineer's own designs."""

    name: str
    design: Design


@dataclass(frozen=True, eq=False, repr=False)
class Study:
    """Of a line or of a tree, made by `pipeworth.load`.

    Its name, currency, warnings, inputs, files and `with_values` are public.
    """

    name: str
    currency: str
    warnings: tuple[str, ...]
    inputs: tuple[Input, ...]
    named_files: Mapping[str, Path]
    problem: Problem | TreeProblem
    given_problem: Problem | TreeProblem  # without the default rules, which do not bind a given design
    given: tuple[Given, ...]
    temperature: float
    provenance: Mapping[Pipe, Provenance]
    document: Document
    pumping: Pumping
    terms: Terms
    presentation: Presentation

    def __repr__(self) -> str:
        return f"Study(name={self.name!r}, currency={self.currency!r}, warnings={self.warnings!r})"

    @property
    def files(self) -> tuple[Path, ...]:
        own = [self.document.path.resolve()] if self.document.path else []
        return (*own, *self.named_files.values())

    def with_values(self, values: Mapping[str, object]) -> "Study":
        """The same study with some dotted keys changed, as `--set` does."""
        from studies.loading import study_of  # which makes studies, and so imports this

        return study_of(self.document, values)
