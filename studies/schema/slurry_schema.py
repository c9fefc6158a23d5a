"""The keys that describe a slurry."""

from typing import Annotated, Any, Literal

from studies.readers import units
from studies.schema import fields
from studies.schema.fields import Block, Range, Text, one_of, plain_number, quantity, share

GrainSize = Annotated[float, quantity(units.GRAIN_SIZE, Range("from 0.1 µm to 300 mm", 1e-7, 0.3))]


class SieveFile(fields.TableFile):
    """A file with a sieve analysis, and the sample's column if it has several."""

    column: Text | None = None


class Solids(Block):
    """The solids of a slurry: their density, particle sizes and packing limit."""

    specific_gravity: Annotated[float, plain_number(Range("from 0.3 to 25", 0.3, 25))] | None = None
    density: fields.Density | None = None
    d50: GrainSize | None = None
    d85: GrainSize | None = None
    sieve: Annotated[Any, fields.ReadLater(tuple[tuple[Text, Text], ...] | Annotated[SieveFile, fields.OR_FILE])] = None
    packing: Annotated[float, share(Range("from 30 % to 90 %", 0.3, 0.9))] | None = None


class Concentration(Block):
    """The concentration of solids, by weight or by volume."""

    by_weight: fields.Share | None = None
    by_volume: fields.Share | None = None


class Carrier(Block):
    """The liquid that carries the solids."""

    density: fields.Density | None = None
    viscosity: fields.Viscosity | None = None


class RheologyBlock(fields.TableFile):
    """The Bingham plastic properties of a slurry: given directly, or fitted to a rheometer table."""

    file: str | None = None  # type: ignore[assignment]
    yield_stress: Annotated[float, quantity(units.YIELD_STRESS, Range("from 0 to 10 kPa", 0, 1e4))] | None = None
    plastic_viscosity: Annotated[float, quantity(units.VISCOSITY, fields.POSITIVE)] | None = None
    min_shear_rate: Annotated[float, quantity(units.SHEAR_RATE)] | None = None
    max_shear_rate: Annotated[float, quantity(units.SHEAR_RATE, fields.POSITIVE)] | None = None


Rheology = Annotated[RheologyBlock, fields.OR_FILE]


def _with_basis(typed: Any) -> Any:
    """Refuse a concentration that does not say whether it is by weight or by volume. Zero needs no basis."""
    if str(typed).replace(" ", "") in ("0", "0.0", "0%"):
        return {"by_weight": 0}
    if not isinstance(typed, dict):
        raise ValueError("must say which kind it is: {by_weight: 40 %} or {by_volume: 20 %}.")
    return typed


class Mixture(Block):
    """The properties of a slurry that may differ from duty to duty."""

    concentration: Annotated[Concentration, fields.Shorthand(_with_basis, short=Literal[0, "0 %"])] | None = None
    density: fields.Density | None = None
    rheology: Rheology | None = None


ViscosityModel = Annotated[str, one_of(("thomas", "wellman"))]
