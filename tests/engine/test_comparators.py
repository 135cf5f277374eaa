"""The comparators and the diagnoses that serve every question."""

import math

import numpy as np
import pytest

from spikegrade import (
    Angle,
    Curve,
    FiringRate,
    Label,
    Scalar,
    SpikeCount,
    SpikeTimes,
    SpikingTrace,
    Trace,
)
from support import DT, outcome

TIMES = np.arange(1001) * DT
BUMP = np.exp(-(((TIMES - 30) / 8) ** 2)) * 20 - 70
SPIKES = np.array([20.0, 40.0, 60.0, 80.0])
SAWTOOTH = -75 + 25 * (np.arange(1001) % 200) / 200


@pytest.mark.parametrize(
    ("returned", "name"),
    [
        ([2.0015, np.float32(3)], "passed"),
        ([np.array([2]), [3 + 0j]], "passed"),
        ([2.003, 3], "wrong value"),
        ([2000, 3000], "wrong units"),
        ([-2, -3], "wrong sign"),
        ([4, 6], "constant factor"),
        ([3, 4], "constant offset"),
        ([None, None], "nothing returned"),
        (["2", "3"], "wrong kind of result"),
        ([math.nan, 3], "not a number"),
        ([math.inf, 3], "wrong value"),
        ([10**400, 3], "wrong value"),
        ([2 + 1j, 3], "complex result"),
    ],
)
def test_scalar(returned, name):
    assert outcome(Scalar(), [2.0, 3.0], returned) == name


def test_infinity_angles_and_labels():
    assert outcome(Scalar(), [math.inf], [np.inf]) == "passed"
    assert outcome(Scalar(), [math.inf], [1e308]) == "wrong value"
    assert outcome(Angle(), [-1.0, 3.1415], [math.tau - 1, -3.1415]) == "passed"
    assert outcome(Angle(), [-1.0], [-57.2958]) == "degrees for radians"
    assert outcome(Label(), ["fast spiking", True], [" Fast-spiking.", np.True_]) == "passed"
    assert outcome(Label(), ["stable"], ["unstable"]) == "wrong prediction"
    assert outcome(Label(), [True], ["no"]) == "wrong kind of result"


@pytest.mark.parametrize(
    ("returned", "name"),
    [
        (BUMP[1:], "passed"),
        (BUMP[:-1, None], "passed"),
        ([BUMP[0], *BUMP[1:, None]], "passed"),
        (BUMP[::-1], "reversed in time"),
        (np.roll(BUMP, 50), "shifted in time"),
        (BUMP / 1000, "wrong units"),
        (BUMP[::2], "wrong length"),
        (BUMP * np.exp(TIMES), "divergence"),
        (np.where(TIMES > 50, np.nan, BUMP), "divergence"),
        (np.where(TIMES == 0, 0, BUMP), "wrong initial value"),
        (np.where(TIMES[-1] == TIMES, 0, BUMP), "last sample unfilled"),
        (np.minimum(BUMP, -55), "trace stuck"),
        (np.where(TIMES > 30, BUMP - 10, BUMP), "trace jumps"),
        (BUMP + 0.01 * TIMES, "trace departs"),
        (np.array([BUMP, BUMP]), "wrong kind of result"),
        ([], "wrong length"),
    ],
)
def test_trace(returned, name):
    assert outcome(Trace(), [BUMP], [returned]) == name


def test_curve_ends_are_optional_only_on_request():
    assert outcome(Curve(), [SPIKES], [SPIKES[1:]]) == "wrong length"
    assert outcome(Curve(optional_ends=True), [SPIKES], [SPIKES[1:]]) == "passed"
    assert outcome(Curve(), [SPIKES], [SPIKES + [0, 0, 1, 0]]) == "curve departs"


@pytest.mark.parametrize(
    ("returned", "name"),
    [
        ((SAWTOOTH, SPIKES), "passed"),
        ((SPIKES, SAWTOOTH), "swapped results"),
        ((SAWTOOTH / 1000, SPIKES / 1000), "wrong units"),
        ((SAWTOOTH, SPIKES / DT), "steps for spike times"),
        ((SAWTOOTH, np.isin(np.arange(1001), SPIKES * 10)), "flags for spike times"),
        ((SAWTOOTH, np.full(4, 20.0)), "intervals for spike times"),
        ((SAWTOOTH, np.tile(SPIKES, 2)), "spikes kept between calls"),
        ((np.where(TIMES >= 20, np.maximum(SAWTOOTH, -73), SAWTOOTH), SPIKES), "wrong reset"),
        ((np.where(TIMES > 50, SAWTOOTH + 1, SAWTOOTH), SPIKES), "trace departs"),
        ((SAWTOOTH, SPIKES[:-1]), "wrong spike count"),
        ((SAWTOOTH[::2], SPIKES), "wrong length"),
        (SAWTOOTH, "wrong kind of result"),
    ],
)
def test_spiking_trace(returned, name):
    assert outcome(SpikingTrace(), [(SAWTOOTH[:900], SPIKES)], [_cut(returned)]) == name


def _cut(returned):
    if not isinstance(returned, tuple):
        return returned
    return tuple(part[:900] if len(part) > 900 else part for part in returned)


def test_spike_times_may_drift_but_not_stretch():
    assert outcome(SpikeTimes(drift=0.02), [SPIKES], [SPIKES * 1.019]) == "passed"
    stretched = [(SAWTOOTH, SPIKES * 1.04)]
    assert outcome(SpikeTimes(drift=0.02), [(SAWTOOTH, SPIKES)], stretched) == "wrong intervals"
    assert outcome(SpikeTimes(), [SPIKES], [SPIKES + [2, 2.1, 2.2, 2.3]]) == "shifted in time"


def test_a_spike_may_drift_past_the_end_but_none_may_be_made_up_there():
    expected = [(SAWTOOTH, [*SPIKES, 99.9])]
    assert outcome(SpikeTimes(), expected, [(SAWTOOTH, SPIKES)]) == "passed"
    early = SPIKES / 2
    made_up = [(SAWTOOTH, [*early, 100.0])]
    assert outcome(SpikeTimes(), [(SAWTOOTH, early)], made_up) == "wrong spike count"


def test_counts_and_rates_take_numbers_or_trains():
    assert outcome(SpikeCount(), [4], [4]) == "passed"
    assert outcome(SpikeCount(), [SPIKES], [SPIKES[:3]]) == "wrong spike count"
    assert outcome(SpikeCount(within=1), [SPIKES], [SPIKES[:3]]) == "passed"
    assert outcome(FiringRate(), [(SAWTOOTH, SPIKES)], [(SAWTOOTH, SPIKES[1:] + 7)]) == "passed"
    assert outcome(FiringRate(), [(SAWTOOTH, SPIKES)], [(SAWTOOTH, SPIKES * 1.05)]) == "wrong value"


def test_a_count_in_place_of_times_and_a_trace_of_integers():
    assert outcome(SpikeTimes(), [[SAWTOOTH, SPIKES]], [[SAWTOOTH, 4]]) == "count for spike times"
    assert outcome(Trace(), [BUMP], [BUMP.astype(int)]) == "whole numbers"
