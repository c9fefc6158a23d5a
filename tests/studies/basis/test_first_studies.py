"""Studies as a new user would type them must give a design that an engineer would sign."""

import itertools
import math
import os
import statistics

import pytest
from first_studies import first_study, prudent_result
from route_files import FAULTS

import pipeworth
from studies.examples import example_names

PRUDENT = {"basis": "prudent"}


def solved(source, values):
    return pipeworth.run(pipeworth.load(source, values))


def statuses(design):
    return {check.name: check.status for check in design.design_checks}


def has_a_neck(design):
    ends = [*(station.at_m for station in design.stations), design.sections[-1].to_m]
    legs = ([s.od_mm for s in design.sections if start <= s.from_m < end] for start, end in itertools.pairwise(ends))
    return any(a > b < c for sizes in legs for a, b, c in itertools.combinations(sizes, 3))


@pytest.mark.parametrize("count", [5, pytest.param(50, marks=pytest.mark.exhaustive)])
def test_first_studies_under_the_basis_pass_every_check_with_few_pipes(count):
    designs = [prudent_result(number).recommended_design for number in range(count)]
    for design in designs:
        assert set(statuses(design).values()) == {"pass"}
        assert design.sound and (design.above_best or 0) <= 0.02
    assert statistics.median(len({section.label for section in design.sections}) for design in designs) <= 4


@pytest.mark.parametrize("count", [3, pytest.param(50, marks=pytest.mark.exhaustive)])
def test_each_remedy_clears_its_check_the_first_time(count):
    cleared = set()
    for number in range(count):
        result = solved(first_study(number), {})
        for check in result.best.failed_checks:
            assert "basis: prudent" in result.recommendation[0] and all(key in check.remedy for key in check.set)
            again = pipeworth.run(pipeworth.load(first_study(number), check.set), gap=0.01)
            assert statuses(again.best)[check.name] == "pass"
            cleared.add(check.name)
    assert cleared >= {"collapse", "shut_off", "surge_high"}


def test_first_study_600_gets_at_most_four_pipes_that_pass_every_check():
    bare = solved(FAULTS / "first-study-600.yaml", {})
    assert statuses(bare.best)["collapse"] == "fail" and bare.recommended == 1
    assert "not sound" in bare.recommendation[0] and "olds surge" not in " ".join(bare.recommendation)
    design = solved(FAULTS / "first-study-600.yaml", PRUDENT).recommended_design
    assert design.sound and len({section.label for section in design.sections}) <= 4


@pytest.mark.slow
def test_desal_zigzag_gets_few_pipes_no_necks_and_a_station_more_and_fewer():
    result = solved(FAULTS / "desal-zigzag.yaml", PRUDENT)
    design = result.recommended_design
    assert design.sound and len({section.label for section in design.sections}) <= 8
    assert not any(has_a_neck(one) for one in result.alternatives if one.feasible)
    assert has_a_neck(solved(FAULTS / "desal-zigzag.yaml", {}).best)
    by_count = {len(one.stations): one for one in result.alternatives[::-1]}
    assert len(design.stations) == 4 and by_count[5].feasible
    assert {violation.limit for violation in by_count[3].violations} == {"max_head"}  # 3,090 m of lift, 1,000 m each


@pytest.mark.parametrize("name", example_names())
def test_every_example_has_a_basis(name):
    for file in pipeworth.example(name).parent.glob("*.yaml"):
        text = file.read_text(encoding="utf-8")
        assert "\nbasis: prudent" in text or "\nstudies:" in text


def test_the_demo_recommends_a_sound_design_on_one_screen(command):
    done = command("run", "--example", "las-bambas", env=os.environ | {"COLUMNS": "120"})
    lines = (done.stdout + done.stderr).splitlines()
    assert "It is sound" in done.stdout and sum(max(math.ceil(len(line) / 120), 1) for line in lines) <= 50


@pytest.mark.exhaustive
def test_a_limit_on_sections_counts_across_the_stations_of_a_long_line():
    free, held = (
        pipeworth.run(
            pipeworth.load(FAULTS / "desal-zigzag.yaml", PRUDENT | {"limits.transient": False} | limit), gap=0.01
        )
        for limit in ({}, {"design.max_sections": 8})
    )
    assert len(free.best.sections) > 8 and held.status == "optimal" and held.best.life_cycle_cost >= free.lower_bound
    assert all(len(one.sections) <= 8 for one in held.alternatives if one.feasible)
