"""Newer syntax in a module that the notebook imports."""

import ast
import importlib.machinery
import importlib.util
from typing import Any

from ...notebook.newer_syntax import NewerSyntax
from .patching import Function, adapt


def restore() -> None:
    adapt(importlib.machinery.SourceFileLoader, "source_to_code", _source_to_code)


def _source_to_code(
    original: Function, loader: Any, data: Any, path: Any, *rest: Any, **keywords: Any
) -> Any:
    try:
        return original(loader, data, path, *rest, **keywords)
    except SyntaxError as error:
        try:
            newer = NewerSyntax(importlib.util.decode_source(data))
        except (TypeError, UnicodeError):
            raise error from None
    tree = ast.Module(newer.complete(ast.parse(newer.source, path).body), [])
    return original(loader, tree, path, *rest, **keywords)
