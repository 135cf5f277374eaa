import os
from dataclasses import replace

import pytest
from hypothesis import HealthCheck, settings

from spikegrade.course.keys import build_key
from spikegrade.engine.scoring import points
from spikegrade.engine.scoring.edit_search.mender import no_memo
from spikegrade.engine.scoring.submission import mark_submission
from spikegrade.system.confinement.forking import confinement_obstacle, open_launcher
from support import COURSE, notebook

os.environ["SPIKEGRADE_SECRET"] = "the tests' secret"
settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
collect_ignore = ["formats", "solutions"]


@pytest.fixture(scope="session")
def course():
    return COURSE


@pytest.fixture
def in_course():
    """For a test that calls references itself: numba looks their modules up by name."""
    with COURSE.running():
        yield


@pytest.fixture(scope="session")
def td1(course):
    return course.load("td1")


@pytest.fixture(scope="session")
def key(td1):
    return build_key(td1, "a seed")


@pytest.fixture(scope="session")
def launcher(course):
    with open_launcher(not confinement_obstacle(), course.private_paths(), None) as launcher:
        yield launcher


@pytest.fixture(scope="session")
def mark(key, launcher):
    """Mark a td1 notebook made of these cells, or these files."""

    def mark(*cells, files=None, run_all=False, using=launcher, memo=no_memo, **limits):
        files = {**({"td1.ipynb": notebook(*cells)} if cells else {}), **(files or {})}
        limited = replace(key, limits=replace(key.limits, **limits))
        return mark_submission(files, limited, using, run_all, memo=memo)

    return mark


@pytest.fixture
def last_error(monkeypatch):
    """The largest error of the answer that was judged last, as a multiple of its tolerance."""
    compare_results, comparisons = points.compare_results, []

    def recording(*arguments):
        comparisons[:] = compare_results(*arguments)
        return list(comparisons)

    monkeypatch.setattr(points, "compare_results", recording)
    return lambda: max(comparison.error for comparison in comparisons)
