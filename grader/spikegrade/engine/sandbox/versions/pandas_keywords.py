"""The keywords that pandas removed, and its leniency about columns that are not numbers."""

import contextlib
from typing import Any

import numpy as np

from .patching import Function, accept, accept_positions, adapt, adapt_lacking, release

FILLS = {"pad": "ffill", "backfill": "bfill"}
_REDUCTIONS = "sum prod mean median min max std var sem skew kurt count any all"
_NUMERIC = "mean median std var sem skew kurt quantile corr cov"


def restore(pd: Any) -> None:
    if release(pd) < (2, 0):
        accept(pd.core.groupby.GroupBy, "apply", "include_groups")
        return
    for owner in (pd.DataFrame, pd.Series):
        adapt_lacking(owner, "fillna", "method", _fillna)
        adapt_lacking(owner, "replace", "method", _replace)
        adapt(owner, "interpolate", _interpolate)
        adapt(owner, _REDUCTIONS, _by_level)
        adapt(owner, "set_axis", _set_axis)
        adapt_lacking(owner, "groupby rolling expanding ewm resample", "axis", _along_rows)
        adapt(owner, "pct_change", _pct_change)
        accept(owner, "fillna ffill bfill interpolate", "downcast")
        accept(owner, "where mask", "errors try_cast")
        accept(owner, "describe", "datetime_is_numeric")
        accept(owner, "to_csv", line_terminator="lineterminator")
        accept_positions(owner, "drop", "self labels axis index columns level inplace")
        accept_positions(owner, "dropna", "self axis how")
        accept_positions(owner, "sort_index", "self axis level ascending")
        accept_positions(owner, "any", "self axis")
    frame = pd.DataFrame
    accept_positions(frame, "sort_values", "self by axis ascending inplace")
    accept_positions(frame, "pivot", "self index columns values")
    accept_positions(frame, "set_index", "self keys drop append inplace")
    accept_positions(frame, "drop_duplicates", "self subset keep inplace")
    accept_positions(pd, "concat", "objs axis join ignore_index")
    accept(frame, "info", null_counts="show_counts")
    accept(pd.Series, "apply", "convert_dtype")
    accept(pd.core.window.Rolling, "quantile", quantile="q")
    accept(pd, "to_datetime", "infer_datetime_format")
    adapt(pd.Series, "between", _between)
    for name in "interpolate reset_index sort_values clip where mask rename_axis".split():
        accept_positions(pd.Series, name)
        accept_positions(frame, name)
    adapt(pd.Series, "__getitem__", _with_new_axis)
    adapt(pd.Index, "get_loc", _get_loc)
    adapt(pd, "date_range", _date_range)
    adapt(pd, "to_numeric to_datetime", _ignoring_errors)
    adapt(pd, "read_csv read_table", _read)
    adapt(pd, "set_option", _set_option)
    adapt(frame, _NUMERIC, _of_numbers)
    adapt(pd.core.groupby.DataFrameGroupBy, "mean median std var sem quantile", _of_numbers)
    adapt(pd.core.groupby.DataFrameGroupBy, "__getitem__", _select)
    if release(pd) >= (3, 0):
        adapt(
            pd,
            "unique factorize",
            lambda f, v, **k: f(pd.Series(v).to_numpy() if isinstance(v, list | tuple) else v, **k),
        )


def _fillna(
    fillna: Function, table: Any, value: Any = None, method: Any = None, **keywords: Any
) -> Any:
    if method is not None:
        return getattr(table, FILLS.get(method, method))(**keywords)
    return fillna(table, value, **keywords)


def _replace(replace: Function, table: Any, *arguments: Any, **keywords: Any) -> Any:
    if (method := keywords.pop("method", None)) is None:
        return replace(table, *arguments, **keywords)
    old = arguments[0] if arguments else keywords["to_replace"]
    found = table.isin(old if isinstance(old, list) else [old])
    filled = getattr(table.mask(found), FILLS.get(method, method))(limit=keywords.get("limit"))
    return table.mask(found & filled.notna(), filled, inplace=keywords.get("inplace", False))


def _interpolate(
    interpolate: Function, table: Any, method: str = "linear", *rest: Any, **keywords: Any
) -> Any:
    if FILLS.get(method, method) in FILLS.values():
        keywords.pop("limit_direction", None)
        return getattr(table, FILLS.get(method, method))(**keywords)
    return interpolate(table, method, *rest, **keywords)


def _by_level(
    reduce: Function, table: Any, *arguments: Any, level: Any = None, **keywords: Any
) -> Any:
    if level is not None:
        keywords.pop("axis", None)
        return getattr(table.groupby(level=level, sort=False), reduce.__name__)(**keywords)
    if len(arguments) == 1 and "axis" not in keywords:
        return reduce(table, axis=arguments[0], **keywords)
    return reduce(table, *arguments, **keywords)


def _of_numbers(reduce: Function, table: Any, *arguments: Any, **keywords: Any) -> Any:
    try:
        return reduce(table, *arguments, **keywords)
    except (TypeError, ValueError):
        if "numeric_only" in keywords:
            raise
    return reduce(table, *arguments, **keywords, numeric_only=True)


def _with_new_axis(getitem: Function, series: Any, key: Any) -> Any:
    if type(key) is tuple and series.index.nlevels == 1 and any(part is None for part in key):
        return series.to_numpy()[key]
    return getitem(series, key)


def _select(select: Function, grouped: Any, key: Any) -> Any:
    is_several = isinstance(key, tuple) and len(key) > 1
    return select(grouped, list(key) if is_several else key)


def _set_axis(
    set_axis: Function,
    table: Any,
    labels: Any,
    axis: Any = 0,
    inplace: bool = False,
    **keywords: Any,
) -> Any:
    if not inplace:
        return set_axis(table, labels, axis=axis, **keywords)
    return setattr(table, "columns" if axis in (1, "columns") else "index", labels)


def _along_rows(method: Function, table: Any, *arguments: Any, **keywords: Any) -> Any:
    if keywords.get("axis") in (0, "index"):
        del keywords["axis"]
    elif keywords.get("axis") in (1, "columns"):
        del keywords["axis"]
        if arguments and isinstance(arguments[0], list):  # of groups, not of the rows' labels
            arguments = (np.array(arguments[0]), *arguments[1:])
        return _Transposed(method(table.T, *arguments, **keywords))
    return method(table, *arguments, **keywords)


class _Transposed:
    """Groups or windows along the columns: those of the transposed table, with results put back."""

    def __init__(self, parts: Any) -> None:
        self._parts = parts

    def __getattr__(self, name: str) -> Any:
        found = getattr(self._parts, name)
        return (lambda *a, **k: found(*a, **k).T) if callable(found) else found

    def __iter__(self) -> Any:
        return ((key, part.T) for key, part in self._parts)


def _pct_change(
    change: Function, table: Any, periods: int = 1, fill_method: Any = ..., **keywords: Any
) -> Any:
    limit = keywords.pop("limit", None)
    if fill_method is ... and limit is None:
        return change(table, periods, **keywords)
    if fill_method is not None:
        method = "ffill" if fill_method is ... else FILLS.get(fill_method, fill_method)
        table = getattr(table, method)(limit=limit)
    return change(table, periods, None, **keywords)


def _between(between: Function, series: Any, left: Any, right: Any, inclusive: Any = "both") -> Any:
    return between(series, left, right, {True: "both", False: "neither"}.get(inclusive, inclusive))


def _get_loc(
    get_loc: Function, index: Any, key: Any, method: Any = None, tolerance: Any = None
) -> Any:
    if method is None:
        return get_loc(index, key)
    if (found := index.get_indexer([key], method=method, tolerance=tolerance)[0]) < 0:
        raise KeyError(key)
    return found


def _date_range(date_range: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if "closed" in keywords:
        keywords["inclusive"] = keywords.pop("closed") or "both"
    return date_range(*arguments, **keywords)


def _ignoring_errors(convert: Function, /, arg: Any, *arguments: Any, **keywords: Any) -> Any:
    if keywords.get("errors") != "ignore":
        return convert(arg, *arguments, **keywords)
    with contextlib.suppress(TypeError, ValueError):
        return convert(arg, *arguments, **keywords | {"errors": "raise"})
    return arg


def _read(read: Function, /, *arguments: Any, **keywords: Any) -> Any:
    for name in ("mangle_dupe_cols", "verbose", "infer_datetime_format", "warn_bad_lines"):
        keywords.pop(name, None)
    if keywords.pop("delim_whitespace", False):
        keywords["sep"] = r"\s+"
    if not keywords.pop("error_bad_lines", True):
        keywords["on_bad_lines"] = "skip"
    if len(arguments) == 2:
        keywords["sep"], arguments = arguments[1], arguments[:1]
    squeeze, prefix = keywords.pop("squeeze", False), keywords.pop("prefix", None)
    table = read(*arguments, **keywords)
    if prefix and keywords.get("header", "infer") is None:
        table = table.add_prefix(prefix)
    return table.squeeze("columns") if squeeze else table


def _set_option(set_option: Function, /, *arguments: Any, **keywords: Any) -> None:
    try:
        set_option(*arguments, **keywords)
    except KeyError:
        # A short name that now matches several options meant the display's.
        if arguments[0] != "display.column_space":
            set_option(f"display.{arguments[0]}", *arguments[1:], **keywords)
