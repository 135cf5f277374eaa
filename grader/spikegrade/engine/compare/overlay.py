"""The data of a plot that lays the student's result over the expected one."""

from dataclasses import dataclass, field

import numpy as np


def _none() -> np.ndarray:
    return np.empty(0)


@dataclass(frozen=True)
class Overlay:
    """Two curves; or, where the arrays are 2-D, two images."""

    x_label: str
    y_label: str
    got: np.ndarray
    want: np.ndarray
    step: float = 1.0  # between samples, where `x` is empty
    x: np.ndarray = field(default_factory=_none)
    got_spikes: np.ndarray = field(default_factory=_none)
    want_spikes: np.ndarray = field(default_factory=_none)
