"""Which statements must have run for a call to see what it would see in the whole notebook."""

import ast
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from .aliasing import Aliasing
from .effects import INTERPRETER, Effects
from .libraries import BUILTINS, LIBRARIES, imported_modules
from .mutability import is_iterator, mutable_names
from .parsing import per_node

_MAX_LOOKUPS = 200_000  # past this, running everything is cheaper than deciding what to run
_MAX_ALIASED_STATEMENTS = 3000
_DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef)


@dataclass
class Needs:
    positions: set[int] = field(default_factory=set)
    unbound: set[str] = field(default_factory=set)  # read by the call, but bound by nothing yet


@per_node
def star_imports(node: ast.stmt) -> set[str]:
    """The packages from which a statement imports everything."""
    nodes = ast.walk(node) if isinstance(node, ast.Try | ast.If) else [node]
    return {package for name, package in imported_modules(nodes) if name == "*"}


def binds_anything(node: ast.stmt, effects: Effects) -> bool:
    return effects.now.dynamic or bool(star_imports(node))


@per_node
def only_defines(node: ast.stmt) -> bool:
    """Whether the statement makes a function, and calls nothing."""
    function = node.value if isinstance(node, ast.Assign) else node
    if not isinstance(function, (*_DEFINITIONS, ast.Lambda)):
        return False
    defaults = filter(None, (*function.args.defaults, *function.args.kw_defaults))
    calls = (isinstance(child, ast.Call) for item in defaults for child in ast.walk(item))
    return not getattr(function, "decorator_list", None) and not any(calls)


class Dependencies:
    """Statements are known by their position in the order of execution."""

    def __init__(
        self, nodes: Sequence[ast.stmt], effects: Sequence[Effects], modules: Mapping[str, str]
    ) -> None:
        self._nodes, self._effects, self._modules = nodes, effects, modules
        self._passive = [only_defines(node) for node in nodes]
        self._binders: dict[str, set[int]] = defaultdict(set)
        self._readers: dict[str, set[int]] = defaultdict(set)
        self._changers: dict[str, set[int]] = defaultdict(set)
        self._writers: dict[str, list[int]] = {}
        for position, effect in enumerate(effects):
            for name in effect.now.reads | effect.later.reads:
                self._readers[name].add(position)
        self._wild: set[int] = set()
        self._has_helper_star = False
        for position, (node, effect) in enumerate(zip(nodes, effects, strict=True)):
            if binds_anything(node, effect):
                self._wild.add(position)
                self._has_helper_star |= not star_imports(node) <= LIBRARIES
            later = effect.later
            has_effect = later.binds or later.changes or later.dynamic
            callers = self._callers(position) if has_effect else set()
            self._wild |= callers if later.dynamic else set()
            for access, places in ((effect.now, {position}), (later, callers)):
                for name in access.binds:
                    self._binders[name] |= places
                for name in access.changes:
                    self._changers[name] |= places

    def _callers(self, origin: int) -> set[int]:
        """The statements that may call a function that `origin` defines."""
        # The function travels through every statement that reads a name that may hold it.
        carriers, work = {origin}, [origin]
        while work:
            position = work.pop()
            effect = self._effects[position]
            stored = effect.later.binds if position != origin else set()
            for name in effect.now.binds | effect.now.changes | stored:
                work += self._readers[name] - carriers
                carriers |= self._readers[name]
        return {position for position in carriers if not self._passive[position]}

    @cached_property
    def _mutable(self) -> set[str]:
        return mutable_names(self._nodes, self._effects)

    @cached_property
    def _aliasing(self) -> Aliasing:
        bound = {name for name, places in self._binders.items() if places}
        bound.update(*(effect.later.binds for effect in self._effects))
        return Aliasing(self._nodes, self._modules, bound - set(self._modules))

    def _writers_of(self, name: str) -> list[int]:
        """The statements that may bind a name or change its object."""
        if name not in self._writers:
            found = self._binders[name] | self._changers[name]
            unexplained = not self._binders[name] and name not in BUILTINS and name[:1] != "<"
            if unexplained and self._has_helper_star:
                found |= {at for at in self._readers[name] if not self._passive[at]}
            if name in self._mutable:
                found |= self._mutators(name)
            self._writers[name] = sorted(found)
        return self._writers[name]

    def _mutators(self, name: str) -> set[int]:
        try:
            if len(self._nodes) > _MAX_ALIASED_STATEMENTS:
                raise RecursionError
            now, later = self._aliasing.changers(name)
        except RecursionError:
            return set(range(len(self._nodes)))
        if any(is_iterator(self._nodes[at], self._nodes) for at in self._binders[name]):
            now += self._readers[name]
            later += self._readers[name]
        return set(now).union(*map(self._callers, later))

    def holds_state(self, position: int) -> bool:
        effect = self._effects[position]
        later = effect.later
        is_helper = not star_imports(self._nodes[position]) <= LIBRARIES
        has_effect = later.binds or later.changes or later.dynamic or effect.now.dynamic
        return bool(has_effect or is_helper or effect.now.binds & self._mutable)

    def first_binder(self, name: str, start: int) -> int | None:
        """The first statement from `start` on that may give an unbound name a value."""
        if name in BUILTINS or name.startswith("<"):
            return None
        candidates = self._binders[name]
        if not candidates and not any(position < start for position in self._wild):
            candidates = self._wild
        return min((position for position in candidates if position >= start), default=None)

    def needs(self, roots: Iterable[int], end: int) -> Needs:
        """What it takes to call, just before position `end`, a function that `roots` define."""
        needs = Needs()
        seen: set[tuple[int, int]] = set()
        # (statement, the position at which the functions that it defines or holds are called)
        work = [(position, end) for position in (*roots, *self._wild) if position < end]

        def look_up(name: str, before: int, called: int) -> None:
            if before == end and not any(position < end for position in self._binders[name]):
                needs.unbound.add(name)
            writers = self._writers_of(name)
            for position in reversed(writers[: bisect_left(writers, before)]):
                work.append((position, called))
                if self._replaces(position, name):
                    break

        look_up(INTERPRETER, end, end)
        while work:
            item = position, called = work.pop()
            if item in seen:
                continue
            seen.add(item)
            needs.positions.add(position)
            if len(seen) + len(work) > _MAX_LOOKUPS:
                return Needs(set(range(end)), needs.unbound)
            now, later = self._effects[position].now, self._effects[position].later
            if later.dynamic or now.dynamic:
                work += [(other, called) for other in range(called if later.dynamic else position)]
            for name in now.reads:
                look_up(name, position, called)
            for name in later.reads:
                look_up(name, called, called)
            if not self._passive[position]:
                work.append((position, position))
        return needs

    def _replaces(self, position: int, name: str) -> bool:
        """Whether the statement gives the name a new value and cannot be expected to fail."""
        node = self._nodes[position]
        if isinstance(node, _DEFINITIONS):
            return node.name == name and self._passive[position]
        if isinstance(node, ast.Import):
            is_whole = node.names[0].asname or "." not in node.names[0].name
            return bool(is_whole) and all(
                bound == name and package in ("numpy", "math")
                for bound, package in imported_modules([node])
            )
        if isinstance(node, ast.Assign) and not self._effects[position].now.reads - {"dict"}:
            return any(isinstance(item, ast.Name) and item.id == name for item in node.targets)
        return False
