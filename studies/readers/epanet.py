"""Read an EPANET input file (.inp) by the same rules as EPANET itself, and convert it to SI."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

from studies.epanet_format import MINOR_LOSS, NOTE, REFERENCE_VISCOSITY
from studies.errors import Fault, StudyError, quoted, suggestion
from studies.language.phrases import say
from studies.readers.limits import refuse_over
from studies.readers.text import decode, read_bytes

MAX_ROWS = 1_000_000
_FOOT, _GALLON, _DAY = 0.3048, 0.003785411784, 86_400
_US_FLOWS = {"CFS": _FOOT**3, "GPM": _GALLON / 60, "MGD": 1e6 * _GALLON / _DAY, "IMGD": 4546.09 / _DAY}
_US_FLOWS |= {"AFD": 43_560 * _FOOT**3 / _DAY}
_FLOWS = _US_FLOWS | {"LPS": 1e-3, "LPM": 1e-3 / 60, "MLD": 1e3 / _DAY, "CMH": 1 / 3600, "CMD": 1 / _DAY, "CMS": 1.0}
_SECTIONS = """TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES EMITTERS LEAKAGE DEMANDS STATUS PATTERNS CURVES
CONTROLS RULES ENERGY QUALITY SOURCES REACTIONS MIXING TIMES REPORT OPTIONS COORDINATES VERTICES LABELS BACKDROP TAGS
ROUGHNESS"""
_TOKEN = re.compile(r'"([^"]*)"?|(\S+)')
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_MAX_FAULTS = 10


@dataclass(frozen=True)
class Node:
    """A junction, reservoir or tank of an EPANET file. Levels are in m and demands in m³/s."""

    name: str
    kind: str  # junction, reservoir or tank
    line: int  # line number in the file
    elevation: float
    demand: float = 0.0  # at the peak of its demand patterns
    mean_demand: float = 0.0
    head: float | None = None  # a reservoir's lowest head, or a tank's initial head
    levels: tuple[float, float] | None = None  # the lowest and the highest head, if it varies
    note: dict[str, Any] = field(default_factory=dict)  # extra data from the comment that pipeworth's export writes


@dataclass(frozen=True)
class Link:
    """A pipe, pump or valve of an EPANET file. Lengths are in m."""

    name: str
    kind: str  # pipe, pump or valve
    line: int  # line number in the file
    start: str
    end: str
    length: float = 0.0
    diameter: float | None = None
    roughness: float | None = None  # Hazen-Williams C, roughness in m, or Manning's n, by the file's formula
    k: float = 0.0  # minor loss coefficient
    status: str = "OPEN"  # OPEN, CLOSED, or CV for a check valve
    note: dict[str, Any] = field(default_factory=dict)


@dataclass(frozen=True)
class EpanetFile:
    """The network and the options that were read from an EPANET file."""

    file: str
    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    flow_units: str
    headloss: str  # H-W, D-W or C-M
    specific_gravity: float
    viscosity: float  # kinematic, in m²/s
    others: dict[str, list[str]]  # the names of any emitters, leaks, controls and rules, by kind
    warnings: tuple[str, ...]

    def loops(self, with_closed: bool = True) -> int:
        """Count the independent loops, by union-find. Closed links count only if `with_closed` is true."""
        group = {node.name: node.name for node in self.nodes}

        def root(name: str) -> str:
            """Return the representative node of the connected group that contains this node."""
            while group[name] != name:
                group[name] = name = group[group[name]]
            return name

        loops = 0
        for link in (link for link in self.links if with_closed or link.status != "CLOSED"):
            first, second = root(link.start), root(link.end)
            loops, group[first] = loops + (first == second), second
        return loops


class _Row(NamedTuple):
    """One data row of a section, with its line number and its comment."""

    line: int
    cells: list[str]
    comment: str


def is_epanet(path: Path) -> bool:
    """Return whether a file is an EPANET input file, from its suffix or its section headings."""
    start = read_bytes(path)[:200_000].replace(b"\0", b"")
    return path.suffix.lower() == ".inp" or bool(re.search(rb"(?im)^\W{0,8}\[(junctions|pipes|reservoirs)\]", start))


def read_epanet(path: Path) -> EpanetFile:
    """Read an EPANET input file. Raise StudyError with the first errors if it has any."""
    content = read_bytes(path)
    if content[:400].count(0) < 20:  # not UTF-16, so a NUL is the padding that some programs leave
        content = re.sub(rb"\0+", b"\n", content)
    text, warnings = decode(content, str(path), dos=True)
    return _EpanetReader(str(path), text, warnings).read()


class _EpanetReader:
    """Splits the text of an EPANET file into sections, and collects errors while it reads them."""

    def __init__(self, file: str, text: str, warnings: list[str]) -> None:
        self._file, self._warnings = file, warnings
        self._faults: list[Fault] = []
        self._rows: dict[str, list[_Row]] = defaultdict(list)
        section = ""
        if text.count("\n") >= MAX_ROWS:
            raise StudyError(Fault(f"has more than {MAX_ROWS:,} lines, the limit for an EPANET file.", file))
        for number, line in enumerate(text.split("\n"), 1):
            data, _, comment = line.partition(";")
            if heading := re.match(r"\s*\[\s*([^\]]*?)\s*\]", data[:200]):
                if heading[1].upper() == "END":
                    break
                section = self._section(heading[1].upper(), number, section)
            elif cells := [quote or word for quote, word in _TOKEN.findall(data)]:
                self._rows[section].append(_Row(number, cells, comment.strip()))

    def _section(self, name: str, line: int, before: str) -> str:
        """Return a section's name. An unknown name gives a warning, and an error too if it looks misspelt."""
        if name not in _SECTIONS.split() and before != "TITLE":
            near = suggestion(name, _SECTIONS.split())
            if near.startswith("Did"):
                self._fault(line, f"[{name[:40]}] is not a section. {near}")
            self._warnings.append(say("{section} is not an EPANET section, and is ignored.", section=quoted(name)))
        return name

    def read(self) -> EpanetFile:
        """Return the network in SI, or raise StudyError."""
        if not self._rows["JUNCTIONS"] and not self._rows["PIPES"]:
            raise StudyError(Fault("has no [JUNCTIONS] or [PIPES]. In EPANET, use File, Export, Network.", self._file))
        units = self._choice("UNIT", (*_FLOWS, "SI"), "GPM")
        headloss = self._choice("HEADL", ("H-W", "D-W", "C-M"), "H-W")
        units = "LPS" if units == "SI" else units
        if not self._option("UNIT"):
            warning = say("The file names no units, so it is read in GPM, feet and inches, as EPANET does.")
            self._warnings.append(warning)
        metre, us = _FOOT if units in _US_FLOWS else 1.0, units in _US_FLOWS
        nodes = tuple(self._nodes(metre, _FLOWS[units]))
        links = tuple(self._links(metre, 0.0254 if us else 1e-3, metre / 1000 if headloss == "D-W" else 1.0))
        self._check_names(nodes, links)
        gravity, viscosity = self._numeric_option("SPEC", "GRAV"), self._numeric_option("VISC")
        others = {
            "emitters": [row.cells[0] for row in self._rows["EMITTERS"] if self._number(row, 1, "coefficient", 0.0)],
            "leaks": [row.cells[0] for row in self._rows["LEAKAGE"] if self._number(row, 1, "area", 0.0)],
            "controls": [row.cells[1] for row in self._rows["CONTROLS"] if row.cells[1:]],
            "rules": [row.cells[1] for row in self._rows["RULES"] if row.cells[0].upper() == "RULE" and row.cells[1:]],
        }
        if self._faults:
            raise StudyError(*sorted(self._faults, key=lambda fault: fault.line or 0)[:_MAX_FAULTS])
        viscosity *= REFERENCE_VISCOSITY if viscosity > 1e-3 else metre**2
        others = {kind: list(dict.fromkeys(names)) for kind, names in others.items() if names}
        return EpanetFile(self._file, nodes, links, units, headloss, gravity, viscosity, others, tuple(self._warnings))

    def _fault(self, line: int, message: str) -> None:
        """Record an error at a line number."""
        self._faults.append(Fault(message, self._file, line))

    def _number(self, row: _Row, column: int, what: str, default: float | None = None) -> float:
        """Return the number in a column.

        If it is malformed, or absent with no default, record an error and return 1.
        """
        if column >= len(row.cells):
            if default is None:
                self._fault(row.line, f"{quoted(row.cells[0])} has no {what}. Add it, in column {column + 1}.")
            return 1.0 if default is None else default
        text = row.cells[column]
        if _NUMBER.fullmatch(text[:60]) and text[60:] == "" and abs(float(text)) < 1e12:
            return float(text)
        remedy = "EPANET files use a decimal point, not a comma." if "," in text else "Check the columns."
        self._fault(row.line, f"the {what} of {quoted(row.cells[0])}, {quoted(text)}, is not a number. {remedy}")
        return 1.0

    def _option(self, *words: str) -> _Row | None:
        """Return the last row of [OPTIONS] with this keyword, or None.

        Like EPANET, match only the start of each word.
        """
        fits = (r for r in self._rows["OPTIONS"][::-1] if all(map(str.startswith, map(str.upper, r.cells), words)))
        return next((row for row in fits if len(row.cells) > len(words)), None)

    def _choice(self, word: str, choices: tuple[str, ...], default: str) -> str:
        """Return which of `choices` an option names, or the default."""
        row = self._option(word)
        found = next((one for one in choices if row and row.cells[1].upper().startswith(one)), None)
        if row and not found:
            self._fault(row.line, f"{quoted(row.cells[1])} is not known. {suggestion(row.cells[1], choices)}")
        return found or default

    def _numeric_option(self, *words: str) -> float:
        """Return the value of a numeric option, or 1 if it is absent."""
        row = self._option(*words)
        return self._number(row, len(words), "value") if row else 1.0

    def _nodes(self, metre: float, flow: float) -> Iterator[Node]:
        """Yield the junctions, reservoirs and tanks. `metre` and `flow` convert the file's units to m and m³/s."""
        patterns: dict[str, list[float]] = defaultdict(list)
        for row in self._rows["PATTERNS"]:
            patterns[row.cells[0]] += [self._number(row, n, "multiplier") for n in range(1, len(row.cells))]
        default_pattern = named.cells[1] if (named := self._option("PATT")) else "1"
        shapes = {name: (min(own), math.fsum(own) / len(own), max(own)) for name, own in patterns.items() if own}

        def shape(row: _Row, column: int, default: str) -> tuple[float, float, float]:
            """Return the minimum, mean and maximum multiplier of the pattern that a column names."""
            if row.cells[column:] and row.cells[column] not in patterns:
                self._fault(row.line, f"there is no pattern {quoted(row.cells[column])}. Add it to [PATTERNS].")
            return shapes.get(row.cells[column] if row.cells[column:] else default, (1.0, 1.0, 1.0))

        flow *= self._numeric_option("DEMAND", "MULT")
        listed: dict[str, list[tuple[_Row, int]]] = defaultdict(list)  # rows of [DEMANDS] replace a junction's demand
        junctions = {row.cells[0] for row in self._rows["JUNCTIONS"]}
        for row in self._rows["DEMANDS"]:
            if row.cells[0] in junctions:
                listed[row.cells[0]].append((row, 1))
            elif row.cells[0].upper().startswith("MULT"):
                flow *= self._number(row, 1, "multiplier") / (self._numeric_option("DEMAND", "MULT") or 1)
            else:
                self._fault(row.line, f"there is no junction {quoted(row.cells[0])} for this demand.")
        for row in self._rows["JUNCTIONS"]:
            own = listed.get(row.cells[0], [(row, 2)])
            parts = [(flow * self._number(r, n, "demand", 0.0), shape(r, n + 1, default_pattern)) for r, n in own]
            peak = sum(max(base * low, base * high) if base > 0 else base for base, (low, _, high) in parts)
            elevation = metre * self._number(row, 1, "elevation", 0.0)
            mean = sum(base * factors[1] for base, factors in parts)
            yield Node(row.cells[0], "junction", row.line, elevation, peak, mean, note=_note(row))
        for row in (*self._rows["RESERVOIRS"], *self._rows["TANKS"]):
            level = metre * self._number(row, 1, "head")
            node = Node(row.cells[0], "reservoir", row.line, level, note=_note(row))
            if row.cells[3:]:
                start, low, high = (level + metre * self._number(row, n, "level") for n in (2, 3, 4))
                yield replace(node, kind="tank", head=start, levels=(low, high))
            else:
                low, _, high = sorted(level * factor for factor in shape(row, 2, ""))
                yield replace(node, elevation=low, head=low, levels=(low, high) if low < high else None)

    def _links(self, metre: float, bore: float, rough: float) -> Iterator[Link]:
        """Yield the pipes, pumps and valves. The arguments convert the file's lengths, diameters and roughnesses."""
        status = self._statuses([row.cells[0] for name in ("PIPES", "PUMPS", "VALVES") for row in self._rows[name]])
        for section in "PIPES", "PUMPS", "VALVES":
            for row in self._rows[section]:
                if len(row.cells) < 3:
                    self._fault(row.line, f"{quoted(row.cells[0])} does not name its two nodes.")
                    continue
                link = Link(row.cells[0], section[:-1].lower(), row.line, *row.cells[1:3], note=_note(row))  # type: ignore[arg-type, misc]
                if section == "PIPES":
                    link = self._pipe(link, row, metre, bore, rough)
                later = status.get(link.name, "")
                yield replace(link, status=later) if later in ("OPEN", "CLOSED") and link.status != "CV" else link

    def _statuses(self, links: list[str]) -> dict[str, str]:
        """Return the status that [STATUS] gives each link. A row with two names applies to the range between them.

        As in EPANET, a range is by number if both ends are numbers above zero, and otherwise alphabetical.
        """

        def as_number(name: str) -> int:
            """Return the whole number that a name starts with, or 0."""
            return int(digits[0]) if (digits := re.match(r"[0-9]{1,18}", name)) else 0

        status, rows = dict[str, str](), self._rows["STATUS"]
        refuse_over(
            len(links) * sum(len(row.cells) > 2 for row in rows),
            5 * MAX_ROWS,
            "links in ranges of [STATUS]",
            self._file,
        )
        for first, *others in (row.cells for row in rows if row.cells[1:]):
            last, named = others[0], [first]
            if others[1:] and as_number(first) and as_number(last):
                low, high = as_number(first), as_number(last)
                named = [name for name in links if low <= as_number(name) <= high]
            elif others[1:]:
                named = [name for name in links if first <= name <= last]
            status |= dict.fromkeys(named, others[-1].upper())
        return status

    def _pipe(self, link: Link, row: _Row, metre: float, bore: float, rough: float) -> Link:
        """Return the link with the length, diameter, roughness, minor loss and status from its row of [PIPES]."""
        status = row.cells[-1].upper() if row.cells[6:] and row.cells[-1].upper() in ("OPEN", "CLOSED", "CV") else None
        if row.cells[7:] and not status:
            self._fault(row.line, f"the status of {quoted(link.name)} should be OPEN, CLOSED or CV.")
        row = row._replace(cells=row.cells[:-1]) if status else row
        length, k = metre * self._number(row, 3, "length"), self._number(row, 6, "minor loss", 0.0)
        diameter = bore * self._number(row, 4, "diameter", 0.0)
        roughness = rough * self._number(row, 5, "roughness", 0.0)
        if length <= 0 or min(k, diameter, roughness) < 0:
            self._fault(row.line, f"{quoted(link.name)} needs a length above zero, and no negative value.")
        figures = {"length": length, "diameter": diameter or None, "roughness": roughness or None, "k": k * MINOR_LOSS}
        return replace(link, **figures, status=status or "OPEN")  # type: ignore[arg-type]

    def _check_names(self, nodes: tuple[Node, ...], links: tuple[Link, ...]) -> None:
        """Record an error for each repeated name, and for each link that ends at an unknown node."""
        for what, parts in ("node", nodes), ("link", links):
            seen: dict[str, int] = {}
            for part in parts:
                if seen.setdefault(part.name, part.line) != part.line:
                    first = seen[part.name]
                    self._fault(part.line, f"{quoted(part.name)} is also the {what} on line {first}. Rename one.")
        names = {node.name for node in nodes}
        for link in links:
            for end in (end for end in (link.start, link.end) if end not in names):
                message = f"{link.kind} {quoted(link.name)} leads to {quoted(end)}, which is not a node. Add it."
                self._fault(link.line, message)


def _note(row: _Row) -> dict[str, Any]:
    """Return the JSON data that pipeworth's export left in a row's comment, or an empty dict."""
    try:
        note = json.loads(row.comment.removeprefix(NOTE)[:2000]) if row.comment.startswith(NOTE) else {}
    except (ValueError, RecursionError):
        return {}
    return note if isinstance(note, dict) else {}
