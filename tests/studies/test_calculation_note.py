"""A second engineer's check: each step's numbers, as they are printed, come to its result."""

import math
import re

import pint
import pytest
from pytest import approx
from small_study import BASE, STEEL, run
from small_tree import crusher

import pipeworth
from studies.language.locale import Locale
from studies.language.phrases import shown

UNITS = pint.UnitRegistry()
UNITS.define("gpm = gallon / minute")
QUANTITY = re.compile(r"(\d[\d.]*) ((?!max)[a-zA-Zµ][a-zA-Z²³/·]*(?:100 ft²)?)")
SLURRY = {"kind": "slurry", "solids": {"specific_gravity": 3, "d50": "0.2 mm"}, "concentration": {"by_volume": "20 %"}}
FAST = {"duties.0.flow": "60 L/s", "materials.pe.rating": "40 bar"}
WORN = STEEL | {"corrosion": "0.2 mm/year", "elastic_modulus": "207 GPa"}
LINES = {
    "plain": ({}, {}),
    "hazen-williams": ({"fluid.friction_model": "hazen-williams", "materials.pe.hazen_williams": 140}, {}),
    "laminar": ({"fluid.viscosity": "400 cP", "fluid.friction_margin": "10 %", "economics.discount_rate": "0 %"}, {}),
    "gravity": ({"route.profile": [[0, 150], [400, 149], [1000, 100]], "route.inlet_level": "158 m"}, {"pump": None}),
    "boosted": (
        {"route.profile": [[0, 100], [1000, 380]], "limits.min_pressure": "3 m", "limits.rating_margin": "5 %"},
        {"pump": BASE["pump"] | {"station_cost": "9000 USD", "max_stations": 3}},
    ),
    "barlow": ({"surge.closure_time": "20 s", "limits.min_velocity": "1 m/s"}, {"materials": {"steel": WORN}}),
    "buried": (
        {"basis": "prudent", "limits.soil_support": True},
        {"materials": {"HDPE": {"sizes": "200 mm"}}},
    ),
    "b31.3": ({}, {"materials": {"steel": {"grade": "API 5L B", "code": "B31.3", "corrosion": "0.1 mm/year"}}}),
    **{
        model: (FAST | {"fluid.deposition_model": model, "limits.deposition_margin": "0.2 m/s"}, {"fluid": SLURRY})
        for model in ("durand", "oroskar-turian", "turian-hsu", "thomas")
    },
    "bingham": (
        FAST | {"fluid.rheology": {"yield_stress": "6 Pa", "plastic_viscosity": "20 cP"}, "limits.turbulent": True},
        {"fluid": SLURRY},
    ),
}
PLANT = "ducts", "water", "air"


def quantity(number, unit):
    hundred = 100 if "100 ft" in unit else 1
    return UNITS.Quantity(
        float(number) / hundred, re.sub(r"\bh\b", "hour", unit).replace("100 ft", "ft").replace("·", "*")
    )


def evaluated(text):
    text = QUANTITY.sub(r'quantity(\1, "\2")', re.sub(r"(?<=\d),(?=\d{3})", "", text))
    for sign, python in {"×": "*", "−": "-", "^": "**", "√": "root", "log₁₀": "log", "π": "pi"}.items():
        text = text.replace(sign, python)
    text = re.sub(r"(?<=[)\d])²", "**2", text)
    names = {"quantity": quantity, "root": lambda x: x**0.5, "log": lambda x: math.log10(float(x)), "pi": math.pi}
    return UNITS.Quantity(1) * eval(text, names)


@pytest.mark.parametrize("name", [*LINES, *PLANT, "starter", "las-bambas", "inmaculada", "pump-choice", "village"])
def test_the_numbers_of_each_step_give_its_result(name):
    if name in LINES:
        result = run(LINES[name][0], **LINES[name][1])
    else:
        result = crusher(name) if name in PLANT else pipeworth.run(pipeworth.example(name))
    steps = [step for check in result.checks for step in check.steps if step.numbers]
    assert result.best and len(steps) >= 8
    assert all(
        check.source and check.holds is not False
        for check in result.checks
        if check.name not in ("Surge", "Fire reserve")
    )
    for locale in Locale("en", "si"), Locale("en", "us"):
        for step in steps:
            got, printed = evaluated(shown(step.numbers, locale)), evaluated(shown(step.result, locale))
            # Money is bare, and so are the figures of a formula that holds in metres and seconds alone.
            if step.formula.startswith("cu") or (got.unitless and not printed.unitless):
                got, printed = got.m, printed.m if step.formula.startswith("cu") else printed.to_base_units().m
            else:
                assert {k: v for k, v in got.dimensionality.items() if abs(v) > 1e-9} == approx(
                    dict(printed.dimensionality), abs=1e-9
                )
                got, printed = got.to_base_units().m, printed.to_base_units().m
            assert got == approx(printed, rel=3e-3, abs=0.02 * step.result.endswith(" m")), (step, locale)


def test_a_check_that_fails_says_so():
    result = run({"materials.pe.rating": "4 bar"})
    assert [check.name for check in result.checks if check.holds is False] == ["Pressure rating of pe", "Surge"]
