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
    help="Find the pipeline that costs least over its life, and prove it.\n\n"
    "Start with `pipeworth serve`, `pipeworth run --example las-bambas` or `pipeworth new my-line`.",
    epilog="Exit status: 0 done, 2 bad input, 3 nothing is feasible, 1 anything else.",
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


AsJson = Annotated[bool, typer.Option("--json", help="Print JSON alone on standard output.")]
StudyFile = Annotated[Path | None, typer.Argument(help="A study or project file, YAML or JSON.", show_default=False)]
Example = Annotated[str | None, _option("NAME", "Take a shipped example instead.")]
_SET_HELP = 'Change a key, as in --set "economics.life=30 year".'
Settings = Annotated[list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help=_SET_HELP)]
Gap = Annotated[str, _option("PERCENT", "How close to the optimum a design must be proven.")]
TimeLimit = Annotated[float, _option("SECONDS", "After this, a solve gives its best design so far, with its gap.")]
MethodOption = Annotated[Method, typer.Option(help="The engine that proves the optimum.")]
_REPORT_HELP = "Of reports and workbooks. By default the study's, or {}."
ReportLanguage = Annotated[Language | None, typer.Option(case_sensitive=False, help=_REPORT_HELP.format("en"))]
ReportUnits = Annotated[Units | None, typer.Option(case_sensitive=False, help=_REPORT_HELP.format("si"))]
_DISTRIBUTIONS = "uniform:LO:HI, triangular:LO:MODE:HI, normal:MEAN:SD or lognormal:MEAN:SD"

_GAP = f"{defaults.GAP:.1%}"


def _out(suffix: str) -> Any:
    """Return the --out option of a command whose default output folder is NAME-suffix."""
    return _option("DIR", f"Where the outputs go. By default NAME-{suffix}, or with --json nowhere.")


def _show_version(wanted: bool) -> None:
    """Print the version and exit, if --version was given."""
    if wanted:
        print(f"pipeworth {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", help="Show the version.", callback=_show_version)] = False,
) -> None:
    pass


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
    export_model: Annotated[
        Path | None, _option("FILE", "Also write the mixed-integer programme, as .lp or .mps.")
    ] = None,
) -> None:
    """Solve a study, print the ranking, and write the report."""
    from pipeworth import commands
    from pipeworth.arguments import SolveArguments

    args = SolveArguments(study, example, out, as_json, settings or [], gap, time_limit, method.value, language, units)
    if commands.run(args, export_model).status == "infeasible":
        raise typer.Exit(INFEASIBLE)


@app.command()
def sweep(
    study: StudyFile = None,
    example: Example = None,
    vary: Annotated[
        list[str] | None, _option("KEY=VALUES", "Re-optimise at LO:HI:N or at A,B,C. Two of these give a map.")
    ] = None,
    tornado: Annotated[bool, typer.Option("--tornado", help="Vary the usual inputs, one at a time.")] = False,
    uncertain: Annotated[list[str] | None, _option("KEY=KIND:A:B", f"Sample a key: {_DISTRIBUTIONS}.")] = None,
    samples: Annotated[int | None, _option("N", "Of the uncertain keys. By default 10,000.")] = None,
    seed: Annotated[int | None, _option("N", "For the samples and the choices. By default 1.")] = None,
    choose: Annotated[
        list[str] | None, _option("WHAT=LO:HI", "Search concentration=35%:55% or hours_per_day=12:24.")
    ] = None,
    front: Annotated[bool, typer.Option("--front", help="Trade capital against running cost.")] = False,
    out: Annotated[Path | None, _out("sweep")] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    gap: Gap = _GAP,
    time_limit: TimeLimit = defaults.TIME_LIMIT,
    method: MethodOption = Method.auto,
    language: ReportLanguage = None,
    units: ReportUnits = None,
    jobs: Annotated[int, _option("N", "Local cores to use.")] = 1,
    scheduler: Annotated[str | None, _option("ADDRESS", "Run the trials on a Dask cluster.")] = None,
    storage: Annotated[
        str | None, _option("FILE|URL", "Where trials are kept. By default trials.journal, with the outputs.")
    ] = None,
    fresh: Annotated[bool, typer.Option("--fresh", help="Delete this study's stored trials, and start again.")] = False,
) -> None:
    """Find when the answer changes: sweeps, break-evens, a tornado and uncertainty.

    With no flag that says what to vary, it runs the study's own `sensitivity` block, or else a tornado.
    """
    from pipeworth import sweep_command
    from pipeworth.arguments import SolveArguments
    from studies.sweeps.run import TrialPlaces

    args = SolveArguments(study, example, out, as_json, settings or [], gap, time_limit, method.value, language, units)
    flags = sweep_command.SweepFlags(vary or [], tornado, uncertain or [], samples, seed, choose or [], front)
    result = sweep_command.sweep(args, flags, TrialPlaces(storage, fresh, jobs, scheduler))
    if result.status != "complete":
        raise typer.Exit(INFEASIBLE if result.status == "infeasible" else FAILED)


@app.command()
def budget(
    study: StudyFile = None,
    example: Example = None,
    alternative: Annotated[int, _option("RANK", "The design, by its rank in `run`.", min=1)] = 1,
    against: Annotated[
        int | None, _option("RANK", "The design that payback and rate of return are against.", min=1)
    ] = None,
    out: Annotated[Path | None, _out("budget")] = None,
    as_json: AsJson = False,
    settings: Settings = None,
    gap: Gap = _GAP,
    time_limit: TimeLimit = defaults.TIME_LIMIT,
    method: MethodOption = Method.auto,
    language: ReportLanguage = None,
    units: ReportUnits = None,
) -> None:
    """Write the bill of quantities, the budget and the cash flow of a design."""
    from pipeworth import budget_command
    from pipeworth.arguments import SolveArguments

    args = SolveArguments(study, example, out, as_json, settings or [], gap, time_limit, method.value, language, units)
    if not budget_command.budget(args, alternative, against).feasible:
        raise typer.Exit(INFEASIBLE)


@app.command()
def prices(
    study: StudyFile = None,
    example: Example = None,
    out: Annotated[Path | None, _option("FILE", "An .xlsx or a .csv. By default NAME-prices.xlsx.")] = None,
    every_pipe: Annotated[
        bool, typer.Option("--all", help="List every pipe on offer, and not only the leading designs'.")
    ] = False,
    settings: Settings = None,
    time_limit: TimeLimit = defaults.TIME_LIMIT,
    language: ReportLanguage = None,
    units: ReportUnits = None,
) -> None:
    """Write a blank price book, to send to suppliers."""
    from pipeworth import budget_command
    from pipeworth.arguments import SolveArguments

    args = SolveArguments(study, example, out, False, settings or [], _GAP, time_limit, "auto", language, units)
    budget_command.prices(args, every_pipe)


@app.command()
def new(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="The folder to make.")],
    example: Annotated[str, _option("NAME", "The example to copy.")] = "starter",
) -> None:
    """Copy a commented example to start from."""
    from studies.examples import copy_example

    study = copy_example(example, folder)
    print(f'Wrote {study}. Edit it, then: pipeworth run "{study}"')


@app.command()
def inspect(
    file: Annotated[Path, typer.Argument(help="A study or project (.yaml, .yml or .json), a table or an .inp.")],
    as_json: AsJson = False,
    sheet: Annotated[str | None, _option("NAME", "The sheet of a workbook.")] = None,
    track: Annotated[list[str] | None, _option("NAME", "A line of a map file, or its number.")] = None,
) -> None:
    """Show what is read from a study, a profile, an EPANET file, a price book or another table."""
    from pipeworth import commands

    commands.inspect(file, as_json, sheet, track or [])


@app.command()
def schema() -> None:
    """Print the JSON Schema of a study file, for an editor."""
    from pipeworth import console
    from studies.schema.json_schema import json_schema

    console.print_json(json_schema())


@app.command()
def serve(
    port: Annotated[int, _option("N", "0 takes any that is free.", min=0, max=65535)] = defaults.PORT,
    data: Annotated[Path, _option("DIR", "Where the studies are kept.")] = Path("pipeworth-data"),
    host: Annotated[str, _option("ADDRESS", "Any but loopback needs a token.")] = defaults.HOST,
    token: Annotated[str | None, _option("TEXT", "What every user must give.", envvar="PIPEWORTH_TOKEN")] = None,
    allow_host: Annotated[list[str] | None, _option("NAME", "Another name by which the server is reached.")] = None,
    workers: Annotated[int | None, _option("N", "Runs at once. By default the cores, up to 4.", min=1, max=64)] = None,
    queue: Annotated[int, _option("N", "Runs that may wait.", min=1)] = defaults.QUEUE,
    deadline: Annotated[
        float, _option("SECONDS", "After this, a run or a sweep is stopped.", min=1, max=1e7)
    ] = defaults.DEADLINE,
    memory: Annotated[int, _option("MB", "The most for one run.", min=400)] = defaults.MEGABYTES,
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
        remedy = "Set PIPEWORTH_TRACEBACK=1 to see where, and report it with the study."
        print(f"pipeworth failed, through no fault of the input: {error!r}. {remedy}", file=sys.stderr)
        sys.exit(FAILED)
