"""IPython's syntax: turn it into Python, and keep the magics that define something."""

import ast
import re
from dataclasses import dataclass

# These run their body in the notebook's namespace.
_TRANSPARENT = ("time", "capture", "prun")
_PYLAB = (
    "import numpy, matplotlib, numpy as np; from matplotlib import pylab, mlab, pyplot; "
    "import matplotlib.pyplot as plt; from matplotlib.pylab import *; from numpy import *; "
    "figsize = lambda *size: None"
)
# The shell commands that take effect. The others are left out.
FILE_COMMANDS = ("mkdir", "md", "touch", "cp", "copy", "mv", "move", "unzip", "tar", "echo")
SEPARATORS = re.compile(r"&&|;")
_QUOTED_OR_WORD = re.compile(r"""'([^']+)'|"([^"]+)"|(\S+)""")
# Lines that start with a magic or a shell command are left out.
_CODE_OF_NOTEBOOK = (
    "__import__('re').sub(r'(?m)^[%!].*', '', '\\n'.join(''.join(cell['source']) for cell in "
    "__import__('json').load(open({!r}, 'rb'))['cells'] if cell['cell_type'] == 'code'))"
)


@dataclass(frozen=True)
class Magic:
    name: str
    line: str
    body: str | None = None


def to_python(source: str) -> str:
    """Rewrite `%`, `!` and `?` lines as calls on get_ipython(), keeping line numbers."""
    code = source.lstrip("\n")
    while (first := code.partition("\n"))[1] and not first[0].strip():
        code = first[2]
    blank_lines = source.count("\n") - code.count("\n")
    try:
        from IPython.core.inputtransformer2 import TransformerManager

        return "\n" * blank_lines + TransformerManager().transform_cell(code)
    except Exception:
        # Its tokenizer fails in many ways on broken code, which the parser then reports.
        return source


def cell_magic(source: str) -> tuple[Magic, int] | None:
    """The `%%` magic that heads a cell, and the number of lines before its body."""
    lines = source.split("\n")
    for at, line in enumerate(lines):
        if line.lstrip().startswith("%%"):
            name, _, rest = line.strip()[2:].partition(" ")
            return Magic(name, rest.strip(), "\n".join(lines[at + 1 :])), at + 1
        if line.strip() and not line.lstrip().startswith("#"):
            break
    return None


def magic_call(node: ast.AST) -> Magic | None:
    """Recognise get_ipython().run_line_magic("name", "line") and its kin."""
    match node:
        case ast.Call(ast.Attribute(ast.Call(ast.Name("get_ipython")), method), arguments):
            texts = [str(item.value) for item in arguments if isinstance(item, ast.Constant)]
            match method, texts:
                case "run_line_magic", [name, line]:
                    return Magic(name, line)
                case "run_cell_magic", [name, line, body]:
                    return Magic(name, line, body)
                case "magic", [text]:
                    name, _, line = text.lstrip("%").partition(" ")
                    return Magic(name, line)
                case (("system" | "getoutput"), [command]):
                    return Magic("!", command)
    return None


def is_file_command(magic: Magic | None) -> bool:
    line = magic and (magic.line if magic.name == "!" else magic.name)
    commands = (command.split() for command in SEPARATORS.split(line or ""))
    return any(
        w[0] in FILE_COMMANDS and (w[0] != "echo" or ">" in "".join(w)) for w in commands if w
    )


def python_for(magic: Magic) -> str | None:
    """The code that has a magic's effect on the namespace, where it has any."""
    words = magic.line.split()
    if magic.name == "pylab":
        return _PYLAB
    if magic.name in _TRANSPARENT:
        return magic.line if magic.body is None else magic.body
    if magic.name == "run" and (paths := _QUOTED_OR_WORD.findall(magic.line)):
        return _run([path for path in map("".join, paths) if not path.startswith("-")])
    if magic.name in ("writefile", "file") and magic.body is not None and words:
        mode = "a" if {"-a", "--append"} & set(words) else "w"
        text = magic.body + "\n"
        return f"open({words[-1]!r}, {mode!r}, encoding='utf-8').write({text!r})"
    return None


def _run(paths: list[str]) -> str | None:
    if not paths:
        return None
    path = paths[0] if paths[0].endswith((".py", ".ipynb")) else f"{paths[0]}.py"
    code = "open({!r}, 'rb').read()" if path.endswith(".py") else _CODE_OF_NOTEBOOK
    return f"exec(compile({code.format(path)}, {path!r}, 'exec'))"


class InlineMagics(ast.NodeTransformer):
    """Replace `%time x = f()` and the like with the Python that they run."""

    def visit_Expr(self, node: ast.Expr) -> ast.AST | list[ast.stmt]:
        return self._parsed(node.value) or node

    def visit_Assign(self, node: ast.Assign) -> ast.AST:
        match self._parsed(node.value):
            case [ast.Expr(value)]:
                node.value = value
        return node

    def _parsed(self, node: ast.expr) -> list[ast.stmt]:
        magic = magic_call(node)
        code = python_for(magic) if magic else None
        try:
            tree = ast.parse(code or "")
        except (SyntaxError, ValueError):
            return []
        for child in ast.walk(tree):
            ast.copy_location(child, node)
        return tree.body
