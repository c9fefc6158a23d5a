"""A blank price book: what to ask suppliers for."""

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
    """The recommended design's items, and the pipes of its rivals. With none, every pipe on offer and the own items."""
    terms = filter(None, [*(study.terms for study, _ in studies), project])
    rows: dict[str, tuple[BillLine, float | None]] = {}
    for line in budget.lines if budget else _as_lines([item for own in terms for item in own.items]):
        code = line.code.rpartition("-ZONE")[0] if line.derived else line.code
        first, quantity = rows.get(code, (line, None))
        rows[code] = first, (quantity or 0) + line.quantity
    for study, pipes in studies:
        for line in _as_lines(list(_pipes(study, pipes))):
            rows[line.code] = line, rows.get(line.code, (line, None))[1]
    order = sorted(
        rows.values(), key=lambda row: (row[0].part != "supply", row[0].part, kind_of(row[0].code) != "PIPE")
    )
    return tuple(order)


def _as_lines(items: Sequence[Item]) -> tuple[BillLine, ...]:
    return price_items(items, Quotes(), Quotes(), None).lines


def _pipes(study: Study, pipes: Iterable[Pipe]) -> Iterator[Item]:
    wanted = {*pipes, *(section.pipe for given in study.given for section in given.design)}
    for pipe in (pipe for pipe in study.problem.prices if pipe in wanted and not pipe.existing):
        code, words = pipe_code(pipe), specification(study, pipe)
        yield Item(code, say("Pipe: {pipe}", pipe=words), "supply", 0, "m")
        yield Item(installation_code(code), say("Lay pipe: {pipe}", pipe=words), "installation", 0, "m")
