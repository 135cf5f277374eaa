"""Accepted variants and known mistakes for conductance-based synapses."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from reference.answers.conventions import FORWARD_EULER, TRACE_VARIANTS
from reference.answers.lif import SIMULATOR_MISTAKES
from reference.relaxation import relax_driven
from reference.synapses import Decay, decaying_sum
from spikegrade import Call, Mistake, Variant


def _with(decay: Decay) -> Callable[[Call], np.ndarray]:
    return lambda ref: ref(decay=decay)


def _recursive(kept: Callable[[float], float]) -> Decay:
    """An update that keeps the share kept(dt / tau) at each step is a decay of its own."""
    return lambda spikes, dt, tau: decaying_sum(spikes, 1.0, -1 / math.log(kept(dt / tau)))


_euler = _recursive(lambda z: 1 - z)


def _as_pulses(spikes: np.ndarray, dt: float, tau: float) -> np.ndarray:
    return relax_driven(spikes * tau / dt, dt, tau, 0.0)


CONDUCTANCE_VARIANTS = [
    Variant("Euler", _with(_euler)),
    Variant("backward Euler", _with(_recursive(lambda z: 1 / (1 + z)))),
    Variant("Euler, the jump a step later", lambda ref: np.append(0, ref(decay=_euler)[:-1])),
    Variant(
        "the jump before the decay", _with(lambda s, dt, tau: _euler(s, dt, tau) * (1 - dt / tau))
    ),
    Variant(
        "kernels without the spike's bin",
        _with(lambda s, dt, tau: decaying_sum(s, dt, tau)[:-1] - s),
    ),
    Variant("RK4 on pulses one step wide", _with(_as_pulses)),
    Variant("without the final value", lambda ref: ref()[:-1].tolist()),
    Variant("without the initial value", lambda ref: ref()[1:]),
]


def _absolute_time(spikes: np.ndarray, dt: float, tau: float) -> np.ndarray:
    return np.cumsum(spikes) * np.exp(-np.arange(len(spikes)) * dt / tau)


def _latest_spike(spikes: np.ndarray, dt: float, tau: float, counted: bool) -> np.ndarray:
    steps = np.arange(len(spikes))
    latest = np.maximum.accumulate(np.where(spikes > 0, steps, 0))
    size = spikes[latest] if counted else spikes[latest] > 0
    return size * np.exp(-(steps - latest) * dt / tau)


def _without_step_function(spikes: np.ndarray, dt: float, tau: float) -> np.ndarray:
    growth = np.exp(np.arange(len(spikes)) * dt / tau)
    return (spikes @ growth) / growth


_NO_SUM = "Each spike replaces what is left of the earlier ones. It must add to it."


def _centred(ref: Call) -> np.ndarray:
    kernel = ref(spikes=np.append(1, 0 * ref.spikes[1:]))[:-1]
    return np.convolve(ref.spikes, kernel, "same")


_CONDUCTANCE_MISTAKES = [
    Mistake(
        "absolute time",
        "Your exponentials run on t, the time since the start. Each needs the time since its own "
        "spike, t - t_f.",
        _with(_absolute_time),
    ),
    Mistake("no summation", _NO_SUM, _with(lambda s, dt, tau: _latest_spike(s, dt, tau, True))),
    Mistake("no summation", _NO_SUM, _with(lambda s, dt, tau: _latest_spike(s, dt, tau, False))),
    Mistake(
        "first spike only",
        "You use the first spike alone. Sum over them all.",
        lambda ref: ref(spikes=ref.spikes * (np.cumsum(ref.spikes) == ref.spikes)),
    ),
    Mistake(
        "spike at time 0 lost",
        "You miss a spike in spikes[0], as when a loop starts at 1. It counts like any other.",
        lambda ref: ref(spikes=np.append(0, ref.spikes[1:])),
        slip=True,
    ),
    Mistake(
        "bins counted once",
        "A step with several spikes counts once in your sum. Count it once per spike.",
        lambda ref: ref(spikes=np.minimum(ref.spikes, 1)),
    ),
    Mistake(
        "step function missing",
        "Your spikes act before they arrive. Each term is 0 until its spike.",
        _with(_without_step_function),
    ),
    Mistake(
        "dt missing",
        "Your times are in steps, and the time constants in ms. Multiply by dt.",
        lambda ref: ref(dt=1.0),
        slip=True,
    ),
    Mistake(
        "tau as a rate",
        "You multiply the time by a time constant. Divide by it.",
        _with(lambda s, dt, tau: decaying_sum(s, dt, 1 / tau)),
    ),
    Mistake(
        "jump times dt",
        "You multiply each spike's jump by dt. A spike adds the same whatever the step.",
        lambda ref: ref() * ref.dt,
    ),
    Mistake(
        "convolution centred",
        'Your response comes half the recording early, as from np.convolve with mode="same". '
        "Keep the first len(spikes) values of the full convolution.",
        _centred,
    ),
]
EXPONENTIAL_MISTAKES = [
    *_CONDUCTANCE_MISTAKES,
    Mistake(
        "dt missing",
        "You subtract g / tau at each step without multiplying it by dt.",
        lambda ref: ref(dt=1.0, decay=_euler),
    ),
    Mistake(
        "jump over tau",
        "Your jump is g_max / tau. It should be g_max itself.",
        lambda ref: ref() / ref.tau,
    ),
    Mistake(
        "jump at every step",
        "You add g_max at every step after a spike. Add it once, when the spike arrives.",
        lambda ref: ref(spikes=np.minimum(np.cumsum(ref.spikes), 1)),
    ),
    Mistake("no decay", "Your conductance never decays.", lambda ref: ref(tau=math.inf)),
    Mistake(
        "growing exponential",
        "Your conductance grows between spikes. Its exponent needs a minus sign.",
        lambda ref: ref(tau=-ref.tau),
    ),
]


def _decays(ref: Call) -> np.ndarray:
    fast, slow = (decaying_sum(ref.spikes, ref.dt, tau) for tau in (ref.tau_fast, ref.tau_slow))
    return ref.g_max * (ref.a * fast + (1 - ref.a) * slow)


def _rises(ref: Call) -> np.ndarray:
    return decaying_sum(ref.spikes, ref.dt, ref.tau_rise)


def _single_peak(ref: Call) -> float:
    return ref(spikes=np.append(1, 0 * ref.spikes), g_max=1.0).max()


RISING_MISTAKES = [
    *_CONDUCTANCE_MISTAKES,
    Mistake("rise missing", "Your conductance jumps at a spike. It lacks the rise.", _decays),
    Mistake(
        "rise subtracted",
        "You subtract exp(-s / tau_rise) from the decay. Here the two brackets are multiplied.",
        lambda ref: _decays(ref) - ref.g_max * _rises(ref),
    ),
    Mistake(
        "product of sums",
        "You sum each bracket over the spikes and then multiply. Multiply for each spike first.",
        lambda ref: _decays(ref) * (1 - _rises(ref)),
    ),
    Mistake(
        "product of sums",
        "You sum each bracket over the spikes and then multiply. Multiply for each spike first.",
        lambda ref: _decays(ref) * (decaying_sum(ref.spikes, ref.dt, math.inf) - _rises(ref)),
    ),
    Mistake(
        "fast and slow swapped",
        "You give the weight a to the slow decay. It belongs to the fast one.",
        lambda ref: ref(a=1 - ref.a),
    ),
    Mistake(
        "slow weight missing",
        "Your slow decay lacks its weight, 1 - a.",
        lambda ref: ref() + ref.a * ref(a=0.0),
    ),
    Mistake(
        "peak normalised",
        "You scale one spike's peak to g_max. In this formula the peak is lower than g_max.",
        lambda ref: ref() / _single_peak(ref),
    ),
]

CURRENT_MISTAKES = [
    Mistake(
        "inward counted positive",
        "You return g_syn * (e_syn - v). On this sheet an outward current is positive.",
        lambda ref: -ref(),
    ),
    Mistake(
        "reversal left out",
        "Your current vanishes at 0 mV. It should vanish at e_syn.",
        lambda ref: ref(e_syn=0.0),
    ),
    Mistake(
        "sign of e_syn",
        "You add e_syn to v. The driving force is their difference.",
        lambda ref: ref(e_syn=-ref.e_syn),
    ),
    Mistake(
        "conductance as resistance",
        "You divide by g_syn. A current is a conductance times a voltage.",
        lambda ref: ref(g_syn=1 / ref.g_syn),
    ),
]


def _solved(method: str) -> Callable[[Call], np.ndarray]:
    def answer(ref: Call) -> np.ndarray:
        from scipy.integrate import solve_ivp

        times = np.arange(len(ref.current)) * ref.dt

        def slope(t: float, v: Any) -> Any:
            current, g_syn = (np.interp(t, times, values) for values in (ref.current, ref.g_syn))
            return (ref.g_l * (ref.e_l - v) + g_syn * (ref.e_syn - v) + current) / ref.c_m

        return solve_ivp(slope, (0, times[-1]), [ref.v0], method, times).y

    return answer


def _driving_force_at(level: Callable[[Call], float]) -> Callable[[Call], np.ndarray]:
    return lambda ref: ref(
        g_syn=0 * ref.g_syn, current=ref.current + ref.g_syn * (ref.e_syn - level(ref))
    )


def _passive_pace(ref: Call) -> np.ndarray:
    shift = (ref.current + ref.g_syn * (ref.e_syn - ref.e_l)) / (ref.g_l + ref.g_syn)
    return ref(g_syn=0 * ref.g_syn, current=ref.g_l * shift)


MEMBRANE_VARIANTS = [
    *TRACE_VARIANTS,
    Variant("solve_ivp as it comes", _solved("RK45")),
    Variant("solve_ivp with LSODA", _solved("LSODA")),
]
_FIXED_FORCE = "Your driving force is fixed. It must follow the potential: v - e_syn at each step."
MEMBRANE_MISTAKES = [
    *SIMULATOR_MISTAKES,
    Mistake(
        "synaptic current added",
        "You add g_syn * (v - e_syn) to C dV/dt. It is an outward current, so subtract it.",
        lambda ref: ref(g_syn=-ref.g_syn, scheme=FORWARD_EULER),
    ),
    Mistake("fixed driving force", _FIXED_FORCE, _driving_force_at(lambda ref: ref.e_l)),
    Mistake("fixed driving force", _FIXED_FORCE, _driving_force_at(lambda ref: ref.v0)),
    Mistake(
        "reversal left out",
        "Your synapse pulls towards 0 mV, whatever e_syn is.",
        lambda ref: ref(e_syn=0.0),
    ),
    Mistake(
        "synapse left out",
        "Your synapse has no effect. Put it in the equation, with each step's own g_syn.",
        lambda ref: ref(g_syn=0 * ref.g_syn),
        share=0,
    ),
    Mistake("fixed driving force", _FIXED_FORCE, _driving_force_at(lambda ref: 0.0)),
    Mistake(
        "passive time constant",
        "Your potential heads for the right level, but with the time constant c_m / g_l. The open "
        "synapse shortens that.",
        _passive_pace,
    ),
]

_NO_HOLD = Mistake(
    "holding current left out",
    "Your result does not depend on i_hold. The holding current has already moved the potential "
    "from e_l, and with it the driving force.",
    lambda ref: ref(i_hold=0.0),
)
_HOLD_SIGN = Mistake(
    "sign of the holding current",
    "Your holding current acts the wrong way. A negative one lowers the potential.",
    lambda ref: ref(i_hold=-ref.i_hold),
)
STEADY_PSP_MISTAKES = [
    _NO_HOLD,
    _HOLD_SIGN,
    Mistake(
        "potential for change",
        "You return the new potential. Subtract the one before the synapse opened.",
        lambda ref: ref() + ref.e_l + ref.i_hold / ref.g_l,
    ),
    Mistake(
        "measured from rest",
        "You measure the change from e_l. Measure it from where the holding current had put V.",
        lambda ref: ref() + ref.i_hold / ref.g_l,
    ),
    Mistake(
        "fixed driving force",
        "You divide by g_l alone. The open synapse adds to the membrane's conductance.",
        lambda ref: ref() * (1 + ref.g_syn / ref.g_l),
    ),
    Mistake(
        "reaches the reversal",
        "You take the potential all the way to e_syn. The leak holds it back.",
        lambda ref: ref() * (1 + ref.g_l / ref.g_syn),
    ),
]
DIRECTION_MISTAKES = [
    _NO_HOLD,
    _HOLD_SIGN,
    Mistake(
        "directions swapped",
        "Your synapse pushes the potential away from e_syn. It pulls towards it.",
        lambda ref: ref(i_hold=-ref.i_hold, e_l=-ref.e_l, e_syn=-ref.e_syn),
    ),
    *(
        Mistake(
            "moves at the reversal",
            "You have the potential move when it is at e_syn, where no synaptic current flows.",
            lambda ref, word=word: ref().replace("stays", word),  # type: ignore[misc]
            slip=True,
        )
        for word in ("rises", "falls")
    ),
]
SUMMATION_MISTAKES = [
    Mistake(
        "linear summation",
        "You find that the inputs simply add. Each lowers the driving force of the others.",
        lambda ref: 1.0,
        share=0,
    ),
    Mistake(
        "not divided by n",
        "You compare with one input's response. Compare with n_inputs times that.",
        lambda ref: ref() * ref.n_inputs,
    ),
    Mistake("inverse", "You divide the linear sum by the true response.", lambda ref: 1 / ref()),
    Mistake(
        "single input taken as small",
        "You leave g_syn out of the total conductance for a single input. Keep it.",
        lambda ref: ref() * ref.g_l / (ref.g_l + ref.g_syn),
    ),
]
PEAK_VARIANTS = [
    Variant(
        "the series summed",
        lambda ref: ref.g_max * np.exp(-np.arange(200) * ref.interval / ref.tau).sum(),
    )
]
PEAK_MISTAKES = [
    Mistake(
        "trough for peak",
        "You return the value just before a spike. The peak comes just after it.",
        lambda ref: ref() - ref.g_max,
    ),
    Mistake(
        "mean for peak",
        "You return the average over time, g_max * tau / interval.",
        lambda ref: ref.g_max * ref.tau / ref.interval,
    ),
    Mistake(
        "two spikes only",
        "You add one earlier spike. All the earlier ones contribute.",
        lambda ref: ref.g_max * (1 + math.exp(-ref.interval / ref.tau)),
    ),
    Mistake(
        "exponent inverted",
        "Your exponent is -tau / interval. It should be -interval / tau.",
        lambda ref: ref(interval=ref.tau, tau=ref.interval),
    ),
]
