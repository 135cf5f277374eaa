"""Calling an answer, in the same way in the sandbox and in the student's own kernel."""

import contextlib
import dataclasses
import io
import random
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partialmethod
from typing import Any

import numpy as np

from ..serialization import WITHOUT_NAMES, Opaque, to_serializable
from .arguments import Binding


class CappedOutput(io.TextIOBase):
    encoding = "utf-8"

    def __init__(self, room: int) -> None:
        self._room = room
        self._parts: list[str] = []

    def writable(self) -> bool:
        return True

    def write(self, text: str) -> int:
        if self._room > 0:
            self._parts.append(text[: self._room])
            self._room -= len(text)
        return len(text)

    def take(self) -> str:
        text, self._parts = "".join(self._parts), []
        return text


def call_answer(
    function: Callable[..., Any], binding: Binding | None, inputs: Mapping[str, Any]
) -> Any:
    """The answer gets its own copy of each array, since some overwrite them."""
    arguments = {k: v.copy() if isinstance(v, np.ndarray) else v for k, v in inputs.items()}
    value = (binding or Binding({})).call(function, arguments)
    if (fields := _fields_of(value)) is None:
        return to_serializable(value)
    return to_serializable(fields) | {WITHOUT_NAMES: to_serializable(value)}


def _fields_of(value: Any) -> dict[str, Any] | None:
    """The named parts of a record: a named tuple, a table, or an object with attributes."""
    if isinstance(value, float | list | Mapping) or type(value) is tuple:
        return None
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    if isinstance(value, np.ndarray | np.void):
        return {name: value[name] for name in value.dtype.names} if value.dtype.names else None
    if hasattr(value, "iloc"):
        is_named = len(value.keys()) < 50 and all(isinstance(key, str) for key in value.keys())  # noqa: SIM118
        return dict(value.items()) if is_named and len(value) else None
    if dataclasses.is_dataclass(value) and not isinstance(value, type):
        return {item.name: getattr(value, item.name) for item in dataclasses.fields(value)}
    if _is_object(value) and isinstance(to_serializable(value), Opaque):
        return {name: part for name, part in vars(value).items() if name[0] != "_"} or None
    return None


def _is_object(value: Any) -> bool:
    return hasattr(value, "__dict__") and not isinstance(value, Iterator) and not callable(value)


@contextlib.contextmanager
def tight_solvers() -> Iterator[None]:
    """Give solve_ivp tighter defaults. With its own, an interval can be off by several percent."""
    from scipy import integrate

    with contextlib.ExitStack() as stack:
        for name in ("RK23", "RK45", "DOP853", "Radau", "BDF", "LSODA"):
            solver = getattr(integrate, name)
            stack.callback(setattr, solver, "__init__", solver.__init__)
            solver.__init__ = partialmethod(solver.__init__, rtol=1e-6, atol=1e-9)
        yield


_seed_global, _seed_instance = random.seed, random.Random.seed
_entropy = random.Random()  # what generators that are made without a seed are seeded from


def reseed(seed: str) -> None:
    _entropy.seed(seed)
    _seed_global(_entropy.getrandbits(64))
    np.random.seed(_entropy.getrandbits(32))
    if numba := sys.modules.get("numba._helperlib"):  # compiled code has generators of its own
        for state in (numba.rnd_get_np_state_ptr(), numba.rnd_get_py_state_ptr()):
            numba.rnd_seed(state, _entropy.getrandbits(32))


@contextlib.contextmanager
def seeded(seed: str = "") -> Iterator[None]:
    """Make chance repeatable, also for a generator that is made without a seed."""

    def given(a: Any) -> Any:
        return _entropy.getrandbits(64) if a is None else a

    # numpy takes its entropy from `secrets`, which takes it from random._urandom.
    patches = [
        (random, "_urandom", _entropy.randbytes),
        (random.Random, "seed", lambda self, a=None, version=2: _seed_instance(self, given(a))),
        (random, "seed", lambda a=None, version=2: _seed_global(given(a))),
    ]
    with contextlib.ExitStack() as stack:
        stack.callback(_entropy.setstate, _entropy.getstate())
        stack.callback(random.setstate, random.getstate())
        stack.callback(np.random.set_state, np.random.get_state())
        for owner, name, replacement in patches:
            stack.callback(setattr, owner, name, getattr(owner, name))
            setattr(owner, name, replacement)
        reseed(seed)
        yield
