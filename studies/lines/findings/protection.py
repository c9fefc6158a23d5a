"""A design's surge protection in words, with what it relies on."""

from collections.abc import Iterator, Sequence

from costdata.prices import DevicePrice
from hydraulics.pipe import Design, devices_of
from hydraulics.transients.devices import Device, DeviceKind
from optim.line_problem import LineAppraisal
from studies.common.naming import DEVICE_NAMES, ONE_DEVICE, devices_in_words
from studies.common.ranking import Ranking
from studies.language.phrases import joined, say
from studies.lines.study import LineStudy
from studies.results import transient_result
from studies.results.result import Alternative

_COSTLY_SURGE = 0.1  # of the cost


def protection_name(design: Design) -> str:
    """Return the kinds of protection for a design's name, such as "vessel + air valves", or an empty string."""
    kinds: set[str] = {device.kind for device in devices_of(design)}
    short = {"vessel": say("vessel"), "relief_valve": say("relief"), "air_valve": say("air valves")}
    return joined((short.get(kind, name) for kind, name in DEVICE_NAMES.items() if kind in kinds), " + ")


def protection_in_words(design: Alternative, devices: Sequence[Device]) -> str:
    """Return the sentences that say what protection to build, and how slowly a valve must close."""
    events = design.transient.events if design.transient and design.transient.holds else ()
    protect = say("Protect it with {devices}.", devices=devices_in_words(devices)) if design.protection else ""
    bare = say("It needs no surge protection.") if events and not protect else ""
    event = next((event for event in events if event.closure_time_s), None)
    valves = (
        say("each valve at the outlet or a tank's inlet")
        if design.break_tanks or design.stations[1:]
        else say("the valve at the outlet")
    )
    facts = {"valves": valves, "time": event and event.closure_time_s}
    slowly = say("{valves:capital} must take at least {time:4g s} to stop the flow.", **facts) if event else ""
    if event and event.name == "pump-trip":
        slowly = say(
            "Whenever the pumps trip, {valves} must close without power, and stop the flow in {time:4g s}.", **facts
        )
    relief = (
        say("Relief keeps the pump's shut-off head within the rating.")
        if any(one.caps_shut_off for one in design.protection)
        else ""
    )
    return joined((protect, relief, bare, slowly))


def protection_warnings(
    devices: Sequence[transient_result.Device], transient: transient_result.Transient | None, slurry: bool
) -> Iterator[str]:
    """Yield the warnings on what a design's protection relies on."""
    if any(device.kind == "air_valve" and device.used_m3 != 0 for device in devices):
        yield say(
            "The design relies on air valves to keep the line from a vacuum. They protect it only while they are "
            "maintained, and the air must be let out slowly on a restart. To design without them, leave air_valve "
            "out of protection.offer."
        )
    if any(device.kind == "flywheel" for device in devices):
        yield say(
            "Check with the pump's maker that the motor can start the flywheel, and that the bearings can carry it."
        )
    if slurry and transient and transient.events:
        yield say(
            "In the simulation of surge, the slurry is a liquid of its own density and wave speed. Its solids do not "
            "settle, and it has no yield stress and no entrained air."
        )


def narrow_offer_in_words(study: LineStudy, ranking: Ranking[LineAppraisal]) -> list[str]:
    """Return a paragraph if surge adds much to the cost, and the usual protection was not on offer."""
    problem, best = study.problem, ranking.entries[0].appraisal
    usual: list[DeviceKind] = ["vessel", "air_valve"] if problem.line.pump else ["relief_valve", "air_valve"]
    missing = [kind for kind in usual if kind not in problem.protection.offer]
    if not (problem.simulates and missing and ranking.gap_is_protection and ranking.gap > _COSTLY_SURGE):
        return []
    unpriced = [f"protection.{kind}" for kind in missing if problem.protection.prices[kind] == DevicePrice()]
    remedy = say("Give prices under {keys:list}.", keys=unpriced) if unpriced else say("See protection.offer.")
    said = say(
        "Surge adds {share:%} to the cost of this line, which was designed without the offer of {devices:list}. A much "
        "cheaper design may exist. {remedy}",
        share=best.costs.life_cycle / ranking.bound - 1,
        devices=[ONE_DEVICE[kind] for kind in missing],
        remedy=remedy,
    )
    return [said]


def assumed_prices(design: Alternative) -> list[str]:
    """Return a note if any of a design's protection has a built-in price."""
    keys = [f"protection.{kind}" for kind in dict.fromkeys(one.kind for one in design.protection if one.price_assumed)]
    note = say(
        "The prices of surge protection are assumed. Set cost and price under {keys:list} from quotes.", keys=keys
    )
    return [note] if keys else []
