"""Numbers, text, arrays, lists and dicts as bytes: JSON followed by raw arrays.

What `unpack` reads may come from student code, so it trusts nothing and runs nothing.
"""

import json
import math
import struct
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

# Parsed JSON takes up to 30 times its size in memory; bulk data travels as arrays.
MAX_JSON_BYTES = 4_000_000
MAX_DEPTH = 12
WITHOUT_NAMES = ""  # in the dict that stands for a record: the record as a tuple or an array
_DTYPES = ("<f8", "<c16", "<f4", "<i8", "|b1")
_LENGTH = struct.Struct("<I")
_PARTS = 4  # a sequence this short may be a tuple of results, so it is never made one array


class DamagedError(ValueError):
    """The bytes are not what `pack` writes."""


@dataclass(frozen=True)
class Opaque:
    """Stands for a returned object that cannot be serialized."""

    type_name: str


def to_serializable(value: Any, depth: int = 0) -> Any:
    """Copy whatever a function returned into numbers, text, arrays, lists and dicts."""
    if value is None or type(value) in (float, bool, complex):
        return value
    if isinstance(value, str):
        return str(value[:1000])
    if isinstance(value, bool | np.bool_):
        return bool(value)
    if isinstance(value, float | np.floating | np.integer):
        return float(value)
    if depth < MAX_DEPTH // 2:
        if isinstance(value, Mapping):
            return {str(key): to_serializable(item, depth + 1) for key, item in value.items()}
        if isinstance(value, list | tuple | range | set | frozenset | Iterator):
            return _from_sequence(list(value), depth)
        if hasattr(value, "__array__") or hasattr(value, "__len__"):
            return _from_array(value, depth)
    # Fractions, decimals and symbolic numbers convert themselves.
    for number in (float, complex):
        try:
            return number(value)
        except OverflowError:
            return math.inf if value > 0 else -math.inf
        except (TypeError, ValueError):
            continue
    return Opaque(type(value).__name__)


def _from_sequence(items: list[Any], depth: int) -> Any:
    if len(items) > _PARTS:
        try:
            array = np.array(items)
        except ValueError:  # ragged
            pass
        else:
            if array.dtype.kind in "biufc":
                return _from_array(array, depth)
    return [to_serializable(item, depth + 1) for item in items]


def _from_array(value: Any, depth: int) -> Any:
    try:
        array = np.asarray(value)
    except (TypeError, ValueError):
        return Opaque(type(value).__name__)
    if array.dtype.kind in "biufc":
        array = array.astype(complex if array.dtype.kind == "c" else float)
        return array if array.ndim else array.item()
    if array.ndim == 0 and array.item() is value:
        return Opaque(type(value).__name__)
    return to_serializable(array.tolist(), depth + 1)


def pack(value: Any) -> bytes:
    buffers: list[bytes] = []

    def tag(item: Any) -> Any:
        if isinstance(item, np.ndarray):
            if item.dtype.str not in _DTYPES:
                item = item.astype({"f": "<f8", "c": "<c16"}.get(item.dtype.kind, "<i8"))
            buffers.append(item.tobytes())
            return {"$array": [item.dtype.str, item.shape]}
        if isinstance(item, complex):
            return {"$complex": [item.real, item.imag]}
        if isinstance(item, Opaque):
            return {"$object": item.type_name}
        if isinstance(item, np.generic):
            return item.item()
        raise TypeError(f"a {type(item).__name__} cannot be serialized")

    text = json.dumps(value, default=tag, separators=(",", ":")).encode()
    return b"".join([_LENGTH.pack(len(text)), text, *buffers])


def json_size(data: bytes) -> int:
    return int(_LENGTH.unpack_from(data)[0])


def unpack(data: bytes | bytearray, max_json: int = MAX_JSON_BYTES) -> Any:
    """Invert `pack`. Arrays are read-only views of `data`."""
    view = memoryview(data).toreadonly()
    offset = 0

    def untag(item: dict[str, Any]) -> Any:
        nonlocal offset
        if "$array" in item:
            dtype, shape = item["$array"]
            if dtype not in _DTYPES or not all(type(n) is int and n >= 0 for n in shape):
                raise DamagedError("not an array of numbers")
            array = np.frombuffer(view, dtype, math.prod(shape), offset).reshape(shape)
            offset += array.nbytes
            return array
        if "$complex" in item:
            real, imaginary = item["$complex"]
            return complex(float(real), float(imaginary))
        if "$object" in item:
            return Opaque(str(item["$object"])[:100])
        return item

    try:
        (size,) = _LENGTH.unpack_from(view)
        if size > max_json:
            raise DamagedError("too much text")
        offset = _LENGTH.size + size
        value = json.loads(bytes(view[_LENGTH.size : offset]), object_hook=untag)
    except (ValueError, TypeError, OverflowError, RecursionError, struct.error) as error:
        raise DamagedError(str(error)) from error
    if offset != len(view):
        raise DamagedError("the length is wrong")
    return value
