"""A blank price book, which lists the items to ask suppliers to quote for."""

from collections.abc import Iterable, Iterator, Sequence

from costdata.quotes import Quotes
from hydraulics.pipe import Pipe
from studies.budgets.bill import price_items
from studies.common.bill_item import Item
from studies.common.inputs.budget_terms import BudgetTerms
from studies.common.study import Study
from studies.common.take_off.pipes import specification
from studies.language.phrases import say
from studies.results.budget_result import BillLine, Budget
from studies.stock.item_codes import installation_code, kind_of, pipe_code


def blank_price_rows(
    studies: Sequence[tuple[Study, Iterable[Pipe]]], project: BudgetTerms | None, budget: Budget | None
) -> tuple[tuple[BillLine, float | None], ...]:
    """Return (bill line, quantity) for the budget's items and for each study's given pipes.

    With no budget, only the pipes and the user's own items are listed.
    """
    terms = filter(None, [*(study.terms for study, _ in studies), project])
    rows: dict[str, tuple[BillLine, float | None]] = {}
    for line in budget.lines if budget else _as_lines([item for own in terms for item in own.items]):
        code = line.code.rpartition("-ZONE")[0] if line.derived else line.code
        first, quantity = rows.get(code, (line, None))
        rows[code] = first, (quantity or 0) + line.quantity
    for study, pipes in studies:
        for line in _as_lines(list(_pipes(study, pipes))):
            rows[line.code] = line, rows.get(line.code, (line, None))[1]
    ordered = sorted(rows.values(), key=lambda row: (row[0].part, kind_of(row[0].code) != "PIPE"))
    return tuple(sorted(ordered, key=lambda row: row[0].part != "supply"))


def _as_lines(items: Sequence[Item]) -> tuple[BillLine, ...]:
    """Return the bill lines of these items, with no quotes applied."""
    return price_items(items, Quotes(), Quotes(), None).lines


def _pipes(study: Study, pipes: Iterable[Pipe]) -> Iterator[Item]:
    """Yield a supply and an installation item, of no quantity, for these pipes and those of the given designs."""
    wanted = {*pipes, *(section.pipe for given in study.given for section in given.design)}
    for pipe in (pipe for pipe in study.problem.prices if pipe in wanted and not pipe.existing):
        code, words = pipe_code(pipe), specification(study, pipe)
        yield Item(code, say("Pipe: {pipe}", pipe=words), "supply", 0, "m")
        yield Item(installation_code(code), say("Install pipe: {pipe}", pipe=words), "installation", 0, "m")
