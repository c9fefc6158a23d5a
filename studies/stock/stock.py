"""The pipes of a study: those offered to the optimiser, and those that its given designs and existing pipe name."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, cast

from costdata.prices import PipePrice
from hydraulics.pipe import Pipe
from studies.errors import quoted, suggestion
from studies.language.phrases import listed
from studies.readers import units
from studies.readers.document import Key
from studies.schema import fields, material_schema, study_schema
from studies.schema.reading import StudyReader
from studies.stock.pricing import priced_pipes
from studies.stock.quoted_pipes import quoted_specs
from studies.stock.rating import ServiceConditions, dimensions_of, mass_per_metre, rated_pipe, service_lives, sourced_as
from studies.stock.specification import PipeSpec, matching, specs_of

WHOLE_ROUTE = "design.materials"


MAX_MATERIALS = 30
_SAME_SIZE = 1.15  # the most by which the diameters of one nominal size differ between materials
_THERMAL = {  # for each property: the block that uses it, and the factor and unit that show it
    "conductivity": ("cold", 1, "W/m/K"),
    "heat_capacity": ("cold", 1, "J/kg/K"),
    "expansion": ("supports", 1000, "mm/m/K"),
}


@dataclass(frozen=True)
class Provenance:
    """A pipe's catalogue source, mass and thermal properties, in SI, for the pipe schedule and the site checks."""

    grade: str | None
    catalogue_mark: str | None
    mass_per_metre: float | None
    conductivity: float | None
    heat_capacity: float | None
    expansion: float | None
    unpriced: frozenset[
        str
    ]  # the costs that the study omits: "install", "flanges", "upkeep", or "size" for one flat price


class Stock:
    """Reads the `materials` block, and rates and prices its pipes.

    `offered` is what the optimiser may choose from. `prices` and `provenance` also cover the pipes named later.
    """

    def __init__(self, reader: StudyReader, typed: Any, service: ServiceConditions, only_quoted: bool) -> None:
        self._reader, self._service = reader, service
        self._specs: dict[str, list[PipeSpec]] = {}
        self._built: dict[PipeSpec, tuple[Pipe, ...]] = {}
        self.prices: dict[Pipe, PipePrice] = {}
        self.provenance: dict[Pipe, Provenance] = {}
        if not isinstance(typed, dict) or not 0 < len(typed) <= MAX_MATERIALS:
            message = f'needs 1 to {MAX_MATERIALS} materials by name, such as [steel, HDPE] or "steel: {{grade: X52}}".'
            reader.missing(("materials",), message)
            typed = {}
        for name, block in typed.items():
            self._read_material(name, block)
        wanted = [spec for specs in self._specs.values() for spec in specs if spec.offered]
        priced = quoted_specs(reader, self._specs, only_quoted) if reader.quotes or only_quoted else wanted
        self.offered = tuple(dict.fromkeys(pipe for spec in priced for pipe in self._pipes(spec)))
        for name in dict.fromkeys(spec.material for spec in priced):
            if not any(pipe.material == name for pipe in self.offered):
                reader.fallback_fault(("materials", name), "has no pipe with any bore left. Check its liner.")
            self._warn_of_flat_price(name)

    @property
    def materials(self) -> list[str]:
        """The names of the study's materials."""
        return list(self._specs)

    def named(self, material: str, choice: study_schema.GivenSection, key: Key) -> tuple[Pipe, ...]:
        """Return the pipe that a given section names, in each service life and flange class.

        It is empty after an error.
        """
        name = self.material_named(material)
        if name is None:
            if self._specs:
                message = f"{quoted(material)} is not under materials. {suggestion(material, self._specs)}"
                self._reader.fault((*key, "material"), message)
            return ()
        spec = self._only_match(name, choice, key)
        if spec and choice.service_life:
            pinned = material_schema.Properties.model_construct(service_life=(choice.service_life,))
            spec = replace(spec, layers=(pinned, *spec.layers))
        pipes = self._pipes(spec) if spec else ()
        if spec and not pipes:
            self._reader.fallback_fault(key, f"{spec.label} has no bore left. Check its liner.")
        return pipes

    def existing(self, block: material_schema.InGround, key: Key) -> Pipe | None:
        """Return an existing pipe, which costs nothing, or None after an error.

        Omitted properties come from the material that it names, if any.
        """
        name = self.material_named(block.material or "")
        known = self._specs.get(name or "", [])
        if name and not known:
            return None
        found = matching(known, block)
        if not found and block.size and block.wall and not block.od:  # a measured wall, in a known size
            sized = matching(known, material_schema.PipeChoice.model_construct(size=block.size))
            block = block.model_copy(update={"od": sized[0].od, "size": sized[0].size}) if sized else block
        if len(found) != 1 and (block.bore or (block.od and block.wall)):
            size = block.size or f"{(block.bore or block.od or 0) * 1000:.4g} mm"
            layers, grade = (known[0].layers[-1:], known[0].grade) if known else ((), None)
            material, designation = name or block.material or "existing", block.designation or ""
            spec = PipeSpec(material, size, block.od, block.wall, block.bore, designation, layers, key, grade)
        elif name and (match := self._only_match(name, block, key)):
            spec = match
        else:
            if not name:
                self._reader.missing(key, "needs od and wall, or bore, or a pipe of one of the materials.", within=key)
            return None
        spec = replace(spec, layers=(block, *spec.layers), key=key)
        pipe = rated_pipe(self._reader, spec, self._service)
        if pipe:
            self._keep(spec, pipe, PipePrice())
        return pipe

    def _read_material(self, name: str, block: Any) -> None:
        """Validate one material, and store its pipes."""
        key = ("materials", name)
        try:
            fields.text(name)
        except ValueError as error:
            self._reader.fault(key, f"its name {error}")
        typed = {"grade": block} if isinstance(block, str) else block
        material = self._reader.block(material_schema.Material, typed, key)
        self._specs[name] = specs_of(self._reader, name, material) if material else []

    def _has_flat_price(self, spec: PipeSpec) -> bool:
        """Return whether a pipe has its material's one price per length, which another size on offer has too."""
        shared = getattr(spec.layers[-1], "price", None) if spec.layers else None
        if not shared or shared.kind is not units.PER_LENGTH or spec.get("price") is not shared:
            return False
        others = (one for one in self._specs.get(spec.material, ()) if one.offered and one.size != spec.size)
        return any(one.get("price") is shared for one in others)

    def _warn_of_flat_price(self, name: str) -> None:
        """Warn if one price per length applies to several sizes of a material, which is seldom intended."""
        if any("size" in self.provenance[pipe].unpriced for pipe in self.offered if pipe.material == name):
            self._reader.warn(
                "Every size of {material} has the same price per length, which favours the largest size and the "
                "thickest wall. Give a price by mass, or one for each pipe.",
                material=name,
            )

    def material_named(self, typed: str) -> str | None:
        """Return the material that `typed` names, ignoring case and punctuation, or None."""
        alike = [name for name in self._specs if fields.folded(name) == fields.folded(typed)]
        return typed if typed in self._specs else alike[0] if len(alike) == 1 else None

    def _only_match(self, name: str, choice: material_schema.PipeChoice, key: Key) -> PipeSpec | None:
        """Return the one pipe of a material that fits `choice`. Record an error if none or several fit."""
        specs = self._specs[name]
        if choice.bore and not choice.wall:
            quiet = StudyReader(self._reader.document)
            bores = {spec: rated_pipe(quiet, spec, self._service) for spec in specs}
            twins = {replace(spec, bore=pipe.bore): spec for spec, pipe in bores.items() if pipe}
            found = [twins[twin] for twin in matching(list(twins), choice)]
        else:
            found = matching(specs, choice.model_copy(update={"bore": None}))
        if len({(spec.size, spec.od, spec.wall, spec.bore, spec.designation) for spec in found}) > 1:
            rivals = listed(spec.label for spec in found)
            self._reader.missing(key, f"fits {name} {rivals}. Choose one by size and wall or designation.", within=key)
        elif len(found) > 1 and len({self._pipes(spec) for spec in found}) > 1:
            self._reader.fault(key, f"fits several pipes of {name}. Give each a designation, and name one here.")
        elif found:
            return found[0]
        elif specs:
            sized = matching(specs, material_schema.PipeChoice.model_construct(size=choice.size, od=choice.od))
            near = dict.fromkeys(spec.label if sized else spec.size for spec in sized or specs)
            message = f"{name} has no such pipe; it has {listed(near, most=20)}. Add it to materials.{name}.pipes."
            self._reader.missing(key, message, within=("materials", name))
        return None

    def _pipes(self, spec: PipeSpec) -> tuple[Pipe, ...]:
        """Rate and price a pipe in each service life and flange class, longest life and lowest class first."""
        if spec not in self._built:
            variants: dict[Pipe, PipePrice] = {}
            for years in service_lives(self._reader, spec, self._service.life):
                pipe = rated_pipe(self._reader, spec, self._service, years)
                pipe = pipe and replace(pipe, nominal=self._nominal_diameter(spec))
                # Price it even if it could not be rated, so that both errors are reported at once.
                stand_in = pipe or dimensions_of(spec)
                priced = priced_pipes(self._reader, spec, stand_in, self._service.temperature)
                variants |= priced if pipe else {}
            self._built[spec] = tuple(variants)
            for variant, price in variants.items():
                if self.prices.get(variant, price) != price:
                    self._reader.fault(spec.key, f"lists {spec.label} again at another price. Keep one.")
                self._keep(spec, variant, price)
        return self._built[spec]

    def _nominal_diameter(self, spec: PipeSpec) -> float:
        """Return the largest diameter of the pipes that have this one's nominal size, to the millimetre."""
        alike = self._diameters[spec.size.casefold()]
        own = max(diameter for material, diameter in alike if material == spec.material)
        return round(max(diameter for _, diameter in alike if diameter <= _SAME_SIZE * own), 3)

    @cached_property
    def _diameters(self) -> dict[str, set[tuple[str, float]]]:
        """The materials and the diameters that each name of a size stands for."""
        diameters = defaultdict(set)
        for spec in (spec for specs in self._specs.values() for spec in specs):
            diameters[spec.size.casefold()].add((spec.material, spec.od or spec.bore or 0.0))
        return diameters

    def require_prices_under_a_basis(self, pipes: Sequence[Pipe]) -> None:
        """Record an error, if the study has a basis, for each material whose price would favour it unfairly."""
        reader = self._reader
        if not (reader.basis_name and reader.needs_prices):
            return
        for name in without_installation(pipes, self.prices, self.provenance):
            example = f'such as "40 {reader.currency}/m", or as "0 {reader.currency}/m" if its price includes that'
            reader.fault(
                ("materials", name), f"has no price for installation, which a basis needs. Give install, {example}."
            )
        for name in dict.fromkeys(pipe.material for pipe in pipes if "size" in self.provenance[pipe].unpriced):
            message = "is the same for every size, so no size is the economic one. Give it by mass, or for each pipe."
            reader.fault(("materials", name, "price"), message)

    def _keep(self, spec: PipeSpec, pipe: Pipe, price: PipePrice) -> None:
        """Store a pipe's price and provenance."""
        omitted = {
            name: spec.get(name) is None and not getattr(price, name) for name in ("install", "flanges", "upkeep")
        }
        omitted["install"] &= not price.install_source.quoted
        omitted["size"] = not price.supply_source.quoted and self._has_flat_price(spec)
        self.prices[pipe] = price
        self.provenance[pipe] = Provenance(
            spec.grade.name if spec.grade else None,
            spec.row.mark if spec.row else None,
            mass_per_metre(spec),
            **{name: self._thermal(spec, name) for name in _THERMAL},
            unpriced=frozenset(name for name, lacks in omitted.items() if lacks),
        )

    def _thermal(self, spec: PipeSpec, name: str) -> float | None:
        """Return a thermal property, from the study or else the grade.

        The grade's is recorded as a default only if a check uses it.
        """
        if spec.get(name) is not None or not spec.grade:
            return cast(float | None, spec.get(name))
        value, (block, factor, unit) = float(getattr(spec.grade, name)), _THERMAL[name]
        if self._reader.document.data.get(block) is not None:
            basis = sourced_as(spec.grade, "thermal")
            self._reader.assume(("materials", spec.material, name), f"{value * factor:g} {unit}", basis)
        return value


def without_installation(
    pipes: Sequence[Pipe], prices: Mapping[Pipe, PipePrice], provenance: Mapping[Pipe, Provenance]
) -> list[str]:
    """Return the materials among these pipes that have no price for installation.

    If no material has one, a user's own pipes are taken to be priced as installed, and only built-in grades count.
    """
    compared = any(prices[pipe].install for pipe in pipes)
    lacking = (pipe for pipe in pipes if "install" in provenance[pipe].unpriced)
    return [*dict.fromkeys(pipe.material for pipe in lacking if compared or provenance[pipe].grade)]


def materials_left_out(reader: StudyReader, kept: Sequence[str] | None, stock: Stock) -> set[str]:
    """Return the materials that `design.materials`, passed as `kept`, excludes from the optimiser."""
    key = ("design", "materials")
    return set() if kept is None else set(stock.materials) - materials_named(reader, kept, key, stock)


def materials_named(reader: StudyReader, typed: Sequence[str], key: Key, stock: Stock) -> set[str]:
    """Return the materials that a list names. Record an error for each unknown name."""
    names = {name: stock.material_named(name) for name in typed}
    for name in (name for name, known in names.items() if known is None and stock.materials):
        reader.fault(key, f"{quoted(name)} is not under materials. {suggestion(name, stock.materials)}")
    return {known for known in names.values() if known}
