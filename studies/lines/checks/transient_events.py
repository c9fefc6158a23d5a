"""The events of a simulated design, as the fields of a result: envelopes along the line, and heads against time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydraulics.constants import Array
from hydraulics.leg import Evaluation
from hydraulics.pipe import with_protection
from hydraulics.transients.devices import Vessel
from hydraulics.transients.events import EventName
from hydraulics.transients.outcome import LegTransients
from hydraulics.transients.simulation import LegSimulator, simulated
from studies.common.naming import EVENT_NAMES
from studies.language.phrases import sentence
from studies.results.transient_result import History, Transient, TransientEvent

_MOST_POINTS = 400  # check points of a leg; of more, an envelope keeps only the nodes, the joints and the extremes
_TIMES = 250  # intervals of a history, each of which keeps its highest and its lowest value


def described_transient(evaluation: Evaluation, histories: bool) -> Transient | None:
    """Describe the simulation of a design, or return None if it was not simulated."""
    if evaluation.transients is None:
        return None
    legs = [(leg, leg.transients[0]) for leg in evaluation.legs if leg.transients]
    events = []
    for name in dict.fromkeys(run.event for _, found in legs for run in found.runs):
        own = [(leg, found) for leg, found in legs if any(run.event == name for run in found.runs)]
        events.append(_event(name, own, histories))
    return Transient(all(event.holds for event in events), evaluation.line.limits.transient, tuple(events))


def unprotected(evaluation: Evaluation) -> Evaluation | None:
    """Return a simulated design as it would be with no surge protection, or None if it has none."""
    if not any(found.devices for found in evaluation.transients or ()):
        return None
    legs = tuple(replace(leg, design=with_protection(leg.design, ()), transients=None) for leg in evaluation.legs)
    return simulated(replace(evaluation, parts=legs, transients=None) if evaluation.parts else legs[0])


def _event(name: EventName, legs: Sequence[tuple[Evaluation, LegTransients]], history: bool) -> TransientEvent:
    """Describe one event, over the legs that have it."""
    simulators = [LegSimulator(leg) for leg, _ in legs]
    parts = [replace(found, runs=tuple(run for run in found.runs if run.event == name)) for _, found in legs]
    duty, settings, runs = (
        simulators[0].state.duty,
        legs[0][0].line.events,
        [run for part in parts for run in part.runs],
    )
    chainage, highest, lowest = np.concatenate([_envelopes(part, duty.fluid.weight) for part in parts], axis=1).tolist()
    vessels = [
        (run, n) for part in parts for n, one in enumerate(part.devices) if one.kind == "vessel" for run in part.runs
    ]
    tripped = zip(simulators, parts, strict=True) if name == "pump-trip" else ()
    slowing = [(one.run_down(one.state, part.devices), one.state) for one, part in tripped]
    run_down, state = min(slowing, key=lambda pair: pair[0], default=(None, None))
    nearest = min(range(len(parts)), key=lambda number: float(_margins(parts[number]).min()))
    return TransientEvent(
        name=name,
        title=sentence(EVENT_NAMES[name]),
        duty=duty.name,
        holds=not any(part.violations(everywhere=True) for part in parts),
        chainage_m=tuple(chainage),
        max_head_m=tuple(highest),
        min_head_m=tuple(lowest),
        highest_kpa=max(float(part.highest.max()) for part in parts) / 1000,
        lowest_kpa=min(float(part.lowest.min()) for part in parts) / 1000,
        max_gas_m3=max((float(run.most_volumes[n]) for run, n in vessels), default=None),
        min_gas_m3=min((float(run.least_volumes[n]) for run, n in vessels), default=None),
        cavity_m3=max(run.cavity for run in runs),
        closure_time_s=settings.closure_time if name == "valve-closure" or settings.close_outlet else None,
        run_down_s=run_down,
        inertia_kg_m2=settings.pump_inertia(state.shaft_power / state.duty.running_pumps) if state else None,
        reaches=min(len(part.grid.inertance) for part in parts),
        time_step_s=max(run.time_step for run in runs),
        duration_s=max(run.duration for run in runs),
        history=_history(simulators[nearest], legs[nearest][1], parts[nearest]) if history else None,
    )


def _envelopes(part: LegTransients, weight: float) -> Array:
    """Return the chainage, the highest head and the lowest along one leg, with one point at each chainage."""
    grid, keep = part.grid, np.full(len(part.grid.chainage), len(part.grid.of_points) <= _MOST_POINTS)
    extremes = [pick(margin) for margin in (*_margins(part), part.highest) for pick in (np.argmin, np.argmax)]
    keep[[*grid.of_nodes, *grid.of_beside, *np.flatnonzero(np.diff(grid.section)), *extremes]] = True
    chainage, first = np.unique(grid.chainage[keep], return_index=True)
    high, low = ((grid.elevation + pressure / weight)[keep] for pressure in (part.highest, part.lowest))
    return np.array([chainage, np.maximum.reduceat(high, first), np.minimum.reduceat(low, first)])


def _margins(part: LegTransients) -> Array:
    """Return the margins on the highest and on the lowest pressure at each sample, in pascals."""
    return np.array([part.most_allowed - part.highest, part.lowest - part.least_allowed])


def _history(simulator: LegSimulator, found: LegTransients, part: LegTransients) -> History:
    """Return one event against time, at its source and at the other place that comes nearest to a limit."""
    grid, trips, margins = part.grid, part.runs[0].event == "pump-trip", _margins(part)
    # Pressure cannot change at a tank, and the source is shown anyway.
    swings = part.highest - part.lowest
    elsewhere = (swings > 0.05 * swings.max()) & (
        np.abs(grid.chainage - grid.chainage[0 if trips else -1]) > 0.02 * np.ptp(grid.chainage)
    )
    side, worst = np.unravel_index(np.where(elsewhere, margins, np.inf).argmin(), margins.shape)
    run = max(part.runs, key=lambda one: -one.lowest[worst] if side else one.highest[worst])
    series = simulator.history(found, run, float(grid.chainage[worst]))
    vessel = next((one for one in part.devices if isinstance(one, Vessel)), None)
    return History(
        time_s=_thinned(series.time),
        source_at_m=float(grid.chainage[0 if trips else -1]),
        source_head_m=_thinned(series.inlet if trips else series.outlet),
        worst_at_m=series.at,
        worst_head_m=_thinned(series.watched),
        gas_m3=_thinned(series.gas) if vessel else None,
        vessel_m3=vessel.volume if vessel else None,
    )


def _thinned(values: Array) -> tuple[float, ...]:
    """Return the lowest and the highest value in each interval, in the order in which they come."""
    if len(values) <= 2 * _TIMES:
        return tuple(values.tolist())
    pairs = (part[sorted((part.argmin(), part.argmax()))] for part in np.array_split(values, _TIMES))
    return tuple(np.concatenate(list(pairs)).tolist())
