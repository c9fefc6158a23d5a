"""The calculation note's entries on velocity, friction and pressure rating, for every kind of system."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from hydraulics.constants import GRAVITY, Array
from hydraulics.friction import LAMINAR_BELOW, TURBULENT_ABOVE
from hydraulics.limits import Limits
from hydraulics.pipe import Pipe
from studies.common.checks.steps import Value, comparison, millimetres, pressure, ratio, step, velocity_value
from studies.common.naming import material_name
from studies.language.phrases import say
from studies.results.line_result import Check, Step


def newtonian_factor(by_coefficient: bool, flow: float, pipe: Pipe, values: dict[str, Value]) -> tuple[Step, str]:
    """Return the worked step for a Newtonian friction factor, by Hazen-Williams or by flow regime, and its source."""
    what, reynolds = say("Friction factor"), values["Re"][0]
    if by_coefficient:
        bare = {"Q": flow, "C": pipe.hazen_williams_aged or 0, "D": pipe.bore, "V": values["V"][0], "g": GRAVITY}
        expression = "10.667 × ({Q} / {C})^1.852 / {D}^4.871 × 2 × {g} × {D} / {V}²"
        source = say("f is from Hazen and Williams, with EPANET's constants, in metres and seconds.")
        return step(what, "f", expression, values["f"], {name: ratio(value) for name, value in bare.items()}), source
    if reynolds <= LAMINAR_BELOW:
        return step(what, "f", "64 / {Re}", values["f"], values | {"Re": ratio(reynolds)}), say("The flow is laminar.")
    if reynolds < TURBULENT_ABOVE:
        source = say("f is interpolated between 64/Re at Re 2,000 and Colebrook's value at Re 4,000.")
        return step(what, "f", "", values["f"]), source
    colebrook = "1 / (2 × log₁₀({ε} / (3.7 × {D}) + 2.51 / ({Re} × √({f}))))²"
    return step(what, "f", colebrook, values["f"], values), say("f is from Colebrook (1939), by iteration.")


def rating_steps(pipe: Pipe) -> tuple[list[Step], str]:
    """Return the worked steps for a pipe's pressure rating at the end of its life, and their source."""
    what, strength = say("Rating at end of life"), pipe.rating_rule
    if strength is None:
        return [step(what, "PR", "", pressure(pipe.rating))], say("The rating is given in the study.")
    worn = 0.0 if pipe.liner else pipe.wear
    own = strength.rating(pipe.od, pipe.wall, pipe.wall_loss - worn, worn)
    values = {"S": (strength.value / 1e6, "5g MPa"), "PN": pressure(strength.value), "kT": ratio(strength.derating)}
    wall = pipe.wall or 0
    values |= {"Do": millimetres(pipe.od or 0), "t": millimetres(wall), "c": millimetres(min(pipe.wall_loss, wall))}
    steps, basis = [], {"basis": strength.source}
    if strength.rule == "fixed":
        values["c"] = millimetres(min(worn, wall))
        expression = "{PN} × (1 − {c} / {t})" if worn and pipe.wall else "{PN}"
        source = say("A fixed rating ({basis}).", **basis)
    elif strength.rule == "barlow":
        expression = "2 × {S} × ({t} − {c}) / {Do}"
        source = say("Barlow's formula, as in ASME B31.4. S: {basis}.", **basis)
    else:
        sound, name = millimetres(max(0.875 * wall - pipe.wall_loss, 0)), say("Wall less mill tolerance and loss")
        steps.append(step(name, "t′", "0.875 × {t} − {c}", sound, values if sound[0] else None))
        values["t′"] = sound
        expression = "2 × {S} × {t′} / ({Do} − 0.8 × {t′})"
        source = say("ASME B31.3, straight pipe. S: {basis}.", **basis)
    expression = ("{kT} × " if strength.derating != 1 else "") + expression
    steps.append(step(what, "PR", expression, pressure(own), None if expression == "{PN}" else values))
    if pipe.rating < own * (1 - 1e-9):
        what = say("Limited by class {number} flanges", number=pipe.flange_class)
        steps.append(step(what, "PR", "", pressure(pipe.rating)))
    return steps, source


def less_margin(limits: Limits, symbol: str, rating: float) -> Iterator[Step]:
    """Yield the step that takes the study's margin off a rating in pascals, if there is a margin."""
    share, fixed = limits.rating_margin_share, limits.rating_margin_pressure
    if share or fixed:
        expression = f"{{{symbol}}}" + (" × (1 − {m})" if share else "") + (" − {pm}" if fixed else "")
        values = {symbol: pressure(rating), "m": ratio(share), "pm": pressure(fixed)}
        yield step(say("Less the margin"), "pa", expression, pressure(limits.less_margin(rating)), values)


def rating_check(limits: Limits, pipe: Pipe, highest: float, tolerance: float, where: str, acting: Step) -> Check:
    """Return the check of a pipe against its highest pressure, in pascals. `acting` is the step that gives it."""
    (rating, source), most = rating_steps(pipe), limits.allowed_pressure(pipe)
    name, holds = say("Pressure rating of {material}", material=material_name(pipe)), highest <= most + tolerance
    steps = (*rating, *less_margin(limits, "PR", pipe.rating), acting)
    return Check(name, where, steps, comparison(pressure(highest), pressure(most), holds), holds, source)


def velocity_step(flow: float, bore: float) -> Step:
    """Return the continuity equation for a flow in m³/s through a bore in metres."""
    values = {"Q": (flow * 3600, "5g m³/h"), "D": millimetres(bore)}
    return step(say("Velocity"), "V", "4 × {Q} / (π × {D}²)", velocity_value(flow / (math.pi / 4 * bore**2)), values)


def velocity_checks(
    limits: Limits, velocities: Array, located: Callable[[int, int], tuple[str, Step]]
) -> Iterator[Check]:
    """Check the highest and the lowest of the velocities [duty, section], leaving out sections with no flow.

    `located` gives the place in words and the continuity step, for a duty and a section.
    """
    flowing = np.where(velocities, velocities, np.inf)
    for name, key, limit, worst, breaks in (
        (say("Highest velocity"), "max_velocity", limits.max_velocity, velocities.argmax(), limits.too_fast),
        (say("Lowest velocity"), "min_velocity", limits.min_velocity, flowing.argmin(), limits.too_slow),
    ):
        if 0 < limit < math.inf:
            where, continuity = located(*divmod(int(worst), flowing.shape[1]))
            velocity, is_maximum = float(velocities.flat[worst]), key == "max_velocity"
            verdict = comparison(velocity_value(velocity), velocity_value(limit), not breaks(velocity), is_maximum)
            source = say("Continuity. The limit is {key}.", key=f"limits.{key}")
            yield Check(name, where, (continuity,), verdict, not breaks(velocity), source)
