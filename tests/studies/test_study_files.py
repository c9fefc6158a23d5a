import copy
import json

import pytest
from small_study import document, faults, study

import pipeworth

TEXT = """\
name: Estación Ñuñoa
route:
  profile: [[0, 100], [1000, 150]]
duties:
  - {name: 2024-01-01, flow: 20 L/s}
pump:
materials:
  HDPE:
    sizes: [160 mm]
"""


def load(tmp_path, content, name="main.yaml"):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return pipeworth.load(tmp_path / name)


def test_every_problem_is_reported_at_once_with_its_line_key_and_remedy(tmp_path):
    text = """\
route:
  profile: missing.csv
  inlet_levle: 3 m
duties:
  - {flow: 47 m}
  - {flow: 47}
pump: {efficiency: 70}
economics: {life: 20 year, life: 30 year, energy_price: 0.1 EUR/kWh}
materials:
  steel: {corosion: 0.3 mm/year}
  PVC: {}
limit: {}
"""
    with pytest.raises(pipeworth.StudyError) as error:
        load(tmp_path, text)
    expected = [
        (2, "route.profile", 'there is no file "missing.csv"'),
        (3, "route.inlet_levle", 'Did you mean "inlet_level"?'),
        (5, "duties[0].flow", '"47 m" is a length'),
        (6, "duties[1].flow", 'did you mean "47 m3/h"?'),
        (7, "pump.efficiency", 'Did you mean "70 %"?'),
        (8, "economics.life", "is given twice"),
        (8, "economics.energy_price", "is not in USD"),
        (10, "materials.steel.corosion", 'Did you mean "corrosion"?'),
        (11, "materials.PVC.price", "no built-in price"),
        (12, "limit", 'Did you mean "limits"?'),
    ]
    assert [(fault.line, fault.key) for fault in error.value.faults] == [row[:2] for row in expected]
    for fault, (line, key, words) in zip(error.value.faults, expected, strict=True):
        assert str(fault).startswith(f"{tmp_path / 'main.yaml'}:{line}  {key}: ") and words in fault.message


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_names_keep_their_accents_and_stay_text(tmp_path, encoding):
    loaded = load(tmp_path, TEXT.replace("\n", "\r\n").encode(encoding))
    assert (loaded.name, loaded.problem.line.duties[0].name) == ("Estación Ñuñoa", "2024-01-01")
    assert loaded.problem.line.pump


def test_one_line_from_an_older_editor_does_not_spoil_the_rest(tmp_path):
    assert load(tmp_path, TEXT.encode() + "# revisión\n".encode("cp1252")).name == "Estación Ñuñoa"


def test_json_with_tabs_is_a_study_named_after_its_file(tmp_path):
    assert load(tmp_path, json.dumps(document(name=None), indent="\t"), "north main.json").name == "north main"


def test_anchors_and_merges_work(tmp_path):
    text = TEXT.replace("  HDPE:\n", "  HDPE: &pe\n") + "  rough: {<<: *pe, grade: PE100, roughness: 1 mm}\n"
    assert {(pipe.material, pipe.size) for pipe in load(tmp_path, text).problem.pipes} == {
        ("HDPE", "160 mm"),
        ("rough", "160 mm"),
    }


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is not a study"),
        ("chainage,elevation\n0,1\n", "is not a study"),
        (TEXT.replace("  profile", "\tprofile"), ":3  is not valid YAML.*not tabs"),
        (TEXT.replace("150]]", "150]"), "may start on line 3"),
        (TEXT.replace("20 L/s", "20,5 L/s"), "a comma ends a value"),
        (TEXT + "---\n" + TEXT, "one study in each file"),
        ("version: 2\n" + TEXT, "reads version 1"),
        ("a: &a [*a]\n", "check any aliases"),
        ("a: " + "[" * 2000 + "]" * 2000, "nested|levels"),
    ],
    ids=range(9),
)
def test_a_broken_file_gets_a_message(tmp_path, content, message):
    with pytest.raises(pipeworth.StudyError, match=message):
        load(tmp_path, content)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"duties.0.flow": "-3 L/s"}, "above zero"),
        ({"duties.0.hours_per_year": 9000}, "8784"),
        ({"duties": [{"flow": "1 L/s", "hours_per_year": 8000}] * 2}, "more than a year"),
        ({"duties": [{"name": "a", "flow": "1 L/s"}] * 2}, "used twice"),
        ({"duties": []}, "at least one duty"),
        ({"pump.efficiency": "120 %"}, "at most 100 %"),
        ({"economics.life": "2.5 year"}, "whole number of years"),
        ({"economics.discount_rate": 8}, 'Did you mean "8 %"'),
        ({"fluid": {"kind": "liquid"}}, "a liquid has no built-in value"),
        ({"fluid.temperature": "120 degC"}, "0 to 100 degC"),
        ({"route.fittings": [{"at": "2 km", "k": 1}]}, "off the route"),
        ({"route.fittings": [{"at": "2 m"}]}, "exactly one of"),
        ({"limits": {"min_velocity": "3 m/s", "max_velocity": "2 m/s"}}, "is above limits.max_velocity"),
        ({"design.step": "1 cm", "route.profile": [[0, 0], [9000, 0]]}, "900,000 reaches"),
        ({"name": "bell\x07"}, "control characters"),
        ({"duties.night.flow": "1 L/s"}, 'there is no item "night"'),
    ],
)
def test_an_impossible_value_is_refused(values, message):
    assert message in faults(values)


def test_values_are_set_by_index_or_by_name_and_leave_the_study_alone():
    base = study()
    for key in ("duties.0.flow", "duties[0].flow", "duties.main.flow"):
        assert base.with_values({key: "36 m3/h"}).problem.line.duties[0].flow == pytest.approx(0.01)
    assert base.with_values({}).problem.line.duties[0].flow == pytest.approx(0.02)


def _keys(value, key=""):
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    return [found for name, inner in items for found in (f"{key}{name}", *_keys(inner, f"{key}{name}."))]


FULL = document(
    limits={"min_pressure": "1 m", "rating_margin": "5 %", "shut_in": True},
    alternatives=[{"name": "mine", "sections": [{"to": "1 km", "material": "pe", "size": "150"}]}],
)
FULL["materials"]["steel"] = {"grade": "B", "sizes": ["6 in"], "pipes": [{"size": "8 in", "wall": ["8 mm"]}]}
FULL["route"]["fittings"] = [{"at": "5 m", "k": 1}]
FULL["route"]["zones"] = [{"from": "5 m", "to": "50 m", "install_factor": 2, "allowed": ["pe"], "barred": ["steel"]}]
FULL["design"]["existing"] = [{"from": "0 m", "to": "90 m", "material": "pe"}]
SLURRY = copy.deepcopy(FULL) | {
    "chokes": {"stations": ["300 m"], "sites": ["500 m"], "site_spacing": "200 m", "cost": "9 USD"}
}
SLURRY["fluid"] = {
    "kind": "slurry",
    "solids": {"specific_gravity": 2.7, "d85": "0.8 mm", "sieve": [["100 um", "30 %"], ["400 um", "70 %"]]},
    "concentration": {"by_weight": "30 %"},
    "rheology": {"yield_stress": "1 Pa", "plastic_viscosity": "9 cP"},
    "friction_model": ["wasp", "darby"],
}
SLURRY["duties"].append({"solids": "30 t/h", "density": "1300 kg/m3"})
SLURRY["materials"]["pe"]["wear"] = {"rate": "0.1 mm/year", "at": "2 m/s", "exponent": 2}
SLURRY["alternatives"][0]["chokes"] = [{"at": "700 m", "k": 9}]
JUNK = [None, True, 0, -1, 1e308, float("nan"), "", "x", "0 m", "1e9 m", [], [[]], [None], ["x"], {}, {"x": 1}, [{}]]


@pytest.mark.parametrize("junk", JUNK, ids=repr)
@pytest.mark.parametrize("base", [FULL, SLURRY], ids=["water", "slurry"])
@pytest.mark.parametrize("part", [0, *(pytest.param(n, marks=pytest.mark.slow) for n in (1, 2, 3))])
def test_junk_at_any_key_is_read_or_refused_but_never_a_crash(base, junk, part):
    pipeworth.load(base)
    refused = 0
    for key in list(_keys(base))[(part + JUNK.index(junk)) % 4 :: 4]:
        try:
            pipeworth.load(base, {key: junk})
        except pipeworth.StudyError as error:
            refused += bool(error.faults)
    assert refused
