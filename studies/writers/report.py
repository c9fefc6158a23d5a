"""The report: one self-contained HTML file."""

from importlib import import_module
from typing import Any

from markupsafe import Markup

from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.results.sweep_result import BASE_FOLDER, SweepResult
from studies.writers import sweep_plots
from studies.writers.figures import FigureText
from studies.writers.pages import render
from studies.writers.result_kinds import RESULT_KINDS
from studies.writers.simplicity_plot import simplicity_chart

_RANKS_SHOWN = 15


def report_html(result: Result, **sensitivity: Any) -> bytes:
    """Return the HTML report of a line or a tree. `sensitivity` holds a sweep's extra template variables."""
    feasible = [one for one in result.alternatives if one.feasible]
    leading = [one for one in feasible if one.rank <= _RANKS_SHOWN or one.origin == "given" or one is result.subject]
    kind, text = RESULT_KINDS[type(result)], FigureText(result.presentation.locale)
    return render(
        kind.template,
        result,
        budget=result.budget,
        first=result.subject,
        warnings=result.hazards,
        notes=result.notes,
        simplicity_chart=Markup(simplicity_chart(result, text)),
        leading=leading,
        dearer=[one for one in feasible if one.rank not in {own.rank for own in leading}],
        failed_given=result.failed_given,
        failed_families=result.failed_families,
        **import_module(kind.plots).report_figures(result, text),
        **sensitivity,
    )


def project_html(result: ProjectResult, **sensitivity: object) -> bytes:
    """Return the HTML report of a project. `sensitivity` holds a sweep's extra template variables."""
    failures = [(study, design) for study in result.studies for design in study.failed_given]
    own = tuple(warning for study in result.studies for warning in study.warnings)
    general = [warning for warning in result.warnings if not warning.endswith(own)]
    return render(
        "project.html",
        result,
        budget=result.budget,
        warnings=general,
        notes=result.notes,
        failures=failures,
        **sensitivity,
    )


def sweep_html(sweep: SweepResult) -> bytes:
    """Return the HTML report of a sweep: the base run's report, with the sensitivity results before its details."""
    text = FigureText(sweep.presentation.locale)
    figures = sweep_plots.tornado, sweep_plots.uncertainty, sweep_plots.choices
    charts: dict[str, Any] = {f"{draw.__name__}_chart": Markup(draw(sweep, text)) for draw in figures}
    charts["grids"] = [
        (one, [p for p in sweep.points if p.sweep == one.name], Markup(sweep_plots.grid(sweep, one, text)))
        for one in sweep.sweeps
    ]
    if isinstance(sweep.base, ProjectResult):
        return project_html(sweep.base, sweep=sweep, inside=f"{BASE_FOLDER}/", **charts)
    return report_html(sweep.base, sweep=sweep, **charts)
