"""Calling an answer, in the same way in the sandbox and in the student's own kernel."""

import contextlib
import inspect
import io
import random
import sys
from collections.abc import Callable, Iterator, Mapping
from functools import partialmethod
from types import FunctionType
from typing import Any

import numpy as np

from ..serialization import to_serializable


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


def call_answer(function: Callable[..., Any], inputs: Mapping[str, Any]) -> Any:
    """The answer gets its own copy of each array, since some overwrite them."""
    arguments = {k: v.copy() if isinstance(v, np.ndarray) else v for k, v in inputs.items()}
    by_position = [arguments.pop(name) for name in _positional(function) if name in arguments]
    return to_serializable(function(*by_position, **arguments))


def _positional(function: Callable[..., Any]) -> tuple[str, ...]:
    """The parameters that take no keyword: those before a `/`, and all of a numba ufunc's."""
    if type(function) is FunctionType:
        return function.__code__.co_varnames[: function.__code__.co_posonlyargcount]
    if type(function).__name__ == "DUFunc":
        return tuple(inspect.signature(inspect.unwrap(function)).parameters)
    return ()


def mismatched_signature(function: Callable[..., Any], arguments: Mapping[str, Any]) -> str:
    """The function's parameters, if they do not take these keywords."""
    try:
        signature = inspect.signature(getattr(function, "pyfunc", function))
    except (TypeError, ValueError):
        return ""
    try:
        rest = dict(arguments)
        signature.bind(*[rest.pop(name) for name in _positional(function) if name in rest], **rest)
    except TypeError:
        return f"({', '.join(signature.parameters)})"
    return ""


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
