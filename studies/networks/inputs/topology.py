"""A network's nodes and links as they were given, and whether they make a tree. Each fault names its nodes."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

from studies.errors import Fault, near_match, quoted
from studies.language.phrases import listed
from studies.readers.document import Key
from studies.schema import tree_schema
from studies.schema.reading import StudyReader

_MOST_FAULTS = 10


@dataclass(frozen=True)
class FilePipe:
    """A pipe of an EPANET file, as a section of a link."""

    length: float
    bore: float | None
    note: dict[str, Any]


@dataclass
class NetworkParts:
    reader: StudyReader
    nodes: list[tree_schema.Node] = field(default_factory=list)
    links: list[tree_schema.Link] = field(default_factory=list)
    file: str = ""  # of EPANET, if they come from one
    line_numbers: dict[tuple[str, int], int] = field(default_factory=dict)  # in that file
    keys: dict[tuple[str, int], Key] = field(default_factory=dict)  # in the study
    drawn: dict[int, list[FilePipe]] = field(default_factory=dict)  # by link: the file's pipes that are not existing
    one_way: set[int] = field(default_factory=set)  # links with a check valve
    headloss: str | None = None  # the file's

    def key(self, kind: str, index: int) -> Key:
        return self.keys.get((kind, index), ("network", "file"))

    def fault(self, kind: str, index: int, message: str, name: str = "") -> None:
        """Of the item of "nodes" or "links", and its key of this name."""
        if (kind, index) in self.keys:
            self.reader.fault((*self.keys[kind, index], name) if name else self.keys[kind, index], message)
        else:
            self.reader.add([Fault(message, self.file, self.line_numbers[kind, index])])

    def of_whole(self, message: str) -> None:
        self.reader.fault(("network", "file") if self.file else ("network",), message)


def quoted_names(items: Iterable[str]) -> str:
    return listed(map(quoted, items), 12)


def link_name(link: tree_schema.Link) -> str:
    return link.name or f"{link.start}-{link.to}"


def link_ends(parts: NetworkParts) -> list[tuple[int, int]] | None:
    """Each link's `from` and `to`, or None if names are repeated or lead nowhere."""
    faults: list[tuple[str, int, str, str]] = []
    known: dict[str, dict[str, int]] = {"nodes": {}, "links": {}}
    for kind, own in ("nodes", [node.name for node in parts.nodes]), ("links", list(map(link_name, parts.links))):
        for index, name in enumerate(own):
            if known[kind].setdefault(name, index) != index:
                faults.append((kind, index, f"{quoted(name)} names two {kind}. Give each its own name.", "name"))
    for index, link in enumerate(parts.links):
        for key, end in ("from", link.start), ("to", link.to):
            if end not in known["nodes"] and len(faults) < _MOST_FAULTS:
                remedy = near_match(end or "", known["nodes"]) or "Add it to network.nodes."
                message = f"link {quoted(link_name(link))} leads to {quoted(end)}, which is no node. {remedy}"
                faults.append(("links", index, message, key))
    for fault in faults[:_MOST_FAULTS]:
        parts.fault(*fault)
    return (
        None if faults else [(known["nodes"][link.start or ""], known["nodes"][link.to or ""]) for link in parts.links]
    )


def orient_links(
    parts: NetworkParts, ends: Sequence[tuple[int, int]], root: int, abreast: bool
) -> list[tuple[int, int]] | None:
    """Each link's node towards the root, and its other; None if there is a loop or an island.

    With `abreast`, several links may join the root to one node.
    """
    touching = defaultdict(list)
    for index, (first, second) in enumerate(ends):
        touching[first].append((index, second))
        touching[second].append((index, first))
    parent, reached, loops = {root: root}, [root], []
    turned: dict[int, tuple[int, int]] = {}
    for node in reached:
        for index, other in (pair for pair in touching[node] if pair[0] not in turned):
            turned[index] = node, other
            if other not in parent:
                parent[other] = node
                reached.append(other)
            elif not (abreast and node == root != other):
                loops.append(index)
    for index in loops[:3]:
        ring, more = (
            _loop_nodes(parent, *turned[index]),
            f" There are {len(loops):,} loops in all." if loops[1:] else "",
        )
        message = (
            f"link {quoted(link_name(parts.links[index]))} closes a loop through "
            f"{quoted_names(parts.nodes[node].name for node in ring)}.{more} "
            "Only a tree can be sized: take a link out of each loop."
        )
        parts.fault(
            "links",
            index,
            message + (" For a second pipe beside one, use existing and parallel." if len(ring) == 2 else ""),
        )
    if island := [node for node in range(len(parts.nodes)) if node not in parent]:
        cut_off, source = quoted_names(parts.nodes[node].name for node in island), quoted(parts.nodes[root].name)
        parts.fault("nodes", island[0], f"no link joins {cut_off} to {source}. Join this island, or delete it.")
    return None if loops or island else [turned[index] for index in range(len(ends))]


def _loop_nodes(parent: dict[int, int], first: int, second: int) -> list[int]:
    ways = [[first], [second]]
    for way in ways:
        while parent[way[-1]] != way[-1]:
            way.append(parent[way[-1]])
    while ways[0][1:] and ways[1][1:] and ways[0][-2] == ways[1][-2]:
        ways[0].pop(), ways[1].pop()
    return [*ways[0][::-1], *ways[1][:-1]]
