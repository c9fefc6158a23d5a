"""The Python API. Import these names from `pipeworth` itself."""

import os
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from pipeworth import defaults
from studies.budgets.blank_price_book import blank_price_rows
from studies.common.study import Study
from studies.errors import Fault, StudyError
from studies.examples import example_path
from studies.inspection import inspect_file
from studies.loading import Source, read_study
from studies.projects import project as projects
from studies.projects import run as project_running
from studies.projects.project import Project
from studies.results.budget_result import BlankPriceBook, Budget
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.results.source import ResultSource
from studies.results.sweep_result import SweepResult
from studies.running import run_study
from studies.stored_results import Stored, is_from_file, read_result
from studies.writers.files import write_files
from studies.writers.outputs import write_blank_price_book, write_outputs


def load(path_or_dict: Source, values: Mapping[str, object] | None = None) -> Study:
    """Read and check a study, with `values` set by dotted key. StudyError lists every problem."""
    return read_study(path_or_dict, values or {})


def example(name: str) -> Path:
    """The study or project file of a shipped example."""
    return example_path(name)


def run(
    study: Study | Source,
    *,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    method: str = "auto",
    progress: Callable[[str, int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Find the cheapest design, prove it to `gap` (a fraction), and rank its rivals.

    A study with no feasible design is a Result with status "infeasible". TimeoutError means that
    `time_limit` seconds were not enough to find a design or to prove that there is none.
    `progress` is called with what is being done, the steps finished, and the steps in all.
    Setting `stop` ends the search as the time limit does, with the best design so far.
    """
    return run_study(study if isinstance(study, Study) else load(study), gap, time_limit, method, progress, stop)


def load_project(path: str | os.PathLike[str], values: Mapping[str, object] | None = None) -> Project:
    """Read and check a file that lists several studies, with `values` set in each of them."""
    return projects.read_project(Path(path), values or {})


def run_project(
    project: Project | str | os.PathLike[str],
    *,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    method: str = "auto",
    progress: Callable[[str, int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> ProjectResult:
    """`run` each study of a project, each with `time_limit` to itself, and set them in one table."""
    loaded = project if isinstance(project, Project) else load_project(project)
    return project_running.run_project(loaded, gap, time_limit, method, progress, stop)


def sweep(
    study: Study | Project | Source,
    vary: Mapping[str, object] | None = None,
    *,
    tornado: bool | Mapping[str, object] = False,
    uncertainty: Mapping[str, object] | None = None,
    choices: bool | Mapping[str, object] = False,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    method: str = "auto",
    jobs: int = 1,
    scheduler: str | None = None,
    storage: str | os.PathLike[str] | None = None,
    fresh: bool = False,
    progress: Callable[[str, int, int], None] | None = None,
) -> SweepResult:
    """Solve a study or a project again at other values of its keys.

    `vary` gives each key "LO:HI:N" or a list of values. It and the next three are written as in the study's
    `sensitivity` block, and take its place. With none of them and no such block, the sweep is a tornado.
    Trials are kept in `storage`, a file or an Optuna storage URL, and a sweep that finds them there resumes.
    """
    from studies.sweeps.run import TrialPlaces, run_sweep

    if not isinstance(study, Study | Project):
        study = projects.read_study_or_project(Path(study), {}) if isinstance(study, str | os.PathLike) else load(study)
    parts = {"sweeps": vary and [{"vary": vary}], "tornado": tornado, "uncertainty": uncertainty, "choices": choices}
    sensitivity = {name: part for name, part in parts.items() if part}
    return run_sweep(
        study, sensitivity, gap, time_limit, method, TrialPlaces(storage, fresh, jobs, scheduler), progress
    )


def load_result(path: str | os.PathLike[str]) -> Result | ProjectResult | SweepResult | Budget:
    """Open a result.json or a budget.json, or the folder that holds one, from this release or an earlier one.

    It has every field, `table()` and `to_dict()`. To `save` it or to budget another design, run the study again.
    """
    return read_result(Path(path))


def budget(result: Result | ProjectResult, alternative: int = 1, *, against: int | None = None) -> Budget:
    """The bill of quantities, the budget and the cash flow of the alternative of this rank.

    Its payback and rate of return are against the rank `against`. By default that is the best design, or for the best
    one, the next that is cheaper to build.
    """
    if not isinstance(result, Result | ProjectResult):
        raise StudyError(Fault(f"A budget is made from a result, not a {type(result).__name__}. Run the study first."))
    return _source_of(result).budget(alternative, against)


def blank_price_book(
    source: Result | ProjectResult | Study | Project, path: str | os.PathLike[str], *, every_pipe: bool = False
) -> int:
    """Write what to ask suppliers for, as .xlsx or .csv and never over a file, and give the number of items.

    For a result, that is the recommended design's bill and the pipes of its nearest rivals, or `every_pipe` on offer.
    For a study, it is every pipe on offer and the user's own items.
    """
    if isinstance(source, Result | ProjectResult):
        blank = _source_of(source).blank_price_book(every_pipe)
    else:
        studies, terms = (source.studies, source.terms) if isinstance(source, Project) else ((source,), None)
        rows = blank_price_rows([(study, study.problem.pipes) for study in studies], terms, None)
        blank = BlankPriceBook(source.name, source.currency, rows, source.presentation)
    write_blank_price_book(blank, Path(path))
    return len(blank.rows)


def save(
    result: Result | ProjectResult | SweepResult | Budget,
    folder: str | os.PathLike[str],
    *,
    language: str | None = None,
    units: str | None = None,
) -> list[Path]:
    """Write the report, the workbook, the JSON and the CSV tables: all of them or none, and never over an input.

    `language` ("en" or "es") and `units` ("si" or "us") take the place of the study's, in reports and workbooks.
    """
    _refuse_stored(result)
    return write_outputs(result, Path(folder), language, units)


def inspect(path: str | os.PathLike[str], *, sheet: str | None = None, track: Sequence[str] = ()) -> dict[str, Any]:
    """What is read from a study, a project, a profile, an EPANET file, a price book or another table."""
    return inspect_file(Path(path), sheet, [track] if isinstance(track, str) else track)


def export_model(study: Study | Source, path: str | os.PathLike[str]) -> None:
    """Write the study's mixed-integer programme as LP or MPS, by the suffix, for any solver."""
    study, target = study if isinstance(study, Study) else load(study), Path(path)
    if target.suffix.lower() not in (".lp", ".mps"):
        raise StudyError(Fault("must end in .lp or .mps.", str(target)))
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / f"model{target.suffix.lower()}"
        if not study.system.write_model(draft):
            reason = "some reach or link has no pipe that can work. Run the study to see where and why."
            raise StudyError(Fault(f"was not written: {reason}", str(target)))
        write_files({target: draft.read_bytes()}, study.files)


def _refuse_stored(result: Stored) -> None:
    """Raise StudyError if the result was read from a file, and so no longer has its study."""
    if is_from_file(result):
        raise StudyError(Fault("This result was read from a file, which does not hold the study. Run the study again."))


def _source_of(result: Result | ProjectResult) -> ResultSource:
    """Return the result's link to its study. Raise StudyError if the result was read from a file."""
    _refuse_stored(result)
    assert result.source
    return result.source
