"""Read and check the plan of a sweep before anything is solved."""

import contextlib
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from hydraulics.line import Duty
from studies.common.study import Study
from studies.errors import Fault
from studies.language.phrases import in_words, listed, say
from studies.projects.project import Project
from studies.readers.document import Key, document_of
from studies.schema import sweep_schema
from studies.schema.reading import StudyReader
from studies.sweeps import choice_ranges
from studies.sweeps.choices import MAX_TRIALS, ChoiceSearch
from studies.sweeps.distributions import read_uncertain
from studies.sweeps.grids import Grid
from studies.sweeps.inputs import MAX_POINTS, SweepInputs, VariedKey
from studies.sweeps.subject import SweepSubject
from studies.sweeps.tornado import TornadoRange, default_ranges
from studies.sweeps.uncertainty import MAX_INPUTS, MAX_SAMPLES, UncertaintyPlan

_FAR = 10  # a range gets a warning if it is this many times above or below the study's value


@dataclass
class Plan:
    """The analyses that a sweep will run: grids, tornado ranges, uncertainty, and the search of choices."""

    grids: list[Grid] = field(default_factory=list)
    ranges: list[TornadoRange] = field(default_factory=list)
    uncertainty: UncertaintyPlan | None = None
    search: ChoiceSearch | None = None
    warnings: list[str] = field(default_factory=list)


def read_plan(source: Study | Project, subject: SweepSubject, asked: Mapping[str, Any] | None) -> Plan:
    """Return the checked plan.

    `asked` replaces the study's `sensitivity` block; with neither, the plan is a tornado.
    """
    return _Planner(source, subject, asked).plan()


class _Planner:
    """Builds a `Plan` from a `sensitivity` block, and collects every error in it."""

    def __init__(self, source: Study | Project, subject: SweepSubject, asked: Mapping[str, Any] | None) -> None:
        self._source, self._subject, self._asked = source, subject, bool(asked)
        self._reader = StudyReader(document_of({"sensitivity": asked}) if asked else source.document)
        self._reader.currency = source.currency
        self._inputs, self._plan = SweepInputs(subject), Plan()

    def plan(self) -> Plan:
        """Return the plan, or raise StudyError with all the errors."""
        block = self._reader.top_block(sweep_schema.Sensitivity, "sensitivity")
        for index, sweep in enumerate(block.sweeps):
            self._grid(sweep, ("sensitivity", "sweeps", index))
        if block.tornado or block == sweep_schema.Sensitivity():
            self._tornado(block.tornado or sweep_schema.Tornado(), ("sensitivity", "tornado"))
        if block.uncertainty:
            self._uncertainty(block.uncertainty, ("sensitivity", "uncertainty"))
        if block.choices:
            self._choices(block.choices, ("sensitivity", "choices"))
        self._reader.finish()
        return self._plan

    @contextlib.contextmanager
    def _errors_at(self, key: Key) -> Iterator[None]:
        """Record a ValueError as an input error at this key and continue, so that all errors are reported at once."""
        try:
            yield
        except ValueError as error:
            short = Fault(str(error), key=key[-1] if isinstance(key[-1], str) else "vary")
            self._reader.add([short if self._asked else self._reader.document.fault(key, str(error))])

    def _grid(self, sweep: sweep_schema.Sweep, key: Key) -> None:
        """Check one grid sweep, and add it to the plan."""
        inputs, axes = None, []
        with self._errors_at((*key, "set")):
            inputs = SweepInputs(self._subject, sweep.set)
        for name, spec in sweep.vary.items() if inputs else ():
            with self._errors_at((*key, "vary", name)):
                assert inputs
                axes.append(inputs.grid(name, spec))
                self._warn_if_far(axes[-1][0], min(axes[-1][1]), max(axes[-1][1]))
        with self._errors_at(key):
            size = sum(math.prod(len(own) for _, own in some) for some in (axes, *(g.axes for g in self._plan.grids)))
            if size > MAX_POINTS:
                raise ValueError(f"makes {size:,} points in all, and the limit is {MAX_POINTS:,}. Use fewer.")
            studies = inputs.studies if inputs else ()
            if len(studies) == 1 and len({studies[0].document.find(one.key)[0] for one, _ in axes[:9]}) < len(axes[:9]):
                raise ValueError("names one key twice. Keep one.")
            name = sweep.name or listed(sweep.vary)
            if any(grid.name == name for grid in self._plan.grids):
                raise ValueError(f'is the second sweep called "{name}". Give it a name of its own.')
            materials = tuple(dict.fromkeys(pipe.material for study in studies for pipe in study.problem.pipes))
            self._plan.grids.append(Grid(name, tuple(axes), dict(sweep.set), materials))

    def _warn_if_far(self, varied: VariedKey, low: float, high: float) -> None:
        """Warn of a range that is far from the study's value, which usually means a wrong unit."""
        if varied.base and varied.base > 0 and (0 < high < varied.base / _FAR or low > varied.base * _FAR):
            high_text, base_text = in_words(high, varied.unit), in_words(varied.base, varied.unit)
            facts = {"key": varied.key, "low": low, "high": high_text, "own": base_text}
            warning = say(
                "{key} is varied from {low:g} to {high}, far from the study's {own}. Check its unit.", **facts
            )
            self._plan.warnings.append(warning)

    def _tornado(self, block: sweep_schema.Tornado, key: Key) -> None:
        """Add the tornado's ranges to the plan: the defaults, and the user's own."""
        defaults = default_ranges(self._inputs, self._plan.warnings) if block.defaults else ()
        ranges = {one.varied.key: one for one in defaults}
        for name, spec in block.ranges.items():
            with self._errors_at((*key, "ranges", name)):
                varied, low, high = self._inputs.pair(name, spec)
                # A range for one duty's flow, or one material's corrosion or price, takes the default's place.
                stands_for = name, f"scale.{name.rpartition('.')[2]}", f"{name}_factor"
                default = next((ranges.pop(other) for other in stands_for if other in ranges), None)
                label = default.label if default and default.varied.key == name else name
                ranges[name] = TornadoRange(label, varied, low, high)
                self._warn_if_far(varied, low, high)
        self._plan.ranges = list(ranges.values())

    def _uncertainty(self, block: sweep_schema.Uncertainty, key: Key) -> None:
        """Check the distributions of the uncertain inputs, and add them to the plan."""
        with self._errors_at((*key, "samples")):
            if not 10 <= block.samples <= MAX_SAMPLES or len(block.inputs) > MAX_INPUTS:
                raise ValueError(f"must be from 10 to {MAX_SAMPLES:,}, over at most {MAX_INPUTS} inputs.")
        inputs = []
        for name, spec in block.inputs.items():
            with self._errors_at((*key, "inputs", name)):
                inputs.append(read_uncertain(self._inputs, name, spec))
                self._warn_if_far(inputs[-1].varied, inputs[-1].quantile(0.01), inputs[-1].quantile(0.99))
        self._plan.uncertainty = UncertaintyPlan(tuple(inputs), block.samples, block.seed, block.max_risk)

    def _choices(self, block: sweep_schema.Choices, key: Key) -> None:
        """Check the ranges of concentration and hours, and add their search to the plan."""
        study, found = self._inputs.studies[0], []
        duties: tuple[Duty, ...] = ()
        with self._errors_at(key):
            if isinstance(self._source, Project):
                raise ValueError("are searched for one study at a time. Sweep each study of the project alone.")
            duties = study.system.adjustable_duties()
            if block.trials > MAX_TRIALS:
                raise ValueError(f"may have at most {MAX_TRIALS:,} trials.")
        if not duties:
            return
        for name in choice_ranges.CONCENTRATION, choice_ranges.HOURS:
            with self._errors_at((*key, name)):
                if getattr(block, name) is None:
                    continue
                if name == choice_ranges.HOURS:
                    chosen_range = choice_ranges.hours_range(study, block)
                else:
                    chosen_range = choice_ranges.concentration_range(study, block.concentration)
                for end in chosen_range.low, chosen_range.high:
                    self._inputs.check_values(choice_ranges.settings(study, block, {name: end}))
                found.append(chosen_range)
        warn = self._plan.warnings.append
        if block.concentration is not None and not study.problem.economics.water_price:
            warn(say("Water has no price, so a dilute slurry looks better than it is. Set economics.water_price."))
        if block.concentration is not None and study.document.find("fluid.durand_factor")[1]:
            warn(say("fluid.durand_factor is kept constant, although it really varies with concentration."))
        self._plan.search = ChoiceSearch(study, block, tuple(found))
