"""List the pipes of a material, from its grade's catalogue or its own list, and find the pipe that a study names."""

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

from costdata.catalogue import CatalogueRow, Grade, find_grade, grade_names
from studies.errors import near_match, quoted
from studies.language.phrases import listed, say
from studies.readers import units
from studies.readers.document import Key
from studies.schema.material_schema import ListedPipe, Material, PipeChoice, Plate, SizeRange, Traits
from studies.schema.reading import StudyReader

# Relative tolerance, as tables round differently: 4.331 in is 110 mm, and 0.64 in is DR 7's 0.643 in.
_SAME_DIMENSION = 0.006
_MAX_ROLLED_SIZES = 1000
_IN_INCHES = {"PE100": "PE4710", "ductile iron": "ductile iron C151"}


@dataclass(frozen=True, eq=False)
class PipeSpec:
    """One pipe as the study describes it, before it is rated and priced. Dimensions are in m."""

    material: str
    size: str
    od: float | None
    wall: float | None
    bore: float | None  # only if the study gives it
    designation: str
    layers: tuple[Traits, ...]  # where its properties are looked up: pipe first, then material
    key: Key  # where an error in it is reported
    grade: Grade | None = None
    row: CatalogueRow | None = None
    offered: bool = True  # whether the optimiser may choose it

    def get(self, name: str) -> Any:
        """Return a property from the first layer that sets it, or None."""
        for layer in self.layers:
            if (value := vars(layer).get(name)) is not None:
                return value
        return None

    @property
    def label(self) -> str:
        """The pipe's size with its designation or wall, for messages."""
        if self.designation:
            return f"{self.size} {self.designation}"
        return f"{self.size} × {self.wall * 1000:.4g} mm" if self.wall else self.size


def specs_of(reader: StudyReader, name: str, material: Material) -> list[PipeSpec]:
    """Return every pipe of a material.

    Pipes that `sizes`, `designations` or `pipes` exclude are marked as not offered.
    """
    key = ("materials", name)
    for narrowing in ("pipes", "sizes", "designations"):
        if getattr(material, narrowing) == ():
            reader.fault((*key, narrowing), "is empty. List at least one, or delete the key.")
    if material.plate:
        if material.grade or material.pipes:
            reader.fault((*key, "plate"), "cannot be combined with grade or pipes. Make it a separate material.")
        rolled = _rolled_plate_pipes(reader, material.plate, (*key, "plate"))
        material = material.model_copy(update={"pipes": rolled, "grade": None})
        if not material.pipes:
            return []
    is_custom = bool(material.pipes) and not material.grade
    grade = None if is_custom else _grade(reader, name, material)
    if not grade and not is_custom:
        return []
    blank = PipeSpec(name, "", None, None, None, "", (material,), key, grade)
    specs = [
        spec
        for index, pipe in enumerate(material.pipes or ())
        for spec in _listed_specs(reader, replace(blank, layers=(pipe, material), key=(*key, "pipes", index)))
    ]
    if not grade:
        if material.sizes or material.designations:
            remedy = f'Add "grade: {name}"' if find_grade(name) else "Give a grade"
            reader.fault(
                key, f"sizes and designations need the key grade when pipes is given. {remedy}, or delete them."
            )
        return specs

    sizes = _chosen_sizes(reader, grade, material.sizes or (), key) if material.sizes or specs else grade.sizes
    taken = {spec.row for spec in specs}
    specs += [spec for spec in _catalogue(blank, sizes) if not taken or spec.row not in taken]
    for typed in material.designations or ():
        if sizes and not any(spec.offered and matches_designation(typed, spec.designation) for spec in specs):
            made = listed(dict.fromkeys(spec.designation for spec in specs if spec.offered), most=30)
            reader.fault((*key, "designations"), f"{quoted(typed)} is not made in these sizes, which come in {made}.")

    def wanted(spec: PipeSpec) -> bool:
        """Return whether a pipe is listed by its wall, or has one of the material's designations."""
        by_name = getattr(spec.layers[0], "wall", None) or getattr(spec.layers[0], "designation", None) or not spec.row
        designations = material.designations or [""]
        return bool(by_name) or any(matches_designation(typed, spec.designation) for typed in designations)

    return [replace(spec, offered=False) if spec.offered and not wanted(spec) else spec for spec in specs]


def matching(specs: Sequence[PipeSpec], choice: PipeChoice) -> list[PipeSpec]:
    """Return the pipes that match every name and dimension given. Within the tolerance, only the nearest are kept."""
    if choice.size:
        size = size_named(choice.size, [spec.size for spec in specs])
        specs = [spec for spec in specs if spec.size == size]
    if choice.designation:
        specs = [spec for spec in specs if matches_designation(choice.designation, spec.designation)]
    for name in ("od", "wall", "bore"):
        if wanted := getattr(choice, name):
            misses = [abs((getattr(spec, name) or 0) / wanted - 1) for spec in specs]
            nearest = min([_SAME_DIMENSION, *misses]) + 1e-9
            specs = [spec for spec, miss in zip(specs, misses, strict=True) if miss <= nearest]
    return list(specs)


def size_named(typed: str, sizes: Sequence[str]) -> str | None:
    """Return the one of `sizes` that `typed` names, or None.

    >>> [size_named(typed, ["1.5 in", "4 in"]) for typed in ('1 1/2"', "NPS 4", "4", "100 mm")]
    ['1.5 in', '4 in', '4 in', None]
    """
    if typed in sizes:
        return typed
    number, unit = _nominal(typed)
    named = [size for size in sizes if number and _nominal(size)[0] == number and unit in ("", _nominal(size)[1])]
    return named[0] if named else None


@lru_cache(maxsize=4096)
def _nominal(size: str) -> tuple[float | None, str]:
    """Split a nominal size, such as "NPS 4" or "DN 100", into its number and its unit."""
    prefix = re.match(r"(NPS|IPS|DN|OD)? *", size, re.IGNORECASE)
    assert prefix
    try:
        number, unit = units.split(size[prefix.end() :])
    except (TypeError, ValueError):
        return None, ""
    unit = unit.lower() or prefix[0].lower().strip()
    return number, {'"': "in", "inch": "in", "nps": "in", "ips": "in", "dn": "mm", "od": ""}.get(unit, unit)


@lru_cache(maxsize=4096)
def matches_designation(typed: str, designation: str) -> bool:
    """Return whether text such as "sch40", "STD" or "PN 16" is a whole part of "Sch 40 (STD)" or "SDR 11 PN 16"."""

    def parts(text: str) -> str:
        """Return a designation's words and numbers, with synonyms unified."""
        words = re.findall(r"[a-z]+|[\d.]+", text.lower())
        return " ".join({"sdr": "dr", "schedule": "sch"}.get(word, word) for word in words)

    return not typed or f" {parts(typed)} " in f" {parts(designation)} "


def _grade(reader: StudyReader, name: str, material: Material) -> Grade | None:
    """Return a material's built-in grade, from its `grade` key or its name. Record an error if there is none."""
    grade = find_grade(material.grade or name)
    near = near_match(material.grade or name, grade_names())
    near = near or f"The grades are {listed(dict.fromkeys(grade_names().values()), most=30)}."
    if not grade and material.grade:
        reader.fault(("materials", name, "grade"), f"{quoted(material.grade)} is not built in. {near}")
    elif not grade:
        message = f"is not a built-in grade, so it needs a grade or a list of pipes. {near}"
        reader.missing(("materials", name), message, within=("materials", name))
    elif not material.grade:
        reader.assume(("materials", name, "grade"), grade.name, say("from the material's name"))
    return grade


def _size_in(reader: StudyReader, grade: Grade, typed: str, key: Key) -> str | None:
    """Return the grade's size that `typed` names. Record an error if there is none."""
    size = size_named(typed, grade.sizes)
    if size is None:
        twin = f" For sizes in inches, use {_IN_INCHES[grade.name]}." if _wants_inches(grade, typed) else ""
        made = listed(grade.sizes, most=60)
        reader.fault(key, f"{grade.name} has no size {quoted(typed)}.{twin} Its sizes are {made}.")
    return size


def _wants_inches(grade: Grade, typed: str) -> bool:
    """Return whether a size in inches was asked of a metric grade that has an equivalent in inches."""
    return grade.name in _IN_INCHES and _nominal(typed)[1] == "in"


def _chosen_sizes(reader: StudyReader, grade: Grade, ranges: Sequence[SizeRange], key: Key) -> set[str]:
    """Return the grade's sizes that lie in any of the ranges."""
    chosen: set[str] = set()
    for index, limits in enumerate(ranges):
        first = _size_in(reader, grade, limits.start or grade.sizes[0], (*key, "sizes", index))
        last = _size_in(reader, grade, limits.to or grade.sizes[-1], (*key, "sizes", index))
        if first and last:
            low, high = sorted((grade.sizes.index(first), grade.sizes.index(last)))
            chosen.update(grade.sizes[low : high + 1])
    return chosen


def _rolled_plate_pipes(reader: StudyReader, plate: Plate, key: Key) -> tuple[ListedPipe, ...]:
    """Return a duct for each bore of a `plate` range.

    Each is named by its bore, and takes the first gauge that covers it.
    """
    count = math.floor((plate.to - plate.start) / plate.step + 1e-6) + 1
    if not 1 <= count <= _MAX_ROLLED_SIZES:
        reader.fault(key, f"should give 1 to {_MAX_ROLLED_SIZES} sizes, increasing from `from` to `to` by `step`.")
        return ()
    pipes, gauges = [], sorted(plate.walls, key=lambda gauge: gauge.up_to or math.inf)
    for bore in (round(plate.start + number * plate.step, 9) for number in range(count)):
        wall = next((gauge.wall for gauge in gauges if bore <= (gauge.up_to or math.inf) + 1e-9), None)
        if wall is None:
            message = f"has no wall for a bore of {1000 * bore:g} mm. Add a last wall that has no up_to."
            reader.fault((*key, "walls"), message)
            return ()
        pipes.append(ListedPipe.model_construct(size=f"{1000 * bore:.5g} mm", od=bore + 2 * wall, wall=(wall,)))
    return tuple(pipes)


def _catalogue(blank: PipeSpec, offered: Collection[str] | None = None) -> list[PipeSpec]:
    """Return a copy of `blank` for each catalogue row of its grade. Only the sizes in `offered` are offered, if given.

    Each is built field by field: a sweep reads the study at every point, and `replace` took half of that time.
    """
    name, layers, key, grade = blank.material, blank.layers, blank.key, blank.grade
    return [
        PipeSpec(
            name, r.size, r.od, r.wall, None, r.designation, layers, key, grade, r, offered is None or r.size in offered
        )
        for r in (grade.rows if grade else ())
    ]


def _listed_specs(reader: StudyReader, blank: PipeSpec) -> list[PipeSpec]:
    """Return the pipes that one entry of a material's `pipes` list describes."""
    pipe, grade, key = blank.layers[0], blank.grade, blank.key
    assert isinstance(pipe, ListedPipe)
    if pipe.bore and pipe.wall:
        reader.fault(key, "has a bore and a wall. Give od and wall, from which the bore follows, or the bore alone.")
        return []
    if grade and not pipe.bore and (pipe.size or pipe.od):
        sized = matching(_catalogue(blank), PipeChoice.model_construct(size=pipe.size, od=pipe.od))
        if sized:
            return _catalogue_walls(reader, pipe, sized)
        if not (pipe.od and pipe.wall):
            message = f"{grade.name} has no such size or od. Its sizes are {listed(grade.sizes, most=60)}."
            reader.fault(key, f"{message} For another size, give od and wall.")
            return []
    diameter = pipe.bore or pipe.od
    if not diameter or not (pipe.bore or pipe.wall):
        reader.missing(key, "needs od and wall, or bore.", within=key)
        return []
    size = pipe.size or f"{diameter * 1000:.4g} mm"
    sized_spec = replace(blank, size=size, od=pipe.od, bore=pipe.bore, designation=pipe.designation or "")
    return [replace(sized_spec, wall=wall) for wall in pipe.wall] or [sized_spec]


def _catalogue_walls(reader: StudyReader, pipe: ListedPipe, sized: list[PipeSpec]) -> list[PipeSpec]:
    """Return the requested walls of one catalogue size. A wall that is not in the catalogue is used as typed."""
    specs = []
    for wall in pipe.wall:
        found = matching(sized, PipeChoice.model_construct(wall=wall))
        specs.append(found[0] if found else replace(sized[0], wall=wall, designation=pipe.designation or "", row=None))
    if not pipe.wall:
        specs = matching(sized, PipeChoice.model_construct(designation=pipe.designation))
    if not specs:
        known = listed((spec.designation for spec in sized), most=30)
        reader.fault((*sized[0].key, "designation"), f"is not made in {sized[0].size}, which comes in {known}.")
    return specs
