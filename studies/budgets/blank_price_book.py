"""A blank price book: what to ask suppliers for."""

from collections.abc import Iterator, Sequence

from costdata.quotes import Quotes
from studies.common.study import Study
from studies.common.take_off.items import Item, priced
from studies.common.take_off.pipes import specification
from studies.language.phrases import say
from studies.projects.project import Project
from studies.results.budget_result import Enquiry, Line
from studies.results.project_result import ProjectResult
from studies.results.result import Result
from studies.stock.item_codes import installing, kind_of, pipe_code

LEADING = 5  # ranks whose pipes are asked for, beside the given designs'


def enquiry(source: Result | ProjectResult | Study | Project, every_pipe: bool) -> Enquiry:
    """The recommended design's items, and the pipes of its rivals. With none, every pipe on offer and the own items."""
    pairs = _studies(source)
    terms = [study.terms for study, _ in pairs]
    terms += (
        [source.terms] if isinstance(source, Project) else [source.source] if isinstance(source, ProjectResult) else []
    )
    budget = source.budget if isinstance(source, Result | ProjectResult) else None
    rows: dict[str, tuple[Line, float | None]] = {}
    for line in budget.lines if budget else _as_lines([item for own in terms for item in own.items]):
        code = line.code.rpartition("-ZONE")[0] if line.derived else line.code
        first, quantity = rows.get(code, (line, None))
        rows[code] = first, (quantity or 0) + line.quantity
    for study, result in pairs:
        for line in _as_lines(list(_pipes(study, result if budget else None, every_pipe))):
            rows[line.code] = line, rows.get(line.code, (line, None))[1]
    order = sorted(
        rows.values(), key=lambda row: (row[0].part != "supply", row[0].part, kind_of(row[0].code) != "PIPE")
    )
    return Enquiry(source.name, source.currency, tuple(order), source.presentation)


def _studies(source: Result | ProjectResult | Study | Project) -> list[tuple[Study, Result | None]]:
    if isinstance(source, Project | ProjectResult):
        return [pair for one in source.studies for pair in _studies(one)]
    return [(source.source.study, source) if isinstance(source, Result) else (source, None)]


def _as_lines(items: Sequence[Item]) -> tuple[Line, ...]:
    return priced(items, Quotes(), Quotes(), None).lines


def _pipes(study: Study, result: Result | None, every_pipe: bool) -> Iterator[Item]:
    wanted = set(study.problem.pipes if every_pipe or not result else ())
    wanted |= {section.pipe for given in study.given for section in given.design}
    for one, design in zip(result.alternatives, result.source.designs, strict=True) if result else ():
        wanted |= {section.pipe for section in design if one.rank == 1 or (one.feasible and one.rank <= LEADING)}
    for pipe in (pipe for pipe in study.problem.prices if pipe in wanted and not pipe.existing):
        code, words = pipe_code(pipe), specification(study, pipe)
        yield Item(code, say("Pipe: {pipe}", pipe=words), "supply", 0, "m")
        yield Item(installing(code), say("Lay pipe: {pipe}", pipe=words), "installation", 0, "m")
