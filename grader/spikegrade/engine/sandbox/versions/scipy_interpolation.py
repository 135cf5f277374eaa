"""interp2d, which scipy 1.14 left as a class that only raises."""

import sys
from typing import Any

import numpy as np

from .patching import release

_DEGREES = {"linear": 1, "cubic": 3, "quintic": 5}


def restore(interpolate: Any) -> None:
    if release(sys.modules["scipy"]) >= (1, 14):
        interpolate.interp2d = Interp2d


class Interp2d:
    def __init__(
        self,
        x: Any,
        y: Any,
        z: Any,
        kind: str = "linear",
        copy: bool = True,
        bounds_error: bool = False,
        fill_value: Any = None,
    ) -> None:
        interpolate = sys.modules["scipy.interpolate"]
        if kind not in _DEGREES:
            raise ValueError(f"Unsupported interpolation type {kind!r}")
        degrees = {"kx": _DEGREES[kind], "ky": _DEGREES[kind], "s": 0}
        x, y, z = np.ravel(x).astype(float), np.ravel(y).astype(float), np.asarray(z, float)
        if z.size == len(x) * len(y):
            if z.ndim == 2 and z.shape != (len(y), len(x)):
                raise ValueError("On a regular grid, z must have the shape (len(y), len(x))")
            grid = z.T if z.ndim == 2 else z.reshape(len(x), len(y))
            grid = grid[np.ix_(np.argsort(x), np.argsort(y))]
            x, y, z = np.sort(x), np.sort(y), grid
            spline = interpolate.RectBivariateSpline(x, y, grid, **degrees)
            self.tck = (*spline.tck, *spline.degrees)
        else:
            self.tck = interpolate.bisplrep(x, y, z.ravel(), **degrees)
        self.x, self.y, self.z = x, y, z.ravel()
        self.x_min, self.x_max, self.y_min, self.y_max = x.min(), x.max(), y.min(), y.max()
        self.bounds_error, self.fill_value = bounds_error, fill_value

    def __call__(
        self, x: Any, y: Any, dx: int = 0, dy: int = 0, assume_sorted: bool = False
    ) -> Any:
        x, y = np.sort(np.atleast_1d(x)), np.sort(np.atleast_1d(y))
        beyond_x = (x < self.x_min) | (x > self.x_max)
        outside = ((y < self.y_min) | (y > self.y_max))[:, None] | beyond_x
        if self.bounds_error and outside.any():
            raise ValueError("Values out of range")
        values = sys.modules["scipy.interpolate"].bisplev(x, y, self.tck, dx, dy)
        values = np.reshape(values, (len(x), len(y))).T.copy()
        if self.fill_value is not None:
            values[outside] = self.fill_value
        return values[0] if len(y) == 1 else values
