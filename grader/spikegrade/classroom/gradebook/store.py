"""Opening gradebook.sqlite, and its format's version."""

import contextlib
import json
import sqlite3
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, Self

from ...errors import SpikegradeError
from .migrations import MIGRATIONS, run_script

FILE = "gradebook.sqlite"
FORMAT = len(MIGRATIONS) + 1
_APPLICATION_ID = int.from_bytes(b"SPKG")


class Gradebook:
    def __init__(self, folder: Path, create: bool = False) -> None:
        self.folder, self.path = folder, folder / FILE
        if not create and not self.path.is_file():
            raise SpikegradeError(f"There is no {FILE} in {folder}; run `spikegrade grade` first.")
        try:
            self.db = sqlite3.connect(self.path, timeout=30)
            self.db.row_factory = sqlite3.Row
            self._check_format(create)
        except sqlite3.DatabaseError as error:
            raise SpikegradeError(f"{self.path} cannot be opened: {error}.") from None

    def _check_format(self, create: bool) -> None:
        application, version = (
            self.value(f"PRAGMA {n}") for n in ("application_id", "user_version")
        )
        if create and not self.value("SELECT 1 FROM sqlite_master"):
            with self.db:
                self.db.execute("BEGIN IMMEDIATE")
                for name in ("schema.sql", "owners.sql", "written.sql"):
                    run_script(self.db, name)
                self.db.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                self.db.execute(f"PRAGMA user_version = {FORMAT}")
        elif application != _APPLICATION_ID:
            raise SpikegradeError(f"{self.path} is not a spikegrade gradebook.")
        elif version > FORMAT:
            raise SpikegradeError(
                f"{self.path} has format {version}, and this spikegrade reads up to {FORMAT}; "
                "upgrade it."
            )
        elif version < FORMAT:
            self._upgrade()

    def _upgrade(self) -> None:
        try:
            self._migrate()
        except sqlite3.OperationalError as error:
            if "readonly" not in str(error) and "unable to open" not in str(error):
                raise
            # An archived gradebook can still be read, through a copy.
            with contextlib.closing(self.db) as stored:
                stored.backup(copy := sqlite3.connect(""))
            self.db, copy.row_factory = copy, sqlite3.Row
            self._migrate()
            self.db.execute("PRAGMA query_only = ON")

    def _migrate(self) -> None:
        with self.db:
            self.db.execute("BEGIN IMMEDIATE")
            for version in range(self.value("PRAGMA user_version"), FORMAT):
                MIGRATIONS[version](self.db)
            self.db.execute(f"PRAGMA user_version = {FORMAT}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.db.close()

    def value(self, sql: str, *parameters: Any) -> Any:
        row = self.db.execute(sql, parameters).fetchone()
        return row and row[0]

    def rows(self, sql: str, *parameters: Any) -> list[sqlite3.Row]:
        return self.db.execute(sql, parameters).fetchall()

    def insert(self, table: str, rows: Sequence[Sequence[Any]]) -> None:
        if rows:
            slots = ", ".join("?" * len(rows[0]))
            self.db.executemany(f"INSERT OR REPLACE INTO {table} VALUES ({slots})", rows)

    def refill(self, table: str, rows: Iterable[Sequence[Any]]) -> None:
        self.db.execute(f"DELETE FROM {table}")
        self.insert(table, list(rows))

    def facts(self) -> dict[str, Any]:
        return {name: json.loads(value) for name, value in self.rows("SELECT * FROM facts")}

    def fact(self, name: str) -> Any:
        return json.loads(self.value("SELECT value FROM facts WHERE name = ?", name) or "null")

    def set_facts(self, **facts: Any) -> None:
        self.insert("facts", [(name, json.dumps(value)) for name, value in facts.items()])

    def require_complete(self) -> None:
        """Until then, some students' rows are from an earlier run, or absent."""
        if not self.fact("complete"):
            raise SpikegradeError(
                f"Grading into {self.folder} has not finished; run the same `grade` again."
            )
