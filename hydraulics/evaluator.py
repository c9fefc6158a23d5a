"""The evaluator: heads, pressures, power and broken limits of one design, leg by leg."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from hydraulics.flow import flow_in
from hydraulics.leg import DutyState, Evaluation, evaluate_leg
from hydraulics.line import Line
from hydraulics.pipe import Design
from hydraulics.route import CheckPoints
from hydraulics.velocity_window import window_of


def evaluate(line: Line, design: Design) -> Evaluation:
    """Calculate the hydraulics and broken limits of a design. Each leg between stations is evaluated on its own."""
    starts = [index for index, section in enumerate(design) if section.station or not index]
    if len(starts) == 1:
        return evaluate_leg(line, design)
    parts = [design[first:stop] for first, stop in pairwise([*starts, len(design)])]
    legs = tuple(evaluate_leg(line.leg(part[0].start, part[-1].end, part[0].station), part) for part in parts)
    states = [_in_series(line, design, legs, case) for case in range(len(legs[0].checked))]
    return Evaluation(
        line=line,
        design=design,
        points=CheckPoints.joined([leg.points for leg in legs]),
        duties=tuple(states[: len(line.duties)]),
        low_friction=tuple(states[len(line.duties) :]),
        shut_in_pressure=np.concatenate([leg.shut_in_pressure for leg in legs]),
        highest_pressure=np.concatenate([leg.highest_pressure for leg in legs]),
        yearly_energy=np.sum([leg.yearly_energy for leg in legs], axis=0),
        violations=tuple(violation for leg in legs for violation in leg.violations),
        parts=legs,
    )


def _in_series(line: Line, design: Design, legs: Sequence[Evaluation], case: int) -> DutyState:
    """Join one duty's states in all the legs into its state for the whole line."""
    states, pipes = [leg.checked[case] for leg in legs], [section.pipe for section in design]
    duty = states[0].duty
    pumped = [state for state, leg in zip(states, legs, strict=True) if leg.line.pump or not line.pump]
    return DutyState(
        duty=duty,
        flow=flow_in(line, duty, pipes),
        window=None if duty.low_friction else window_of(line.limits, duty, pipes),
        loss=np.concatenate([state.loss for state in states]),
        station_heads=np.concatenate([state.station_heads for state in states]),
        lift=np.concatenate([state.lift for state in states]),
        head=np.concatenate([state.head for state in states]),
        pressure=np.concatenate([state.pressure for state in states]),
        pump_head=sum(state.pump_head for state in pumped),
        choke_head=sum(state.choke_head for state in states),
        shaft_power=sum(state.shaft_power for state in states),
        controlling_point=None,
    )
