"""The queue: crashes, crowds and limits."""

from concurrent.futures import ThreadPoolExecutor

import psutil
import pytest
import small_study
from served import SLOW, SMALL, Server, until

import pipeworth

VARY = {"economics.energy_price": "0.05:0.06:12"}


def is_alive(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


@pytest.mark.slow
def test_a_sigkill_in_mid_job_loses_nothing(tmp_path):
    with Server(tmp_path, "--workers", 1) as server:
        finished = server.submit(SMALL)
        result = server.result(f"studies/{finished}")
        draft = server.save("not: [finished")
        steady = [{"key": "limits.transient", "value": False}]
        swept = server.start(server.save(example="starter"), "sweeps", vary=VARY, set=steady)
        waiting = server.submit(SMALL)
        until(lambda: (server.get(f"runs/{swept}")["progress"] or {}).get("done", 0) >= 3)
        workers = server.workers()
        for worker in workers:
            worker.suspend()  # so that the sweep cannot end first
        assert [server.get(path)["status"] for path in (f"runs/{swept}", f"studies/{waiting}")] == ["running", "queued"]
        server.process.kill()
        server.process.wait()
        for worker in workers:
            worker.resume()
        until(lambda: not any(map(is_alive, workers)))
    with Server(tmp_path, "--workers", 1) as server:
        assert server.get(f"studies/{finished}")["result"] == result
        assert server.get(f"studies/{draft}/draft")["text"] == "not: [finished"
        study = pipeworth.load(pipeworth.example("starter"), {"limits.transient": False})
        assert server.result(f"runs/{swept}") == pipeworth.sweep(study, VARY).to_dict()
        assert server.result(f"studies/{waiting}") == result


def test_fifty_at_once_each_end_done_or_get_a_429(server):
    def post(number):
        return server.http.post("/api/studies", json=small_study.document(name=f"crowd {number}"))

    holding = server.submit(**SLOW)
    server.reaches(f"studies/{holding}", "running")
    with ThreadPoolExecutor(50) as pool:
        answers = list(pool.map(post, range(50)))
    server.ask("POST", f"studies/{holding}/cancel")
    assert sorted(answer.status_code for answer in answers) == [202] * 8 + [429] * 42
    for number, answer in enumerate(answers):
        if answer.status_code == 202:
            assert server.result(f"studies/{answer.json()['id']}")["name"] == f"crowd {number}"
        else:
            assert answer.headers["Retry-After"] and "Try again" in answer.json()["detail"]
    assert sum(study["name"].startswith("crowd") for study in server.get("studies")) == 8


@pytest.mark.slow
def test_a_run_whose_worker_dies_is_tried_once_more(server):
    def solvers():
        return [one for one in server.workers() if is_alive(one) and one.cmdline()[-1:] == ["solves"]]

    study = server.submit(**SLOW)
    for _ in range(2):
        until(lambda: server.get(f"studies/{study}")["run"]["progress"])
        started = server.get(f"studies/{study}")["run"]["started"]
        solvers()[0].kill()
        until(lambda at=started: (run := server.get(f"studies/{study}")["run"])["started"] != at or run["error"])
    assert "ended unexpectedly" in server.ended(f"studies/{study}")["run"]["error"]["detail"]
    assert server.result(f"studies/{server.submit(SMALL)}")["status"] == "optimal"


def test_a_job_is_stopped_at_the_deadline(tmp_path):
    with Server(tmp_path, "--workers", 1, "--deadline", 1) as server:
        swept = server.start(server.save(example="starter"), "sweeps", vary={"economics.energy_price": "0.05:0.5:2000"})
        assert "deadline of 1 s" in server.ended(f"runs/{swept}")["error"]["detail"]
        assert until(lambda: not (server.data / "work" / swept).exists())


@pytest.mark.slow
def test_a_job_is_stopped_at_the_memory_cap_and_the_next_one_runs(tmp_path):
    with Server(tmp_path, "--workers", 1, "--memory", 400) as server:
        study = server.save(example="long-main")
        run = server.start(study, "runs", set=[{"key": "design.step", "value": "5 m"}])
        assert "memory limit of 400 MB" in server.ended(f"runs/{run}")["error"]["detail"]
        assert server.result(f"studies/{server.submit(SMALL)}")["status"] == "optimal"


@pytest.mark.slow
def test_with_a_scheduler_a_sweep_runs_on_the_cluster(tmp_path, cluster):
    vary = {"economics.energy_price": [0.1, 0.2, 0.3]}
    with Server(tmp_path, "--workers", 1, "--scheduler", cluster.scheduler.address) as server:
        swept = server.result(f"runs/{server.start(server.save(SMALL), 'sweeps', vary=vary)}")
    assert swept == pipeworth.sweep(small_study.BASE, vary).to_dict()
    assert sum(cluster.run(lambda dask_worker: dask_worker.state.executed_count).values()) >= 3
