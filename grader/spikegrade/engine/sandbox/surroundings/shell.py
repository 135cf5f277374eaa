"""The shell commands that only arrange files, done without a shell."""

import contextlib
import glob
import os
import re
import shlex
import shutil
import sys
from pathlib import Path
from typing import Any

from ...notebook.magics import FILE_COMMANDS, SEPARATORS

_VARIABLE = re.compile(r"\$?\{(\w+)\}|\$(\w+)")


class Inert:
    """Accepts any use and does nothing: IPython's display, and the student's checker."""

    def __getattr__(self, name: str) -> "Inert":
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __call__(self, *arguments: Any, **keywords: Any) -> "Inert":
        return self


class Shell(Inert):
    """What get_ipython() gives."""

    def system(self, line: str) -> None:
        names = vars(sys.modules["__main__"])
        run_commands(_VARIABLE.sub(lambda m: str(names.get(m[1] or m[2], m[0])), line))

    getoutput = system

    def run_line_magic(self, name: str, line: str) -> None:
        self.system(f"{name} {line}")


def run_commands(line: str) -> bool:
    """Whether any of them was one that we do."""
    done = False
    for command in SEPARATORS.split(line):
        with contextlib.suppress(OSError, ValueError):  # a shell would go on, too
            name, *words = shlex.split(command.replace("\\", "/"))
            if name in FILE_COMMANDS:
                done = True
                _run(name, words)
    return done


def replace_os_system() -> None:
    real = os.system
    os.system = lambda command: 0 if run_commands(os.fsdecode(command)) else real(command)


def _run(name: str, words: list[str]) -> None:
    paths = [word for word in words if not word.startswith("-")]
    if name in ("mkdir", "md"):
        for path in paths:
            Path(path).mkdir(parents=True, exist_ok=True)
    elif name == "echo":
        if words[-2:-1] in ([">"], [">>"]):
            with Path(words[-1]).open("w" if words[-2] == ">" else "a") as file:
                file.write(" ".join(words[:-2]) + "\n")
    elif name == "touch":
        for path in paths:
            Path(path).open("a").close()
    elif name in ("unzip", "tar"):
        target = next((words[at + 1] for at, w in enumerate(words[:-1]) if w in ("-d", "-C")), ".")
        _unpack(next(path for path in (*paths, "") if "." in path[1:] or not path), target)
    else:
        *patterns, target = paths
        for source in (s for item in patterns for s in glob.glob(item) or [item]):  # noqa: PTH207
            if name in ("mv", "move") and Path(source).is_dir():
                shutil.move(source, target)
            elif Path(source).is_dir():
                inside = Path(target, Path(source).name) if Path(target).is_dir() else target
                shutil.copytree(source, inside, dirs_exist_ok=True)
            else:
                shutil.copy(source, target)


def _unpack(archive: str, target: str) -> None:
    # A zip that was handed in has been opened already, as a folder of the same name.
    if Path(archive).is_dir():
        shutil.copytree(archive, target, dirs_exist_ok=True)
    else:
        shutil.unpack_archive(archive, target)
