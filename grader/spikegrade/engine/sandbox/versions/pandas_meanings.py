"""What pandas did before copy-on-write, and its earlier defaults."""

import contextlib
import functools
import sys
from typing import Any

import numpy as np

from .pandas_names import is_position
from .patching import Function, adapt, is_library, release

_IN_PLACE = "fillna ffill bfill replace clip interpolate where mask"


def restore(pd: Any) -> None:
    if release(pd) >= (2, 0):
        adapt(pd.DataFrame, "groupby", _groupby)
    if release(pd) < (3, 0):
        return
    groups = pd.core.groupby
    for owner in (pd.DataFrame, pd.Series, groups.DataFrameGroupBy, groups.SeriesGroupBy):
        adapt(owner, "agg aggregate transform", _with_own_statistics)
    for owner in (pd.DataFrame, pd.Series):
        adapt(owner, "groupby", lambda groupby, *a, **k: groupby(*a, **{"observed": False} | k))
        adapt(owner, "pct_change", _after_filling)
    adapt(groups.DataFrameGroupBy, "apply", _apply_to_all_columns)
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


def _with_own_statistics(aggregate: Function, table: Any, *arguments: Any, **keywords: Any) -> Any:
    """np.std stood for pandas' own, which divides by n - 1 and skips what is missing."""

    def own(how: Any) -> Any:
        if isinstance(how, list | tuple):
            return [*map(own, how)] if isinstance(how, list) else tuple(map(own, how))
        if isinstance(how, dict):
            return {column: own(one) for column, one in how.items()}
        return next((name for name in ("std", "var", "median") if how is getattr(np, name)), how)

    return aggregate(table, *map(own, arguments[:1]), *arguments[1:], **own(keywords))


def _after_filling(change: Function, table: Any, *arguments: Any, **keywords: Any) -> Any:
    if len(arguments) < 2:
        keywords.setdefault("fill_method", "pad")
    return change(table, *arguments, **keywords)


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

    def is_series(part: Any) -> bool:
        return isinstance(part, pd.Series)

    def column(getitem: Function, table: Any, key: Any) -> Any:
        part = getitem(table, key)
        caller = sys._getframe(2)
        if is_series(part):
            if caller.f_code.co_name == "__getattr__" or not is_library(caller):
                object.__setattr__(
                    part, "_origin", (table, (slice(None), table.columns.get_loc(key)))
                )
        return part

    def row_or_column(getitem: Function, indexer: Any, key: Any) -> Any:
        part, table = getitem(indexer, key), indexer.obj
        if table.ndim == 2 and is_series(part) and not is_library(sys._getframe(2)):
            is_pair = isinstance(key, tuple)
            if is_pair and isinstance(key[0], slice) and key[0] == slice(None):
                object.__setattr__(
                    part, "_origin", (table, (key[0], table.columns.get_loc(part.name)))
                )
            elif not is_pair and table.dtypes.nunique() == 1 and table.index.is_unique:
                object.__setattr__(
                    part, "_origin", (table, (table.index.get_loc(part.name), slice(None)))
                )
        return part

    def change(method: Function, target: Any, *arguments: Any, **keywords: Any) -> Any:
        part = target if is_series(target) else target.obj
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
            object.__setattr__(part, "_origin", origin)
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
