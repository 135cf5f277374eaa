"""Passing a call's arguments to a function that names them its own way, or takes no keywords."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from inspect import Parameter
from types import FunctionType
from typing import Any

from ..notebook.naming import bare, by_meaning, contradicts

_VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
_Match = Callable[[str, str], bool]


@dataclass(frozen=True)
class Binding:
    """Which parameter each of the stub's arguments goes to."""

    targets: Mapping[str, str]
    positional: Sequence[str] = ()  # the arguments that are passed in this order, without names
    dropped: Sequence[str] = ()
    guessed: Sequence[str] = ()  # placed by their position, or by a hint in their names

    def call(self, function: Callable[..., Any], arguments: Mapping[str, Any]) -> Any:
        keywords = {
            self.targets.get(name, name): value
            for name, value in arguments.items()
            if name not in self.positional and name not in self.dropped
        }
        return function(*(arguments[name] for name in self.positional), **keywords)

    @property
    def renamed(self) -> dict[str, str]:
        return {name: target for name, target in self.targets.items() if name != target}


def bind(function: Callable[..., Any], names: Sequence[str]) -> Binding | None:
    """`names` are in the stub's order. None where they could be meant in more than one way."""
    parameters, takes_keywords = _parameters(function)
    as_given = Binding({}, () if takes_keywords else names)
    own = [p for p in parameters or () if p.kind not in _VARIADIC]
    if not own:
        return as_given if parameters != [] else Binding({}, (), names)
    kinds = {p.kind for p in parameters or ()}
    targets: dict[str, str] = {}
    for matches in (str.__eq__, _same_letters, _abbreviates):
        targets |= _unique_pairs(names, own, targets, matches)
        if Parameter.VAR_KEYWORD in kinds and not _unfilled(own, targets):
            return Binding(targets, _positional(own, targets, takes_keywords))
    guesses = _by_position(names, own, targets)
    meant = by_meaning([n for n in names if n not in targets], _free(own, targets), guesses)
    guesses = meant or guesses
    if any(contradicts(name, other) for name, other in guesses.items()):
        return None
    targets |= guesses
    rest = [name for name in names if name not in targets]
    if Parameter.VAR_POSITIONAL in kinds and rest:
        return Binding({}, names)
    if _unfilled(own, targets):
        return None
    return Binding(targets, _positional(own, targets, takes_keywords), rest, list(guesses))


def signature_text(function: Callable[..., Any]) -> str:
    return f"({', '.join(p.name for p in _parameters(function)[0] or ())})"


def _parameters(function: Any) -> tuple[list[Parameter] | None, bool]:
    """Those of the function inside any wrappers, if known; and whether keywords get through."""
    takes_keywords, parameters = True, None
    for _ in range(10):
        takes_keywords &= not type(function).__name__.lower().endswith("ufunc")
        try:
            parameters = list(inspect.signature(function, follow_wrapped=False).parameters.values())
        except (TypeError, ValueError):
            parameters = None
        if parameters is not None:
            if not parameters or any(p.kind not in _VARIADIC for p in parameters):
                if type(function) is FunctionType or _inner(function) is None:
                    break
            else:
                takes_keywords &= parameters[-1].kind is Parameter.VAR_KEYWORD
        if (function := _inner(function)) is None:
            break
    is_ufunc = type(function).__name__ == "ufunc"  # whose parameters are called x1, x2
    return None if is_ufunc else parameters, takes_keywords


def _inner(function: Any) -> Any:
    for name in ("pyfunc", "py_func", "__wrapped__"):
        if callable(inner := getattr(function, name, None)):
            return inner
    try:
        cells = [cell.cell_contents for cell in getattr(function, "__closure__", None) or ()]
    except ValueError:
        return None
    found = [item for item in cells if callable(item) and item is not function]
    return found[0] if len(found) == 1 else None


def _same_letters(name: str, other: str) -> bool:
    return bare(name) == bare(other)


def _abbreviates(name: str, other: str) -> bool:
    """v_th and v_threshold, but not v_th and v."""
    short, long = sorted((bare(name), bare(other)), key=len)
    return len(short) > 1 and long.startswith(short)


def _unique_pairs(
    names: Sequence[str], own: list[Parameter], taken: Mapping[str, str], matches: _Match
) -> dict[str, str]:
    free = _free(own, taken)
    pairs = [(n, other) for n in names if n not in taken for other in free if matches(n, other)]
    lefts, rights = [name for name, _ in pairs], [other for _, other in pairs]
    return {n: other for n, other in pairs if lefts.count(n) == rights.count(other) == 1}


def _free(own: list[Parameter], taken: Mapping[str, str]) -> list[str]:
    return [p.name for p in own if p.name not in taken.values()]


def _unfilled(own: list[Parameter], targets: Mapping[str, str]) -> list[str]:
    return [p.name for p in own if p.default is p.empty and p.name not in targets.values()]


def _by_position(
    names: Sequence[str], own: list[Parameter], taken: Mapping[str, str]
) -> dict[str, str]:
    """Only where every argument finds a place: else there is no telling which was dropped."""
    rest, required = [name for name in names if name not in taken], _unfilled(own, taken)
    if len(rest) == len(required):
        return dict(zip(rest, required, strict=True))
    places = dict(zip(names, (p.name for p in own), strict=False))
    if all(name in places and places[name] not in taken.values() for name in rest):
        return {name: places[name] for name in rest}
    return {}


def _positional(own: list[Parameter], targets: Mapping[str, str], keywords: bool) -> list[str]:
    sources = {target: name for name, target in targets.items()}
    ordered = (p for p in own if p.kind is Parameter.POSITIONAL_ONLY or not keywords)
    return [sources[p.name] for p in ordered if p.name in sources]
