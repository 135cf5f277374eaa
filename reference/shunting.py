"""A passive membrane with excitation, and with inhibition that reverses at rest.

Potentials are in mV from rest, times in ms, and conductances in units of the leak.
"""

import math
from typing import Any

import numpy as np
from numba import njit

from reference.integration import Scheme, integrate
from reference.lif import ACCURATE


@njit(cache=True)
def _slope(x: np.ndarray, g: Any, p: Any) -> tuple[float]:
    tau_m, v_e, v_i, leak, saturation, shunt = p
    synaptic = g[0] * (v_e - saturation * x[0]) + g[1] * (v_i - shunt * x[0])
    return ((synaptic - leak * x[0]) / tau_m,)


@njit(cache=True)
def _excess(x: np.ndarray, p: Any) -> float:
    return -math.inf


@njit(cache=True)
def _fire(x: np.ndarray, p: Any) -> None:
    """The membrane stays far below threshold."""


@njit(cache=True)
def _run(x: np.ndarray, p: Any, conductances: np.ndarray, dt: float, scheme: Scheme) -> Any:
    return integrate(_slope, _excess, _fire, x, p, conductances, dt, scheme)


def simulate(
    g_e: np.ndarray,
    g_i: np.ndarray,
    dt: float,
    tau_m: float,
    v_e: float,
    v0: float,
    *,
    scheme: Scheme = ACCURATE,
    v_i: float = 0.0,
    leak: float = 1.0,
    saturation: float = 1.0,
    shunt: float = 1.0,
) -> np.ndarray:
    """With a `saturation` of 0, excitation is a current that does not depend on v.

    With a `shunt` of 0, so is inhibition.
    """
    p = tuple(map(float, (tau_m, v_e, v_i, leak, saturation, shunt)))
    conductances = np.column_stack((g_e, g_i)).astype(float)
    states, _ = _run(np.array([v0], float), p, conductances, float(dt), scheme)
    return states[0]


def slope(v: float, g_e: float, g_i: float, tau_m: float, v_e: float) -> float:
    return (g_e * v_e - (1 + g_e + g_i) * v) / tau_m


def effective(g_e: float, g_i: float, tau_m: float, v_e: float) -> tuple[float, float]:
    total = 1 + g_e + g_i
    return tau_m / total, g_e * v_e / total


def shunted_epsp(t: float, g_e: float, g_i: float, tau_e: float, tau_m: float, v_e: float) -> float:
    tau_eff, v_eff = effective(g_e, g_i, tau_m, v_e)
    open_for = min(t, tau_e)
    reached = v_eff * (1 - math.exp(-open_for / tau_eff))
    return reached * math.exp(-(1 + g_i) * (t - open_for) / tau_m)


def epsp(t: float, g_e: float, tau_e: float, tau_m: float, v_e: float) -> float:
    return shunted_epsp(t, g_e, 0.0, tau_e, tau_m, v_e)


def epsp_peak(g_e: float, tau_e: float, tau_m: float, v_e: float) -> float:
    return epsp(tau_e, g_e, tau_e, tau_m, v_e)


def ipsp(t: float, g_i: float, tau_i: float, tau_m: float, v0: float) -> float:
    return v0 * math.exp(-(t + g_i * min(t, tau_i)) / tau_m)


def peak_bound(a: float, v_e: float) -> float:
    return v_e / (1 + a)
