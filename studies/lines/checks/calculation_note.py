"""The checks of the calculation note, in the order in which an engineer would make them."""

from collections.abc import Sequence

from optim.line_problem import LineAppraisal
from studies.common.checks import cost_note
from studies.common.checks.motor_sizing import motor_check
from studies.lines.checks import flow_note, pipe_note, site_note, solids_note, transient_note
from studies.lines.study import LineStudy
from studies.results.line_result import Check
from studies.results.result import Alternative
from studies.results.site_result import Tank


def calculation_note(
    study: LineStudy, appraisal: LineAppraisal, described: Alternative, tanks: Sequence[Tank]
) -> tuple[Check, ...]:
    """Return the worked checks of a line's design. Each is shown where it governs, with the evaluator's own result."""
    evaluation = appraisal.evaluation
    assert described.surge
    return (
        *flow_note.velocity_entries(evaluation),
        *solids_note.slurry_entries(evaluation),
        flow_note.friction_entry(evaluation),
        *flow_note.head_entries(evaluation, described.stations),
        *site_note.suction_entries(study, described.stations),
        *motor_check(described.stations),
        *pipe_note.rating_entries(study, evaluation),
        *pipe_note.standing_entries(study, appraisal),
        *pipe_note.wall_entries(evaluation),
        *([pipe_note.surge_entry(evaluation, described.surge)] if evaluation.transients is None else ()),
        *transient_note.transient_entries(evaluation),
        *site_note.fire_reserve_entries(study, tanks),
        cost_note.life_cycle_cost(study, appraisal, described),
    )
