"""Loads for the design of a line's supports: thrust at bends, weight, and thermal movement."""

import math
from collections.abc import Iterator

import numpy as np

from hydraulics.constants import Array
from hydraulics.leg import Evaluation
from hydraulics.pipe import Section
from hydraulics.thrust import anchor_force
from studies.common.naming import FITTING_NAMES
from studies.language.phrases import say
from studies.lines.inputs.site_checks import Bend
from studies.lines.study import LineStudy
from studies.results import site_result

MOST_BENDS = 200
LINER_DENSITY = 2400.0  # kg/m³; assumed to be cement mortar, the heaviest
INSULATION_DENSITY = 150.0  # kg/m³; assumed to be mineral wool with its cladding
_TURNS = {"elbow-90": 90, "elbow-45": 45, "return-bend": 180}  # degrees, by the start of a fitting's type


def support_loads(study: LineStudy, evaluation: Evaluation) -> site_result.Supports | None:
    """Return the thrust at the most loaded bends and the loads of each section, or None unless the study has a
    `supports` block.
    """
    asked = study.site_checks.supports
    if not asked:
        return None
    listed = {bend.at for bend in asked.bends}
    candidates = *_fitting_bends(study), *_profile_bends(study, asked.min_angle)
    found = [bend for bend in candidates if bend.at not in listed]
    points = evaluation.points
    surging = evaluation.peak_pressure
    peak = np.maximum(surging, evaluation.shut_off_pressure)
    roughly = np.interp([b.at for b in found], points.chainage, peak) * [abs(b.leaving - b.entering) for b in found]
    bends = [*asked.bends, *(found[index] for index in np.argsort(-roughly, kind="stable")[:MOST_BENDS])]
    return site_result.Supports(
        temperature_swing_k=asked.swing,
        bend_count=len(asked.bends) + len(found),
        bends=tuple(_thrust(evaluation, bend, peak) for bend in sorted(bends, key=lambda bend: bend.at)),
        sections=tuple(_section(study, section, asked.swing) for section in evaluation.design),
    )


def _fitting_bends(study: LineStudy) -> Iterator[Bend]:
    """Yield a bend for each elbow and return bend among the fittings."""
    for fitting in study.fittings:
        if turn := next((angle for kind, angle in _TURNS.items() if (fitting.type or "").startswith(kind)), None):
            yield Bend(fitting.at, 0.0, math.radians(turn), fitting.name or FITTING_NAMES[fitting.type or ""])


def _profile_bends(study: LineStudy, least: float) -> Iterator[Bend]:
    """Yield a sag or an overbend wherever the profile turns by at least `least` radians."""
    route = study.problem.line.route
    slopes = np.arcsin(np.clip(np.diff(route.elevation) / np.diff(route.chainage), -1, 1)).tolist()
    for index in np.flatnonzero(np.abs(np.diff(slopes)) >= least).tolist():
        entering, leaving = slopes[index : index + 2]
        name = say("sag") if leaving > entering else say("overbend")
        yield Bend(float(route.chainage[index + 1]), entering, leaving, name)


def _thrust(evaluation: Evaluation, bend: Bend, peak: Array) -> site_result.Thrust:
    """Return the anchor force at a bend, running and at the `peak` pressure.

    It uses the wider bore if the pipe changes there.
    """
    points, directions = evaluation.points, (bend.entering, bend.leaving)
    here = np.flatnonzero(np.abs(points.chainage - bend.at) < 1e-6)
    near = here if here.size else np.searchsorted(points.chainage, [bend.at]).clip(max=len(points.span) - 1)
    bore = max(evaluation.design[index].pipe.bore for index in points.span[near])
    area = math.pi / 4 * bore**2

    def sides(pressure: Array) -> tuple[float, float]:
        between = float(np.interp(bend.at, points.chainage, pressure))
        return (float(pressure[here[0]]), float(pressure[here[-1]])) if here.size else (between, between)

    momenta = [state.duty.fluid.density * state.duty.flow**2 / area for state in evaluation.duties]
    forces = {
        state.duty.name: anchor_force(area, momentum, sides(state.pressure), directions)
        for state, momentum in zip(evaluation.duties, momenta, strict=True)
    }
    duty, highest = max(forces, key=lambda name: math.hypot(*forces[name])), max(sides(peak))
    return site_result.Thrust(
        at_m=bend.at,
        name=bend.name,
        angle_deg=math.degrees(abs(math.remainder(bend.leaving - bend.entering, math.tau))),
        bore_mm=1000 * bore,
        duty=duty,
        along_n=round(forces[duty][0], 6),
        across_n=round(forces[duty][1], 6),
        running_n=math.hypot(*forces[duty]),
        highest_kpa=highest / 1000,
        highest_n=math.hypot(*anchor_force(area, max(momenta), (highest, highest), directions)),
    )


def _section(study: LineStudy, section: Section, swing: float) -> site_result.SupportedSection:
    """Return a section's weight per metre, its free thermal movement over `swing` kelvin, and its force if anchored."""
    pipe, known = section.pipe, study.provenance[section.pipe]
    lagging, outside = study.site_checks.cold.insulation if study.site_checks.cold else 0.0, pipe.od or pipe.bore
    liner = LINER_DENSITY * (pipe.bore + pipe.liner) * pipe.liner
    coats = math.pi * (liner + INSULATION_DENSITY * (outside + lagging) * lagging)
    empty = known.mass_per_metre + coats if known.mass_per_metre else None
    contents, strain = math.pi / 4 * pipe.bore**2 * study.problem.line.densest.density, (known.expansion or 0) * swing
    wall, modulus = pipe.wall, pipe.elastic_modulus
    stiffness = math.pi * (outside - wall) * wall * modulus if wall and modulus else None
    return site_result.SupportedSection(
        empty_kg_m=empty,
        contents_kg_m=contents,
        full_kg_m=empty and empty + contents,
        movement_mm=None if known.expansion is None else 1000 * strain * section.length,
        anchored_kn=stiffness * strain / 1000 if stiffness and known.expansion is not None else None,
    )
