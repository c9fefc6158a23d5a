"""Convert an EPANET file to the nodes and links of a tree. Parts that are not modelled are refused by name."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from hydraulics.constants import GRAVITY
from hydraulics.liquids import Liquid
from studies.errors import quoted
from studies.language.phrases import in_quotes, say
from studies.networks.inputs.topology import FilePipe, NetworkParts, quoted_names
from studies.readers import epanet, units
from studies.readers.epanet import EpanetFile
from studies.schema import material_schema, tree_schema
from studies.schema.fields import Measured, text
from studies.schema.reading import StudyReader

_HEADLOSS = {"H-W": "hazen-williams", "D-W": "darcy-weisbach", "C-M": "darcy-weisbach"}
LONGEST_SUCTION, _MOST_SUCTION_PIPES = 100.0, 10  # metres, and pipes; beyond these, a pump is a booster (assumed)
_NARROWEST = 0.001  # metres; less is a placeholder


def unmodelled(file: EpanetFile) -> list[str]:
    """Return a description of each kind of part in the file that prevents sizing it, with the parts' names."""
    sources, feeding = _source_names(file), _source_pumps(file)
    parts = {
        "more than one reservoir or tank": sources if sources[1:] else [],
        "pumps away from the source": [one.name for one in file.links if one.kind == "pump" and one not in feeding],
        "valves": [link.name for link in file.links if link.kind == "valve"],
        "inflows at junctions": [node.name for node in file.nodes if node.demand < 0],
        **file.others,
    }
    return [f"{kind} ({quoted_names(own)})" for kind, own in parts.items() if own]


def epanet_parts(reader: StudyReader, file: EpanetFile, all_existing: bool, fluid: Liquid) -> NetworkParts:
    """Return the file's junctions and open pipes as nodes and links.

    With `all_existing`, every pipe is existing pipe.
    """
    parts = NetworkParts(reader, file=file.file, headloss=_HEADLOSS[file.headloss])
    reader.add_warnings(*file.warnings, *_warnings(file, fluid))
    if others := unmodelled(file):
        parts.of_whole(f"has parts that are not modelled: {'; '.join(others)}. Take them out, or size each zone alone.")
    nodes, pumps = {node.name: node for node in file.nodes}, _source_pumps(file)
    suction = _suction_pipes(file)
    if pumps:
        well = nodes[_source_names(file)[0]]
        for name in {pumps[0].start, *(end for pipe in suction for end in (pipe.start, pipe.end))}:
            del nodes[name]
        nodes[pumps[0].end] = replace(nodes[pumps[0].end], head=well.head)
        if reader.document.data.get("pump") is None:
            reader.missing(("pump",), f"is missing, and the file has pump {quoted(pumps[0].name)}. Add `pump: {{}}`.")
        reader.warn("The file's pump is sized again from the pump block, and its curve is not used.")
    if pumps and suction:
        reader.warn(
            "The suction pipe, {pipes:list} ({length:m}), is not sized, and its loss is not in the pump's head.",
            pipes=[in_quotes(pipe.name) for pipe in suction],
            length=sum(pipe.length for pipe in suction),
        )
    at_source = {link.name for link in (*pumps, *suction)} if pumps else set()
    kept = [link for link in file.links if link.name not in at_source and link.status != "CLOSED"]
    runs, joints = _pipes_by_link(kept, nodes)
    called = _names_by_id([(node.name, node.note.get("name")) for node in nodes.values() if node.name not in joints])
    for node in (node for node in nodes.values() if node.name not in joints):
        least, elevation = _figure(node.note, "min_pressure"), _figure(node.note, "elevation")
        parts.line_numbers["nodes", len(parts.nodes)] = node.line
        parts.nodes.append(
            tree_schema.Node.model_construct(
                name=called[node.name],
                elevation=node.elevation if elevation is None else elevation,
                demand=max(node.demand, 0.0),
                head=node.head,
                min_pressure=None if least is None else Measured(least, units.PRESSURE),
            )
        )
    links = _names_by_id([(run[0].name, run[0].note.get("link")) for run in runs])
    for index, run in enumerate(runs):
        first, along = run[0], [pipe for pipe in run if pipe is run[0] or not pipe.note.get("beside")]
        is_old = all_existing or first.note.get("existing") is True
        parts.line_numbers["links", index] = first.line
        parts.one_way |= {index} if first.status == "CV" else set()
        parts.drawn[index] = [FilePipe(pipe.length, pipe.diameter, pipe.note) for pipe in run]
        parts.links.append(
            tree_schema.Link.model_construct(
                name=links[first.name],
                start=called[first.start],
                to=called[along[-1].end],
                length=sum(pipe.length for pipe in along) or 1.0,
                k=sum(pipe.k for pipe in along),
                existing=material_schema.InGround() if is_old else None,
                parallel=first.note.get("parallel") is True,
                group=_text(first.note.get("group")),
            )
        )
        parts.drawn[index][0] = replace(parts.drawn[index][0], note=first.note | _surface(file, first))
    return parts


def existing_pipe_from_file(
    parts: NetworkParts, index: int, block: material_schema.InGround
) -> material_schema.InGround:
    """Return a link's `existing` block, completed with the file's bore, surface and rating where
    the study gives none.
    """
    first, *others = parts.drawn[index]
    if block.bore or block.od or block.size:
        found: dict[str, Any] = {}
    elif (first.bore or 0) < _NARROWEST or any(not one.note.get("beside") for one in others):
        parts.fault(
            "links", index, f"{quoted(parts.links[index].name)} is existing, but has no single diameter. Give it."
        )
        found = {"bore": 1.0}
    else:
        found = {"bore": first.bore}
    found |= {name: first.note["surface"] for name in ("roughness", "hazen_williams") if first.note.get("of") == name}
    if rating := _figure(first.note, "rating"):
        found["rating"] = Measured(rating, units.PRESSURE)
    return block.model_copy(update={name: value for name, value in found.items() if getattr(block, name) is None})


def _surface(file: EpanetFile, pipe: epanet.Link) -> dict[str, Any]:
    """Return a pipe's roughness or Hazen-Williams C as notes.

    Manning's n becomes the equivalent roughness in fully rough flow.
    """
    if not (pipe.roughness and pipe.diameter):
        return {"of": None}
    if file.headloss != "C-M":
        return {"of": "hazen_williams" if file.headloss == "H-W" else "roughness", "surface": pipe.roughness}
    factor = 8 * GRAVITY * max(pipe.roughness, 1e-3) ** 2 / math.cbrt(pipe.diameter / 4)
    return {"of": "roughness", "surface": 3.7 * pipe.diameter * 10 ** (-0.5 / math.sqrt(factor))}


def _source_names(file: EpanetFile) -> list[str]:
    """Return the names of the reservoirs and tanks."""
    return [node.name for node in file.nodes if node.head is not None]


def _from_source(file: EpanetFile) -> tuple[list[epanet.Link], list[epanet.Link]]:
    """Return the short run of pipes from the source with no branch or demand, and the open links that follow it."""
    at, pipes = next(iter(_source_names(file)), None), list[epanet.Link]()
    demands = {node.name: node.demand for node in file.nodes}
    while True:
        leaving = [one for one in file.links if at in (one.start, one.end) and one not in pipes[-1:]]
        is_run = len(leaving) == 1 and leaving[0].kind == "pipe" and leaving[0].status != "CLOSED"
        if not is_run or len(pipes) >= _MOST_SUCTION_PIPES:
            return pipes, leaving
        pipes.append(leaving[0])
        at = leaving[0].end if at == leaving[0].start else leaving[0].start
        if demands[at] or sum(pipe.length for pipe in pipes) > LONGEST_SUCTION:
            return pipes, []


def _suction_pipes(file: EpanetFile) -> list[epanet.Link]:
    """Return the pipes between the source and its pumps."""
    return _from_source(file)[0] if _source_pumps(file) else []


def _source_pumps(file: EpanetFile) -> list[epanet.Link]:
    """Return the pumps that draw from the source, directly or through a suction pipe, or else an empty list.

    They must be all that it feeds, and all lead to one junction.
    """
    (pipes, leaving), sources = _from_source(file), _source_names(file)
    upstream = {*sources, *(end for pipe in pipes for end in (pipe.start, pipe.end))}
    alike = {(link.kind, link.start, link.end) for link in leaving}
    fits = len(alike) == 1 and leaving[0].kind == "pump" and leaving[0].end not in upstream
    return leaving if fits else []


def _pipes_by_link(links: list[epanet.Link], nodes: dict[str, epanet.Node]) -> tuple[list[list[epanet.Link]], set[str]]:
    """Group the file's pipes into links, and return the names of the joints inside them.

    Only our own export has several pipes in a link.
    """
    touching: dict[str, int] = defaultdict(int)
    for link in links:
        touching[link.start] += 1
        touching[link.end] += 1
    runs: list[list[epanet.Link]] = []
    joints = set()
    for link in links:
        last = runs[-1][-1] if runs and link.note.get("link") == runs[-1][-1].note.get("link", ()) else None
        joint = nodes[link.start]
        beside = link.note.get("beside") and last and last.note.get("existing")
        plain_joint = joint.note.get("joint") and not joint.demand and touching[joint.name] == 2
        if last and beside and (last.start, last.end) == (link.start, link.end):
            runs[-1].append(link)
        elif last and last.end == link.start and plain_joint:
            runs[-1].append(replace(link, note=link.note | {"beside": False}))
            joints.add(joint.name)
        else:
            runs.append([link])
    return runs, joints


def _names_by_id(pairs: list[tuple[str, object]]) -> dict[str, str]:
    """Map each EPANET ID to the name that our export noted for it, or to itself if an edit has made two names equal."""
    noted = {identifier: _text(name) or identifier for identifier, name in pairs}
    return noted if len(set(noted.values())) == len(noted) else {identifier: identifier for identifier in noted}


def _text(value: object) -> str | None:
    """Return a noted value as a valid name, or None if it is not one."""
    try:
        return text(value)
    except ValueError:
        return None


def _figure(note: dict[str, Any], name: str) -> float | None:
    """Return a noted value as a number, or None if it is missing or not a sensible number."""
    value = note.get(name)
    return float(value) if isinstance(value, int | float) and abs(value) < 1e12 else None


def _warnings(file: EpanetFile, fluid: Liquid) -> Iterator[str]:
    """Yield warnings about how the file's demand patterns, tank levels, closed links and fluid were interpreted."""
    peak, mean = (sum(max(getattr(node, name), 0) for node in file.nodes) for name in ("demand", "mean_demand"))
    if mean < peak * (1 - 1e-6):
        yield say(
            "Each demand in the file is taken at the peak of its pattern, {peak:m³/h} in total. The mean is {share:%} "
            "of that. To price energy at the mean, add a duty with that factor, and give the peak duty 0 hours.",
            peak=3600 * peak,
            share=mean / peak,
        )
    for node in (node for node in file.nodes if node.levels and node.levels[0] < node.levels[1]):
        assert node.levels
        yield say(
            "The head at {name} is taken as {head:5g m}, but the file lets it vary from {low:5g m} to {high:5g m}. "
            "Pressures vary with it: set its head in network.nodes, and keep a limits.rating_margin.",
            name=in_quotes(node.name),
            head=node.head,
            low=node.levels[0],
            high=node.levels[1],
        )
    if closed := [link.name for link in file.links if link.status == "CLOSED"]:
        yield say("Closed links are ignored: {links:list}.", links=closed)
    densities, viscosities = 1000 * file.specific_gravity / fluid.density, file.viscosity / fluid.kinematic_viscosity
    if not (0.97 < densities < 1.03 and 0.6 < viscosities < 1.6):
        yield say("The fluid in {file} differs from the study's. The study's is used.", file=Path(file.file).name)
