"""Read the `network` block: its nodes and links, from the study or from an EPANET file, made into a tree."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from hydraulics.dust import DUCT_FITTINGS, HOOD_K
from hydraulics.fittings import FITTING_TYPES, Fitting, LossTerms
from hydraulics.liquids import Liquid
from hydraulics.networks.network import Link, Medium, Tree
from hydraulics.pipe import Pipe
from studies.errors import StudyError, near_match, quoted, suggestion
from studies.language.phrases import say
from studies.networks.inputs.epanet_file import epanet_parts, existing_pipe_from_file
from studies.networks.inputs.topology import NetworkParts, link_ends, link_name, orient_links, quoted_names
from studies.readers.epanet import read_epanet
from studies.schema import tree_schema
from studies.schema.fields import Block
from studies.schema.reading import ASSUMED, StudyReader
from studies.stock.stock import Stock

B = TypeVar("B", bound=Block)

_NODE_KEYS: dict[Medium, tuple[str, ...]] = {
    "liquid": ("demand", "head", "min_pressure"),
    "ducts": ("hood",),
    "compressed air": ("demand", "pressure", "min_pressure"),
}
_DEEPEST = 7.0  # metres, beyond which a pump at the node could not draw
_MEDIUM_NAMES = {"liquid": "a liquid tree", "ducts": "ducts", "compressed air": "a compressed-air main"}


@dataclass(frozen=True)
class Topology:
    """The root of a tree, and the direction of each of its links."""

    root: int
    ends: list[tuple[int, int]]  # by link: its node towards the root, and its other


def read_parts(reader: StudyReader, block: tree_schema.Network, medium: Medium, fluid: Liquid) -> NetworkParts | None:
    """Read the nodes and links, or return None if any cannot be read.

    With a file, the study's nodes and links amend those of the same names.
    """
    parts = NetworkParts(reader)
    if block.file and medium != "liquid":
        reader.fault(("network", "file"), "is for a liquid: EPANET does not model air. List the nodes and links.")
        return None
    if block.file:
        try:
            file = read_epanet(reader.file(block.file, ("network", "file")))
            parts = epanet_parts(reader, file, block.existing, fluid)
        except StudyError as error:
            reader.add(error.faults)
            return None
    elif not (block.nodes and block.links):
        reader.missing(("network",), "needs nodes and links, or the file of an EPANET network.", ("network",))
        return None
    elif block.existing:
        reader.fault(("network", "existing"), "is for the pipes of a file. Give each link its own existing.")
    nodes = [{"name": node} if isinstance(node, str | int) else node for node in block.nodes]
    whole = _add(parts, "nodes", parts.nodes, tree_schema.Node, nodes)
    whole &= _add(parts, "links", parts.links, tree_schema.Link, list(block.links))
    for index, link in enumerate(parts.links):
        for name, value in ("from", link.start), ("to", link.to), ("length", link.length):
            if value is None:
                reader.missing((*parts.key("links", index), name), "is missing. Add it.")
                whole = False
    for index, node in enumerate(parts.nodes):
        for name in ("demand", "head", "pressure", "min_pressure", "hood"):
            if getattr(node, name) is not None and name not in _NODE_KEYS[medium]:
                message = f"is not for {_MEDIUM_NAMES[medium]}, whose nodes take {quoted_names(_NODE_KEYS[medium])}."
                parts.fault("nodes", index, message, name)
    if len(parts.links) > (most := tree_schema.MAX_LINKS):
        parts.of_whole(f"has {len(parts.links):,} links, and the limit is {most:,}. Size it zone by zone.")
        return None
    return parts if whole else None


def _add(parts: NetworkParts, kind: str, own: list[B], model: type[B], typed: list[Any]) -> bool:
    """Add the study's typed nodes or links to `own`, or amend the file's. Return whether all were valid."""
    known, whole = {str(vars(item)["name"]): index for index, item in enumerate(own)}, True
    for number, item in enumerate(typed):
        key = ("network", kind, number)
        block = parts.reader.block(model, item, key)
        if block and not parts.file:
            parts.keys[kind, len(own)] = key
            own.append(block)
        elif block and (index := known.get(name := str(vars(block)["name"]))) is not None:
            parts.keys[kind, index] = key
            own[index] = own[index].model_copy(update={name: getattr(block, name) for name in block.model_fields_set})
        elif block:
            parts.reader.fault(key, f"must name one of the file's {kind}. {near_match(name, known)}".rstrip())
        whole &= block is not None
    return whole


def read_topology(parts: NetworkParts, medium: Medium) -> Topology | None:
    """Find the root and orient the links, checking that they form a tree. Return None after a fault."""
    ends = link_ends(parts)
    root = None if ends is None else _root(parts, ends, medium)
    turned = None if ends is None or root is None else orient_links(parts, ends, root, medium == "ducts")
    if ends is None or root is None or turned is None:
        return None
    for index in (index for index in sorted(parts.one_way) if ends[index] != turned[index]):
        name = quoted(parts.links[index].name)
        parts.fault("links", index, f"the check valve of {name} faces the source. Reverse the link.")
    if medium == "ducts":
        fed = {near for near, _ in turned}
        for index, node in enumerate(parts.nodes):
            if bool(node.hood) == (index in fed):
                message = "has a hood, and a duct leads into it. Give the hood a node and a duct of its own."
                lacks = "starts a duct, and has no hood. Give it one, such as hood: {flow: 1 m3/s}."
                key = (*parts.key("nodes", index), "hood")
                parts.reader.missing(key, f"node {quoted(node.name)} {message if node.hood else lacks}")
                return None
    return Topology(root, turned)


def _root(parts: NetworkParts, ends: list[tuple[int, int]], medium: Medium) -> int | None:
    """Return the index of the single source, or for ducts the fan, reporting a fault if there is not exactly one."""
    nodes = range(len(parts.nodes))
    found = [node for node in nodes if parts.nodes[node].head is not None or parts.nodes[node].pressure]
    if medium == "ducts":
        found = sorted({end for _, end in ends} - {start for start, _ in ends})
    elif medium == "compressed air" and not found:
        found = sorted({start for start, _ in ends} - {end for _, end in ends})
    if len(found) == 1:
        return found[0]
    some = quoted_names(parts.nodes[node].name for node in found or nodes)
    if medium == "ducts":
        message = f"the air ends at {some}." if found else f"the ducts through {some} lead round a loop, and never end."
        message += " Each link runs from a hood towards the one node of the collector or fan."
    elif found:
        direction = ", with every link leading away from it" if medium != "liquid" else ""
        message = f"has more than one source: {some}. A tree has one{direction}."
    elif medium == "liquid":
        message = f"has no source: none of {some} has a head. Give the source its head, the level of its liquid."
    else:
        message = f"has no source: a link leads to each of {some}, so there is a loop."
        message += " Lead each link away from the source."
    if not parts.file:
        parts.reader.missing(("network", "nodes"), message, ("network",))
    elif not found:
        parts.of_whole(message)
    else:  # its loops are told too
        parts.reader.fallback_fault(("network", "file"), message)
        return found[0]
    return None


def build_tree(parts: NetworkParts, shape: Topology, medium: Medium, stock: Stock, surface: str | None) -> Tree:
    """Return the tree with its elevations, fittings, hood losses and existing pipe.

    `surface` is the pipe key that friction needs.
    """
    reader, elevations, links = parts.reader, [], []
    for index, node in enumerate(parts.nodes):
        if node.elevation is None and node.head is None and medium == "liquid":
            key = (*parts.key("nodes", index), "elevation")
            reader.missing(key, f"is missing for node {quoted(node.name)}. Add it.")
        if node.head is not None and node.elevation is not None and node.elevation - node.head > _DEEPEST:
            reader.warn(
                'The level at "{node}" is {depth:m} below it. Its head is an elevation, and not a depth or a pressure.',
                node=node.name,
                depth=node.elevation - node.head,
            )
        elevations.append(node.elevation if node.elevation is not None else node.head or 0.0)
    for index, (link, (near, far)) in enumerate(zip(parts.links, shape.ends, strict=True)):
        losses = list(_fitting_losses(parts, index, medium))
        if hood := parts.nodes[far].hood:
            if hood.k is None:
                reader.assume(("network", "hood", "k"), f"{HOOD_K:g}", ASSUMED)
            losses.append(Fitting.of(0, k=1 + (HOOD_K if hood.k is None else hood.k)).terms)
        if link.parallel and not link.existing:
            reader.missing((*parts.key("links", index), "existing"), "is missing, and parallel needs an existing pipe.")
        if link.existing and medium == "ducts" and (link.parallel or sum(far == other for _, other in shape.ends) > 1):
            parts.fault("links", index, "cannot be used for a duct with another beside it.", "existing")
        rise, name = abs(elevations[near] - elevations[far]), link_name(link)
        if medium == "liquid" and rise > 1.02 * (link.length or 0) + 0.5 and parts.nodes[near].head is None:
            reader.warn('Link "{link}" is shorter than its rise or fall of {rise:m}. Check both.', link=name, rise=rise)
        old = _existing(parts, index, stock, surface) if link.existing else None
        terms: Any = tuple(map(sum, zip(*losses, (0.0,) * 5, strict=True)))
        links.append(Link(name, near, far, link.length or 1.0, terms, old, bool(link.parallel and old)))
    return Tree(tuple(node.name for node in parts.nodes), np.array(elevations), tuple(links), shape.root)


def _fitting_losses(parts: NetworkParts, index: int, medium: Medium) -> Iterator[LossTerms]:
    """Yield the loss terms of each fitting in a link. In a duct, a type has a default K unless one is given."""
    link, types = parts.links[index], tuple(DUCT_FITTINGS) if medium == "ducts" else FITTING_TYPES
    for fitting in (*link.fittings, *([tree_schema.Fitting.model_construct(k=link.k)] if link.k else [])):
        k, kind = fitting.k, fitting.type
        if kind and kind not in types:
            message = f"{quoted(kind)} is not for {_MEDIUM_NAMES[medium]}. {suggestion(kind, types)}"
            parts.fault("links", index, message, "fittings")
            continue
        if kind and medium == "ducts":
            if k is None:
                parts.reader.assume(
                    ("network", "k", kind), f"{DUCT_FITTINGS[kind]:.3g}", say("from a secondary source")
                )
            k, kind = DUCT_FITTINGS[kind] if k is None else k, None
        if sum(way is not None for way in (k, fitting.equivalent_length, kind)) != 1:
            key = (*parts.key("links", index), "fittings")
            parts.reader.missing(key, "each needs exactly one of k, equivalent_length and type.", key)
        elif (k or 0) < 0 and medium != "ducts":
            parts.fault("links", index, "has a K below zero, and only a duct regains pressure. Check it.")
        yield Fitting.of(0, fitting.count, k or 0, fitting.equivalent_length or 0, kind).terms


def _existing(parts: NetworkParts, index: int, stock: Stock, surface: str | None) -> Pipe | None:
    """Return a link's existing pipe.

    If it gives neither its surface nor a material, it takes that of the roughest pipe on offer.
    """
    block, key = parts.links[index].existing, (*parts.key("links", index), "existing")
    assert block
    block = existing_pipe_from_file(parts, index, block) if parts.file else block
    if surface and getattr(block, surface) is None and not stock.material_named(block.material or "") and stock.offered:
        aged = [getattr(pipe, f"{surface}_aged") for pipe in stock.offered]
        block = block.model_copy(update={surface: max(aged) if surface == "roughness" else min(aged)})
        parts.reader.warn(
            "Existing pipe with no {key} of its own is assumed to be like the roughest pipe on offer. Old pipe is "
            "often much rougher: give its {key}.",
            key=f"existing.{surface}",
        )
    return stock.existing(block, key)
