"""The checks of the calculation note, in the order in which an engineer would make them."""

from collections.abc import Sequence

from optim.line_problem import LineAppraisal
from studies.common.checks import cost_note
from studies.common.checks.motor_sizing import motor_check
from studies.lines.checks import flow_note, pipe_note, site_note, solids_note
from studies.lines.study import LineStudy
from studies.results.line_result import Check
from studies.results.result import Alternative
from studies.results.site_result import Tank


def calculation_note(
    study: LineStudy, appraisal: LineAppraisal, described: Alternative, tanks: Sequence[Tank]
) -> tuple[Check, ...]:
    """Each check is shown where it governs. Its result is the evaluator's own, and is not worked out again."""
    evaluation = appraisal.evaluation
    assert described.surge
    return (
        *flow_note.velocities(evaluation),
        *solids_note.solids(evaluation),
        flow_note.friction(evaluation),
        *flow_note.heads(evaluation, described.stations),
        *site_note.suction(study, described.stations),
        *motor_check(described.stations),
        *pipe_note.ratings(study, evaluation),
        *pipe_note.walls(evaluation),
        pipe_note.surge(evaluation, described.surge),
        *site_note.fire_reserves(study, tanks),
        cost_note.life_cycle_cost(study, appraisal, described),
    )
