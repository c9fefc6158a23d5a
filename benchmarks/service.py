"""A warm server against a cold `pipeworth run`, and its status requests while every core solves.

The study is the reference case of Las Bambas, or in a clone without that the shipped example.
"""

import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import httpx
from timing import timed

import pipeworth

REFERENCE = Path(__file__).parents[2] / "shared" / "cases" / "las-bambas.yaml"
STUDY = REFERENCE if REFERENCE.exists() else pipeworth.example("las-bambas")
CORES = os.cpu_count() or 1
REPEATS = 7
REQUESTS = 1000


def status(http: httpx.Client, study: str) -> str:
    return str(http.get(f"studies/{study}").raise_for_status().json()["status"])


def answered(http: httpx.Client) -> float:
    """Return the seconds from posting the study to holding its result, with every output written."""
    files = [("files", (path.name, path.read_bytes())) for path in map(Path, pipeworth.load(STUDY).files)]
    start = time.perf_counter()
    study = http.post("studies", files=[("study", STUDY.read_bytes()), *files]).raise_for_status().json()["id"]
    while (now := status(http, study)) in ("queued", "running"):
        time.sleep(0.02)
    if now != "done":
        sys.exit(f"The study is {now}.")
    return time.perf_counter() - start


def latencies(http: httpx.Client, study: str) -> tuple[float, float]:
    """Return the median and the 95th percentile of the time for a status request, in ms."""
    times = []
    for _ in range(REQUESTS):
        start = time.perf_counter()
        status(http, study)
        times.append(1000 * (time.perf_counter() - start))
        time.sleep(0.005)
    return statistics.median(times), statistics.quantiles(times, n=20)[-1]


def measured(http: httpx.Client, out: str) -> bool:
    for _ in range(2 * CORES):
        answered(http)
    rounds = [
        (answered(http), timed(["-m", "pipeworth", "run", str(STUDY), "--out", out]).seconds) for _ in range(REPEATS)
    ]
    warm, cold = map(statistics.median, zip(*rounds, strict=True))
    print(f"Warm server {warm:.2f} s, cold command {cold:.2f} s: {warm / cold:.2f}. Target: at most 0.5.")

    waiting = http.post("studies", params={"example": "starter", "run": False}).json()["id"]
    idle = latencies(http, waiting)
    endless = {"example": "starter", "method": "milp", "gap": 0}
    solving = [http.post("studies", params=endless).json()["id"] for _ in range(CORES)]
    time.sleep(8)
    busy = latencies(http, solving[0])
    if any(status(http, study) != "running" for study in solving):
        sys.exit("Not every core was solving.")
    for name, before, during in zip(("median", "95th percentile"), idle, busy, strict=True):
        print(f"Status, {name}: {before:.1f} ms idle, {during:.1f} ms busy: {during / before:.1f} times. Target: 5.")
    return warm <= cold / 2 and all(during <= 5 * before for before, during in zip(idle, busy, strict=True))


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "pipeworth", "serve", "--port", "0", "--data", folder, "--workers", str(CORES)]
        with subprocess.Popen(line, stdout=subprocess.PIPE, text=True) as server:
            try:
                url = re.findall(r"http://\S+", next(server.stdout))[0]
                with httpx.Client(base_url=f"{url}/api/", timeout=120, trust_env=False) as http:
                    met = measured(http, f"{folder}/out")
            finally:
                server.terminate()
    print(f"Targets {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
