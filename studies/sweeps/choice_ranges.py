"""The operating choices that the optimiser takes as fixed (concentration and hours), and the keys that they set."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from hydraulics.slurry import Slurry
from studies.common.study import Study
from studies.errors import quoted, suggestion
from studies.readers import units
from studies.schema.fields import bare
from studies.schema.sweep_schema import Choices
from studies.sweeps.inputs import VariedKey, listed_values
from studies.sweeps.trial import value_text

CONCENTRATION, HOURS = "concentration", "hours_per_day"
_DAYS = 365


@dataclass(frozen=True)
class ChoiceRange:
    """The range of one operating choice, and the step that its values are rounded to."""

    varied: VariedKey
    low: float
    high: float
    step: float


def concentration_range(study: Study, spec: Any) -> ChoiceRange:
    """Parse the range of concentration, in % by weight, of the duty that carries the most solids."""
    fluid, duties = study.document.data.get("fluid") or {}, study.system.adjustable_duties()
    if not any(isinstance(duty.fluid, Slurry) for duty in duties):
        raise ValueError("applies only to a slurry.")
    owners = [fluid, *(study.document.find(_duty_key(study, index))[1] for index in range(len(duties)))]
    if fluid.get("viscosity") or any(isinstance(r := o.get("rheology"), dict) and not r.get("file") for o in owners):
        remedy = "Set fluid.rheology to a rheometer's file."
        raise ValueError(f"cannot be searched with a fixed rheology or viscosity. {remedy}")
    low, high = _ends(spec, lambda value: 100 * units.measure(value, units.SHARE)[0], "[35 %, 55 %]", 1, 95)
    base = float(value_text(100 * _main_weight_fraction(study), ""))
    return ChoiceRange(VariedKey(CONCENTRATION, "%", base, False), low, high, 0.1)


def hours_range(study: Study, block: Choices) -> ChoiceRange:
    """Parse the range of pumping hours per day. Raise ValueError if the study cannot vary them."""
    duties = study.system.adjustable_duties()
    if not any(duty.seconds_per_year for duty in duties):
        raise ValueError("needs a duty with hours_per_year.")
    for name in set(block.follows) - {duty.name for duty in duties}:
        raise ValueError(f"follows {quoted(name)}, which is not a duty. {suggestion(name, [d.name for d in duties])}")
    if (block.peak_hours is None) != (block.peak_price is None):
        raise ValueError("needs both peak_hours and peak_price, or neither.")
    low, high = _ends(block.hours_per_day, lambda value: bare(str(value).strip().removesuffix("h")), "[12, 24]", 1, 24)
    return ChoiceRange(VariedKey(HOURS, "h", float(value_text(_daily_hours(study), "")), False), low, high, 0.25)


def settings(study: Study, block: Choices, chosen: Mapping[str, float]) -> dict[str, object]:
    """Return the overrides that apply these choices, keeping the same dry tonnage or the same volume per year."""
    values: dict[str, object] = {}
    hours_ratio = chosen[HOURS] / _daily_hours(study) if HOURS in chosen else 1.0
    scale = units.measure(study.document.find("scale.flow")[1] or 1, units.SHARE)[0]
    for index, duty in enumerate(study.system.adjustable_duties() if chosen else ()):
        key, fluid = _duty_key(study, index), duty.fluid
        flow = duty.flow / scale / (hours_ratio if duty.seconds_per_year or duty.name in block.follows else 1)
        values[f"{key}.hours_per_year"] = value_text(duty.seconds_per_year / 3600 * hours_ratio, "")
        if CONCENTRATION in chosen and isinstance(fluid, Slurry) and fluid.payload:
            share = chosen[CONCENTRATION] * fluid.weight_fraction / _main_weight_fraction(study)
            values |= {f"{key}.flow": None, f"{key}.solids": value_text(3.6 * flow * fluid.payload, "t/h")}
            values |= {f"{key}.density": None, f"{key}.concentration": {"by_weight": value_text(share, "%")}}
        else:
            values[f"{key}.flow"] = value_text(3600 * flow, "m3/h")
            values |= {f"{key}.solids": None} if isinstance(fluid, Slurry) else {}
    if HOURS in chosen and block.peak_hours and block.peak_price is not None:
        at_peak = max(chosen[HOURS] - (24 - block.peak_hours), 0) / chosen[HOURS]
        price = at_peak * block.peak_price + (1 - at_peak) * study.problem.economics.energy_price
        values["economics.energy_price"] = value_text(3.6e6 * price, f"{study.currency}/kWh")
    return values


def _ends(spec: Any, read: Callable[[Any], float], example: str, minimum: float, maximum: float) -> tuple[float, float]:
    """Parse the two ends of a range, which must increase and lie from `minimum` to `maximum`."""
    low, high = (round(read(value), 6) for value in listed_values(spec, 2, f"LO:HI or [low, high], such as {example}"))
    if not minimum <= low < high <= maximum:
        unit = " %" if "%" in example else ""
        remedy = f"Give the low end first, within {minimum:g} to {maximum:g}{unit}, as in {example}."
        raise ValueError(f"is read as {low:g} to {high:g}{unit}. {remedy}")
    return low, high


def _duty_key(study: Study, index: int) -> str:
    """Return the dotted key of a duty."""
    return f"duties.{index}" if isinstance(study.document.data["duties"], list) else "duties"


def _daily_hours(study: Study) -> float:
    """Return the study's mean operating hours per day, over all its duties."""
    return sum(duty.seconds_per_year for duty in study.system.adjustable_duties()) / 3600 / _DAYS


def _main_weight_fraction(study: Study) -> float:
    """Return the weight fraction of solids in the duty that carries the most solids per year."""
    duties = study.system.adjustable_duties()
    main = max(duties, key=lambda duty: (duty.flow * duty.seconds_per_year * duty.fluid.payload, duty.fluid.payload))
    assert isinstance(main.fluid, Slurry)
    return main.fluid.weight_fraction
