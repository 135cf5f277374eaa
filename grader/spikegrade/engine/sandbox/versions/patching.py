"""The ways in which a name, a keyword or a method is put back."""

import builtins
import contextlib
import ctypes
import functools
import inspect
import sys
import sysconfig
from collections.abc import Callable, Iterable, Mapping
from types import FrameType, ModuleType
from typing import Any

from ..import_hooks import Patch, after_import

Function = Callable[..., Any]
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")
_IMMUTABLE = 1 << 8  # Py_TPFLAGS_IMMUTABLETYPE
_FLAGS_OFFSET = 21 * ctypes.sizeof(ctypes.c_void_p)  # of tp_flags in PyTypeObject


def release(package: Any) -> tuple[int, ...]:
    return tuple(int(part) for part in package.__version__.split(".")[:2])


def when_imported(name: str, patch: Patch) -> None:
    """A release that has moved something a patch needs must still be importable."""

    def attempt(module: Any) -> None:
        with contextlib.suppress(AttributeError, ImportError, KeyError):
            patch(module)

    after_import(name, attempt)


def is_library(frame: FrameType) -> bool:
    file = frame.f_code.co_filename
    if file.startswith(("<frozen", _STANDARD_LIBRARY)) or "-packages" in file:
        return True
    return "__name__" not in frame.f_globals  # a library's exec() into a bare dict


def add_names(module: Any, names: Mapping[str, Any], for_libraries: bool = True) -> None:
    """Offer the names that the module lacks.

    A star import brings one only if it hides nothing: the notebook may have its own `product`.
    """
    own = vars(module)
    added = {name: value for name, value in names.items() if name not in own}
    if not added:
        return
    otherwise, listed = own.get("__getattr__"), own.pop("__all__", None)
    earlier = getattr(otherwise, "exported", None)

    def exported(frame: FrameType) -> list[str]:
        if earlier:
            usual = earlier(frame)
        else:
            usual = [name for name in own if name[0] != "_"] if listed is None else listed
        if is_library(frame):
            return usual
        taken = frame.f_globals.keys() | vars(builtins).keys()
        return [*usual, *(name for name in added if name not in taken)]

    def find(name: str) -> Any:
        if name in added and (for_libraries or not is_library(sys._getframe(1))):
            return added[name]
        if name == "__all__":
            return exported(sys._getframe(1))
        if otherwise is None:
            raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")
        return otherwise(name)

    vars(find)["exported"] = exported
    own["__getattr__"] = find


def add_module(name: str, find: Callable[[str], Any]) -> None:
    """Make importable a module that is gone, with `find` to look up its contents."""
    parent, _, child = name.rpartition(".")
    if name in sys.modules or child in vars(sys.modules[parent]):
        return
    module = sys.modules[name] = ModuleType(name)

    def public(attribute: str) -> Any:
        if attribute.startswith("__") and attribute != "__all__":
            raise AttributeError(attribute)
        return find(attribute)

    vars(module)["__getattr__"] = public
    setattr(sys.modules[parent], child, module)


def set_attribute(owner: Any, name: str, value: Any) -> None:
    """setattr, also on a type written in C, whose slots CPython then brings up to date."""
    if not (isinstance(owner, type) and owner.__flags__ & _IMMUTABLE):
        setattr(owner, name, value)
    elif sys.implementation.name == "cpython":
        flags = ctypes.c_ulong.from_address(id(owner) + _FLAGS_OFFSET)
        if flags.value == owner.__flags__:
            flags.value &= ~_IMMUTABLE
            try:
                setattr(owner, name, value)
            finally:
                flags.value |= _IMMUTABLE


def add_methods(owner: type, **methods: Any) -> None:
    for name, method in methods.items():
        # numpy 2.0 to 2.3 keep a descriptor that only raises.
        found = getattr(owner, name, None)
        if found is None or (callable(method) and inspect.isgetsetdescriptor(found)):
            set_attribute(owner, name, method)


class StandIn(functools.partial[Any]):
    """A module's function with an adapter before it. Tables keyed by the original still find it."""

    __wrapped__: Function

    def __eq__(self, other: object) -> bool:
        return other is self or self.__wrapped__ == other

    def __hash__(self) -> int:
        return hash(self.__wrapped__)

    def __get__(self, *_: Any) -> "StandIn":
        return self

    def __reduce__(self) -> Any:
        return vars(self)["__name__"]

    def __repr__(self) -> str:
        return repr(self.__wrapped__)


def adapt(owner: Any, names: str, adapter: Function) -> None:
    """Send calls of these functions or methods to `adapter(original, *arguments, **keywords)`."""
    for name in names.split():
        if (original := getattr(owner, name, None)) is not None:
            wrapper = _method if isinstance(owner, type) else StandIn
            adapted = functools.update_wrapper(wrapper(adapter, original), original)
            set_attribute(owner, name, adapted)


def _method(adapter: Function, original: Function) -> Function:
    def method(*arguments: Any, **keywords: Any) -> Any:
        return adapter(original, *arguments, **keywords)

    return method


def parameters(function: Any) -> Mapping[str, inspect.Parameter]:
    with contextlib.suppress(TypeError, ValueError):
        return inspect.signature(function).parameters
    return {}


def adapt_lacking(owner: Any, names: str, keyword: str, adapter: Function) -> None:
    """`adapt` those that do not take this keyword."""
    for name in names.split():
        if keyword not in parameters(getattr(owner, name, None)):
            adapt(owner, name, adapter)


def accept(owner: Any, names: str, ignored: str = "", **renamed: str) -> None:
    """Take keywords that have no effect on a result, and others under another name."""
    for name in names.split():
        taken = parameters(getattr(owner, name, None))
        changes: dict[str, str | None] = {key: None for key in ignored.split() if key not in taken}
        changes |= {old: new for old, new in renamed.items() if old not in taken and new in taken}
        if changes:
            adapt(owner, name, functools.partial(_with_keywords_changed, changes))


def _with_keywords_changed(
    changes: Mapping[str, str | None], original: Function, /, *arguments: Any, **keywords: Any
) -> Any:
    if keywords:
        keywords = {new: v for key, v in keywords.items() if (new := changes.get(key, key))}
    return original(*arguments, **keywords)


def accept_positions(owner: Any, name: str, order: str = "") -> None:
    """Take by position arguments that have become keyword-only: in this order, or the present."""
    taken = parameters(getattr(owner, name, None)).values()
    count = sum(p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) for p in taken)
    later = order.split()[count:] or [p.name for p in taken if p.kind == p.KEYWORD_ONLY]

    def call(original: Function, /, *arguments: Any, **keywords: Any) -> Any:
        if len(arguments) > count + len(later):
            return original(*arguments, **keywords)
        named = dict(zip(later, arguments[count:], strict=False))
        return original(*arguments[:count], **named, **keywords)

    if later and count and all(p.kind != p.VAR_POSITIONAL for p in taken):
        adapt(owner, name, call)


def by_name(*functions: Any) -> dict[str, Any]:
    return {function.__name__: function for function in functions}


def taken_from(owner: Any, names: Iterable[str]) -> dict[str, Any]:
    return {name: getattr(owner, name) for name in names if hasattr(owner, name)}


def aliases(owner: Any, pairs: str) -> dict[str, Any]:
    """From words `missing=present`; a pair whose present name is missing too is left out."""
    split = (pair.split("=") for pair in pairs.split())
    return {name: getattr(owner, other) for name, other in split if hasattr(owner, other)}
