"""An appraised design of a line in the units and fields of a result."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from costdata.flanges import LARGEST_OD, flange_ratings
from hydraulics.evaluator import Evaluation
from optim.appraisal import Appraisal
from studies.common.findings.costs import costed, moved_along, section_of
from studies.lines.checks import surge_screen
from studies.lines.checks.slurry_models import slurry_cautions
from studies.lines.findings import duties
from studies.lines.findings.design_warnings import cautions
from studies.lines.findings.explanation import described, worst_violations
from studies.lines.findings.pump_warnings import pump_cautions
from studies.lines.study import LineStudy
from studies.results import result


def alternative(
    study: LineStudy, appraisal: Appraisal, rank: int, name: str, families: tuple[str, ...] | None, best: float | None
) -> result.Alternative:
    """`families` is None for a given design. `best` is the cheapest feasible cost."""
    evaluation = appraisal.evaluation
    laid = zip(evaluation.design, evaluation.section_pressure.tolist(), strict=True)
    sections, chokes = [section_of(study, *pair) for pair in laid], duties.chokes(study, evaluation)
    if study.slurry:
        pairs = zip(sections, evaluation.design, strict=True)
        sections = [replace(section, worn_bore_mm=own.pipe.worn_bore * 1000) for section, own in pairs]
    stations, pump = tuple(duties.stations(study, appraisal)), appraisal.design[0].pump
    machines = pump_cautions(study.pumping.offer(pump), stations, chokes)
    return result.Alternative(
        **costed(study, appraisal, moved_along(study.problem.line), evaluation.yearly_energy, sections, families, best),
        rank=rank,
        name=name,
        violations=tuple(described(study, violation) for violation in appraisal.violations),
        reason=worst_violations(study, appraisal.violations) or None,
        stations=stations,
        break_tanks=duties.break_tanks(study, evaluation),
        chokes=chokes,
        duties=tuple(duties.duty(study, evaluation, state, stations) for state in evaluation.duties),
        flanges=_flange_runs(study, evaluation),
        surge=surge_screen.surge(evaluation),
        warnings=(*machines, *cautions(study, evaluation), *slurry_cautions(evaluation)) if appraisal.feasible else (),
        pump=pump,
    )


def _flange_runs(study: LineStudy, evaluation: Evaluation) -> tuple[result.FlangeRun, ...]:
    """The lowest class that holds the highest checked pressure, with the study's margin, along the line."""
    limits, points = study.problem.line.limits, evaluation.points
    ratings = flange_ratings(study.temperature)
    holds = limits.less_margin(np.array(list(ratings.values())))
    cases = [state.pressure for state in evaluation.checked] + [evaluation.shut_in_pressure] * limits.shut_in
    if limits.surge:
        allowance = np.array([section.pipe.surge_allowance for section in evaluation.design])[points.span]
        cases += [(pressure + evaluation.surge[points.span]) / allowance for pressure in cases]
    # Each case is straight between points, so the class can only change where one of them crosses a rating.
    places = [points.chainage]
    for pressure in cases:
        excess = pressure[:, None] - holds
        at, rating = np.nonzero(excess[:-1] * excess[1:] < 0)
        share = excess[at, rating] / (excess[at, rating] - excess[at + 1, rating])
        places.append(points.chainage[at] + share * (points.chainage[at + 1] - points.chainage[at]))
    ends = np.unique(np.concatenate(places))
    middles = (ends[:-1] + ends[1:]) / 2
    needed = np.searchsorted(holds, np.max([np.interp(middles, points.chainage, case) for case in cases], axis=0))
    too_wide = np.array([(section.pipe.od or section.pipe.bore) > LARGEST_OD for section in evaluation.design])
    needed[too_wide[np.searchsorted([section.end for section in evaluation.design[:-1]], middles)]] = len(holds)

    classes, runs, first = (*ratings, None), [], 0
    for index, run in groupby(needed.tolist()):
        last = first + len(list(run))
        runs.append(result.FlangeRun(float(ends[first]), float(ends[last]), classes[index]))
        first = last
    return tuple(runs)
