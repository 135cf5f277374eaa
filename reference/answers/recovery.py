"""Accepted variants and known mistakes for gated, combined and adapting LIF neurons."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from reference import lif
from reference.answers import refractory as refractory
from reference.answers.conventions import UPDATE_ORDERS, spiking_variants, variants_without_reset
from reference.answers.lif import RATE_MISTAKES, RESET_MISTAKES
from reference.answers.slips import NO_SPIKE_TIMES, among, changed
from reference.answers.spike_trains import Measure, rate_mistakes
from spikegrade import Call, Mistake, Variant

_COMMON = [
    *among(
        refractory.MEMBRANE_MISTAKES,
        "sign of the current",
        "current over tau",
        "starts at rest",
        "first current only",
    ),
    NO_SPIKE_TIMES,
]


def _silent_resets(ref: Call) -> Any:
    v, crossings = ref(tau_ref=0.0)
    spikes = [-math.inf]
    for time in crossings:
        if time - spikes[-1] > ref.tau_ref:
            spikes.append(time)
    return v, spikes[1:]


GATED_VARIANTS = refractory.CLAMP_VARIANTS
GATED_MISTAKES = [
    *_COMMON,
    *RESET_MISTAKES,
    *refractory.CLOCK_MISTAKES,
    refractory.STARTS_REFRACTORY,
    changed(
        "clamped",
        "You hold the voltage during tau_ref. Under this rule it keeps moving, past v_th if need "
        "be; only the spike has to wait.",
        slip={"dead_leak": 0.0, "dead_input": 0.0},
    ),
    Mistake(
        "resets without a spike",
        "You reset the voltage whenever it passes v_th, even during tau_ref. The reset waits for "
        "the spike.",
        _silent_resets,
    ),
]


def _swapped(ref: Call) -> Any:
    return ref(tau_g=ref.tau_th, tau_th=ref.tau_g)


def _renamed(mistakes: list[Mistake], variable: str) -> list[Mistake]:
    """With two variables that jump, a name has to say which one is wrong."""
    vague = ("increment set", "wrong time constant")
    return [replace(m, name=f"{m.name} ({variable})") if m.name in vague else m for m in mistakes]


COMBINED_VARIANTS = variants_without_reset()
COMBINED_MISTAKES = [
    *among(_COMMON, "starts at rest", "first current only", "spikes not recorded"),
    *_renamed(refractory.conductance_mistakes("tau_g"), "conductance"),
    *_renamed(refractory.threshold_mistakes("tau_th"), "threshold"),
    refractory.extra_reset("e_k"),
    Mistake("time constants swapped", "You use tau_g and tau_th in each other's places.", _swapped),
    changed(
        "conductance missing",
        "Nothing brings your voltage down after a spike. Add delta_g to the conductance.",
        delta_g=0.0,
    ),
]
ADAPTING_VARIANTS = [*spiking_variants(), *UPDATE_ORDERS]
ADAPTING_MISTAKES = [
    *_COMMON,
    *RESET_MISTAKES,
    *refractory.conductance_mistakes("tau_sra"),
    changed(
        "increment missing",
        "Your neuron does not adapt. Add delta_g to the conductance at each spike, and its current "
        "to the voltage equation.",
        delta_g=0.0,
    ),
    changed(
        "sign of the adaptation",
        "Your conductance excites the neuron. Its current is g * (e_k - v).",
        delta_g=lambda ref: -ref.delta_g,
    ),
    changed(
        "reset missing",
        "You leave out the reset. This conductance is too small to replace it.",
        slip={"v_reset": math.nan},
    ),
]


def _climb(ref: Call) -> float:
    return lif.isi(ref.i_app, ref.c_m, ref.g_l, ref.e_l, ref.v_th, ref.v_reset)


def _with_climb(change: Callable[[float], float], combine: Any) -> Callable[[Call], float]:
    def answer(ref: Call) -> float:
        climb = _climb(ref)
        return 0.0 if math.isinf(climb) else 1000 / combine(change(climb), ref.tau_ref)

    return answer


def _added(climb: float, tau_ref: float) -> float:
    return climb + tau_ref


_INVERTED = (
    "ratio inverted",
    "Your time from v_reset to v_th is negative, as in some printed notes. The ratio in the "
    "logarithm is (v_steady - v_reset) / (v_steady - v_th).",
)
_INTERVAL_MISTAKES = among(RATE_MISTAKES, "climbs from rest", "base-10 logarithm", "rest left out")
_RATE_MISTAKES = [
    *_INTERVAL_MISTAKES,
    *among(RATE_MISTAKES, "rate per ms", "interval for rate"),
    changed("no refractory period", "Your rate does not depend on tau_ref.", tau_ref=0.0),
]
GATED_RATE_MISTAKES = [
    *_RATE_MISTAKES,
    Mistake(*_INVERTED, _with_climb(lambda climb: -climb, max)),
    Mistake(
        "clamped",
        "You add tau_ref to the climb. Here the voltage climbs during tau_ref, so the longer of "
        "the two sets the interval.",
        _with_climb(float, _added),
    ),
    Mistake(
        "shorter for longer",
        "You take the shorter of the climb and tau_ref. A spike has to wait for both.",
        _with_climb(float, min),
    ),
]
CLAMPED_RATE_MISTAKES = [
    *_RATE_MISTAKES,
    Mistake(*_INVERTED, _with_climb(lambda climb: -climb, _added)),
    Mistake(
        "not clamped",
        "You take the longer of the climb and tau_ref. Under a clamp, one follows the other.",
        _with_climb(float, max),
    ),
    Mistake(
        "rates added",
        "You add the climb's rate and 1 / tau_ref. It is the two times that add.",
        _with_climb(float, lambda climb, tau_ref: 1 / (1 / climb + 1 / tau_ref)),
    ),
]


def _mean(formula: Callable[[Call, float, float], float]) -> Callable[[Call], float]:
    """`formula` takes the climb's length and its mean voltage, when the neuron fires."""
    return lambda ref: (
        ref() if math.isinf(_climb(ref)) else formula(ref, _climb(ref), ref(tau_ref=0.0))
    )


def _weighted(ref: Call, climb: float, mean: float) -> float:
    return (mean * climb + ref.v_reset * ref.tau_ref) / (climb + ref.tau_ref)


def _inverted_mean(ref: Call, climb: float, mean: float) -> float:
    return _weighted(ref, -climb, 2 * (ref.e_l + ref.i_app / ref.g_l) - mean)


MEAN_VOLTAGE_MISTAKES = [
    Mistake(*_INVERTED, _mean(_inverted_mean)),
    changed(
        "no refractory period",
        "You average the climb alone. The time spent at v_reset counts too.",
        tau_ref=0.0,
    ),
    Mistake(
        "straight climb",
        "You take the climb's mean as halfway between v_reset and v_th. It is curved: integrate.",
        _mean(lambda ref, climb, mean: _weighted(ref, climb, (ref.v_reset + ref.v_th) / 2)),
    ),
    Mistake(
        "clamped at 0",
        "You count tau_ref in the period, but not the v_reset at which it is spent.",
        _mean(lambda ref, climb, mean: mean * climb / (climb + ref.tau_ref)),
    ),
    Mistake(
        "rest when silent",
        "Below the rheobase you return e_l. The current still shifts the steady potential.",
        lambda ref: ref.e_l if math.isinf(_climb(ref)) else ref(),
        slip=True,
    ),
    Mistake(
        "midpoint for mean",
        "You return the midpoint of v_reset and v_th. Average the potential over time, through the "
        "curved climb and the clamp.",
        _mean(lambda ref, climb, mean: (ref.v_reset + ref.v_th) / 2),
    ),
    Mistake(
        "phases not weighted",
        "You give the climb and the clamp equal weight. Weigh each by how long it lasts.",
        _mean(lambda ref, climb, mean: (mean + ref.v_reset) / 2),
    ),
    Mistake(
        "climb at the steady potential",
        "You take e_l + i_app / g_l for the climb's mean. The reset comes before v gets there.",
        _mean(lambda ref, climb, mean: _weighted(ref, climb, ref.e_l + ref.i_app / ref.g_l)),
    ),
]


def _window(ref: Call, start: int, stop: int) -> tuple[float, float]:
    if len(ref.spike_times) < 2:
        return ref()
    first, last = (ref.spike_times[[0, -1]] / ref.dt).round().astype(int)
    return ref()[0], ref.v[first + start : last + stop].mean()


def _with_rate(measure: Measure) -> Callable[[Call], Any]:
    return lambda ref: (measure(ref.spike_times), ref()[1])


def _over_duration(ref: Call) -> float:
    return 1000 * len(ref.spike_times) / (len(ref.v) * ref.dt)


_COUNTED = (
    "count over duration",
    "You divide the number of spikes by the duration. The sustained rate is one over the mean "
    "interval.",
)
MEASURE_VARIANTS = [
    Variant("both ends included", lambda ref: _window(ref, 0, 1)),
    Variant("both ends left out", lambda ref: _window(ref, 1, 0)),
    Variant("both ends rounded down", lambda ref: _window(ref, -1, -1)),
    Variant("as an array", lambda ref: np.array(ref())),
]
MEASURE_MISTAKES = [
    *rate_mistakes(_with_rate, averages=True),
    Mistake(*_COUNTED, lambda ref: (_over_duration(ref), ref()[1])),
    Mistake(*_COUNTED, lambda ref: (ref()[0] and _over_duration(ref), ref()[1])),
    Mistake(*_COUNTED, lambda ref: (_over_duration(ref), ref.v.mean())),
    Mistake(
        "whole trace averaged",
        "You average the whole trace. Take the part from the first spike to the last.",
        lambda ref: (ref()[0], ref.v.mean()),
    ),
    Mistake(
        "times as indices",
        "You slice the trace with the spike times themselves. Divide them by dt first.",
        lambda ref: ref(dt=1.0),
        slip=True,
    ),
]
