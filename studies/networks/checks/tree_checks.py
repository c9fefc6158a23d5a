"""The loads of a tree's design checks."""

import numpy as np

from hydraulics.constants import Array
from hydraulics.networks.evaluator import TreeEvaluation
from studies.common.checks.pipe_warnings import low_surge_check
from studies.common.loads import Load
from studies.language.phrases import say
from studies.results.design_checks import DesignCheck
from studies.results.line_result import Surge


def tree_loads(evaluation: TreeEvaluation) -> dict[str, Load]:
    """Return the worst load on each section, for each check that applies to the tree's medium."""
    network, link = evaluation.network, evaluation.layout.link
    starts = np.array([section.start for section in evaluation.design])

    def over_duties(values: list[Array]) -> Load:
        names = tuple(evaluation.duties[duty].duty.name for duty in np.argmax(values, axis=0).tolist())
        return Load(np.max(values, axis=0), starts, names)

    loads = {"max_velocity": over_duties([state.pipe_flow.velocity for state in evaluation.duties])}
    if network.medium != "compressed air":
        loads["collapse"] = Load(evaluation.vacuum, starts)
    if network.medium != "ducts":
        loads["rating"] = over_duties([state.highest[link] for state in evaluation.duties])
        loads["shut_in"] = Load(network.shut_in_pressure[link], starts)
    if network.medium == "liquid":
        loads["surge_high"] = Load(evaluation.peaks.max(axis=0), starts)
        loads |= {"shut_off": Load(evaluation.shut_off_pressure, starts)} if network.machine else {}
    return loads


def low_surge(surge: Surge | None) -> DesignCheck | None:
    """Return the check that holds what the surge screen finds of column separation, or None if there is no screen."""
    if surge is None:
        return None
    places = say("in links with a total length of {length:whole m}", length=surge.column_separation_m)
    return low_surge_check(surge.closure_time_s, places if surge.column_separation_m else "")
