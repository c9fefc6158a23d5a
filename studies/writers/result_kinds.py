"""The outputs that differ between lines and trees. No other writer tests which kind of result it has."""

from collections.abc import Callable
from typing import Any, NamedTuple

from rich.console import Console

from studies.results.result import Alternative, LineResult, Result
from studies.results.tree_result import TreeResult
from studies.writers import data, line_terminal, tree_terminal


class ResultKind(NamedTuple):
    """The outputs that only one kind of result has. Modules that are slow to import are given by name."""

    print_design: Callable[[Any, Alternative, Console], None]
    template: str  # the report's HTML template
    plots: str  # a module whose `report_figures` gives the template its figures
    sheets: str  # a module whose `design_sheets` adds the design to a workbook
    tables: dict[str, Callable[[Any], bytes]]  # CSV files by name


RESULT_KINDS: dict[type[Result], ResultKind] = {
    LineResult: ResultKind(
        *(line_terminal.print_design, "report.html", "studies.writers.plots", "studies.writers.workbooks.study_sheets"),
        tables={
            "chokes.csv": data.chokes_csv,
            "stations.csv": data.stations_csv,
            "surge.csv": data.surge_csv,
            "protection.csv": data.protection_csv,
            "valves.csv": data.valves_csv,
            "flanges.csv": data.flanges_csv,
            "hydraulic-profile.csv": data.profile_csv,
        },
    ),
    TreeResult: ResultKind(
        *(
            tree_terminal.print_design,
            "tree.html",
            "studies.writers.tree_plots",
            "studies.writers.workbooks.tree_sheets",
        ),
        tables={"nodes.csv": data.nodes_csv, "surge.csv": data.surge_csv},
    ),
}
