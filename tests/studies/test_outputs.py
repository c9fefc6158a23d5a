import csv
import json
from html.parser import HTMLParser
from pathlib import Path

import pytest
from pytest import approx
from small_study import BASE, run, study

import pipeworth

NASTY = '=1+1 <script>alert("x")</script> $\\frac$ [/b] {{ 7*7 }} Ñ水'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = [], [], ""
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.links += [value for name, value in attributes if name in ("src", "href", "xlink:href")]

    def handle_data(self, data):
        self.text += data


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("out")
    result = pipeworth.run(pipeworth.example("las-bambas"))
    pipeworth.save(result, folder)
    return result, folder


def test_the_report_is_whole_in_order_and_self_contained(saved):
    result, folder = saved
    page = Page(folder / "report.html")
    parts = [
        result.recommendation[0],
        "Design checks",
        "Ranking",
        "Economic diameter",
        "Hydraulic profile",
        "Grade line: fire refill",
    ]
    parts += ["Pipe schedule", "Binding limits", "Inputs and defaults", "economics.energy_escalation"]
    places = [page.text.index(part) for part in parts]
    assert places == sorted(places)
    assert page.tags.count("svg") == 8
    assert all(link.startswith("#") for link in page.links)


def test_every_output_with_a_cost_says_that_the_price_book_was_used(saved):
    _, folder = saved
    for name in ("report.html", "result.json", "ranking.csv", "sections.csv", "notes.csv"):
        assert "price book" in (folder / name).read_text(encoding="utf-8")


def test_the_tables_agree_with_the_json(saved):
    result, folder = saved
    stored = json.loads((folder / "result.json").read_text(encoding="utf-8"))
    costs = [one["life_cycle_cost"] for one in stored["alternatives"]]
    assert stored == result.to_dict()
    assert [float(row["life_cycle_cost"]) for row in rows(folder / "ranking.csv")] == costs
    assert result.table()["life_cycle_cost"].tolist() == costs
    first = stored["alternatives"][0]
    laid = sum(float(row["cost"]) for row in rows(folder / "sections.csv") if row["rank"] == "1")
    assert laid + first["costs"]["changes"] + first["costs"]["protection"] + first["stations"][0]["cost"] == approx(
        first["capital"]
    )


def test_the_written_profile_can_be_read_back(saved):
    read = pipeworth.inspect(saved[1] / "hydraulic-profile.csv")
    assert (read["length_m"], read["min_elevation_m"], read["max_elevation_m"]) == (1874, 4253, 4501)


def test_a_users_names_stay_text(tmp_path):
    given = [{"name": NASTY, "sections": [{"material": NASTY}]}]
    values = {"name": NASTY, "duties.0.name": NASTY}
    materials = {NASTY: BASE["materials"]["pe"] | {"pipes": [{"size": NASTY, "bore": "150 mm", "price": "1 USD/m"}]}}
    pipeworth.save(run(values, materials=materials, alternatives=given), tmp_path)
    page = Page(tmp_path / "report.html")
    assert "script" not in page.tags and page.text.count(NASTY) > 5
    for table in tmp_path.glob("*.csv"):
        assert not any(text.startswith("=") for row in rows(table) for text in (*row, *row.values()))
    assert rows(tmp_path / "sections.csv")[0]["material"] == f"'{NASTY}"


@pytest.mark.parametrize(
    "blocks",
    [
        {"pump": None},
        {"pump": None, "route": {"profile": [[0, 100], [1000, 50]]}},
        {"route": {"profile": [[0, 0], [3, 0]]}, "duties": [{"flow": "1 L/s", "hours_per_year": 0}]},
        {"materials": {"free": {"roughness": "0 mm", "pipes": [{"bore": "1 m", "price": "0 USD/m"}]}}},
    ],
    ids=["infeasible", "gravity", "flat and idle", "unrated and free"],
)
def test_every_kind_of_result_can_be_written(tmp_path, blocks):
    written = {path.name for path in pipeworth.save(run(**blocks), tmp_path)}
    assert written == {path.name for path in tmp_path.iterdir()} >= {"report.html", "result.json", "design.inp"}
    assert "None" not in Page(tmp_path / "report.html").text.replace("None: no", "")


def test_an_input_is_never_overwritten_even_through_a_link(tmp_path):
    ground = tmp_path / "ground.csv"
    ground.write_text("chainage,elevation\n0,100\n1000,150\n")
    (tmp_path / "out").mkdir()
    (tmp_path / "out/sections.csv").hardlink_to(ground)
    with pytest.raises(pipeworth.StudyError, match="is an input"):
        pipeworth.save(pipeworth.run(study({"route.profile": ground})), tmp_path / "out")
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["sections.csv"]


def test_a_failed_write_leaves_the_old_outputs_whole(tmp_path, monkeypatch):
    pipeworth.save(run(), tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    replace = Path.replace

    def locked(self, target):
        if self.name == "duties.csv":
            raise PermissionError("open in a spreadsheet")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", locked)
    with pytest.raises(PermissionError):
        pipeworth.save(run({"name": "Another"}), tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_slurrys_report_has_its_own_sections_and_figures(tmp_path):
    values = {"fluid.rheology": "rheometer.csv", "duties.0.name": NASTY, "route.inlet_level": "4728 m"}
    pipeworth.save(pipeworth.run(pipeworth.load(pipeworth.example("inmaculada"), values)), tmp_path)
    page = Page(tmp_path / "report.html")
    for part in ("Mass balance", "Restarting", "Working window", "Comparison of", "Fails", "Passes", "R²", "Chokes"):
        assert part in page.text
    assert page.tags.count("svg") == 6 and "script" not in page.tags and "None" not in page.text
    assert {"at_m", "stages", "k"} <= set(rows(tmp_path / "chokes.csv")[0])
