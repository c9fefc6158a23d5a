"""An appraised design of a tree in the units and fields of a result."""

from collections.abc import Iterator

import numpy as np

from hydraulics.constants import Array
from hydraulics.networks.evaluator import TreeEvaluation, TreeState
from hydraulics.networks.link_flow import wave_speeds
from hydraulics.networks.network import Network
from optim.networks.problem import TreeAppraisal
from studies.common.findings.costs import Moved, costed, finite, section_of
from studies.lines.checks.pump_checks import motor_for
from studies.lines.findings.duties import kilopascals
from studies.networks.checks.air_plant import gates
from studies.networks.findings.design_warnings import cautions
from studies.networks.findings.diagram import places
from studies.networks.findings.explanation import described, worst_violations
from studies.networks.study import TreeStudy
from studies.results import line_result, result, tree_result

_MOST_VIOLATIONS = 200  # of one alternative


def moved_by(network: Network) -> Moved:
    """Air is not counted in tonnes. With no hours, the haul is that of the duties alike."""
    times = [duty.seconds_per_year for duty in network.duties]
    weights = times if any(times) else [1.0] * len(times)
    volume = sum(duty.flow * duty.seconds_per_year for duty in network.duties)
    mean = np.average([duty.demand for duty in network.duties], axis=0, weights=weights)
    haul = float(np.average(network.tree.distance, weights=mean))
    return Moved(volume, volume * network.fluid.density / 1000 * (network.medium == "liquid"), haul)


def alternative(
    study: TreeStudy,
    appraisal: TreeAppraisal,
    rank: int,
    name: str,
    families: tuple[str, ...] | None,
    best: float | None,
) -> result.Alternative:
    """`families` is None for a given design. `best` is the cheapest feasible cost."""
    done, network = appraisal.evaluation, study.problem.network
    sections, stations, links = [], tuple(_station(study, appraisal)), network.tree.links
    for section, pressure in zip(done.design, done.highest.tolist(), strict=True):
        own = {"link": links[section.link].name, "parallel": section.beside or None}
        sections.append(section_of(study, section, 0.0 if network.medium == "ducts" else pressure, **own))
    surge, needed = _surge(done) if network.medium == "liquid" else None, gates(done)
    return result.Alternative(
        **costed(study, appraisal, moved_by(network), done.yearly_energy, sections, families, best),
        rank=rank,
        name=name,
        violations=tuple(described(study, violation) for violation in appraisal.violations[:_MOST_VIOLATIONS]),
        reason=worst_violations(study, appraisal.violations) or None,
        stations=stations,
        break_tanks=(),
        chokes=(),
        duties=tuple(_duty(study, done, state) for state in done.duties),
        flanges=(),
        surge=surge,
        warnings=tuple(cautions(study, done, surge, stations, needed)) if appraisal.feasible else (),
        gates=needed if network.medium == "ducts" else None,
    )


def governing(done: TreeEvaluation) -> TreeState:
    """The duty that needs most of the source."""
    return max(done.duties, key=lambda state: state.need[done.network.tree.root])


def critical_links(done: TreeEvaluation, state: TreeState) -> list[int]:
    """From the root."""
    tree = done.network.tree
    return [max(tree.feeds[node], key=lambda link: state.link_loss[link]) for node in tree.path(state.critical)[1:]]


def _station(study: TreeStudy, appraisal: TreeAppraisal) -> Iterator[line_result.Station]:
    done, network = appraisal.evaluation, study.problem.network
    if network.mover:
        heads = [(state.lift + study.plant.added) / network.fluid.weight for state in done.duties]
        duties = (
            line_result.StationDuty(s.duty.name, h, s.shaft_power / 1000)
            for s, h in zip(done.duties, heads, strict=True)
        )
        yield line_result.Station(
            at_m=0.0,
            level_m=network.level / network.weight if network.weight else study.altitude,
            shaft_power_kw=done.shaft_power / 1000,
            pump_head_m=max(heads),
            cost=appraisal.station.capital(done.shaft_power),
            duties=tuple(duties),
            motor=motor_for(study.pumping, done.shaft_power, study.altitude, 1),
        )


def _pressures(done: TreeEvaluation, state: TreeState) -> Array:
    """By node, in kPa."""
    return -state.need / 1000 + 0.0 if done.network.medium == "ducts" else kilopascals(state.pressure)


def _duty(study: TreeStudy, done: TreeEvaluation, state: TreeState) -> result.Duty:
    network, passed, weight, layout = done.network, state.passing, done.network.fluid.weight, done.layout
    path, pressures = critical_links(done, state), _pressures(done, state)
    on_path = np.isin(layout.link, path) & ~layout.beside
    straight = passed.gradient * network.tree.length[layout.link] * (layout.end - layout.start)
    columns = passed.velocity, passed.reynolds, passed.friction_factor, state.loss / weight, passed.gradient
    rows = zip(*(column.tolist() for column in (*columns, 3600 * state.flow, state.loss)), strict=True)
    served = np.delete(pressures, network.tree.root) if network.medium == "liquid" else pressures
    left = state.pressure[state.critical] - state.duty.least[state.critical]
    return result.Duty(
        name=state.duty.name,
        flow_m3_h=3600 * state.duty.flow,
        hours_per_year=state.duty.seconds_per_year / 3600,
        pump_head_m=(state.lift + study.plant.added) / weight,
        friction_m=float(state.link_loss[path].sum()) / weight,
        fittings_m=round(float((state.loss - straight)[on_path].sum()) / weight, 9),
        shaft_power_kw=state.shaft_power / 1000,
        choke_head_m=max(round(float(left) / weight, 6), 0.0),
        max_pressure_kpa=float(pressures.max() if network.medium == "ducts" else kilopascals(state.highest).max()),
        min_pressure_kpa=float(served.min()),
        sections=tuple(result.SectionFlow(v, re, f, h, j, flow_m3_h=q, loss_pa=p) for v, re, f, h, j, q, p in rows),
        critical_node=network.tree.nodes[state.critical],
        pump_pressure_kpa=(state.lift + study.plant.added) / 1000 if network.mover and not network.weight else None,
    )


def _surge(done: TreeEvaluation) -> line_result.Surge:
    network, tree, layout = done.network, done.network.tree, done.layout
    surges, waves = np.array([state.surge for state in done.duties]), wave_speeds(network, layout.pipes)[layout.pipe]
    boils = (network.fluid.vapour_pressure or 0) - network.atmosphere
    ends = [np.minimum(state.pressure[tree.near], state.pressure[tree.far])[layout.link] for state in done.duties]
    lowest, highest, back = (ends - surges).min(axis=0), done.peaks.max(axis=0), 2 * tree.reach[layout.link] / waves
    allowed = done.by_pipe([pipe.rating * pipe.surge_allowance for pipe in layout.pipes])
    columns = surges.argmax(axis=0), waves, back, surges.max(axis=0), highest, np.maximum(lowest, boils), allowed
    sections = tuple(
        line_result.SurgeSection(
            *(done.duties[duty].duty.name, wave, time, "joukowsky" if network.closure_time <= time else "michaud"),
            *(rise / 1000, peak / 1000, low / 1000),
            allowed_kpa=finite(most / 1000),
            holds=peak <= most + 1,
        )
        for duty, wave, time, rise, peak, low, most in zip(*(column.tolist() for column in columns), strict=True)
    )
    parted = float(tree.length[np.unique(layout.link[lowest < boils])].sum())
    holds = all(section.holds for section in sections)
    return line_result.Surge(network.closure_time, network.limits.surge, holds, parted, sections)


def nodes(done: TreeEvaluation) -> tuple[tree_result.Node, ...]:
    network, tree = done.network, done.network.tree
    by_duty = []
    for state in done.duties:
        heads = (state.potential / network.weight).tolist() if network.weight else [None] * len(tree.nodes)
        least = map(finite, (state.duty.least / 1000 if network.medium != "ducts" else state.need * np.nan).tolist())
        by_duty.append(
            map(
                tree_result.NodeDuty,
                (3600 * state.duty.demand).tolist(),
                _pressures(done, state).tolist(),
                least,
                heads,
            )
        )
    rows = zip(tree.nodes, tree.elevation.tolist(), places(tree).tolist(), zip(*by_duty, strict=True), strict=True)
    return tuple(tree_result.Node(name, height, far, round(row), duties) for name, height, (far, row), duties in rows)


def links(done: TreeEvaluation) -> tuple[tree_result.Link, ...]:
    tree, critical = done.network.tree, set(critical_links(done, governing(done)))
    way = -1 if done.network.medium == "ducts" else 1
    ends = ((tree.nodes[link.near], tree.nodes[link.far])[::way] for link in tree.links)
    return tuple(
        tree_result.Link(link.name, start, end, link.length, index in critical)
        for index, (link, (start, end)) in enumerate(zip(tree.links, ends, strict=True))
    )


def critical_path(done: TreeEvaluation) -> tree_result.CriticalPath:
    network, tree, state, layout = done.network, done.network.tree, governing(done), done.layout
    pressures, path = _pressures(done, state), critical_links(done, state)
    firsts = np.searchsorted(layout.link, np.add.outer([0, 1], path)).T.tolist()
    sections = [index for first, stop in firsts for index in range(first, stop) if not layout.beside[index]]
    points: list[tuple[str | None, float, float, float, float]] = [
        (tree.nodes[tree.root], 0.0, float(pressures[tree.root]), -np.inf, float(tree.elevation[tree.root]))
    ]
    for index in sections:
        section, share = done.design[index], float(layout.end[index])
        link = tree.links[section.link]
        height = float(np.interp(share, [0, 1], tree.elevation[[link.near, link.far]]))
        own = (float(pressures[link.far]), float(state.duty.least[link.far]) / 1000)
        pressure, least = own if share == 1 else (float(state.end_pressure[index]) / 1000, -np.inf)
        points.append(
            (tree.nodes[link.far] if share == 1 else None, points[-1][1] + section.length, pressure, least, height)
        )
    if network.medium == "ducts":
        points = [(name, points[-1][1] - at, pressure, -np.inf, z) for name, at, pressure, _, z in points[::-1]]
        sections.reverse()
    called, distance, pressure_kpa, least_kpa, heights = zip(*points, strict=True)

    def heads(kpa: tuple[float, ...]) -> tuple[float, ...]:
        return tuple(z + 1000 * own / network.weight for z, own in zip(heights, kpa, strict=True))

    levels = (heights, heads(pressure_kpa), tuple(map(finite, heads(least_kpa)))) if network.weight else ()
    needs = tuple(map(finite, least_kpa))
    return tree_result.CriticalPath(state.duty.name, called, distance, tuple(sections), pressure_kpa, needs, *levels)
