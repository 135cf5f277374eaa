"""Accepted variants and known mistakes for the three refractory mechanisms."""

import math
from typing import Any

import numpy as np

from reference.answers.conventions import (
    FORWARD_EULER,
    UPDATE_ORDERS,
    spiking_variants,
    variants_without_reset,
)
from reference.answers.lif import RESET_MISTAKES, SIMULATOR_MISTAKES, SPIKING_MISTAKES
from reference.answers.slips import NO_SPIKE_TIMES, among, changed, sheet_values, slipped, unstable
from reference.integration import EULER, EXPONENTIAL, VOLTAGE_LAST, Scheme
from reference.refractory import UNCLAMPED
from spikegrade import Call, Mistake, Variant

MAX_RATE_MISTAKES = [
    Mistake(
        "rate per ms",
        "Your rate is in spikes per ms. Multiply by 1000 to get Hz.",
        lambda ref: ref() / 1000,
        slip=True,
    ),
    Mistake(
        "interval for rate",
        "You return the shortest interval. The rate is its inverse.",
        lambda ref: ref.tau_ref,
        share=0,
    ),
]
PULL_MISTAKES = [
    changed("current left out", "Your steady potential ignores i_app.", i_app=0.0),
    changed("leak left out", "You keep g_k alone. The leak is still open beside it.", g_l=0.0),
    changed("rest left out", "Your leak pulls towards 0 mV instead of e_l.", e_l=0.0),
    changed(
        "sign of e_k",
        "e_k is already negative: the potassium current is g_k * (e_k - v).",
        e_k=lambda ref: -ref.e_k,
    ),
    Mistake(
        "passive time constant",
        "Your time constant is still c_m / g_l. Every open conductance shortens it.",
        lambda ref: (ref.c_m / ref.g_l, ref()[1]),
    ),
    Mistake(
        "divided by the leak alone",
        "Your steady potential is divided by g_l alone. Divide by the total, g_l + g_k.",
        lambda ref: (ref()[0], ref()[1] * (1 + ref.g_k / ref.g_l)),
    ),
    Mistake(
        "current over the leak alone",
        "You shift the potential by i_app / g_l. The current leaves through g_k too.",
        lambda ref: ref(i_app=ref.i_app * (1 + ref.g_k / ref.g_l)),
    ),
]


def _jump_sum_mistakes(step: str) -> list[Mistake]:
    return [
        changed(
            "increment set",
            f"Only your latest spike counts. Each spike adds {step} to what is left of the others.",
            spike_times=lambda ref: ref.spike_times[ref.spike_times < ref.t][-1:],
        ),
        changed(
            "first spike only",
            "Only your first spike counts. Add up the effects of all that came before t.",
            spike_times=lambda ref: ref.spike_times[:1],
        ),
        Mistake(
            "future spikes counted",
            "You include the spikes that come after t. They have had no effect yet.",
            lambda ref: (
                ref()
                + getattr(ref, step)
                * np.exp((ref.spike_times[ref.spike_times > ref.t] - ref.t) / ref.tau_ref).sum()
            ),
        ),
        changed(
            "future spikes counted",
            "You include the spikes that come after t. They have had no effect yet.",
            spike_times=lambda ref: ref.t - np.abs(ref.t - ref.spike_times),
        ),
        changed(
            "absolute time",
            "Your exponentials decay from t = 0. Each starts at its own spike.",
            spike_times=lambda ref: 0 * ref.spike_times[ref.spike_times < ref.t],
        ),
        changed("no decay", "Your jumps never decay.", tau_ref=math.inf),
        changed(
            "tau as a rate",
            "You multiply the elapsed time by tau_ref. Divide by it.",
            tau_ref=lambda ref: 1 / ref.tau_ref,
        ),
    ]


THRESHOLD_SIGN = (
    "threshold sign",
    "Your threshold runs away from v_th instead of returning to it. Its slope is "
    "+(v_th - threshold) / tau; some printed versions have a minus sign there, which is wrong.",
)
CONDUCTANCE_SUM_MISTAKES = [
    *_jump_sum_mistakes("delta_g"),
    changed(
        "growing exponential",
        "Your conductance grows after a spike. The exponent needs a minus sign.",
        tau_ref=lambda ref: -ref.tau_ref,
    ),
]
THRESHOLD_SUM_MISTAKES = [
    *_jump_sum_mistakes("delta_th"),
    *sheet_values(v_th=-50.0),
    changed(*THRESHOLD_SIGN, tau_ref=lambda ref: -ref.tau_ref),
    changed("baseline left out", "You return the rise alone. Add v_th to it.", v_th=0.0),
    changed(
        "threshold lowered",
        "Your spikes lower the threshold. They should raise it by delta_th.",
        delta_th=lambda ref: -ref.delta_th,
    ),
]


def _clock(name: str, extra: int, scheme: Scheme = FORWARD_EULER) -> Variant:
    """A dead time of whole steps. The half keeps rounding from adding one."""

    def answer(ref: Call) -> Any:
        steps = int(ref.tau_ref / ref.dt) + extra
        return ref(tau_ref=(steps - 0.5) * ref.dt, scheme=scheme)

    return Variant(name, answer)


# Countdowns, timestamps, timers and slices differ only in the number of steps that they wait.
CLOCKS = [
    _clock("clock rounded down", 0),
    _clock("clock rounded down, a step less", -1),
    _clock("clock rounded up", 1),
    _clock("clock rounded up, a step more", 2),
    _clock("clock advanced before the voltage, a step less", -1, Scheme(VOLTAGE_LAST)),
    _clock("a step more, and the reset takes one", 2, Scheme(EULER, spike_takes_step=True)),
    _clock("the same with exact steps", 2, Scheme(EXPONENTIAL, spike_takes_step=True)),
]
CLAMP_VARIANTS = [*spiking_variants(), *CLOCKS]

MEMBRANE_MISTAKES = among(
    SIMULATOR_MISTAKES,
    "sign of the leak",
    "rest left out",
    "sign of the current",
    "current over tau",
    "g_l missing",
    "starts at rest",
    "starts at 0",
    "first current only",
)
LIF_MISTAKES = [
    *MEMBRANE_MISTAKES,
    *RESET_MISTAKES,
    *among(SPIKING_MISTAKES, "dt missing", "starts at the reset"),
    NO_SPIKE_TIMES,
]
_SHEET_LEVELS = sheet_values(v_th=-50.0, v_reset=-80.0)
CLOCK_MISTAKES = [
    changed(
        "no refractory period",
        "tau_ref has next to no effect: your neuron carries on right after a spike. If you count "
        "steps, the period lasts tau_ref / dt of them.",
        tau_ref=0.0,
    ),
    changed(
        "no refractory period",
        "Your refractory period lasts tau_ref steps. It should last tau_ref ms, which is "
        "tau_ref / dt steps.",
        tau_ref=lambda ref: ref.tau_ref * ref.dt,
    ),
    changed(
        "refractory for ever",
        "Your neuron never fires again after its first spike. Check that the refractory clock "
        "runs, and in ms.",
        tau_ref=math.inf,
    ),
]
_STARTS_REFRACTORY = (
    "starts refractory",
    "Your neuron is refractory at t = 0, as if it had just fired. It has not fired yet.",
)


def _dead_at_first(ref: Call) -> dict[str, float]:
    return {"dead0": ref.tau_ref}


def _reset_at_first(ref: Call) -> Any:
    v, spikes = ref(slip=_dead_at_first(ref), v0=ref.v_reset)
    return np.append(ref.v0, v[1:]), spikes


STARTS_REFRACTORY = slipped(*_STARTS_REFRACTORY, slip=_dead_at_first)
CLAMP_MISTAKES = [
    *LIF_MISTAKES,
    *_SHEET_LEVELS,
    *CLOCK_MISTAKES,
    STARTS_REFRACTORY,
    slipped(*_STARTS_REFRACTORY, slip=_dead_at_first, v0=lambda ref: ref.v_reset),
    Mistake(*_STARTS_REFRACTORY, _reset_at_first, slip=True),
    changed(
        "not clamped",
        "You forbid spikes during tau_ref, but let the voltage climb. Hold it at v_reset.",
        slip=UNCLAMPED,
    ),
    changed(
        "only the input blocked",
        "You switch the current off during tau_ref, but the leak still moves the voltage. Hold it "
        "at v_reset.",
        slip={"dead_leak": 1.0},
    ),
]


def _membrane_tau(ref: Call) -> float:
    return ref.c_m / ref.g_l


def conductance_mistakes(tau: str) -> list[Mistake]:
    """For a potassium conductance whose time constant is the argument named `tau`."""
    # Either slip can make Euler's method blow up, and then nothing tells them apart.
    runaway = (
        "conductance runs away",
        "Your conductance grows far too large. Add delta_g only at a spike, not at every step, "
        f"and check the sign of its slope, -g / {tau}.",
    )
    return [
        changed(
            "increment set",
            "You set the conductance to delta_g at a spike. Add delta_g to what is left of it.",
            slip={"kept_g": 0.0},
        ),
        unstable(
            *runaway,
            slip=lambda ref: {"creep_g": ref.delta_g / ref.dt},
        ),
        changed(
            "conductance never decays",
            f"Your conductance stays open. It must decay with {tau}.",
            **{tau: math.inf},
        ),
        unstable(
            *runaway,
            **{tau: lambda ref: -getattr(ref, tau)},
        ),
        changed(
            "wrong time constant",
            f"Your conductance decays with the membrane's time constant, not with {tau}.",
            **{tau: _membrane_tau},
        ),
        unstable(
            "pulls towards rest",
            "Your potassium current reverses at e_l. It should reverse at e_k ({e_k:g} mV).",
            e_k=lambda ref: ref.e_l,
        ),
        *(
            unstable(
                "fixed driving force",
                "Your potassium current does not depend on the potential. It is g * (e_k - v).",
                e_k=force,
                slip={"saturation": 0.0},
            )
            for force in (lambda ref: ref.e_k, lambda ref: ref.e_k - ref.e_l)
        ),
        slipped(
            "conductance starts open",
            "Your conductance starts at delta_g. It is 0 until the first spike.",
            slip=lambda ref: {"g0": ref.delta_g},
        ),
    ]


def extra_reset(level: str) -> Mistake:
    return changed(
        "reset kept",
        f"You set the voltage to {level} at a spike. This model has no reset: the conductance "
        "brings the voltage down.",
        slip=lambda ref: {"v_reset": getattr(ref, level)},
    )


_NEVER_OPENS = (
    "increment missing",
    "Your conductance never opens, so the voltage stays above v_th. Add delta_g at a spike.",
)
CONDUCTANCE_VARIANTS = variants_without_reset()
CONDUCTANCE_MISTAKES = [
    *among(MEMBRANE_MISTAKES, "sign of the current", "starts at rest", "first current only"),
    *conductance_mistakes("tau_ref"),
    *sheet_values(v_th=-50.0),
    extra_reset("e_k"),
    extra_reset("e_l"),
    NO_SPIKE_TIMES,
    changed(*_NEVER_OPENS, delta_g=0.0),
    # The same slip where only a crossing counts as a spike.
    changed(*_NEVER_OPENS, delta_g=0.0, slip={"dead_time": math.inf, **UNCLAMPED}),
]


# A jump that is gone within a few steps cannot be told from none.
_NOT_RAISED = (
    "threshold not raised",
    "You fire at v_th every time. Check that each spike adds delta_th, that the voltage is tested "
    "against the moving threshold, and that the threshold's slope is multiplied by dt.",
)


def threshold_mistakes(tau: str) -> list[Mistake]:
    """For a threshold whose time constant is the argument named `tau`."""
    return [
        changed(*THRESHOLD_SIGN, **{tau: lambda ref: -getattr(ref, tau)}),
        changed(
            "increment set",
            "You set the threshold to v_th + delta_th at a spike. Add delta_th to the threshold's "
            "present value, which has not relaxed fully.",
            slip={"kept_th": 0.0},
        ),
        changed(
            "increment set",
            "You set the threshold to delta_th at a spike. Add delta_th to it.",
            slip={"kept_th": 0.0},
            delta_th=lambda ref: ref.delta_th - ref.v_th,
        ),
        changed(*_NOT_RAISED, delta_th=0.0),
        changed(*_NOT_RAISED, **{tau: lambda ref: getattr(ref, tau) * ref.dt}),
        changed(
            "increment at every step",
            "Your neuron never fires, as when delta_th is added at every step. Add it only at a "
            "spike.",
            slip=lambda ref: {"creep_th": ref.delta_th / ref.dt},
        ),
        changed(
            "threshold never relaxes",
            "Your threshold stays up. It must relax to the v_th that was passed in, so keep the "
            "moving threshold in a variable of its own.",
            **{tau: math.inf},
        ),
        changed(
            "wrong time constant",
            f"Your threshold relaxes with the membrane's time constant, not with {tau}.",
            **{tau: _membrane_tau},
        ),
        changed(
            "threshold relaxes to 0",
            "Your threshold relaxes to 0 mV. It should return to v_th ({v_th:g} mV).",
            v_th=0.0,
            slip=lambda ref: {"threshold0": ref.v_th},
        ),
        slipped(
            "threshold starts raised",
            "Your threshold starts at v_th + delta_th. It starts at v_th.",
            slip=lambda ref: {"threshold0": ref.v_th + ref.delta_th},
        ),
        slipped(
            "threshold starts at 0",
            "Your threshold starts at 0 mV. Set its first value to v_th.",
            slip={"threshold0": 0.0},
        ),
    ]


THRESHOLD_VARIANTS = [*spiking_variants(), *UPDATE_ORDERS]
THRESHOLD_MISTAKES = [
    *LIF_MISTAKES,
    *_SHEET_LEVELS,
    *threshold_mistakes("tau_ref"),
    changed(
        "clamp kept",
        "You also hold the voltage for tau_ref. Here the raised threshold replaces the clamp.",
        slip=lambda ref: {"dead_time": ref.tau_ref},
    ),
]
