"""What came of calling an answer, checked and put into words."""

import re
from dataclasses import dataclass
from typing import Any

from ..notebook import Place, Program
from ..notebook.decoding import clean
from .arguments import Binding
from .limits import Limits

_CELL_FILE = re.compile(r"cell-(\d{1,9})\.py")


def cell_file(number: int) -> str:
    return f"cell-{number}.py"


@dataclass(frozen=True)
class Fault:
    """An exception in student code."""

    type: str
    message: str
    where: str = ""  # "cell 7, line 3"
    code: str = ""  # the text of that line
    signature: str = ""  # the answer's own parameters, when they refused the keywords

    @property
    def at(self) -> str:
        if not self.where:
            return ""
        return f" at {self.where}" + (f" (`{self.code}`)" if self.code else "")

    def __str__(self) -> str:
        return f"{self.type}{self.at}" + (f": {self.message}" if self.message else "")


@dataclass(frozen=True)
class Attempt:
    """A value or a Fault for each call; or none of them, and the reason."""

    results: tuple[Any, ...] = ()
    halt: str = ""  # a reason from `Halted`, or "undefined"
    halt_text: str = ""
    definition: int | None = None  # the statement that made the function
    binding: Binding | None = None
    unfound: tuple[str, ...] = ()  # the packages that the calls asked for in vain


def text_of(value: Any, limit: int) -> str:
    return clean(value[:limit]).replace("\0", "") if isinstance(value, str) else ""


def texts_of(value: Any) -> tuple[str, ...]:
    """A list of names from the student's process."""
    items = value[:200] if isinstance(value, list) else ()
    return tuple(text_of(item, 100) for item in items if isinstance(item, str))


def read_binding(report: Any) -> Binding | None:
    if not isinstance(report, dict) or not isinstance(targets := report.get("targets"), dict):
        return None
    pairs = zip(texts_of(list(targets)), texts_of(list(targets.values())), strict=False)
    lists = (texts_of(report.get(name)) for name in ("positional", "dropped", "guessed"))
    return Binding(dict(pairs), *lists)


def read_fault(report: Any, program: Program) -> Fault:
    """The report comes from the student's process, so it may have any shape."""
    report = report if isinstance(report, dict) else {}
    where = code = ""
    match report.get("frames"):
        case [[str(file), int(line)]] if 0 <= line < 10**9:
            if cell := _CELL_FILE.fullmatch(file):
                place = Place(int(cell[1]), line)
                where, code = program.where(place), program.text_at(place)
            else:
                where = f"{text_of(file, 100)}, line {line}"
    message = " ".join(text_of(report.get("message"), 600).split())
    kind = text_of(report.get("type"), 60) or "Error"
    return Fault(kind, message, where, code, text_of(report.get("signature"), 300))


def halt_clause(reason: str, detail: str, limits: Limits) -> str:
    return {
        "cpu": f"was stopped after {limits.cpu_seconds:g} s of CPU time",
        "wall": f"was still waiting after {limits.wall_seconds:g} s, and was stopped",
        "memory": f"ran out of memory (the limit is {limits.memory_mb} MB)",
        "disk": f"wrote more than {limits.written_mb} MB of files",
        "size": f"returned too much data (the limit is {limits.returned_mb} MB of numbers)",
    }.get(reason, f"crashed the interpreter{f' ({detail})' if detail else ''}")
