"""Storage of studies, runs and their files. Each run keeps its own copy of the study, and ends in one transaction."""

import hashlib
import json
import secrets
import sqlite3
import time
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pipeworth.service.database import Database
from pipeworth.service.refusals import BUSY, RefusedError
from studies.errors import quoted

Files = Mapping[str, bytes]  # contents by file name, including the study file itself
Row = dict[str, Any]
_NOT_ENDED = "status IN ('queued', 'running')"
_PLAIN_RUN = "kind = 'run' AND json_extract(options, '$.set') IS NULL"
_LAST_RUN = f"SELECT id FROM runs WHERE study = studies.id AND {_PLAIN_RUN} ORDER BY number DESC LIMIT 1"


@dataclass(frozen=True)
class Job:
    """A run, sweep or budget to be queued, with its input files."""

    kind: str  # run, sweep or budget
    options: Mapping[str, Any]
    files: Files
    revision: int = 1  # the study's revision that the files come from


class Store:
    """The queries on the database. Each public method is one transaction."""

    def __init__(self, database: Database, queue: int) -> None:
        self._transaction, self._queue = database.transaction, queue

    def studies(self) -> list[Row]:
        """Return every study, the most recently changed first."""
        with self._transaction() as db:
            return [_study(db, row["id"]) for row in db.execute("SELECT id FROM studies ORDER BY updated DESC")]

    def study(self, study: str) -> Row:
        """Return a study with its last run. Raise a 404 error if there is no such study."""
        with self._transaction() as db:
            return _study(db, study)

    def draft(self, study: str) -> tuple[Row, dict[str, bytes]]:
        """Return a study and its saved files."""
        with self._transaction() as db:
            return _study(db, study), _files(db, study, None)

    def create(self, name: str, files: Files, job: Job | None = None) -> str:
        """Save a new study, queue `job` if one is given, and return the study's id."""
        study, now = secrets.token_hex(8), time.time()
        with self._transaction(writes=True) as db:
            db.execute("INSERT INTO studies (id, name, created, updated) VALUES (?, ?, ?, ?)", (study, name, now, now))
            _store_files(db, study, None, files)
            if job:
                self._enqueue(db, study, job)
        return study

    def change(self, study: str, revision: int, files: Mapping[str, bytes | None]) -> None:
        """Add or replace files of a study, and remove those whose content is None. This makes a new revision.

        Raise a 409 error if the study is no longer at `revision`.
        """
        with self._transaction(writes=True) as db:
            if _study(db, study)["revision"] != revision:
                message = "The study has been changed since you opened it. Open it again, and repeat your change."
                raise RefusedError(409, message)
            db.execute("UPDATE studies SET revision = revision + 1, updated = ? WHERE id = ?", (time.time(), study))
            for name in files:
                db.execute("DELETE FROM files WHERE study = ? AND run IS NULL AND name = ?", (study, name))
            _store_files(db, study, None, {name: content for name, content in files.items() if content is not None})

    def record_name(self, study: str, revision: int, name: str) -> None:
        """Record the study's name, as read from its text, unless the study has changed since `revision`."""
        with self._transaction(writes=True) as db:
            db.execute("UPDATE studies SET name = ? WHERE id = ? AND revision = ?", (name, study, revision))

    def delete(self, study: str) -> None:
        """Delete a study with its files and runs."""
        with self._transaction(writes=True) as db:
            db.execute("DELETE FROM studies WHERE id = ?", (study,))

    def runs(self, study: str) -> list[Row]:
        """Return a study's runs, sweeps and budgets, the newest first."""
        with self._transaction() as db:
            _study(db, study)
            rows = db.execute("SELECT id FROM runs WHERE study = ? ORDER BY number DESC", (study,))
            return [_run(db, row["id"]) for row in rows]

    def run(self, run: str) -> Row:
        """Return a run. Raise a 404 error if there is no such run."""
        with self._transaction() as db:
            return _run(db, run)

    def inputs(self, run: str) -> dict[str, bytes]:
        """Return a run's own copy of the study's files."""
        with self._transaction() as db:
            return _files(db, _run(db, run)["study"], run)

    def outputs(self, run: str) -> list[str]:
        """Return the names of a run's output files, sorted."""
        with self._transaction() as db:
            return [row[0] for row in db.execute("SELECT name FROM files WHERE run = ? AND output ORDER BY 1", (run,))]

    def output(self, run: str, name: str) -> bytes:
        """Return the content of one output file. Raise a 404 error if the run has no such output."""
        with self._transaction() as db:
            query = "SELECT bytes FROM files JOIN contents USING (digest) WHERE run = ? AND name = ? AND output"
            if row := db.execute(query, (run, name)).fetchone():
                return bytes(row[0])
            raise RefusedError(404, f"The run is {_run(db, run)['status']}, and has no output {quoted(name)}.")

    def delete_run(self, run: str) -> None:
        """Delete a run with its inputs and outputs."""
        with self._transaction(writes=True) as db:
            db.execute("DELETE FROM runs WHERE id = ?", (run,))

    def require_room(self) -> None:
        """Raise a 429 error if the queue is full."""
        with self._transaction() as db:
            self._require_room(db)

    def enqueue(self, study: str, job: Job) -> str:
        """Queue a job for an existing study, and return the id of the new run."""
        with self._transaction(writes=True) as db:
            _study(db, study)
            return self._enqueue(db, study, job)

    def claim_next(self) -> Row | None:
        """Mark the oldest queued run as running, and return it. Return None if no run is queued."""
        with self._transaction(writes=True) as db:
            if row := db.execute("SELECT id FROM runs WHERE status = 'queued' ORDER BY number LIMIT 1").fetchone():
                db.execute("UPDATE runs SET status = 'running', started = ? WHERE id = ?", (time.time(), row["id"]))
            return _run(db, row["id"]) if row else None

    def end(
        self, run: str, status: str, error: Row | None = None, summary: Row | None = None, outputs: Files | None = None
    ) -> None:
        """Record a run's final status, with its error or its summary and outputs, unless it has already ended."""
        with self._transaction(writes=True) as db:
            values = status, error and json.dumps(error), summary and json.dumps(summary), time.time(), run
            update = f"UPDATE runs SET status = ?, error = ?, summary = ?, finished = ? WHERE id = ? AND {_NOT_ENDED}"
            if db.execute(update, values).rowcount and outputs:
                _store_files(db, _run(db, run)["study"], run, outputs, output=True)

    def retry(self, run: str) -> None:
        """Queue a run again after its worker died, and count the crash."""
        with self._transaction(writes=True) as db:
            db.execute(
                f"UPDATE runs SET status = 'queued', crashes = crashes + 1 WHERE id = ? AND {_NOT_ENDED}", (run,)
            )

    def recover(self) -> set[str]:
        """Queue again the runs that were running when the server last stopped. Return the ids of all queued runs."""
        with self._transaction(writes=True) as db:
            db.execute("UPDATE runs SET status = 'queued', started = NULL WHERE status = 'running'")
            return {row[0] for row in db.execute("SELECT id FROM runs WHERE status = 'queued'")}

    def _require_room(self, db: sqlite3.Connection) -> None:
        """Raise a 429 error if the queue is full, within the caller's transaction."""
        if db.execute("SELECT count(*) FROM runs WHERE status = 'queued'").fetchone()[0] >= self._queue:
            raise RefusedError(BUSY, f"The queue is full ({self._queue} waiting). Try again shortly.")

    def _enqueue(self, db: sqlite3.Connection, study: str, job: Job) -> str:
        """Insert a queued run with its own copy of the files, within the caller's transaction. Return its id."""
        self._require_room(db)
        run = secrets.token_hex(8)
        values = run, study, job.revision, job.kind, json.dumps(job.options), time.time()
        db.execute("INSERT INTO runs (id, study, revision, kind, options, created) VALUES (?, ?, ?, ?, ?, ?)", values)
        _store_files(db, study, run, job.files)
        return run


def _study(db: sqlite3.Connection, study: str) -> Row:
    """Return a study's row, or raise a 404 error.

    Its `run` is the last run of the study as it was saved. Runs with edits, sweeps and budgets do not count.
    """
    row = db.execute(f"SELECT *, ({_LAST_RUN}) AS run FROM studies WHERE id = ?", (study,)).fetchone()
    if row is None:
        raise RefusedError(404, f"There is no study {quoted(study)}. It may have been deleted.")
    return dict(row) | {"run": row["run"] and _run(db, row["run"])}


def _run(db: sqlite3.Connection, run: str) -> Row:
    """Return a run's row with its JSON columns parsed, or raise a 404 error."""
    row = db.execute("SELECT * FROM runs WHERE id = ?", (run,)).fetchone()
    if row is None:
        raise RefusedError(404, f"There is no run {quoted(run)}. It may have been deleted.")
    return dict(row) | {name: row[name] and json.loads(row[name]) for name in ("options", "summary", "error")}


def _files(db: sqlite3.Connection, study: str, run: str | None) -> dict[str, bytes]:
    """Return the input files of a run, or the study's own files if `run` is None, sorted by name."""
    query = "SELECT name, bytes FROM files JOIN contents USING (digest) WHERE study = ? AND run IS ? AND NOT output"
    return dict(sorted(map(tuple, db.execute(query, (study, run)))))


def _store_files(db: sqlite3.Connection, study: str, run: str | None, files: Files, output: bool = False) -> None:
    """Store files for a study or a run. Identical contents are stored once, under their SHA-256 digest."""
    for name, content in files.items():
        digest = hashlib.sha256(content).hexdigest()
        db.execute("INSERT OR IGNORE INTO contents VALUES (?, ?, ?)", (digest, len(content), content))
        db.execute("INSERT INTO files VALUES (?, ?, ?, ?, ?)", (study, run, output, name, digest))
