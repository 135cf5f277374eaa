"""An order of execution for notebooks that were run out of order.

A notebook that runs from top to bottom keeps its order.
"""

import ast
import importlib
from collections import defaultdict
from collections.abc import Sequence

from .dependencies import binds_anything, only_defines
from .effects import Effects
from .libraries import BUILTINS
from .parsing import Statement

_MAX_WAITING = 500
# Importing these to learn their names runs nothing that a student chose.
_INSPECTED = ("math", "cmath", "random", "numpy", "numpy.random", "matplotlib.pylab")
_PART_OF = {"pylab": "matplotlib.pylab", "matplotlib.pyplot": "matplotlib.pylab"}


def _may_provide(node: ast.stmt, name: str) -> bool:
    """Whether a statement that binds names unseen, such as a star import, may bind this one."""
    module = (node.module or "") if isinstance(node, ast.ImportFrom) else ""
    if (module := _PART_OF.get(module, module)) not in _INSPECTED:
        return True
    try:
        return name in vars(importlib.import_module(module))
    except ImportError:
        return True


def _certain_reads(test: ast.expr) -> set[str]:
    """What an `if` cannot do without, whichever way it goes."""
    simple = (ast.Name, ast.Constant, ast.Compare, ast.UnaryOp, ast.Attribute)
    parts = [part for part in ast.walk(test) if isinstance(part, ast.expr)]
    if not all(isinstance(part, simple) for part in parts):
        return set()
    return {part.id for part in parts if isinstance(part, ast.Name)}


def runnable_order(statements: Sequence[Statement], effects: Sequence[Effects]) -> list[int]:
    """Hold back each statement that reads a name until the cell that binds the name has run."""
    wild = [binds_anything(s.node, effect) for s, effect in zip(statements, effects, strict=True)]
    ever_bound = set().union(*(effect.now.binds for effect in effects))
    order: list[int] = []
    waiting: list[int] = []
    bound: set[str] = set()
    call_reads: dict[str, set[str]] = defaultdict(set)
    stars: list[ast.stmt] = []
    stars_to_come = sum(wild)

    def is_ready(index: int) -> bool:
        node, effect = statements[index].node, effects[index]
        if wild[index] or isinstance(node, ast.Try):
            return True
        reads = _certain_reads(node.test) if isinstance(node, ast.If) else set(effect.now.reads)
        work = [] if only_defines(node) else list(reads)
        while work:
            more = call_reads.get(work.pop(), set()) - reads
            reads |= more
            work += more
        own = set() if isinstance(node, ast.Assign | ast.AugAssign) else effect.now.binds
        missing = {name for name in reads - bound - own - BUILTINS if not name.startswith("<")}
        awaited = missing if stars_to_come else missing & ever_bound
        return all(any(_may_provide(star, name) for star in stars[::-1]) for name in awaited)

    def run(index: int) -> None:
        nonlocal stars_to_come
        order.append(index)
        if wild[index]:
            stars.append(statements[index].node)
            stars_to_come -= 1
        effect = effects[index]
        bound.update(effect.now.binds, effect.later.binds)
        for name in effect.now.binds:
            call_reads[name] = effect.later.reads

    for index, statement in enumerate(statements):
        if len(waiting) >= _MAX_WAITING or is_ready(index):
            run(index)
        else:
            waiting.append(index)
        following = statements[index + 1] if index + 1 < len(statements) else None
        if following is None or following.place.cell != statement.place.cell:
            while (ready := next(filter(is_ready, waiting), None)) is not None:
                waiting.remove(ready)
                run(ready)
    return order + waiting
