"""The whole command with `basis: prudent`, against the same study with no basis.

The long line is a reference case, which a clone leaves out. The exit status is 1 if a target is missed.
"""

import re
import statistics
import sys
import tempfile
from pathlib import Path

from timing import timed

ROOT = Path(__file__).resolve().parents[1]
LONG_LINE = ROOT.parent / "shared/cases/long-line.yaml"
LONG_MAIN = ROOT / "studies/examples/long-main/study.yaml"
REPEATS, MOST_MEGABYTES = 3, 1000


def meets_target(label: str, study: Path, most: float, out: str) -> bool:
    """Time the two commands in turn, after a run of each that compiles what it needs."""
    commands = [
        ["-m", "pipeworth", "run", str(study), "--out", out, "--set", f"basis={b}"] for b in ("none", "prudent")
    ]
    bare, prudent = zip(*([[timed(command) for command in commands] for _ in range(REPEATS + 1)][1:]), strict=True)
    before, after = (statistics.median(run.seconds for run in runs) for runs in (bare, prudent))
    megabytes = max(run.megabytes for run in prudent)
    met = after <= most * before and megabytes < MOST_MEGABYTES
    figures = f"{after:.1f} s against {before:.1f} s: {after / before:.2f} times, in {megabytes:.0f} MB"
    print(f"{label:18} {figures}. Target of {most:g} times in under 1 GB: {'met' if met else 'MISSED'}.")
    return met


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        line = Path(folder, "line.yaml")
        readme = (ROOT / "README.md").read_text(encoding="utf-8")
        line.write_text(re.findall(r"```yaml\n(.*?)```", readme, re.DOTALL)[0], encoding="utf-8")
        cases = [("The README's line", line, 2.5), ("The long line", LONG_LINE, 3), ("With stations", LONG_MAIN, 5)]
        met = [meets_target(label, path, most, f"{folder}/out") for label, path, most in cases if path.exists()]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
