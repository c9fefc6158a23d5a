"""Thousands of reaches, dense surveys, and runs that are cut short."""

import json
import signal
import subprocess
import sys
import threading

import numpy as np
import pytest
from pytest import approx
from small_study import WEIGHT, gradient, run

import pipeworth
from optim.lines import families
from studies.common.findings.thinning import MOST_POINTS

NO_DESIGN_BELOW, NO_BOUND_ABOVE = 59_633_462, 59_663_230  # by an independent search


def test_the_long_line_is_proven_within_the_bounds_of_an_independent_search(shared):
    result = pipeworth.run(shared / "cases/long-line.yaml")
    assert result.status == "optimal" and result.gap <= 1e-3
    assert result.best.life_cycle_cost >= NO_DESIGN_BELOW and result.lower_bound <= NO_BOUND_ABOVE
    assert not any("Some searches" in warning for warning in result.warnings)


@pytest.mark.exhaustive
def test_the_andes_are_proven_with_boosters_and_tanks(shared):
    values = {
        "route.profile": str(shared / "public/routes/andes-145km.csv"),
        "design.step": "100 m",
        "pump.station_cost": "2000000 USD",
        "pump.max_head": "900 m",
        "pump.max_stations": 20,
        "pump.site_spacing": "1 km",
        "break_tanks": {"cost": "150000 USD", "site_spacing": "1 km"},
    }
    result = pipeworth.run(pipeworth.load(shared / "cases/long-line.yaml", values), gap=0.01)
    design, duty = result.best, result.best.duties[1]
    assert result.status == "optimal" and design.stations[1:] and design.break_tanks
    assert all(station.pump_head_m <= 900 for station in design.stations)
    assert all(one.at_m % 1000 == 0 for one in (*design.stations, *design.break_tanks))
    rise = result.profile.elevation_m[-1] - result.profile.elevation_m[0]
    assert duty.pump_head_m == approx(rise + duty.friction_m + duty.choke_head_m)


@pytest.mark.exhaustive
def test_the_result_does_not_depend_on_the_number_of_threads(monkeypatch):
    coarse = {"design.step": "500 m", "pump.site_spacing": "8 km", "break_tanks.site_spacing": "8 km"}
    study = pipeworth.load(pipeworth.example("long-main"), coarse | {"limits.transient": False})
    several = pipeworth.run(study).to_dict()
    monkeypatch.setattr(families, "_MOST_THREADS", 1)
    assert pipeworth.run(study).to_dict() == several
    assert "made-up" in several["name"]


def test_a_dense_survey_is_checked_at_every_point_and_drawn_within_a_stated_tolerance(tmp_path):
    along = np.arange(50_001) / 50
    ground = 100 + along / 20 + 0.3 * np.sin(along) + 0.02 * np.random.default_rng(1).random(len(along))
    ground[41_234] = 158  # one point, off the step, sets the pump's head
    np.savetxt(tmp_path / "dense.csv", np.c_[along, ground], "%.4f", ",", header="chainage,elevation", comments="")
    result = run(route={"profile": str(tmp_path / "dense.csv")})
    profile = result.profile
    assert result.best.duties[0].pump_head_m == approx(158 - ground[0] + along[41_234] * gradient(), abs=1e-3)
    assert profile.checked_points == 50_001 and len(profile.chainage_m) <= MOST_POINTS
    missed = np.abs(np.interp(along, profile.chainage_m, profile.elevation_m) - ground).max()
    assert missed == approx(profile.tolerance_m, abs=2e-4) and missed < 0.05
    assert max(profile.duties[0].pressure_kpa) == approx(result.best.duties[0].max_pressure_kpa)
    assert result.best.duties[0].max_pressure_kpa >= result.best.duties[0].pump_head_m * WEIGHT / 1000 - 1e-3


ONE_LEG = dict.fromkeys(("pump.max_stations", "pump.max_head", "pump.site_spacing", "break_tanks", "alternatives"))


def test_a_stopped_run_gives_a_design_that_works_with_its_true_gap():
    study, stop = pipeworth.load(pipeworth.example("long-main"), ONE_LEG), threading.Event()
    optimum = pipeworth.run(study).best.life_cycle_cost
    stop.set()
    for result in pipeworth.run(study, stop=stop), pipeworth.run(study, time_limit=1e-3):
        assert result.status == "feasible" and result.lower_bound <= optimum < result.best.life_cycle_cost
        assert result.gap == approx(1 - result.lower_bound / result.best.life_cycle_cost)


def test_a_line_with_stations_that_is_stopped_at_once_still_gives_a_design():
    result = pipeworth.run(pipeworth.load(pipeworth.example("long-main"), {"alternatives": None}), time_limit=1e-3)
    assert result.status == "feasible" and result.best.stations[1:]


@pytest.mark.skipif(sys.platform == "win32", reason="sends a POSIX signal")
@pytest.mark.parametrize("method", ["search", "milp"])
def test_ctrl_c_gives_the_best_design_so_far(method):
    """The child interrupts itself once the search is under way. At a gap of zero it would run for minutes."""
    program = f"""
import os, signal, sys, threading
from optim.lines import families
from pipeworth import cli
solve = families.{"solve_by_search" if method == "search" else "finish_with_milp"}
timer = threading.Timer(1, os.kill, (os.getpid(), {int(signal.SIGINT)}))
def interrupted(problem, effort, *more):
    if timer.ident is None and len(problem.pipes) > 80:
        timer.start()
    return solve(problem, effort, *more)
families.{"solve_by_search" if method == "search" else "finish_with_milp"} = interrupted
cli.main()
"""
    settings = [part for key, value in ONE_LEG.items() for part in ("--set", f"{key}={json.dumps(value)}")]
    arguments = ["run", "--example", "long-main", "--json", "--method", method, *settings]
    gap = ["--gap", "0%"] if method == "search" else []
    done = subprocess.run(
        [sys.executable, "-c", program, *arguments, *gap], capture_output=True, text=True, check=False
    )
    result = json.loads(done.stdout)
    assert done.returncode == 0 and "Stopping with the best design so far" in done.stderr
    assert result["status"] == "feasible" and result["alternatives"][0]["feasible"]
    assert any("The run was stopped" in warning for warning in result["warnings"])
