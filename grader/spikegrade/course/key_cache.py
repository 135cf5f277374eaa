"""Answer keys on disk, so that an unchanged assignment needs neither numba nor its references."""

import contextlib
import hashlib
import json
import sys
from collections.abc import Iterable
from functools import cache
from pathlib import Path

import numpy as np

from ..engine.scoring.key import AnswerKey
from ..engine.scoring.key_format import dump_key, load_key
from ..system.cache import cache_folder
from ..system.files import folder_digest, write_atomically
from .keys import build_key
from .loading import CourseAssignment

_PACKAGE = Path(__file__).resolve().parents[1]
_KEPT = 24


def key_folder() -> Path:
    return cache_folder("keys")


@cache
def grader_digest() -> str:
    """Changes with any line of spikegrade itself."""
    return folder_digest(_PACKAGE, lambda path: path.parts[0] != "_course")


def environment_digest() -> str:
    return f"{grader_digest()} {sys.version_info[:2]} {np.__version__}"


def _digests(root: Path, names: Iterable[str]) -> dict[str, str]:
    files = (name for name in names if (root / name).is_file())
    return {name: hashlib.sha256((root / name).read_bytes()).hexdigest() for name in files}


def cached_key(assignment: CourseAssignment, seed: str) -> AnswerKey:
    root = assignment.course.root
    inputs = (assignment.sheet_path.read_bytes(), *assignment.data_files().values())
    facts = [
        environment_digest(),
        assignment.name,
        seed,
        assignment.settings.model_dump_json(),
        folder_digest(root / "assignments", lambda path: "samples" not in path.parts),
        folder_digest(root / "reference"),
        *(hashlib.sha256(content).hexdigest() for content in inputs),
    ]
    name = hashlib.sha256(json.dumps(facts).encode()).hexdigest()
    path = key_folder() / name
    # A line that lists the other files that the references read, and then the key.
    with contextlib.suppress(OSError, ValueError):
        line, _, data = path.read_bytes().partition(b"\n")
        if (read := json.loads(line)) == _digests(root, read):
            return load_key(data)
    data = dump_key(build_key(assignment, seed))
    read = _digests(root, (str(item.relative_to(root)) for item in assignment.course.opened))
    with contextlib.suppress(OSError):  # without a cache, it is only slower
        write_atomically(path, json.dumps(read).encode() + b"\n" + data)
        for old in sorted(key_folder().iterdir(), key=lambda item: item.stat().st_mtime)[:-_KEPT]:
            old.unlink()
    return load_key(data)
