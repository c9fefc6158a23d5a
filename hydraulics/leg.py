"""The line model on one leg: from a source or a station's tank to the next, or to the outlet."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hydraulics import violations
from hydraulics.constants import GRAVITY, Array
from hydraulics.flow import Flow, ages, flow_in
from hydraulics.line import Duty, Line
from hydraulics.pipe import ADJUSTABLE, Design
from hydraulics.route import Points
from hydraulics.slurry_velocities import Window, window_of
from hydraulics.surge import worst_surge
from hydraulics.violations import HEAD_TOLERANCE, Violation


@dataclass(frozen=True, eq=False)
class DutyState:
    """One duty in the aged line. Over several legs, the heads and the power are their totals."""

    duty: Duty
    flow: Flow  # by section
    window: Window | None  # by section; None with no solids
    loss: Array  # by section, fittings included
    station_heads: Array  # by section: burnt in the choke station at its start
    lift: Array  # by point: the pump head that it asks for
    head: Array  # by point
    pressure: Array
    pump_head: float  # on a gravity line, the head that is lacking
    choke_head: float  # at the outlet
    shaft_power: float
    controlling_point: int | None  # the point that sets the pump head


@dataclass(frozen=True, eq=False)
class Evaluation:
    line: Line
    design: Design
    points: Points
    duties: tuple[DutyState, ...]
    low_friction: tuple[DutyState, ...]  # checked for head and rating alone
    shut_in_pressure: Array  # by point
    highest_pressure: Array  # by point, over every case that the study checks
    yearly_energy: Array  # joules in years 1 to life
    violations: tuple[Violation, ...]
    parts: tuple["Evaluation", ...] = ()  # if it has several legs

    @property
    def legs(self) -> tuple["Evaluation", ...]:
        return self.parts or (self,)

    @cached_property
    def surge(self) -> Array:
        """By section: the rise in pressure, in the worst duty."""
        return np.concatenate([_surge(leg.line, leg.design) for leg in self.legs])

    @property
    def checked(self) -> tuple[DutyState, ...]:
        return (*self.duties, *self.low_friction)

    @property
    def shaft_power(self) -> float:
        """Over the stations, of the most that each takes in any duty."""
        return sum(max(state.shaft_power for state in leg.duties) for leg in self.legs)

    @property
    def section_pressure(self) -> Array:
        """The highest checked pressure in each section."""
        return np.maximum.reduceat(self.highest_pressure, self.points.first)


def evaluate_leg(line: Line, design: Design) -> Evaluation:
    points = line.route.points(np.array([design[0].start, *(section.end for section in design)]))
    states = tuple(_duty_state(line, duty, design, points) for duty in line.duties)
    slick = tuple(_duty_state(line, duty, design, points) for duty in line.low_friction_duties)
    shut_in = line.shut_in_pressure(points.elevation)
    highest = np.max([state.pressure for state in (*states, *slick)] + [shut_in] * line.limits.shut_in, axis=0)

    broken = violations.worn_out(line, design)
    if line.limits.shut_in:
        broken += violations.overpressure(line, design, points, shut_in, "shut_in", None)
    for state in states:
        broken += violations.out_of_speed(line, design, state.duty, state.flow.velocity)
        broken += violations.silting(design, points, state.duty, state.window) if state.window else []
    for state in (*states, *slick):
        broken += violations.short_of_head(line, points, state.duty, state.pump_head, state.pressure)
        broken += violations.overpressure(line, design, points, state.pressure, "rating", state.duty.name)
    if line.limits.surge:
        broken += violations.overpressure(
            line, design, points, highest + _surge(line, design)[points.span], "surge", None
        )

    return Evaluation(
        line=line,
        design=design,
        points=points,
        duties=states,
        low_friction=slick,
        shut_in_pressure=shut_in,
        highest_pressure=highest,
        yearly_energy=np.sum([_yearly_energy(line, state, design, points) for state in states], axis=0)
        + line.fixed_energy * bool(line.pump),
        violations=tuple(broken),
    )


def _surge(line: Line, design: Design) -> Array:
    return worst_surge(line, [section.pipe for section in design], line.route.length)


def _lost_from_inlet(design: Design, points: Points, flow: Flow) -> Array:
    """To friction, fittings and the chokes that have a fixed K."""
    fixed = np.array([0.0 if s.choke is None or s.choke == ADJUSTABLE else s.choke for s in design])
    rings = np.cumsum(fixed * np.roll(flow.velocity, 1) ** 2 / (2 * GRAVITY))
    within = np.einsum("kt,...kt->...k", points.drag, flow.unit_loss[..., points.span, :])
    whole = within[..., points.last]
    return np.asarray(within + (np.cumsum(whole, axis=-1) - whole + rings)[..., points.span])


def _duty_state(line: Line, duty: Duty, design: Design, points: Points) -> DutyState:
    pipes = [section.pipe for section in design]
    flow = flow_in(line, duty, pipes)
    lost = _lost_from_inlet(design, points, flow)
    lift = line.least_head(points, duty.fluid) + lost - line.route.inlet_level
    pump_head = float(lift.max()) if lift.max() > (0 if line.pump else HEAD_TOLERANCE) else 0.0
    # Below an adjustable choke, the line runs as if the inlet gave just the lift that the rest of it needs.
    needed_below = np.maximum.accumulate(lift[::-1])[::-1][points.first]
    adjustable = [section.choke == ADJUSTABLE for section in design]
    lifted = np.minimum.accumulate(np.where(adjustable, needed_below, np.inf)).clip(max=pump_head * bool(line.pump))
    head = line.route.inlet_level + lifted[points.span] - lost
    left_over = float(head[-1]) - line.outlet_head(duty.fluid)
    return DutyState(
        duty=duty,
        flow=flow,
        window=None if duty.low_friction else window_of(line.limits, duty, pipes),
        loss=lost[points.last] - lost[points.first],
        station_heads=np.append(0, head[points.last[:-1]] - head[points.first[1:]]),
        lift=lift,
        head=head,
        pressure=(head - points.elevation) * duty.fluid.weight,
        pump_head=pump_head,
        choke_head=left_over if left_over > HEAD_TOLERANCE else 0.0,
        shaft_power=float(line.shaft_power(duty, pump_head)),
        controlling_point=int(lift.argmax()) if pump_head else None,
    )


def _yearly_energy(line: Line, state: DutyState, design: Design, points: Points) -> Array:
    pump_head, pipes = np.full(line.life, state.pump_head), [section.pipe for section in design]
    if line.joules_per_watt(state.duty) and ages(pipes):
        lost = _lost_from_inlet(design, points, flow_in(line, state.duty, pipes, yearly=True))
        needed = (line.least_head(points, state.duty.fluid) + lost).max(axis=1)
        pump_head = np.maximum(needed - line.route.inlet_level, 0)
    return line.yearly_energy(state.duty, pump_head)
