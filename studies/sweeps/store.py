"""Store finished trials in an Optuna storage: a journal file, any database that Optuna supports, or memory."""

import contextlib
import json
import math
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, cast

import filelock
import optuna
from optuna.storages.journal import JournalFileBackend, JournalStorage
from optuna.trial import TrialState

from studies.errors import Fault, StudyError
from studies.language.phrases import packed
from studies.sweeps.subject import SweepSubject
from studies.sweeps.trial import TrialOutcome, TrialRequest

FORMAT = 1
_IN_A_FILE = "pipeworth"  # the name of the one Optuna study in a journal


class Store:
    """The finished trials of a sweep.

    Each is written as one record when it ends, so a killed sweep leaves none half done.
    """

    def __init__(self, study: optuna.Study) -> None:
        self._study = study
        finished = study.get_trials(deepcopy=False, states=[TrialState.COMPLETE])
        self.finished = {trial.user_attrs["key"]: trial.user_attrs["outcome"] for trial in finished}

    def add(self, key: str, request: TrialRequest, outcome: TrialOutcome) -> str:
        """Store a trial, and return its outcome as JSON text, which is the form that takes least memory.

        A crash is recorded as a failure, and is tried again when the sweep resumes.
        """
        text = json.dumps(packed(outcome), separators=(",", ":"))
        attributes = {"key": key, "values": request["values"], "outcome": text}
        if outcome["status"] == "crashed":
            trial = optuna.trial.create_trial(state=TrialState.FAIL, user_attrs=attributes)
        else:
            cost = outcome["best"]["cost"] if "best" in outcome else math.inf
            trial = optuna.trial.create_trial(value=cost, user_attrs=attributes)
        self._study.add_trial(trial)
        return text


@contextlib.contextmanager
def quiet_optuna() -> Iterator[None]:
    """Silence Optuna's log messages, except errors, within the context."""
    before = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        yield
    finally:
        optuna.logging.set_verbosity(before)


@contextlib.contextmanager
def open_store(place: str | os.PathLike[str] | None, subject: SweepSubject, name: str, fresh: bool) -> Iterator[Store]:
    """Open the store of a sweep. Raise StudyError if its trials belong to different inputs.

    `place` is a file, a database URL, or None for memory. With `fresh`, this study's stored trials are deleted first.
    """
    with contextlib.ExitStack() as stack:
        if place is None:
            storage, shown = optuna.storages.get_storage(None), ""
        elif "://" in str(place):
            shown = _without_password(str(place))
            storage, name = _database(str(place), shown), f"pipeworth: {name}"
        else:
            storage, name, shown = stack.enter_context(_journal(Path(place))), _IN_A_FILE, str(place)
        if fresh and name in optuna.get_all_study_names(storage):
            optuna.delete_study(study_name=name, storage=storage)
        study = optuna.create_study(storage=storage, study_name=name, load_if_exists=True)
        current = {"format": FORMAT, "fingerprint": subject.fingerprint, "version": subject.version}
        stored = study.user_attrs.get("pipeworth")
        if stored is None and not study.get_trials(deepcopy=False):
            study.set_user_attr("pipeworth", stored := current)
        if why := _mismatch(stored or {}, current):
            remedy = "Use --fresh to delete them, or another --out or --storage to keep them."
            raise StudyError(Fault(f"contains trials {why}, so the sweep cannot resume. {remedy}", shown))
        yield Store(study)


def _mismatch(stored: dict[str, Any], current: dict[str, Any]) -> str | None:
    """Return why the stored trials cannot be reused, as part of a message, or None if they can."""
    if stored.get("format", math.inf) > FORMAT:
        return "from a later pipeworth, or from another program"
    if stored["fingerprint"] != current["fingerprint"]:
        return "from before the study, its files or --set changed"
    return None


def _database(url: str, shown: str) -> optuna.storages.BaseStorage:
    """Open a database storage. `shown` is its URL without the password, for messages."""
    try:
        return optuna.storages.get_storage(url)
    except ImportError as error:
        raise StudyError(Fault(f"needs a driver that is not installed: {error.__cause__ or error}.", shown)) from None
    except Exception as error:  # each driver has errors of its own
        cause = str(getattr(error, "orig", None) or error).splitlines()[0].replace(url, shown)
        message = f"cannot be opened as a storage: {cause}. A URL looks like sqlite:///trials.db."
        raise StudyError(Fault(message, shown)) from None


def _without_password(url: str) -> str:
    """Return a URL with its user name and password hidden."""
    scheme, _, rest = url.partition("://")
    return f"{scheme}://***@{rest.rpartition('@')[2]}" if "@" in rest else url


class _NoLock:
    """A lock that does nothing, to replace Optuna's lock file, which a killed process would leave behind.

    `_journal` holds an operating-system lock for the whole sweep instead.
    """

    def acquire(self) -> bool:
        return True

    def release(self) -> None:
        pass


@contextlib.contextmanager
def _journal(path: Path) -> Iterator[JournalStorage]:
    """Lock and open a journal file, and drop any incomplete last record."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with contextlib.ExitStack() as stack:
        try:
            stack.enter_context(filelock.FileLock(path.with_name(f".{path.name}.lock"), timeout=2))
        except filelock.Timeout:
            message = "is in use by another sweep. Wait for it, or use another --out."
            raise StudyError(Fault(message, str(path))) from None
        content = path.read_bytes() if path.is_file() else b""
        if path.is_dir() or not b'{"op_code"'.startswith(content[:10]):
            raise StudyError(Fault("is not a store of trials, and was left as it is. Name another file.", str(path)))
        if not content.endswith(b"\n") and content:
            os.truncate(path, content.rfind(b"\n") + 1)  # the process was killed while it wrote this record
        del content
        try:
            storage = JournalStorage(JournalFileBackend(str(path), cast(Any, _NoLock())))
        except (ValueError, KeyError):
            raise StudyError(Fault("is damaged. Delete it, and the sweep starts again.", str(path))) from None
        yield storage
