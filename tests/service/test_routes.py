"""The HTTP API gives what the command line and the Python API give."""

import io
import json
import zipfile

import openpyxl
import pytest
import small_study
from served import FAULTY, SLOW, SMALL

import pipeworth

GROUND = "Progresiva (m);Cota (m)\n0;100,0\n1000;150,0\n".encode("utf-16")
ON_FILE = json.dumps(small_study.document(route={"profile": "terreno ñ.csv"}))


def with_ground(server, status=202, **query):
    files = {"study": ("line.yaml", ON_FILE), "files": ("terreno ñ.csv", GROUND)}
    return server.ask("POST", "studies", status, files=files, params=query)["id"]


def test_a_posted_study_costs_what_it_does_by_hand(server):
    best = server.result(f"studies/{server.submit(SMALL)}")["alternatives"][0]
    head = 50 + 1000 * small_study.gradient()
    capital = 60_000 + 500 * small_study.WEIGHT * 0.02 * head / 0.8 / 1000
    assert best["life_cycle_cost"] == pytest.approx(capital + 0.1 * small_study.yearly_kwh(head) * small_study.ANNUITY)


def test_the_downloaded_study_gives_the_same_json_on_the_command_line(server, command, tmp_path):
    study = with_ground(server)
    run = server.ended(f"studies/{study}")["run"]["id"]
    zipfile.ZipFile(io.BytesIO(server.http.get(f"/api/studies/{study}/download").content)).extractall(tmp_path)
    assert (tmp_path / "terreno ñ.csv").read_bytes() == GROUND
    assert command("run", "study.yaml", "--json").stdout == server.http.get(f"/api/runs/{run}/outputs/result.json").text


def test_bad_input_gets_the_words_of_the_command_line_and_is_not_kept(server, command, tmp_path):
    text = FAULTY.replace("economics:", "economic:")
    (tmp_path / "study.yaml").write_text(text, encoding="utf-8")
    before = server.get("studies")
    refusal = server.ask("POST", "studies", 422, content=text)
    assert refusal["detail"] == command("run", "study.yaml").stderr.strip()
    assert {fault["key"] for fault in refusal["faults"]} == {"duties[0].flow", "economic"}
    assert len(server.get("studies")) == len(before)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        ({"content": b""}, "is not a study"),
        ({"content": b"\x00\xff\xfe\x80" * 9}, "study.yaml"),
        ({"content": b"[1, 2"}, "study.yaml:1"),
        ({"content": SMALL, "params": {"gap": "wide"}}, "gap"),
        ({"content": SMALL, "params": {"method": "guess"}}, "guess"),
        ({"content": SMALL, "params": {"example": "starter"}}, "either a study or the name of an example"),
        ({"params": {"example": "las-bamba"}}, "las-bambas"),
        ({"files": {"other": ("a.yaml", SMALL)}}, 'no part named "study"'),
    ],
)
def test_a_bad_request_names_its_cause(server, request_, words):
    assert words in server.ask("POST", "studies", 422, **request_)["detail"]


def test_a_study_with_no_feasible_design_is_done_and_says_so(server):
    gravity = {key: block for key, block in small_study.BASE.items() if key != "pump"}
    assert server.result(f"studies/{server.submit(json.dumps(gravity))}")["status"] == "infeasible"


def test_a_study_is_saved_with_its_faults_then_renamed_copied_and_deleted(server):
    study = server.save(FAULTY)
    draft = server.get(f"studies/{study}/draft")
    assert (draft["status"], [fault["key"] for fault in draft["faults"]]) == ("draft", ["duties[0].flow"])
    server.ask("POST", f"studies/{study}/runs", 422)
    change = {"name": "Línea #2: <b>", "edits": [{"key": "duties.0.flow", "value": "20 L/s"}]}
    assert server.ask("PATCH", f"studies/{study}", json=change)["faults"] == []
    copy = server.ask("POST", f"studies/{study}/copy", 201)["id"]
    server.ask("DELETE", f"studies/{study}", 204)
    names = {one["id"]: one["name"] for one in server.get("studies")}
    assert names[copy] == "Línea #2: <b> (copy)" and study not in names
    assert server.get(f"studies/{copy}/draft")["data"]["duties"][0]["flow"] == "20 L/s"
    assert "no study" in server.ask("GET", f"studies/{study}", 404)["detail"]


def test_a_change_to_an_old_revision_overwrites_nothing(server):
    study = server.save(SMALL)
    server.ask("PATCH", f"studies/{study}", json={"name": "first", "revision": 1})
    server.ask("PATCH", f"studies/{study}", 409, json={"name": "second", "revision": 1})
    assert server.get(f"studies/{study}")["name"] == "first"


def test_a_run_keeps_its_own_copy_of_the_files(server):
    study = with_ground(server)
    run = server.ended(f"studies/{study}")["run"]["id"]
    draft = server.ask("PUT", f"studies/{study}/files/terreno ñ.csv", content="chainage,elevation\n0,1\n70,2\n")
    assert draft["ground"]["along"] == [0, 70]
    assert server.ask("DELETE", f"studies/{study}/files/terreno ñ.csv")["faults"][0]["key"] == "route.profile"
    kept = zipfile.ZipFile(io.BytesIO(server.http.get(f"/api/runs/{run}/download").content))
    assert kept.read("terreno ñ.csv") == GROUND


@pytest.mark.slow
def test_a_variation_a_sweep_and_a_budget_match_the_python_api(server):
    study, path = server.submit(example="starter"), pipeworth.example("starter")
    base = server.ended(f"studies/{study}")
    dearer, vary = {"economics.energy_price": "0.9 USD/kWh"}, {"economics.energy_price": "0.05:0.1:2"}
    varied = server.start(study, "runs", set=[{"key": key, "value": value} for key, value in dearer.items()])
    swept = server.start(study, "sweeps", vary=vary)
    budget = server.start(study, "budgets", of=base["run"]["id"], alternative=2)
    ranking = pipeworth.run(pipeworth.load(path, dearer)).to_dict()["alternatives"]
    assert server.result(f"runs/{varied}")["alternatives"] == ranking
    assert server.result(f"runs/{swept}") == pipeworth.sweep(path, vary).to_dict()
    assert server.result(f"runs/{budget}") == pipeworth.budget(pipeworth.run(path), 2).to_dict()
    assert server.get(f"studies/{study}")["result"] == base["result"]
    assert [run["kind"] for run in server.get(f"studies/{study}/runs")] == ["budget", "sweep", "run", "run"]
    book = openpyxl.load_workbook(io.BytesIO(server.http.get(f"/api/runs/{budget}/outputs/budget.xlsx").content))
    assert "Summary" in book.sheetnames
    assert (
        "energy_price"
        in server.ask("POST", f"studies/{study}/sweeps", 422, json={"vary": {"economics.energy_prize": [1]}})["detail"]
    )
    assert (
        "not a rank"
        in server.ask("POST", f"studies/{study}/budgets", 422, json={"of": base["run"]["id"], "alternative": 999})[
            "detail"
        ]
    )


def test_a_cancel_ends_a_running_and_a_waiting_run_and_the_next_one_runs(server):
    running, waiting, after = server.submit(**SLOW), server.submit(**SLOW), server.submit(SMALL)
    server.reaches(f"studies/{running}", "running")
    assert server.get(f"studies/{waiting}")["status"] == "queued"
    for study in waiting, running:
        assert server.ask("POST", f"studies/{study}/cancel")["status"] == "cancelled"
    assert server.result(f"studies/{after}")["status"] == "optimal"
    assert server.ask("POST", f"studies/{after}/cancel")["status"] == "done"
    assert server.get(f"studies/{running}")["result"] is None


def test_openapi_describes_the_contracts_routes(server):
    paths = server.http.get("/openapi.json").json()["paths"]
    assert "202" in paths["/api/studies"]["post"]["responses"] and "get" in paths["/api/studies/{id}"]
    assert "/openapi.json" in server.ask("GET", "nothing", 404)["detail"]
