"""The hydraulic profile of a line's design: its grade lines, pressures and ratings along the route."""

import numpy as np

from hydraulics.constants import Array
from hydraulics.leg import Evaluation
from studies.common.findings.sections import kilopascals
from studies.common.findings.thinning import thin_profile
from studies.common.naming import duty_name
from studies.language.phrases import say
from studies.lines.study import LineStudy
from studies.readers.coordinates import flattened
from studies.readers.profile import RoutePlan
from studies.results import result
from studies.results.chart_result import Chart, Trace
from studies.results.result import Alternative, HydraulicProfile


def hydraulic_profile(study: LineStudy, evaluation: Evaluation) -> result.HydraulicProfile:
    """Return the ground, grade lines, ratings and surge envelopes along a design, thinned for plotting."""
    line, points, pipes = evaluation.line, evaluation.points, [section.pipe for section in evaluation.design]
    twin = np.diff(points.chainage) == 0
    needed = np.append(twin, True) | np.append(True, twin)
    for values in points.elevation, *(state.pressure for state in evaluation.checked):
        needed[[values.argmin(), values.argmax()]] = True
    keep, tolerance = thin_profile(points.chainage, points.elevation, needed)

    def shown(values: Array) -> tuple[float, ...]:
        return tuple(values[keep].tolist())

    def if_finite(values: Array) -> tuple[float | None, ...]:
        return tuple(value if abs(value) < np.inf else None for value in shown(values))

    def as_head(pressure: Array) -> Array:
        return points.elevation + pressure / line.densest.weight

    by_pipe = [(pipe.rating, line.limits.allowed_pressure(pipe), pipe.rating * pipe.surge_allowance) for pipe in pipes]
    rating, allowed, peak = np.array(by_pipe)[points.span].T
    legs = [np.full(len(leg.points.span), leg.line.shut_in_level(line.densest)) for leg in evaluation.legs]
    closed = evaluation.shut_off_pressure if line.limits.shut_off else None
    upper, lower = evaluation.surge_envelopes
    lower = np.maximum(lower, evaluation.boiling_pressure)
    return result.HydraulicProfile(
        checked_points=len(keep),
        tolerance_m=tolerance,
        chainage_m=shown(points.chainage),
        elevation_m=shown(points.elevation),
        section=tuple(points.span[keep].tolist()),
        rating_kpa=if_finite(rating / 1000),
        rating_head_m=if_finite(as_head(rating)),
        allowed_kpa=if_finite(allowed / 1000),
        shut_in_level_m=shown(np.concatenate(legs)) if line.limits.shut_in else None,
        shut_in_kpa=shown(evaluation.shut_in_pressure / 1000) if line.limits.shut_in else None,
        duties=tuple(
            result.GradeLine(duty_name(study.problem.line, s.duty.name), shown(s.head), shown(kilopascals(s.pressure)))
            for s in evaluation.checked
        ),
        surge_upper=result.GradeLine("surge, upper", shown(as_head(upper)), shown(upper / 1000)),
        surge_lower=result.GradeLine("surge, lower", shown(as_head(lower)), shown(lower / 1000)),
        surge_allowed_kpa=if_finite(peak / 1000),
        shut_off_level_m=None if closed is None else if_finite(as_head(closed)),
        shut_off_kpa=None if closed is None else if_finite(closed / 1000),
    )


def line_chart(profile: HydraulicProfile, alternative: Alternative) -> Chart:
    """Return the web page's chart of a hydraulic profile, with its boosters, tanks and chokes marked."""
    upper = profile.surge_upper
    traces = [Trace(line.duty, "duty", line.head_m, line.pressure_kpa) for line in profile.duties]
    traces += [Trace(say("Surge, upper"), "surge", upper.head_m, upper.pressure_kpa)]
    if profile.shut_off_level_m and profile.shut_off_kpa:
        traces += [Trace(say("Shut-off level"), "standing", profile.shut_off_level_m, profile.shut_off_kpa)]
    traces += [Trace(say("Rating"), "limit", profile.rating_head_m, profile.rating_kpa)]
    if profile.surge_allowed_kpa != profile.rating_kpa:
        columns = profile.elevation_m, profile.rating_head_m, profile.rating_kpa, profile.surge_allowed_kpa
        points = zip(*columns, strict=True)
        heads = tuple(z + (h - z) * peak / rated if h and rated and peak else None for z, h, rated, peak in points)
        traces.append(Trace(say("Allowed in surge"), "peak", heads, profile.surge_allowed_kpa))
    marks = [(one.at_m, say("Booster")) for one in alternative.stations[1:]]
    marks += [(one.at_m, say("Tank")) for one in alternative.break_tanks]
    marks += [(one.at_m, say("Choke")) for one in alternative.chokes if one.is_station]
    return Chart(profile.chainage_m, profile.elevation_m, profile.section, tuple(traces), tuple(marks))


def route_coordinates(plan: RoutePlan) -> result.Coordinates:
    """Return the coordinates of a route's vertices. A dense route keeps those that best preserve its shape."""
    flat = plan.grid if plan.degrees is None else flattened(plan.degrees, plan.degrees[0])
    assert flat is not None
    ends = np.isin(np.arange(len(flat)), (0, len(flat) - 1))
    keep = np.any([thin_profile(np.arange(len(flat), dtype=float), axis, ends)[0] for axis in flat.T], axis=0)
    pairs = (plan.grid, plan.degrees)
    axes = [None if pair is None else tuple(pair[keep, axis].tolist()) for pair in pairs for axis in (0, 1)]
    return result.Coordinates(plan.crs, tuple(plan.chainage[keep].tolist()), *axes)
