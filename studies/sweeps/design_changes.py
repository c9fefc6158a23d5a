"""How two stored designs differ."""

from collections.abc import Sequence
from typing import Any, Literal

from studies.common.stored_design import StoredDesign

Change = Literal["none", "shift", "wall", "stations", "pump", "size", "material"]


def change_between(first: Sequence[StoredDesign], second: Sequence[StoredDesign]) -> Change:
    """The largest way in which two designs differ. In a shift, the same pipes start and end elsewhere."""
    for change in "material", "size", "pump", "stations", "wall", "shift":
        if traits(first, change) != traits(second, change):
            return change
    return "none"


def differs(first: Sequence[StoredDesign], second: Sequence[StoredDesign]) -> bool:
    """In more than its walls, or the places where they change."""
    return change_between(first, second) in ("material", "size", "pump", "stations")


def traits(designs: Sequence[StoredDesign], change: str) -> tuple[frozenset[Any], ...]:
    """What must be alike, study by study, for there to be no such change."""
    if change == "pump":
        return tuple(frozenset([one["pump"]]) for one in designs)
    if change == "stations":
        kinds = ([*(kind for _, kind in one["stations"]), *["choke"] * len(one["chokes"])] for one in designs)
        return tuple(frozenset((kind, own.count(kind)) for kind in own) for own in kinds)
    names = [
        "material",
        *(["size"] if change != "material" else []),
        *(["wall", "flange_class"] if change in ("wall", "shift") else []),
    ]
    names += ["from_m", "to_m"] if change == "shift" else []
    names += ["link"] if change != "material" else []  # in a tree, the same sizes in other links are another design
    return tuple(frozenset(tuple(laid.get(name) for name in names) for laid in one["sections"]) for one in designs)
