"""The companion file: the grader's own marking code and a public key, in one Python file."""

import base64
import binascii
import io
import re
import zipfile
from importlib import resources
from pathlib import Path

from ...engine.scoring.key import AnswerKey
from ...engine.scoring.key_format import FORMAT, compacted, dump_key, load_key
from ...errors import SpikegradeError
from ...system.files import zip_bytes

PACKAGE = Path(__file__).resolve().parents[2]
# The contracts in pyproject.toml keep these from importing any other part of the package.
_PORTABLE = ("errors.py", "engine/**/*.py")
_ARCHIVE = re.compile(r'^KIT_FORMAT = \d+$.*^_ARCHIVE = """$(.*)^"""$', re.MULTILINE | re.DOTALL)


def kit_source(key: AnswerKey) -> str:
    paths = sorted(path for pattern in _PORTABLE for path in PACKAGE.glob(pattern))
    members = {path.relative_to(PACKAGE).as_posix(): path.read_bytes() for path in paths}
    archive = zip_bytes({"__init__.py": b"", **members, "key": dump_key(compacted(key))})
    return (
        resources.files(__package__)
        .joinpath("kit_loader.txt")
        .read_text()
        .replace("@ASSIGNMENT@", key.assignment)
        .replace("@FORMAT@", str(FORMAT))
        .replace("@ARCHIVE@", base64.encodebytes(archive).decode().strip())
    )


def kit_members(source: str) -> dict[str, bytes]:
    """What a companion file holds, read without running it. Empty for any other file."""
    found = _ARCHIVE.search(source)
    if found is None:
        return {}
    with zipfile.ZipFile(io.BytesIO(base64.b64decode(found[1]))) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def read_kit(path: Path) -> AnswerKey | None:
    try:
        members = kit_members(path.read_text(encoding="utf-8-sig", errors="replace"))
    except (zipfile.BadZipFile, binascii.Error):
        raise SpikegradeError(f"{path} is damaged; download it again.") from None
    return load_key(members["key"]) if members else None
