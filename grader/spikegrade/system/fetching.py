"""Fetching a package that the course lists, once, into a cache that student code can read.

pip does it, so that the user's own index, proxy and certificates apply.
"""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from importlib import metadata
from pathlib import Path

from filelock import FileLock

from ..engine.sandbox.packages import UnavailableError
from .cache import cache_folder

# A fetched package must work with the versions of these that are loaded already.
_SHARED = ("numpy", "scipy", "matplotlib", "pandas", "numba", "ipython")
_SECONDS = 900


class Fetcher:
    """Gives a requirement's folder. It remembers a failure, so that a class waits for it once."""

    def __init__(self) -> None:
        self._failures: dict[str, UnavailableError] = {}

    def __call__(self, requirement: str) -> Path:
        if requirement not in self._failures:
            try:
                return _folder_for(requirement)
            except (OSError, ValueError, subprocess.SubprocessError) as error:
                self._failures[requirement] = UnavailableError(_cause(error))
        raise self._failures[requirement]


def _folder_for(requirement: str) -> Path:
    # What has to be fetched depends on what is installed.
    installed = sorted(p.name for entry in sys.path for p in Path(entry).glob("*.dist-info"))
    digest = hashlib.sha256(repr((requirement, sys.version, installed)).encode()).hexdigest()
    name = re.split(r"[^\w.-]", requirement)[0]
    folder = cache_folder("packages") / f"{name}-{digest[:12]}"
    if not folder.is_dir():
        with FileLock(f"{folder}.lock"):
            if not folder.is_dir():
                _install(requirement, folder)
    return folder


def _install(requirement: str, folder: Path) -> None:
    draft = folder.with_name(f"{folder.name}.part")
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    try:
        versions = (f"{name}=={metadata.version(name)}" for name in _SHARED)
        (draft / "constraints").write_text("\n".join(versions))
        _pip(draft, "--dry-run", "--report=report", "--constraint=constraints", requirement)
        missing = json.loads((draft / "report").read_bytes())["install"]
        if wanted := ["{name}=={version}".format(**item["metadata"]) for item in missing]:
            _pip(draft, "--no-deps", "--target=packages", *wanted)
        (draft / "packages").mkdir(exist_ok=True)
        (draft / "packages").rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _pip(folder: Path, *arguments: str) -> None:
    """It runs in a folder of its own, where no student's file can pass for a module."""
    options = ("--quiet", "--no-input", "--prefer-binary", "--retries=2")
    subprocess.run(
        [sys.executable, "-m", "pip", "install", *options, *arguments],
        cwd=folder,
        env={name: value for name, value in os.environ.items() if "SPIKEGRADE" not in name},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        timeout=_SECONDS,
        check=True,
    )


def _cause(error: Exception) -> str:
    if isinstance(error, subprocess.TimeoutExpired):
        return f"pip took more than {_SECONDS} s"
    if isinstance(error, subprocess.CalledProcessError):
        lines = error.stderr.decode(errors="replace").strip().split("\n")
        line = next((line for line in lines[::-1] if line.startswith("ERROR")), lines[-1])
        return f"pip says: {line.removeprefix('ERROR:').strip()[:200]}"
    return str(error)
