"""The `run`, `surge` and `inspect` commands."""

import sys
from pathlib import Path
from typing import Any

from optim.families import Progress
from pipeworth import api, console
from pipeworth.arguments import SolveArguments
from studies.common.study import Study
from studies.errors import NOT_FOR_A_PROJECT, Fault, StudyError
from studies.projects.project import Project
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.writers import surge_terminal, terminal
from studies.writers.files import check_targets
from studies.writers.outputs import output_paths


def solve(
    study: Study | Project, options: dict[str, Any], progress: Progress, adopt: int | None = None
) -> Result | ProjectResult:
    """Solve a study or a project. Ctrl-C stops the search and keeps the best design so far."""
    with console.stop_on_interrupt() as stop:
        if isinstance(study, Study):
            return api.run(study, **options, progress=progress, stop=stop, adopt=adopt)
        return api.run_project(study, **options, progress=progress, stop=stop)


def run(args: SolveArguments, model_file: Path | None, full: bool = False) -> Result | ProjectResult:
    """Solve the study, write its outputs and print the result. Export the model first if `model_file` is given."""
    study, options = args.read()
    out, as_json = args.output_folder("results"), args.as_json
    if out:
        check_targets(output_paths(out, study.folders if isinstance(study, Project) else None), study.files)

    stderr = console.create(stderr=True)
    with console.progress_bar(stderr) as progress:
        if model_file:
            if isinstance(study, Project):
                raise StudyError(Fault(NOT_FOR_A_PROJECT, "--export-model"))
            api.export_model(study, model_file)
        result = solve(study, options, progress, args.adopt)
        if out:
            progress("Writing the report", 0, 1)
            api.save(result, out)
    if as_json:
        console.print_json(result.to_dict())
    else:
        terminal.print_result(result, console.create(), full)
    # The summary has no table of the checks that were not made, so a doubt about one is a warning.
    checks = () if full or isinstance(result, ProjectResult) else result.subject.design_checks
    shown = [
        *(check.message for check in checks if check.doubtful and result.status != "infeasible"),
        *result.hazards,
        *result.notes,
    ]
    terminal.print_warnings(result.warnings if as_json else shown, stderr, result.notes, full or as_json or not out)
    if result.status == "infeasible" and (as_json or not stderr.is_terminal or not sys.stdout.isatty()):
        print(" ".join(result.recommendation), file=sys.stderr)
    if out:
        epanet = ", design.inp" if isinstance(result, Result) and result.model is not None else ""
        others = f"study.xlsx, result.json{epanet} and CSV tables"
        console.print_notice(f"Wrote {out / 'report.html'}, with {others}.", as_json)
    return result


def surge(args: SolveArguments, alternative: int | None) -> Result:
    """Simulate one design of the study, write the outputs that describe it, and print what was found."""
    (study, options), out, stderr = args.read(), args.output_folder("surge"), console.create(stderr=True)
    if isinstance(study, Project):
        raise StudyError(Fault("A project cannot be simulated as a whole. Name one of its studies."))
    if out:
        check_targets(output_paths(out, None), study.files)
    with console.progress_bar(stderr) as progress, console.stop_on_interrupt() as stop:
        result = api.surge(study, alternative, **options, progress=progress, stop=stop)
        if out:
            progress("Writing the report", 0, 1)
            api.save(result, out)
    if args.as_json:
        console.print_json(result.to_dict())
    else:
        surge_terminal.print_surge(result, console.create())
    terminal.print_warnings(result.warnings if args.as_json else result.hazards, stderr, result.notes)
    if out:
        console.print_notice(
            f"Wrote {out / 'report.html'}, with the envelopes and the heads against time.", args.as_json
        )
    return result


def inspect(path: Path, as_json: bool, sheet: str | None, track: list[str], terrain: list[Path]) -> None:
    """Print what is read from an input file, as tables or as JSON."""
    read = api.inspect(path, sheet=sheet, track=track, terrain=terrain)
    if as_json:
        console.print_json(read)
    else:
        terminal.print_inspection(read, console.create())
    terminal.print_warnings(read["warnings"], console.create(stderr=True))
