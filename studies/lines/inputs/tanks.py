"""Read a study's tanks: their fire reserve, their feed and draws, and the trucks that they fill."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from costdata.catalogue import CatalogueRow, Grade, find_grade, grade_names
from hydraulics.line import Duty
from hydraulics.tank_levels import Draw, Tank, Trucks
from studies.errors import quoted, suggestion
from studies.language.phrases import say
from studies.readers.document import Key
from studies.schema import site_schema
from studies.schema.reading import StudyReader, refuse_repeated_names
from studies.stock.specification import matches_designation, size_named

_ROUGHNESS, _DAY = 45e-6, 86_400.0


class Outlet(NamedTuple):
    """A pipe through which trucks may be filled, with its bore in metres."""

    name: str | None  # None for a bare bore
    bore: float


@dataclass(frozen=True)
class TruckFillingInputs:
    """The trucks that a tank fills, the time allowed for each, and the filling pipe or the sizes to choose it from."""

    trucks: Trucks
    max_time: float | None
    chosen: Outlet | None
    catalogue: tuple[Outlet, ...]  # by rising bore


@dataclass(frozen=True)
class TankInputs:
    """One tank to check, with its feed in m³/s and whichever of fire reserve, size and trucks the study gives."""

    name: str
    feed: float
    duty: str | None  # that feeds it
    fire: site_schema.Fire | None
    tank: Tank | None  # None if its size is not given
    filling: TruckFillingInputs | None
    duration: float | None  # over which its level is followed

    @property
    def net_feed(self) -> float:
        """The feed less the mean of the draws, in m³/s, leaving out the trucks."""
        if not (self.tank and self.duration):
            return self.feed
        return float(self.tank.gain(np.zeros(1), np.full(1, self.duration))[0]) / self.duration


def read_tanks(reader: StudyReader, duties: Sequence[Duty]) -> Iterator[TankInputs]:
    """Yield each tank of the `tanks` list."""
    typed, names = reader.document.data.get("tanks") or [], {}
    if not isinstance(typed, list) or len(typed) > site_schema.MAX_TANKS:
        reader.fault(("tanks",), f"should be a list of up to {site_schema.MAX_TANKS} tanks, each after a dash.")
        return
    for index, item in enumerate(typed):
        if block := reader.block(site_schema.Tank, item, ("tanks", index)):
            names[index] = block.name or say("tank {number}", number=index + 1)
            yield _tank_inputs(reader, block, ("tanks", index), names[index], duties)
    refuse_repeated_names(reader, "tanks", names)


def _tank_inputs(
    reader: StudyReader, block: site_schema.Tank, key: Key, name: str, duties: Sequence[Duty]
) -> TankInputs:
    """Read and check one tank."""
    (feed, duty), followed = _feed(reader, block, key, duties), bool(block.trucks or block.draws or block.duration)
    followed = followed or block.start_depth is not None
    if not (followed or block.fire):
        reader.missing(key, "has nothing to check. Give it fire, draws or trucks.", within=key)
    if block.area and block.diameter:
        reader.fault(key, "has both area and diameter. Keep one.")
    area, tank = block.area or math.pi / 4 * (block.diameter or 0) ** 2, None
    if area and block.depth:
        start = reader.value_or(block, (*key, "start_depth"), block.depth, "m") if followed else block.depth
        if start > block.depth:
            reader.fault((*key, "start_depth"), "is above the tank's depth. It is a depth, not an elevation.")
        for number in (n for n, draw in enumerate(block.draws) if draw.to is not None and draw.to <= draw.start):
            reader.fault((*key, "draws", number, "to"), "must be after its from. Both are times from the start.")
        draws = tuple(Draw(draw.flow, draw.start, draw.to or math.inf) for draw in block.draws)
        tank = Tank(area, block.depth, start, feed, draws)
    elif followed:
        reader.missing(key, "needs its depth, and its area or diameter.", within=key)
    duration = block.duration
    if followed and (block.draws or not block.trucks):
        last = [draw.to or draw.start + _DAY for draw in block.draws]
        duration = reader.value_or(block, (*key, "duration"), max([_DAY, *last]), "h")
    filling = _filling(reader, block.trucks, (*key, "trucks")) if block.trucks else None
    return TankInputs(name, feed, duty, block.fire, tank, filling, duration)


def _feed(reader: StudyReader, block: site_schema.Tank, key: Key, duties: Sequence[Duty]) -> tuple[float, str | None]:
    """Return a tank's inflow in m³/s and the name of the duty that feeds it, by default the one with the most hours."""
    flows = {str(duty.name): duty.flow for duty in duties}
    if block.inflow is not None:
        if block.duty:
            reader.fault(key, "has both duty and inflow. Keep one.")
        return block.inflow, None
    if block.duty and block.duty not in flows:
        reader.fault((*key, "duty"), f"{quoted(block.duty)} is not a duty. {suggestion(block.duty, flows)}")
    usual = max(duties, key=lambda duty: (duty.seconds_per_year, -duty.flow))
    duty = next((duty for duty in duties if duty.name == block.duty), usual)
    if not block.duty:
        reader.assume((*key, "duty"), duty.name, say("the duty with the most hours"))
    return duty.flow, duty.name


def _filling(reader: StudyReader, block: site_schema.Trucks, key: Key) -> TruckFillingInputs:
    """Read a tank's `trucks` block, with the filling pipe from a built-in grade or a bare bore."""
    grade = find_grade(block.grade) if block.grade else None
    if block.grade and not grade:
        advice = suggestion(block.grade, grade_names())
        reader.fault((*key, "grade"), f"{quoted(block.grade)} is not built in. {advice}")
    elif not grade and (block.size or block.designation):
        reader.missing((*key, "grade"), "is missing, and a size or a designation needs it. Or give the pipe's bore.")
    if block.count > site_schema.MAX_TRUCKS:
        reader.fault((*key, "count"), f"is above the limit of {site_schema.MAX_TRUCKS}. Use fewer trucks.")
    if bool(block.size) == bool(block.bore) and (block.size or not block.max_time):
        message = "needs the pipe's size or its bore, or else a max_time from which to choose one."
        reader.missing(key, message, within=key)
    rows = _rows(reader, grade, block, key) if grade else []
    outlets = {row: Outlet(f"{block.grade} {row.size} {row.designation}", _bore(grade, row)) for row in rows if grade}
    size = size_named(block.size, [row.size for row in rows]) if block.size else None
    chosen = next((outlets[row] for row in rows if row.size == size), None)
    if block.size and rows and not chosen:
        advice = suggestion(block.size, [row.size for row in rows])
        reader.fault((*key, "size"), f"{quoted(block.size)} is not made. {advice}")
    trucks = Trucks(
        volume=block.volume,
        count=block.count,
        pause=reader.value_or(block, (*key, "pause"), 0.0, "s") if block.count > 1 else 0.0,
        drop=block.drop,
        length=block.length,
        k=reader.value_or(block, (*key, "k"), 0.5),
        roughness=reader.value_or(block, (*key, "roughness"), grade.roughness if grade else _ROUGHNESS, "mm"),
    )
    catalogue = tuple(sorted(outlets.values(), key=lambda outlet: outlet.bore))
    return TruckFillingInputs(trucks, block.max_time, Outlet(None, block.bore) if block.bore else chosen, catalogue)


def _rows(reader: StudyReader, grade: Grade, block: site_schema.Trucks, key: Key) -> list[CatalogueRow]:
    """Return the catalogue rows of a grade that have the block's designation: one wall of each size."""
    wanted, made = block.designation, dict.fromkeys(row.designation for row in grade.rows)
    if not (rows := [row for row in grade.rows if wanted and matches_designation(wanted, row.designation)]):
        what = f"{quoted(block.designation)} is not made" if wanted else "is missing"
        reader.missing((*key, "designation"), f"{what}. {suggestion(block.designation or '', made)}")
    return rows


def _bore(grade: Grade, row: CatalogueRow) -> float:
    """Return the bore of a catalogue row, in metres."""
    return row.od - grade.wall_factor * row.wall - 2 * row.liner
