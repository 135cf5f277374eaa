"""Running the student's own modules as a notebook is run: statement by statement."""

import marshal
import sys
from collections.abc import Callable, Mapping
from typing import Any

ENTRY = "__run_helper__"


def stand_in(name: str) -> bytes:
    """What the module's file holds, so that `import`, `%run` and `exec` all come to us."""
    return f"{ENTRY}({name!r}, globals())\n".encode()


class HelperLoader:
    def __init__(
        self,
        code: Mapping[str, list[tuple[int, bytes]]],
        is_fatal: Callable[[BaseException], object],
        describe: Callable[[BaseException], dict[str, Any]],
    ) -> None:
        """`code` has each file's statements, with their positions."""
        self._code, self._is_fatal, self._describe = code, is_fatal, describe
        self._faults: list[dict[str, Any]] = []
        self._loaded: set[str] = set()

    def __call__(self, name: str, namespace: dict[str, Any]) -> None:
        self._loaded.add(namespace.get("__name__", ""))
        for position, code in self._code[name]:
            try:
                exec(marshal.loads(code), namespace)
            except BaseException as error:
                self._faults.append({"file": name, "at": position, **self._describe(error)})
                if self._is_fatal(error):
                    self._faults[-1]["is_fatal"] = True
                    raise

    def replace(self, code: Mapping[str, list[tuple[int, bytes]]]) -> None:
        """Every helper is loaded anew when it is next imported."""
        self._code = {**self._code, **code}
        for name in self._loaded - {"__main__"}:
            sys.modules.pop(name, None)

    def take(self) -> list[dict[str, Any]]:
        faults, self._faults = self._faults, []
        return faults
