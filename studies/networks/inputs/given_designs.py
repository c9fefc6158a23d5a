"""Read the engineer's own designs of a tree, including the one that an EPANET file holds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from hydraulics.networks.evaluator import evaluate_tree
from hydraulics.networks.network import LinkSection, Network, Tree, TreeDesign
from hydraulics.pipe import Pipe
from studies.common.study import GivenDesign
from studies.errors import near_match, quoted
from studies.language.phrases import say
from studies.networks.inputs.topology import FilePipe, NetworkParts, quoted_names
from studies.readers.document import Key
from studies.schema import tree_schema
from studies.schema.reading import StudyReader, refuse_repeated_names
from studies.stock.stock import Stock

_SAME_BORE = 1e-3  # relative
GivenRun = tuple[float | None, Sequence[Pipe]]  # where it ends, or None for the link's end; and its pipe's variants


@dataclass(frozen=True)
class GivenTreeDesign(GivenDesign):
    """One of the engineer's own designs of a tree."""

    design: TreeDesign


def read_given(parts: NetworkParts, tree: Tree, stock: Stock) -> dict[str, dict[int, list[GivenRun]]]:
    """Return the runs of pipe in each of the engineer's own designs, by the design's name and then by link index."""
    reader, typed = parts.reader, parts.reader.document.data.get("alternatives")
    if typed is not None and not isinstance(typed, list):
        reader.fault(("alternatives",), "should be a list of designs, each with a name and sections.")
    given, called = {}, {}
    for index, own in enumerate(typed if isinstance(typed, list) else ()):
        if block := reader.block(tree_schema.Alternative, own, ("alternatives", index)):
            called[index] = block.name or say("given {number}", number=index + 1)
            given[called[index]] = _runs(reader, block, ("alternatives", index, "sections"), tree, stock)
    refuse_repeated_names(reader, "alternatives", called)
    if parts.file and (drawn := _design_in_file(parts, tree, stock)) is not None:
        given.setdefault(say("As in {file}", file=Path(parts.file).name), drawn)
    return given


def lay_out_tree(network: Network, runs: dict[int, list[GivenRun]]) -> TreeDesign:
    """Return the design for these runs and the existing pipe, with each pipe in its first variant that is rated for its
    pressure.
    """
    design, variants = [], []
    for index, link in enumerate(network.tree.links):
        own = [(None, [link.existing])] if link.existing else []
        start = 0.0
        for end, pipes in (*own, *runs.get(index, ())):
            beside, end = bool(own) and not pipes[0].existing, link.length if end is None else min(end, link.length)
            if end > start:
                design.append(LinkSection(start, end, pipes[0], link=index, beside=beside))
                variants.append(pipes)
            start = 0.0 if own else max(start, end)
    if any(pipes[1:] for pipes in variants):
        evaluation, limits = evaluate_tree(network, tuple(design)), network.limits
        peaks = evaluation.peaks.max(axis=0) if limits.surge else [0.0] * len(design)
        demands = zip(variants, evaluation.highest, peaks, evaluation.shut_off_pressure, strict=True)
        for index, (pipes, highest, peak, closed) in enumerate(demands):
            holding = (p for p in pipes if limits.allowed_pressure(p) >= highest and limits.allowed_peak(p) >= peak)
            holding = (pipe for pipe in holding if limits.allowed_at_shut_off(pipe) >= closed)
            design[index] = replace(design[index], pipe=next(holding, max(pipes, key=lambda pipe: pipe.rating)))
    return tuple(design)


def _runs(
    reader: StudyReader, block: tree_schema.Alternative, key: Key, tree: Tree, stock: Stock
) -> dict[int, list[GivenRun]]:
    """Read one design's sections as runs by link index.

    A section that names no link applies to every other new link.
    """
    known = {link.name: index for index, link in enumerate(tree.links)}
    runs: dict[int, list[GivenRun]] = {}
    rest: Sequence[Pipe] | None = None
    for number, section in enumerate(block.sections):
        place = (*key, number)
        if not section.material and len(stock.materials) != 1:
            reader.missing((*place, "material"), "is missing, and the study has more than one. Add it.")
            return {}
        pipes = stock.named(section.material or stock.materials[0], section, place)
        if not section.link and (rest is not None or section.to is not None):
            reader.missing((*place, "link"), "is missing. Only one section may omit it, to cover all other links.")
        rest = rest if section.link else pipes
        for name in section.link:
            if name not in known:
                reader.fault((*place, "link"), f"{quoted(name)} is not a link. {near_match(name, known)}".rstrip())
                continue
            link, own = tree.links[known[name]], runs.setdefault(known[name], [])
            start = (own[-1][0] or link.length) if own else 0.0
            end = None if section.to is None or abs(section.to - link.length) < 0.01 else section.to
            if link.existing and (own or end or not link.parallel):
                advice = "With parallel: true it may have one new pipe, for its whole length."
                reader.fault((*place, "link"), f"{quoted(name)} is existing. {advice}")
            elif not start < (link.length if end is None else end) <= link.length:
                room = f"{start:g} m and {link.length:g} m"
                reader.fault((*place, "to"), f"must end between {room}, the remaining length of {quoted(name)}.")
            own.append((end, pipes))
    new = [index for index, link in enumerate(tree.links) if not link.existing]
    runs |= {index: [(None, rest)] for index in new if rest is not None and index not in runs}
    if bare := [tree.links[index].name for index in new if index not in runs or runs[index][-1][0] is not None]:
        advice = "Add sections, or one with no link for the rest."
        reader.missing(key, f"leaves {quoted_names(bare)} without pipe to the end. {advice}", key)
    return runs


def _design_in_file(parts: NetworkParts, tree: Tree, stock: Stock) -> dict[int, list[GivenRun]] | None:
    """Return the runs of the design in an EPANET file, or None unless each of its new pipes has the bore of a pipe on
    offer.
    """
    runs: dict[int, list[GivenRun]] = {}
    found: dict[Any, list[Pipe]] = {}
    for index, link in enumerate(tree.links):
        pipes, end = parts.drawn[index][bool(link.existing) :], 0.0
        for one in pipes if parts.links[index].start == tree.nodes[link.near] else pipes[::-1]:
            key = one.bore, *(str(one.note.get(name)) for name in ("material", "size", "wall"))
            if not (found.get(key) or found.setdefault(key, _pipes_with_bore(one, stock.offered))):
                parts.reader.warn(
                    'The file\'s diameters are ignored, because no pipe on offer has the bore of "{link}".',
                    link=link.name,
                )
                return None
            end += one.length
            runs.setdefault(index, []).append((None if end > link.length - 1e-6 else end, found[key]))
    return runs


def _pipes_with_bore(drawn: FilePipe, offered: Sequence[Pipe]) -> list[Pipe]:
    """Return the variants of the offered pipe with this bore: the one that our export noted, or else the strongest."""
    pipes = [pipe for pipe in offered if abs(pipe.bore - (drawn.bore or 0)) <= _SAME_BORE * pipe.bore]

    def fit(pipe: Pipe) -> tuple[float, ...]:
        noted = sum(drawn.note.get(name) == getattr(pipe, name) for name in ("material", "size", "wall"))
        return noted, -round(abs(pipe.bore - (drawn.bore or 0)), 9), pipe.rating

    best = max(pipes, key=fit, default=None)
    return [pipe for pipe in pipes if best and pipe.listing == best.listing]
