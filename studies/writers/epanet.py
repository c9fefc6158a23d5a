"""A network as an EPANET input file, in litres a second, metres and millimetres."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from studies.epanet_format import MINOR_LOSS, NOTE, REFERENCE_VISCOSITY
from studies.results.network_model import NetworkModel

# Maximum lengths in characters. The first is EPANET's own; the second keeps a row within EPANET's limit of 1,024.
_LONGEST_ID, _LONGEST_NOTE = 31, 800


def epanet_inp(model: NetworkModel) -> bytes:
    """Return the network as the ASCII content of an EPANET .inp file."""
    nodes = _ids(node.name for node in model.nodes)
    links = _ids([*(pipe.name for pipe in model.pipes), *("pump" for _ in model.pumps)])
    named = list(zip(nodes, model.nodes, strict=True))
    pumps = list(zip(links[len(model.pipes) :], model.pumps, strict=True))
    roughness_scale = 1 if model.hazen_williams else 1000
    pipes = [";ID  From  To  Length  Diameter  Roughness  Minor loss  Status"]
    for i, p in zip(links, model.pipes, strict=False):
        figures = p.length, 1000 * p.bore, roughness_scale * p.roughness, p.k / MINOR_LOSS
        pipes.append(_row([i, nodes[p.start], nodes[p.end], *figures, "Open"], _name_note(i, p.name) | p.note))
    notes = {i: _name_note(i, node.name) | node.note for i, node in named}
    junctions = [_row([i, n.elevation, 1000 * n.demand], notes[i]) for i, n in named if n.head is None]
    reservoirs = [_row([i, n.head], notes[i]) for i, n in named if n.head is not None]
    sections = {
        "TITLE": [" ".join(_ascii(row).replace(";", ",").split())[:79] for row in model.title],
        "JUNCTIONS": [";ID  Elevation  Demand", *junctions],
        "RESERVOIRS": [";ID  Head", *reservoirs],
        "PIPES": pipes,
        "PUMPS": [_row([i, nodes[pump.start], nodes[pump.end], "HEAD", i]) for i, pump in pumps],
        "CURVES": [row for i, pump in pumps for row in (";PUMP: the duty", _row([i, 1000 * pump.flow, pump.head]))],
        "OPTIONS": [
            _row(["Units", "LPS"]),
            _row(["Headloss", "H-W" if model.hazen_williams else "D-W"]),
            _row(["Specific Gravity", model.specific_gravity]),
            _row(["Viscosity", model.viscosity / REFERENCE_VISCOSITY]),
            _row(["Accuracy", 1e-5]),
        ],
        "COORDINATES": [_row([i, *(round(at, 3) for at in node.place)]) for i, node in named],
        "END": [],
    }
    return "\n".join(row for name, rows in sections.items() for row in (f"[{name}]", *rows, "")).encode("ascii")


def _ascii(text: str) -> str:
    """Return the text with accents removed and any other non-ASCII characters dropped."""
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _ids(names: Iterable[str]) -> list[str]:
    """Return a unique EPANET ID for each name, as close to the name as EPANET allows."""
    taken: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for name in names:
        unique = cleaned = re.sub(r"[^\w.+-]", "_", _ascii(name))[:_LONGEST_ID] or "_"
        while unique in taken:
            repeats[cleaned] = repeats.get(cleaned, 1) + 1
            unique = f"{cleaned[: _LONGEST_ID - 7]}_{repeats[cleaned]}"
        taken[unique] = None
    return list(taken)


def _name_note(identifier: str, name: str) -> dict[str, Any]:
    """Return a note that records the original name, if the ID differs from it."""
    return {} if identifier == name else {"name": name}


def _row(cells: Sequence[object], note: dict[str, Any] | None = None) -> str:
    """Format one row of aligned cells. `note` is appended as a JSON comment, unless it is too long."""
    text = "  ".join(f"{cell + 0.0:<14.13g}" if isinstance(cell, float | int) else f"{cell!s:<16}" for cell in cells)
    comment = json.dumps(note)
    return f" {text.rstrip()}" + (f"  ;{NOTE}{comment}" if note and len(comment) <= _LONGEST_NOTE else "")
