"""The price of simplicity, the recommended design, and the adoption of another."""

import csv
import json

import openpyxl
import pytest
from first_studies import first_study
from pytest import approx
from small_study import ANNUITY, document, gradient, run, yearly_kwh

import pipeworth

# One bore, so every design uses the same energy. The pressure falls from 1,542 kPa, by about 154 kPa in each 100 m.
CLASSES = {
    "route.profile": [[0, 0], [1000, 150]],
    "materials.pe.wave_speed": "20 m/s",
    "materials.pe.pipes": [
        {"size": "150", "designation": f"PN {bar}", "bore": "150 mm", "rating": f"{bar} bar", "price": f"{price} USD/m"}
        for bar, price in ((16, 70), (10, 60), (4, 59))
    ],
}
HEAD = 150 + 1000 * gradient()
PUMPING = yearly_kwh(HEAD) * (0.1 * ANNUITY + 0.9 * 500 / 5000)
COSTS = [PUMPING + pipe for pipe in (70_000, 400 * 70 + 600 * 60, 400 * 70 + 400 * 60 + 200 * 59)]


@pytest.mark.parametrize(("share", "pipes"), [("0 %", 3), ("1 %", 2), ("3 %", 1)])
def test_the_simplest_design_within_the_share_is_recommended(share, pipes):
    result = run(CLASSES | {"design.simplicity": share})
    assert [(step.pipes, step.life_cycle_cost) for step in result.simplicity] == [
        (count, approx(cost)) for count, cost in enumerate(COSTS, 1)
    ]
    assert result.best.life_cycle_cost == approx(COSTS[2]) and result.recommended == 4 - pipes
    assert result.recommended_design.life_cycle_cost == approx(COSTS[pipes - 1])
    assert ("With 3, it would save 200 USD" in " ".join(result.recommendation)) == (pipes == 2)


def test_with_no_share_rank_one_is_recommended():
    result = run(CLASSES)
    assert result.recommended == 1 and result.recommended_design is result.best and not result.simplicity


@pytest.mark.parametrize("seed", range(6))
def test_each_step_is_near_the_proven_best_for_its_number_of_pipes(seed):
    values = {"basis": "prudent", "design.step": "1 km", "limits.transient": False}
    for step in pipeworth.run(pipeworth.load(first_study(seed), values)).simplicity[:2]:
        limited = pipeworth.load(first_study(seed), values | {"design.max_pipes": step.pipes})
        proven = pipeworth.run(limited, gap=0.002)
        assert proven.lower_bound * (1 - 1e-9) <= step.life_cycle_cost <= proven.best.life_cycle_cost * 1.005


@pytest.mark.parametrize(("options", "rank"), [((), 2), (("--adopt", 3), 3), (("--adopt", 1), 1)])
def test_every_output_describes_the_recommended_or_adopted_design(command, tmp_path, options, rank):
    (tmp_path / "s.json").write_text(json.dumps(document()), encoding="utf-8")
    values = CLASSES | {"design.simplicity": "1 %"}
    settings = [part for key, value in values.items() for part in ("--set", f"{key}={json.dumps(value)}")]
    done = command("run", "s.json", "--out", "out", *settings, *options)
    folder, cost, sections = tmp_path / "out", COSTS[3 - rank], 4 - rank
    result = pipeworth.load_result(folder)
    assert result.recommended == rank and result.best.life_cycle_cost == approx(COSTS[2])
    for text in done.stdout, (folder / "report.html").read_text(encoding="utf-8"):
        assert f"It costs {cost:,.0f} USD" in text
    assert len(set(result.profile.rating_kpa)) == sections
    assert (folder / "design.inp").read_text(encoding="utf-8").count(';pipeworth {"material"') == sections
    summary = openpyxl.load_workbook(folder / "study.xlsx", data_only=True)["Summary"]
    assert next(row for row in summary.values if str(row[0]).startswith("Life-cycle cost")).count(approx(cost))
    with (folder / "checks.csv").open(encoding="utf-8-sig") as file:
        assert {"rank", "status", "utilisation", "remedy"} <= set(next(csv.reader(file)))
    budget = json.loads(command("budget", "s.json", "--json", *settings, *options).stdout)
    assert sum(item["code"].startswith("PIPE-") for item in budget["lines"]) == sections


def test_a_sweep_keeps_the_adopted_design_as_its_base():
    loaded = pipeworth.load(document(), CLASSES | {"design.simplicity": "1 %"})
    for adopt, cost in (None, COSTS[1]), (3, COSTS[0]):
        swept = pipeworth.sweep(loaded, {"economics.energy_price": "0.1,0.2"}, adopt=adopt)
        assert swept.points[0].base_design_cost == approx(cost)


@pytest.mark.parametrize("rank", [0, 99, True, "2"])
def test_a_rank_that_is_not_there_is_refused(rank):
    with pytest.raises(pipeworth.StudyError, match="is not a rank from 1 to"):
        pipeworth.run(document(), adopt=rank)


def test_a_given_design_is_told_which_pipes_to_change():
    mine = [{"name": "mine", "sections": [{"to": "1000 m", "material": "pe", "size": "150", "designation": "PN 10"}]}]
    result = run(CLASSES, alternatives=mine)
    rating = next(one for one in result.alternatives if one.origin == "given").design_checks[0]
    assert (rating.name, rating.status, rating.at_m) == ("rating", "fail", 0)
    assert rating.utilisation == approx(HEAD * 9806.65 / 10e5) and rating.remedy.startswith("Use pe 150 PN 16")


def test_a_project_has_no_single_rank_to_adopt(command):
    done = command("run", "--example", "crusher-dust", "--adopt", 2)
    assert done.returncode and "--adopt" in done.stderr and "not with a project" in done.stderr
