import csv
import json
import os
import subprocess
import sys

import pytest
from pytest import approx
from two_pipes import PRICE, break_even, two_pipes

NAME = "=1+1 <script>[bold]"


@pytest.fixture
def line(tmp_path):
    materials = {NAME: two_pipes()["materials"]["pe"]}
    (tmp_path / "line.json").write_text(json.dumps(two_pipes(name=NAME, materials=materials)))
    return "line.json"


def test_the_json_is_the_contracts_and_a_point_equals_a_run(command, line, tmp_path):
    done = command("sweep", line, "--vary", f"{PRICE}=0.1:0.5:3", "--vary", "pump.efficiency=80", "--json")
    stored = json.loads(done.stdout)
    run = json.loads(command("run", line, "--set", f"{PRICE}=0.3 USD/kWh", "--json").stdout)
    best = {"best": run["alternatives"][0]["name"], "life_cycle_cost": run["alternatives"][0]["life_cycle_cost"]}
    assert stored["points"][1].items() >= (best | {"values": {PRICE: 0.3, "pump.efficiency": 80}}).items()
    (found,) = stored["break_evens"]
    assert (found["key"], found["value"]) == (PRICE, approx(break_even()))
    assert (found["below"], found["above"]) == (stored["points"][0]["best"], stored["points"][2]["best"])
    assert [path.name for path in tmp_path.iterdir()] == [line]


def test_every_part_is_in_the_report_and_the_tables_and_names_stay_text(command, line, tmp_path):
    flags = "--tornado", "--uncertain", "scale.flow=normal:1:0.1", "--samples", "99", "--choose", "hours_per_day=12:24"
    done = command("sweep", line, "--vary", f"{PRICE}=0.1,0.5", *flags)
    assert done.returncode == 0 and f"{NAME} 200 beats" in " ".join(done.stdout.split()), done.stderr
    page = (tmp_path / "line-sweep/report.html").read_text(encoding="utf-8")
    section = page[page.index("<h2>Sensitivity") : page.index("<h2>Ranking")]
    assert section.count("<svg") == section.count("<h3>") == 4 and "in 99 samples" in section and "<script" not in page
    for table, column in ("points", "best"), ("break-evens", "above"), ("tornado", "best"), ("uncertainty", "name"):
        with (tmp_path / f"line-sweep/{table}.csv").open(encoding="utf-8-sig") as file:
            assert next(csv.DictReader(file))[column].startswith(f"'{NAME}")


@pytest.mark.exhaustive
def test_the_shipped_example_maps_energy_against_corrosion_with_a_tornado(command, tmp_path):
    steady = "--set", "limits.transient=false"  # the published comparison has no surge protection
    done = command("sweep", "--example", "las-bambas", *steady, "--jobs", "2", "--json", "--out", "out")
    stored = json.loads(done.stdout)
    for sweep in stored["sweeps"]:
        values = [tuple(p["values"].values()) for p in stored["points"] if p["sweep"] == sweep["name"]]
        assert (min(values), max(values)) == ((0.04, 0.08), (0.3, 0.3))
    family = [p for p in stored["points"] if p["sweep"] == stored["sweeps"][1]["name"]]
    assert not any("PEX" in point["best"] for point in family)
    assert family[0]["life_cycle_cost"] < family[5]["life_cycle_cost"]  # corrosion matters
    assert stored["tornado"]["bars"][0]["label"] == "energy price" and stored["uncertainty"]["samples"] == 10_000


def test_a_material_that_never_wins_is_said_so(command, shared):
    flags = "--vary", f"{PRICE}=0.04,0.3", "--vary", "materials.steel.corrosion=0.2,0.3"
    summary = json.loads(command("sweep", shared / "cases/las-bambas.yaml", *flags, "--json").stdout)["summary"]
    assert "Every winner is of hdpe and pex alone: none uses steel." in summary
    assert "Over this range, materials.steel.corrosion has no effect on the optimum cost." in summary


def test_nothing_feasible_anywhere_exits_3(command, line):
    done = command("sweep", line, "--vary", f"{PRICE}=0.1,0.2", "--set", "limits.max_velocity=0.1 m/s", "--json")
    assert (done.returncode, [p["best"] for p in json.loads(done.stdout)["points"]]) == (3, [None, None])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--vary", "economics.lief=10,20"], 'Did you mean "economics.life"?'),
        (["--vary", PRICE], "must have the form KEY=VALUE"),
        (["--vary", f"{PRICE}=1,2", "--vary", f"{PRICE}=3,4"], "is given twice"),
        (["--samples", "100"], "needs a key to sample"),
        (["--choose", "hours_a_day=12:24"], 'Did you mean "hours_per_day"?'),
        (["--jobs", "0"], "should be from 1"),
        (["--storage", "nosuch://user:secret@/trials"], "cannot be opened as a storage"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(command, line, tmp_path, flags, message):
    done = command("sweep", line, *flags)
    assert (done.returncode, done.stdout) == (2, "") and message in done.stderr and "secret" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == [line]


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_bar_with_the_time_left(tmp_path, line):
    reader, writer = os.openpty()
    arguments = [sys.executable, "-m", "pipeworth", "sweep", line, "--vary", f"{PRICE}=0.1:0.2:200", "--json"]
    environment, shown = os.environ | {"TERM": "xterm", "COLUMNS": "100"}, b""
    with subprocess.Popen(arguments, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=writer, env=environment):
        os.close(writer)
        with pytest.raises(OSError):  # the terminal has closed
            while True:
                shown += os.read(reader, 65536) or os.read(-1, 1)
    os.close(reader)
    assert b"Sweeping" in shown and b"/200" in shown and b"0:00:0" in shown and b"left" in shown
