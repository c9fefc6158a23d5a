"""Turn a pipe as the study describes it into a hydraulic `Pipe`, with its bore, pressure rating and roughness."""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import fmean

from costdata.catalogue import CatalogueRow, Grade
from hydraulics.constants import ZERO_CELSIUS
from hydraulics.line import Duty
from hydraulics.liquids import Liquid
from hydraulics.pipe import B31_4_DESIGN_FACTOR, Pipe, RatingRule, barlow_rating
from hydraulics.slurry import Slurry
from studies.language.phrases import joined, say, term
from studies.readers.document import Key, dotted
from studies.schema.fields import pascals
from studies.schema.reading import DEFAULT, StudyReader
from studies.stock.specification import PipeSpec

MAX_INSTALLATIONS = 4
_STATED, _BY_CLASS, _AS_NEW = say("as given in the study"), say("by class"), say("as new")
# Hazen-Williams C falls by one step above each of these concentrations by weight (W. Villa Aranda, 2011).
_SOLIDS_STEPS, _STEP_IN_C, _LINED_C = (0.3, 0.4, 0.5), 10, 130


@dataclass(frozen=True)
class ServiceConditions:
    """The operating conditions that a pipe's rating, wear and roughness depend on."""

    duties: tuple[Duty, ...]
    reference: Liquid  # the fluid that converts a pressure typed as a head
    temperature: float  # K
    surfaces: tuple[str, ...]  # the keys of a pipe that friction needs: roughness, hazen_williams or both
    is_slurry: bool
    life: int  # years
    rated: bool = True  # whether pipes have a pressure rating; ducts do not
    surges: bool = True  # whether the surge screen applies


def service_lives(reader: StudyReader, spec: PipeSpec, life: int) -> tuple[float, ...]:
    """Return the replacement intervals to consider, in years, longest first. Infinity means no replacement.

    By default, a pipe that wears may be installed up to `MAX_INSTALLATIONS` times during the life.
    """
    if lives := spec.get("service_life"):
        return tuple(sorted({math.inf if years >= life else years for years in lives}, reverse=True))
    if not (spec.get("wear") and spec.get("wear").rate):
        return (math.inf,)
    lives = [life / times for times in range(1, MAX_INSTALLATIONS + 1)]
    shown = ", ".join(f"{years:.3g}" for years in lives)
    reader.assume(
        (*material_key(spec), "service_life"), f"{shown} year", say("the cheapest is chosen, because the pipe wears")
    )
    return (math.inf, *lives[1:])


def rated_pipe(
    reader: StudyReader, spec: PipeSpec, service: ServiceConditions, service_life: float = math.inf
) -> Pipe | None:
    """Return the pipe with its bore, end-of-service rating and roughness, or None if the study describes an impossible
    one.
    """
    bore, liner, years = _bore(reader, spec), liner_of(spec), min(service.life, service_life)
    wear = years * reader.scale.wear * _wear_rate(reader, spec, service, bore or 1.0)
    corroded, worn = (_corrosion(reader, spec, service) or 0.0) * reader.scale.corrosion * years, 0.0 if liner else wear
    strength = _strength(reader, spec, service, bool(corroded)) if service.rated else RatingRule("fixed", math.inf)
    roughness, coefficient = (_surface(reader, spec, name, service) for name in ("roughness", "hazen_williams"))
    roughness = roughness and (roughness[0] * reader.scale.roughness, roughness[1] * reader.scale.roughness)
    needed = {"roughness": roughness, "hazen_williams": coefficient}
    if bore is None or strength is None or any(needed[name] is None for name in service.surfaces):
        return None
    if roughness and max(roughness) > bore / 2:
        reader.fault(spec.key, f"the roughness of {spec.label} is more than half its bore. Check its unit.")
        return None
    return Pipe(
        material=spec.material,
        size=spec.size,
        bore=bore,
        rating=strength.rating(spec.od, spec.wall, corroded, worn),
        rating_rule=strength,
        od=spec.od,
        wall=spec.wall,
        wall_loss=corroded + worn,
        liner=liner,
        wear=wear,
        wear_exponent=(spec.get("wear").exponent or 0.0) if wear else 0.0,
        designation=spec.designation,
        roughness=roughness[0] if roughness else 0.0,
        roughness_aged=roughness[1] if roughness else 0.0,
        hazen_williams=coefficient[0] if coefficient else None,
        hazen_williams_aged=coefficient[1] if coefficient else None,
        service_life=service_life,
        elastic_modulus=_modulus(reader, spec),
        wave_speed=spec.get("wave_speed"),
        surge_allowance=_surge_allowance(reader, spec) if service.surges else 1.0,
        existing=spec.key[0] != "materials",
        listing=(spec.key, spec.size, spec.wall),
    )


def dimensions_of(spec: PipeSpec) -> Pipe:
    """Return a pipe that has only its dimensions, which is enough to give its item code."""
    bore, liner = spec.bore or spec.od or 0, liner_of(spec)
    return Pipe(spec.material, spec.size, bore, od=spec.od, wall=spec.wall, liner=liner, designation=spec.designation)


def liner_of(spec: PipeSpec) -> float:
    """Return the liner's thickness in m: the study's, or else the catalogue's, or else zero."""
    liner: float | None = spec.get("liner")
    return (spec.row.liner if spec.row else 0.0) if liner is None else liner


def mass_per_metre(spec: PipeSpec) -> float | None:
    """Return the mass of the pipe wall in kg/m, or None if its density or dimensions are unknown."""
    density: float | None = spec.get("density") or (spec.grade.density if spec.grade else None)
    return math.pi * (spec.od - spec.wall) * spec.wall * density if density and spec.od and spec.wall else None


def material_key(spec: PipeSpec) -> Key:
    """Return the key of the material, or of the existing stretch, that a pipe belongs to."""
    return spec.key[:2] if spec.key[0] == "materials" else spec.key


def sourced_as(grade: Grade, figure: str) -> str:
    """Return a grade's name, with the mark that says how well one of its properties is sourced."""
    return _marked(grade.name, grade.marks[figure])


@cache
def _marked(name: str, mark: str) -> str:
    """Join a grade's name and a source mark into one phrase."""
    return joined((name, term(mark)), ", ")


def _corrosion(reader: StudyReader, spec: PipeSpec, service: ServiceConditions) -> float | None:
    """Return the corrosion rate in m/year: the study's or, for new, bare steel of a built-in grade, the basis's."""
    stated: float | None = spec.get("corrosion")
    own = reader.basis.get(("steel_corrosion",))
    is_bare_steel = spec.grade and spec.grade.smys and not (liner_of(spec) or spec.get("wear"))
    if stated is not None or not (own and is_bare_steel and service.rated and spec.key[0] == "materials"):
        return stated
    key = (*material_key(spec), "corrosion")
    reader.assume(key, own.text, own.source)
    reader.from_basis[dotted(key)] = None
    return float(own.value)


def _modulus(reader: StudyReader, spec: PipeSpec) -> float | None:
    """Return the wall's elastic modulus in Pa. The grade's is the default."""
    modulus: float | None = spec.get("elastic_modulus")
    if modulus is None and spec.grade:
        modulus, basis = spec.grade.elastic_modulus, sourced_as(spec.grade, "elastic_modulus")
        reader.assume((*material_key(spec), "elastic_modulus"), f"{modulus / 1e9:g} GPa", basis)
    return modulus


def _surge_allowance(reader: StudyReader, spec: PipeSpec) -> float:
    """Return the pressure allowed during a surge, as a multiple of the rating."""
    allowance: float | None = spec.get("surge_allowance")
    if allowance is None:
        grade = spec.grade
        allowance = grade.surge_allowance if grade else 1.0
        basis = sourced_as(grade, "surge_allowance") if grade else DEFAULT
        reader.assume((*material_key(spec), "surge_allowance"), f"{100 * allowance:g} %", basis)
    return allowance


def _bore(reader: StudyReader, spec: PipeSpec) -> float | None:
    """Return the inside diameter in m, less any liner, or None if the wall and liner leave no bore."""
    if spec.bore:
        if spec.od and spec.od <= spec.bore:
            reader.fault(spec.key, "its bore is not less than its od. Check both.")
        return spec.bore
    assert spec.od and spec.wall
    bore = spec.od - (spec.grade.wall_factor if spec.grade else 2) * spec.wall - 2 * liner_of(spec)
    if bore >= 0.001:
        return bore
    # It is not an error if a thick liner closes a small catalogue pipe that the study did not list.
    if spec.key != ("materials", spec.material):
        liner = f" and a {liner_of(spec) * 1000:g} mm liner" if liner_of(spec) else ""
        message = f"od {spec.od * 1000:g} mm with a {spec.wall * 1000:g} mm wall{liner} leaves no bore."
        reader.fault(spec.key, f"{message} Check the dimensions and their units.")
    return None


def _wear_rate(reader: StudyReader, spec: PipeSpec, service: ServiceConditions, bore: float) -> float:
    """Return the wear rate in m/year, at the velocity in the new bore.

    It is the mean over the duties that carry the payload (the solids of a slurry), weighted by their hours.
    """
    wear = spec.get("wear")
    if wear is None:
        return 0.0
    if (wear.at is None) != (wear.exponent is None):
        message = "needs both at and exponent to vary with velocity: {rate: 1 mm/year, at: 2 m/s, exponent: 2.5}."
        reader.missing((*material_key(spec), "wear"), message)
    loaded = [duty for duty in service.duties if duty.fluid.payload]
    if not (wear.at and wear.exponent and loaded):
        return float(wear.rate)
    rates = [wear.rate * (duty.velocity(bore) / wear.at) ** wear.exponent for duty in loaded]
    times = [duty.seconds_per_year for duty in loaded]
    return float(fmean(rates, times) if any(times) else max(rates))


def _strength(reader: StudyReader, spec: PipeSpec, service: ServiceConditions, corroded: bool) -> RatingRule | None:
    """Return the rule that gives the pipe's pressure rating, or None after recording an error.

    A rating or an allowable stress in the study comes first, then the catalogue's class, then the steel design code.
    """
    grade, key = spec.grade, material_key(spec)
    stated = next((layer for layer in spec.layers if layer.rating or layer.allowable_stress), None)
    by_code = not stated and grade is not None and grade.smys is not None
    for name in ("code", "design_factor", "joint_factor"):
        if spec.get(name) and not (grade and grade.smys) and spec.key[0] == "materials":
            reader.fault((*key, name), "applies to the built-in steel grades only. Include it in allowable_stress.")
    if corroded and spec.wall and (stated.rating if stated else not by_code):
        reader.warn(
            "The rating of {material} is a fixed figure, so corrosion does not lower it. Give allowable_stress "
            "instead, to rate the remaining wall.",
            material=spec.material,
        )
    if stated and stated.rating:
        rating = pascals(stated.rating, service.reference)
        if spec.row and grade and rating > 1.02 * (spec.row.rating or _cold_steel_rating(grade, spec.row)):
            reader.warn(
                "{key} rates some walls of {grade} above what the catalogue allows them, so they may burst. To offer "
                "only some classes, delete it and list them in designations.",
                key=f"{dotted(key)}.rating",
                grade=grade.name,
            )
        return RatingRule("fixed", rating, source=_STATED)
    if not (spec.od and spec.wall):
        if stated or grade:
            reader.fault(spec.key, "has no wall, so its rating cannot be calculated. Give od and wall, or a rating.")
            return None
        reader.warn(
            "{material} has pipes with no rating, so their pressure is not checked. Give a rating.",
            material=dotted(spec.key) if spec.material == "existing" else spec.material,
        )
        return RatingRule("fixed", math.inf)
    if stated and stated.allowable_stress:
        return RatingRule("barlow", stated.allowable_stress, source=_STATED)
    if not grade or not (by_code or spec.row):
        what = f"{spec.label} is not in the catalogue, and needs" if grade else "needs"
        message = f'{what} a rating, such as "16 bar", or an allowable_stress, such as "173 MPa".'
        reader.missing(spec.key if grade else key, message, within=key)
        return None
    if service.temperature > grade.max_temperature + 1e-6:
        limit = f"{grade.max_temperature - ZERO_CELSIUS:.0f} degC"
        reader.fault(key, f"{grade.name} is rated here up to {limit}. Give the maker's rating at this temperature.")
        return None
    derating = grade.derating(service.temperature)
    if derating < 1:
        reader.assume((*key, "derating"), f"{derating:.3f}", sourced_as(grade, "derating"))
    if spec.row and spec.row.rating:
        reader.assume((*key, "rating"), _BY_CLASS, sourced_as(grade, "rating"))
        return RatingRule("fixed", spec.row.rating, derating, sourced_as(grade, "rating"))
    return _steel_strength(reader, spec, service, derating)


def _cold_steel_rating(grade: Grade, row: CatalogueRow) -> float:
    """Return the B31.4 rating of a new catalogue steel pipe, in Pa, with no temperature derating."""
    return barlow_rating(B31_4_DESIGN_FACTOR * (grade.smys or 0), row.od, row.wall, 0)


def _steel_strength(reader: StudyReader, spec: PipeSpec, service: ServiceConditions, derating: float) -> RatingRule:
    """Return the rating rule of a built-in steel grade, under ASME B31.4 (Barlow's formula) or B31.3."""
    grade, key = spec.grade, material_key(spec)
    assert grade and grade.smys and grade.b31_3_stress and spec.od and spec.wall
    if _corrosion(reader, spec, service) is None:
        reader.assume((*key, "corrosion"), "0 mm/year")
        if not liner_of(spec) and not spec.get("wear"):
            reader.warn(
                "{material} is bare steel with no corrosion allowance, so its walls may be too thin. Set {key}.",
                material=spec.material,
                key=f"materials.{spec.material}.corrosion",
            )
    if spec.get("code") == "B31.3" and spec.get("design_factor"):
        reader.fault((*key, "design_factor"), "belongs to B31.4. Under B31.3, give allowable_stress.")
    joint, factor = spec.get("joint_factor") or 1.0, spec.get("design_factor") or B31_4_DESIGN_FACTOR
    if spec.get("code") == "B31.3":
        source = _steel_source(grade.name, grade.marks["b31_3_stress"], None, joint)
        strength = RatingRule("b31.3", joint * grade.b31_3_stress, derating, source)
    else:
        source = _steel_source(grade.name, "", factor, joint)
        strength = RatingRule("barlow", joint * factor * grade.smys, derating, source)
    reader.assume((*key, "allowable_stress"), f"{strength.value / 1e6:.1f} MPa", strength.source)
    return strength


@lru_cache(maxsize=256)
def _steel_source(grade: str, mark: str, factor: float | None, joint: float) -> str:
    """Describe the basis of a steel's allowable stress. `factor` is the B31.4 design factor, or None for B31.3."""
    basis = say("B31.4, {factor:g} × yield", factor=factor) if factor else joined(("B31.3", term(mark)), ", ")
    return say("{grade}, {basis}, joint factor {joint:g}", grade=grade, basis=basis, joint=joint)


def _built_in_surface(spec: PipeSpec, name: str, service: ServiceConditions) -> tuple[float, str]:
    """Return a grade's default roughness or Hazen-Williams C, and its source. C is lowered for a slurry."""
    assert spec.grade
    value = getattr(spec.grade, name)
    basis = say("new {grade}, {mark}", grade=spec.grade.name, mark=term(spec.grade.marks[name]))
    loads = [duty.fluid.weight_fraction for duty in service.duties if isinstance(duty.fluid, Slurry)]
    if name == "roughness" or not loads:
        return value, basis
    value = min(value, _LINED_C) if spec.get("liner") else value
    steps = sum(max(loads) > step for step in _SOLIDS_STEPS)
    return value - _STEP_IN_C * steps, say("{basis}, lowered for the solids", basis=basis)


def _surface(reader: StudyReader, spec: PipeSpec, name: str, service: ServiceConditions) -> tuple[float, float] | None:
    """Return the roughness in m or the Hazen-Williams C, as (new, aged). Return None if it is unused or missing.

    A slurry keeps both properties, so that its friction models can be compared.
    """
    key = material_key(spec)
    new, aged = spec.get(name), spec.get(f"{name}_aged")
    if name not in service.surfaces:
        used = service.surfaces[0] if service.surfaces else name
        facts = {"key": dotted(key), "name": name}
        if not service.surfaces and new is not None:
            reader.warn(
                "{key} gives {name}, which the empirical formula does not use. Set network.headloss to darcy-weisbach.",
                **facts,
            )
        elif any(getattr(layer, name) is not None and getattr(layer, used) is None for layer in spec.layers) or (
            aged is not None and spec.get(f"{used}_aged") is None
        ):
            reader.warn("{key} gives {name}, which the friction model does not use. Give {used}.", **facts, used=used)
        if not service.is_slurry or (new is None and not spec.grade):
            return None
        reader = StudyReader(reader.document)
    if new is None and spec.grade:
        new, basis = _built_in_surface(spec, name, service)
        reader.assume((*key, name), f"{new * 1000:g} mm" if name == "roughness" else f"{new:g}", basis)
    if new is None:
        example = '"0.045 mm" for new steel' if name == "roughness" else "140 for new steel"
        reader.missing((*key, name), f"is missing. It looks like {example}.")
        return None
    if aged is None:
        reader.assume((*key, f"{name}_aged"), _AS_NEW)
        return new, new
    rougher = max(new, aged) if name == "roughness" else min(new, aged)
    own = spec.layers[0]
    if getattr(own, name) is not None and getattr(own, f"{name}_aged") is None:
        return new, rougher  # the material's aged value cannot make this one pipe smoother than it is today
    if rougher != aged:
        reader.warn(
            "{key} is smoother aged than new. The pump and the limits use {aged}, so the new line will need more "
            "head than is shown.",
            key=dotted(key),
            aged=f"{name}_aged",
        )
    return new, aged
