"""The calculation note's entries on pump suction and on fire reserves."""

from collections.abc import Iterator, Sequence

from studies.common.checks.steps import G, Value, at_station, comparison, density, length, pressure, ratio, step
from studies.common.naming import in_duty
from studies.language.phrases import joined, say
from studies.lines.study import LineStudy
from studies.results.line_result import Check, Station
from studies.results.site_result import Tank


def suction_entries(study: LineStudy, stations: Sequence[Station]) -> Iterator[Check]:
    """Yield the worked NPSH check for the station and duty with the lowest ratio of available to required."""
    cases = [(station, one) for station in stations for one in station.suction or ()]
    if not cases:
        return
    station, one = min(cases, key=lambda case: case[1].available_m / (case[1].required_m or 1))
    fluid = next(duty.fluid for duty in study.problem.line.duties if duty.name == one.duty)
    values = {
        "pa": pressure(1000 * one.air_kpa),
        "pv": pressure(fluid.vapour_pressure or 0),
        "ρ": density(fluid.density),
        "g": G,
        "zs": length(one.level_m),
        "hs": length(one.loss_m),
        "r": ratio(one.least_ratio),
        "NPSHr": length(one.required_m or 0),
    }
    available, needed = length(one.available_m), length(one.least_ratio * (one.required_m or 0))
    steps = [step(say("NPSH available"), "NPSHa", "({pa} − {pv}) / ({ρ} × {g}) + {zs} − {hs}", available, values)]
    steps += [step(say("NPSH required, with its ratio"), "", "{r} × {NPSHr}", needed, values)] if one.required_m else []
    where = joined((at_station(station), in_duty(one.duty)), ", ")
    verdict = None if one.holds is None else comparison(available, needed, one.holds, most=False)
    source = say(
        "pa is the atmospheric pressure, pv the vapour pressure, zs the level above the pump, and hs the suction loss."
    )
    yield Check(say("Suction"), where, tuple(steps), verdict, one.holds, source)


def fire_reserve_entries(study: LineStudy, tanks: Sequence[Tank]) -> Iterator[Check]:
    """Yield the worked check of each tank's fire reserve, and of the flow that refills it."""
    for case, tank in zip(study.site_checks.tanks, tanks, strict=True):
        if not (case.fire and tank.fire):
            continue
        volume: Value = tank.fire.volume_m3, "4 m³"
        values = {"V": volume, "tr": (tank.fire.refill_hours, "g h")}
        for number, demand in enumerate(case.fire.demands, 1):
            values |= {f"Q{number}": (3600 * demand.flow, "5g m³/h"), f"t{number}": (demand.time / 60, "g min")}
        total = " + ".join(f"{{Q{n}}} × {{t{n}}}" for n in range(1, len(case.fire.demands) + 1))
        flow: Value = tank.fire.refill_flow_m3_h, "4 m³/h"
        reserve = step(say("Volume"), "V", total, volume, values)
        refill = step(say("Refill flow"), "Q", "{V} / {tr}", flow, values)
        verdict = comparison((tank.net_feed_m3_h, "4 m³/h"), flow, tank.fire.meets, most=False)
        source = say("The demands and the refill time are given in the study.")
        yield Check(say("Fire reserve"), tank.name, (reserve, refill), verdict, tank.fire.meets, source)
