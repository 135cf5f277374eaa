"""From a submitted file's bytes to the statements that its answers need.

Nothing here does I/O or runs student code.
"""

from .document import Cell, Notebook, read_notebook
from .parsing import Place, Statement
from .program import AnswerCall, Outline, Program, Step, outline_of
from .self_grade import read_self_grade

__all__ = [
    "AnswerCall",
    "Cell",
    "Notebook",
    "Outline",
    "Place",
    "Program",
    "Statement",
    "Step",
    "outline_of",
    "read_notebook",
    "read_self_grade",
]
