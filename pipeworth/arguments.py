"""The command-line arguments that every command which solves a study shares."""

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from studies.common.study import Study
from studies.errors import NOT_FOR_A_PROJECT, Fault, StudyError, quoted
from studies.examples import STUDY_FILE, example_path
from studies.projects.project import Project, read_study_or_project
from studies.readers import units
from studies.readers.document import parse_value


@dataclass(frozen=True)
class SolveArguments:
    """The arguments of `run`, `sweep`, `budget` and `prices`, as they were typed and not yet checked."""

    path: Path | None
    example: str | None
    out: Path | None
    as_json: bool
    settings: list[str]  # the KEY=VALUE arguments of --set
    gap: str
    time_limit: float
    method: str
    language: str | None = None
    units: str | None = None
    adopt: int | None = None  # the rank of the design to describe
    without_price_books: bool = False  # whether to ignore the study's price books
    needs_prices: bool = True  # whether a pipe with no price is a fault

    @property
    def source(self) -> Path:
        """The path of the study file or the example. Raise StudyError unless exactly one of them was given."""
        if (self.path is None) == (self.example is None):
            raise StudyError(Fault("Give either a study file or --example NAME, but not both."))
        return self.path or example_path(self.example or "")

    def output_folder(self, suffix: str) -> Path | None:
        """Return the output folder: --out, or else NAME-suffix. With --json and no --out, return None."""
        if self.out or self.as_json:
            return self.out
        # Every study that `new` creates has the same file name, so its folder's name is used instead.
        source = self.source
        return Path(f"{source.resolve().parent.name if source.name == STUDY_FILE else source.stem}-{suffix}")

    def read(self, others: Iterable[Fault] = ()) -> tuple[Study | Project, dict[str, Any]]:
        """Read the study or project, and return it with the solver options (gap, time_limit and method).

        Raise one StudyError that lists `others` and every fault in the arguments and the study.
        """
        source, faults = self.source, [*others]
        typed = key_value_pairs(self.settings, "--set", "economics.life=30 year", faults)
        values = {key: parse_value(value) for key, value in typed}
        presentation = {"report.language": self.language, "report.units": self.units}
        values |= {key: str(choice) for key, choice in presentation.items() if choice}
        values |= {"prices": None} if self.without_price_books else {}
        try:
            fraction = units.measure(self.gap, units.SHARE)[0]
        except ValueError:
            fraction = -1.0
        # A bare 0.1 is far more often meant as 0.1 % than as 10 %.
        if not 0 <= fraction < (1 if "%" in self.gap else 0.05 + 1e-9):
            faults.append(Fault(f"{quoted(self.gap)} must be a percentage below 100, such as 0.1%.", "--gap"))
        try:
            study = read_study_or_project(source, values, self.needs_prices)
        except StudyError as error:
            raise StudyError(*faults, *error.faults) from None
        if self.adopt and isinstance(study, Project):
            faults.append(Fault(NOT_FOR_A_PROJECT, "--adopt"))
        if faults:
            raise StudyError(*faults)
        return study, {"gap": fraction, "time_limit": self.time_limit, "method": self.method}


def key_value_pairs(typed: Iterable[str], flag: str, example: str, faults: list[Fault]) -> list[tuple[str, str]]:
    """Split each KEY=VALUE argument of a flag into a pair. Add a fault to `faults` for each malformed one."""
    found = []
    for text in typed:
        key, _, value = (part.strip() for part in text.partition("="))
        if key and value:
            found.append((key, value))
        else:
            faults.append(Fault(f'{quoted(text)} must have the form KEY=VALUE, such as "{example}".', flag))
    return found
