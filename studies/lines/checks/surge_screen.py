"""The surge screen of an evaluated design, and its air valves and drains, in the units and fields of a result."""

import numpy as np

from hydraulics.air_valves import intermediate_places, turning_points
from hydraulics.leg import Evaluation
from hydraulics.surge import surge_rise, wave_speed
from hydraulics.violations import stretches_above_zero
from studies.language.phrases import say
from studies.lines.study import LineStudy
from studies.results import line_result


def screen_surge(evaluation: Evaluation) -> line_result.Surge:
    line, points = evaluation.line, evaluation.points
    (upper, lower), boils = evaluation.surge_envelopes, evaluation.boiling_pressure
    highest, lowest = (
        np.maximum.reduceat(upper, points.first),
        np.minimum.reduceat(np.maximum(lower, boils), points.first),
    )
    lengths = [leg.line.route.length for leg in evaluation.legs for _ in leg.design]
    sections = []
    for index, section in enumerate(evaluation.design):
        pipe = section.pipe
        duty = max(line.duties, key=lambda duty: surge_rise(line, duty, [pipe], lengths[index])[0])
        speed, allowed = wave_speed(duty.fluid, pipe), pipe.rating * pipe.surge_allowance
        sections.append(
            line_result.SurgeSection(
                duty=duty.name,
                wave_speed_m_s=speed,
                return_time_s=2 * lengths[index] / speed,
                formula="joukowsky" if line.closure_time <= 2 * lengths[index] / speed else "michaud",
                surge_kpa=float(evaluation.surge[index]) / 1000,
                highest_kpa=float(highest[index]) / 1000,
                lowest_kpa=float(lowest[index]) / 1000,
                allowed_kpa=allowed / 1000 if np.isfinite(allowed) else None,
                holds=bool(highest[index] <= allowed + 1),
            )
        )
    return line_result.Surge(
        closure_time_s=line.closure_time,
        is_limit=line.limits.surge,
        holds=all(section.holds for section in sections),
        column_separation_m=sum(to - at for at, to, _ in stretches_above_zero(points.chainage, boils - lower, 0.0))
        + 0.0,
        sections=tuple(sections),
    )


def air_valves_and_drains(study: LineStudy, evaluation: Evaluation) -> tuple[line_result.Valve, ...]:
    """Each leg is vented by the tanks at its ends."""
    found = []
    for leg in evaluation.legs:
        route = leg.line.route
        crests, dips = (
            route.chainage[indices].tolist() for indices in turning_points(route.elevation, study.least_swing)
        )
        runs = (
            intermediate_places(crests, route.start, route.end, study.air_valve_spacing)
            if study.air_valve_spacing
            else []
        )
        air, drain = say("air"), say("drain")
        for places, kind, reason in (
            (crests, air, say("crest")),
            (runs, air, say("long run")),
            (dips, drain, say("dip")),
        ):
            pressures = np.interp(places, leg.points.chainage, leg.highest_pressure).tolist()
            rows = zip(places, route.ground(places).tolist(), pressures, strict=True)
            found += [line_result.Valve(at, height, kind, reason, pressure / 1000) for at, height, pressure in rows]
    return tuple(sorted(found, key=lambda valve: valve.at_m))
