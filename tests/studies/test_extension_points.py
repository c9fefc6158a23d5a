"""A row added to the table of cost terms or of pipe limits reaches every output, with no other change."""

import json
import subprocess
import sys
from dataclasses import replace

import pytest
import small_tree
from pytest import approx
from small_study import ANNUITY, yearly_kwh
from two_pipes import PIPES, PRICE, break_even, capital, cost, head, two_pipes

import pipeworth
from hydraulics.limits import PIPE_LIMITS, PipeCheck
from studies.common.limits import LIMITS
from studies.language.phrases import symbols
from studies.lines.findings.explanation import LineExplainer

# The fields of a result are made when it is first imported, so the terms are added in a process of their own.
WITH_MORE_TERMS = """
import json, sys
import numpy as np
from costdata.cost_terms import COST_TERMS, CostTerm

COST_TERMS += [
    CostTerm("coating", "Coating", "start", {"length": lambda prices: 5.0}),
    CostTerm("operators", "Operators", "yearly", {"stations": lambda prices: 1000.0}),
    CostTerm("carbon", "Carbon", "yearly", {}, lambda economics: np.full(economics.life, float(sys.argv[3]) / 3.6e6)),
]
import pipeworth

result = pipeworth.run(pipeworth.load(json.loads(sys.argv[1])), gap=0)
pipeworth.save(result, sys.argv[2])
pipeworth.save(pipeworth.budget(result), sys.argv[2])
"""


def outputs_with_more_terms(study, folder, carbon_price=0.0):
    command = [sys.executable, "-c", WITH_MORE_TERMS, json.dumps(study), str(folder), str(carbon_price)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", check=False)
    assert done.returncode == 0, done.stderr
    return [json.loads((folder / name).read_text("utf-8")) for name in ("result.json", "budget.json")]


def test_new_cost_terms_reach_the_optimum_the_words_the_cash_flow_and_the_bill_of_a_line(tmp_path):
    price, carbon = break_even() / 2, break_even()
    study = two_pipes()
    study["economics"]["energy_price"] = f"{price} USD/kWh"
    assert cost("pe 150", price) < cost("pe 200", price)  # so only the price of carbon makes the larger pipe win
    result, budget = outputs_with_more_terms(study, tmp_path, carbon)

    assert result["status"] == "optimal"
    assert [one["name"] for one in result["alternatives"]] == ["pe 200", "pe 150"]
    for one in result["alternatives"]:
        assert one["life_cycle_cost"] == approx(cost(one["name"], price + carbon) + 5000 + 1000 * ANNUITY)
        assert one["capital"] == approx(capital(one["name"]) + 5000)
    assert "operators and carbon" in " ".join(result["recommendation"])

    [coating] = [line for line in budget["lines"] if line["code"] == "COATING"]
    assert (coating["quantity"], coating["unit"], coating["amount"]) == (1000, "m", 5000)
    first_year = budget["cash_flow"]["payments"][1]
    assert (first_year["operators"], first_year["carbon"]) == approx((1000, carbon * yearly_kwh(head("pe 200"))))
    assert budget["cash_flow"]["present_value"] == approx(result["alternatives"][0]["life_cycle_cost"])
    report = (tmp_path / "report.html").read_text("utf-8")
    assert all(label in report for label in ("Coating", "Operators", "Carbon"))


def test_a_new_cost_term_reaches_the_proof_and_the_bill_of_a_tree_and_spares_its_existing_pipe(tmp_path):
    study = small_tree.document()
    study["network"]["links"][0]["existing"] = {"bore": "150 mm", "hazen_williams": 120}
    result, budget = outputs_with_more_terms(study, tmp_path)
    metres = 700 + 900
    assert result["status"] == "optimal"
    assert result["alternatives"][0]["costs"]["coating"] == approx(5 * metres)
    assert sum(line["amount"] for line in budget["lines"] if line["code"] == "COATING") == approx(5 * metres)


@pytest.fixture
def minimum_bore(monkeypatch):
    """Set a limit on the bore, in metres, through the two tables alone."""

    def explain(breach):
        return symbols("{place} {pipe} has a bore of {actual:g} mm, and needs {allowed:g} mm", **breach.facts)

    def limit(least):
        monkeypatch.setitem(PIPE_LIMITS, "min_bore", lambda _, pipe: PipeCheck(pipe.bore, least, pipe.bore - least))
        for table in LIMITS, LineExplainer.limits:  # a line's table is copied from the shared one on import
            monkeypatch.setitem(table, "min_bore", replace(LIMITS["liner"], explain=explain, remedies=("pipes",)))

    return limit


def test_a_new_pipe_limit_changes_the_optimum_of_a_tree_and_is_explained(minimum_bore):
    study = pipeworth.load(small_tree.BASE)
    assert min(section.bore_mm for section in pipeworth.run(study).best.sections) < 90
    minimum_bore(0.09)
    assert min(section.bore_mm for section in pipeworth.run(study).best.sections) == approx(100)
    minimum_bore(0.2)
    result = pipeworth.run(study)
    assert result.status == "infeasible"
    assert "has a bore of 150 mm, and needs 200 mm" in result.recommendation[1]
    assert result.recommendation[2].startswith("Offer pipe with a bore of about 2")


def test_a_new_pipe_limit_changes_the_optimum_of_a_line(minimum_bore):
    study = pipeworth.load(two_pipes(), {PRICE: f"{break_even() / 2} USD/kWh"})
    assert pipeworth.run(study).best.name == "pe 150"
    minimum_bore(PIPES["pe 200"][0])
    result = pipeworth.run(study)
    assert result.best.name == "pe 200"
    assert "pe 150 has a bore of 150 mm, and needs 200 mm" in result.alternatives[1].reason
