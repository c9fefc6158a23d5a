"""Warnings on a line's design: where it has no margin, and where a method is outside its range."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from hydraulics.collapse import collapse_pressure
from hydraulics.constants import Array
from hydraulics.evaluator import evaluate
from hydraulics.leg import Evaluation
from hydraulics.line import Line
from hydraulics.violations import stretches_above_zero
from studies.common.checks.pipe_warnings import (
    MIN_HEAD_MARGIN,
    column_separation,
    flow_stop,
    friction_range_warnings,
    shut_in_warning,
    shut_off_warning,
    thin_wall_warnings,
    unconfirmed_pipe_warnings,
)
from studies.common.naming import pipe_name, pressure_in_words
from studies.language.phrases import joined, measured, place_in_words, say
from studies.lines.study import LineStudy

COLLAPSE_SAFETY = 2.0
LOW_VELOCITY = 0.3  # m/s


def hazard_warnings(study: LineStudy, evaluation: Evaluation) -> Iterator[str]:
    """Yield every warning on the hydraulics and the pipes of a feasible line."""
    line, pipes = study.problem.line, [section.pipe for section in evaluation.design]
    by_coefficient, fluid = line.friction_model == "hazen-williams", (line.densest, study.temperature)
    reynolds = np.array([state.flow.reynolds for state in evaluation.duties])
    (upper, lower), parting = evaluation.surge_envelopes, evaluation.boiling_pressure
    yield from _surge(evaluation, upper, parting - lower)
    yield from _collapse(evaluation, -np.maximum(lower, parting))
    yield from (*_idle_boosters(evaluation), *_low_velocity(study, evaluation), *_shut_off(study, evaluation))
    yield from (*_shut_in(line, evaluation), *_low_friction(line, evaluation), *thin_wall_warnings(line.limits, pipes))
    yield from islice((said for leg in evaluation.legs for said in _crests(leg.line, leg)), 1)
    yield from boiling_warnings(line, evaluation)
    if not study.slurry:
        yield from friction_range_warnings(by_coefficient, *fluid, reynolds, pipes, "fluid.friction_model")
    yield from unconfirmed_pipe_warnings(study, pipes)


def _worst_over_rating(evaluation: Evaluation, pressure: Array) -> str | None:
    """Describe the point where a pressure exceeds the rating by most, or return None if it nowhere does."""
    ratings = np.array([section.pipe.rating for section in evaluation.design])[evaluation.points.span]
    worst = int((pressure - ratings).argmax())
    if pressure[worst] <= ratings[worst] + 1:
        return None
    pipe = evaluation.design[evaluation.points.span[worst]].pipe
    facts = {"pressure": pressure_in_words(pressure[worst]), "rating": pressure_in_words(pipe.rating)}
    at = evaluation.points.chainage[worst]
    return say("{pressure} at {at:at}, where {pipe} is rated {rating}", at=at, pipe=pipe_name(pipe), **facts)


def _surge(evaluation: Evaluation, upper: Array, below_vapour: Array) -> Iterator[str]:
    """Yield warnings where surge would exceed a pipe's allowed pressure, or would separate the liquid column."""
    line, points, pipes = evaluation.line, evaluation.points, [section.pipe for section in evaluation.design]
    over = upper - np.array([pipe.rating * pipe.surge_allowance for pipe in pipes])[points.span]
    if over.max() > 1:
        worst = int(over.argmax())
        pipe = pipes[points.span[worst]]
        yield say(
            "{stop}, the surge pressure may reach {peak} at {at:at}, where {pipe} allows {allowed}.{rigid} To design "
            "for that, set limits.surge to true, and set surge.closure_time if the flow cannot stop faster. This is a "
            "screen, not a transient analysis.",
            stop=flow_stop(line.closure_time),
            peak=pressure_in_words(upper[worst]),
            at=points.chainage[worst],
            pipe=pipe_name(pipe),
            allowed=pressure_in_words(upper[worst] - over[worst]),
            rigid=say(" The pipe is treated as rigid: give its elastic_modulus or wave_speed.") if pipe.rigid else "",
        )
    if parts := stretches_above_zero(points.chainage, below_vapour, 0.0):
        places = joined((say("in places") if len(parts) > 1 else "", place_in_words(parts[0][0], parts[-1][1])))
        yield column_separation(line.closure_time, places)


def _collapse(evaluation: Evaluation, suction: Array) -> Iterator[str]:
    """Yield a warning if the vacuum during surge could buckle a pipe, with a factor of safety."""
    points, pipes = evaluation.points, [section.pipe for section in evaluation.design]
    buckles = np.array([collapse_pressure(pipe) for pipe in pipes])[points.span]
    worst = int((COLLAPSE_SAFETY * suction - buckles).argmax())
    if COLLAPSE_SAFETY * suction[worst] > buckles[worst]:
        yield say(
            "{pipe} may collapse: surge may cause a vacuum of {suction} at {at:at}, and if unburied the pipe buckles "
            "at about {buckles}. Offer only thicker walls, with designations, or plan for vacuum valves.",
            pipe=pipe_name(pipes[points.span[worst]]),
            suction=pressure_in_words(suction[worst]),
            at=points.chainage[worst],
            buckles=pressure_in_words(buckles[worst]),
        )


def _low_velocity(study: LineStudy, evaluation: Evaluation) -> Iterator[str]:
    """Yield a warning if water is always too slow to clear silt and air, and no minimum velocity is set."""
    line, widest = evaluation.line, max((section.pipe for section in evaluation.design), key=lambda pipe: pipe.bore)
    fastest = max(float(duty.velocity(widest.bore)) for duty in line.duties)
    if study.is_water and not line.limits.min_velocity and fastest < LOW_VELOCITY:
        yield say(
            "The velocity in {pipe} never exceeds {velocity:m/s}, so silt and air will stay in it. Check the flow's "
            "unit and the prices, or set limits.min_velocity.",
            pipe=pipe_name(widest),
            velocity=fastest,
        )


def _idle_boosters(evaluation: Evaluation) -> Iterator[str]:
    """Yield a warning if a booster needs no pump head, and so serves only as a break-pressure tank."""
    if idle := [leg.line.route.start for leg in evaluation.legs[1:] if leg.line.pump and not leg.shaft_power]:
        yield say(
            "No pump is needed at {places:list}, where the booster acts only as a break-pressure tank. Allow "
            "break_tanks there, and check that pump.station_cost is above their cost.",
            places=[measured(at, "at") for at in idle],
        )


def _shut_off(study: LineStudy, evaluation: Evaluation) -> Iterator[str]:
    """Yield a warning if the pump's shut-off head against a closed valve would exceed a rating."""
    on_curve, pressure = evaluation.line.pump and evaluation.line.pump.shut_off_head, evaluation.shut_off_pressure
    if over := _worst_over_rating(evaluation, pressure):
        margin = 50_000 * np.ceil((pressure - evaluation.highest_pressure).max() / 50_000)
        remedy = say(
            "Set limits.rating_margin to about {margin:whole kPa}, or protect the line with a relief valve.",
            margin=margin / 1000,
        )
        narrowest = 0.8 * min(section.pipe.bore for section in evaluation.design)
        strongest = max((pipe.rating for pipe in study.problem.pipes if pipe.bore >= narrowest), default=0.0)
        too_weak = evaluation.highest_pressure.max() + margin > strongest
        yield shut_off_warning(on_curve, over, None if too_weak else remedy)


def _shut_in(line: Line, evaluation: Evaluation) -> Iterator[str]:
    """Yield a warning if shut-in is not a limit and the static pressure would exceed a rating."""
    if not line.limits.shut_in and (over := _worst_over_rating(evaluation, evaluation.shut_in_pressure)):
        yield shut_in_warning(over)


def _low_friction(line: Line, evaluation: Evaluation) -> Iterator[str]:
    """Yield a warning if low friction is not a limit and would make the pressure exceed a rating."""
    if line.limits.shut_in or line.limits.low_friction:
        return
    checked = replace(line, limits=replace(line.limits, low_friction=True))
    if over := _worst_over_rating(evaluation, evaluate(checked, evaluation.design).highest_pressure):
        yield say(
            "With the lowest credible friction (worn bore, new roughness, lowest model), the pressure would reach "
            "{over}. Set limits.low_friction to true to design for that.",
            over=over,
        )


def _crests(line: Line, evaluation: Evaluation) -> Iterator[str]:
    """Yield a warning about the crest or choke of a leg with the lowest pressure, if it has almost no margin."""
    route, points = line.route, evaluation.points
    lowest = np.min([state.pressure for state in evaluation.duties], axis=0)
    # The ends are open to a tank or to the air, so no pressure is wanted there.
    bare = (points.chainage > route.start) & (points.chainage < route.end)
    slope = np.diff(route.elevation) / np.diff(route.chainage)
    chokes = [section.start for section in evaluation.design if section.choke is not None]
    bare &= np.isin(points.chainage, [*route.chainage[1:-1][slope[1:] < slope[:-1] - 1e-9], *chokes])
    bare &= lowest < MIN_HEAD_MARGIN * min(duty.fluid.weight for duty in line.duties) * (1 - 1e-6)
    if not bare.any():
        return
    worst = int(np.where(bare, lowest, np.inf).argmin())
    # A line that simply climbs to an open outlet loses its pressure on the way, and has no crest there.
    onward = route.elevation[route.chainage >= points.chainage[worst]]
    if (np.diff(onward) > 0).all() and lowest[worst] > lowest[-1] + 1:
        return
    inlet = say(" It also applies at the inlet, so route.inlet_level must be that far above the pipe.")
    yield say(
        "{place} at {at:at} has no pressure margin: it falls to {lowest}, so air can collect there and the flow can go "
        'slack. Set limits.min_pressure, for example to "2 m".',
        place=say("The line below the choke") if points.chainage[worst] in chokes else say("The crest"),
        at=points.chainage[worst],
        lowest=pressure_in_words(lowest[worst]),
    ) + (inlet if not line.pump and not evaluation.design[0].station else "")


def boiling_warnings(line: Line, evaluation: Evaluation) -> Iterator[str]:
    """Yield a warning if the steady absolute pressure falls below the liquid's vapour pressure."""
    points, vapour = evaluation.points, line.densest.vapour_pressure
    lowest = np.min([state.pressure for state in evaluation.duties], axis=0)
    air = line.air_pressure(points.elevation)
    worst = int((lowest + air).argmin())
    if lowest[worst] + air[worst] < (vapour or 0):
        yield say(
            "At {at:at} the absolute pressure falls to {pressure}, below the liquid's vapour pressure, so the line "
            "cannot run full. Raise limits.min_pressure.",
            at=points.chainage[worst],
            pressure=pressure_in_words(lowest[worst] + air[worst]),
        )
