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
from ..sandbox.limits import Limits
from ..scoring.choice import is_notebook, read_file
from ..scoring.key import AnswerKey

_MAX_FILES = 500
_WORD = re.compile(r"[^\W\d_]+")
_LISTING = {"listdir", "iterdir", "glob", "scandir", "copytree", "cp"}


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


def files_around(name: str, notebook: Path | bytes, key: AnswerKey) -> dict[str, bytes | Path]:
    """The notebook, and what it names in its folder, which may well be all of Downloads."""
    files: dict[str, bytes | Path] = {name: notebook}
    folder = notebook.parent if isinstance(notebook, Path) else Path()
    code = _code(name, notebook, key)
    size = 0
    while size < (size := len(files)):  # a helper may name further files
        for path in _named(folder, code, depth=0):
            inner = path.relative_to(folder).as_posix()
            is_ours = path.stem == key.checker_module or (is_notebook(inner) and "%run" not in code)
            if inner not in files and not is_ours and len(files) < _MAX_FILES:
                files[inner] = path
                code += _code(inner, path, key) if path.suffix == ".py" else ""
    return files


def _named(folder: Path, code: str, depth: int) -> Iterator[Path]:
    try:
        paths = sorted(folder.iterdir())
    except OSError:
        return
    words = set(_WORD.findall(code.casefold()))
    for path in paths:
        name = path.stem if path.suffix == ".py" else path.name
        # Without its digits, since a loop may supply them.
        is_named = set(_WORD.findall(name.casefold()) or [""]) <= words or name == "__init__"
        is_listed = (path.suffix and f"*{path.suffix}" in code) or (depth and _LISTING & words)
        if (is_named or is_listed) and path.is_file():
            yield path
        elif is_named and path.is_dir() and depth < 3 and not name.startswith("."):
            yield from _named(path, code, depth + 1)


def _code(name: str, content: Path | bytes, key: AnswerKey) -> str:
    try:
        cells = read_notebook(read_file(content, key.limits.notebook_mb), name).cells
    except UnreadableError:
        return ""
    return "".join(f"{cell.source}\n" for cell in cells if cell.is_code)


def _text(path: Path) -> str:
    try:
        return decode(read_file(path, Limits.notebook_mb))
    except UnreadableError:
        return ""
