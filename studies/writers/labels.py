"""The words and the grouping that reports and workbooks share."""

import json
from collections.abc import Iterator
from dataclasses import fields
from itertools import groupby
from typing import NamedTuple

from studies.language.locale import US_UNITS
from studies.language.phrases import joined, say, symbols
from studies.results.budget_result import AddOn, BillLine, Budget, CashFlow, Part
from studies.results.cost_fields import CAPITAL_LABELS, RUNNING_LABELS, Payment
from studies.results.presentation import Presentation, product_version
from studies.results.result import Section

PARTS: dict[Part, str] = {
    "supply": say("Supply"),
    "installation": say("Installation"),
    "turnkey": say("Supplied and installed"),
}
CAPITAL_PARTS = CAPITAL_LABELS
RUNNING_PARTS = {one.name: RUNNING_LABELS[one.name] for one in fields(Payment) if one.name in RUNNING_LABELS}
UNPRICED = say("UNPRICED")
SCOPE = say(
    "This is a study of steady flow in a full pipe. Surge is only screened. It does not check vacuum collapse, "
    "external loads or the pipe's stresses, beyond its pressure, and it certifies compliance with no code."
)


class Group(NamedTuple):
    study: str | None
    part: Part
    lines: list[BillLine]
    amount: float


def title_block(presentation: Presentation, name: str) -> list[tuple[str, str]]:
    return [
        (say("Project"), presentation.project or name),
        (say("Client"), presentation.client or ""),
        (say("Revision"), presentation.revision or ""),
        (say("Date"), presentation.date or ""),
        (say("Author"), presentation.author or ""),
        (say("Checked by"), presentation.checked_by or ""),
        (say("Made with"), f"pipeworth {product_version()}"),
    ]


def groups(budget: Budget) -> Iterator[Group]:
    for (study, part), lines in groupby(budget.lines, lambda line: (line.study, line.part)):
        own = list(lines)
        yield Group(study, part, own, round(sum(line.amount or 0 for line in own), 2))


def owner(budget: Budget, study: str | None) -> str:
    """In a project: the study, or the project itself."""
    return study or (say("The whole project") if any(line.study for line in budget.lines) else "")


def group_name(budget: Budget, group: Group) -> str:
    return joined((owner(budget, group.study), PARTS[group.part]), ": ")


def base_of(add_on: AddOn) -> str:
    return joined(add_on.of, " + ") if add_on.of else say("lump sum")


def unit_of(line: BillLine) -> str:
    """The unit in which a line's figures are converted, if they are."""
    return line.unit if line.unit in US_UNITS and not line.own_unit else ""


def unit_name(line: BillLine) -> str:
    return line.unit if line.own_unit else symbols("{unit:unit}", unit=line.unit)


def decimals(value: float, least: int) -> int:
    """Enough to show a quantity or a unit price whole, up to four."""
    return next((count for count in range(least, 4) if abs(round(value, count) - value) < 1e-9 * max(value, 1)), 4)


def paid_parts(flow: CashFlow) -> list[str]:
    """The running costs that are ever paid."""
    return [part for part in RUNNING_PARTS if any(getattr(payment, part) for payment in flow.payments)]


def per(currency: str, unit: str) -> str:
    return symbols("{money}/{unit:unit}", money=currency, unit=unit)


def pipe_of(section: Section) -> str:
    wall = section.designation or (symbols("× {wall:mm}", wall=section.wall_mm) if section.wall_mm else "")
    return joined((section.label, wall))


def typed(value: object) -> str:
    """A value of a study's key, as it would be typed."""
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {typed(inner)}" for key, inner in value.items()) + "}"
    return f"[{', '.join(map(typed, value))}]" if isinstance(value, list | tuple) else str(value)
