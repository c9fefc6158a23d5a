"""Terminal output of a budget."""

from rich.console import Console
from rich.text import Text

from studies.language.numerals import trimmed
from studies.language.phrases import counted, measured
from studies.results.budget_result import BillLine, Budget
from studies.writers import labels
from studies.writers.terminal_table import print_readings, print_table

_ITEMS_SHOWN = 40


def print_budget(budget: Budget, console: Console) -> None:
    """Print the bill of quantities (if it is short), the budget and the reconciliation with the capital cost."""
    title = (budget.name, "bold"), f'\n"{budget.design}" (rank {budget.rank})'
    unsound = "\nThis design is not sound: see the warnings." if budget.sound is False else ""
    console.print(Text.assemble(*title, (unsound, "bold red")), end="\n\n")
    print_readings(labels.readings_of(budget), console)
    for group in labels.groups(budget) if len(budget.lines) <= _ITEMS_SHOWN else ():
        headings = "<Item", "Quantity", "<Unit", "Unit price", "Amount"
        print_table(console, labels.group_name(budget, group), headings, map(_bill_row, group.lines))
    rows = [(name, "", _money(getattr(budget, part))) for part, name in labels.PARTS.items() if getattr(budget, part)]
    rows.append(("Direct cost", "", _money(budget.direct)))
    for one in budget.add_ons:
        rate = "" if one.rate is None else f"{measured(one.rate, 'g%')} of "
        rows.append((one.name, rate + labels.base_of(one), _money(one.amount)))
    left_out = f"excludes {counted(len(budget.unpriced), 'unpriced item')}" if budget.unpriced else ""
    rows.append(("Total", left_out, _money(budget.total)))
    for name, share, amount in ("Low end", budget.low_share, budget.low), ("High end", budget.high_share, budget.high):
        rows.append((name, f"{100 * share:+g} %, class {budget.estimate_class}", _money(amount)))
    print_table(console, f"Budget, {budget.currency}", ("<Part", "<Basis", "Amount"), rows)
    steps = [(step.description, _money(step.amount)) for step in budget.reconciliation if step.amount]
    steps = [("The optimiser's capital", _money(budget.capital)), *steps, ("Direct cost", _money(budget.direct))]
    note = budget.comparison.summary if budget.comparison else ""
    print_table(console, "Reconciliation", ("<Part", "Amount"), steps, note)


def _bill_row(item: BillLine) -> tuple[str, ...]:
    """Format a bill line. One that is not priced shows its status in place of its amount."""
    cells = item.description, trimmed(item.quantity, 8), item.unit
    if item.status != "priced":
        return *cells, "", item.status
    return *cells, f"{item.unit_price:,.{labels.decimals(item.unit_price or 0, 2)}f}", _money(item.amount)


def _money(amount: float | None) -> str:
    """Format an amount with two decimals."""
    return measured(amount, "2f")
