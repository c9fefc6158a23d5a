"""The take-off of a design's pipe: its supply, installation and joints."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from hydraulics.pipe import Design, Pipe, Section
from studies.common.bill_item import STUDY, Item
from studies.common.naming import pipe_name, size_name, wall_name
from studies.common.study import Study
from studies.language.phrases import joined, say
from studies.results.budget_result import PipeQuantity
from studies.stock.item_codes import code_of, installation_code, pipe_code

STOCK_LENGTH, SHORT_STOCK_LENGTH = 12.0, 6.0  # metres; assumed
_SOLD_SHORT = ("PVC", "ductile iron")


def whole_number(count: float) -> int:
    """Round a count up, ignoring floating-point noise."""
    return math.ceil(round(count, 6))


def specification(study: Study, pipe: Pipe) -> str:
    """Return the description of a pipe for a supplier: material, grade, size, diameter, wall and liner."""
    grade = study.provenance[pipe].grade
    designation = pipe.designation and wall_name(pipe)
    name = joined((pipe.material, f"({grade})" if grade and grade != pipe.material else "", pipe.size, designation))
    diameter = say("OD {od:4 mm}", od=pipe.od * 1000) if pipe.od else say("bore {bore:4 mm}", bore=pipe.bore * 1000)
    wall = say("wall {wall:mm}", wall=pipe.wall * 1000) if pipe.wall else ""
    liner = say("liner {liner:2 mm}", liner=pipe.liner * 1000) if pipe.liner else ""
    return joined((name, diameter, wall, liner), ", ")


def pipe_items(study: Study, design: Design, owner: str | None) -> tuple[list[Item], list[PipeQuantity]]:
    """Return a design's items of pipe, installation and joints, and its quantities of pipe, by
    material, size and wall.
    """
    order = list(study.document.data["materials"])
    runs: dict[object, list[Section]] = {}
    new = [section for section in design if not section.pipe.existing]
    new.sort(key=lambda s: (order.index(s.pipe.material), s.pipe.od or s.pipe.bore, s.pipe.wall or 0))
    for section in new:
        price = study.problem.prices[section.pipe]
        runs.setdefault((pipe_code(section.pipe), price.supply, price.install), []).append(section)
    quantities = [_quantity(study, sections, owner) for sections in runs.values()]
    pairs = list(zip(runs.values(), quantities, strict=True))
    items = [item for sections, quantity in pairs for item in _supply_and_installation(study, sections, quantity)]
    items += [item for sections, quantity in pairs for item in _joints(study, sections, quantity)]
    return items, quantities


def flange_item(pipe: Pipe, flange_class: int | None, count: float) -> Item:
    """Return the item for `count` flanged joints of a class, on this pipe."""
    joint = say("Flanged joint, class {number}, for {size}", number=flange_class, size=size_name(pipe))
    words = joint if flange_class else say("Flanged joint, outside ASME B16.5, for {size}", size=size_name(pipe))
    return Item(code_of("FLANGE", str(flange_class or "special"), pipe.material, pipe.size), words, "supply", count)


def _quantity(study: Study, sections: Sequence[Section], owner: str | None) -> PipeQuantity:
    """Return the length, stock lengths and mass to buy for sections of one pipe, with waste."""
    pipe, terms = sections[0].pipe, study.terms
    source, waste = study.provenance[pipe], terms.waste or 0.0
    usual = SHORT_STOCK_LENGTH if (source.grade or "").startswith(_SOLD_SHORT) else STOCK_LENGTH
    stock = usual if terms.stock_length is None else terms.stock_length
    laid = study.problem.rules.lines * sum(section.length for section in sections)
    count = whole_number(laid * (1 + waste) / stock) if stock else None
    bought = laid * (1 + waste) if count is None else count * stock
    return PipeQuantity(
        code=pipe_code(pipe),
        description=specification(study, pipe),
        material=pipe.material,
        size=pipe.size,
        od_mm=pipe.od and pipe.od * 1000,
        wall_mm=pipe.wall and pipe.wall * 1000,
        laid_m=laid,
        waste=waste,
        stock_length_m=stock or None,
        stock_lengths=count,
        bought_m=bought,
        kg_per_m=source.mass_per_metre,
        tonnes=source.mass_per_metre and source.mass_per_metre * bought / 1000,
        study=owner,
    )


def _supply_and_installation(study: Study, sections: Sequence[Section], quantity: PipeQuantity) -> Iterator[Item]:
    """Yield the supply item of one pipe, and its installation items: ordinary, and for each zone that changes the
    price.
    """
    problem, price = study.problem, study.problem.prices[sections[0].pipe]
    supply = Item(
        code=quantity.code,
        description=say("Pipe: {pipe}", pipe=quantity.description),
        part="supply",
        quantity=quantity.bought_m,
        unit="m",
        measures={"m": 1.0} | ({"kg": quantity.kg_per_m} if quantity.kg_per_m else {}),
        price=price.supply,
        source=price.supply_source.words or STUDY,
        date=price.supply_source.date,
        origin="optimised",
        net=quantity.laid_m,
        waste=quantity.waste,
        quoted_already=price.supply_source.quoted,
    )
    laying = replace(
        supply,
        code=installation_code(quantity.code),
        description=say("Install pipe: {pipe}", pipe=quantity.description),
        part="installation",
        price=price.install,
        source=price.install_source.words or STUDY,
        date=price.install_source.date,
        net=None,
        waste=0.0,
        quoted_already=price.install_source.quoted,
    )
    zoned = []
    for number, zone in enumerate((zone for zone in problem.zones if zone.install_factor != 1), 1):
        if length := problem.rules.lines * sum(float(zone.overlap(s.start, s.end)) for s in sections):
            where = say(', in zone "{zone}" (× {factor:g})', zone=zone.name, factor=zone.install_factor)
            suffix_and_factor = f"-ZONE{number}", zone.install_factor
            zoned.append(
                replace(laying, description=laying.description + where, quantity=length, zone=suffix_and_factor)
            )
    ordinary = quantity.laid_m - sum(item.quantity for item in zoned)
    yield from (supply, *([replace(laying, quantity=ordinary)] if ordinary > 1e-9 else []), *zoned)


def _joints(study: Study, sections: Sequence[Section], quantity: PipeQuantity) -> Iterator[Item]:
    """Yield the priced flanges of these sections, and the ordinary joints between the remaining stock lengths."""
    lines, pipe, stock = study.problem.rules.lines, sections[0].pipe, quantity.stock_length_m
    joints = sum(lines * (whole_number(section.length / stock) - 1) for section in sections) if stock else 0
    for section in sections:
        price = study.problem.prices[section.pipe]
        if price.flange_spacing:
            net = lines * section.length / price.flange_spacing
            count = lines * whole_number(net / lines)
            joints -= count
            flanges = flange_item(pipe, section.pipe.flange_class, count)
            each = price.flanges * price.flange_spacing
            yield replace(flanges, price=each, source=STUDY, origin="optimised", net=net)
    if joints > 0:
        words = say("Joint or coupling, for {size}", size=pipe_name(pipe))
        code = "JOINT" + quantity.code.removeprefix("PIPE")
        yield Item(code, words, "supply", joints, included_in=installation_code(quantity.code))
