"""Noticing the packages that student code asks for in vain, even if it catches the error."""

import sys
from collections.abc import Callable, Collection
from types import FrameType
from typing import Any


class ImportWatch:
    """Last among Python's finders, so it hears only of what no other has."""

    def __init__(self, is_students: Callable[[str], bool]) -> None:
        """`is_students` tells student code by its file's name."""
        self._is_students = is_students
        self._unfound: set[str] = set()
        self._by_libraries: set[str] = set()  # most are optional
        sys.meta_path.append(self)

    def find_spec(self, name: str, *_: Any) -> None:
        if "." not in name:
            (self._unfound if self._is_asked_by_student() else self._by_libraries).add(name)

    def note(self, error: BaseException | None) -> None:
        """A library may fail for want of a package of its own, as pandas does without xlrd."""
        for _ in range(10):
            if isinstance(error, ModuleNotFoundError) and error.name and "." not in error.name:
                self._unfound.add(error.name)
            elif isinstance(error, ImportError):
                self._unfound.update(name for name in self._by_libraries if name in str(error))
            error = error and (error.__cause__ or error.__context__)

    def take(self) -> list[str]:
        unfound, self._unfound = sorted(self._unfound), set()
        return unfound

    def hide_all_but(self, names: Collection[str]) -> None:
        watch, allowed = self, {*names, *sys.stdlib_module_names}

        class Hider:
            def find_spec(self, name: str, *_: Any) -> None:
                top = name.partition(".")[0]
                is_own = watch._is_students(f"{top}.py") or watch._is_students(top)
                if top not in allowed and not is_own and watch._is_asked_by_student():
                    watch._unfound.add(name)
                    text = f"No module named {name!r} among the packages of this course"
                    raise ModuleNotFoundError(text, name=name)

        sys.meta_path.insert(0, Hider())

    def _is_asked_by_student(self) -> bool:
        frame: FrameType | None = sys._getframe(2)
        while frame and frame.f_globals.get("__name__", "").lstrip("_").startswith(_MACHINERY):
            frame = frame.f_back
        return frame is not None and self._is_students(frame.f_code.co_filename)


_MACHINERY = ("importlib", "frozen_importlib")
