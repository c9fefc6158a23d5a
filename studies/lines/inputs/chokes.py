"""Choke stations: those that every design has, and the sites where the search may add one."""

from hydraulics.pipe import ADJUSTABLE, Design
from optim.line_problem import Chokes
from optim.problem import Rules
from studies.language.phrases import say
from studies.lines.inputs.route_input import inner_place, read_places
from studies.readers.document import Key
from studies.readers.profile import Profile
from studies.schema import study_schema
from studies.schema.reading import Reading

DEFAULT_STAGE_HEAD = 30.0  # metres; assumed


def read_chokes(
    reading: Reading, block: study_schema.Chokes, profile: Profile, rules: Rules, existing: Design, shut_in: bool
) -> Chokes:
    stations = {inner_place(reading, profile, at, ("chokes", "stations", n)) for n, at in enumerate(block.stations)}
    sites = read_places(reading, profile, block.sites, block.site_spacing, ("chokes",))
    if sites and (block.cost or 0) <= rules.change_cost:
        message = "is needed with sites, and must be above design.change_cost: a station includes a change of pipe."
        reading.lacks(("chokes", "cost"), message)
    elif stations and block.cost is None:
        reading.assume(("chokes", "cost"), f"0 {reading.currency}", say("not priced"), loud=True)
    if shut_in and (sites or stations):
        reading.warn(
            say(
                "A choke cannot lower the pressure of a line that stands full, so none can make this line "
                "cheaper{unused}. "
                "If it is never closed at the bottom, set limits.shut_in to false.",
                unused=say(", and chokes.sites was not used") * bool(sites),
            )
        )
        sites = set()
    free = (at for at in sites - stations if not any(old.start < at < old.end for old in existing))
    return Chokes(tuple(sorted(stations)), tuple(sorted(free)), block.cost or 0.0)


def given_chokes(reading: Reading, block: study_schema.Alternative, profile: Profile, key: Key) -> dict[float, float]:
    """K by chainage."""
    if block.chokes and (reading.document.data.get("chokes") or {}) == {}:
        reading.assume(("chokes", "cost"), f"0 {reading.currency}", say("not priced"), loud=True)
    return {
        inner_place(reading, profile, choke.at, (*key, "chokes", n, "at")): ADJUSTABLE if choke.k is None else choke.k
        for n, choke in enumerate(block.chokes)
    }
