"""A SQLite file of model runs. Each is committed as it ends, so a killed process loses only those in flight."""

import hashlib
import logging
import os
import sqlite3
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from uav_mdo._arrays import Floats
from uav_mdo._errors import ResourceError
from uav_mdo.evaluation.store._first_values import FirstValues

_log = logging.getLogger(__name__)
FORMAT = 1
_PATIENCE = 60  # seconds that another process may keep the file locked
_SMALLEST = 512  # bytes in a database; SQLite takes some shorter files for empty ones, and writes over them
_APPLICATION = int.from_bytes(b"UAVM")
_SCHEMA = f"""
BEGIN IMMEDIATE;
CREATE TABLE IF NOT EXISTS models (id INTEGER PRIMARY KEY, fingerprint BLOB NOT NULL);
CREATE TABLE IF NOT EXISTS files (model INTEGER, path BLOB, digest BLOB NOT NULL, PRIMARY KEY (model, path));
CREATE TABLE IF NOT EXISTS runs (
    model INTEGER, key BLOB, numbers BLOB NOT NULL, note TEXT NOT NULL, checksum INTEGER NOT NULL,
    PRIMARY KEY (model, key)
);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {FORMAT};
COMMIT;
"""


def file_digest(path: str | bytes) -> bytes:
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").digest()
    except OSError:
        return b""


@dataclass
class StoreUse:
    """The runs that were read from a store in place of being made, and those added to it. Each counts once."""

    served: int = 0
    added: int = 0

    def __add__(self, other: "StoreUse") -> "StoreUse":
        return StoreUse(self.served + other.served, self.added + other.added)

    def __str__(self) -> str:
        return f"The store served {self.served:,} run{'s' * (self.served != 1)}, and gained {self.added:,}."


class Store:
    """Runs of different sections do not serve each other."""

    def __init__(self, path: str | os.PathLike[str], section: bytes = b"") -> None:
        if not isinstance(path, str | os.PathLike):
            raise ResourceError(f"store is {path!r}; give the path of a file")
        self.path, self._section = Path(path).absolute(), section
        self.first_values = FirstValues()
        # A model may read a file once and remember it, so each file counts for every model from then on.
        self.files: set[bytes] = set()
        self.use = StoreUse()
        self._counted: set[tuple[int, bytes]] = set()
        self._fault: ResourceError | None = None

    def __enter__(self) -> "Store":
        with self._reporting():
            self.path.parent.mkdir(parents=True, exist_ok=True)
            if self.path.is_file() and 0 < self.path.stat().st_size < _SMALLEST:
                raise self.damaged("it is too short to be a database")
            self._database = sqlite3.connect(self.path, isolation_level=None, timeout=_PATIENCE)
            try:
                self._open_in_turn()
            except BaseException:
                self._database.close()
                raise
        return self

    def __exit__(self, kind: Any, *_: Any) -> None:
        self._database.close()
        self.first_values.close(carry=not self.files)
        if self._counted:
            _log.info("%s", self.use)
        if kind is None and self._fault is not None:  # it was taken for the failure of one analysis
            raise self._fault

    def _open_in_turn(self) -> None:
        """Where waiting could deadlock, as on a change of journal mode, SQLite gives up at once."""
        deadline = time.monotonic() + _PATIENCE
        while True:
            try:
                return self._open()
            except sqlite3.OperationalError as error:
                if not error.sqlite_errorname.startswith("SQLITE_BUSY") or time.monotonic() > deadline:
                    raise
                self._database.rollback()
                time.sleep(0.01)

    def _open(self) -> None:
        """Nothing is written until the file is known to be ours and whole."""
        application, version, tables = self._database.execute(
            "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master) "
            "FROM pragma_application_id, pragma_user_version"
        ).fetchone()
        is_new = not (application or version or tables)
        if not is_new and application != _APPLICATION:
            raise ResourceError(
                f"store '{self.path}' is a database of something else; it is left as it is: name another file"
            )
        if version > FORMAT:
            raise ResourceError(f"store '{self.path}' has format {version}, newer than {FORMAT}; upgrade uav_mdo")
        if (verdict := self._database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
            raise sqlite3.DatabaseError(" ".join(verdict.split()))
        self._database.execute("PRAGMA journal_mode = WAL")
        self._database.execute("PRAGMA synchronous = NORMAL")
        if is_new:
            self._database.executescript(_SCHEMA)

    def runs_of(self, fingerprint: bytes) -> "StoredRuns":
        """The runs of this model, provided that the files which it read for them are still the same."""
        fingerprint += self._section
        while True:
            known = self.query("SELECT id FROM models WHERE fingerprint = ? ORDER BY id", fingerprint)
            for (model,) in known:
                files = dict(self.query("SELECT path, digest FROM files WHERE model = ?", model))
                if all(file_digest(path) == digest for path, digest in files.items()):
                    self.files.update(files)
                    return StoredRuns(self, model, set(files))
            self.query(  # unless another process has just done so
                "INSERT INTO models (fingerprint) SELECT ? "
                "WHERE (SELECT count(*) FROM models WHERE fingerprint = ?) = ?",
                *(fingerprint, fingerprint, len(known)),
            )

    def count(self, model: int, key: bytes, *, served: int = 0, added: int = 0) -> None:
        if (model, key) not in self._counted:
            self._counted.add((model, key))
            self.use.served += served
            self.use.added += added

    def query(self, statement: str, *values: Any) -> list[Any]:
        with self._reporting():
            return self._database.execute(statement, values).fetchall()

    def damaged(self, cause: object) -> ResourceError:
        self._fault = ResourceError(
            f"store '{self.path}' is damaged ({cause}); it is left as it is: move it away to start anew"
        )
        return self._fault

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except (OSError, sqlite3.OperationalError) as error:
            raise ResourceError(f"store '{self.path}' cannot be used ({error}); the runs in it are kept") from None
        except sqlite3.DatabaseError as error:
            raise self.damaged(error) from None


class StoredRuns:
    """One model's runs: numbers, and a note of why the run failed, by a key. `runs` is how many a row holds."""

    def __init__(self, store: Store, model: int, files: set[bytes]) -> None:
        self._store, self._model, self._files = store, model, files

    def get(self, key: bytes, runs: int = 1) -> tuple[Floats, str] | None:
        found = self._store.query(
            "SELECT numbers, note, checksum FROM runs WHERE model = ? AND key = ?", self._model, key
        )
        if not found:
            return None
        numbers, note, checksum = found[0]
        if not isinstance(numbers, bytes) or zlib.crc32(key + numbers) != checksum:
            raise self._store.damaged("a run does not match its checksum")
        self._store.count(self._model, key, served=runs)
        return np.frombuffer(numbers, "<f8").astype(float), note

    def put(self, key: bytes, numbers: Floats, note: str, files_read: Iterable[str], runs: int = 1) -> None:
        self._store.files.update(map(os.fsencode, files_read))
        for path in self._store.files - self._files:
            self._store.query("INSERT OR IGNORE INTO files VALUES (?, ?, ?)", self._model, path, file_digest(path))
            self._files.add(path)
        data = np.asarray(numbers, "<f8").tobytes()
        row = (self._model, key, data, note.encode(errors="replace").decode(), zlib.crc32(key + data))
        # The first answer stands: a solver may give other last digits the next time, and so another course.
        self._store.query("INSERT OR IGNORE INTO runs VALUES (?, ?, ?, ?, ?)", *row)
        self._store.count(self._model, key, added=runs)
