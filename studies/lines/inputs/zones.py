"""Read the zones of a route, where installation costs more or some materials are not allowed."""

from collections.abc import Sequence
from itertools import combinations

from optim.problem import Zone
from studies.lines.inputs.route import chainage_on_route
from studies.readers.profile import Profile
from studies.schema import study_schema
from studies.schema.reading import StudyReader
from studies.stock.stock import WHOLE_ROUTE, Stock, materials_left_out, materials_named

MAX_ZONES = 1000


def read_zones(
    reader: StudyReader, blocks: Sequence[study_schema.Zone], profile: Profile, stock: Stock
) -> tuple[Zone, ...]:
    """Read `route.zones`, checking that no two zones with an installation factor overlap."""
    if len(blocks) > MAX_ZONES:
        reader.fault(("route", "zones"), f"has more than {MAX_ZONES:,} zones. Join neighbours that are alike.")
        return ()
    zones = [_zone(reader, block, index, profile, stock) for index, block in enumerate(blocks)]
    priced = [(index, zone) for index, zone in enumerate(zones) if zone.install_factor != 1]
    for (_, first), (index, second) in combinations(priced, 2):
        if max(first.start, second.start) < min(first.end, second.end):
            message = f'overlaps zone "{first.name}", and both have an install_factor.'
            reader.fault(("route", "zones", index), f"{message} Give the overlap a zone of its own.")
    if unpriced := dict.fromkeys(pipe.material for pipe in stock.offered if priced and not stock.prices[pipe].install):
        reader.warn(
            "install_factor does not change the cost of {materials:list}, which has no install price.",
            materials=list(unpriced),
        )
    return tuple(zones)


def material_exclusion_zone(
    reader: StudyReader, kept: Sequence[str] | None, profile: Profile, stock: Stock
) -> tuple[Zone, ...]:
    """Return a zone over the whole route that excludes the materials which `design.materials`
    leaves out, if it is set.
    """
    if kept is None:
        return ()
    barred = materials_left_out(reader, kept, stock)
    return (Zone(WHOLE_ROUTE, float(profile.chainage[0]), float(profile.chainage[-1]), barred=frozenset(barred)),)


def _zone(reader: StudyReader, block: study_schema.Zone, index: int, profile: Profile, stock: Stock) -> Zone:
    """Read and check one zone."""
    key = ("route", "zones", index)
    start = chainage_on_route(reader, profile, block.start, (*key, "from"))
    end = chainage_on_route(reader, profile, block.to, (*key, "to"))
    if block.to <= block.start:
        reader.fault((*key, "to"), f"must be beyond its start, {block.start:g} m.")
    if block.install_factor is None and block.allowed is None and not block.barred:
        reader.missing(key, "does nothing. Give it install_factor, allowed or barred.", within=key)
    barred = materials_named(reader, block.barred, (*key, "barred"), stock)
    if block.allowed is not None:
        barred |= set(stock.materials) - materials_named(reader, block.allowed, (*key, "allowed"), stock)
    factor = 1.0 if block.install_factor is None else block.install_factor
    return Zone(block.name or str(index + 1), start, end, factor, frozenset(barred))
