"""Warnings on the pipes of a design that every kind of system gives."""

from collections.abc import Iterator, Sequence

from hydraulics import friction
from hydraulics.constants import ZERO_CELSIUS, Array
from hydraulics.limits import THIN_WALL, Limits
from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe
from studies.common.loads import SURGE_LOW
from studies.common.naming import pipe_name
from studies.language.phrases import joined, say
from studies.results.design_checks import DesignCheck

# Screening thresholds. They are assumptions, not code rules: see docs/methods.md.
THIN_WALL_SHARE = 0.25
MIN_HEAD_MARGIN = 2.0


def thin_wall_warnings(limits: Limits, pipes: Sequence[Pipe]) -> Iterator[str]:
    """Yield a warning about the thinnest wall, if corrosion or wear leaves one very thin that passes its check."""
    corroding = {pipe for pipe in pipes if pipe.wall_loss and pipe.wall}
    thin = [pipe for pipe in corroding if pipe.wall_left < max(THIN_WALL, THIN_WALL_SHARE * (pipe.wall or 0))]
    least, stated = min((pipe.wall_left for pipe in thin), default=0.0), limits.min_remaining_wall
    if thin and (stated - 1e-9 <= least < THIN_WALL if stated else least >= THIN_WALL):
        pipe = min(thin, key=lambda pipe: (pipe.wall_left, pipe_name(pipe)))
        yield say(
            "The wall of {pipe} is very thin at the end of its life: {left:mm} remains, and pitting goes deeper than "
            "the mean loss. Set limits.min_remaining_wall to keep more.",
            pipe=pipe_name(pipe),
            left=pipe.wall_left * 1000,
        )


def friction_range_warnings(
    by_coefficient: bool, fluid: Liquid, temperature: float, reynolds: Array, pipes: Sequence[Pipe], key: str
) -> Iterator[str]:
    """Yield warnings where the friction formula is used outside its range. `key` is the study's key for the formula."""
    if by_coefficient:
        cold, warm = friction.HAZEN_WILLIAMS_TEMPERATURES
        watery = 0.7e-6 < fluid.kinematic_viscosity < 1.7e-6 and cold <= temperature <= warm
        if not watery or reynolds.min() < friction.TURBULENT_ABOVE:
            yield say(
                "Hazen-Williams is valid only for turbulent water from {cold:whole} to {warm:whole} °C, which this "
                "flow is not. Set {key} to darcy-weisbach.",
                key=key,
                cold=cold - ZERO_CELSIUS,
                warm=warm - ZERO_CELSIUS,
            )
        return
    between = reynolds[(reynolds > friction.LAMINAR_BELOW) & (reynolds < friction.TURBULENT_ABOVE)]
    if between.size:
        yield say(
            "The flow is between laminar and turbulent (Reynolds number {reynolds:whole}), where friction is "
            "uncertain. Set fluid.friction_margin to allow for it.",
            reynolds=between.min(),
        )
    roughest = max(pipe.roughness_aged / pipe.bore for pipe in pipes)
    if roughest > friction.COLEBROOK_MAX_RELATIVE_ROUGHNESS:
        yield say(
            "Roughness is {share:%} of the bore, and Colebrook's equation is valid up to {most:%}. Check its unit.",
            share=roughest,
            most=friction.COLEBROOK_MAX_RELATIVE_ROUGHNESS,
        )


def low_surge_check(closure_time: float, places: str, can_simulate: bool = False) -> DesignCheck:
    """Return the check on low surge pressure. `places` are where the screen reaches the vapour pressure."""
    simulate = say("Set limits.transient to true, to simulate it and to choose its protection.") if can_simulate else ""
    if not places:
        note = say("It needs a transient analysis. The surge screen stays above the vapour pressure.")
        return DesignCheck("surge_low", SURGE_LOW, "not checked", note=joined((note, simulate)))
    timed = say("If the flow stops in {time:g s}", time=closure_time)
    note = say(
        "{stop}, surge may lower the pressure to the vapour pressure {places}. Column separation can follow, with a "
        "higher peak than the screen shows. {remedy}",
        remedy=simulate
        or say("Commission a transient analysis, and plan for air valves, a surge vessel or a slower stop."),
        stop=timed if closure_time else say("If the flow stops instantly"),
        places=places,
    )
    return DesignCheck("surge_low", SURGE_LOW, "not checked", note=note, doubtful=True)
