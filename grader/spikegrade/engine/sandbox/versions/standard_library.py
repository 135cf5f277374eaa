"""What the standard library gained or lost from Python 3.10 to 3.13."""

import collections
import contextlib
import copy
import dataclasses
import datetime
import enum
import functools
import inspect
import itertools
import math
import operator
import os
import random
import sys
import typing
import warnings
from collections.abc import Iterable, Iterator, Set
from fractions import Fraction
from typing import Any

from .patching import Function, adapt, adapt_lacking, add_methods, add_names, by_name, when_imported

ArgSpec = collections.namedtuple("ArgSpec", "args varargs keywords defaults")


def restore() -> None:
    # Libraries test for these names to learn what this Python can do, so they are not shown them.
    offer = functools.partial(add_names, for_libraries=False)
    add_names(math, by_name(sumprod, fma, cbrt, exp2))
    offer(itertools, by_name(batched))
    offer(copy, by_name(replace))
    offer(datetime, {"UTC": datetime.timezone.utc})  # noqa: UP017
    offer(inspect, by_name(getargspec, ArgSpec))
    offer(operator, {"call": lambda function, /, *a, **k: function(*a, **k)})
    offer(contextlib, by_name(chdir))
    offer(enum, by_name(StrEnum) | {"EnumType": enum.EnumMeta})
    offer(warnings, {"deprecated": lambda message, **_: _unchanged})
    offer(typing, _typing_names())
    add_methods(int, is_integer=lambda number: True)
    add_methods(Fraction, is_integer=lambda number: number.denominator == 1)
    if sys.version_info[:2] == (3, 12):
        adapt(itertools, "batched", lambda _, *a, **k: batched(*a, **k))
    adapt_lacking(math, "nextafter", "steps", _nextafter)
    _restore_random()
    if sys.version_info[:2] != (3, 10):
        adapt(dataclasses, "_get_field", _get_field)
    when_imported("statistics", _restore_statistics)


def _unchanged(value: Any) -> Any:
    return value


def _typing_names() -> dict[str, Any]:
    class Qualifier:
        def __class_getitem__(cls, item: Any) -> Any:
            return item

    def assert_never(value: Any) -> None:
        raise AssertionError(f"Expected code to be unreachable, but got: {value!r}")

    class TypeVarTuple:
        def __init__(self, name: str) -> None:
            self._variable = vars(typing)["TypeVar"](name)

        def __iter__(self) -> Iterator[Any]:
            yield self._variable

    return {
        **dict.fromkeys(("Required", "NotRequired", "ReadOnly", "Unpack"), Qualifier),
        **by_name(assert_never, TypeVarTuple),
        "override": _unchanged,
        "reveal_type": _unchanged,
        "assert_type": lambda value, kind: value,
        "dataclass_transform": lambda **_: _unchanged,
        "Self": Any,
        "Never": typing.NoReturn,
        "LiteralString": str,
        "TypeIs": typing.TypeGuard,
    }


def batched(iterable: Iterable[Any], n: int, *, strict: bool = False) -> Iterator[tuple[Any, ...]]:
    if n < 1:
        raise ValueError("n must be at least one")
    items = iter(iterable)

    def take() -> tuple[Any, ...]:
        batch = tuple(itertools.islice(items, n))
        if strict and 0 < len(batch) < n:
            raise ValueError("batched(): incomplete batch")
        return batch

    return iter(take, ())


def sumprod(p: Iterable[Any], q: Iterable[Any]) -> Any:
    products = [a * b for a, b in zip(p, q, strict=True)]
    is_floats = products and all(type(x) is float and math.isfinite(x) for x in products)
    return math.fsum(products) if is_floats else sum(products)


def fma(x: float, y: float, z: float) -> float:
    if not all(map(math.isfinite, (x, y, z))):
        return x * y + z
    return float(Fraction(float(x)) * Fraction(float(y)) + Fraction(float(z)))


def cbrt(x: float) -> float:
    root = math.copysign(abs(x) ** (1 / 3), x)
    # A step of Newton's method makes the roots of perfect cubes exact.
    return root - (root - x / root**2) / 3 if root and math.isfinite(root) else root


def exp2(x: float) -> float:
    return math.pow(2, x)


def _nextafter(following: Function, x: float, y: float, /, steps: int | None = None) -> float:
    for _ in range(1 if steps is None else steps):
        x = following(x, y)
    return float(x)


def replace(item: Any, /, **changes: Any) -> Any:
    if hasattr(type(item), "__replace__"):
        return item.__replace__(**changes)
    if dataclasses.is_dataclass(type(item)):
        return dataclasses.replace(item, **changes)
    if isinstance(item, tuple) and hasattr(item, "_replace"):
        return item._replace(**changes)
    if isinstance(item, datetime.date | datetime.time):
        return item.replace(**changes)
    if type(item) is type(sys.implementation):  # SimpleNamespace
        return type(item)(**vars(item) | changes)
    raise TypeError(f"replace() does not support {type(item).__name__} objects")


def getargspec(function: Function) -> ArgSpec:
    return ArgSpec(*inspect.getfullargspec(function)[:4])


@contextlib.contextmanager
def chdir(path: Any) -> Iterator[None]:
    before = os.getcwd()  # noqa: PTH109
    os.chdir(path)
    try:
        yield
    finally:
        os.chdir(before)


class StrEnum(str, enum.Enum):  # noqa: UP042
    def __str__(self) -> str:
        return self.value

    @staticmethod
    def _generate_next_value_(name: str, *_: Any, **__: Any) -> str:
        return name.lower()


def _get_field(get_field: Function, owner: type, name: str, *arguments: Any) -> Any:
    """Python 3.10 refused only lists, dicts and sets as defaults; now it is all without a hash."""
    declared = getattr(owner, name, None)
    default = declared.default if isinstance(declared, dataclasses.Field) else declared
    if type(default).__hash__ is not None or isinstance(default, list | dict | set):
        return get_field(owner, name, *arguments)
    holder, key = (owner, name) if default is declared else (declared, "default")
    setattr(holder, key, None)
    try:
        field = get_field(owner, name, *arguments)
    finally:
        setattr(holder, key, default)
    field.default = default
    return field


def _restore_random() -> None:
    add_methods(random.Random, binomialvariate=_binomialvariate)
    shared = random.random.__self__  # type: ignore[attr-defined]
    add_names(random, {"binomialvariate": shared.binomialvariate})
    for owner, first in ((random.Random, 1), (random, 0)):
        adapt(owner, "sample", functools.partial(_sample, first))
        adapt_lacking(owner, "shuffle", "random", functools.partial(_shuffle, first))
        if sys.version_info[:2] >= (3, 12):
            adapt(owner, "randrange randint", _of_whole_floats)
    if sys.version_info[:2] == (3, 10):
        adapt(random, "gauss normalvariate", lambda draw, mu=0.0, sigma=1.0: draw(mu, sigma))
    if sys.version_info[:2] < (3, 12):
        adapt(random, "expovariate", lambda draw, lambd=1.0: draw(lambd))


def _binomialvariate(generator: random.Random, n: int = 1, p: float = 0.5) -> int:
    if n < 0 or not 0 <= p <= 1:
        raise ValueError("n must not be negative, and p must be between 0 and 1")
    count = 0
    while n > 16 and 0 < p < 1:
        # Draw the median of the n uniform numbers; only those on one side remain in doubt.
        rank = (n + 1) // 2
        median = generator.betavariate(rank, n + 1 - rank)
        if median < p:
            count, n, p = count + rank, n - rank, (p - median) / (1 - median)
        else:
            n, p = rank - 1, p / median
    return count + (int(n * p) if p in (0, 1) else sum(generator.random() < p for _ in range(n)))


def _sample(at: int, sample: Function, /, *arguments: Any, **keywords: Any) -> Any:
    if len(arguments) > at and isinstance(arguments[at], Set):
        arguments = (*arguments[:at], tuple(arguments[at]), *arguments[at + 1 :])
    return sample(*arguments, **keywords)


def _shuffle(at: int, shuffle: Function, /, *arguments: Any, **keywords: Any) -> None:
    uniform = keywords.pop("random", None) or (len(arguments) > at + 1 and arguments[at + 1])
    if not uniform:
        shuffle(*arguments[: at + 1], **keywords)
        return
    items = arguments[at]
    for last in range(len(items) - 1, 0, -1):
        other = int(uniform() * (last + 1))
        items[last], items[other] = items[other], items[last]


def _of_whole_floats(draw: Function, /, *arguments: Any, **keywords: Any) -> Any:
    whole = (int(x) if isinstance(x, float) and x.is_integer() else x for x in arguments)
    return draw(*whole, **keywords)


def _restore_statistics(statistics: Any) -> None:
    def fmean(mean: Function, data: Any, weights: Any = None) -> float:
        if weights is None:
            return mean(data)
        weights = list(weights)
        return sumprod(data, weights) / math.fsum(weights)

    def correlation(pearson: Function, x: Any, y: Any, method: str = "linear") -> float:
        if method not in ("linear", "ranked"):
            raise ValueError(f"Unknown method: {method!r}")
        return pearson(_ranks(x), _ranks(y)) if method == "ranked" else pearson(x, y)

    def regression(fit: Function, x: Any, y: Any, proportional: bool = False) -> Any:
        if proportional:
            return statistics.LinearRegression(sumprod(x, y) / sumprod(x, x), 0.0)
        return fit(x, y)

    adapt_lacking(statistics, "fmean", "weights", fmean)
    adapt_lacking(statistics, "correlation", "method", correlation)
    adapt_lacking(statistics, "linear_regression", "proportional", regression)


def _ranks(values: Any) -> list[float]:
    places = collections.defaultdict(list)
    for place, value in enumerate(sorted(values)):
        places[value].append(place)
    return [(places[value][0] + places[value][-1]) / 2 for value in values]
