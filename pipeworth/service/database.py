"""The service's one SQLite file: its schema, its migrations and its transactions."""

import contextlib
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path

from studies.errors import Fault, StudyError

APPLICATION = 0x70697065  # SQLite's application_id: "pipe" in ASCII
# Each migration upgrades the schema by one version. Never change one that has been released: add another.
MIGRATIONS = (
    """
    CREATE TABLE studies (
        id TEXT PRIMARY KEY,
        name TEXT NOT NULL,
        revision INTEGER NOT NULL DEFAULT 1,
        created REAL NOT NULL,
        updated REAL NOT NULL
    );
    CREATE TABLE runs (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        id TEXT NOT NULL UNIQUE,
        study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
        revision INTEGER NOT NULL,
        kind TEXT NOT NULL,
        options TEXT NOT NULL,
        status TEXT NOT NULL DEFAULT 'queued',
        crashes INTEGER NOT NULL DEFAULT 0,
        summary TEXT,
        error TEXT,
        created REAL NOT NULL,
        started REAL,
        finished REAL
    );
    CREATE INDEX runs_of_study ON runs (study);
    CREATE INDEX runs_by_status ON runs (status);
    CREATE TABLE contents (digest TEXT PRIMARY KEY, size INTEGER NOT NULL, bytes BLOB NOT NULL);
    -- A study's own files; and a run's copy of them, and its outputs.
    CREATE TABLE files (
        study TEXT NOT NULL REFERENCES studies ON DELETE CASCADE,
        run TEXT REFERENCES runs (id) ON DELETE CASCADE,
        output INTEGER NOT NULL,
        name TEXT NOT NULL,
        digest TEXT NOT NULL REFERENCES contents
    );
    CREATE INDEX files_of_study ON files (study, run);
    CREATE INDEX files_of_run ON files (run, name);
    CREATE INDEX files_by_digest ON files (digest);
    CREATE TRIGGER forget_contents AFTER DELETE ON files BEGIN
        DELETE FROM contents WHERE digest = OLD.digest AND NOT EXISTS (SELECT 1 FROM files WHERE digest = OLD.digest);
    END;
    """,
)


class Database:
    """The open database. Opening it creates or migrates the schema, or raises StudyError."""

    def __init__(self, path: Path, migrations: Sequence[str] = MIGRATIONS) -> None:
        self._path = path
        try:
            # while a connection stays open, SQLite does not checkpoint its write-ahead log after every request
            self._connection = self._connect()
            with contextlib.ExitStack() as on_failure:
                on_failure.callback(self.close)
                self._migrate(migrations)
                on_failure.pop_all()
        except sqlite3.DatabaseError as error:
            raise self._refusal(f"cannot be opened: {error}. Restore a backup, or use another folder.") from None

    def close(self) -> None:
        """Close the connection that is kept open between requests."""
        self._connection.close()

    @contextlib.contextmanager
    def transaction(self, writes: bool = False) -> Iterator[sqlite3.Connection]:
        """Yield a new connection in a transaction, which is committed unless an exception is raised."""
        with contextlib.closing(self._connect()) as connection, connection:
            connection.execute("BEGIN IMMEDIATE" if writes else "BEGIN")
            yield connection

    def _connect(self) -> sqlite3.Connection:
        """Open a connection with foreign keys enforced and with no implicit transactions."""
        connection = sqlite3.connect(self._path, timeout=60, isolation_level=None, check_same_thread=False)
        connection.row_factory = sqlite3.Row
        connection.execute("PRAGMA foreign_keys = ON")
        return connection

    def _refusal(self, message: str) -> StudyError:
        """Return the error for a database file that cannot be used."""
        return StudyError(Fault(f"{message} Nothing in it was changed.", str(self._path)))

    def _migrate(self, migrations: Sequence[str]) -> None:
        """Apply the pending migrations in one transaction, after saving a backup copy.

        A database from another program or from a later release is refused.
        """
        connection = self._connection
        version, owner = (
            connection.execute(f"PRAGMA {name}").fetchone()[0] for name in ("user_version", "application_id")
        )
        if owner != APPLICATION and connection.execute("SELECT 1 FROM sqlite_master").fetchone():
            raise self._refusal("is the database of another program. Use another folder.")
        if version > len(migrations):
            problem = f"has schema version {version}, from a later pipeworth."
            raise self._refusal(f"{problem} This release supports up to version {len(migrations)}. Upgrade pipeworth.")
        if 0 < version < len(migrations):
            with contextlib.closing(sqlite3.connect(self._path.with_suffix(f".schema-{version}.sqlite"))) as copy:
                connection.backup(copy)
        if version < len(migrations):
            pragmas = f"PRAGMA application_id = {APPLICATION}; PRAGMA user_version = {len(migrations)};"
            connection.executescript(f"BEGIN; {';'.join(migrations[version:])}; {pragmas} COMMIT;")
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("SELECT 1 FROM studies").fetchone()
