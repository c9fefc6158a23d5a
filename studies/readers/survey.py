"""Make a checked profile from a survey in any format: measure its coordinates, and take heights from a terrain."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import numpy as np

from hydraulics.constants import Array
from studies.errors import StudyError
from studies.language.phrases import joined, say
from studies.readers import coordinates
from studies.readers.columns import reading_line
from studies.readers.coordinates import UNKNOWN, WGS84, CoordinateSystem
from studies.readers.limits import MAX_POINTS, too_many
from studies.readers.profile import FaultMaker, Profile, ProfileOptions, RoutePlan, along_pipe, checked_profile
from studies.readers.terrain import sample_terrain

_GRID_SCALE_ERROR = 0.002  # UTM stays within half of this. A grid that errs by more, as Web Mercator does, is not used.
_SHORTEST_LEG = 5.0  # m; shorter steps may be the noise of a GPS


@dataclass(frozen=True, eq=False)
class Vertices:
    """The vertices of a route on the map, in their own coordinate system."""

    places: Array  # [vertex, (x, y)]
    system: CoordinateSystem = UNKNOWN
    unit: float = 1.0  # metres per unit, unless they are in degrees
    distance: Array | None = None  # the chainage of each in m, if the file gives it


@dataclass(eq=False)
class Survey:
    """What a file says about a route. It has distances, or vertices, or both."""

    file: str
    source: str  # the clause that says what was read
    fault: FaultMaker
    elevation: Array | None  # in m, at each distance or else at each vertex
    distance: Array | None = None  # in m
    horizontal: bool = True  # whether `distance` is measured on the map, and not along the pipe
    vertices: Vertices | None = None
    left_out: str = ""  # the sentences that say what was not read
    warnings: list[str] = field(default_factory=list)


def profile_of(survey: Survey, options: ProfileOptions) -> Profile:
    """Return the checked profile of a survey, with its plan if it has coordinates."""
    vertices, distance, elevation = survey.vertices, survey.distance, survey.elevation
    source, fault, warnings, plan = survey.source, survey.fault, list(survey.warnings), None
    if vertices is None and options.terrain:
        raise StudyError(
            fault(None, "has no coordinates, so route.profile.terrain cannot give its heights. Delete it.")
        )
    if (distance is None or options.terrain) and options.plan is False:
        raise StudyError(fault(None, "has coordinates, so its distances are horizontal. Delete route.distance."))
    horizontal = survey.horizontal or distance is None or bool(options.terrain)
    if vertices is not None:
        plan = measured_plan(vertices, survey)
        warnings += _scale_warnings(vertices, plan)
        if distance is None or options.terrain:
            distance = plan.chainage
            warnings += doubling_back(vertices, survey.file)
    if options.terrain and vertices and plan:
        ground = sample_terrain(options, vertices.places, vertices.system, plan.chainage, survey.file)
        if elevation is not None:
            warnings.append(
                say("The heights in {file} were not used: the terrain gives them.", file=Path(survey.file).name)
            )
        distance, elevation, source = ground.distance, ground.elevation, joined((source, ground.source), "; ")
        warnings += ground.warnings
    assert distance is not None and elevation is not None
    points = np.column_stack([distance, elevation])
    profile = checked_profile(points, lambda n, text: fault(None if options.terrain else n, text), horizontal)
    if plan and horizontal:
        plan = replace(plan, chainage=np.interp(plan.chainage, distance, along_pipe(distance, elevation)))
    describe = partial(reading_line, Path(survey.file).name, source, left_out=survey.left_out)
    return replace(profile, plan=plan, describe=describe).with_warnings(*warnings)


def measured_plan(vertices: Vertices, survey: Survey) -> RoutePlan:
    """Return the plan of some vertices, with each one's distance in m from the file, or else measured on the map."""
    places, system, fault = vertices.places, vertices.system, survey.fault
    if len(places) > MAX_POINTS:
        raise StudyError(fault(None, too_many(len(places))))
    if len(places) < 2:
        raise StudyError(fault(None, "needs at least two points: the inlet and the outlet."))
    if system.in_degrees and (wrong := coordinates.off_the_globe(places)):
        raise StudyError(fault(*wrong))
    if not (np.abs(places) < 1e11).all():
        raise StudyError(fault(None, "has coordinates that are not on the Earth. Check their unit."))
    grid = None if system.in_degrees else places * vertices.unit
    degrees = coordinates.converted(places, system, WGS84, survey.file) if system.definition else None
    if degrees is not None and coordinates.off_the_globe(degrees):
        raise StudyError(fault(None, f'has coordinates that are outside "{system.name}". Check route.profile.crs.'))
    distance = vertices.distance
    if distance is None and grid is not None and (degrees is None or _is_true_to_scale(grid, degrees)):
        distance = coordinates.grid_distances(grid)
    if distance is None:
        assert degrees is not None
        distance = coordinates.geodesic_distances(degrees)
    return RoutePlan(distance, grid, degrees, system.name or None if grid is not None else None)


def doubling_back(vertices: Vertices, file: str) -> Iterator[str]:
    """Yield a warning if a route often turns back on itself, as points do that are not in order along it."""
    places = vertices.places
    flat = coordinates.flattened(places, places[0]) if vertices.system.in_degrees else places * vertices.unit
    steps = np.diff(flat, axis=0)
    lengths = np.hypot(*steps.T)
    steps, lengths = steps[lengths > _SHORTEST_LEG], lengths[lengths > _SHORTEST_LEG]
    reverses = (steps[:-1] * steps[1:]).sum(axis=1) < -0.9 * lengths[:-1] * lengths[1:]
    retraced = float(np.minimum(lengths[:-1], lengths[1:])[reverses].sum())
    if retraced > 0.02 * lengths.sum():
        yield say(
            "The route in {file} turns back on itself at {count} of its points. Check that they are in order along "
            "the pipe, and that none is a bench mark or a side shot.",
            file=Path(file).name,
            count=int(reverses.sum()),
        )


def _is_true_to_scale(grid: Array, degrees: Array) -> bool:
    """Return whether distances on a map's grid are close to those on the ground, judged on a sample of the steps."""
    some = np.unique(np.linspace(0, len(grid) - 1, 50).astype(int))
    on_grid, on_ground = coordinates.grid_distances(grid[some])[-1], coordinates.geodesic_distances(degrees[some])[-1]
    return bool(abs(on_grid - on_ground) <= _GRID_SCALE_ERROR * on_ground)


def _scale_warnings(vertices: Vertices, plan: RoutePlan) -> Iterator[str]:
    """Yield a warning if the map's grid distorts lengths, so that they were measured on the globe."""
    if vertices.distance is None and plan.grid is not None:
        ratio = coordinates.grid_distances(plan.grid)[-1] / max(plan.chainage[-1], 1e-9)
        if abs(ratio - 1) > 1e-9 and plan.chainage[-1]:
            yield say(
                'The grid of "{system}" distorts lengths here by {error:%}, so the route was measured on the globe.',
                system=vertices.system.name,
                error=abs(ratio - 1),
            )
