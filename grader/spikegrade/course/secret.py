"""The course secret, and the keys derived from it."""

import hmac
import os
import secrets
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import SpikegradeError
from ..system.files import new_private_file

VARIABLE = "SPIKEGRADE_SECRET"


@dataclass(frozen=True)
class Secret:
    """Its keys are independent: revealing one says nothing of another, or of the secret."""

    text: str = field(repr=False)
    place: str = field(default="the program", compare=False)  # where it was found

    def _derive(self, purpose: str) -> str:
        secret = self.text.encode(errors="surrogateescape")
        return hmac.new(secret, purpose.encode(), "sha256").hexdigest()

    def cases_key(self, assignment: str) -> str:
        return self._derive(f"cases/{assignment}")

    def audit_key(self, assignment: str) -> str:
        return self._derive(f"audit/{assignment}")


def load_secret(folder: Path) -> Secret:
    """From the environment, else from a file in `folder` that is made on first use."""
    if text := os.environ.get(VARIABLE, "").strip():
        return Secret(text, f"the variable {VARIABLE}")
    path = folder / "secret"
    try:
        if not path.exists():
            _create(path)
        text = path.read_text(encoding="utf-8-sig").strip()
    except (OSError, UnicodeError) as error:
        raise SpikegradeError(
            f"The course secret cannot be kept in {path} ({error}); set {VARIABLE} instead."
        ) from None
    if not text:
        raise SpikegradeError(f"{path} is empty; restore it, or delete it to make a new secret.")
    return Secret(text, str(path))


def _create(path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    (path.parent / ".gitignore").write_text("*\n")
    draft = new_private_file(path.parent)
    draft.write_text(secrets.token_hex(32) + "\n")
    try:
        os.link(draft, path)  # unlike a rename, it lets the first of two racing runs win
    except FileExistsError:
        pass
    except OSError:  # a file system without links
        draft.replace(path)
    draft.unlink(missing_ok=True)
