"""The figures in td7's model answers, with the sheet's parameters."""

import numpy as np
import pytest
from pytest import approx

from support import COURSE

with COURSE.running():
    from reference import lnp, poisson, spike_trains

pytestmark = pytest.mark.usefixtures("in_course")


LAGS = np.arange(-20, 0)
KERNEL = 0.65 * np.sin(-0.33 * LAGS) * np.exp(LAGS / 10)
SIGMOID = {"r_max": 150.0, "theta": 0.6, "width": 0.3}
NOISE = np.random.default_rng(0).normal(size=400_000)


def sta_of(stimulus, **changes):
    spikes = lnp.simulate(stimulus, 1.0, KERNEL, seed=1, **SIGMOID | changes)
    return lnp.spike_triggered_average(stimulus, spikes, 20)


def cosine(a, b):
    return np.vdot(a, b) / np.linalg.norm(a) / np.linalg.norm(b)


def test_q2_the_shortest_interval_is_the_most_likely():
    assert np.all(np.diff([poisson.isi_density(s, 20.0) for s in range(150)]) < 0)


def test_q4_the_shortcut_misses_peaks():
    rate = 40 + 35 * np.sin(2 * np.pi * np.arange(200_000) / 400)
    rng, t, count = np.random.default_rng(0), 0.0, 0
    while (t := t + rng.exponential(1000 / rate[int(t)])) < len(rate):
        count += 1
    assert len(poisson.varying_train(rate, 1.0, 0)) / 200 == approx(40, rel=0.05)
    assert count / 200 < 35


@pytest.mark.parametrize("tau_ref", [0.0, 20.0])
def test_q7_a_refractory_period_lowers_both_measures(tau_ref):
    train = np.cumsum(tau_ref + np.random.default_rng(0).exponential(50 - tau_ref, 200_000))
    cv = 1 - tau_ref / 50
    assert spike_trains.isi_cv(train) == approx(cv, rel=0.02)
    assert spike_trains.fano_factor(train, train[-1], 2000.0) == approx(cv**2, rel=0.06)


def test_q7_a_regular_train_in_short_windows():
    train = np.cumsum(np.random.default_rng(0).gamma(16.0, 50 / 16, 2000))
    factors = [spike_trains.fano_factor(train, train[-1], window) for window in (10.0, 1.0)]
    assert factors == approx([0.8, 0.98], abs=0.01)


def test_q8_the_count_overestimates():
    train = np.cumsum(50 - 42 * np.exp(-np.arange(30) / 2))
    stops = np.arange(330.0, 900.0, 2.0)
    counted = 1000 * np.searchsorted(train, stops) / stops
    assert [counted.min(), counted.max()] == approx([21, 26], abs=0.5)
    assert spike_trains.windowed_rate(train, 200.0, 900.0) == approx(20, abs=0.2)


def test_q10_the_drive_is_linear_and_often_negative():
    first, second = NOISE[:20000], NOISE[20000:40000]
    x1, x2, both = (lnp.filter_stimulus(u, KERNEL) for u in (first, second, 2 * first - second))
    assert np.allclose(both, 2 * x1 - x2)
    assert np.mean(x1 < 0) == approx(0.5, abs=0.03)


@pytest.mark.parametrize(
    ("sd", "theta", "near_one"), [(1, 0.6, True), (1, 2, False), (2, 0.6, False)]
)
def test_q11_the_size_of_the_sta(sd, theta, near_one):
    sta = sta_of(sd * NOISE, theta=theta)
    assert cosine(sta, KERNEL) > 0.99
    rate = lnp.sigmoid_rate(lnp.filter_stimulus(sd * NOISE, KERNEL), 150.0, theta, 0.3)
    slope = rate * (1 - rate / 150) / 0.3
    factor = sta @ KERNEL / (KERNEL @ KERNEL)
    assert factor == approx(sd**2 * slope.mean() / rate.mean(), rel=0.03)
    assert (abs(factor - 1) < 0.1) == near_one


def test_q11_correlations_blur_the_sta():
    sta = sta_of(np.convolve(NOISE, np.sqrt(1 - 0.9**2) * 0.9 ** np.arange(80)))
    assert cosine(sta, 0.9 ** np.abs(LAGS[:, None] - LAGS) @ KERNEL) > 0.99
    assert cosine(sta, KERNEL) < 0.9


def test_q12_a_scaled_filter_only_stretches_the_curve():
    spikes = lnp.simulate(NOISE, 1.0, KERNEL, seed=1, **SIGMOID)
    edges = np.linspace(-2.0, 2.2, 15)

    def curve(kernel, k):
        return lnp.recover_nonlinearity(lnp.filter_stimulus(NOISE, kernel), spikes, 1.0, k * edges)

    sta = sta_of(NOISE)
    assert curve(2 * KERNEL, 2) == approx(curve(KERNEL, 1))
    assert curve(sta, sta @ KERNEL / (KERNEL @ KERNEL)) == approx(curve(KERNEL, 1), abs=3)


def test_q13_a_simple_cell_has_a_direction_and_a_complex_cell_no_sta():
    ago, row, column = np.mgrid[-5:0, -4:5, -4:5]
    envelope = np.exp(-(row**2 + column**2) / 12 - (ago + 2.5) ** 2 / 5)
    gabor = 0.2 * envelope * np.cos(0.6 * row + column - ago)
    rng = np.random.default_rng(0)
    movie = rng.normal(size=(12_000, 9, 9))
    windows = np.lib.stride_tricks.sliding_window_view(movie[:-1], 5, axis=0)
    match = np.append(np.zeros(5), np.einsum("tyxk,kyx->t", windows, gabor))
    simple, complex_ = (
        lnp.spike_triggered_average(movie, rng.poisson(rate), 5).reshape(gabor.shape)
        for rate in (np.maximum(match, 0), np.abs(match))
    )
    assert cosine(simple, gabor) > 0.9
    assert abs(cosine(complex_, gabor)) < 0.2
    forwards, backwards = (
        abs(np.sum(simple * np.exp(1j * (0.6 * row + column - way * ago)))) for way in (1, -1)
    )
    assert forwards > 3 * backwards
