"""Terminal output of a sweep."""

from collections.abc import Iterable

from rich.console import Console
from rich.text import Text

from studies.language.numerals import percent, whole
from studies.language.phrases import in_words
from studies.results.sweep_result import Choices, Point, Sweep, SweepResult, Tornado, Uncertainty
from studies.writers.labels import readings_of
from studies.writers.terminal_table import print_readings, print_table

_POINTS_SHOWN = 40
_FRONT_SHOWN = 15


def print_sweep(result: SweepResult, console: Console) -> None:
    """Print the base recommendation, then a table and a summary for each part of the sweep."""
    console.print(Text.assemble((result.name, "bold"), f"  ({result.status})"), end="\n\n")
    console.print(Text(f"Base case: {result.base.recommendation[0]}"), end="\n\n")
    print_readings(readings_of(result.base), console)
    for sweep in result.sweeps:
        _grid(sweep, [point for point in result.points if point.sweep == sweep.name], result.currency, console)
    if result.tornado:
        _tornado(result.tornado, result.currency, console)
    if result.uncertainty:
        _uncertainty(result.uncertainty, result.currency, console)
    if result.choices:
        _choices(result.choices, result.currency, console)


def _grid(sweep: Sweep, points: list[Point], money: str, console: Console) -> None:
    """Print the best design at each point of a grid sweep, or only a count if there are many points."""
    if len(points) > _POINTS_SHOWN:
        console.print(Text(f"{sweep.name}: {len(points):,} points, listed in points.csv", "bold"))
    else:
        keys = [f"{one.key.rpartition('.')[2]}\n{one.unit}".strip() for one in sweep.inputs]
        rows = (
            (*(in_words(value, "") for value in p.values.values()), p.verdict, whole(p.life_cycle_cost), p.keeping)
            for p in points
        )
        headings = *keys, "<Best design", "Life cycle", "Base design"
        print_table(console, f"{sweep.name}: costs in {money}", headings, rows)
    _print_summary(sweep.summary, console)


def _tornado(tornado: Tornado, money: str, console: Console) -> None:
    """Print the change in life-cycle cost at each end of each input's range."""

    def cost_change(end: Point) -> str:
        """Return the signed change from the base cost, or the reason why this end has no design."""
        change = None if end.life_cycle_cost is None else round(end.life_cycle_cost - tornado.base_cost)
        return end.verdict if change is None else f"{change:+,}" if change else "0"

    rows = [
        (bar.label, bar.span + (" (assumed)" if bar.assumed else ""), cost_change(bar.low), cost_change(bar.high))
        for bar in tornado.bars
    ]
    title = f"Tornado: change from {whole(tornado.base_cost)} {money}"
    print_table(console, title, ("<Input", "<Range", "At the low end", "At the high end"), rows)
    _print_summary(tornado.summary, console)


def _uncertainty(part: Uncertainty, money: str, console: Console) -> None:
    """Print each design's cost percentiles, probabilities and regret."""
    rows = []
    for risk in part.designs:
        costs, regrets = (risk.p10, risk.p50, risk.p90), (risk.expected_regret, risk.worst_regret)
        chances = percent(risk.chance_cheapest), percent(risk.chance_breaks)
        rows.append((risk.name, *map(whole, costs), *chances, *map(whole, regrets)))
    headings = (
        "<Design",
        "P10",
        "P50",
        "P90",
        "Chance of\nlowest cost",
        "Chance of\nviolation",
        "Expected\nregret",
        "Worst\nregret",
    )
    print_table(console, f"Uncertainty: life-cycle cost in {money}, over {part.samples:,} samples", headings, rows)
    _print_summary(part.summary, console)


def _choices(part: Choices, money: str, console: Console) -> None:
    """Print the Pareto front of capital against running cost."""
    front, rows = part.front, []
    for choice in front[:_FRONT_SHOWN]:
        values = (in_words(value, "") for value in choice.values.values())
        costs = choice.capital, choice.running_npv, choice.life_cycle_cost
        rows.append((*values, choice.best or "", *map(whole, costs)))
    headings = (*(f"{one.key}\n{one.unit}" for one in part.inputs), "<Design", "Capital", "Running", "Life cycle")
    more = f"{len(front) - len(rows)} more are in choices.csv." if len(front) > len(rows) else ""
    print_table(console, f"Capital against running cost, in {money}", headings, rows, more)
    _print_summary(part.summary, console)


def _print_summary(sentences: Iterable[str], console: Console) -> None:
    """Print each sentence on its own line, then a blank line."""
    for sentence in sentences:
        console.print(Text(sentence))
    console.print()
