"""The whole command on long lines, against an untuned search that finds the optimum alone.

    python benchmarks/long_lines.py [--skip-milp]

Every time is of a whole process: start-up, reading, the ranking and the report. It needs the reference cases, and in
a clone without them times only the shipped example. The exit status is 1 if a target is missed.
"""

import argparse
import json
import statistics
import sys
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

from timing import timed

import pipeworth
from optim.effort import Effort
from optim.milp.solve import solve_milp

SHARED = Path(__file__).resolve().parents[2] / "shared"
LONG_LINE = SHARED / "cases/long-line.yaml"
NO_DESIGN_BELOW, NO_BOUND_ABOVE = 59_633_462, 59_663_230  # by the untuned search
ANDES = {
    "route.profile": json.dumps(str(SHARED / "public/routes/andes-145km.csv")),
    "design.step": "100 m",
    "pump.station_cost": "2000000 USD",
    "pump.max_head": "900 m",
    "pump.max_stations": "20",
    "pump.site_spacing": "1 km",
    "break_tanks": "{cost: 150000 USD, site_spacing: 1 km}",
}
REPEATS = 3


class Run(NamedTuple):
    seconds: float
    megabytes: float
    cost: float
    bound: float

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.cost


def study(label: str, path: Path, values: dict[str, str], repeats: int = 1, **environment: str) -> Run:
    settings = [part for key, value in values.items() for part in ("--set", f"{key}={value}")]
    with tempfile.TemporaryDirectory() as out:
        runs = [
            timed(["-m", "pipeworth", "run", str(path), "--out", out, *settings], **environment) for _ in range(repeats)
        ]
        result: dict[str, Any] = json.loads((Path(out) / "result.json").read_bytes())
    seconds, megabytes = statistics.median(run.seconds for run in runs), max(run.megabytes for run in runs)
    run = Run(seconds, megabytes, result["alternatives"][0]["life_cycle_cost"], result["lower_bound"])
    proof = f"cost {run.cost:,.0f}  bound {run.bound:,.0f}  gap {run.gap:.3%}"
    print(f"{label:22} {seconds:6.1f} s {megabytes:5.0f} MB  {proof}")
    return run


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--skip-milp", action="store_true")
    options = parser.parse_args()
    example = pipeworth.example("long-main")
    pipeworth.run(example, gap=0.5)  # so that the compiled loops are on disk
    study("long-main", example, {})
    if not LONG_LINE.exists():
        print("The reference cases are not beside this clone, so there is nothing to compare with.")
        return 0

    baseline = timed([str(SHARED / "baseline/search.py")])
    print(f"{'untuned search':22} {baseline.seconds:6.1f} s {baseline.megabytes:5.0f} MB")
    coarse = study("long line", LONG_LINE, {}, REPEATS)
    with tempfile.TemporaryDirectory() as empty:
        first = study("long line, first run", LONG_LINE, {}, NUMBA_CACHE_DIR=empty)
    fine = study("long line, 5 m step", LONG_LINE, {"design.step": "5 m"})
    andes = study("Andes", LONG_LINE, ANDES)
    if not options.skip_milp:
        allowed = 20 * coarse.seconds
        milp = solve_milp(pipeworth.load(LONG_LINE).problem, Effort(deadline=time.monotonic() + allowed))
        found = f"cost {milp.cost:,.0f}" if milp.best else "no design"
        print(f"{'HiGHS from cold':22} {allowed:6.1f} s           {found}  bound {milp.bound:,.0f}")

    share, growth = coarse.seconds / baseline.seconds, fine.seconds / coarse.seconds
    targets = {
        f"{share:.2f} of the untuned search's time; at most a third": share <= 1 / 3,
        "proven to 0.1 %, in under 1 GB": coarse.gap <= 1e-3 and coarse.megabytes < 1000,
        "consistent with the untuned search": coarse.cost >= NO_DESIGN_BELOW and coarse.bound <= NO_BOUND_ABOVE,
        f"ten times the reaches take {growth:.1f} times as long; at most 15, in under 2 GB": growth <= 15
        and fine.megabytes < 2000,
        "and cost at most 0.1 % more": fine.cost <= 1.001 * coarse.cost,
        "the Andes are proven to 1 %": andes.gap <= 0.01,
    }
    for target, met in targets.items():
        print(f"{'met   ' if met else 'MISSED'} {target}")
    print(f"The first run after installing, which compiles, takes {first.seconds / baseline.seconds:.2f}.")
    return 0 if all(targets.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
