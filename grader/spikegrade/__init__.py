"""An autograder for computational-neuroscience notebooks.

The names in `__all__` are the public API. They load on first use, because the process that runs
student code imports this package too.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .classroom.batch.job import grade
    from .classroom.gradebook.tables import Grades, read_grades
    from .course.filter_mistakes import filter_mistakes
    from .course.questions import Assignment, Call, Check, Draw, Mistake, Variant, sweep
    from .engine.compare import (
        Angle,
        Bursts,
        Curve,
        Each,
        Filter,
        FiringRate,
        FixedPoints,
        Fluctuations,
        Label,
        PoissonTrain,
        Scalar,
        Seeded,
        SpikeCount,
        SpikeTimes,
        SpikingTrace,
        Trace,
        Waveform,
    )
    from .errors import SpikegradeError

__version__ = "0.1.0"
__all__ = [
    "Angle",
    "Assignment",
    "Bursts",
    "Call",
    "Check",
    "Curve",
    "Draw",
    "Each",
    "Filter",
    "FiringRate",
    "FixedPoints",
    "Fluctuations",
    "Grades",
    "Label",
    "Mistake",
    "PoissonTrain",
    "Scalar",
    "Seeded",
    "SpikeCount",
    "SpikeTimes",
    "SpikegradeError",
    "SpikingTrace",
    "Trace",
    "Variant",
    "Waveform",
    "filter_mistakes",
    "grade",
    "read_grades",
    "sweep",
]
_HOMES = (
    "errors",
    "engine.compare",
    "course.questions",
    "course.filter_mistakes",
    "classroom.gradebook.tables",
    "classroom.batch.job",
)


def __getattr__(name: str) -> Any:
    if name in __all__:
        for home in _HOMES:
            module = importlib.import_module(f".{home}", __name__)
            if hasattr(module, name):
                return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
