"""The calculation note's entries on simulated water hammer: the figures that a checker can follow by hand."""

from collections.abc import Iterator

import numpy as np

from hydraulics.leg import Evaluation
from hydraulics.surge import wave_speed
from hydraulics.transients.devices import LIQUID_KEPT
from hydraulics.transients.outcome import TOLERANCE, LegTransients
from studies.common.checks.steps import comparison, density, pressure, ratio, step, velocity_value
from studies.common.loads import CHECKS, SURGE_LOW, TITLES
from studies.common.naming import DEVICE_NAMES, EVENT_NAMES, in_duty, pipe_name
from studies.language.phrases import joined, say
from studies.results.line_result import Check


def transient_entries(evaluation: Evaluation) -> Iterator[Check]:
    """Yield the checks of the highest and the lowest simulated pressure, and of the fullest use of a vessel or tank."""
    legs = evaluation.transients or ()
    if not legs:
        return
    leg = max(legs, key=lambda one: float((one.highest / one.most_allowed.clip(min=1.0)).max()))
    worst = int((leg.highest / leg.most_allowed.clip(min=1.0, max=1e12)).argmax())
    yield _pressure_entry(evaluation, leg, worst, high=True)
    leg = min(legs, key=lambda one: float((one.lowest - one.least_allowed).min()))
    yield _pressure_entry(evaluation, leg, int((leg.lowest - leg.least_allowed).argmin()), high=False)
    if stores := [pair for leg in legs for pair in leg.stores if pair[1] < np.inf]:
        device, used = max(stores, key=lambda pair: pair[1] / pair[0].volume)
        values, most = (
            {"k": ratio(1 - LIQUID_KEPT), "Vt": (device.volume, "4 m³ of vessel")},
            (1 - LIQUID_KEPT) * device.volume,
        )
        emptied, allowed = (used, "4 m³ of vessel"), (most, "4 m³ of vessel")
        steps = (
            step(say("Largest volume without liquid"), "Ve", "", emptied),
            step(say("Allowed"), "Va", "{k} × {Vt}", allowed, values),
        )
        where = joined((DEVICE_NAMES[device.kind], say("at {place:at}", place=device.at)), " ")
        source = say("From the simulation. A tenth of the volume must stay liquid, which is assumed.")
        yield Check(
            TITLES["protection"], where, steps, comparison(emptied, allowed, used <= most), used <= most, source
        )


def _pressure_entry(evaluation: Evaluation, leg: LegTransients, sample: int, high: bool) -> Check:
    """Return the check of the highest or the lowest pressure at one sample, with Joukowsky's surge to compare."""
    run = max(leg.runs, key=lambda one: one.highest[sample] if high else -one.lowest[sample])
    pipe, duty = (
        leg.design[leg.grid.section[sample]].pipe,
        next(d for d in evaluation.line.duties if d.name == run.duty),
    )
    speed, found = wave_speed(duty.fluid, pipe), float((run.highest if high else run.lowest)[sample])
    values = {
        "ρ": density(duty.fluid.density),
        "a": velocity_value(speed),
        "V": velocity_value(duty.velocity(pipe.bore)),
    }
    values |= {"ks": ratio(pipe.surge_allowance), "PR": pressure(pipe.rating)}
    sudden = pressure(duty.fluid.density * speed * duty.velocity(pipe.bore))
    steps = [step(say("Steady pressure"), "p", "", pressure(float(run.steady[sample])))]
    steps += [step(say("Surge of a sudden stop, to compare"), "Δp", "{ρ} × {a} × {V}", sudden, values)] if high else []
    steps += [step(say("Peak pressure") if high else say("Lowest pressure"), "p′", "", pressure(found))]
    allowed, verdict, holds = float((leg.most_allowed if high else leg.least_allowed)[sample]), None, None
    if allowed < np.inf:
        rated = step(say("Rating with its allowance for surge"), "PS", "{ks} × {PR}", pressure(allowed), values)
        steps += [rated] if high else []
        holds = found <= allowed + TOLERANCE if high else found >= allowed - TOLERANCE
        verdict = comparison(pressure(found), pressure(allowed), holds, most=high)
    where = (
        pipe_name(pipe),
        say("at {place:at}", place=leg.grid.chainage[sample]),
        in_duty(run.duty),
        EVENT_NAMES[run.event],
    )
    source = say(
        "By the method of characteristics, on {reaches:whole} reaches, for {duration:3 s} in steps of {step:3 s}.",
        reaches=len(leg.grid.inertance),
        duration=run.duration,
        step=run.time_step,
    )
    return Check(
        CHECKS["surge_high"].title if high else SURGE_LOW, joined(where, ", "), tuple(steps), verdict, holds, source
    )
