"""Read the surge protection of one of the engineer's own designs, and refuse devices that cannot work."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from costdata.prices import DevicePrice
from hydraulics.leg import Evaluation
from hydraulics.pipe import Design, with_protection
from hydraulics.transients.devices import AirValve, Device, DeviceKind, Flywheel, OneWayTank, ReliefValve, Vessel
from optim.appraisal import appraise
from optim.line_problem import LineProblem
from optim.protection.plans import Plan, Trials, relief_for_shut_off, size_above
from studies.lines.inputs.design_rules import GivenSections
from studies.lines.inputs.route import chainage_on_route
from studies.readers.profile import Profile
from studies.schema.fields import pascals
from studies.schema.reading import StudyReader
from studies.schema.transient_schema import GivenDevice

_AT_THE_STATION = 50.0  # metres
# The keys that each kind needs, and the others that it takes.
_KEYS: dict[DeviceKind, tuple[tuple[str, ...], tuple[str, ...]]] = {
    "vessel": (("volume",), ("at", "gas", "connection", "k_out", "k_in")),
    "relief_valve": ((), ("at", "connection", "set_pressure", "full_lift")),
    "air_valve": (("at",), ("connection", "outlet")),
    "one_way_tank": (("at", "volume"), ("level", "connection", "k_out")),
    "flywheel": (("inertia",), ("at",)),
}


class _Impossible(ValueError):
    """A device cannot work as it is given. Its arguments are the key at fault and the message."""


def with_given_protection(
    reader: StudyReader, given: GivenSections, design: Design, problem: LineProblem, profile: Profile
) -> Design:
    """Return a given design with its devices. A size that is not given is the one that the optimiser would choose."""
    typed, key = given.protection, ("alternatives", given.index, "protection")
    if not typed:
        return design
    legs, devices = appraise(problem.steady, design).evaluation.legs, list[Device]()
    starts = [leg.line.route.start for leg in legs]
    for number, block in enumerate(typed):
        at = starts[0] if block.at is None else chainage_on_route(reader, profile, block.at, (*key, number, "at"))
        leg = legs[max(bisect_right(starts, at) - 1, 0)]
        if block.kind in ("vessel", "flywheel", "relief_valve") and leg.line.pump:
            near = min(_AT_THE_STATION, leg.line.route.length / 10)
            at = leg.line.route.start if at <= leg.line.route.start + near else at
        try:
            _check_keys(block)
            device = _device(block, at, leg, Trials(problem, leg))
            _check_not_repeated(device, devices, leg)
            devices.append(device)
        except _Impossible as error:
            reader.fault((*key, number, error.args[0]), error.args[1])
    for kind in dict.fromkeys(one.kind for one in devices if problem.protection.prices[one.kind] == DevicePrice()):
        reader.warn(
            "Your own {kind} has no price, so its cost is left out. Give {key}.",
            kind=kind,
            key=f"protection.{kind}.cost",
        )
    return with_protection(design, devices)


def _check_keys(block: GivenDevice) -> None:
    """Raise an error for a key that this kind of device lacks or does not take."""
    needed, optional = _KEYS[block.kind]
    for name in (name for name in GivenDevice.model_fields if name != "kind"):
        if getattr(block, name) is None and name in needed:
            raise _Impossible(name, f"is missing. A {block.kind} needs it.")
        if getattr(block, name) is not None and name not in (*needed, *optional):
            raise _Impossible(
                name, f"does not apply to a {block.kind}, which takes {', '.join((*needed, *optional))}. Delete it."
            )


def _check_not_repeated(device: Device, others: Sequence[Device], leg: Evaluation) -> None:
    """Raise an error for a second vessel or flywheel in a leg, or a second device of any kind in one place."""
    route, alike = leg.line.route, [one.at for one in others if one.kind == device.kind]
    if isinstance(device, Vessel | Flywheel) and any(route.start <= at < route.end for at in alike):
        raise _Impossible("kind", f"is a second {device.kind} for one station. Give one, with their total size.")
    if device.at in alike:
        raise _Impossible("at", f"{device.at:g} m has a {device.kind} already. Give one, with their total size.")


def _device(block: GivenDevice, at: float, leg: Evaluation, usual: Trials) -> Device:
    """Return one device, checked against the steady flow in its leg."""
    line, ground = leg.line, float(leg.line.route.ground(at))
    head = min(float(np.interp(at, leg.points.chainage, state.head)) for state in leg.duties)
    stated = {
        name: value
        for name in ("volume", "gas", "connection", "k_out", "k_in", "level", "outlet")
        if (value := getattr(block, name)) is not None
    }
    if block.kind == "flywheel":
        if not line.pump or at != line.route.start:
            raise _Impossible("at" if line.pump else "kind", f"needs a pump station at {at:g} m, and there is none.")
        return Flywheel(at, block.inertia or 0.0, max(duty.running_pumps for duty in line.duties))
    if block.kind == "relief_valve":
        return _relief_valve(block, at, leg)
    plan = {"vessel": Plan("vessel"), "air_valve": Plan(air_valves=(at,)), "one_way_tank": Plan(tanks=(at,))}[
        block.kind
    ]
    (device,) = usual.devices(plan)
    if isinstance(device, AirValve):
        size = block.connection or device.size
        if head < ground - 0.01:
            raise _Impossible(
                "at", f"is below the air's pressure in steady flow at {at:g} m, so the valve would be open."
            )
        if block.outlet and block.outlet > size:
            raise _Impossible(
                "outlet", f"is wider than the valve's inlet, {1000 * size:g} mm. Give a larger connection."
            )
        return AirValve(at, size, block.outlet or min(device.outlet, size / 10))
    if isinstance(device, OneWayTank):
        device = replace(device, **stated)
        if not ground <= device.level <= head + 0.01:
            span = f"the pipe, at {ground:.6g} m, and the steady head, {head:.6g} m"
            raise _Impossible("level", f"is an elevation, which must be between {span}, or the tank could not work.")
        return device
    assert isinstance(device, Vessel) and block.volume
    defaults = {"gas": block.volume / 2, "k_in": stated.get("k_out", device.k_out if block.connection else device.k_in)}
    device = replace(device, at=at, **(defaults | stated))
    if device.gas >= device.volume:
        raise _Impossible(
            "gas", f"must be less than the volume, {device.volume:g} m3, so that the vessel holds liquid."
        )
    return device


def _relief_valve(block: GivenDevice, at: float, leg: Evaluation) -> ReliefValve:
    """Return a relief valve, which must stay shut in normal service."""
    fluid, running = leg.line.densest, leg.service_pressures(at)[0]
    opens, full = (pascals(one, fluid) if one else None for one in (block.set_pressure, block.full_lift))
    if opens is not None and opens <= running:
        message = f"is not above the pressure in service there, {running / 1000:,.0f} kPa, so the valve would be open."
        raise _Impossible("set_pressure", message)
    usual = relief_for_shut_off(leg) if leg.line.pump and at == leg.line.route.start else None
    valve = ReliefValve(
        at, block.connection or (usual.size if usual else size_above(leg.design[-1].pipe.bore / 4)), opens, full
    )
    if full is not None and full <= (least := valve.pressures(*leg.service_pressures(at))[0]):
        raise _Impossible("full_lift", f"must be above the pressure at which the valve opens, {least / 1000:,.0f} kPa.")
    return valve
