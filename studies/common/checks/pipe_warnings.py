"""Warnings on the pipes of a design that every kind of system gives."""

from collections.abc import Iterator, Sequence

from hydraulics import friction
from hydraulics.constants import ZERO_CELSIUS, Array
from hydraulics.limits import Limits
from hydraulics.liquids import Liquid
from hydraulics.pipe import Pipe
from studies.common.naming import pipe_name
from studies.common.study import Study
from studies.language.phrases import measured, say

SHUT_OFF_RATIO = 1.25  # of the duty head, with no curve; assumed


# Screening thresholds. They are assumptions, not code rules: see docs/methods.md.
THIN_WALL = 0.002
THIN_WALL_SHARE = 0.25
MIN_HEAD_MARGIN = 2.0


def thin_wall_warnings(limits: Limits, pipes: Sequence[Pipe]) -> Iterator[str]:
    """Yield a warning about the thinnest wall, if corrosion or wear leaves one very thin."""
    corroding = {pipe for pipe in pipes if pipe.wall_loss and pipe.wall}
    thin = [pipe for pipe in corroding if pipe.wall_left < max(THIN_WALL, THIN_WALL_SHARE * (pipe.wall or 0))]
    if thin and (not limits.min_remaining_wall or min(pipe.wall_left for pipe in thin) < THIN_WALL):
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


def unconfirmed_pipe_warnings(study: Study, pipes: Sequence[Pipe]) -> Iterator[str]:
    """Yield a warning if the catalogue entry of any new pipe is unconfirmed."""
    new = dict.fromkeys(pipe for pipe in pipes if not pipe.existing)
    if names := [pipe_name(pipe) for pipe in new if study.provenance[pipe].catalogue_mark == "unconfirmed"]:
        yield say(
            "The catalogue entry for {pipes:list} is unconfirmed. Check with a manufacturer that it is made.",
            pipes=names,
        )


def flow_stop(closure_time: float) -> str:
    """Return the opening words of a surge warning, for a closure time in seconds."""
    timed = say("If the flow stops in {time:g s}", time=closure_time)
    return timed if closure_time else say("If the flow stops instantly")


def column_separation(closure_time: float, places: str) -> str:
    """Return the warning that surge may bring the vapour pressure at these places."""
    return say(
        "{stop}, surge may lower the pressure to the vapour pressure {places}. Column separation can follow, with a "
        "higher peak than the screen shows. Commission a transient analysis, and plan for air valves, a surge vessel "
        "or a slower stop.",
        stop=flow_stop(closure_time),
        places=places,
    )


def shut_off_warning(curve_head: float | None, over: str, remedy: str | None = None) -> str:
    """Return the warning that the pump's shut-off head, in metres if its curve gives it, would exceed a rating."""
    assumed = say("assumed {ratio:%} of its duty head", ratio=SHUT_OFF_RATIO)
    head = measured(curve_head, "m") if curve_head else assumed
    remedy = remedy or say("Protect the line with a relief valve, or offer stronger pipe and set limits.rating_margin.")
    facts = {"head": head, "over": over, "remedy": remedy}
    return say("Against a closed valve, the pump's shut-off head ({head}) would produce {over}. {remedy}", **facts)


def shut_in_warning(over: str) -> str:
    """Return the warning that the static pressure would exceed a rating."""
    return say(
        "With the line full and no flow, the pressure would reach {over}. Set limits.shut_in to true to design for "
        "that.",
        over=over,
    )
