"""The sizes, settings and costs of a design's surge protection, as the fields of a result."""

import math
from dataclasses import asdict
from typing import Any

from hydraulics.leg import Evaluation
from hydraulics.pipe import devices_of
from hydraulics.transients.devices import AirValve, Device, OneWayTank, ReliefValve, Vessel
from optim.line_problem import LineProblem
from studies.common.naming import DEVICE_NAMES
from studies.language.phrases import joined, say, sentence
from studies.results import transient_result

# The key, the unit and the scale of each field of a device that the optimiser sets.
_KEYS = {name: (name, "m3", 1) for name in ("volume", "gas")} | {name: (name, "", 1) for name in ("k_out", "k_in")}
_KEYS |= {
    "connection": ("connection", "mm", 1000),
    "size": ("connection", "mm", 1000),
    "outlet": ("outlet", "mm", 1000),
}
_KEYS |= {"level": ("level", "m", 1), "inertia": ("inertia", "kg m2", 1)}
_THROTTLED = 10.0  # the K above which a connection needs an orifice


def described_devices(problem: LineProblem, evaluation: Evaluation) -> tuple[transient_result.Device, ...]:
    """Describe each device of a design, with what the simulation drew from it."""
    described = []
    for leg in evaluation.legs:
        devices = devices_of(leg.design)
        used = leg.transients[0].most_volumes if leg.transients else [math.inf] * len(devices)
        for device, volume in zip(devices, used, strict=True):
            words, fields = _particulars(device, leg)
            price = problem.device_cost(device), problem.protection.prices[device.kind].assumed
            fields["used_m3"] = volume if volume < math.inf and device.kind != "flywheel" else None
            if device.kind == "relief_valve":
                lift = max(state.pump_head for state in leg.duties)
                closed = (leg.line.shut_off_level(lift) - leg.points.elevation[0]) * leg.line.densest.weight
                fields["caps_shut_off"] = bool(
                    device.at == leg.line.route.start and leg.shut_off_pressure[0] < closed - 1
                )
            name = sentence(DEVICE_NAMES[device.kind])
            described.append(transient_result.Device(device.kind, device.at, *price, name, words, **fields))
    return tuple(described)


def _particulars(device: Device, leg: Evaluation) -> tuple[str, dict[str, Any]]:
    """Return a device's size and settings in words, and as fields."""
    if isinstance(device, Vessel):
        own = {"volume_m3": device.volume, "gas_m3": device.gas, "connection_mm": 1000 * device.connection}
        own |= {"k_out": device.k_out, "k_in": device.k_in}
        words = say(
            "{volume_m3:3g m³ of vessel}, with {gas_m3:3g m³ of vessel} of gas when running; connection of "
            "{connection_mm:4g mm}, with K = {k_out:4g} for outflow and {k_in:4g} for inflow",
            **own,
        )
        # A sharp orifice, whose jet contracts to 0.61 of its area.
        orifice = 1000 * device.connection / math.sqrt(0.61 * (1 + math.sqrt(device.k_in)))
        throttled = device.k_in > max(device.k_out, _THROTTLED)
        return joined((words, say("(an orifice of about {bore:2g mm})", bore=orifice) if throttled else "")), own
    if isinstance(device, ReliefValve):
        opens, full = device.pressures(*leg.service_pressures(device.at))
        own = {"connection_mm": 1000 * device.size, "set_pressure_kpa": opens / 1000, "full_lift_kpa": full / 1000}
        return say(
            "{connection_mm:4g mm}, set at {set_pressure_kpa:whole kPa} and fully open at {full_lift_kpa:whole kPa}",
            **own,
        ), own
    if isinstance(device, AirValve):
        own = {"connection_mm": 1000 * device.size, "outlet_mm": 1000 * device.outlet}
        return say("inlet of {connection_mm:4g mm}, and outlet of {outlet_mm:3g mm}", **own), own
    if isinstance(device, OneWayTank):
        own = {"volume_m3": device.volume, "level_m": device.level, "connection_mm": 1000 * device.connection}
        words = say("{volume_m3:4g m³}, above a level of {level_m:1f m}; connection of {connection_mm:4g mm}", **own)
        return words, own | {"k_out": device.k_out}
    return say("{inertia:4g kg·m²} added to each pump", inertia=device.inertia), {"inertia_kg_m2": device.inertia}


def as_keys(device: Device) -> str:
    """Return a device as it would be typed under a design's `protection`."""
    keys = {"kind": device.kind, "at": f"{device.at:.10g} m"}
    for name, value in asdict(device).items():
        key, unit, scale = _KEYS.get(name, (None, "", 1))
        keys |= {key: f"{value * scale:.6g} {unit}".rstrip()} if key and value is not None else {}
    return "{" + ", ".join(f"{key}: {value}" for key, value in keys.items()) + "}"
