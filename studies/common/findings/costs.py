"""What a design of a line and one of a tree have alike in a result: their sections and their costs."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any, NamedTuple, get_args

from costdata.prices import Basis
from hydraulics.constants import Array
from hydraulics.line import Line
from hydraulics.pipe import Section
from optim.appraisal import Verdict
from studies.common.study import Study
from studies.results import result


class Moved(NamedTuple):
    """In a year."""

    volume: float
    tonnes: float
    haul: float  # metres, on average


def moved_along(line: Line) -> Moved:
    volume = sum(duty.flow * duty.seconds_per_year for duty in line.duties)
    tonnes = sum(duty.flow * duty.seconds_per_year * duty.fluid.payload for duty in line.duties) / 1000
    return Moved(volume, tonnes, line.route.length)


def costed(
    study: Study,
    verdict: Verdict,
    moved: Moved,
    yearly_energy: Array,
    sections: Sequence[result.Section],
    families: tuple[str, ...] | None,
    best: float | None,
) -> dict[str, Any]:
    """Fields of an alternative. `families` is None for a given design. `best` is the cheapest feasible cost."""
    costs, annuity, tonne_km = verdict.costs, study.problem.economics.annuity, moved.tonnes * moved.haul / 1000
    parts = (costs.capital, costs.energy, costs.replacement, costs.upkeep, costs.water)
    return {
        "origin": "given" if families is None else "optimised",
        "feasible": verdict.feasible,
        "families": families or (),
        "capital": costs.capital,
        "energy_npv": costs.energy,
        "other_npv": costs.replacement + costs.upkeep + costs.water,
        "life_cycle_cost": costs.life_cycle,
        "above_best": costs.life_cycle / best - 1 if best and verdict.feasible else None,
        "cost_per_m3": costs.life_cycle / (annuity * moved.volume) if moved.volume else None,
        "cost_per_tonne_km": costs.life_cycle / (annuity * tonne_km) if tonne_km else None,
        "capital_per_annual_tonne_km": costs.capital / tonne_km if tonne_km else None,
        "kwh_per_tonne_km": float(yearly_energy.mean()) / 3.6e6 / tonne_km if tonne_km else None,
        "cost_per_tonne_km_parts": result.TonneKmCosts(*(p / (annuity * tonne_km) for p in parts))
        if tonne_km
        else None,
        "costs": result.Costs(**{part: float(cost) for part, cost in asdict(costs).items()}),
        "price_basis": max({section.price_basis for section in sections}, key=get_args(Basis).index),
        "sections": tuple(sections),
    }


def section_of(study: Study, section: Section, pressure: float, **more: Any) -> result.Section:
    """`pressure` is the highest that it holds."""
    pipe, laid = section.pipe, section.length * study.problem.rules.lines
    price, source = study.problem.prices[pipe], study.provenance[pipe]
    return result.Section(
        from_m=section.start,
        to_m=section.end,
        length_m=section.length,
        material=pipe.material,
        size=pipe.size,
        designation=pipe.designation,
        grade=source.grade,
        od_mm=pipe.od and pipe.od * 1000,
        wall_mm=pipe.wall and pipe.wall * 1000,
        bore_mm=pipe.bore * 1000,
        rating_kpa=finite(pipe.rating / 1000),
        max_pressure_kpa=pressure / 1000,
        wall_left_mm=finite(max(pipe.wall_left, 0.0) * 1000),
        mass_kg=source.mass_per_metre and source.mass_per_metre * laid,
        priced_flange_class=pipe.flange_class,
        existing=pipe.existing,
        cost=study.problem.laid_cost(section),
        price_basis=price.basis,
        catalogue_mark=source.catalogue_mark,
        service_life_years=finite(pipe.service_life),
        liner_mm=pipe.liner * 1000 or None,
        wear_mm=pipe.wear * 1000 or None,
        **more,
    )


def finite(value: float) -> float | None:
    return value if math.isfinite(value) else None
