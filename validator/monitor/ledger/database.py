"""The ledger's SQLite file: its version, and the lock on its folder."""

import sqlite3
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from validator.errors import IcvError, InputError
from validator.monitor.ledger.schema import APPLICATION_ID, VERSION, upgrade_from

FILE_NAME = "ledger.sqlite"
_BUSY_SECONDS = 120


class LedgerError(IcvError):
    """The ledger could not be read or written. What it held before is intact."""


class Database:
    def __init__(self, folder: Path | None) -> None:
        """Opens and locks the ledger in the folder, or in a temporary one if there is none."""
        with ExitStack() as held:
            folder = folder or Path(held.enter_context(TemporaryDirectory(prefix="owl-icv-")))
            self.path = folder.resolve() / FILE_NAME
            try:
                folder.mkdir(parents=True, exist_ok=True)
                held.enter_context(closing(_locked(folder)))
                if not self.path.exists():
                    self._create()
                version = self._verify()
                # While one connection is open, the others need not rebuild the write-ahead log.
                keeper = held.enter_context(closing(self._connect()))
                keeper.execute("PRAGMA journal_mode = WAL")
                if version < VERSION:
                    # In one transaction, so a kill leaves the old format whole.
                    keeper.executescript(upgrade_from(version))
                keeper.execute("SELECT count(*) FROM constraints").fetchall()
            except (OSError, sqlite3.Error) as error:
                raise InputError(f"{folder}: can't keep the state here: {error}") from None
            self._held = held.pop_all()

    def close(self) -> None:
        self._held.close()

    @contextmanager
    def transaction(self, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
        try:
            with closing(self._connect()) as connection:
                connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
                yield connection
                connection.execute("COMMIT")
        except (sqlite3.Error, OverflowError) as error:
            raise LedgerError(f"{self.path}: {error}") from None

    def _connect(self) -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{self.path.as_uri()}?mode=rw",
            _BUSY_SECONDS,
            uri=True,
            isolation_level=None,
            check_same_thread=False,
        )
        connection.execute("PRAGMA foreign_keys = ON")
        connection.execute(f"PRAGMA journal_size_limit = {16 << 20}")
        return connection

    def _create(self) -> None:
        """Creates the file, under another name first so that a crash leaves no half-made ledger."""
        draft = self.path.with_suffix(".new")
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft)) as connection:
            connection.executescript(f"PRAGMA journal_mode = OFF; {upgrade_from(0)}")
        for left_over in ("-wal", "-shm"):
            self.path.with_name(FILE_NAME + left_over).unlink(missing_ok=True)
        draft.replace(self.path)

    def _verify(self) -> int:
        """Gives the file's format, if it is a sound ledger that this release can read."""
        # With no write-ahead log to replay, SQLite needs to create nothing beside the file.
        has_log = any(self.path.with_name(FILE_NAME + end).exists() for end in ("-wal", "-journal"))
        address = f"{self.path.as_uri()}?{'mode=ro' if has_log else 'immutable=1'}"
        try:
            with closing(sqlite3.connect(address, uri=True)) as connection:
                application, version, health = (
                    connection.execute(f"PRAGMA {name}").fetchone()[0]
                    for name in ("application_id", "user_version", "quick_check(1)")
                )
        except sqlite3.Error as error:
            application, version, health = APPLICATION_ID, VERSION, str(error)
        if application == APPLICATION_ID and version > VERSION:
            raise InputError(
                f"{self.path}: a newer owl-icv wrote this ledger (format {version}; this one reads "
                f"up to {VERSION}). It was left untouched. Upgrade, or use another state folder."
            )
        if (application, health) != (APPLICATION_ID, "ok") or version < 1:
            cause = "it is not a ledger" if health == "ok" else " ".join(health.split())
            raise InputError(
                f"{self.path}: the file is damaged ({cause}). It was left untouched. "
                "Restore a backup, or move it away to start from a new baseline."
            )
        return int(version)


def _locked(folder: Path) -> sqlite3.Connection:
    """Locks the folder for as long as the connection that it gives is open.

    SQLite's lock works on every system, and ends with the process however that ends.
    """
    lock = sqlite3.connect(folder / "lock", 0, isolation_level=None, check_same_thread=False)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise InputError(f"{folder}: another owl-icv is using this state folder") from None
        raise
    return lock
