"""The names of pipes, designs and duties in a result."""

import math
from collections.abc import Iterable, Sequence

from hydraulics.line import Line
from hydraulics.pipe import Design, Pipe
from hydraulics.transients.devices import Device, OneWayTank, Vessel
from studies.language.phrases import counted, joined, listed, measured, say, symbols

FITTING_NAMES = {
    "elbow-90": say("90° elbow"),
    "elbow-90-long": say("90° long-radius elbow"),
    "elbow-90-mitred": say("90° mitred elbow"),
    "elbow-45": say("45° elbow"),
    "elbow-45-mitred": say("45° mitred elbow"),
    "elbow-30": say("30° elbow"),
    "entry": say("Branch entry"),
    "expansion": say("Expansion"),
    "reduction": say("Reduction"),
    "return-bend": say("Return bend"),
    "tee-run": say("Tee, through the run"),
    "tee-branch": say("Tee, through the branch"),
    "gate-valve": say("Gate valve"),
    "ball-valve": say("Ball valve"),
    "plug-valve": say("Plug valve"),
    "globe-valve": say("Globe valve"),
    "diaphragm-valve": say("Diaphragm valve"),
    "check-valve": say("Check valve"),
    "lift-check-valve": say("Lift check valve"),
}
DEVICE_NAMES = {
    "vessel": say("air vessel"),
    "flywheel": say("flywheel"),
    "one_way_tank": say("one-way tank"),
    "relief_valve": say("relief valve"),
    "air_valve": say("air valve"),
}
ONE_DEVICE = {
    "vessel": say("an air vessel"),
    "relief_valve": say("a relief valve"),
    "air_valve": say("an air valve"),
    "one_way_tank": say("a one-way tank"),
    "flywheel": say("a flywheel on each pump"),
}
_PLACES_IN_WORDS = 3
EVENT_NAMES = {"pump-trip": say("pump trip"), "valve-closure": say("valve closure")}


def material_name(pipe: Pipe) -> str:
    """Return the name of a pipe's material, or "existing pipe" if that is all that is known."""
    return say("existing pipe") if pipe.existing and pipe.material == "existing" else pipe.material


def pipe_name(pipe: Pipe) -> str:
    """Return a pipe's full name: material, size and wall, with any service life and flange class."""
    name = joined(("" if pipe.existing and pipe.material == "existing" else pipe.material, pipe.size, wall_name(pipe)))
    life = pipe.service_life
    replaced = say("(replaced every {years:2} years)", years=life) if math.isfinite(life) else ""
    flanges = say("with class {number} flanges", number=pipe.flange_class) if pipe.flange_class else ""
    return joined((say("existing {pipe}", pipe=name) if pipe.existing else name, replaced, flanges))


def wall_name(pipe: Pipe) -> str:
    """Return a pipe's wall for its name: its designation, such as Sch 40, or else its thickness."""
    if pipe.designation:
        return ("× " if pipe.designation[0].isdigit() else "") + pipe.designation
    return symbols("× {wall:3g mm}", wall=pipe.wall * 1000) if pipe.wall else ""


def sizes_of(design: Design) -> dict[str, str]:
    """Return each new material, from the inlet down, with its sizes in words: a list of up to three, or a range."""
    sizes: dict[str, dict[str, float]] = {}
    for pipe in (section.pipe for section in design if not section.pipe.existing):
        sizes.setdefault(pipe.material, {})[pipe.size] = pipe.od or pipe.bore
    rising = {material: sorted(sorted(own), key=own.__getitem__) for material, own in sizes.items()}
    return {
        material: say("{low} to {high}", low=own[0], high=own[-1]) if own[3:] else " / ".join(own)
        for material, own in rising.items()
    }


def pipes_in_words(design: Design, materials: Iterable[str]) -> str:
    """Return the new pipes of a design, such as "hdpe 4 in / 6 in + pex 160 mm", in the order of `materials`."""
    sizes = sizes_of(design)
    return joined((joined((name, sizes[name])) for name in materials if name in sizes), " + ") or say("existing pipe")


def size_name(pipe: Pipe) -> str:
    """Return the pipe's material and nominal size."""
    return f"{pipe.material} {pipe.size}"


def devices_in_words(devices: Sequence[Device]) -> str:
    """Return a list such as "an air vessel of 2.5 m³ at 0+000 and 2 air valves at 1+500 and 3+200"."""
    parts = []
    for kind, name in DEVICE_NAMES.items():
        if not (own := [device for device in devices if device.kind == kind]):
            continue
        volumes = [
            measured(one.volume, "4g m³ of vessel" if kind == "vessel" else "4g m³")
            for one in own
            if isinstance(one, Vessel | OneWayTank)
        ]
        what = counted(len(own), str(name)) if own[1:] else ONE_DEVICE[kind]
        if not own[_PLACES_IN_WORDS:]:
            what = say("{what} of {sizes:list}", what=what, sizes=volumes) if volumes else what
            what = say("{what} at {places:list}", what=what, places=[measured(one.at, "at") for one in own])
        parts.append(what)
    return listed(parts)


def duty_name(line: Line, name: str) -> str:
    """Return a duty's name for display, with the words of a low-friction copy made translatable."""
    twins = {twin.name: duty.name for twin, duty in zip(line.low_friction_duties, line.duties, strict=False)}
    return say("{duty}, low friction", duty=twins[name]) if name in twins else name


def pressure_in_words(pascals: float) -> str:
    """Return a pressure in pascals as text in kPa, in whole numbers from 10 kPa up."""
    return measured(pascals / 1000, "kPa" if abs(pascals) < 1e4 else "whole kPa")


def in_duty(name: str) -> str:
    """Return the words 'in duty "name"'."""
    return say('in duty "{duty}"', duty=name)
