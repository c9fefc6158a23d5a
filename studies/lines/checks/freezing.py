"""The freezing check of a line in cold air, and its warnings."""

import math
from collections.abc import Iterator

import numpy as np

from hydraulics.constants import ZERO_CELSIUS, Array
from hydraulics.freezing import MAX_INSULATION, ColdPipe
from hydraulics.leg import Evaluation
from hydraulics.pipe import Pipe
from studies.language.phrases import joined, say
from studies.lines.study import LineStudy
from studies.results import site_result

HELD_AT, TRACING_MARGIN = ZERO_CELSIUS + 5, 1.25  # assumed
_METAL = 5.0  # W/m·K; a wall that conducts less is far colder than the water, so its heat is not counted
_CURVE_POINTS = 101


def check_freezing(study: LineStudy, evaluation: Evaluation) -> site_result.Cold | None:
    """Return the water's temperature along the line, the time to freeze when stopped, and the insulation or tracing
    needed.

    It is None unless the study has a `cold` block.
    """
    asked, design, line = study.site_checks.cold, evaluation.design, study.problem.line
    if not asked:
        return None
    duty, lengths = min(line.duties, key=lambda duty: duty.flow), np.array([section.length for section in design])
    walls = np.transpose([_wall(study, section.pipe) for section in design])
    air = asked.air, float(line.air_pressure(line.route.elevation.min())), asked.wind, asked.film
    pipe = ColdPipe(walls[0], walls[1], walls[2], walls[3], duty.fluid, *air, asked.insulation, asked.conductivity)
    running, freezes = (asked.water, duty.flow, lengths), asked.air < ZERO_CELSIUS - 1e-6
    leaving, ends = pipe.leaving(*running), np.append(line.route.start, [section.end for section in design])
    decayed = np.append(0, np.cumsum(lengths * pipe.decay(duty.flow)))
    chainage = np.union1d(np.linspace(ends[0], ends[-1], _CURVE_POINTS), ends)
    along = asked.air + (asked.water - asked.air) * np.exp(-np.interp(chainage, ends, decayed))
    ices = None
    if freezes and leaving[-1] <= ZERO_CELSIUS:
        ices = float(np.interp(math.log((asked.water - asked.air) / (ZERO_CELSIUS - asked.air)), decayed, ends))
    tracing = (TRACING_MARGIN if freezes else 0.0) * (HELD_AT - asked.air) / pipe.resistance
    never = np.full(len(design), np.nan)
    times = (pipe.cooling_time(leaving), pipe.freezing_time(asked.ice)) if freezes else (never, never)
    lasts = pipe.longest_stop(*running, asked.ice) if freezes else None
    least = pipe.least_insulation(*running, asked.ice, asked.outage) if freezes and asked.outage else None
    columns = pipe.resistance, pipe.heat / 1000, _celsius(leaving), times[0] / 3600, times[1] / 3600, tracing
    return site_result.Cold(
        duty=duty.name,
        air_c=asked.air - ZERO_CELSIUS,
        insulation_mm=1000 * asked.insulation,
        ice_share=asked.ice,
        chainage_m=tuple(chainage.tolist()),
        temperature_c=tuple(_celsius(along).tolist()),
        ices_from_m=ices,
        sections=tuple(
            site_result.ColdSection(r, c, t, None if math.isnan(a) else a, None if math.isnan(b) else b, w)
            for r, c, t, a, b, w in np.transpose(columns).tolist()
        ),
        longest_stop_hours=None if lasts is None else lasts / 3600,
        outage_hours=asked.outage and asked.outage / 3600,
        meets=(lasts is None or lasts >= asked.outage) if asked.outage else None,
        least_insulation_mm=None if least is None else 1000 * least,
        tracing_kw=float(tracing @ lengths) * study.problem.rules.lines / 1000,
    )


def _celsius(kelvin: Array) -> Array:
    """Convert kelvin to °C, with a floor of 0 °C, at which water stays while it freezes."""
    return np.maximum(kelvin - ZERO_CELSIUS, 0)


def _wall(study: LineStudy, pipe: Pipe) -> tuple[float, float, float, float]:
    """Return a pipe's bore, outside diameter, thermal resistance and heat capacity per metre.

    Unknown properties and liners count as zero.
    """
    known, outside = study.provenance[pipe], pipe.od or pipe.bore
    resistance = heat = 0.0
    if known.conductivity and pipe.wall:
        resistance = math.log(outside / (outside - 2 * pipe.wall)) / (2 * math.pi * known.conductivity)
    if (known.conductivity or math.inf) > _METAL:
        heat = (known.mass_per_metre or 0) * (known.heat_capacity or 0)
    return pipe.bore, outside, resistance, heat


def freezing_warnings(cold: site_result.Cold, evaluation: Evaluation, lines: int) -> Iterator[str]:
    """Yield warnings if the line would freeze while it flows, between duties, on standby or in an outage."""
    idle = 24 - sum(duty.seconds_per_year for duty in evaluation.line.duties) / 3600 / 365
    if cold.longest_stop_hours and idle > cold.longest_stop_hours:
        yield say(
            "The line is idle for {idle:h} a day on average, and it freezes in {time:h}. Spread the running time over "
            "the day, drain the line, or protect it.",
            idle=idle,
            time=cold.longest_stop_hours,
        )
    if cold.longest_stop_hours is not None and lines > 1:
        yield say("A standby line has no flow, and will freeze if it is left full. Drain it, or heat-trace it.")
    tracing, thickness = say("heat tracing of {power:kW!}", power=cold.tracing_kw), cold.least_insulation_mm
    facts = {"most": 1000 * MAX_INSULATION, "thickness": thickness, "tracing": tracing}
    remedy = say("Even {most:whole mm} of insulation would not be enough: drain it, or give it {tracing}.", **facts)
    if thickness is not None:
        remedy = say("It needs {thickness:whole mm} of insulation, or {tracing}.", **facts)
    if cold.ices_from_m is not None:
        facts = {"air": cold.air_c, "duty": cold.duty, "place": cold.ices_from_m}
        ices = say(
            'In air at {air:3g °C}, ice forms downstream of {place:at} even while duty "{duty}" is flowing.', **facts
        )
        yield joined((ices, remedy if cold.outage_hours else ""))
    elif cold.meets is False:
        yield say(
            "Stopped in air at {air:3g °C}, the line freezes in {time:h}, and the outage is {outage:g h}. {remedy}",
            air=cold.air_c,
            time=cold.longest_stop_hours,
            outage=cold.outage_hours,
            remedy=remedy,
        )
