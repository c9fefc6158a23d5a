"""The `budget` and `prices` commands."""

from dataclasses import replace
from pathlib import Path

from pipeworth import api, console
from pipeworth.arguments import SolveArguments
from pipeworth.commands import solve
from studies.errors import Fault, StudyError
from studies.language.phrases import counted
from studies.results.budget_result import Budget
from studies.writers import budget_terminal, terminal
from studies.writers.files import check_targets
from studies.writers.outputs import budget_paths, check_price_book_target


def budget(args: SolveArguments, rank: int | None, against: int | None) -> Budget:
    """Solve the study, then write and print the budget of the design at `rank`, or else the recommended one."""
    if rank and args.adopt not in (None, rank):
        message = "and --alternative name different ranks. Give one of them; --against names a design to compare with."
        raise StudyError(Fault(message, "--adopt"))
    study, options = args.read()
    out, stderr = args.output_folder("budget"), console.create(stderr=True)
    if out:
        check_targets(budget_paths(out), study.files)
    with console.progress_bar(stderr) as progress:
        estimate = api.budget(solve(study, options, progress, args.adopt), rank or api.RECOMMENDED, against=against)
        if out:
            progress("Writing the workbook", 0, 1)
            api.save(estimate, out)
    if args.as_json:
        console.print_json(estimate.to_dict())
    else:
        budget_terminal.print_budget(estimate, console.create())
    terminal.print_warnings(estimate.warnings, stderr)
    if out:
        console.print_notice(f"Wrote {out / 'budget.xlsx'}, with budget.html and budget.json.", args.as_json)
    return estimate


def prices(args: SolveArguments, every_pipe: bool) -> None:
    """Write a blank price book for suppliers, with the quantities of the recommended design if there is one.

    If the study's price books cannot be read, it is solved without them. If it cannot be solved until it has prices,
    every pipe on offer is listed.
    """
    target = args.out or Path(f"{args.output_folder('prices')}.xlsx")
    check_price_book_target(target)
    stderr, refusal = console.create(stderr=True), None
    without_books = replace(args, without_price_books=True)
    for attempt in args, without_books, replace(without_books, needs_prices=False):
        try:
            study, options = attempt.read()
            break
        except StudyError as error:
            refusal = error
    else:
        assert refusal
        raise refusal
    with console.progress_bar(stderr) as progress:
        result = solve(study, options, progress, args.adopt) if attempt.needs_prices else None
    items = counted(api.blank_price_book(result or study, target, every_pipe=every_pipe), "item")
    if result is None or result.status == "infeasible":
        why = "At least one pipe has no price yet" if result is None else "No design works"
        terminal.print_warnings([f"{why}, so every pipe on offer is listed, with no quantities."], stderr)
    elif refusal:
        warning = "The study's price books cannot be used yet, so it was solved without them."
        terminal.print_warnings([warning], stderr)
    print(f"Wrote {target}, with {items}. When it is filled in, add this to the study: prices: {target.name}")
