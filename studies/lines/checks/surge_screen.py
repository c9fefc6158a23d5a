"""The surge screen of a line's design, and the siting of its air valves and drains."""

import numpy as np

from hydraulics.air_valves import intermediate_places, turning_points
from hydraulics.leg import Evaluation
from hydraulics.surge import surge_rise, wave_speed
from hydraulics.violations import stretches_above_zero
from studies.language.phrases import say
from studies.lines.study import LineStudy
from studies.results import line_result


def screen_surge(evaluation: Evaluation) -> line_result.Surge:
    """Return each section's surge by Joukowsky or Michaud, whether its pipe withstands it, and the length of column
    separation.
    """
    line, points = evaluation.line, evaluation.points
    (upper, lower), boils = evaluation.surge_envelopes, evaluation.boiling_pressure
    highest = np.maximum.reduceat(upper, points.first)
    lowest = np.minimum.reduceat(np.maximum(lower, boils), points.first)
    separated = stretches_above_zero(points.chainage, boils - lower, 0.0)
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
        column_separation_m=float(sum(end - start for start, end, _ in separated)),
        sections=tuple(sections),
    )


def air_valves_and_drains(study: LineStudy, evaluation: Evaluation) -> tuple[line_result.Valve, ...]:
    """Return an air valve at each crest and on long runs, and a drain at each dip. Tanks vent the ends of each leg."""
    found = []
    for leg in evaluation.legs:
        route, spacing = leg.line.route, study.air_valve_spacing
        crests, dips = (route.chainage[own].tolist() for own in turning_points(route.elevation, study.least_swing))
        runs = intermediate_places(crests, route.start, route.end, spacing) if spacing else []
        groups = (
            (crests, say("air"), say("crest")),
            (runs, say("air"), say("long run")),
            (dips, say("drain"), say("dip")),
        )
        for places, kind, reason in groups:
            pressures = np.interp(places, leg.points.chainage, leg.held_pressure).tolist()
            rows = zip(places, route.ground(places).tolist(), pressures, strict=True)
            found += [line_result.Valve(at, height, kind, reason, pressure / 1000) for at, height, pressure in rows]
    return tuple(sorted(found, key=lambda valve: valve.at_m))
