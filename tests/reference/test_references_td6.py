"""td6's references against solve_ivp, root finding, eigenvalues and their limits."""

import importlib

import numpy as np
import pytest
from pytest import approx
from scipy.integrate import solve_ivp
from scipy.optimize import approx_fprime, brentq, minimize_scalar

from simulating import assert_five_percent_is_noticed
from spikegrade.course.keys import question_key

SQUID = {"c_m": 1.1, "g_na": 120, "g_k": 36, "g_l": 0.3, "e_na": 50, "e_k": -77, "e_l": -54.4}
SHAPE = {"r": 1.6, "b0": 1.1, "b1": 1.4}
FHN = {**SHAPE, "tau": 0.7, "tau_w": 6.0}
EIF = {"g_l": 14.0, "e_l": -66.0, "v_th": -47.0, "delta_t": 3.0}
TIGHT = {"rtol": 1e-9, "atol": 1e-10, "method": "LSODA"}


@pytest.fixture
def load(course):
    with course.running():
        yield lambda name: importlib.import_module(f"reference.{name}")


@pytest.fixture
def fhn(load):
    return load("fitzhugh_nagumo")


def solved(slope, start, steps, dt):
    times = np.arange(steps + 1) * dt
    return solve_ivp(lambda t, x: slope(*x), (0, times[-1]), start, t_eval=times, **TIGHT).y


def fhn_slope(i_app, r, b0, b1, tau, tau_w):
    return lambda u, w: ((u - u**3 / 3 - w + r * i_app) / tau, (b0 + b1 * u - w) / tau_w)


def eigenvalues(slope, point):
    return np.linalg.eigvals(approx_fprime(point, lambda x: np.array(slope(*x)), 1e-7))


@pytest.mark.parametrize(("tau_x", "tau_y"), [(1e-3, 5), (5, 1e-3)])
def test_the_reduced_equation_follows_the_slow_variable(load, tau_x, tau_y):
    reduced = load("reduced_hh").slow_variable_slope
    both = solved(
        lambda x, y: ((-x + y + 0.4) / tau_x, (-y + x**2 - 0.9) / tau_y), [0.3, 0.3], 10, 1
    )
    (slow,) = solved(lambda z: [reduced(z, 0.4, -0.9, tau_x, tau_y)], [0.3], 10, 1)
    assert slow == approx(both[int(tau_x < tau_y)], abs=1e-3)


def test_the_reductions_of_the_squid_axon(load):
    reduced, rates = load("reduced_hh"), load("gating").squid_rates

    def three(v, h, n):
        am, bm, ah, bh, an, bn = rates(v)
        ionic = 120 * (am / (am + bm)) ** 3 * h * (v - 50) + 36 * n**4 * (v + 77) + 0.3 * (v + 54.4)
        return (15 - ionic) / 1.1, ah * (1 - h) - bh * h, an * (1 - n) - bn * n

    def two(v, w):
        dv, _, dn = three(v, 1 - w, w / 1.2)
        return dv, 1.2 * dn

    _, h, n = load("gating").steady_gates(-67, "squid")
    run = {"current": np.full(10000, 15.0), "dt": 0.002, "v0": -67, **SQUID}
    assert reduced.simulate_three(**run) == approx(
        solved(three, [-67, h, n], 10000, 0.002)[0], abs=0.05
    )
    assert reduced.simulate_two(**run, a=1.2) == approx(
        solved(two, [-67, 1.2 * n], 10000, 0.002)[0], abs=0.05
    )
    assert reduced.planar_slopes(-30, 0.6, 15, **SQUID, a=1.2) == approx(two(-30, 0.6))
    h, n = np.random.default_rng(0).random((2, 30))
    best = minimize_scalar(lambda a: np.sum((1 - h - a * n) ** 2)).x
    assert reduced.gate_ratio(h, n) == approx(best)


def test_fhn_against_solve_ivp(fhn):
    slope = fhn_slope(0.6, **FHN)
    found = fhn.simulate(np.full(3000, 0.6), 0.01, **FHN, u0=-1.3, w0=0.2)
    assert np.array(found) == approx(solved(slope, [-1.3, 0.2], 3000, 0.01), abs=1e-5)
    names = {(0, 1): "up", (0, -1): "down", (1, 0): "right", (-1, 0): "left"}
    for u in (-1.7, 0.9):
        for nullcline, w in zip("uw", fhn.nullclines(u, 0.6, **SHAPE), strict=True):
            signs = tuple(np.sign(np.round(slope(u, w), 9)))
            assert fhn.flow(u, nullcline, 0.6, **SHAPE) == names[signs]


def test_fixed_points_have_the_type_of_their_eigenvalues(fhn):
    seen = set()
    for b1 in (0.3, 1.4):
        for i_app in np.linspace(-1, 2, 24):
            cell = {**FHN, "b1": b1}
            slope, points = fhn_slope(i_app, **cell), fhn.fixed_points(i_app, **cell)
            us = np.linspace(-3, 3, 2000)
            assert len(points) == np.count_nonzero(np.diff(slope(us, 1.1 + b1 * us)[0] > 0))
            for point, kind in points:
                assert slope(*point) == approx((0, 0), abs=1e-9)
                roots = eigenvalues(slope, point)
                invariants = fhn.linearisation(point[0], 0.7, 6, b1)
                assert invariants == approx((roots.sum(), roots.prod()), abs=1e-5)
                shape = "focus" if roots.imag.any() else "node"
                assert (
                    kind == (f"stable {shape}", "saddle", f"unstable {shape}")[sum(roots.real > 0)]
                )
                seen.add(kind)
    assert len(seen) == 5


def test_the_eigenvalues_are_imaginary_at_the_hopf_currents(fhn):
    for i_app in fhn.hopf_currents(**FHN):
        ((point, _),) = fhn.fixed_points(i_app, **FHN)
        assert eigenvalues(fhn_slope(i_app, **FHN), point).real == approx([0, 0], abs=1e-6)


def test_the_checked_regimes_are_what_simulations_do(course, fhn):
    assignment = course.load("td6")
    (question,) = (q for q in assignment.questions if q.name == "fhn_regime")
    for case in question_key(assignment, question, "a seed").cases:
        for call, regime in zip(case.calls, case.expected, strict=True):
            cell = {name: value for name, value in call.items() if name != "i_app"}
            current = np.full(15000, call["i_app"])
            ends = [
                fhn.simulate(current, 0.02, **cell, u0=u, w0=cell["b0"] + cell["b1"] * u)[0][-4000:]
                for u in (-1.5, 1.5)
            ]
            apart = abs(ends[0][-1] - ends[1][-1]) > 0.1
            moving = max(map(np.ptp, ends)) > 0.1
            assert regime == ("oscillates" if moving else "bistable" if apart else "rests")


def test_the_limits_of_a_slow_w(fhn):
    slow = {**SHAPE, "tau": 0.7, "tau_w": 2e4}
    (((u_rest, w_rest), _),) = fhn.fixed_points(0, **slow)

    def fires(u0, w0):
        return solved(fhn_slope(0, **slow), [u0, w0], 100, 1)[0].max() > 1

    jump = 1.6 * fhn.threshold_charge(u_rest, 1.6, 0.7) / 0.7
    assert [fires(u_rest + factor * jump, w_rest) for factor in (0.98, 1.02)] == [False, True]
    held = [fhn.fixed_points(f * fhn.rebound_current(**SHAPE), **slow)[0][0] for f in (0.9, 1.1)]
    assert [fires(*point) for point in held] == [False, True]

    u, _ = solved(fhn_slope(0.5, **SHAPE, tau=1e-5, tau_w=6), [-1.5, 0.4], 4000, 0.01)
    period = np.diff(np.flatnonzero((u[:-1] < 0) & (u[1:] >= 0))).mean() * 0.01
    assert fhn.relaxation_period(0.5, tau_w=6, **SHAPE) == approx(period, rel=0.003)


def test_the_exponential_models(load):
    plane = load("phase_plane")

    def drive(v, i_app):
        return 14 * (-66 - v) + 14 * 3 * np.exp((v + 47) / 3) + i_app

    rheobase = plane.saddle_node_current(**EIF)
    assert minimize_scalar(drive, (-60, -40), args=(rheobase,)).fun == approx(0, abs=1e-6)
    assert plane.exponential_fixed_points(rheobase + 1, **EIF) == []
    assert plane.exponential_fixed_points(90, **EIF) == [
        (approx(brentq(drive, -100, -47, args=(90,))), "stable"),
        (approx(brentq(drive, -47, -20, args=(90,))), "unstable"),
    ]
    assert plane.adex_nullclines(-44, 300, **EIF, a=4) == approx((drive(-44, 300), 88))
    for w in (20, 150):
        rises = drive(-44, 300) - (w + 60) > 0
        assert plane.adex_reset_type(w, 60, -44, 300, **EIF) == ("direct" if rises else "detour")


def test_morris_lecar_against_solve_ivp(load):
    def slope(v, w):
        m, w_inf = 1 / (1 + np.exp(-2 * (v + 1.2) / 18)), 1 / (1 + np.exp(-2 * (v - 2) / 30))
        inward = 100 + 4.4 * m * (120 - v) + 8 * w * (-84 - v) + 2 * (-60 - v)
        return inward / 20, 0.04 * (w_inf - w) * np.cosh((v - 2) / 60)

    cell = (20, 4.4, 8, 2, 120, -84, -60, -1.2, 18, 2, 30, 0.04)
    v = load("morris_lecar").simulate(np.full(2000, 100.0), 0.1, *cell, -50, 0.02)
    assert np.ptp(v[1000:]) > 60
    assert v == approx(solved(slope, [-50, 0.02], 2000, 0.1)[0], abs=1e-3)


def test_hindmarsh_rose_against_solve_ivp(load):
    def slope(x, y, z):
        return y - x**3 + 2.7 * x**2 - z + 3, 1 - 5 * x**2 - y, 0.02 * (4 * (x + 1.6) - z)

    x, spikes = load("hindmarsh_rose").simulate(
        np.full(12000, 3.0), 0.01, 2.7, 0.02, 4, -1.6, -1, -4, 2.4
    )
    exact = solved(slope, [-1, -4, 2.4], 12000, 0.01)[0]
    assert x == approx(exact, abs=1e-3)
    assert len(spikes) > 3
    assert spikes == approx(np.flatnonzero((exact[:-1] < 1) & (exact[1:] > 1)) * 0.01, abs=0.021)


# These only decide a type or a regime, and the cases keep away from the borders between those.
INSENSITIVE = {
    "fhn_fixed_points": {"tau", "tau_w"},
    "fhn_regime": {"i_app", "r", "tau", "tau_w", "b0", "b1"},
}


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_any_argument_off_by_five_percent_loses_marks(course, seed):
    assert_five_percent_is_noticed(course, "td6", seed, INSENSITIVE)
