"""Finding the notebook's own file, and the files that go with it."""

import json
import os
import re
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from ...errors import UnreadableError
from ..notebook import read_notebook
from ..notebook.decoding import decode
from ..scoring.choice import is_notebook

_MAX_FILES = 500


def running_notebook(namespace: Mapping[str, Any], checker_module: str) -> Path | bytes | None:
    """The file that this kernel serves; in Colab, where there is none, its content."""
    if colab := sys.modules.get("google.colab"):
        try:
            reply = colab._message.blocking_request("get_ipynb", request="", timeout_sec=30)
            return json.dumps(reply["ipynb"]).encode()
        except Exception:
            return None
    # VS Code and Jupyter name it, though not after it has been renamed.
    hints = (namespace.get("__vsc_ipynb_file__"), os.environ.get("JPY_SESSION_NAME"))
    for hint in filter(None, hints):
        for path in (Path(hint), Path(Path(hint).name)):
            if path.suffix == ".ipynb" and path.is_file():
                return path
    users = [path for path in Path().glob("*.ipynb") if checker_module in _text(path)]
    return max(users, key=lambda path: path.stat().st_mtime, default=None)


def files_around(notebook: Path, checker_module: str) -> dict[str, bytes | Path]:
    """The notebook, and what it names in its folder, which may well be all of Downloads."""
    files: dict[str, bytes | Path] = {notebook.name: notebook}
    words = _words(notebook)
    size = 0
    while size < (size := len(files)):  # a helper may name further files
        for path in _named(notebook.parent, words, depth=0):
            name = path.relative_to(notebook.parent).as_posix()
            is_ours = is_notebook(name) or path.stem == checker_module
            if name not in files and not is_ours and len(files) < _MAX_FILES:
                files[name] = path
                words |= _words(path) if path.suffix == ".py" else set()
    return files


def _named(folder: Path, words: set[str], depth: int) -> Iterator[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return
    for path in paths:
        name = path.stem if path.suffix == ".py" else path.name
        if name == "__init__" or set(re.findall(r"\w+", name) or [""]) <= words:
            if path.is_file():
                yield path
            elif path.is_dir() and depth < 3 and not name.startswith("."):
                yield from _named(path, words, depth + 1)


def _words(path: Path) -> set[str]:
    try:
        cells = read_notebook(path.read_bytes(), path.name).cells
    except (OSError, UnreadableError):
        return set()
    return {word for cell in cells if cell.is_code for word in re.findall(r"\w+", cell.source)}


def _text(path: Path) -> str:
    try:
        return decode(path.read_bytes())
    except (OSError, UnreadableError):
        return ""
