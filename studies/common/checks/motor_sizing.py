"""Size a motor for its site, with its warning and its entry in the calculation note."""

from collections.abc import Iterator, Sequence

from hydraulics import motors
from studies.common.checks.steps import Value, at_station, comparison, ratio, step
from studies.common.inputs.pumping import PumpInputs
from studies.language.phrases import say
from studies.results import pump_result
from studies.results.line_result import Check, Station


def size_motor(pumping: PumpInputs, power: float, altitude: float, count: int) -> pump_result.Motor | None:
    """Return the standard motor for each of `count` machines of this shaft power in watts, or None if the study asks
    for none.
    """
    asked = pumping.motor
    if not asked:
        return None
    derating = asked.derating or motors.derating(altitude, asked.temperature)
    needed, (unit, watts) = power * asked.margin / derating, motors.UNITS[asked.standard]
    size = motors.next_size(needed, asked.standard)
    return pump_result.Motor(
        shaft_power_kw=power / 1000,
        margin=asked.margin,
        altitude_m=altitude,
        derating=derating,
        needed_kw=needed / 1000,
        standard=asked.standard,
        rated_kw=size and size * watts / 1000,
        size=f"{size:g} {unit}" if size else None,
        duty_count=count,
        standby_count=pumping.standby,
    )


def large_motor_warnings(stations: Sequence[Station]) -> Iterator[str]:
    """Yield a warning if a station needs a motor larger than any built-in size."""
    if motor := next((station.motor for station in stations if station.motor and not station.motor.size), None):
        yield say(
            "A motor of {power:kW} is above the largest built-in {standard} size. Run more pumps, or ask a "
            "manufacturer.",
            power=motor.needed_kw,
            standard=motor.standard,
        )


def motor_check(stations: Sequence[Station], where: str = "") -> Iterator[Check]:
    """Yield the calculation note's entry for the largest motor, if the study sizes motors."""
    cases = [(station, station.motor) for station in stations if station.motor]
    for station, one in sorted(cases, key=lambda case: case[1].needed_kw)[-1:]:
        values = {"P": (one.shaft_power_kw, "4 kW"), "km": ratio(one.margin), "kd": ratio(one.derating)}
        needed: Value = one.needed_kw, "4 kW"
        yield Check(
            say("Motor"),
            where or at_station(station),
            (step(say("Minimum rating"), "PM", "{P} × {km} / {kd}", needed, values),),
            comparison(needed, (one.rated_kw, "4 kW"), True) if one.rated_kw else None,
            True if one.rated_kw else None,
            say(
                "P is one pump's highest shaft power, km the margins, and kd the derating for altitude and temperature."
            ),
        )
