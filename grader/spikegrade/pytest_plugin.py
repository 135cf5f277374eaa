"""The pytest entry point. Outside a course it adds no option, hook or import."""

from pathlib import Path

import pytest

from .course.layout import is_course


def pytest_load_initial_conftests(
    early_config: pytest.Config, parser: pytest.Parser, args: list[str]
) -> None:
    start = early_config.invocation_params.dir
    paths = [start, *(start / item.partition("::")[0] for item in args if item[:1] != "-")]
    if any(_is_in_course(path) for path in paths):
        from .authoring.verification import collection

        early_config.pluginmanager.register(collection, "spikegrade-course")


def _is_in_course(path: Path) -> bool:
    try:
        return any(
            is_course(folder) and any(folder.glob("assignments/*/questions.py"))
            for folder in (path.resolve(), *path.resolve().parents)
        )
    except (OSError, ValueError):  # not a path at all, but some option's value
        return False
