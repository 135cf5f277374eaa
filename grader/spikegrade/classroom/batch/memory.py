"""What a folder of marks remembers of how it was graded."""

import contextlib
import getpass
import socket
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from ...course.secret import VARIABLE, Secret
from ...course.settings import Settings
from ...errors import SpikegradeError
from ..gradebook.audit import commitment
from ..gradebook.store import FILE, Gradebook

REMEMBERED = ("roster", "pattern", "settings")


@dataclass(frozen=True)
class KeptFile:
    """A file as it was when it was given."""

    name: str
    data: bytes
    path: Path | None

    @classmethod
    def read(cls, path: Path) -> "KeptFile":
        try:
            return cls(path.name, path.read_bytes(), path.resolve())
        except OSError as error:
            raise SpikegradeError(f"{path} cannot be read: {error.strerror}.") from None

    def read_bytes(self) -> bytes:
        return self.data

    def __str__(self) -> str:
        return self.name

    def has_changed(self) -> bool:
        with contextlib.suppress(OSError):
            return self.path is not None and self.path.read_bytes() != self.data
        return False


@dataclass
class Memory:
    folder: Path
    facts: dict[str, Any] = field(default_factory=dict)
    roster: KeptFile | None = None
    settings: KeptFile | None = None
    pattern: str | None = None
    remarks: list[str] = field(default_factory=list)
    _decided: set[str] = field(default_factory=set)  # what this run was told, either way

    @classmethod
    def of(cls, folder: Path, assignment: str) -> "Memory":
        if not (folder / FILE).is_file():
            return cls(folder)
        with Gradebook(folder, create=True) as gradebook:
            facts = gradebook.facts()
            if (held := facts.get("assignment", assignment)) != assignment:
                raise SpikegradeError(
                    f"{folder} holds the marks of {held}; give {assignment} another --out."
                )
            files = {
                table: KeptFile(name, data, (path := facts.get(f"{table}_path")) and Path(path))
                for table in ("roster", "settings")
                for name, data in gradebook.rows(f"SELECT * FROM {table}")
            }
        return cls(folder, facts, files.get("roster"), files.get("settings"), facts.get("pattern"))

    def update(
        self,
        roster: Path | None,
        settings: Path | None,
        pattern: str | None,
        forget: Collection[str],
    ) -> None:
        """Take what this run is given, and keep the rest."""
        if unknown := set(forget).difference(REMEMBERED):
            raise SpikegradeError(f"forget takes {', '.join(REMEMBERED)}; not {min(unknown)!r}.")
        given = {
            "roster": roster and KeptFile.read(roster),
            "pattern": pattern,
            "settings": settings and KeptFile.read(settings),
        }
        for name, value in given.items():
            if value and name in forget:
                raise SpikegradeError(f"Give --{name} or --no-{name}, not both.")
            if value or name in forget:
                setattr(self, name, value or None)
                self._decided.add(name)
            elif kept := getattr(self, name):
                self.remarks.append(
                    f"Kept from the last run: --{name} {kept} (--no-{name} drops it)."
                )
                if isinstance(kept, KeptFile) and kept.has_changed():
                    self.remarks.append(
                        f"{kept.path} has changed since; give --{name} again to use the change."
                    )

    def require_same_terms(self, settings: Settings) -> None:
        """Earlier releases kept neither the pattern nor the settings."""
        lost = {
            "pattern": self.facts.get("layout") == "the pattern",
            "settings": self.facts.get("due") and not settings.due,
        }
        for name, is_lost in lost.items() if "pattern" not in self.facts else ():
            if is_lost and name not in self._decided:
                raise SpikegradeError(
                    f"{self.folder} was graded with --{name}, by a release that did not keep it; "
                    f"give it once more, or --no-{name}."
                )

    def require_secret(self, secret: Secret) -> None:
        held = self.facts.get("commitment")
        if held and held != commitment(secret.audit_key(self.facts["assignment"])):
            usual = f"{VARIABLE}, or else .spikegrade/secret, of whoever graded it"
            raise SpikegradeError(
                f"{self.folder} was graded with another secret than the one now in {secret.place}. "
                f"The right one is in {self.facts.get('secret_place', usual)}; "
                f"set {VARIABLE} to it. "
                "Or pass --new-secret, which changes the hidden cases and the audit sample."
            )

    def store(self, gradebook: Gradebook, secret: Secret) -> None:
        for table, file in (("roster", self.roster), ("settings", self.settings)):
            gradebook.refill(table, [(file.name, file.data)] if file else [])
            gradebook.set_facts(**{f"{table}_path": file and file.path and str(file.path)})
        sealed = commitment(secret.audit_key(gradebook.facts()["assignment"]))
        if sealed != self.facts.get("commitment") or "secret_place" not in self.facts:
            gradebook.set_facts(
                secret_place=f"{secret.place}, as {_user()} had it "
                f"on {socket.gethostname()} on {date.today()}"
            )
        gradebook.set_facts(pattern=self.pattern, commitment=sealed)


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "the user"
