"""Labels and groupings that the reports and the workbooks share."""

import json
from collections.abc import Iterator
from dataclasses import fields
from itertools import groupby
from typing import NamedTuple

from studies.language.locale import US_UNITS
from studies.language.phrases import joined, measured, say, symbols
from studies.results.budget_result import AddOn, BillLine, Budget, CashFlow, Part
from studies.results.cost_fields import RUNNING_LABELS, Payment
from studies.results.design_checks import CheckStatus, DesignCheck
from studies.results.presentation import Presentation, product_version
from studies.results.project_result import ProjectResult
from studies.results.result import Result, Section
from studies.results.transient_result import TransientEvent

PARTS: dict[Part, str] = {
    "supply": say("Supply"),
    "installation": say("Installation"),
    "turnkey": say("Supplied and installed"),
}
RUNNING_PARTS = {one.name: RUNNING_LABELS[one.name] for one in fields(Payment) if one.name in RUNNING_LABELS}
CHECK_STATUS: dict[CheckStatus, str] = {"pass": say("pass"), "fail": say("FAIL"), "not checked": say("not checked")}
NOTES = say("Notes on defaults and prices")
UNPRICED = say("UNPRICED")
SCOPE = say(
    "This is a study of steady flow in a full pipe. Surge is screened, or simulated where it says so. The study does "
    "not check soil or traffic loads, or any stress except that from pressure and vacuum, and it does not certify "
    "compliance with any code."
)


class Group(NamedTuple):
    """The bill lines of one study and one part (supply, installation or turnkey), with their subtotal."""

    study: str | None
    part: Part
    lines: list[BillLine]
    amount: float


def title_block(presentation: Presentation, name: str) -> list[tuple[str, str]]:
    """Return the (label, text) rows of a document's title block. `name` is the default project name."""
    return [
        (say("Project"), presentation.project or name),
        (say("Client"), presentation.client or ""),
        (say("Revision"), presentation.revision or ""),
        (say("Date"), presentation.date or ""),
        (say("Author"), presentation.author or ""),
        (say("Checked by"), presentation.checked_by or ""),
        (say("Made with"), f"pipeworth {product_version()}"),
    ]


def utilisation(check: DesignCheck) -> str:
    """Return a check's utilisation as a percentage, or an empty string. A failure is never rounded down to 100 %."""
    if check.utilisation is None:
        return ""
    share = round(100 * check.utilisation)
    return symbols("{share:whole} %", share=max(share, 101) if check.status == "fail" else share)


def check_place(check: DesignCheck) -> str:
    """Return the link or the chainage at which a check is worst, or an empty string."""
    return check.link or ("" if check.at_m is None else measured(check.at_m, "at"))


def subject_mark(result: Result) -> str:
    """Return the word that marks the design which a result describes."""
    return say("adopted") if result.adopted else say("recommended")


def groups(budget: Budget) -> Iterator[Group]:
    """Yield the budget's bill lines in groups, by study and part."""
    for (study, part), lines in groupby(budget.lines, lambda item: (item.study, item.part)):
        own = list(lines)
        yield Group(study, part, own, round(sum(item.amount or 0 for item in own), 2))


def owner(budget: Budget, study: str | None) -> str:
    """Return who a bill line belongs to in a project: its study, or the whole project. Otherwise return ""."""
    return study or (say("The whole project") if any(item.study for item in budget.lines) else "")


def group_name(budget: Budget, group: Group) -> str:
    """Return the heading of a group of bill lines."""
    return joined((owner(budget, group.study), PARTS[group.part]), ": ")


def base_of(add_on: AddOn) -> str:
    """Return the names of the amounts that an add-on is a percentage of, or "lump sum"."""
    return joined(add_on.of, " + ") if add_on.of else say("lump sum")


def unit_of(item: BillLine) -> str:
    """Return the unit to convert a bill line's quantity and price from, or "" if they are never converted."""
    return item.unit if item.unit in US_UNITS and not item.own_unit else ""


def unit_name(item: BillLine) -> str:
    """Return a bill line's unit for display. A unit that the user typed is never converted."""
    return item.unit if item.own_unit else symbols("{unit:unit}", unit=item.unit)


def decimals(value: float, least: int) -> int:
    """Return the number of decimals, from `least` up to four, that shows a quantity or a price without rounding."""
    return next((count for count in range(least, 4) if abs(round(value, count) - value) < 1e-9 * max(value, 1)), 4)


def readings_of(result: Result | ProjectResult | Budget) -> tuple[str, ...]:
    """Return the lines that say what was read from the files of a study, or of each study of a project."""
    if not isinstance(result, ProjectResult):
        return result.readings or ()
    return tuple(joined((study.name, line), ". ") for study in result.studies for line in study.readings or ())


def paid_parts(flow: CashFlow) -> list[str]:
    """Return the names of the running costs that are not zero in every year."""
    return [part for part in RUNNING_PARTS if any(getattr(payment, part) for payment in flow.payments)]


def per(currency: str, unit: str) -> str:
    """Return the unit of a price, such as USD/m³, as a phrase that follows the locale's units."""
    return symbols("{money}/{unit:unit}", money=currency, unit=unit)


def with_unit(name: str, unit: str) -> str:
    """Return a label followed by its unit, as a phrase that follows the locale's units."""
    return symbols("{name}, {unit:unit}", name=name, unit=unit)


def pipe_of(section: Section) -> str:
    """Return the name of a section's pipe: its material and size, then its designation or wall thickness."""
    wall = section.designation or (symbols("× {wall:mm}", wall=section.wall_mm) if section.wall_mm else "")
    return joined((section.label, wall))


def typed(value: object) -> str:
    """Return a value as it would be typed in a study file."""
    if value is None or isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key}: {typed(inner)}" for key, inner in value.items()) + "}"
    return f"[{', '.join(map(typed, value))}]" if isinstance(value, list | tuple) else str(value)


def event_in_words(event: TransientEvent) -> str:
    """Return the sentences that say what happens in a simulated event."""
    trip = ""
    if event.run_down_s is not None:
        slows = say(
            "The pumps lose power, and fall to half speed in {time:2 s}. Each has an inertia of {inertia:2 kg·m²} with "
            "its motor.",
            time=event.run_down_s,
            inertia=event.inertia_kg_m2,
        )
        trip = slows if event.run_down_s else say("The pumps stop at once.")
    closes = say("The flow at the outlet falls to zero in {time:4g s}.", time=event.closure_time_s)
    return joined(
        (trip, "" if event.closure_time_s is None else closes, say('It starts from duty "{duty}".', duty=event.duty))
    )


def history_names(event: TransientEvent) -> tuple[str, str]:
    """Return the names of the two heads in an event's history."""
    assert event.history
    place = event.history.source_at_m
    source = say("At the pump, {place:at}" if event.name == "pump-trip" else "At the valve, {place:at}", place=place)
    return source, say("At the worst point, {place:at}", place=event.history.worst_at_m)
