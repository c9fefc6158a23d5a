"""A network as an EPANET input file, in litres a second, metres and millimetres."""

import json
import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from studies.epanet_format import MINOR_LOSS, NOTE, REFERENCE_VISCOSITY
from studies.results.network_model import NetworkModel

_LONGEST_ID, _LONGEST_NOTE = 31, 800  # the engine's limit; and with the rest of a line, within its 1,024


def epanet_inp(model: NetworkModel) -> bytes:
    nodes = _ids(node.name for node in model.nodes)
    links = _ids([*(pipe.name for pipe in model.pipes), *("pump" for _ in model.pumps)])
    named = list(zip(nodes, model.nodes, strict=True))
    pumps = list(zip(links[len(model.pipes) :], model.pumps, strict=True))
    rough = 1 if model.hazen_williams else 1000
    sections = {
        "TITLE": [" ".join(_ascii(line).replace(";", ",").split())[:79] for line in model.title],
        "JUNCTIONS": [";ID  Elevation  Demand"]
        + [_row([i, n.elevation, 1000 * n.demand], _name(i, n.name) | n.note) for i, n in named if n.head is None],
        "RESERVOIRS": [";ID  Head"]
        + [_row([i, n.head], _name(i, n.name) | n.note) for i, n in named if n.head is not None],
        "PIPES": [";ID  From  To  Length  Diameter  Roughness  Minor loss  Status"]
        + [
            _row(
                [
                    i,
                    nodes[p.start],
                    nodes[p.end],
                    p.length,
                    1000 * p.bore,
                    rough * p.roughness,
                    p.k / MINOR_LOSS,
                    "Open",
                ],
                _name(i, p.name) | p.note,
            )
            for i, p in zip(links, model.pipes, strict=False)
        ],
        "PUMPS": [_row([i, nodes[pump.start], nodes[pump.end], "HEAD", i]) for i, pump in pumps],
        "CURVES": [line for i, pump in pumps for line in (";PUMP: the duty", _row([i, 1000 * pump.flow, pump.head]))],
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
    return "\n".join(line for name, rows in sections.items() for line in (f"[{name}]", *rows, "")).encode("ascii")


def _ascii(text: str) -> str:
    return unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()


def _ids(names: Iterable[str]) -> list[str]:
    """Each as near its name as EPANET allows, and no two alike."""
    taken: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for name in names:
        own = plain = re.sub(r"[^\w.+-]", "_", _ascii(name))[:_LONGEST_ID] or "_"
        while own in taken:
            repeats[plain] = repeats.get(plain, 1) + 1
            own = f"{plain[: _LONGEST_ID - 7]}_{repeats[plain]}"
        taken[own] = None
    return list(taken)


def _name(identifier: str, name: str) -> dict[str, Any]:
    return {} if identifier == name else {"name": name}


def _row(cells: Sequence[object], note: dict[str, Any] | None = None) -> str:
    text = "  ".join(f"{cell + 0.0:<14.13g}" if isinstance(cell, float | int) else f"{cell!s:<16}" for cell in cells)
    said = json.dumps(note)
    return f" {text.rstrip()}" + (f"  ;{NOTE}{said}" if note and len(said) <= _LONGEST_NOTE else "")
