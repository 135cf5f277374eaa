"""The integration and differentiation routines that scipy removed."""

import math
from typing import Any

import numpy as np

from .patching import (
    Function,
    accept_positions,
    adapt,
    adapt_lacking,
    add_names,
    aliases,
    by_name,
    parameters,
)


def restore_integrate(integrate: Any) -> None:
    adapt_lacking(integrate, "simpson", "even", _simpson)
    accept_positions(integrate, "simpson", "y x dx axis even")
    if "even" not in parameters(integrate.simpson):
        adapt(integrate, "cumulative_trapezoid", _cumulative_trapezoid)
    names = aliases(integrate, "trapz=trapezoid cumtrapz=cumulative_trapezoid simps=simpson")
    add_names(integrate, names | by_name(romberg, quadrature, cumulative_simpson, AccuracyWarning))


def restore_misc(misc: Any) -> None:
    add_names(misc, by_name(derivative, central_diff_weights))


class AccuracyWarning(Warning):
    pass


def _cumulative_trapezoid(
    integrate: Function,
    /,
    y: Any,
    x: Any = None,
    dx: float = 1.0,
    axis: int = -1,
    initial: Any = None,
) -> Any:
    if initial is None or not np.isscalar(initial) or initial == 0:
        return integrate(y, x, dx, axis, initial)
    # It was put in front, and never added to the rest.
    return np.insert(integrate(y, x, dx, axis), 0, initial, axis)


def _simpson(
    simpson: Function, /, y: Any, x: Any = None, dx: float = 1.0, axis: int = -1, even: Any = None
) -> Any:
    if even in (None, "simpson") or np.shape(y)[axis] % 2:
        return simpson(y, x=x, dx=dx, axis=axis)
    if even not in ("first", "last", "avg"):
        raise ValueError("Parameter 'even' must be 'simpson', 'avg', 'last', or 'first'.")
    y = np.moveaxis(np.asarray(y), axis, -1)
    x = np.arange(y.shape[-1]) * dx if x is None else np.asarray(x)
    x = np.broadcast_to(np.moveaxis(x, axis, -1) if x.ndim > 1 else x, y.shape)

    def area(parabolas: slice, left: int) -> Any:
        trapezium = (x[..., left + 1] - x[..., left]) * (y[..., left + 1] + y[..., left]) / 2
        return simpson(y[..., parabolas], x=x[..., parabolas]) + trapezium

    first, last = area(slice(-1), -2), area(slice(1, None), 0)
    return {"first": first, "last": last, "avg": (first + last) / 2}[even]


def cumulative_simpson(
    y: Any, *, x: Any = None, dx: float = 1.0, axis: int = -1, initial: Any = None
) -> Any:
    y = np.moveaxis(np.asarray(y, float), axis, -1)
    x = np.arange(y.shape[-1]) * dx if x is None else np.asarray(x, float)
    x = np.moveaxis(x, axis, -1) if x.ndim > 1 else x
    widths = np.diff(x)
    areas = widths * (y[..., 1:] + y[..., :-1]) / 2
    if (count := widths.shape[-1]) > 1:
        # Each pair of intervals shares a parabola, and an odd last one takes the last parabola.
        curvatures = np.diff(np.diff(y) / widths) / (x[..., 2:] - x[..., :-2])
        areas -= curvatures[..., np.minimum(np.arange(count) // 2 * 2, count - 2)] * widths**3 / 6
    result = np.moveaxis(np.cumsum(areas, -1), -1, axis)
    return result if initial is None else np.insert(result, 0, 0, axis) + initial


def _values(function: Function, points: Any, args: Any, is_vectorised: bool) -> Any:
    args = args if isinstance(args, tuple) else (args,)
    if is_vectorised:
        return function(points, *args)
    return np.array([function(point, *args) for point in points]).reshape(len(points))


def romberg(
    function: Function,
    a: float,
    b: float,
    args: Any = (),
    tol: float = 1.48e-8,
    rtol: float = 1.48e-8,
    show: bool = False,
    divmax: int = 10,
    vec_func: bool = False,
) -> Any:
    if np.isinf(a) or np.isinf(b):
        raise ValueError("Romberg integration only available for finite limits.")
    row = [(b - a) * np.mean(_values(function, np.array([a, b], float), tuple(args), vec_func))]
    for level in range(divmax):
        middles = a + (b - a) * (np.arange(2**level) + 0.5) / 2**level
        above = row
        row = [(row[0] + (b - a) * np.mean(_values(function, middles, tuple(args), vec_func))) / 2]
        for order, coarse in enumerate(above, 1):
            row.append(row[-1] + (row[-1] - coarse) / (4**order - 1))
        if abs(row[-1] - above[-1]) < max(tol, rtol * abs(row[-1])):
            break
    return row[-1]


def quadrature(
    func: Function,
    a: float,
    b: float,
    args: Any = (),
    tol: float = 1.49e-8,
    rtol: float = 1.49e-8,
    maxiter: int = 50,
    vec_func: bool = True,
    miniter: int = 1,
) -> tuple[Any, Any]:
    if np.isinf(a) or np.isinf(b):
        raise ValueError("Gaussian quadrature is only available for finite limits.")
    value = change = np.inf
    for order in range(miniter, max(miniter + 1, maxiter) + 1):
        nodes, weights = np.polynomial.legendre.leggauss(order)
        heights = _values(func, a + (b - a) * (nodes + 1) / 2, args, vec_func)
        previous, value = value, (b - a) / 2 * np.sum(weights * heights, axis=-1)
        change = abs(value - previous)
        if change < tol or change < rtol * abs(value):
            break
    return value, change


def central_diff_weights(Np: int, ndiv: int = 1) -> Any:
    if Np <= ndiv or Np % 2 == 0:
        raise ValueError("The number of points must be odd, and above the derivative's order.")
    offsets = np.arange(Np) - Np // 2
    weights = []
    for offset in offsets:
        # The derivative at zero of this point's Lagrange polynomial.
        others = offsets[offsets != offset].astype(float)
        coefficient = np.atleast_1d(np.poly(others))[::-1][ndiv]
        weights.append(math.factorial(ndiv) * coefficient / np.prod(offset - others))
    return np.array(weights)


def derivative(
    func: Function, x0: Any, dx: float = 1.0, n: int = 1, args: Any = (), order: int = 3
) -> Any:
    weights = enumerate(central_diff_weights(order, n), -(order // 2))
    return sum(weight * func(x0 + step * dx, *args) for step, weight in weights) / dx**n
