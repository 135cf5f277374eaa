"""Code that runs here as well, and meant something else in an earlier numpy, scipy or pandas."""

import ast
import functools
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from . import pandas_meanings
from .patching import Function, adapt, is_library, release, when_imported

_SHADOWED = frozenset("max min round abs bool pow".split())
_VIEWS = frozenset("values to_numpy asarray".split())
_TABLE_METHODS = _VIEWS | frozenset("groupby update agg aggregate pivot_table pct_change".split())
_NARROW_TYPES = frozenset("int8 uint8 int16 uint16 int32 uint32 float16 float32".split())


def may_differ(statements: Iterable[ast.stmt]) -> bool:
    imported, starred, names, attributes = set(), set(), set(), set()
    changes_a_part = False
    for node in (node for statement in statements for node in ast.walk(statement)):
        match node:
            case ast.Import(listed):
                imported |= {alias.name.partition(".")[0] for alias in listed}
            case ast.ImportFrom(str(module), listed):
                imported.add(module.partition(".")[0])
                starred |= {module for alias in listed if alias.name == "*"}
            case ast.Name(name) | ast.Constant(str(name)) if name in _NARROW_TYPES:
                attributes.add(name)
            case ast.Name(name):
                names.add(name)
            case ast.Attribute(attr=name):
                attributes.add(name)
            case ast.Compare(_, [ast.Eq() | ast.NotEq()], [ast.List([])]):
                return True
            case ast.Subscript(ctx=ast.Store()) | ast.keyword("inplace"):
                changes_a_part = True
    if starred & {"numpy", "pylab", "matplotlib.pylab"} and names & _SHADOWED:
        return True
    if "scipy" in imported and "mode" in names | attributes:
        return True
    if release(np) >= (2, 0) and attributes & _NARROW_TYPES:
        return True
    if release(np) >= (2, 5) and (names | attributes) & {"eig", "eigvals"}:
        return True
    return "pandas" in imported and (changes_a_part or bool(attributes & _TABLE_METHODS))


def restore() -> None:
    _unshadow(np)
    when_imported("pylab", _unshadow)
    when_imported("matplotlib.pylab", _unshadow)
    if release(np) >= (1, 25):
        adapt(np.ndarray, "__eq__", functools.partial(_compare, False))
        adapt(np.ndarray, "__ne__", functools.partial(_compare, True))
    if release(np) >= (2, 0):
        _widen_narrow_types()
    if release(np) >= (2, 5):
        adapt(np.linalg, "eig eigvals", _real_where_possible)
    when_imported("scipy.stats", lambda stats: adapt(stats, "mode", _mode))
    when_imported("pandas", pandas_meanings.restore)


def _unshadow(module: Any) -> None:
    """numpy 1 kept these out of a star import. Under numpy 1, try numpy 2's meaning instead."""
    otherwise = module.__getattr__  # restore_names has given it one
    added = _SHADOWED if module is np and release(np) < (2, 0) else ()

    def find(name: str) -> Any:
        if name != "__all__":
            return otherwise(name)
        names = otherwise.exported(frame := sys._getframe(1))
        return names if is_library(frame) else [*(n for n in names if n not in _SHADOWED), *added]

    vars(find)["exported"] = otherwise.exported
    module.__getattr__ = find


def _compare(otherwise: bool, compare: Function, array: Any, other: Any) -> Any:
    """`spikes == []` was False for shapes that do not fit."""
    try:
        return compare(array, other)
    except ValueError:
        if not (isinstance(other, list) and not other):
            raise
    return otherwise


def _mode(mode: Function, /, a: Any, axis: Any = 0, *arguments: Any, **keywords: Any) -> Any:
    if len(arguments) < 2:
        keywords.setdefault("keepdims", True)
    return mode(a, axis, *arguments, **keywords)


def _widen_narrow_types() -> None:
    """Before NEP 50, a Python number widened a scalar, and an array if it did not fit in it."""
    for operation in "add sub mul truediv floordiv mod pow".split():
        both = f"__{operation}__ __r{operation}__"
        adapt(np.ndarray, both, _array_arithmetic)
        for name in _NARROW_TYPES:
            adapt(getattr(np, name), both, _scalar_arithmetic)


def _array_arithmetic(operate: Function, array: Any, other: Any, *modulus: Any) -> Any:
    try:
        return operate(array, other, *modulus)
    except OverflowError:
        if array.dtype.kind not in "iu" or type(other) is not int:
            raise
    wider = np.result_type(array.dtype, np.min_scalar_type(other))
    return operate(array.astype(wider), other, *modulus)


def _scalar_arithmetic(operate: Function, scalar: Any, other: Any, *modulus: Any) -> Any:
    if type(other) not in (int, float):
        return operate(scalar, other, *modulus)
    wide = np.result_type(scalar.dtype, type(other)).type(scalar)
    return getattr(wide, operate.__name__)(other, *modulus)


def _real_where_possible(decompose: Function, a: Any) -> Any:
    result = decompose(a)
    is_pair = isinstance(result, tuple)
    if np.iscomplexobj(a) or np.any((result[0] if is_pair else result).imag):
        return result
    return type(result)(*(part.real for part in result)) if is_pair else result.real
