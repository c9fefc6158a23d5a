"""The Python API. Import these names from `pipeworth` itself."""

import os
import tempfile
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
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


class _Recommended(int):
    """A rank that stands for the recommended design. It equals 1, which is that rank unless a study asks otherwise."""


RECOMMENDED = _Recommended(1)


def load(path_or_dict: Source, values: Mapping[str, object] | None = None) -> Study:
    """Read and validate a study from a file or a dict. `values` overrides keys, given in dotted form.

    Raises StudyError, which lists every problem found.
    """
    return read_study(path_or_dict, values or {})


def example(name: str) -> Path:
    """Return the path of a built-in example's study or project file."""
    return example_path(name)


def run(
    study: Study | Source,
    *,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    method: str = "auto",
    progress: Callable[[str, int, int], None] | None = None,
    stop: threading.Event | None = None,
    adopt: int | None = None,
) -> Result:
    """Find the design with the lowest life-cycle cost, prove it to within `gap` (a fraction), and rank the
    alternatives.

    The result describes the recommended design, or the one whose rank is given in `adopt`.

    If no design is feasible, the Result has the status "infeasible". TimeoutError is raised if `time_limit` seconds are
    not enough to find a design or to prove that there is none.

    `progress` is called with the current stage, the steps finished and the total number of steps. Setting `stop` ends
    the search early, as the time limit does, and keeps the best design so far.
    """
    return run_study(study if isinstance(study, Study) else load(study), gap, time_limit, method, progress, stop, adopt)


def surge(
    study: Study | Source,
    alternative: int | None = None,
    *,
    gap: float = defaults.GAP,
    time_limit: float | None = defaults.TIME_LIMIT,
    method: str = "auto",
    progress: Callable[[str, int, int], None] | None = None,
    stop: threading.Event | None = None,
) -> Result:
    """Run a study of a line as `run` does, and simulate water hammer in the recommended design, or in the one whose
    rank is `alternative`.

    That design is the result's `subject`, and is first among the alternatives in its JSON.
    """
    simulated = (study if isinstance(study, Study) else load(study)).system.with_simulation()
    return replace(run_study(simulated, gap, time_limit, method, progress, stop, alternative), subject_first=True)


def load_project(path: str | os.PathLike[str], values: Mapping[str, object] | None = None) -> Project:
    """Read and validate a project file, which lists several studies. `values` overrides keys in every study."""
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
    """Run each study of a project as `run` does, and summarise the results. `time_limit` applies to each study."""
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
    adopt: int | None = None,
) -> SweepResult:
    """Run a sensitivity analysis: solve a study or a project again with other values of its keys.

    `vary` gives "LO:HI:N" or a list of values for each key. `vary`, `tornado`, `uncertainty` and `choices` are written
    as in the study's `sensitivity` block, and replace that block. If none is given and the study has no such block, a
    tornado is run.

    Trials are saved in `storage`, a file or an Optuna storage URL. A sweep that finds its trials there resumes.
    The base design, which is kept at each point for comparison, is the recommended one or the rank in `adopt`.
    """
    from studies.sweeps.run import TrialPlaces, run_sweep

    if not isinstance(study, Study | Project):
        study = projects.read_study_or_project(Path(study), {}) if isinstance(study, str | os.PathLike) else load(study)
    parts = {"sweeps": vary and [{"vary": vary}], "tornado": tornado, "uncertainty": uncertainty, "choices": choices}
    sensitivity = {name: part for name, part in parts.items() if part}
    return run_sweep(
        study, sensitivity, gap, time_limit, method, TrialPlaces(storage, fresh, jobs, scheduler), progress, adopt
    )


def load_result(path: str | os.PathLike[str]) -> Result | ProjectResult | SweepResult | Budget:
    """Read a result.json or a budget.json, or the folder that holds one, from this release or an earlier one.

    The result has all its fields, `table()` and `to_dict()`. To `save` it, or to budget another design, run the study
    again.
    """
    return read_result(Path(path))


def budget(result: Result | ProjectResult, alternative: int = RECOMMENDED, *, against: int | None = None) -> Budget:
    """Return the bill of quantities, budget and cash flow of the recommended design, or of rank `alternative`.

    Payback and rate of return are measured against the design at rank `against`. The default is the recommended
    design. For that design itself, it is the first in the ranking that is cheaper to build.
    """
    if not isinstance(result, Result | ProjectResult):
        raise StudyError(Fault(f"A budget is made from a result, not a {type(result).__name__}. Run the study first."))
    return _source_of(result).budget(None if alternative is RECOMMENDED else alternative, against)


def blank_price_book(
    source: Result | ProjectResult | Study | Project, path: str | os.PathLike[str], *, every_pipe: bool = False
) -> int:
    """Write a blank price book for suppliers, as .xlsx or .csv, and return the number of items.

    For a result, it lists the recommended design's bill of quantities and the pipes of the closest alternatives, or all
    pipes on offer if `every_pipe` is true. For a study, it lists all pipes on offer and the user's own items. An
    existing file is never overwritten.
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
    """Write the report, the workbook, the JSON and the CSV tables to a folder, and return their paths.

    Either all files are written or none is, and an input file is never overwritten. `language` ("en" or "es") and
    `units` ("si" or "us") override the study's settings for reports and workbooks.
    """
    _refuse_stored(result)
    return write_outputs(result, Path(folder), language, units)


def inspect(
    path: str | os.PathLike[str],
    *,
    sheet: str | None = None,
    track: Sequence[str] = (),
    terrain: Sequence[str | os.PathLike[str]] = (),
) -> dict[str, Any]:
    """Return what is read from a study, a project, a profile, an EPANET file, a price book or another table.

    `terrain` names the elevation rasters that give a route its heights.
    """
    rasters = [terrain] if isinstance(terrain, str | os.PathLike) else terrain
    return inspect_file(Path(path), sheet, [track] if isinstance(track, str) else track, [*map(Path, rasters)])


def export_model(study: Study | Source, path: str | os.PathLike[str]) -> None:
    """Write the study's mixed-integer programme for any solver, in LP or MPS format according to the suffix."""
    study, target = study if isinstance(study, Study) else load(study), Path(path)
    if target.suffix.lower() not in (".lp", ".mps"):
        raise StudyError(Fault("must end in .lp or .mps.", str(target)))
    with tempfile.TemporaryDirectory() as scratch:
        draft = Path(scratch) / f"model{target.suffix.lower()}"
        if not study.system.write_model(draft):
            reason = "no pipe works in at least one reach or link. Run the study to see where and why."
            raise StudyError(Fault(f"was not written: {reason}", str(target)))
        write_files({target: draft.read_bytes()}, study.files)


def _refuse_stored(result: Stored) -> None:
    """Raise StudyError if the result was read from a file, and so no longer has its study."""
    if is_from_file(result):
        raise StudyError(Fault("This result was read from a file and does not include its study. Run the study again."))


def _source_of(result: Result | ProjectResult) -> ResultSource:
    """Return the result's link to its study. Raise StudyError if the result was read from a file."""
    _refuse_stored(result)
    assert result.source
    return result.source
