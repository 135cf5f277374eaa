"""ndarray's removed methods, and arrays of one element in place of a number."""

from typing import Any

import numpy as np

from .patching import Function, add_methods, release, set_attribute


def restore() -> None:
    for owner in (np.ndarray, np.generic):
        add_methods(owner, ptp=_ptp, tostring=_tostring, newbyteorder=_newbyteorder)
    add_methods(
        np.ndarray,
        itemset=_itemset,
        mT=property(lambda array: array.swapaxes(-1, -2)),
    )
    if release(np) >= (2, 2):
        truth = np.ndarray.__bool__
        set_attribute(np.ndarray, "__bool__", lambda array: array.size > 0 and truth(array))
    if release(np) >= (2, 4):
        for name in ("__float__", "__int__", "__complex__"):
            set_attribute(np.ndarray, name, _of_one_element(getattr(np.ndarray, name)))


def _of_one_element(convert: Function) -> Function:
    def converted(array: Any) -> Any:
        return convert(np.asarray(array).reshape(()) if array.ndim and array.size == 1 else array)

    return converted


def _ptp(array: Any, axis: Any = None, out: Any = None, keepdims: bool = False) -> Any:
    return np.subtract(array.max(axis, None, keepdims), array.min(axis, None, keepdims), out)


def _tostring(array: Any, order: str = "C") -> bytes:
    return array.tobytes(order)


def _newbyteorder(array: Any, order: str = "S") -> Any:
    return array.view(array.dtype.newbyteorder(order))


def _itemset(array: Any, *arguments: Any) -> None:
    *index, value = arguments
    if not index and array.size != 1:
        raise ValueError("can only convert an array of size 1 to a Python scalar")
    where = index[0] if len(index) == 1 else tuple(index) or 0
    (array if isinstance(where, tuple) else array.flat)[where] = value
