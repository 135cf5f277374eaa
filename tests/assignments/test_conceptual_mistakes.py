"""Wrong ideas, written out as a student would, get the name that the course declares for them."""

import numpy as np
import pytest

from simulating import as_answer, marker
from support import COURSE

with COURSE.running():
    from reference import gating, lif
    from reference.phase_plane import fixed_point_type

pytestmark = pytest.mark.usefixtures("in_course")


def simulated_rate(i_app, duration, dt, **cell):
    _, spikes = lif.simulate(np.full(round(duration / dt), i_app), dt, **cell)
    return len(spikes) / (duration / 1000) if len(spikes) > 1 else 0


def simulate_shunting(g_e, g_i, dt, tau_m, v_e, v0):
    v = np.full(len(g_e), v0)
    for k in range(len(v) - 1):
        v[k + 1] = v[k] + (g_e[k] * (v_e - v[k]) - v[k] - g_i[k]) * dt / tau_m
    return v


def qif_regime(b, v_reset):
    return "periodic" if b > 0 else "excitable" if v_reset < -((-b) ** 0.5) else "bistable"


def charge_threshold(amplitudes, widths, traces):
    rows = [row for row, v in enumerate(traces) if v.max() > 0]
    return min(amplitudes[rows]) * min(widths[rows]) if rows else np.inf


def exponential_conductance(spikes, dt, g_max, tau):
    return np.convolve(spikes, g_max * np.exp(-dt / tau * np.arange(len(spikes))), "same")


def facilitating_release(spike_times, p0, f_f, tau_p):
    p = [p0]
    for interval in np.diff(spike_times):
        recovered = p0 + (p[-1] - p0) * np.exp(-interval / tau_p)
        p.append(recovered + f_f * (1 - recovered))
    return p


def simulate_hh3(current, dt, c_m, g_na, g_k, g_l, e_na, e_k, e_l, v0):
    (m, h, n), trace = gating.steady_gates(v0, "squid"), [v0]
    for drive in current:
        v = trace[-1]
        outward = g_na * m**3 * h * (v - e_na) + g_k * n**4 * (v - e_k) + g_l * (v - e_l)
        trace.append(v + dt * (drive - outward) / c_m)
        *_, alpha_h, beta_h, alpha_n, beta_n = gating.squid_rates(v)
        h += dt * (alpha_h * (1 - h) - beta_h * h)
        n += dt * (alpha_n * (1 - n) - beta_n * n)
    return trace


def fhn_linearisation(u, tau, tau_w, b1):
    jacobian = np.array([[(1 - u * u) / tau, -1 / tau_w], [b1 / tau_w, -1 / tau_w]])
    return jacobian.trace(), np.linalg.det(jacobian)


def fhn_fixed_points(i_app, r, tau, tau_w, b0, b1):
    def kind(u):
        return fixed_point_type((1 - u * u) / tau - 1 / tau_w, (b1 + u * u - 1) / tau / tau_w)

    roots = np.polynomial.Polynomial([r * i_app - b0, 1 - b1, 0, -1 / 3]).roots()
    return [((u, b0 + b1 * u), kind(u)) for u in roots.real]


@pytest.mark.parametrize(
    ("assignment", "function", "cause"),
    [
        ("td1", simulated_rate, "count over duration"),
        ("td2", simulate_shunting, "inhibition as a current"),
        ("td2", qif_regime, "rest as threshold"),
        ("td4", charge_threshold, "minima multiplied"),
        ("td5", exponential_conductance, "convolution centred"),
        ("td5", facilitating_release, "jump after the recovery"),
        ("td6", simulate_hh3, "m frozen"),
        ("td6", fhn_linearisation, "off-diagonal time constant"),
        ("td6", fhn_fixed_points, "complex roots kept"),
    ],
)
def test_a_wrong_idea_is_named_from_its_results(course, assignment, function, cause):
    key, mark = marker(course.load(assignment), function.__name__, 0)
    assert mark(as_answer(function, key)).diagnosis.name == cause
