"""Read the size of each sieve: an opening, a sieve number, a mesh, or the lower end of a size fraction."""

import re

import numpy as np

from hydraulics.constants import Array
from studies.errors import quoted
from studies.language.phrases import say
from studies.readers.columns import Column, TableReader, Unit
from studies.readers.numbers import number
from studies.readers.tables import words

_UNITS = dict.fromkeys(
    ("μm", "um", "μ", "micron", "microns", "micra", "micras", "micrones", "micrometros"), Unit("µm", 1e-6)
)
_UNITS |= {"mm": Unit("mm", 1e-3)} | dict.fromkeys(("inch", "inches", "pulg"), Unit("in", 0.0254))
# Openings in µm. The US numbers are those of ASTM E11. Tyler's are the E11 openings that they are sold as (secondary).
US_SIEVES = {3.5: 5600, 4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 10: 2000, 12: 1700, 14: 1400, 16: 1180, 18: 1000}
US_SIEVES |= {20: 850, 25: 710, 30: 600, 35: 500, 40: 425, 45: 355, 50: 300, 60: 250, 70: 212, 80: 180, 100: 150}
US_SIEVES |= {120: 125, 140: 106, 170: 90, 200: 75, 230: 63, 270: 53, 325: 45, 400: 38, 450: 32, 500: 25, 635: 20}
TYLER = {3: 6700, 3.5: 5600, 4: 4750, 5: 4000, 6: 3350, 7: 2800, 8: 2360, 9: 2000, 10: 1700, 12: 1400, 14: 1180}
TYLER |= {16: 1000, 20: 850, 24: 710, 28: 600, 32: 500, 35: 425, 42: 355, 48: 300, 60: 250, 65: 212, 80: 180, 100: 150}
TYLER |= {115: 125, 150: 106, 170: 90, 200: 75, 250: 63, 270: 53, 325: 45, 400: 38, 500: 25}
_MESH_WORDS = {"mesh", "malla", "mallas", "no", "number", "nro", "astm", "tyler", "us"}
_NUMBERED = re.compile(r"(?:no|nro|n[°ºo]?|#|mesh|malla|m)\.? ?(\d+(?:\.5)?)|(\d+) ?(?:mesh|malla|#|m)", re.IGNORECASE)
_INCHES = re.compile(r"""(?:(\d+)[ -])?(\d+)/([1-9]\d?) ?(?:"|″|''|in\.?|pulg\.?)?""")
_PAN = re.compile(
    r"(?i)(pan|fondo|base|bandeja|cazoleta|receiver|fines|finos)\b|(<|[-−]|minus |menor|pas\w+ )[^+]*\d[^+]*$"
)


def size_unit(text: str) -> Unit | None:
    """Return the unit of size in a heading or after a number, or None. "in" counts only as the last word."""
    own = words(text)
    if own[-1:] == ("in",) or text.rstrip(")]").endswith(('"', "″")):
        return _UNITS["inch"]
    return next((_UNITS[word] for word in reversed(own) if word in _UNITS), None)


def is_pan(cell: str) -> bool:
    """Return whether a cell names what passes the finest sieve, as "Pan", "<75" and "-75" do."""
    return bool(_PAN.match(cell))


def is_size(cell: str) -> bool:
    """Return whether a cell that is not a plain number names a sieve or the pan."""
    return is_pan(cell) or bool(_NUMBERED.match(_lower_end(cell)) or re.match(r"[\d.,]", _lower_end(cell)))


def read_sizes(reader: TableReader, column: Column) -> Array:
    """Return the opening of each row's sieve in m, or 0 for the pan."""
    heading = reader.heading_of("size", column)
    unit = reader.unit_of(column, size_unit(heading), _factor) if size_unit(heading) else None
    cells = [_lower_end(cell) for cell in column.cells if cell and not is_pan(cell)]
    bare = [cell for cell in cells if number(cell, reader.decimal)]
    marked = [match for cell in cells if (match := _NUMBERED.fullmatch(cell))]
    bare_are_meshes = not unit and bool(_MESH_WORDS & set(words(heading)) or marked or "#" in heading)
    if bare and not unit and not bare_are_meshes:
        unit = reader.unit_of(column, None, _factor)
        if not unit:
            remedy = f'Add µm, mm, in or "mesh" to the heading, or give it in {reader.options.key}.units.size.'
            reader.refuse(f"The size needs its unit in {column.label}. {remedy}")
    meshes = [float(match[1] or match[2]) for match in marked]
    meshes += [number(cell, reader.decimal) or 0 for cell in bare if bare_are_meshes]
    is_numbered = any(match[0].lower().startswith("n") for match in marked)
    name, series = _series(reader, column, heading, meshes, is_numbered)

    def opening(cell: str) -> float | None:
        """Parse one cell."""
        if is_pan(cell) or number(cell, reader.decimal) == 0:
            return 0.0
        cell = _lower_end(cell)
        if inches := _INCHES.fullmatch(cell):
            return 0.0254 * (int(inches[1] or 0) + int(inches[2]) / int(inches[3]))
        match = _NUMBERED.fullmatch(cell)
        if mesh := float(match[1] or match[2]) if match else number(cell, reader.decimal) if bare_are_meshes else None:
            if mesh not in series:
                raise ValueError(f"{quoted(cell)} is not one of the {name}. Give the openings in µm or mm.")
            return series[mesh] * 1e-6
        return reader.amount(cell, unit or Unit("", np.nan), _factor)

    pans = [any(map(_is_named_pan if row[column.index] else is_pan, row.cells)) for row in reader.rows]
    column.cells[:] = ["pan" if pan else cell for pan, cell in zip(pans, column.cells, strict=True)]
    reader.use(column, say("size"), Unit(name, 1.0) if meshes else unit)
    return reader.values(column, "size", opening)


def _is_named_pan(cell: str) -> bool:
    """Return whether a cell in any column is the word for the pan."""
    return words(cell) in (("pan",), ("fondo",))


def _factor(unit: str) -> float | None:
    """Return the metres in a unit of size, or None."""
    return found.factor if (found := size_unit(unit)) else None


def _lower_end(cell: str) -> str:
    """Return the sieve that retains a size fraction. Any other cell is returned as it is.

    >>> [_lower_end(cell) for cell in ("-600+300", "+600", "> 2 mm", "300 - 600 µm", "0.6", "No. 4 (4.75 mm)")]
    ['300', '600', '2 mm', '300 µm', '0.6', '4.75 mm']
    """
    if type(cell) is not str:
        return cell
    if opening := re.search(r"\(([\d.,]+ ?[^\W\d]+)\)$|^([\d.,]+ ?[^\W\d]m) ?\(", cell):
        return opening[1] or opening[2]
    if span := re.fullmatch(r"([\d.,]+) ?(?:[-–]|to|a) ?([\d.,]+)( ?[^\W\d]+)?", cell):
        return min(span[1], span[2], key=lambda end: number(end, ".") or number(end, ",") or 0) + (span[3] or "")
    return re.split(r"(?<![eE])\+|>", cell)[-1].strip()


def _series(
    reader: TableReader, column: Column, heading: str, meshes: list[float], is_numbered: bool
) -> tuple[str, dict[float, int]]:
    """Return the name and the openings of the series that some mesh numbers belong to, or raise StudyError to ask."""
    us, tyler = (say("US sieve numbers"), US_SIEVES), (say("Tyler meshes"), TYLER)
    said = set(words(heading)) | {word for row in reader.body.titles for cell in row.cells for word in words(cell)}
    if "tyler" in words(heading) or ("tyler" in said and not said & {"astm", "us"}):
        return tyler
    if said & {"astm", "us"} or not set(meshes) <= TYLER.keys():
        return us
    if not set(meshes) <= US_SIEVES.keys():
        return tyler
    if not is_numbered and not column.words & {"no", "number"} and any(US_SIEVES[n] != TYLER[n] for n in meshes):
        reader.refuse(
            f'{column.label} could be US or Tyler meshes, whose openings differ. Add "ASTM" or "Tyler" to it.'
        )
    return us
