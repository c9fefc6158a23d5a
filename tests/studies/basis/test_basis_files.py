"""A team's own basis, and how a basis stands beside the keys of a study."""

import json

import pytest
from route_files import FAULTS
from small_study import document, faults, run, study

import pipeworth


@pytest.fixture
def with_basis(tmp_path):
    def load(text, values=None):
        (tmp_path / "team.yaml").write_text(text, encoding="utf-8")
        (tmp_path / "study.json").write_text(json.dumps(document(basis="team.yaml")), encoding="utf-8")
        return pipeworth.load(tmp_path / "study.json", values)

    return load


def test_basis_none_changes_nothing():
    assert run({"basis": "none"}).alternatives == run().alternatives and run().basis is None


def test_a_key_of_the_study_wins_over_the_team_and_the_team_over_prudent(with_basis):
    team = "limits: {max_velocity: 2 m/s, min_rating: PN 10}\ndesign: {simplicity: 5 %}\n"
    problem = with_basis(team, {"limits.min_rating": "12 bar"}).problem
    limits = problem.line.limits
    assert (limits.max_velocity, limits.min_rating, limits.collapse) == (2, 12e5, True)
    assert (problem.rules.simplicity, problem.rules.necks) == (0.05, False)
    assert not with_basis(team + "basis: none\n").problem.line.limits.collapse


def test_the_result_lists_each_value_of_the_basis_as_assumed(with_basis):
    result = pipeworth.run(with_basis("limits: {max_velocity: 2 m/s}\n", {"materials.pe.wave_speed": "20 m/s"}))
    sources = {one.key: one.source for one in result.inputs}
    assert result.basis == "team.yaml" and sources["limits.max_velocity"] == "assumed by basis: team.yaml"
    assert sources["limits.collapse"] == "assumed by basis: prudent"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("limits:\n  max_velocty: 2 m/s\n", "team.yaml.*2.*max_velocity"),
        ("limits: {max_velocity: 2 kg}\n", "team.yaml.*max_velocity.*velocity"),
        ("", "team.yaml.*is not a basis"),
        ("basis: other.yaml\n", "team.yaml.*prudent"),
        ("route: {profile: [[0, 0], [1, 1]]}\n", "team.yaml.*route"),
    ],
)
def test_a_fault_in_a_basis_file_names_that_file(with_basis, text, words):
    with pytest.raises(pipeworth.StudyError, match=words):
        with_basis(text)


def test_a_misspelt_or_missing_basis_is_refused():
    assert '"prudent"' in faults({"basis": "prudnet"}) and "nowhere.yaml" in faults({"basis": "nowhere.yaml"})
    assert "basis file" in faults({"basis": True})


def test_bare_steel_corrodes_unless_the_study_says_otherwise():
    def wall_lost(steel):
        pipe = study({"basis": "prudent"}, materials={"steel": steel}).problem.pipes[0]
        return 1000 * (pipe.wall - pipe.wall_left)

    assert wall_lost({"sizes": "6 in"}) == pytest.approx(0.1 * 10)
    assert wall_lost({"sizes": "6 in", "corrosion": "0 mm/year"}) == 0
    assert wall_lost({"sizes": "6 in", "liner": "6 mm", "liner_price": "10 USD/m"}) == 0


def test_under_a_basis_no_pipe_is_laid_for_free():
    with pytest.raises(pipeworth.StudyError, match="ductile iron: has no price for installation"):
        pipeworth.load(FAULTS / "laid-for-free.yaml", {"basis": "prudent"})
