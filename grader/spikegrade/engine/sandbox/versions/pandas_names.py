"""pandas' removed methods, keywords and indexing, from 1.5 to 3."""

import functools
import importlib
import re
import sys
from typing import Any

import numpy as np

from . import pandas_keywords
from .patching import Function, adapt, add_methods, add_names, is_library, release, when_imported

_OLD_UNITS = {"H": "h", "T": "min", "S": "s", "L": "ms", "U": "us", "N": "ns"}
_OLD_PERIODS = {"M": "ME", "Q": "QE", "Y": "YE", "A": "YE", "AS": "YS", "BM": "BME", "BH": "bh"}


def restore() -> None:
    when_imported("pandas", _restore)


def _restore(pd: Any) -> None:
    importlib.import_module(".core.resample", pd.__name__)  # pandas 1 loads it late
    _restore_methods(pd)
    pandas_keywords.restore(pd)
    _restore_frequencies(pd)
    if release(pd) >= (3, 0):
        _restore_indexing(pd)


def _restore_methods(pd: Any) -> None:
    frame, series, groupby = pd.DataFrame, pd.Series, pd.core.groupby.GroupBy

    def append(
        table: Any,
        other: Any,
        ignore_index: bool = False,
        verify_integrity: bool = False,
        sort: bool = False,
    ) -> Any:
        if table.ndim == 2 and isinstance(other, dict | series):
            if not ignore_index and getattr(other, "name", None) is None:
                raise TypeError("Can only append a row that has no name if ignore_index=True")
            other = series(other).to_frame().T.infer_objects().rename_axis(table.index.name)
        elif table.ndim == 2 and isinstance(other, list) and other:
            other = other if isinstance(other[0], frame) else frame(other)
        parts = [table, *(other if isinstance(other, list | tuple) else [other])]
        joined = pd.concat(
            parts, ignore_index=ignore_index, verify_integrity=verify_integrity, sort=sort
        )
        # A table with no rows had no say in the types.
        return joined if len(table) else joined.infer_objects()

    def lookup(table: Any, rows: Any, columns: Any) -> Any:
        return np.array([table.at[place] for place in zip(rows, columns, strict=True)])

    def mad(table: Any, axis: Any = 0, skipna: bool = True) -> Any:
        axis = axis or 0
        numbers = table.select_dtypes(["number", "bool"]) if table.ndim == 2 else table
        centred = numbers.sub(
            numbers.mean(axis=axis, skipna=skipna),
            axis=0 if table.ndim == 1 or axis in (1, "columns") else 1,
        )
        return centred.abs().mean(axis=axis, skipna=skipna)

    def first(table: Any, offset: Any) -> Any:
        return table[table.index < table.index[0] + pd.tseries.frequencies.to_offset(offset)]

    def last(table: Any, offset: Any) -> Any:
        return table[table.index > table.index[-1] - pd.tseries.frequencies.to_offset(offset)]

    def fill(grouped: Any, value: Any = None, method: Any = None, limit: Any = None) -> Any:
        if method is None:
            return grouped.transform(lambda part: part.fillna(value, limit=limit))
        return getattr(grouped, pandas_keywords.FILLS.get(method, method))(limit=limit)

    # As attributes these would hide columns of the same name, such as `df.first`.
    _add_behind_columns(
        pd,
        append=append,
        iteritems=lambda table: table.items(),
        mad=mad,
        first=first,
        last=last,
        pad=lambda table, **keywords: table.ffill(**keywords),
        backfill=lambda table, **keywords: table.bfill(**keywords),
        bool=lambda table: bool(table.to_numpy().item()),
        lookup=lookup,
        **dict.fromkeys(("map", "applymap"), getattr(frame, "map", None) or frame.applymap),
        swapaxes=lambda table, one, other: table.copy() if one == other else table.T,
        ravel=lambda table, order="C": table.to_numpy().ravel(order),
        view=lambda s, dtype=None: series(
            s.to_numpy().view(dtype or s.dtype), s.index, name=s.name
        ),
        tshift=lambda table, periods=1, freq=None: table.shift(periods, freq=freq or "infer"),
    )
    for owner in (series, pd.Index):
        add_methods(owner, is_monotonic=property(lambda values: values.is_monotonic_increasing))
    add_methods(series, __float__=_as(float), __int__=_as(int))
    for owner in (groupby, pd.core.resample.Resampler):
        add_methods(
            owner,
            pad=lambda grouped, limit=None: grouped.ffill(limit),
            backfill=lambda grouped, limit=None: grouped.bfill(limit),
        )
    add_methods(
        pd.core.resample.Resampler,
        fillna=lambda r, method, limit=None: fill(r, None, method, limit),
    )
    for owner in (pd.core.groupby.SeriesGroupBy, pd.core.groupby.DataFrameGroupBy):
        add_methods(owner, fillna=fill, mad=lambda grouped: grouped.agg(mad))
    add_methods(
        pd.Index,
        is_numeric=lambda index: index.dtype.kind in "iuf",
        is_integer=lambda index: index.dtype.kind in "iu",
        is_floating=lambda index: index.dtype.kind == "f",
        is_boolean=lambda index: index.inferred_type == "boolean",
        is_object=lambda index: index.dtype.kind == "O",
    )
    week = property(lambda index: pd.Index(index.isocalendar().week, dtype="int64"))
    add_methods(pd.DatetimeIndex, week=week, weekofyear=week)
    names = {
        "Float64Index": functools.partial(pd.Index, dtype="float64"),
        "Int64Index": functools.partial(pd.Index, dtype="int64"),
        "UInt64Index": functools.partial(pd.Index, dtype="uint64"),
        "value_counts": lambda values, **keywords: series(values).value_counts(**keywords),
        "np": np,
    }
    add_names(pd, names, for_libraries=False)
    # Students name it to silence it.
    warning = type("SettingWithCopyWarning", (Warning,), {})
    for module in (pd.errors, pd.core.common):
        add_names(module, {warning.__name__: warning}, for_libraries=False)


def _as(kind: type) -> Function:
    def converted(series: Any) -> Any:
        if len(series) != 1:
            raise TypeError(f"cannot convert the series to {kind}")
        return kind(series.iloc[0])

    return converted


def _add_behind_columns(pd: Any, **methods: Function) -> None:
    """Methods that only the notebook sees: libraries tell a list by its having `append`."""
    owner = pd.core.generic.NDFrame
    otherwise = owner.__getattr__

    @functools.wraps(otherwise)
    def find(table: Any, name: str) -> Any:
        try:
            return otherwise(table, name)
        except AttributeError:
            if name not in methods or is_library(sys._getframe(1)):
                raise
        return functools.partial(methods[name], table)

    owner.__getattr__ = find


def _restore_frequencies(pd: Any) -> None:
    offsets = _OLD_UNITS | _OLD_PERIODS
    units = _OLD_UNITS | {old.lower(): new for old, new in _OLD_UNITS.items()}
    if release(pd) < (2, 2):
        offsets, units = {"ME": "M", "QE": "Q", "YE": "Y"}, {}
    elif release(pd) < (3, 0):
        return

    def respelling(table: dict[str, str], *positions: int) -> Function:
        def respell(text: Any) -> Any:
            if not isinstance(text, str):
                return text
            return re.sub(r"(?<![A-Za-z])[A-Za-z]+(?![\w:])", lambda m: table.get(m[0], m[0]), text)

        def call(original: Function, /, *arguments: Any, **keywords: Any) -> Any:
            try:
                return original(*arguments, **keywords)
            except ValueError:
                given = [respell(v) if at in positions else v for at, v in enumerate(arguments)]
                for key in keywords.keys() & {"freq", "rule", "unit", "window"}:
                    keywords[key] = respell(keywords[key])
            return original(*given, **keywords)

        return call

    adapt(pd, "date_range timedelta_range", respelling(offsets, 3))
    adapt(pd, "period_range", respelling(units, 3))
    adapt(pd, "to_timedelta", respelling(units, 0, 1))
    adapt(pd.tseries.frequencies, "to_offset", respelling(offsets, 0))
    for owner in (pd.DataFrame, pd.Series):
        adapt(owner, "resample asfreq rolling shift", respelling(offsets, 1))
    adapt(pd.core.groupby.GroupBy, "resample", respelling(offsets, 1))
    adapt(pd.core.resample.TimeGrouper, "__init__", respelling(offsets))
    for owner in (pd.DatetimeIndex, pd.TimedeltaIndex, pd.Timestamp, pd.Timedelta):
        adapt(owner, "floor ceil round", respelling(units, 1))
    adapt(pd.Timedelta, "__new__", respelling(units, 1, 2))


def _restore_indexing(pd: Any) -> None:
    def get(getitem: Function, series: Any, key: Any) -> Any:
        try:
            return getitem(series, key)
        except KeyError:
            if not is_position(series, key) or is_library(sys._getframe(2)):
                raise
        return series.iloc[key]

    def coerce(original: Function, block: Any, other: Any, raise_on_upcast: bool = False) -> Any:
        return original(block, other, raise_on_upcast=False)

    def assign(original: Function, indexer: Any, key: Any, value: Any) -> None:
        try:
            original(indexer, key, value)
        except TypeError as error:
            # Whole columns are assigned by another path, which refuses a wider type itself.
            is_columns = isinstance(key, tuple) and len(key) == 2 and indexer.obj.ndim == 2
            if not (is_columns and str(error).startswith("Invalid value")):
                raise
            table = indexer.obj
            wider = table.astype(object)
            original(getattr(wider, indexer.name), key, value)
            chosen = np.atleast_1d(
                getattr(pd.Series(range(table.shape[1]), table.columns), indexer.name)[key[1]]
            )
            for at in chosen:
                table.isetitem(at, wider.iloc[:, at].infer_objects())

    adapt(pd.Series, "__getitem__", get)
    adapt(pd.core.internals.blocks.Block, "coerce_to_target_dtype", coerce)
    adapt(pd.core.indexing._LocationIndexer, "__setitem__", assign)


def is_position(series: Any, key: Any) -> bool:
    """Whether pandas before 3 took this key for a position, for want of numbers as labels."""
    labels = series.index.get_level_values(0)
    has_numbers = labels.inferred_type.startswith(("integer", "floating", "mixed-int", "interval"))
    if labels.inferred_type == "categorical":
        has_numbers = labels.categories.dtype.kind in "iuf"
    is_integers = isinstance(key, int | np.integer | list | np.ndarray)
    return (
        is_integers and not has_numbers and len(series) > 0 and np.asarray(key).dtype.kind in "iu"
    )
