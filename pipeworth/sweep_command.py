"""What `sweep` does."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeworth import api, console
from pipeworth.arguments import Solving, pairs
from studies.common.study import Study
from studies.errors import Fault, StudyError, quoted, suggestion
from studies.language.phrases import counted
from studies.projects.project import Project
from studies.results.sweep_result import SweepResult
from studies.sweeps.choice_ranges import CONCENTRATION, HOURS
from studies.sweeps.run import TrialPlaces, run_sweep
from studies.writers import sweep_terminal, terminal
from studies.writers.files import check_targets
from studies.writers.outputs import sweep_paths

__all__ = ["TrialPlaces", "What", "sweep"]

STORE = "trials.journal"
_INTERRUPTED = 130


@dataclass(frozen=True)
class What:
    """The flags that stand in for a study's `sensitivity` block."""

    vary: list[str]
    tornado: bool
    uncertain: list[str]
    samples: int | None
    seed: int | None
    choose: list[str]
    common: bool

    def block(self, faults: list[Fault]) -> dict[str, Any]:
        vary = _keyed(self.vary, "--vary", "economics.energy_price=0.04:0.30:14", faults)
        inputs = _keyed(self.uncertain, "--uncertain", "scale.flow=uniform:0.9:1.2", faults)
        choices = _keyed(self.choose, "--choose", "hours_per_day=12:24", faults)
        for name in choices.keys() - {CONCENTRATION, HOURS}:
            faults.append(
                Fault(f"{quoted(name)} is not a choice. {suggestion(name, [CONCENTRATION, HOURS])}", "--choose")
            )
        parts: dict[str, Any] = {
            "sweeps": [{"vary": vary}] if vary else None,
            "tornado": self.tornado,
            "uncertainty": {"inputs": inputs} if inputs else None,
            "choices": choices or self.common,
        }
        return {name: part for name, part in parts.items() if part}

    def applied(self, block: dict[str, Any], source: Study | Project) -> dict[str, Any]:
        """The block with --samples and --seed in it. With no other flag, they change the study's own."""
        if self.samples is None and self.seed is None:
            return block
        block = dict(block or source.document.data.get("sensitivity") or {})
        for flag, value, users in (
            ("samples", self.samples, ["uncertainty"]),
            ("seed", self.seed, ["uncertainty", "choices"]),
        ):
            present = [name for name in users if block.get(name) not in (None, "false")]
            if value is not None and not present:
                raise StudyError(Fault("has nothing to act on. Add --uncertain KEY=KIND:A:B.", f"--{flag}"))
            for name in present if value is not None else ():
                block[name] = (block[name] if isinstance(block[name], dict) else {}) | {flag: value}
        return block


def sweep(asked: Solving, what: What, where: TrialPlaces) -> SweepResult:
    faults: list[Fault] = []
    block = what.block(faults)
    study, options = asked.checked(faults)
    out, errors = asked.folder("sweep"), console.of(stderr=True)
    if out:
        check_targets(sweep_paths(out, study.folders if isinstance(study, Project) else None), study.files)
        where = replace(where, storage=where.storage or out / STORE)
    try:
        with console.progress_bar(errors, time_left=True) as progress:
            result = run_sweep(study, what.applied(block, study), **options, where=where, progress=progress)
            if out:
                progress("Writing the report", 0, 1)
                api.save(result, out)
    except KeyboardInterrupt:
        kept = " The finished trials are kept: run the same command to resume." if where.storage else ""
        print(f"Stopped.{kept}", file=sys.stderr)
        sys.exit(_INTERRUPTED)
    if asked.as_json:
        console.print_json(result.to_dict())
    else:
        sweep_terminal.print_sweep(result, console.of())
    terminal.print_warnings(result.warnings, errors)
    _sign_off(result, out, asked.as_json)
    return result


def _keyed(typed: list[str], flag: str, example: str, faults: list[Fault]) -> dict[str, str]:
    found: dict[str, str] = {}
    for key, value in pairs(typed, flag, example, faults):
        if key in found:
            faults.append(Fault("is given twice. Keep one.", flag, key=key))
        found[key] = value
    return found


def _sign_off(result: SweepResult, out: Path | None, as_json: bool) -> None:
    if result.status == "infeasible":
        print(f"No design works anywhere in this sweep. {' '.join(result.base.recommendation)}", file=sys.stderr)
    if result.trials_reused:
        stored = counted(result.trials_reused, "trial")
        print(f"Resumed: {stored} came from the store, and {result.trials_run} ran.", file=sys.stderr)
    if out:
        print(
            f"Wrote {out / 'report.html'}, with result.json and CSV tables.", file=sys.stderr if as_json else sys.stdout
        )
