"""The choices outside the discrete model, and the keys of a study that each one stands for."""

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
    varied: VariedKey
    low: float
    high: float
    step: float


def concentration_range(study: Study, spec: Any) -> ChoiceRange:
    """By weight, of the duty that moves most solids."""
    fluid = study.document.data.get("fluid") or {}
    if not any(isinstance(duty.fluid, Slurry) for duty in study.system.adjustable_duties()):
        raise ValueError("belongs to a slurry.")
    owners = [
        fluid,
        *(study.document.find(_duty(study, index))[1] for index in range(len(study.system.adjustable_duties()))),
    ]
    if fluid.get("viscosity") or any(isinstance(r := o.get("rheology"), dict) and not r.get("file") for o in owners):
        raise ValueError(
            "cannot be searched with a fixed rheology or viscosity. Set fluid.rheology to a rheometer's file."
        )
    low, high = _ends(spec, lambda value: 100 * units.measure(value, units.SHARE)[0], "[35 %, 55 %]", 1, 95)
    return ChoiceRange(
        VariedKey(CONCENTRATION, "%", float(value_text(100 * _main_share(study), "")), False), low, high, 0.1
    )


def hours_range(study: Study, block: Choices) -> ChoiceRange:
    duties = study.system.adjustable_duties()
    if not any(duty.seconds_per_year for duty in duties):
        raise ValueError("needs a duty with hours_per_year.")
    for name in set(block.follows) - {duty.name for duty in duties}:
        raise ValueError(f"follows {quoted(name)}, which is no duty. {suggestion(name, [d.name for d in duties])}")
    if (block.peak_hours is None) != (block.peak_price is None):
        raise ValueError("needs both peak_hours and peak_price, or neither.")
    low, high = _ends(block.hours_per_day, lambda value: bare(str(value).strip().removesuffix("h")), "[12, 24]", 1, 24)
    return ChoiceRange(VariedKey(HOURS, "h", float(value_text(_daily_hours(study), "")), False), low, high, 0.25)


def settings(study: Study, block: Choices, chosen: Mapping[str, float]) -> dict[str, object]:
    """What to set in the study, so that it moves the same dry tonnes, or the same volume, in a year."""
    values: dict[str, object] = {}
    longer = chosen[HOURS] / _daily_hours(study) if HOURS in chosen else 1.0
    scale = units.measure(study.document.find("scale.flow")[1] or 1, units.SHARE)[0]
    for index, duty in enumerate(study.system.adjustable_duties() if chosen else ()):
        key, fluid = _duty(study, index), duty.fluid
        flow = duty.flow / scale / (longer if duty.seconds_per_year or duty.name in block.follows else 1)
        values[f"{key}.hours_per_year"] = value_text(duty.seconds_per_year / 3600 * longer, "")
        if CONCENTRATION in chosen and isinstance(fluid, Slurry) and fluid.payload:
            share = chosen[CONCENTRATION] * fluid.weight_fraction / _main_share(study)
            values |= {f"{key}.flow": None, f"{key}.solids": value_text(3.6 * flow * fluid.payload, "t/h")}
            values |= {f"{key}.density": None, f"{key}.concentration": {"by_weight": value_text(share, "%")}}
        else:
            values |= {
                f"{key}.flow": value_text(3600 * flow, "m3/h"),
                **({f"{key}.solids": None} if isinstance(fluid, Slurry) else {}),
            }
    if HOURS in chosen and block.peak_hours and block.peak_price is not None:
        at_peak = max(chosen[HOURS] - (24 - block.peak_hours), 0) / chosen[HOURS]
        price = at_peak * block.peak_price + (1 - at_peak) * study.problem.economics.energy_price
        values["economics.energy_price"] = value_text(3.6e6 * price, f"{study.currency}/kWh")
    return values


def _ends(spec: Any, read: Callable[[Any], float], example: str, least: float, most: float) -> tuple[float, float]:
    low, high = (round(read(value), 6) for value in listed_values(spec, 2, f"LO:HI or [low, high], such as {example}"))
    if not least <= low < high <= most:
        unit = " %" if "%" in example else ""
        remedy = f"It should rise within {least:g} to {most:g}{unit}, as in {example}."
        raise ValueError(f"is read as {low:g} to {high:g}{unit}. {remedy}")
    return low, high


def _duty(study: Study, index: int) -> str:
    return f"duties.{index}" if isinstance(study.document.data["duties"], list) else "duties"


def _daily_hours(study: Study) -> float:
    return sum(duty.seconds_per_year for duty in study.system.adjustable_duties()) / 3600 / _DAYS


def _main_share(study: Study) -> float:
    main = max(
        study.system.adjustable_duties(), key=lambda d: (d.flow * d.seconds_per_year * d.fluid.payload, d.fluid.payload)
    )
    assert isinstance(main.fluid, Slurry)
    return main.fluid.weight_fraction
