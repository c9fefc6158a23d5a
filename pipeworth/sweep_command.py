"""The `sweep` command."""

import sys
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeworth import api, console
from pipeworth.arguments import SolveArguments, key_value_pairs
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

TRIALS_FILE = "trials.journal"
_INTERRUPTED = 130  # the conventional exit status after Ctrl-C


@dataclass(frozen=True)
class SweepFlags:
    """The flags that say what to vary. They replace the study's `sensitivity` block."""

    vary: list[str]
    tornado: bool
    uncertain: list[str]
    samples: int | None
    seed: int | None
    choose: list[str]
    front: bool

    def block(self, faults: list[Fault]) -> dict[str, Any]:
        """Return the `sensitivity` block that the flags describe. Add a fault to `faults` for each bad flag."""
        vary = _unique_pairs(self.vary, "--vary", "economics.energy_price=0.04:0.30:14", faults)
        inputs = _unique_pairs(self.uncertain, "--uncertain", "scale.flow=uniform:0.9:1.2", faults)
        choices = _unique_pairs(self.choose, "--choose", "hours_per_day=12:24", faults)
        for name in choices.keys() - {CONCENTRATION, HOURS}:
            remedy = suggestion(name, [CONCENTRATION, HOURS])
            faults.append(Fault(f"{quoted(name)} is not an operating choice. {remedy}", "--choose"))
        parts: dict[str, Any] = {
            "sweeps": [{"vary": vary}] if vary else None,
            "tornado": self.tornado,
            "uncertainty": {"inputs": inputs} if inputs else None,
            "choices": choices or self.front,
        }
        return {name: part for name, part in parts.items() if part}

    def with_sampling(self, block: dict[str, Any], source: Study | Project) -> dict[str, Any]:
        """Return the block with --samples and --seed set in it. An empty block is replaced by the study's own."""
        if self.samples is None and self.seed is None:
            return block
        block = dict(block or source.document.data.get("sensitivity") or {})
        settings = ("samples", self.samples, ["uncertainty"]), ("seed", self.seed, ["uncertainty", "choices"])
        for flag, value, owners in settings:
            present = [name for name in owners if block.get(name) not in (None, "false")]
            if value is not None and not present:
                raise StudyError(Fault("needs a key to sample. Add --uncertain KEY=KIND:A:B.", f"--{flag}"))
            for name in present if value is not None else ():
                block[name] = (block[name] if isinstance(block[name], dict) else {}) | {flag: value}
        return block


def sweep(args: SolveArguments, flags: SweepFlags, where: TrialPlaces) -> SweepResult:
    """Run the sweep, write its outputs and print the result. Ctrl-C exits, and keeps any stored trials."""
    faults: list[Fault] = []
    block = flags.block(faults)
    study, options = args.read(faults)
    out, stderr = args.output_folder("sweep"), console.create(stderr=True)
    if out:
        check_targets(sweep_paths(out, study.folders if isinstance(study, Project) else None), study.files)
        where = replace(where, storage=where.storage or out / TRIALS_FILE)
    try:
        with console.progress_bar(stderr, time_left=True) as progress:
            asked = flags.with_sampling(block, study)
            result = run_sweep(study, asked, **options, where=where, progress=progress, adopt=args.adopt)
            if out:
                progress("Writing the report", 0, 1)
                api.save(result, out)
    except KeyboardInterrupt:
        kept = " The finished trials are saved. Run the same command to resume." if where.storage else ""
        print(f"Stopped.{kept}", file=sys.stderr)
        sys.exit(_INTERRUPTED)
    if args.as_json:
        console.print_json(result.to_dict())
    else:
        sweep_terminal.print_sweep(result, console.create())
    terminal.print_warnings(result.warnings, stderr)
    _print_closing_notes(result, out, args.as_json)
    return result


def _unique_pairs(typed: list[str], flag: str, example: str, faults: list[Fault]) -> dict[str, str]:
    """Return a flag's KEY=VALUE arguments as a dict. Add a fault for each malformed or repeated one."""
    found: dict[str, str] = {}
    for key, value in key_value_pairs(typed, flag, example, faults):
        if key in found:
            faults.append(Fault("is given twice. Keep one.", flag, key=key))
        found[key] = value
    return found


def _print_closing_notes(result: SweepResult, out: Path | None, as_json: bool) -> None:
    """Print the closing notes: that no design works, how many trials were reused, and where the outputs are."""
    if result.status == "infeasible":
        print(f"No design works anywhere in this sweep. {' '.join(result.base.recommendation)}", file=sys.stderr)
    if result.trials_reused:
        stored = counted(result.trials_reused, "trial")
        print(f"Resumed: reused {stored} from the store, and solved {result.trials_run} more.", file=sys.stderr)
    if out:
        console.print_notice(f"Wrote {out / 'report.html'}, with result.json and CSV tables.", as_json)
