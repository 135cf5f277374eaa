"""The LIF neuron with what a spike leaves behind: a dead time, a conductance, a raised threshold.

Units: ms, mV, pA, nS, pF; rates in Hz. The state is (v, conductance, threshold, dead time left).
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit

from reference.integration import NO_SLIP, Recording, Scheme, Slip, integrate
from reference.lif import ACCURATE

UNCLAMPED = {"dead_leak": 1.0, "dead_input": 1.0}


class Neuron(NamedTuple):
    """Each mechanism is off by default."""

    c_m: float
    g_l: float
    e_l: float
    v_th: float
    v_reset: float = math.nan
    dead_time: float = 0.0
    delta_g: float = 0.0
    tau_g: float = math.inf
    e_k: float = 0.0
    delta_th: float = 0.0
    tau_th: float = math.inf
    dead_leak: float = 0.0  # how much of the leak acts during the dead time
    dead_input: float = 0.0  # and of the input
    kept_g: float = 1.0  # how much of the earlier jumps a spike builds on
    kept_th: float = 1.0
    creep_g: float = 0.0  # a steady rise, per ms
    creep_th: float = 0.0
    saturation: float = 1.0  # the weight of v in the potassium current's driving force


@njit(cache=True)
def _slope(x: np.ndarray, current: float, p: Any) -> tuple[float, float, float, float]:
    intrinsic = p.g_l * (p.e_l - x[0]) + x[1] * (p.e_k - p.saturation * x[0])
    if x[3] > 0:
        intrinsic, current = p.dead_leak * intrinsic, p.dead_input * current
    return (
        (intrinsic + current) / p.c_m,
        p.creep_g - x[1] / p.tau_g,
        p.creep_th + (p.v_th - x[2]) / p.tau_th,
        -1.0,
    )


@njit(cache=True)
def _excess(x: np.ndarray, p: Any) -> float:
    return -math.inf if x[3] > 0 else x[0] - x[2]


@njit(cache=True)
def _fire(x: np.ndarray, p: Any) -> None:
    if not math.isnan(p.v_reset):
        x[0] = p.v_reset
    x[1] = p.kept_g * x[1] + p.delta_g
    x[2] = p.v_th + p.kept_th * (x[2] - p.v_th) + p.delta_th
    x[3] = p.dead_time


@njit(cache=True)
def _run(x: np.ndarray, p: Any, current: np.ndarray, dt: float, scheme: Scheme) -> Any:
    return integrate(_slope, _excess, _fire, x, p, current, dt, scheme)


def simulate(
    current: np.ndarray,
    dt: float,
    neuron: Neuron,
    v0: float,
    *,
    scheme: Scheme = ACCURATE,
    g0: float = 0.0,
    threshold0: float | None = None,
    dead0: float = 0.0,
    **changes: float,
) -> Recording:
    p = Neuron(*map(float, neuron._replace(**changes)))
    x = np.array([v0, g0, p.v_th if threshold0 is None else threshold0, dead0], float)
    states, spikes = _run(x, p, np.array(current, float), float(dt), scheme)
    return states[0], spikes


def simulate_clamp(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v_reset: float,
    v0: float,
    tau_ref: float,
    *,
    scheme: Scheme = ACCURATE,
    slip: Slip = NO_SLIP,
) -> Recording:
    neuron = Neuron(c_m, g_l, e_l, v_th, v_reset, dead_time=tau_ref)
    return simulate(current, dt, neuron, v0, scheme=scheme, **slip)


def simulate_conductance(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v0: float,
    tau_ref: float,
    delta_g: float,
    e_k: float,
    *,
    scheme: Scheme = ACCURATE,
    slip: Slip = NO_SLIP,
) -> Recording:
    neuron = Neuron(c_m, g_l, e_l, v_th, delta_g=delta_g, tau_g=tau_ref, e_k=e_k)
    return simulate(current, dt, neuron, v0, scheme=scheme, **slip)


def simulate_raised_threshold(
    current: np.ndarray,
    dt: float,
    c_m: float,
    g_l: float,
    e_l: float,
    v_th: float,
    v_reset: float,
    v0: float,
    tau_ref: float,
    delta_th: float,
    *,
    scheme: Scheme = ACCURATE,
    slip: Slip = NO_SLIP,
) -> Recording:
    neuron = Neuron(c_m, g_l, e_l, v_th, v_reset, delta_th=delta_th, tau_th=tau_ref)
    return simulate(current, dt, neuron, v0, scheme=scheme, **slip)


def max_rate(tau_ref: float) -> float:
    return 1000 / tau_ref


def potassium_pull(
    g_k: float, i_app: float, c_m: float, g_l: float, e_l: float, e_k: float
) -> tuple[float, float]:
    total = g_l + g_k
    return c_m / total, (g_l * e_l + g_k * e_k + i_app) / total


@njit(cache=True)
def _decayed_jumps(t: float, spike_times: np.ndarray, tau: float) -> float:
    return np.exp((spike_times[spike_times < t] - t) / tau).sum()


def conductance_after_spikes(
    t: float, spike_times: np.ndarray, tau_ref: float, delta_g: float
) -> float:
    return delta_g * _decayed_jumps(t, spike_times, tau_ref)


def threshold_after_spikes(
    t: float, spike_times: np.ndarray, v_th: float, tau_ref: float, delta_th: float
) -> float:
    return v_th + delta_th * _decayed_jumps(t, spike_times, tau_ref)
