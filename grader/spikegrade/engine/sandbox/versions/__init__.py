"""Letting code written for other versions of Python and its libraries run on ours."""

import ast
from collections.abc import Iterable


def restore_names() -> None:
    """Make work what is an error here and was not elsewhere. No result that runs here changes."""


def restore_old_meanings() -> None:
    """Give back the earlier meaning to code that runs here too, but differently."""


def meanings_may_differ(statements: Iterable[ast.stmt]) -> bool:
    """Whether `restore_old_meanings` could matter to these statements."""
    return False
