"""The surge screen of a liquid tree."""

import numpy as np

from hydraulics.networks.evaluator import TreeEvaluation
from hydraulics.networks.link_flow import wave_speeds
from studies.common.findings.sections import finite
from studies.results import line_result


def screen_surge(evaluation: TreeEvaluation) -> line_result.Surge:
    """Return each section's surge by Joukowsky or Michaud, whether its pipe withstands it, and the length of column
    separation.
    """
    network, tree, layout = evaluation.network, evaluation.network.tree, evaluation.layout
    surges = np.array([state.surge for state in evaluation.duties])
    waves = wave_speeds(network, layout.pipes)[layout.pipe]
    boils = (network.fluid.vapour_pressure or 0) - network.atmosphere
    ends = [np.minimum(state.pressure[tree.near], state.pressure[tree.far])[layout.link] for state in evaluation.duties]
    lowest, highest = (ends - surges).min(axis=0), evaluation.peaks.max(axis=0)
    back = 2 * tree.longest_path[layout.link] / waves
    allowed = evaluation.by_pipe([pipe.peak_rating for pipe in layout.pipes])
    columns = surges.argmax(axis=0), waves, back, surges.max(axis=0), highest, np.maximum(lowest, boils), allowed
    sections = tuple(
        line_result.SurgeSection(
            *(evaluation.duties[duty].duty.name, wave, time),
            "joukowsky" if network.closure_time <= time else "michaud",
            *(rise / 1000, peak / 1000, low / 1000),
            allowed_kpa=finite(most / 1000),
            holds=peak <= most + 1,
        )
        for duty, wave, time, rise, peak, low, most in zip(*(column.tolist() for column in columns), strict=True)
    )
    parted = float(tree.length[np.unique(layout.link[lowest < boils])].sum())
    holds = all(section.holds for section in sections)
    return line_result.Surge(network.closure_time, network.limits.surge, holds, parted, sections)
