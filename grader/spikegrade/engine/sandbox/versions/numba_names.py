"""Letting numba compile the numpy names that were put back."""

import sys
from typing import Any

import numpy as np

from . import numpy_names
from .patching import StandIn, adapt, release, when_imported


def restore() -> None:
    when_imported("numba", _restore)


def _restore(numba: Any) -> None:
    context = sys.modules.get("numba.core.typing.context")
    adapt(getattr(context, "BaseContext", None), "_lookup_global", _lookup_original)
    extending = sys.modules["numba.extending"]
    overload, method = extending.overload, extending.overload_method

    @overload(numpy_names.asfarray, strict=False)
    def asfarray(a: Any, dtype: Any = np.float64) -> Any:
        if isinstance(getattr(dtype, "dtype", None), numba.types.Float | numba.types.Complex):
            return lambda a, dtype=np.float64: np.asarray(a, dtype)
        return lambda a, dtype=np.float64: np.asarray(a, np.float64)

    @overload(numpy_names.in1d, strict=False)
    def in1d(ar1: Any, ar2: Any, assume_unique: Any = False, invert: Any = False) -> Any:
        return lambda ar1, ar2, assume_unique=False, invert=False: np.isin(
            ar1, ar2, assume_unique, invert
        ).ravel()

    if release(np) >= (2, 0):
        method(numba.types.Array, "ptp", strict=False)(lambda a: lambda a: np.ptp(a))
        method(numba.types.Array, "itemset", strict=False)(lambda a, value: _set_only_item)


def _lookup_original(lookup: Any, context: Any, value: Any) -> Any:
    """numba knows a function by whichever form it had when numba was loaded."""
    found = lookup(context, value)
    while found is None and isinstance(value, StandIn):
        value = value.__wrapped__
        found = lookup(context, value)
    return found


def _set_only_item(a: Any, value: Any) -> None:
    if a.size != 1:
        raise ValueError("itemset(): can only write to an array of size 1")
    a.flat[0] = value
