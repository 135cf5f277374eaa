"""Letting code written for other versions of Python and its libraries run on ours."""

import ast
from collections.abc import Iterable

from . import (
    imported_files,
    matplotlib_names,
    numba_names,
    numpy_arrays,
    numpy_names,
    old_meanings,
    pandas_names,
    scipy_names,
    standard_library,
)


def restore_names() -> None:
    """Make work what is an error here and was not elsewhere. No result that runs here changes."""
    standard_library.restore()
    imported_files.restore()
    numpy_names.restore()
    numpy_arrays.restore()
    numba_names.restore()
    scipy_names.restore()
    matplotlib_names.restore()
    pandas_names.restore()


def restore_old_meanings() -> None:
    """Give back the earlier meaning to code that runs here too, but differently."""
    old_meanings.restore()


def meanings_may_differ(statements: Iterable[ast.stmt]) -> bool:
    """Whether `restore_old_meanings` could matter to these statements."""
    return old_meanings.may_differ(statements)
