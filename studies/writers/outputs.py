"""The output files of a run, a project, a sweep and a budget. Slow modules are imported only when needed."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

from studies.errors import Fault, StudyError
from studies.results.budget_result import BlankPriceBook, Budget
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.results.sweep_result import BASE_FOLDER, FIRST_COLUMNS, SweepResult
from studies.writers import data
from studies.writers.epanet import epanet_inp
from studies.writers.files import check_targets, write_files
from studies.writers.result_kinds import RESULT_KINDS

Saved = Result | ProjectResult | SweepResult | Budget
_Renderer = Callable[[Any], bytes]  # gives the content of one file from a result
_REPORT, _EPANET = "report.html", "design.inp"


def _deferred(module: str, function: str) -> _Renderer:
    """Return a renderer that imports its module of this package only when it is called."""
    return lambda result: getattr(import_module(f"studies.writers.{module}"), function)(result)


_STUDY_WORKBOOK = _deferred("workbooks.books", "study_workbook")
_OUTPUTS: dict[str, _Renderer] = {
    _REPORT: _deferred("report", "report_html"),
    "study.xlsx": _STUDY_WORKBOOK,
    "result.json": data.result_json,
    "ranking.csv": data.ranking_csv,
    "checks.csv": data.checks_csv,
    "sections.csv": data.sections_csv,
    "duties.csv": data.duties_csv,
    "flows.csv": data.flows_csv,
    "notes.csv": data.notes_csv,
}
_PROJECT_OUTPUTS: dict[str, _Renderer] = {
    _REPORT: _deferred("report", "project_html"),
    "study.xlsx": _STUDY_WORKBOOK,
    "result.json": data.result_json,
    "summary.csv": data.summary_csv,
}
_SWEEP_OUTPUTS: dict[str, _Renderer] = {
    _REPORT: _deferred("report", "sweep_html"),
    "result.json": data.result_json,
    **{f"{part.replace('_', '-')}.csv": partial(data.sweep_csv, part) for part in FIRST_COLUMNS},
}
_BUDGET_OUTPUTS: dict[str, _Renderer] = {
    "budget.xlsx": _deferred("workbooks.books", "budget_workbook"),
    "budget.html": _deferred("pages", "budget_html"),
    "budget.json": data.result_json,
}


def budget_paths(folder: Path) -> list[Path]:
    """Return the paths of the files that a budget writes."""
    return [folder / name for name in _BUDGET_OUTPUTS]


def check_price_book_target(path: Path) -> None:
    """Raise StudyError unless a blank price book can be written to this path as a new file."""
    if path.suffix.lower() not in (".xlsx", ".csv"):
        raise StudyError(Fault("must end in .xlsx or .csv.", str(path)))
    if path.exists():
        raise StudyError(Fault("already exists, and may hold prices. Use another path, or delete it.", str(path)))
    check_targets([path], ())


def write_blank_price_book(blank: BlankPriceBook, path: Path) -> None:
    """Write a blank price book as .xlsx or .csv, according to the suffix. No file is ever overwritten."""
    from studies.writers.workbooks.blank_price_book import price_book_csv, price_book_workbook

    check_price_book_target(path)
    write_files({path: (price_book_csv if path.suffix.lower() == ".csv" else price_book_workbook)(blank)})


def sweep_paths(folder: Path, study_folders: Iterable[str] | None = None) -> list[Path]:
    """Return the paths that a sweep may write, including those of its base run."""
    return [*(folder / name for name in _SWEEP_OUTPUTS), *output_paths(folder / BASE_FOLDER, study_folders)]


def output_paths(folder: Path, study_folders: Iterable[str] | None = None) -> list[Path]:
    """Return the paths that a study may write, or that a project may write if `study_folders` is given."""
    if study_folders is None:
        tables = (name for kind in RESULT_KINDS.values() for name in kind.tables)
        return [folder / name for name in dict.fromkeys((*_OUTPUTS, *tables, _EPANET))]
    inner = [path for name in study_folders for path in output_paths(folder / name)]
    return [*(folder / name for name in _PROJECT_OUTPUTS), *inner]


def write_outputs(result: Saved, folder: Path, language: str | None = None, units: str | None = None) -> list[Path]:
    """Write all the files of a result, or none if one fails, and return their paths."""
    renderers = _renderers(_localised(result, language, units), folder)
    contents = {path: render() for path, render in renderers.items()}
    write_files(contents, result.files)
    return list(contents)


def _localised(result: Any, language: str | None, units: str | None) -> Any:
    """Return a copy of the result, and of the results inside it, set to this language and these units."""
    if isinstance(result, SweepResult):
        return replace(result, base=_localised(result.base, language, units))
    if isinstance(result, ProjectResult):
        result = replace(result, studies=tuple(_localised(study, language, units) for study in result.studies))
    return replace(result, presentation=result.presentation.in_terms(language, units))


def _renderers(result: Saved, folder: Path) -> dict[Path, Callable[[], bytes]]:
    """Return the path of each output file of a result, with the function that renders its content."""

    def bind(outputs: Mapping[str, _Renderer]) -> dict[Path, Callable[[], bytes]]:
        """Bind each renderer to this result, under its path in the folder."""
        return {folder / name: partial(render, result) for name, render in outputs.items()}

    if isinstance(result, Result):
        epanet = {folder / _EPANET: partial(epanet_inp, result.model)} if result.model else {}
        return bind(_OUTPUTS) | bind(RESULT_KINDS[type(result)].tables) | epanet
    if isinstance(result, Budget):
        return bind(_BUDGET_OUTPUTS)
    if isinstance(result, SweepResult):
        base = _renderers(result.base, folder / BASE_FOLDER)
        del base[folder / BASE_FOLDER / _REPORT]  # the sweep's report already contains the base report
        return bind(_SWEEP_OUTPUTS) | base
    renderers = bind(_PROJECT_OUTPUTS)
    for row, study in zip(result.summary, result.studies, strict=True):
        renderers |= _renderers(study, folder / row.folder)
    return renderers
