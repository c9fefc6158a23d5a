"""What stands in a tree: its fittings, junctions and changes, its machine, and the plant of ducts or compressed air."""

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
    evaluation, tree, items = appraisal.evaluation, study.problem.network.tree, []
    new = {section.link: section.pipe for section in evaluation.design[::-1] if not section.pipe.existing}
    for index, pipe in sorted(new.items()):
        things = (one for one in study.links[index].fittings if folded(one.type or one.name or "") not in NOT_BOUGHT)
        items += [fitting_item(one.type, one.name, one.count, pipe) for one in things]
    if changes := changes_in(evaluation.design):
        items.append(
            replace(
                lump_sum("CHANGE-SIZE", say("Change of pipe in a link"), study.problem.rules.change_cost),
                quantity=changes,
            )
        )
    if study.problem.network.medium == "ducts":
        items += _duct_items(study, appraisal, described)
    else:
        for node, children in enumerate(tree.children):
            laid = [new[link] for own in (node, *children) for link in tree.feeds[own] if link in new]
            if laid and (count := len(children) - 1 + bool(study.nodes[node].demand and children)) > 0:
                items.append(_sized_item("FITTING-TEE", say("Tee"), max(laid, key=lambda pipe: pipe.bore), count))
    return [*items, *_station(study, appraisal, described), *_compressed_air_items(study, appraisal)]


def _sized_item(code: str, name: str, pipe: Pipe, count: int = 1) -> Item:
    words = say("{name:capital}, for {size}", name=name, size=f"{pipe.material} {pipe.size}")
    return Item(code_of(code, pipe.size, pipe.material), words, "supply", count)


def _station(study: TreeStudy, appraisal: TreeAppraisal, described: Alternative) -> Iterator[Item]:
    """The price per kW covers the machine with its motor. With none, the station's cost is taken to cover them."""
    price, name = appraisal.station, MACHINE_BLOCKS[study.problem.network.medium]
    for station in described.stations:
        duty, power = max(described.duties, key=lambda duty: duty.shaft_power_kw), station.shaft_power_kw
        pressure = pressure_to_buy(study, described) * (1000 if name == "fan" else 1)
        facts = {"flow": duty.flow_m3_h, "head": duty.pump_head_m, "pressure": pressure, "power": power}
        fixed, words = {
            "pump": (
                say("Pump station: fixed cost"),
                say("Pump: {flow:m³/h}, {head:m} of head, {power:kW} at the shaft", **facts),
            ),
            "fan": (
                say("Fan: fixed cost"),
                say("Fan: {flow:m³/h of air} at {pressure:whole Pa of air}, {power:kW} at the shaft", **facts),
            ),
            "compressor": (
                say("Compressor: fixed cost"),
                say(
                    "Compressor: {flow:m³/h of air} of free air at {pressure:whole kPa}, {power:kW} at the shaft",
                    **facts,
                ),
            ),
        }[name]
        yield lump_sum("STATION", fixed, price.fixed)
        if power:
            machine = machine_item(study, name, power_code(power), words, 1, power, price)
            yield from with_standby([machine, motor_item(station, machine, power)], study.pumping.standby, price)


def _duct_items(study: TreeStudy, appraisal: TreeAppraisal, described: Alternative) -> Iterator[Item]:
    evaluation, tree = appraisal.evaluation, study.problem.network.tree
    pipes = [evaluation.design[first].pipe for first in np.searchsorted(evaluation.layout.link, range(len(tree.links)))]
    for link, pipe in zip(tree.links, pipes, strict=True):
        if study.nodes[link.far].hood and not pipe.existing:
            yield _sized_item("HOOD", say("Hood"), pipe)
    yield from (_sized_item("GATE", say("Blast gate"), pipes[gate.link]) for gate in evaluation.gates)
    if study.document.data.get("collector") is not None:
        collector = dust_system(study, evaluation).collector
        cloth = say(", with {area:m²} of cloth", area=collector.cloth_m2) if collector else ""
        yield Item(
            "COLLECTOR",
            say("Dust collector for {flow:m³/h of air}", flow=described.duties[0].flow_m3_h) + cloth,
            "supply",
            1,
        )
        if collector and collector.cartridges:
            yield Item("CARTRIDGE", say("Filter cartridge"), "supply", collector.cartridges)


def _compressed_air_items(study: TreeStudy, appraisal: TreeAppraisal) -> Iterator[Item]:
    plant = air_plant(study, appraisal) if study.plant.dryer or study.plant.receiver else None
    if plant and plant.dryer_m3_h:
        yield Item("DRYER", say("Air dryer for {flow:m³/h of air}", flow=plant.dryer_m3_h), "supply", 1)
    if plant and (vessel := plant.receiver):
        facts = {"volume": vessel.with_spare_m3, "pressure": vessel.design_pressure_kpa}
        yield Item(
            "RECEIVER", say("Air receiver of {volume:m³ of air}, for {pressure:whole kPa}", **facts), "supply", 1
        )
