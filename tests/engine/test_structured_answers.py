"""The comparators for fixed points, tuples, filters, waveforms and bursts."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from spikegrade import Bursts, Each, Filter, FixedPoints, Scalar, Trace, Waveform
from spikegrade.engine.compare.envelope import outside_band
from support import DT, outcome


@pytest.mark.parametrize(
    ("returned", "name"),
    [
        ([(2, "Unstable"), (-2, "stable")], "passed"),
        ([(-2, True), (2, False)], "passed"),
        ((np.array([-2, 2]), ["stable", "unstable"]), "passed"),
        ([(-2, "unstable"), (2, "stable")], "wrong stability"),
        ([(-2, "stable"), (2.1, "unstable")], "misplaced fixed point"),
        ((-2, "stable"), "wrong number of fixed points"),
        ([], "wrong number of fixed points"),
        ([-2, 2], "wrong kind of result"),
    ],
)
def test_fixed_points(returned, name):
    assert outcome(FixedPoints(), [[(-2, "stable"), (2, "unstable")]], [returned]) == name


def test_fixed_points_in_the_plane_on_the_circle_and_none():
    plane = [[((1, 2), "stable focus")]]
    assert outcome(FixedPoints(), plane, [[(1, 2, "stable spiral")]]) == "passed"
    assert outcome(FixedPoints(), plane, [[((2, 1), "stable focus")]]) == "misplaced fixed point"
    turned = [[(math.tau - 1, "stable")]]
    assert outcome(FixedPoints(period=math.tau), [[(-1, "stable")]], turned) == "passed"
    assert outcome(FixedPoints(), [[(-1, "stable")]], turned) == "misplaced fixed point"
    assert outcome(FixedPoints(), [[]], [np.array([])]) == "passed"


def test_each():
    pair = Each(("tau", "v"), Scalar())
    assert outcome(pair, [(1, 2)], [np.array([1, 2])]) == "passed"
    assert outcome(pair, [(1, 2)], [(2, 1)]) == "swapped results"
    assert outcome(pair, [(1, 2)], [(1, 3)]) == "wrong value"
    assert outcome(pair, [(1, 2)], [1]) == "wrong kind of result"
    u, w = np.linspace(0, 1, 50), np.linspace(5, 2, 50)
    assert outcome(Each(("u", "w"), Trace()), [(u, w)], [np.column_stack([u, w])]) == "passed"


def test_a_filters_shape_and_gain_are_judged_apart():
    kernel = np.exp(np.arange(20) / 5)
    bent = np.roll(kernel, 3)
    assert outcome(Filter(), [kernel], [1.01 * kernel]) != "passed"
    assert outcome(Filter(gain=None), [kernel], [7 * kernel]) == "passed"
    assert outcome(Filter(gain=None), [kernel], [bent]) == "wrong shape"
    assert outcome(Filter(gain=None), [kernel], [0 * kernel]) == "wrong shape"
    assert outcome(Filter(shape=None), [kernel], [bent]) == "passed"
    movie = np.arange(24.0).reshape(4, 3, 2)
    assert outcome(Filter(), [movie], [movie.reshape(4, 6)]) == "passed"
    assert outcome(Filter(), [movie], [np.moveaxis(movie, 0, -1)]) == "time on the last axis"
    assert outcome(Filter(), [movie], [movie[::-1]]) == "reversed in time"


def spiking(period, peak=100.0, width=1.0):
    phase = np.arange(1000) * DT % period - period / 2
    return -65 + peak * np.exp(-((phase / width) ** 2))


def test_waveform():
    assert outcome(Waveform(), [spiking(20)], [spiking(20.3)]) == "passed"
    assert outcome(Waveform(), [spiking(20)], [spiking(21)]) == "wrong intervals"
    assert outcome(Waveform(), [spiking(20)], [spiking(20, peak=110)]) == "trace departs"
    assert outcome(Waveform(), [spiking(20)], [spiking(20, peak=90)]) == "trace departs"


def bursts(size, period=100.0, interval=3.0):
    return (np.arange(6)[:, None] * period + np.arange(size) * interval).ravel()


def test_bursts():
    comparator = Bursts(gap=20)
    assert outcome(comparator, [bursts(5)], [bursts(6, period=103) + 9]) == "passed"
    assert outcome(comparator, [bursts(5)], [bursts(7)]) == "wrong bursts"
    assert outcome(comparator, [bursts(5)], [bursts(5, period=110)]) == "wrong bursts"
    assert outcome(comparator, [bursts(5)], [np.arange(30) * 17.0]) == "no bursts"


@given(st.integers(1, 60), st.integers(1, 60), st.integers(0, 5), st.floats(0, 0.5))
def test_the_band_is_the_windows_range(size, other, steps, slack):
    rng = np.random.default_rng(size)
    got, want = 2 * rng.normal(size=size), rng.normal(size=other)
    for at, distance in enumerate(outside_band(got, want, steps, slack)):
        reach = int(steps + slack * at)
        window = want[min(max(at - reach, 0), other - 1) : at + reach + 1]
        assert distance == max(window.min() - got[at], got[at] - window.max(), 0)
