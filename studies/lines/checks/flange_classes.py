"""Choose the flange class that each stretch of a line needs, to ASME B16.5."""

from itertools import groupby

import numpy as np

from costdata.flanges import LARGEST_OD, flange_ratings
from hydraulics.leg import Evaluation
from studies.lines.study import LineStudy
from studies.results import result


def flange_runs(study: LineStudy, evaluation: Evaluation) -> tuple[result.FlangeRun, ...]:
    """Return the stretches of a line by the lowest flange class that is rated for their highest pressure, with the
    margin.
    """
    limits, points = study.problem.line.limits, evaluation.points
    ratings = flange_ratings(study.temperature)
    holds = limits.less_margin(np.array(list(ratings.values())))
    cases = [state.pressure for state in evaluation.checked] + ([evaluation.shut_in_pressure] if limits.shut_in else [])
    if limits.surge:
        allowance = np.array([section.pipe.surge_allowance for section in evaluation.design])[points.span]
        cases += [(pressure + evaluation.surge[points.span]) / allowance for pressure in cases]
    if limits.shut_off:  # it is held to the rating, with no margin
        cases.append(limits.less_margin(evaluation.shut_off_pressure.clip(min=0)))
    surge, chainage = evaluation.surge_envelopes, points.chainage
    if limits.transient and evaluation.transients:
        allowance = np.array([section.pipe.surge_allowance for section in evaluation.design])[surge.span]
        cases, chainage = [*map(surge.from_points, cases), surge.upper / allowance], surge.from_points(chainage)
    # Each case is straight between points, so the class can only change where one of them crosses a rating.
    places = [chainage]
    for pressure in cases:
        excess = pressure[:, None] - holds
        at, rating = np.nonzero(excess[:-1] * excess[1:] < 0)
        share = excess[at, rating] / (excess[at, rating] - excess[at + 1, rating])
        places.append(chainage[at] + share * (chainage[at + 1] - chainage[at]))
    ends = np.unique(np.concatenate(places))
    middles = (ends[:-1] + ends[1:]) / 2
    needed = np.searchsorted(holds, np.max([np.interp(middles, chainage, case) for case in cases], axis=0))
    too_wide = np.array([(section.pipe.od or section.pipe.bore) > LARGEST_OD for section in evaluation.design])
    needed[too_wide[np.searchsorted([section.end for section in evaluation.design[:-1]], middles)]] = len(holds)

    classes, runs, first = (*ratings, None), [], 0
    for index, run in groupby(needed.tolist()):
        last = first + len(list(run))
        runs.append(result.FlangeRun(float(ends[first]), float(ends[last]), classes[index]))
        first = last
    return tuple(runs)
