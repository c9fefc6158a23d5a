"""The quantity take-off of a tree, apart from its pipe: fittings, junctions, changes, the machine and its plant."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hydraulics.pipe import Pipe
from optim.networks.problem import TreeAppraisal, changes_in
from studies.common.bill_item import Item
from studies.common.take_off.equipment import (
    NOT_BOUGHT,
    fitting_item,
    lump_sum,
    machine_item,
    motor_item,
    power_code,
    with_standby,
)
from studies.language.phrases import say
from studies.networks.checks.air_plant import air_plant, dust_system
from studies.networks.findings.recommendation import pressure_to_buy
from studies.networks.inputs.plant import MACHINE_BLOCKS
from studies.networks.study import TreeStudy
from studies.results.result import Alternative
from studies.schema.fields import folded
from studies.stock.item_codes import code_of


def tree_items(study: TreeStudy, appraisal: TreeAppraisal, described: Alternative) -> list[Item]:
    """Return the items of a tree's design for the bill of quantities, apart from its pipe."""
    evaluation, tree, items = appraisal.evaluation, study.problem.network.tree, []
    new = {section.link: section.pipe for section in evaluation.design[::-1] if not section.pipe.existing}
    for index, pipe in sorted(new.items()):
        things = (one for one in study.links[index].fittings if folded(one.type or one.name or "") not in NOT_BOUGHT)
        items += [fitting_item(one.type, one.name, one.count, pipe) for one in things]
    if changes := changes_in(evaluation.design):
        change = lump_sum("CHANGE-SIZE", say("Change of pipe in a link"), study.problem.rules.change_cost)
        items.append(replace(change, quantity=changes))
    if study.problem.network.medium == "ducts":
        items += _duct_items(study, appraisal, described)
    else:
        for node, children in enumerate(tree.children):
            laid = [new[link] for own in (node, *children) for link in tree.feeds[own] if link in new]
            if laid and (count := len(children) - 1 + bool(study.nodes[node].demand and children)) > 0:
                items.append(_sized_item("FITTING-TEE", say("Tee"), max(laid, key=lambda pipe: pipe.bore), count))
    return [*items, *_station(study, appraisal, described), *_compressed_air_items(study, appraisal)]


def _sized_item(code: str, name: str, pipe: Pipe, count: int = 1) -> Item:
    """Return a supply item whose code and description include the pipe's material and size."""
    words = say("{name:capital}, for {size}", name=name, size=f"{pipe.material} {pipe.size}")
    return Item(code_of(code, pipe.size, pipe.material), words, "supply", count)


def _station(study: TreeStudy, appraisal: TreeAppraisal, described: Alternative) -> Iterator[Item]:
    """Yield the station's fixed cost, and its pump, fan or compressor with motors and standby units."""
    price, name = appraisal.station, MACHINE_BLOCKS[study.problem.network.medium]
    for station in described.stations:
        duty, power = max(described.duties, key=lambda duty: duty.shaft_power_kw), station.shaft_power_kw
        pressure = pressure_to_buy(study, described) * (1000 if name == "fan" else 1)
        facts = {"flow": duty.flow_m3_h, "head": duty.pump_head_m, "pressure": pressure, "power": power}
        fixed = say("Pump station: fixed cost")
        words = say("Pump: {flow:m³/h}, {head:m} of head, {power:kW} at the shaft", **facts)
        if name == "fan":
            fixed = say("Fan: fixed cost")
            words = say("Fan: {flow:m³/h of air} at {pressure:whole Pa of air}, {power:kW} at the shaft", **facts)
        elif name == "compressor":
            fixed = say("Compressor: fixed cost")
            words = say(
                "Compressor: {flow:m³/h of air} of free air at {pressure:whole kPa}, {power:kW} at the shaft", **facts
            )
        yield lump_sum("STATION", fixed, price.fixed)
        if power:
            machine = machine_item(study, name, power_code(power), words, 1, power, price)
            yield from with_standby([machine, motor_item(station, machine, power)], study.pumping.standby, price)


def _duct_items(study: TreeStudy, appraisal: TreeAppraisal, described: Alternative) -> Iterator[Item]:
    """Yield a duct system's hoods, blast gates, collector and filter cartridges."""
    evaluation, tree = appraisal.evaluation, study.problem.network.tree
    pipes = [evaluation.design[first].pipe for first in np.searchsorted(evaluation.layout.link, range(len(tree.links)))]
    for link, pipe in zip(tree.links, pipes, strict=True):
        if study.nodes[link.far].hood and not pipe.existing:
            yield _sized_item("HOOD", say("Hood"), pipe)
    yield from (_sized_item("GATE", say("Blast gate"), pipes[gate.link]) for gate in evaluation.gates)
    if study.document.data.get("collector") is not None:
        collector = dust_system(study, evaluation).collector
        cloth = say(", with {area:m²} of cloth", area=collector.cloth_m2) if collector else ""
        words = say("Dust collector for {flow:m³/h of air}", flow=described.duties[0].flow_m3_h)
        yield Item("COLLECTOR", words + cloth, "supply", 1)
        if collector and collector.cartridges:
            yield Item("CARTRIDGE", say("Filter cartridge"), "supply", collector.cartridges)


def _compressed_air_items(study: TreeStudy, appraisal: TreeAppraisal) -> Iterator[Item]:
    """Yield a compressed-air main's dryer and receiver, if it has them."""
    plant = air_plant(study, appraisal) if study.plant.dryer or study.plant.receiver else None
    if plant and plant.dryer_m3_h:
        yield Item("DRYER", say("Air dryer for {flow:m³/h of air}", flow=plant.dryer_m3_h), "supply", 1)
    if plant and (vessel := plant.receiver):
        facts = {"volume": vessel.with_spare_m3, "pressure": vessel.design_pressure_kpa}
        words = say("Air receiver of {volume:m³ of air}, for {pressure:whole kPa}", **facts)
        yield Item("RECEIVER", words, "supply", 1)
