"""Measure how much sooner the search proves a large tree than HiGHS does from cold, and how its time grows.

    python benchmarks/trees.py [--seeds 3]

The trees are random, fed by gravity, with 13 sizes and one size in each link. Both engines get the loaded study, with
their libraries already imported. HiGHS is stopped once it has had a little over ten times the search's time, or
`--patience` seconds if that is more. The exit status is 1 if a target is missed.
"""

import argparse
import importlib
import random
import resource
import statistics
import sys
import time
from typing import Any

import pipeworth
from optim.effort import Effort
from optim.networks.problem import TreeProblem, TreeProof
from optim.networks.solve import solve_tree
from optim.networks.table import tree_table

# Bore in mm and price by the metre, from the sample network of JalTantra (IIT Bombay).
PRICES = {63: 116, 75: 172, 90: 231, 110: 340, 125: 461, 140: 576, 160: 750, 180: 945, 200: 1113, 225: 1430}
PRICES |= {250: 1762, 280: 2210, 315: 2794}
DEPTHS = (
    30,
    1,
    10,
)  # by seed: a node hangs from one of the last thirtieth of the nodes, from any, or from the last tenth
GAP, SOONER, GROWTH, MOST_MEGABYTES = Effort(1e-3), 10, 20, 1000


def random_tree(count: int, span: int, seed: int) -> dict[str, Any]:
    """Each node hangs from one of the `span` before it. The ground falls by 3 m a kilometre on average."""
    dice, nodes, links, height = random.Random(seed), [{"name": "0", "head": "100 m"}], [], [80.0]
    flow = 100 if span > 1 else 30  # L/s in all; the widest pipe must carry it down a chain
    for node in range(1, count):
        parent, length = dice.randrange(max(node - span, 0), node), dice.uniform(100, 900)
        height.append(height[parent] - length * dice.uniform(-0.001, 0.007))
        nodes.append(
            {
                "name": f"{node}",
                "elevation": f"{height[-1]} m",
                "demand": f"{flow * dice.uniform(0.2, 1.8) / count} L/s",
            }
        )
        links.append({"from": f"{parent}", "to": f"{node}", "length": f"{length} m"})
    pipes = [{"bore": f"{bore} mm", "price": f"{price} USD/m"} for bore, price in PRICES.items()]
    return {
        "network": {"nodes": nodes, "links": links, "headloss": "hazen-williams"},
        "materials": {"pipe": {"hazen_williams": 140, "pipes": pipes}},
        "limits": {"min_pressure": "7 m"},
    }


def searched(name: str, count: int, span: int, seed: int) -> tuple[TreeProblem, float, bool]:
    """Solve a random tree three times, and return its problem, the median time, and whether it was proven."""
    problem, seconds = pipeworth.load(random_tree(count, span, seed)).problem, []
    for _ in range(3):
        start = time.perf_counter()
        solved = solve_tree(problem, GAP)
        seconds.append(time.perf_counter() - start)
    report(name, statistics.median(seconds), solved)
    return problem, statistics.median(seconds), solved.best is not None and solved.settled(GAP)


def report(name: str, seconds: float, solved: TreeProof) -> None:
    state = f"cost {solved.cost:13,.0f}  gap {1 - solved.bound / solved.cost:.3%}" if solved.best else "no design"
    print(f"{name:38}{seconds:7.2f} s  {state}", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--patience", type=float, default=0)
    options = parser.parse_args()
    solve_tree(pipeworth.load(random_tree(300, 300, 0)).problem, GAP)  # loads the compiled loops
    small, growth, met = [], [], True
    for seed in range(1, options.seeds + 1):
        small.append(searched(f"seed {seed}: search, 1,000 nodes", 1000, 1000 // DEPTHS[seed % 3], seed))
        _, seconds, proven = searched(f"seed {seed}: search, 10,000 nodes", 10_000, 10_000 // DEPTHS[seed % 3], seed)
        growth.append(seconds / small[-1][1])
        met &= proven and small[-1][2]
    met &= searched("a chain of 3,000 nodes", 3000, 1, 1)[2]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)

    milp, sooner = importlib.import_module("optim.networks.milp"), []
    for seed, (problem, seconds, _) in enumerate(small, 1):
        start, allowed = time.perf_counter(), max(1.05 * SOONER * seconds, options.patience)
        solved = milp.solve_in_process(Effort(GAP.gap, time.monotonic() + allowed), tree_table(problem), None)
        sooner.append((time.perf_counter() - start) / seconds)
        report(f"seed {seed}: HiGHS, {'proven' if solved.settled(GAP) else 'stopped'}", sooner[-1] * seconds, solved)

    met &= min(sooner) >= SOONER and max(growth) <= GROWTH and megabytes < MOST_MEGABYTES
    print(f"At least {min(sooner):.0f} times sooner; at most {max(growth):.1f} times as long at 10,000 nodes;", end=" ")
    print(f"{megabytes:.0f} MB. Targets of {SOONER}, {GROWTH} and {MOST_MEGABYTES}: {'met' if met else 'MISSED'}.")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
