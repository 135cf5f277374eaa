"""An answer as it stands in the student's kernel, written out as a notebook of its own.

Edited code may run for ever or fill the memory, so it is never run in the kernel itself.
"""

import inspect
import json
import re
import textwrap
from collections.abc import Mapping
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from ..scoring.verdicts import Finding

_MAX_VALUES = 1000


class KernelCopy:
    def __init__(self, name: str, namespace: Mapping[str, Any]) -> None:
        self._namespace = namespace
        self._values: dict[str, str] = {}  # a statement for each import and constant
        self._sources: dict[str, str] = {}  # of each of the student's functions and classes
        self._add(name)

    def notebook(self) -> bytes:
        cells = ["\n".join(self._values.values()), *self._sources.values()]
        return json.dumps({"cells": [{"source": source} for source in cells]}).encode()

    def placed(self, finding: Finding) -> Finding:
        """With its lines as the kernel knows them."""
        names = dict(enumerate(self._sources, 2))

        def place(found: re.Match[str]) -> str:
            name = names.get(int(found[1]))
            return f"{found[2]}, in {name}" if name else "one of your global values"

        changes = (
            replace(c, where=re.sub(r"cell (\d+), (.*)", place, c.where)) for c in finding.changes
        )
        return replace(finding, changes=tuple(changes))

    def _add(self, name: str) -> None:
        if name in self._values or name in self._sources or name not in self._namespace:
            return
        value = self._namespace[name]
        module = getattr(value, "__module__", None) or ("numpy" if type(value) is np.ufunc else "")
        if isinstance(value, ModuleType):
            self._values[name] = f"import {value.__name__} as {name}"
        elif callable(value) and module and module != self._namespace.get("__name__"):
            self._values[name] = (
                f"from {module} import {getattr(value, '__name__', name)} as {name}"
            )
        elif callable(value):
            self._add_source(name, value)
        elif isinstance(value, np.ndarray | np.generic) and value.size < _MAX_VALUES:
            self._values[name] = f"{name} = __import__('numpy').array({value.tolist()!r})[()]"
        elif isinstance(value, int | float | str | tuple | list | dict):
            self._values[name] = f"{name} = {value!r}"[:20_000]

    def _add_source(self, name: str, value: Any) -> None:
        try:
            lines, first = inspect.getsourcelines(getattr(value, "pyfunc", value))
        except (OSError, TypeError):
            return
        self._sources[name] = "\n" * (first - 1) + textwrap.dedent("".join(lines))
        for word in dict.fromkeys(re.findall(r"(?<![\w.])[^\W\d]\w*", self._sources[name])):
            self._add(word)
