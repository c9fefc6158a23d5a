"""Reports and workbooks in Spanish and in US units, and names that must stay text in them."""

import json
import re
import tomllib
from string import Formatter

import openpyxl
import pytest
import wording
from small_study import BASE, document
from spanish import SPANISH, WORD, english_in, page_text

import pipeworth
from studies.language.locale import Locale
from studies.language.phrases import shown, unpacked


def fields(template):
    return sorted({name for _, name, _, _ in Formatter().parse(template) if name})


def test_every_template_has_a_translation_with_the_same_fields():
    assert not [template for template in wording.templates() if template not in SPANISH]
    assert not [english for english, spanish in SPANISH.items() if fields(english) != fields(spanish)]


def test_no_translation_is_left_over():
    not_in_source = [wording.ROOT / f"studies/language/es/{name}.toml" for name in ("terms", "stored")]
    kept = [tomllib.loads(path.read_text(encoding="utf-8")) for path in not_in_source]
    assert not SPANISH.keys() - wording.templates().keys() - kept[0].keys() - kept[1].keys()


def test_a_reason_in_a_stored_sweep_is_still_translated_after_its_template_was_reworded():
    stored = {"phrase": "it runs at {actual:m/s}", "with": {"actual": 1.5}}
    assert stored["phrase"] not in wording.templates()
    assert shown(unpacked(stored), Locale("es")) == "opera a 1.50 m/s"


ROUGH = document(
    route={
        "profile": [[0, 100], [1000, 380], [2000, 90]],
        "zones": [{"name": "Roca", "from": "150 m", "to": "400 m", "install_factor": 3}],
        "fittings": [{"at": "0 m", "type": "elbow-45"}],
    },
    pump=BASE["pump"] | {"station_cost": "9000 USD", "max_stations": 3, "standby": 1},
    break_tanks={"cost": "4000 USD"},
)


@pytest.mark.parametrize("units", [pytest.param("si", marks=pytest.mark.slow), "us"])
@pytest.mark.parametrize(
    "name", ["starter", "las-bambas", "inmaculada", "pump-choice", "stations", "infeasible", "village"]
)
def test_no_english_is_left_in_a_spanish_report_or_workbook(tmp_path, name, units):
    own = {"stations": ROUGH, "infeasible": ROUGH | {"pump": BASE["pump"]}}
    study = pipeworth.load(own.get(name) or pipeworth.example(name))
    result = pipeworth.run(study)
    pipeworth.save(result, tmp_path, language="es", units=units)
    pipeworth.save(pipeworth.budget(result), tmp_path, language="es", units=units)
    assert not english_in(tmp_path, [study])


@pytest.mark.parametrize(
    ("name", "units"),
    [
        ("crusher-dust", "si"),
        *(pytest.param(*pair, marks=pytest.mark.slow) for pair in [("la-libertad", "si"), ("crusher-dust", "us")]),
    ],
)
def test_nor_in_a_projects(tmp_path, name, units):
    project = pipeworth.load_project(pipeworth.example(name))
    pipeworth.save(pipeworth.run_project(project), tmp_path, language="es", units=units)
    assert not english_in(tmp_path, project.studies) - set(WORD.findall(project.name))


@pytest.mark.slow
def test_nor_in_a_sweeps(tmp_path):
    starter = pipeworth.example("starter")
    few = {"design.step": "400 m", "materials.steel.sizes": ["6 in"], "limits.transient": False}
    study = pipeworth.load(starter, few)
    vary = {"economics.energy_price": "0.02 USD/kWh:0.6 USD/kWh:3", "duties.1.flow": ["120 m3/h", "150 m3/h"]}
    unsure = {"inputs": {"economics.energy_price": "uniform:0.05 USD/kWh:0.2 USD/kWh"}, "samples": 64}
    pipeworth.save(pipeworth.sweep(study, vary, tornado=True, uncertainty=unsure), tmp_path / "sweep", language="es")
    assert not english_in(tmp_path / "sweep", [study])


def test_the_search_for_english_finds_it(tmp_path):
    study = pipeworth.load(ROUGH)
    pipeworth.save(pipeworth.run(study), tmp_path, language="es")
    (tmp_path / "more.html").write_text("<th>Wall</th><td>Cash flow</td>")
    assert english_in(tmp_path, [study]) == {"Wall", "Cash", "flow"}


def test_the_json_and_the_tables_do_not_change_with_language_or_units(tmp_path):
    for folder, report in ("en", {}), ("es", {"language": "es", "units": "us"}):
        result = pipeworth.run(ROUGH | {"report": report})
        pipeworth.save(result, tmp_path / folder)
        pipeworth.save(pipeworth.budget(result), tmp_path / folder)
    for path in [*(tmp_path / "en").glob("*.json"), *(tmp_path / "en").glob("*.csv")]:
        both = [
            re.sub(r'"\w*seconds": [\d.e-]+', "", (tmp_path / one / path.name).read_text("utf-8"))
            for one in ("en", "es")
        ]
        assert both[0] == both[1], path.name
    assert "6\u202f562 ft" in page_text(tmp_path / "es/report.html")  # 2,000 m


@pytest.mark.parametrize("name", ["=1+1", "<b>x</b>", "<r><t>x</t></r>", "@SUM(1)", "{0} {x} &P"])
def test_a_name_stays_text_in_every_output(tmp_path, name):
    (tmp_path / "book.csv").write_text(f"code,unit,price,currency,date,source\nFLANGE,each,5,USD,2026,{name}\n")
    data = document(
        name=name,
        duties=[BASE["duties"][0] | {"name": name}],
        materials={name: BASE["materials"]["pe"]},
        alternatives=[{"name": name, "sections": [{"material": name}]}],
        prices="book.csv",
        report=dict.fromkeys(("project", "client", "author", "checked_by", "revision", "date"), name),
        budget={
            "items": [{"description": name, "code": name, "source": name, "price": "1 USD"}],
            "add_ons": [{"name": name, "rate": "1 %", "of": "direct"}, {"name": "b", "rate": "1 %", "of": name}],
        },
    )
    (tmp_path / "study.json").write_text(json.dumps(data))
    result, out = pipeworth.run(tmp_path / "study.json"), tmp_path / "out"
    pipeworth.save(result, out)
    pipeworth.save(pipeworth.budget(result), out, language="es")
    for suffix in "xlsx", "csv":
        pipeworth.blank_price_book(result, out / f"prices.{suffix}")
    for path in out.glob("*.xlsx"):
        cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet.iter_rows() for cell in row]
        named = [cell for cell in cells if name in str(cell.value)]
        assert len(named) >= 3 and {cell.data_type for cell in named} == {"s"}
    for path in out.glob("*.html"):
        assert page_text(path).count(name) >= 8 and not re.search("<[br]>x|<r>", path.read_text(encoding="utf-8"))
    for path in out.glob("*.csv"):
        assert not re.search(r'(^|,)"?[=@]', path.read_text(encoding="utf-8-sig"), re.MULTILINE), path.name
