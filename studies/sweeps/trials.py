"""Trials on demand: from the store if they have run, and otherwise from the workers."""

import hashlib
import json
from collections.abc import Sequence
from typing import Any, cast

from optim.families import Progress
from studies.language.phrases import unpacked
from studies.sweeps.store import Store
from studies.sweeps.trial import TrialOutcome, TrialRequest, run_trial
from studies.sweeps.workers import Workers

_REVISION = 1  # raise it in a release that corrects a result, so that stored trials are run again


class Trials:
    def __init__(self, store: Store, workers: Workers, progress: Progress) -> None:
        self._store, self.workers, self.progress = store, workers, progress
        self._outcomes = dict(store.finished)
        self.asked: dict[
            str, tuple[TrialRequest, TrialOutcome] | None
        ] = {}  # each with its outcome, if it has no verdict
        self.ran = 0
        self._alike: dict[str, Any] = {}

    def run(self, requests: Sequence[TrialRequest], doing: str) -> list[TrialOutcome]:
        """In the order asked, whatever the order in which they end."""
        keys = [self._key(request) for request in requests]
        missing = {key: request for key, request in zip(keys, requests, strict=True) if key not in self._outcomes}
        done = len(keys) - len(missing)
        for request, answer in self.workers.each(run_trial, missing.values()):
            if isinstance(answer, Exception):
                message = " ".join(f"{type(answer).__name__}: {answer}".split())
                answer = TrialOutcome(status="crashed", message=message[:300])
            key = self._key(request)
            self._outcomes[key] = self._store.add(key, request, answer)
            self.ran, done = self.ran + 1, done + 1
            self.progress(doing, done, len(keys))
        outcomes = [self._opened(self._outcomes[key]) for key in keys]
        for key, request, outcome in zip(keys, requests, outcomes, strict=True):
            settled = outcome["status"] in ("optimal", "infeasible") and not outcome.get("discarded")
            self.asked[key] = None if settled else (request, outcome)
        return outcomes

    def _opened(self, text: str) -> TrialOutcome:
        """Most trials find what another did, so they share those names and designs."""
        stored = json.loads(text)
        best = stored.get("best", {})
        parts = {name: best.pop(name) for name in ("name", "names", "designs") if name in best}
        outcome = unpacked(stored)
        for name, part in parts.items():
            outcome["best"][name] = self._alike.setdefault(json.dumps(part), unpacked(part))
        return cast(TrialOutcome, outcome)

    def _key(self, request: TrialRequest) -> str:
        """A trial at another gap, or from before results were corrected, is another trial."""
        job = self.workers.job
        content = json.dumps([request, job.gap, job.time_limit, job.method, _REVISION], default=str)
        return hashlib.sha256(content.encode()).hexdigest()[:32]
