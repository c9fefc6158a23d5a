"""Measure how much sooner the label search proves a study than HiGHS does from cold, and in how much memory.

    python benchmarks/search_against_milp.py [STUDY] [--gap 0.0001] [--factor 50]

Both engines get the loaded study, with their libraries already imported. HiGHS is stopped once it has
had a little over `factor` times the search's time. The exit status is 1 if a target is missed.
"""

import argparse
import importlib
import resource
import statistics
import sys
import time
from pathlib import Path

import pipeworth
from optim.effort import Effort
from optim.lines.solve import solve_by_search
from optim.milp.solve import solve_in_process

REFERENCE = Path(__file__).parents[2] / "shared/cases/las-bambas.yaml"
MOST_MEGABYTES = 500
REPEATS = 5


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument(
        "study", nargs="?", default=REFERENCE if REFERENCE.exists() else pipeworth.example("las-bambas")
    )
    parser.add_argument("--gap", type=float, default=1e-4)
    parser.add_argument("--factor", type=float, default=50)
    options = parser.parse_args()
    study, effort = pipeworth.load(options.study, {"basis": "none"}), Effort(options.gap)
    problem = study.problem
    print(f"{study.name}: {len(problem.nodes) - 1} reaches, {len(problem.pipes)} pipes, gap {options.gap:.3%}")

    seconds = []
    for _ in range(REPEATS):
        start = time.perf_counter()
        searched = solve_by_search(problem, effort)
        seconds.append(time.perf_counter() - start)
    search_time = statistics.median(seconds)
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    print(f"search  {search_time:7.3f} s  cost {searched.cost:,.0f}  bound {searched.bound:,.0f}  {megabytes:.0f} MB")

    importlib.import_module("optim.milp.formulation")
    importlib.import_module("optim.highs")
    start = time.perf_counter()
    solved = solve_in_process(
        Effort(options.gap, time.monotonic() + 1.05 * options.factor * search_time), problem, None
    )
    milp_time = time.perf_counter() - start
    state = "proven" if solved.settled(effort) else f"stopped at a gap of {1 - solved.bound / solved.cost:.2%}"
    print(f"milp    {milp_time:7.3f} s  cost {solved.cost:,.0f}  bound {solved.bound:,.0f}  {state}")

    ratio = milp_time / search_time
    met = searched.settled(effort) and ratio >= options.factor and megabytes < MOST_MEGABYTES
    at_least = "" if solved.settled(effort) else "more than "
    print(f"The search is {at_least}{ratio:.0f} times sooner. Targets of {options.factor:g} times and", end=" ")
    print(f"{MOST_MEGABYTES} MB: {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
