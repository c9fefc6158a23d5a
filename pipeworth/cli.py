"""The command line: its arguments and exit statuses. Each command imports its code only when it runs."""

import atexit
import gc
import io
import os
import sys
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from pipeworth import __version__, _require_own_packages, defaults

FAILED, BAD_INPUT, INFEASIBLE = 1, 2, 3

app = typer.Typer(
    help="Find the pipeline with the lowest life-cycle cost, prove it, and recommend a design to build.\n\n"
    "Start with `pipeworth serve`, `pipeworth run --example las-bambas` or `pipeworth new my-line`.",
    epilog="Exit status: 0 success, 2 bad input, 3 no feasible design, 1 any other failure.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


class Method(StrEnum):
    """The choices of --method."""

    auto = "auto"
    search = "search"
    milp = "milp"


class Language(StrEnum):
    """The choices of --language."""

    en = "en"
    es = "es"


class Units(StrEnum):
    """The choices of --units."""

    si = "si"
    us = "us"


def _option(metavar: str, text: str, **more: Any) -> Any:
    """Return an option that takes a value, which the help shows as `metavar` beside `text`."""
    return typer.Option(metavar=metavar, help=text, **more)


AsJson = Annotated[bool, typer.Option("--json", help="Print only JSON on standard output.")]
StudyFile = Annotated[Path | None, typer.Argument(help="A study or project file, YAML or JSON.", show_default=False)]
Example = Annotated[str | None, _option("NAME", "Use a built-in example instead of a file.")]
_SET_HELP = 'Override a key of the study, as in --set "economics.life=30 year".'
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help=_SET_HELP)]
Gap = Annotated[str, _option("PERCENT", "The optimality gap to which each design must be proven.")]
TimeLimit = Annotated[float, _option("SECONDS", "Stop solving after this time, and keep the best design and its gap.")]
MethodOption = Annotated[Method, typer.Option(help="The solution method that proves the optimum.")]
_LANGUAGE_HELP = "The language of reports and workbooks. Default: as in the study, or else en."
_UNITS_HELP = "The units of reports and workbooks. Default: as in the study, or else si."
ReportLanguage = Annotated[Language | None, typer.Option(case_sensitive=False, help=_LANGUAGE_HELP)]
ReportUnits = Annotated[Units | None, typer.Option(case_sensitive=False, help=_UNITS_HELP)]
Adopt = Annotated[
    int | None, _option("RANK", "Describe this design of the ranking, in place of the recommended one.", min=1)
]
Alternative = Annotated[
    int | None, _option("RANK", "The rank of the design, as listed by `run`. Default: the recommended one.", min=1)
]
_DISTRIBUTIONS = "uniform:LO:HI, triangular:LO:MODE:HI, normal:MEAN:SD or lognormal:MEAN:SD"

_GAP = f"{defaults.GAP:.1%}"


def _out(suffix: str) -> Any:
    """Return the --out option of a command whose default output folder is NAME-suffix."""
    return _option("DIR", f"The output folder. Default: NAME-{suffix}, or no files with --json.")


def _show_version(wanted: bool) -> None:
    """Print the version and exit, if --version was given."""
    if wanted:
        print(f"pipeworth {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    """Declare the options that come before the command."""


@app.command()
def run(
    study: StudyFile = None,
    example: Example = None,
    out: Annotated[Path | None, _out("results")] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    gap: Gap = _GAP,
    time_limit: TimeLimit = defaults.TIME_LIMIT,
    method: MethodOption = Method.auto,
    language: ReportLanguage = None,
    units: ReportUnits = None,
    adopt: Adopt = None,
    export_model: Annotated[Path | None, _option("FILE", "Also write the MILP model (.lp or .mps).")] = None,
    full: Annotated[bool, typer.Option("--full", help="Print the longer tables too, and not only a summary.")] = False,
) -> None:
    """Solve a study, print the ranking, and write the report."""
    from pipeworth import commands
    from pipeworth.arguments import SolveArguments

    args = SolveArguments(
        study, example, out, as_json, settings or [], gap, time_limit, method.value, language, units, adopt
    )
    if commands.run(args, export_model, full).status == "infeasible":
        raise typer.Exit(INFEASIBLE)


@app.command()
def surge(
    study: StudyFile = None,
    example: Example = None,
    alternative: Alternative = None,
    out: Annotated[Path | None, _out("surge")] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    gap: Gap = _GAP,
    time_limit: TimeLimit = defaults.TIME_LIMIT,
    method: MethodOption = Method.auto,
    language: ReportLanguage = None,
    units: ReportUnits = None,
) -> None:
    """Simulate water hammer in one design of a line, and write its report."""
    from pipeworth import commands
    from pipeworth.arguments import SolveArguments

    args = SolveArguments(study, example, out, as_json, settings or [], gap, time_limit, method.value, language, units)
    if commands.surge(args, alternative).status == "infeasible":
        raise typer.Exit(INFEASIBLE)


@app.command()
def sweep(
    study: StudyFile = None,
    example: Example = None,
    vary: Annotated[
        list[str] | None, _option("KEY=VALUES", "Re-optimise at LO:HI:N or at A,B,C. Give it twice for a decision map.")
    ] = None,
    tornado: Annotated[bool, typer.Option("--tornado", help="Vary the main inputs one at a time.")] = False,
    uncertain: Annotated[list[str] | None, _option("KEY=KIND:A:B", f"Sample a key: {_DISTRIBUTIONS}.")] = None,
    samples: Annotated[
        int | None, _option("N", "The number of samples of the uncertain keys. Default: 10,000.")
    ] = None,
    seed: Annotated[int | None, _option("N", "The random seed for sampling and for --choose. Default: 1.")] = None,
    choose: Annotated[
        list[str] | None,
        _option("WHAT=LO:HI", "Optimise an operating choice: concentration=35%:55% or hours_per_day=12:24."),
    ] = None,
    front: Annotated[bool, typer.Option("--front", help="Find the Pareto front of capital and running cost.")] = False,
    out: Annotated[Path | None, _out("sweep")] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    gap: Gap = _GAP,
    time_limit: TimeLimit = defaults.TIME_LIMIT,
    method: MethodOption = Method.auto,
    language: ReportLanguage = None,
    units: ReportUnits = None,
    adopt: Adopt = None,
    jobs: Annotated[int, _option("N", "The number of local CPU cores to use.")] = 1,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run the trials on a Dask cluster.")] = None,
    storage: Annotated[
        str | None, _option("FILE|URL", "Where to store trials. Default: trials.journal in the output folder.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Delete this study's stored trials, and start again.")] = False,
) -> None:
    """Run a sensitivity analysis: sweeps, break-evens, a tornado and uncertainty.

    If no flag says what to vary, the study's own `sensitivity` block is used. Without one, a tornado is run.
    """
    from pipeworth import sweep_command
    from pipeworth.arguments import SolveArguments
    from studies.sweeps.run import TrialPlaces

    args = SolveArguments(
        study, example, out, as_json, settings or [], gap, time_limit, method.value, language, units, adopt
    )
    flags = sweep_command.SweepFlags(vary or [], tornado, uncertain or [], samples, seed, choose or [], front)
    result = sweep_command.sweep(args, flags, TrialPlaces(storage, fresh, jobs, scheduler))
    if result.status != "complete":
        raise typer.Exit(INFEASIBLE if result.status == "infeasible" else FAILED)


@app.command()
def budget(
    study: StudyFile = None,
    example: Example = None,
    alternative: Alternative = None,
    against: Annotated[
        int | None, _option("RANK", "The design to compare with, for payback and rate of return.", min=1)
    ] = None,
    out: Annotated[Path | None, _out("budget")] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    gap: Gap = _GAP,
    time_limit: TimeLimit = defaults.TIME_LIMIT,
    method: MethodOption = Method.auto,
    language: ReportLanguage = None,
    units: ReportUnits = None,
    adopt: Adopt = None,
) -> None:
    """Write the bill of quantities, the budget and the cash flow of a design."""
    from pipeworth import budget_command
    from pipeworth.arguments import SolveArguments

    args = SolveArguments(
        study, example, out, as_json, settings or [], gap, time_limit, method.value, language, units, adopt
    )
    if not budget_command.budget(args, alternative, against).feasible:
        raise typer.Exit(INFEASIBLE)


@app.command()
def prices(
    study: StudyFile = None,
    example: Example = None,
    out: Annotated[Path | None, _option("FILE", "The .xlsx or .csv file to write. Default: NAME-prices.xlsx.")] = None,
    every_pipe: Annotated[
        bool, typer.Option("--all", help="List every pipe on offer, not only those of the leading designs.")
    ] = False,
    settings: Settings = None,
    time_limit: TimeLimit = defaults.TIME_LIMIT,
    language: ReportLanguage = None,
    units: ReportUnits = None,
    adopt: Adopt = None,
) -> None:
    """Write a blank price book, to send to suppliers."""
    from pipeworth import budget_command
    from pipeworth.arguments import SolveArguments

    args = SolveArguments(study, example, out, False, settings or [], _GAP, time_limit, "auto", language, units, adopt)
    budget_command.prices(args, every_pipe)


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to create.")],
    example: Annotated[str, _option("NAME", "The example to copy.")] = "starter",
) -> None:
    """Copy a commented example to start from."""
    from studies.examples import copy_example

    study = copy_example(example, folder)
    print(f'Wrote {study}. Edit it, then run: pipeworth run "{study}"')


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A study or project (.yaml, .yml or .json), a table or an EPANET file.")],
    as_json: AsJson = False,
    sheet: Annotated[str | None, _option("NAME", "The sheet to read from a workbook.")] = None,
    track: Annotated[
        list[str] | None, _option("NAME", "The name or number of a line in a map file or a drawing.")
    ] = None,
    terrain: Annotated[
        list[Path] | None, _option("FILE", "An elevation raster that gives a route its heights.")
    ] = None,
) -> None:
    """Show what is read from a study, a profile, an EPANET file, a price book or another table."""
    from pipeworth import commands

    commands.inspect(file, as_json, sheet, track or [], terrain or [])


@app.command()
def schema() -> None:
    """Print the JSON Schema of a study file, for an editor."""
    from pipeworth import console
    from studies.schema.json_schema import json_schema

    console.print_json(json_schema())


@app.command()
def serve(
    port: Annotated[int, _option("N", "The port. 0 picks a free one.", min=0, max=65535)] = defaults.PORT,
    data: Annotated[Path, _option("DIR", "The folder in which studies are stored.")] = Path("pipeworth-data"),
    host: Annotated[
        str, _option("ADDRESS", "The address to listen on. Any address other than loopback needs a token.")
    ] = defaults.HOST,
    token: Annotated[str | None, _option("TEXT", "The access token for all users.", envvar="PIPEWORTH_TOKEN")] = None,
    allow_host: Annotated[list[str] | None, _option("NAME", "An extra host name that the server accepts.")] = None,
    workers: Annotated[
        int | None, _option("N", "The number of runs at a time. Default: one per core, up to 4.", min=1, max=64)
    ] = None,
    queue: Annotated[int, _option("N", "The maximum number of waiting runs.", min=1)] = defaults.QUEUE,
    deadline: Annotated[
        float, _option("SECONDS", "Stop a run or a sweep after this time.", min=1, max=1e7)
    ] = defaults.DEADLINE,
    memory: Annotated[int, _option("MB", "The memory limit of one run.", min=400)] = defaults.MEGABYTES,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run sweeps on a Dask cluster.")] = None,
) -> None:
    """Serve the web page and the HTTP API."""
    from pipeworth.service import serving
    from pipeworth.service.settings import Settings

    count = workers or min(os.cpu_count() or 1, 4)
    serving.serve(Settings(data, host, port, token, tuple(allow_host or ()), count, queue, deadline, memory, scheduler))


def main() -> None:
    """Run the command line, and turn any exception into a message and an exit status."""
    # Most objects are created by imports and live until exit, so frequent garbage collection only wastes time.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    try:
        _require_own_packages()
    except ImportError as error:
        sys.exit(str(error))
    from studies.errors import StudyError

    for stream in sys.stdout, sys.stderr:
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # an old console cannot encode every character
    try:
        app(prog_name="pipeworth")
    except StudyError as error:
        print(error, file=sys.stderr)
        sys.exit(BAD_INPUT)
    except OSError as error:  # a full disk, a file that is open elsewhere, or the time limit
        print(f"Nothing was written. {error}", file=sys.stderr)
        sys.exit(FAILED)
    except Exception as error:
        if os.environ.get("PIPEWORTH_TRACEBACK"):
            raise
        remedy = "Set PIPEWORTH_TRACEBACK=1 to see the traceback, and report it together with the study."
        print(f"pipeworth had an internal error, not caused by your input: {error!r}. {remedy}", file=sys.stderr)
        sys.exit(FAILED)
