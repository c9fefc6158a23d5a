"""A network's nodes and links as they were given, and the checks that they form a tree."""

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
    """A network's nodes and links before they become a tree, with where each came from for error messages."""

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
        """Return the study's key of an item of "nodes" or "links", or that of the file if it comes from there."""
        return self.keys.get((kind, index), ("network", "file"))

    def fault(self, kind: str, index: int, message: str, name: str = "") -> None:
        """Record an error in an item of "nodes" or "links", or in its key `name`, at its place in the study or the
        file.
        """
        if (kind, index) in self.keys:
            self.reader.fault((*self.keys[kind, index], name) if name else self.keys[kind, index], message)
        else:
            self.reader.add([Fault(message, self.file, self.line_numbers[kind, index])])

    def of_whole(self, message: str) -> None:
        """Record an error in the network as a whole."""
        self.reader.fault(("network", "file") if self.file else ("network",), message)


def quoted_names(items: Iterable[str]) -> str:
    """Return up to twelve names in quotes, as a list in words."""
    return listed(map(quoted, items), 12)


def link_name(link: tree_schema.Link) -> str:
    """Return a link's name, which is "from-to" by default."""
    return link.name or f"{link.start}-{link.to}"


def link_ends(parts: NetworkParts) -> list[tuple[int, int]] | None:
    """Return the node indices of each link's `from` and `to`, or None after recording errors for repeated or unknown
    names.
    """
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
                message = f"link {quoted(link_name(link))} leads to {quoted(end)}, which is not a node. {remedy}"
                faults.append(("links", index, message, key))
    for fault in faults[:_MOST_FAULTS]:
        parts.fault(*fault)
    nodes = known["nodes"]
    return None if faults else [(nodes[link.start or ""], nodes[link.to or ""]) for link in parts.links]


def orient_links(
    parts: NetworkParts, ends: Sequence[tuple[int, int]], root: int, parallel_inlets: bool
) -> list[tuple[int, int]] | None:
    """Return each link as (node towards the root, other node), by breadth-first search, or None after reporting loops
    and islands.

    With `parallel_inlets`, several links may join the root to one node.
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
            elif not (parallel_inlets and node == root != other):
                loops.append(index)
    for index in loops[:3]:
        ring = _loop_nodes(parent, *turned[index])
        more = f" There are {len(loops):,} loops in all." if loops[1:] else ""
        message = (
            f"link {quoted(link_name(parts.links[index]))} closes a loop through "
            f"{quoted_names(parts.nodes[node].name for node in ring)}.{more} "
            "Only a tree can be sized: take a link out of each loop."
        )
        message += " For a second pipe beside one, use existing and parallel." if len(ring) == 2 else ""
        parts.fault("links", index, message)
    if island := [node for node in range(len(parts.nodes)) if node not in parent]:
        cut_off, source = quoted_names(parts.nodes[node].name for node in island), quoted(parts.nodes[root].name)
        parts.fault("nodes", island[0], f"no link joins {cut_off} to {source}. Join this island, or delete it.")
    return None if loops or island else [turned[index] for index in range(len(ends))]


def _loop_nodes(parent: dict[int, int], first: int, second: int) -> list[int]:
    """Return the nodes of the loop that a link between these two nodes closes, starting from their common ancestor."""
    ways = [[first], [second]]
    for way in ways:
        while parent[way[-1]] != way[-1]:
            way.append(parent[way[-1]])
    while ways[0][1:] and ways[1][1:] and ways[0][-2] == ways[1][-2]:
        ways[0].pop(), ways[1].pop()
    return [*ways[0][::-1], *ways[1][:-1]]
