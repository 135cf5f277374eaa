"""td7's references against scipy's distributions, numpy's own routines and theory."""

import importlib

import numpy as np
import pytest
from pytest import approx
from scipy import signal, special, stats


@pytest.fixture
def poisson(course):
    with course.running():
        yield importlib.import_module("reference.poisson")


@pytest.fixture
def trains(poisson):
    return importlib.import_module("reference.spike_trains")


@pytest.fixture
def lnp(poisson):
    return importlib.import_module("reference.lnp")


@pytest.fixture
def rng():
    return np.random.default_rng(7)


def test_the_laws_of_intervals_and_counts(poisson):
    for interval in (0, 12.5, 90):
        assert poisson.isi_density(interval, 40) == approx(stats.expon.pdf(interval, scale=25))
    for count in (0, 1, 9):
        assert poisson.count_probability(count, 30, 150) == approx(stats.poisson.pmf(count, 4.5))


def test_a_constant_train_has_exponential_intervals(poisson):
    times = poisson.constant_train(20.0, 400_000.0, 0.2, seed=3)
    assert len(times) == approx(8000, rel=0.04)
    assert stats.kstest(np.diff(times), "expon", (0, 50)).pvalue > 0.01
    assert np.array_equal(times, poisson.constant_train(20.0, 400_000.0, 0.2, seed=3))
    assert not np.array_equal(times, poisson.constant_train(20.0, 400_000.0, 0.2, seed=4))


def test_a_varying_train_is_spread_as_its_rate(poisson):
    times = poisson.varying_train(np.linspace(0, 60, 1_000_000), 0.2, seed=5)
    assert len(times) == approx(6000, rel=0.04)
    assert stats.kstest(times / 200_000, lambda t: t**2).pvalue > 0.01


def test_the_measures_of_a_gamma_train(trains, rng):
    times = np.cumsum(rng.gamma(4, 5, 200_000))
    assert trains.isi_cv(times) == approx(0.5, rel=0.01)
    # In long windows, a renewal train's Fano factor is its CV squared.
    assert trains.fano_factor(times, times[-1], 1000.0) == approx(0.25, rel=0.07)
    assert trains.windowed_rate(times, 1e5, 3e6) == approx(50, rel=0.01)
    edges = np.array([0, 8, 12, 20, 45, 400.0])
    law = np.diff(stats.gamma.cdf(edges, 4, scale=5)) / np.diff(edges)
    assert trains.isi_histogram(times, edges) == approx(law, rel=0.04)


def test_the_measures_by_hand(trains):
    times = np.array([1.0, 2, 3, 25, 31, 32])
    assert trains.fano_factor(times, 35.0, 10.0) == approx((14 / 9) / (4 / 3))
    assert trains.fano_factor(times, 40.0, 10.0) == approx(1.25 / 1.5)
    assert trains.windowed_rate(times, 2.5, 31.5) == approx(1000 / 14)
    assert trains.windowed_rate(times, 4, 30) == 0


def test_the_filter_ends_with_the_bin_before(lnp, rng):
    stimulus, kernel = rng.normal(size=50), rng.normal(size=7)
    assert lnp.filter_stimulus(stimulus, kernel) == approx(
        signal.lfilter([0, *kernel[::-1]], 1, stimulus)
    )


def test_an_lnp_neuron_is_recovered_from_its_spikes(lnp, rng):
    stimulus, kernel = rng.normal(size=1_000_000), np.array([0.1, -0.5, -0.1, 0.8, 0.3])
    spikes = lnp.simulate(stimulus, 2.0, kernel, 120.0, 0.5, 0.6, seed=1)

    def rate(drive):
        return 120 * special.expit((drive - 0.5) / 0.6)

    # Bussgang's theorem, for a drive of variance 1.
    gain = stats.norm.expect(lambda x: x * rate(x)) / stats.norm.expect(rate)
    assert lnp.spike_triggered_average(stimulus, spikes, 5) == approx(gain * kernel, abs=0.012)
    edges = np.array([-1, 0, 0.5, 2.0])
    means = [
        stats.norm.expect(rate, lb=low, ub=high, conditional=True)
        for low, high in zip(edges[:-1], edges[1:], strict=True)
    ]
    drive = signal.lfilter([0, *kernel[::-1]], 1, stimulus)
    assert lnp.recover_nonlinearity(drive, spikes, 2.0, edges) == approx(means, rel=0.03)


def test_the_sta_of_a_movie_is_each_pixels_correlation(lnp, rng):
    movie, spikes = rng.normal(size=(60, 3, 2)), rng.poisson(0.8, 60)
    weights = spikes[4:, None, None] / spikes[4:].sum()
    assert lnp.spike_triggered_average(movie, spikes, 4) == approx(
        signal.correlate(movie[:-1], weights, mode="valid")
    )
