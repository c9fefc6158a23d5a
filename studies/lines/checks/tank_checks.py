"""The checks of a study's tanks: fire reserve, truck filling and level, with their warnings."""

from collections.abc import Iterator

import numpy as np

from hydraulics.constants import Array
from hydraulics.liquids import Liquid
from hydraulics.tank_levels import Tank, fill_trucks, level_without_trucks
from studies.language.phrases import say
from studies.lines.inputs.tanks import Outlet, TankInputs, TruckFillingInputs
from studies.lines.study import LineStudy
from studies.results import site_result

_BORES = np.geomspace(0.005, 3, 120)


def check_tanks(study: LineStudy) -> tuple[site_result.Tank, ...] | None:
    """Return the checks of each tank in the study, or None if it has none."""
    return tuple(_tank(case, study.problem.line.duties[0].fluid) for case in study.site_checks.tanks) or None


def _tank(case: TankInputs, fluid: Liquid) -> site_result.Tank:
    """Check one tank: fill its trucks, follow its level for the duration, and check its fire reserve."""
    tank, trucks, level = case.tank, None, None
    if tank and (case.filling or case.duration):
        times, depths = np.zeros(1), np.array([tank.start_depth])
        if case.filling:
            trucks, times, depths = _trucks(tank, case.filling, fluid)
        if (remaining := (case.duration or 0) - times[-1]) > 0:
            later = np.array(level_without_trucks(tank, times[-1:], depths[-1:], remaining))
            times, depths = np.append(times, later[:, 0, 0]), np.append(depths, later[:, 1, 0])
        level = _level(tank, times, depths)
    volume = tank.area * tank.depth if tank else None
    feeds = case.feed * 3600, case.net_feed * 3600
    return site_result.Tank(case.name, volume, *feeds, case.duty, _fire(case, volume), trucks, level)


def _fire(case: TankInputs, room: float | None) -> site_result.FireReserve | None:
    """Return the volume of a tank's fire reserve, whether it fits in `room` m³, and whether the feed refills it in
    time.

    Return None if it has no reserve.
    """
    if not case.fire:
        return None
    volume, time = sum(demand.flow * demand.time for demand in case.fire.demands), case.fire.refill_time
    return site_result.FireReserve(
        volume_m3=volume,
        fits=None if room is None else room >= volume * (1 - 1e-9),
        refill_hours=time / 3600,
        refill_flow_m3_h=3600 * volume / time,
        takes_hours=volume / case.net_feed / 3600 if case.net_feed > 0 else None,
        meets=case.net_feed * time >= volume * (1 - 1e-9),
    )


def _trucks(tank: Tank, asked: TruckFillingInputs, fluid: Liquid) -> tuple[site_result.TruckFilling, Array, Array]:
    """Fill the trucks through the given pipe, or else the smallest that is fast enough.

    Also return the tank's times and depths.
    """
    outlets = [*asked.catalogue, *filter(None, [asked.chosen])]
    history = fill_trucks(tank, asked.trucks, fluid, np.append([outlet.bore for outlet in outlets], _BORES))
    slowest, most = history.fillings.max(axis=0), asked.max_time
    smallest = next((one for one, time in zip(asked.catalogue, slowest, strict=False) if most and time <= most), None)
    least = None
    if most and slowest[-1] <= most:
        least = float(np.exp(np.interp(-np.log(most), -np.log(slowest[len(outlets) :]), np.log(_BORES))))
    used = asked.chosen or smallest or Outlet(None, (least or 0) * 1.001 or float(_BORES[-1]))
    if used not in outlets:
        outlets, history = [used], fill_trucks(tank, asked.trucks, fluid, np.array([used.bore]))
    own = outlets.index(used)
    described = site_result.TruckFilling(
        pipe=used.name,
        bore_mm=1000 * used.bore,
        minutes=tuple((history.fillings[:, own] / 60).tolist()),
        max_minutes=most and most / 60,
        meets=bool(history.fillings[:, own].max() <= most and history.depths[:, own].min() >= 0) if most else None,
        least_bore_mm=least and 1000 * least,
        smallest_pipe=smallest.name if smallest else None,
    )
    return described, history.times[:, own], history.depths[:, own]


def _level(tank: Tank, times: Array, depths: Array) -> site_result.TankLevel:
    """Describe a tank's depth over time, ending at the moment when it runs dry if it does."""
    dry = None
    if (depths < -1e-9).any():
        first = int((depths < -1e-9).argmax())
        dry = float(np.interp(0, depths[[first, first - 1]], times[[first, first - 1]]))
        times, depths = np.append(times[:first], dry), np.append(depths[:first], 0.0)
    distinct = np.diff(times, prepend=-1) > 0
    return site_result.TankLevel(
        full_depth_m=tank.depth,
        hours=tuple((times[distinct] / 3600).tolist()),
        depth_m=tuple(depths[distinct].tolist()),
        lowest_depth_m=max(float(depths.min()), 0.0),
        dry_after_hours=None if dry is None else dry / 3600,
    )


def tank_warnings(tank: site_result.Tank) -> Iterator[str]:
    """Yield warnings if a tank cannot hold or refill its fire reserve, runs dry, or fills trucks too slowly."""
    fire, trucks, level = tank.fire, tank.trucks, tank.level
    if fire and not fire.meets:
        yield say(
            'The net feed of "{tank}", {feed:m³/h}, does not refill its fire reserve of {volume:4 m³} in {hours:g h}. '
            "That needs {flow:m³/h}.",
            tank=tank.name,
            feed=tank.net_feed_m3_h,
            volume=fire.volume_m3,
            hours=fire.refill_hours,
            flow=fire.refill_flow_m3_h,
        )
    if fire and fire.fits is False:
        facts = {"tank": tank.name, "room": tank.volume_m3, "volume": fire.volume_m3}
        yield say('"{tank}" holds {room:4 m³}, and its fire reserve is {volume:4 m³}.', **facts)
    if level and level.dry_after_hours is not None:
        facts = {"tank": tank.name, "hours": level.dry_after_hours}
        yield say(
            '"{tank}" runs dry after {hours:h}, so later times are not valid. Increase its feed or its size.', **facts
        )
    elif (
        level
        and fire
        and (full := tank.volume_m3)
        and level.lowest_depth_m / level.full_depth_m * full < fire.volume_m3
    ):
        yield say('"{tank}" is drawn down into its fire reserve.', tank=tank.name)
    if level and level.dry_after_hours is None and tank.net_feed_m3_h < -1e-6:
        facts = {"tank": tank.name, "flow": -tank.net_feed_m3_h}
        yield say(
            'On average, {flow:m³/h} more is drawn from "{tank}" than is fed to it, so it will eventually run dry.',
            **facts,
        )
    if trucks and trucks.max_minutes and max(trucks.minutes) > trucks.max_minutes:
        remedy = say("It needs a bore of {bore:mm}.", bore=trucks.least_bore_mm) if trucks.least_bore_mm else ""
        yield say(
            'A truck takes up to {time:min} to fill from "{tank}", and {most:g min} are allowed. {remedy}',
            time=max(trucks.minutes),
            tank=tank.name,
            most=trucks.max_minutes,
            remedy=remedy or say("No pipe is fast enough: raise the tank."),
        )
