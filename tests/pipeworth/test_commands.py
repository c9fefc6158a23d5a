import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx
from small_study import document

import pipeworth


@pytest.fixture
def small(tmp_path):
    (tmp_path / "small.json").write_text(json.dumps(document(name="[bold]Ñ水[/]")))
    return "small.json"


def test_new_overwrites_nothing(command, tmp_path):
    (tmp_path / "study.yaml").write_text("mine")
    done = command("new", ".")
    assert (done.returncode, "already exists" in done.stderr) == (2, True)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_json_stands_alone_writes_nothing_and_is_the_same_every_time(command, tmp_path):
    runs = [
        command("run", "--example", "las-bambas", "--json", env=os.environ | {"PYTHONHASHSEED": seed}) for seed in "12"
    ]
    assert runs[0].stdout == runs[1].stdout
    assert "examples" not in runs[0].stdout and not list(tmp_path.iterdir())
    stored = json.loads(runs[0].stdout)
    assert set(stored) >= {"version", "name", "currency", "warnings", "status", "lower_bound", "gap", "alternatives"}
    assert sum(one["origin"] == "given" for one in stored["alternatives"]) == 12


def test_set_gap_method_and_export(command, small, tmp_path):
    base = json.loads(command("run", small, "--json").stdout)["alternatives"][0]
    options = ["--set", "economics.energy_price=0.2 USD/kWh", "--gap", "0.01%", "--method", "milp"]
    done = command("run", small, "--json", *options, "--export-model", "line.lp")
    dearer = json.loads(done.stdout)
    assert (dearer["status"], dearer["alternatives"][0]["energy_npv"]) == ("optimal", approx(2 * base["energy_npv"]))
    assert "life_cycle_cost" in (tmp_path / "line.lp").read_text()


def test_nothing_feasible_exits_3_and_still_prints_the_json(command, small):
    done = command("run", small, "--json", "--set", "materials.pe.rating=2 bar")
    stored = json.loads(done.stdout)
    assert (done.returncode, stored["status"]) == (3, "infeasible")
    assert stored["alternatives"][0]["violations"]
    assert "No design works" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run"], "either a study file or --example NAME"),
        (["run", "absent.yaml"], "absent.yaml  no such file"),
        (["run", "--example", "las-bombas"], 'Did you mean "las-bambas"?'),
        (["run", "small.json", "--gap", "0.1"], "--gap"),
        (
            ["run", "small.json", "--set", "economics.lief=3 year"],
            '--set  economics.lief: unknown key. Did you mean "life"?',
        ),
        (["run", "small.json", "--set", "nonsense"], "KEY=VALUE"),
        (["run", "small.json", "--out", "small.json"], "but a folder is needed here"),
        (["run", "small.json", "--method", "guess"], "--method"),
        (["inspect", "."], "is a folder"),
    ],
)
def test_bad_input_exits_2_with_a_message_and_writes_nothing(command, small, tmp_path, arguments, message):
    done = command(*arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr and "Traceback" not in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == [small]


def test_names_are_not_markup_and_survive_an_old_console(command, small):
    assert "[bold]Ñ水[/]" in command("run", small).stdout
    assert "[bold]??[/]" in command("run", small, env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout


def test_inspect_reads_a_profile(command, tmp_path):
    (tmp_path / "ground.txt").write_text("PK\tCota\n0+100\t12\n0+350\t9\n1+100\t40\n")
    read = json.loads(command("inspect", "ground.txt", "--json").stdout)
    expected = {"points": 3, "length_m": 1000, "min_elevation_m": 9, "max_elevation_m": 40, "warnings": []}
    assert {key: read[key] for key in expected} == expected


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar(tmp_path, small):
    reader, writer = os.openpty()
    line = [sys.executable, "-m", "pipeworth", "run", small, "--json"]
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80"}
    done = subprocess.run(line, cwd=tmp_path, stdout=subprocess.PIPE, stderr=writer, env=environment, check=True)
    os.close(writer)
    assert b"Starting" in os.read(reader, 65536)
    os.close(reader)
    assert json.loads(done.stdout)["status"] == "optimal"


def test_help_imports_nothing_heavy():
    line = [sys.executable, "-X", "importtime", "-m", "pipeworth", "--help"]
    imported = {
        row.split("|")[-1].strip() for row in subprocess.run(line, capture_output=True, text=True).stderr.split("\n")
    }
    assert "typer" in imported
    assert not imported & {"numpy", "pandas", "pyomo", "pint", "pydantic", "matplotlib"}


def test_budget_and_prices_go_round_from_a_blank_book_to_a_priced_bill(command, tmp_path, small):
    first = command("budget", small)
    assert first.returncode == 0 and "unpriced" in first.stdout and "STATION" in first.stderr
    assert {path.name for path in (tmp_path / "small-budget").iterdir()} == {
        "budget.xlsx",
        "budget.html",
        "budget.json",
    }
    assert command("prices", small, "--out", "book.csv").returncode == 0
    book = tmp_path / "book.csv"
    book.write_text(book.read_text(encoding="utf-8").replace(",,USD,,", ",2,USD,2026,Acme"), encoding="utf-8")
    assert command("prices", small, "--out", "book.csv").returncode == 2
    assert "Acme" in command("inspect", "book.csv", "--json").stdout
    budget = json.loads(command("budget", small, "--set", "prices=book.csv", "--json").stdout)
    assert not budget["unpriced"]
    assert budget["total"] == approx(2 * sum(line["quantity"] for line in budget["lines"]))
    refused = command("budget", small, "--alternative", "9")
    assert refused.returncode == 2 and "is not a rank from 1 to 1" in refused.stderr


@pytest.mark.parametrize("hiding", ["hydraulics.py", "studies.py", "optim/__init__.py"])
def test_a_users_module_that_hides_one_of_ours_is_named_by_the_command(command, tmp_path, hiding):
    (tmp_path / hiding).parent.mkdir(exist_ok=True)
    (tmp_path / hiding).write_text("")
    done = command("run", "--example", "starter")
    assert done.returncode == 1 and done.stderr.startswith(f"{tmp_path / hiding} hides pipeworth's own package")


def test_a_script_in_a_folder_of_the_clone_that_hides_a_package_is_named(tmp_path):
    """Such a script lies as deep in the clone as the package's own __init__.py does."""
    shutil.copytree(Path(pipeworth.__file__).parent, tmp_path / "pipeworth")
    for package in "studies", "optim", "hydraulics", "costdata", "my-line":
        (tmp_path / package).mkdir()
        (tmp_path / package / "__init__.py").write_text("")
    script = tmp_path / "my-line/hydraulics.py"
    script.write_text("import pipeworth\npipeworth.load\n")
    done = subprocess.run([sys.executable, script], env={"PYTHONPATH": str(tmp_path)}, capture_output=True, text=True)
    assert f'{script} hides pipeworth\'s own package "hydraulics"' in done.stderr


def test_a_folder_of_studies_hides_nothing(command, tmp_path):
    (tmp_path / "studies").mkdir()
    assert command("new", "studies/first").returncode == 0
