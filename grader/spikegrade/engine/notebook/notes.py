"""Remarks on a notebook's code that leave its marks alone."""

import ast
import re
from collections.abc import Iterable

from .magics import is_file_command, magic_call

HAZARD_WORDS = re.compile(r"raise|input|exit|quit|mount|pip|conda|!|get_ipython")
SHELL = "is a shell command"


def hazard(node: ast.stmt) -> str | None:
    """What would stop or stall this statement on the grading machine."""
    if isinstance(node, ast.Raise):
        return "raises an exception"
    if isinstance(node, ast.FunctionDef | ast.ClassDef | ast.Import | ast.ImportFrom):
        return None
    for child in ast.walk(node):
        if not isinstance(child, ast.Call):
            continue
        match child.func:
            case ast.Name("input"):
                return "waits for input()"
            case ast.Name("exit" | "quit") | ast.Attribute(
                ast.Name("sys" | "os"), "exit" | "_exit"
            ):
                return "calls exit()"
            case ast.Attribute(ast.Name("drive"), "mount"):
                return "calls drive.mount()"
        magic = magic_call(child)
        if magic and magic.name in ("!", "pip", "conda") and not is_file_command(magic):
            command = f"{magic.name.strip('!')} {magic.line[:30]}".strip()
            return f"{SHELL} ({command})"
    return None


def ranges(numbers: Iterable[int]) -> str:
    """1, 2, 3, 7 as "1-3, 7"."""
    runs: list[list[int]] = []
    for number in sorted(numbers):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    return ", ".join(str(first) if first == last else f"{first}-{last}" for first, last in runs)
