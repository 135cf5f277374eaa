"""Code that runs here as well, and meant something else in an earlier numpy, scipy or pandas."""

import ast
import contextlib
import functools
import sys
from collections.abc import Iterable
from typing import Any

import numpy as np

from .pandas_names import is_position
from .patching import Function, adapt, is_library, release, when_imported

_SHADOWED = frozenset("max min round abs bool pow".split())
_VIEWS = frozenset("values to_numpy asarray".split())
_IN_PLACE = "fillna ffill bfill replace clip interpolate where mask"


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
    return "pandas" in imported and (
        changes_a_part or bool(attributes & {*_VIEWS, "groupby", "update"})
    )


def restore() -> None:
    _unshadow(np)
    when_imported("pylab", _unshadow)
    when_imported("matplotlib.pylab", _unshadow)
    if release(np) >= (1, 25):
        adapt(np.ndarray, "__eq__", functools.partial(_compare, False))
        adapt(np.ndarray, "__ne__", functools.partial(_compare, True))
    when_imported("scipy.stats", lambda stats: adapt(stats, "mode", _mode))
    when_imported("pandas", _restore_pandas)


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


def _restore_pandas(pd: Any) -> None:
    if release(pd) >= (2, 0):
        adapt(pd.DataFrame, "groupby", _groupby)
    if release(pd) < (3, 0):
        return
    adapt(pd.core.groupby.DataFrameGroupBy, "apply", _apply_to_all_columns)
    for owner in (pd.DataFrame, pd.Series):
        adapt(owner, "to_numpy __array__", lambda get, *a, **k: _writable(get(*a, **k)))
        owner.values = property(
            functools.partial(lambda get, t: _writable(get(t)), owner.values.fget)
        )
    adapt(pd.Series, "__setitem__", _set_by_position)
    _write_through(pd)


def _groupby(
    groupby: Function, table: Any, by: Any = None, *arguments: Any, **keywords: Any
) -> Any:
    """A list of one column gave plain keys, not tuples."""
    is_single = isinstance(by, list) and len(by) == 1 and isinstance(by[0], str)
    return groupby(table, by[0] if is_single else by, *arguments, **keywords)


def _apply_to_all_columns(apply: Function, grouped: Any, *arguments: Any, **keywords: Any) -> Any:
    if keywords.pop("include_groups", True) and grouped._selection is None:
        grouped = grouped[list(grouped.obj.columns)]
    return apply(grouped, *arguments, **keywords)


def _writable(values: Any) -> Any:
    if isinstance(values, np.ndarray):
        with contextlib.suppress(ValueError):
            values.flags.writeable = True
    return values


def _set_by_position(setitem: Function, series: Any, key: Any, value: Any) -> None:
    if is_position(series, key):
        series.iloc[key] = value
    else:
        setitem(series, key, value)


def _write_through(pd: Any) -> None:
    """A column was a view of its table, and so was a row of a table of one type."""

    def column(getitem: Function, table: Any, key: Any) -> Any:
        part = getitem(table, key)
        caller = sys._getframe(2)
        if isinstance(part, pd.Series):
            if caller.f_code.co_name == "__getattr__" or not is_library(caller):
                vars(part)["_origin"] = table, (slice(None), table.columns.get_loc(key))
        return part

    def row_or_column(getitem: Function, indexer: Any, key: Any) -> Any:
        part, table = getitem(indexer, key), indexer.obj
        if table.ndim == 2 and isinstance(part, pd.Series) and not is_library(sys._getframe(2)):
            is_pair = isinstance(key, tuple)
            if is_pair and isinstance(key[0], slice) and key[0] == slice(None):
                vars(part)["_origin"] = table, (key[0], table.columns.get_loc(part.name))
            elif not is_pair and table.dtypes.nunique() == 1 and table.index.is_unique:
                vars(part)["_origin"] = table, (table.index.get_loc(part.name), slice(None))
        return part

    def change(method: Function, target: Any, *arguments: Any, **keywords: Any) -> Any:
        part = target if isinstance(target, pd.Series) else target.obj
        origin = vars(part).pop("_origin", None)  # so that a nested change does nothing
        # Once the table has changed by itself, this copy of its part is out of date.
        if origin is None or not origin[0].iloc[origin[1]].equals(part):
            return method(target, *arguments, **keywords)
        table, place = origin
        try:
            result = method(target, *arguments, **keywords)
            if not isinstance(place[0], slice):
                table.iloc[place] = part.to_numpy()
            elif len(part) == len(table):
                table.isetitem(place[1], part)
        finally:
            vars(part)["_origin"] = origin
        return result

    def change_if_in_place(method: Function, *arguments: Any, **keywords: Any) -> Any:
        if keywords.get("inplace"):
            return change(method, *arguments, **keywords)
        return method(*arguments, **keywords)

    indexing = pd.core.indexing
    adapt(pd.DataFrame, "__getitem__", column)
    adapt(indexing._LocationIndexer, "__getitem__", row_or_column)
    adapt(pd.Series, "__setitem__ update _inplace_method", change)
    adapt(pd.Series, _IN_PLACE, change_if_in_place)
    for owner in (indexing._LocationIndexer, indexing._ScalarAccessIndexer):
        adapt(owner, "__setitem__", change)
