"""By how much a design clears each limit, in figures that vary smoothly with the study and so can be interpolated."""

from collections.abc import Iterator

import numpy as np

from hydraulics.constants import Array
from hydraulics.evaluator import Evaluation
from hydraulics.networks.evaluator import TreeEvaluation
from hydraulics.networks.network import TOLERANCE
from hydraulics.violations import HEAD_TOLERANCE
from optim.appraisal import Appraisal
from optim.line_problem import Rules
from optim.networks.problem import TreeAppraisal

_AMPLE = 1e12  # stands for no limit
_BY_RULE = ("min_length", "zone", "max_sizes", "max_pipes", "max_stations", "group")


def margins(rules: Rules, appraisal: Appraisal | TreeAppraisal) -> Array:
    """Each is negative where its limit is broken. The appraisal's violations remain the verdict."""
    by_rule = -1.0 if any(violation.limit in _BY_RULE for violation in appraisal.violations) else 1.0
    done = appraisal.evaluation
    own = _of_tree(done) if isinstance(done, TreeEvaluation) else (part for leg in done.legs for part in _of_leg(leg))
    parts = [np.ravel(part) for part in own]
    return np.concatenate([*parts, [rules.max_capital - appraisal.costs.capital, by_rule]]).clip(max=_AMPLE)


def _of_leg(leg: Evaluation) -> Iterator[Array]:
    line, limits, points, pipes = leg.line, leg.line.limits, leg.points, [section.pipe for section in leg.design]
    pressures = [state.pressure for state in leg.checked] + [leg.shut_in_pressure] * limits.shut_in
    highest = np.maximum.reduceat(np.array(pressures), points.first, axis=1) - HEAD_TOLERANCE * line.heaviest.weight
    yield np.array([limits.allowed_pressure(pipe) for pipe in pipes]) - highest
    if limits.surge:
        yield np.array([limits.allowed_peak(pipe) for pipe in pipes]) - leg.surge - highest
    yield np.array([pipe.wall_left - limits.min_remaining_wall + 1e-9 for pipe in pipes])
    yield np.array([pipe.liner - pipe.wear + 1e-9 if pipe.liner else 1.0 for pipe in pipes])
    for state in leg.checked:
        # The inlet often needs exactly what it has, which would hide how much the rest of its section has in hand.
        needed = np.maximum.reduceat(state.lift, np.append(0, points.first + 1))
        yield line.most_head(state.duty) + HEAD_TOLERANCE - needed
    for state in leg.duties:
        yield np.array([limits.max_velocity - state.flow.velocity, state.flow.velocity - limits.min_velocity])
        if window := state.window:
            yield window.velocity - window.needed(np.maximum.reduceat(points.rise, points.first))
            yield window.velocity - window.transition * limits.turbulent


def _of_tree(done: TreeEvaluation) -> Iterator[Array]:
    network, limits, pipes = done.network, done.network.limits, done.layout.pipes
    yield done.by_pipe([limits.allowed_pressure(pipe) for pipe in pipes]) + TOLERANCE - done.highest
    if limits.surge:
        yield done.by_pipe([limits.allowed_peak(pipe) for pipe in pipes]) + TOLERANCE - done.peaks
    yield done.by_pipe([pipe.wall_left - limits.min_remaining_wall + 1e-9 for pipe in pipes])
    for state in done.duties:
        velocity, spare = state.passing.velocity, network.mover.max_lift - state.lift if network.mover else 0.0
        yield state.pressure - state.duty.least + spare + TOLERANCE
        yield np.array([limits.max_velocity - velocity, np.where(velocity, velocity - limits.min_velocity, 1.0)])
        yield network.max_gradient - state.passing.gradient
