"""Solves in threads, a damaged Numba cache, and helper processes that must end with their parent."""

import json
import os
import subprocess
import sys

import psutil
import pytest
from route_files import FAULTS
from served import until

import pipeworth

IN_THREADS = """
import json, sys, pipeworth
from concurrent.futures import ThreadPoolExecutor

def solve(number):
    print("thread", number, flush=True)
    result = pipeworth.run(sys.argv[1], method="milp", time_limit=None)
    pipeworth.save(result, str(number))
    return result.best.life_cycle_cost

with ThreadPoolExecutor(4) as pool:
    print(json.dumps(list(pool.map(solve, range(8)))))
"""


def python(*arguments, **options):
    line = [sys.executable, *map(str, arguments)]
    return subprocess.run(line, capture_output=True, encoding="utf-8", check=True, timeout=200, **options).stdout


def test_threads_that_solve_at_once_agree_and_keep_their_output(tmp_path):
    *printed, costs = python("-c", IN_THREADS, FAULTS / "small-tree.yaml", cwd=tmp_path).splitlines()
    by_search = pipeworth.run(FAULTS / "small-tree.yaml", method="search").best.life_cycle_cost
    assert json.loads(costs) == pytest.approx([by_search] * 8, rel=1e-3)
    assert "".join(printed).count("thread") == 8 and "HiGHS" not in "".join(printed)
    assert len({(tmp_path / f"{number}/report.html").read_bytes() for number in range(8)}) == 1


@pytest.mark.slow
def test_a_dask_worker_with_several_threads():
    from distributed import LocalCluster

    study, vary = pipeworth.load(FAULTS / "small-tree.yaml"), {"limits.min_pressure": "5 m:12 m:8"}
    with LocalCluster(n_workers=1, threads_per_worker=4, host="127.0.0.1", dashboard_address=None) as cluster:
        shared = pipeworth.sweep(study, vary, method="milp", time_limit=None, scheduler=cluster.scheduler_address)
    assert shared.to_dict() == pipeworth.sweep(study, vary, method="milp", time_limit=None).to_dict()


@pytest.mark.parametrize(("pattern", "damage"), [("*.nbi", b""), ("*.nbc", b"\0" * 99)])
def test_a_damaged_numba_cache_compiles_again(tmp_path, pattern, damage):
    (tmp_path / "loop.py").write_text("from hydraulics.jit import compiled\n@compiled\ndef twice(x): return 2 * x\n")
    run = ("-c", "import loop; print(loop.twice(21))")
    options = {"cwd": tmp_path, "env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}}
    assert python(*run, **options) == "42\n"
    (path,) = tmp_path.rglob(pattern)
    path.write_bytes(damage)
    assert python(*run, **options) == "42\n" and path.read_bytes() != damage


def test_a_helper_and_its_children_end_with_the_process_that_it_was_told_of():
    """The helper is not that process's child, as on Windows, where a launcher stands between them."""
    sleeper = [sys.executable, "-c", "import time; time.sleep(200)"]
    code = "import subprocess, sys, time, optim.parent_watch as w; w.end_with_parent(int(sys.argv[1]));"
    code += f"print(subprocess.Popen({sleeper}).pid, flush=True); time.sleep(200)"
    with (
        subprocess.Popen(sleeper) as parent,
        subprocess.Popen([sys.executable, "-c", code, str(parent.pid)], stdout=subprocess.PIPE) as helper,
    ):
        child = psutil.Process(int(helper.stdout.readline()))
        assert helper.poll() is None
        parent.kill()
        assert helper.wait(30) == 1
        until(lambda: not child.is_running() or child.status() == psutil.STATUS_ZOMBIE)


def test_the_services_worker_leaves_its_input_alone_while_it_imports():
    """A thread that is blocked on piped input would deadlock the import of numpy on Windows."""
    code = """
import os, sys, threading
from pipeworth.service import checking, worker_main

def warm_up():
    threading.Event().wait(0.5)
    os.set_blocking(0, False)
    print(os.read(0, 99), file=sys.stderr, flush=True)
    os._exit(0)

checking.warm_up = warm_up
worker_main.main(False, os.getppid())
"""
    if os.name != "posix":
        pytest.skip("it reads a pipe without blocking")
    assert (
        "unread"
        in subprocess.run(
            [sys.executable, "-c", code], input=b"unread\n", capture_output=True, check=True
        ).stderr.decode()
    )
