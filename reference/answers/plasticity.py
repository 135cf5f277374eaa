"""Accepted variants and known mistakes for short-term plasticity."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from reference.plasticity import release
from spikegrade import Call, Mistake, Variant

# A spike takes P to kept * P + added.
Jump = Callable[[Call], tuple[float, float]]


def _euler_steps(dt: float) -> Callable[[Call], np.ndarray]:
    return lambda ref: ref(tau_p=-dt / math.log(1 - dt / ref.tau_p))


RELEASE_VARIANTS = [
    Variant("Euler, steps of 0.1 ms", _euler_steps(0.1)),
    Variant("Euler, steps of 1 ms", _euler_steps(1.0)),
    Variant("as a list", lambda ref: ref().tolist()),
]
_AFTER = "You read the probability after the spike's jump. Read it just before."


def _jumping(jump: Jump) -> Callable[[Call], np.ndarray]:
    return lambda ref: release(ref.spike_times, ref.p0, ref.p0, ref.tau_p, *jump(ref))


def _release_mistakes(jump: Jump) -> list[Mistake]:
    def after(ref: Call) -> np.ndarray:
        kept, added = jump(ref)
        return kept * ref() + added

    def starting_at(level: float) -> Callable[[Call], np.ndarray]:
        def answer(ref: Call) -> np.ndarray:
            first = ref.p0 + (level - ref.p0) * math.exp(-ref.spike_times[0] / ref.tau_p)
            return release(ref.spike_times, first, ref.p0, ref.tau_p, *jump(ref))

        return answer

    def towards(level: float, from_start: bool) -> Callable[[Call], np.ndarray]:
        def answer(ref: Call) -> np.ndarray:
            left = math.exp(-from_start * ref.spike_times[0] / ref.tau_p)
            first = level + (ref.p0 - level) * left
            return release(ref.spike_times, first, level, ref.tau_p, *jump(ref))

        return answer

    def jump_last(ref: Call) -> np.ndarray:
        kept, added = jump(ref)
        return np.append(ref.p0, kept * ref(spike_times=ref.spike_times[1:]) + added)

    def latest_only(ref: Call) -> list[float]:
        return [ref.p0, *(ref(spike_times=np.array(two))[1] for two in pairwise(ref.spike_times))]

    def one_euler_step(ref: Call) -> list[float]:
        (kept, added), p = jump(ref), [ref.p0]
        for interval in np.diff(ref.spike_times):
            p.append(ref.p0 + (kept * p[-1] + added - ref.p0) * (1 - interval / ref.tau_p))
        return p

    to_one = "Between spikes your probability rises towards 1. It should return to p0."
    to_zero = "Between spikes your probability decays to 0. It should return to p0."
    return [
        Mistake("read after the jump", _AFTER, after),
        Mistake(
            "absolute time",
            "You relax P for the time since the start. Use the time since the previous spike.",
            lambda ref: ref(spike_times=np.cumsum(ref.spike_times)),
        ),
        Mistake(
            "no recovery",
            "Your probability never returns towards p0 between spikes.",
            lambda ref: ref(tau_p=math.inf),
        ),
        Mistake(
            "tau as a rate",
            "Your probability is back at p0 at every spike. The exponent is -interval / tau_p.",
            lambda ref: ref(tau_p=1 / ref.tau_p),
            share=0,  # its result is p0 throughout
        ),
        Mistake(
            "growing exponential",
            "Your probability moves away from p0 between spikes. The exponent needs a minus sign.",
            lambda ref: ref(tau_p=-ref.tau_p),
        ),
        Mistake("decays to 0", to_zero, towards(0.0, True)),
        Mistake("decays to 0", to_zero, towards(0.0, False)),
        Mistake("recovers to 1", to_one, towards(1.0, True)),
        Mistake("recovers to 1", to_one, towards(1.0, False)),
        Mistake(
            "jump after the recovery",
            "You let P recover over an interval and then apply the jump. The earlier spike's jump "
            "comes first.",
            jump_last,
        ),
        Mistake(
            "latest spike only",
            "Each of your jumps starts from p0. It starts from the P that the earlier spikes left.",
            latest_only,
        ),
        Mistake(
            "one Euler step per interval",
            "Your recovery is linear in the interval. Over so long a time, use the exponential.",
            one_euler_step,
        ),
        Mistake(
            "starts at 0", "Your probability starts at 0, not at p0.", starting_at(0.0), slip=True
        ),
        Mistake(
            "starts at 1", "Your probability starts at 1, not at p0.", starting_at(1.0), slip=True
        ),
    ]


FACILITATION_MISTAKES = [
    *_release_mistakes(lambda ref: (1 - ref.f_f, ref.f_f)),
    Mistake(
        "fixed jump",
        "You add f_f at each spike. Add f_f * (1 - P), which keeps P below 1.",
        _jumping(lambda ref: (1.0, ref.f_f)),
    ),
    Mistake(
        "jump from p0",
        "Your jump is f_f * (1 - p0). It depends on the present P.",
        _jumping(lambda ref: (1.0, ref.f_f * (1 - ref.p0))),
    ),
    Mistake(
        "jump in proportion to P",
        "You add f_f * P at each spike. Add f_f * (1 - P).",
        _jumping(lambda ref: (1 + ref.f_f, 0.0)),
    ),
    Mistake(
        "equations swapped",
        "Your spikes lower the probability. That is the equation for depression.",
        _jumping(lambda ref: (1 - ref.f_f, 0.0)),
        share=0,
    ),
]
_KEPT = "You multiply P by f_d at a spike. f_d is the share that is lost, so 1 - f_d is left."
DEPRESSION_MISTAKES = [
    *_release_mistakes(lambda ref: (1 - ref.f_d, 0.0)),
    Mistake("share kept for share lost", _KEPT, lambda ref: ref(f_d=1 - ref.f_d)),
    Mistake(
        "fixed jump",
        "You subtract f_d at each spike. Subtract f_d * P, which keeps P above 0.",
        _jumping(lambda ref: (1.0, -ref.f_d)),
    ),
    Mistake(
        "jump from p0",
        "Your jump is f_d * p0. It depends on the present P.",
        _jumping(lambda ref: (1.0, -ref.f_d * ref.p0)),
    ),
    Mistake(
        "equations swapped",
        "Your spikes raise the probability. That is the equation for facilitation.",
        _jumping(lambda ref: (1 - ref.f_d, ref.f_d)),
        share=0,
    ),
]

LIMIT_VARIANTS = [
    Variant(
        "the last of 100 spikes",
        lambda ref: release(
            np.arange(100) * 1000 / ref.rate, ref.p0, ref.p0, ref.tau_p, 1 - ref.f_d, 0.0
        )[-1],
    )
]
LIMIT_MISTAKES = [
    Mistake("read after the jump", _AFTER, lambda ref: (1 - ref.f_d) * ref()),
    Mistake("share kept for share lost", _KEPT, lambda ref: ref(f_d=1 - ref.f_d)),
    Mistake(
        "rate not converted",
        "Your interval is 1 / rate, in seconds, but tau_p is in ms.",
        lambda ref: ref(rate=1000 * ref.rate),
        slip=True,
    ),
    Mistake(
        "Poisson average",
        "You return p0 / (1 + f_d r tau_p), the mean for a Poisson train. This train is regular.",
        lambda ref: ref.p0 / (1 + ref.f_d * ref.rate * ref.tau_p / 1000),
    ),
    Mistake(
        "p0 left out",
        "Your limit is that of a synapse that recovers towards 1. It lacks the factor p0.",
        lambda ref: ref(p0=1.0),
    ),
    Mistake(
        "second spike for limit",
        "You return P at the second spike. In the limit, a jump and a recovery bring P back to "
        "the same value.",
        lambda ref: ref.p0 * (1 - ref.f_d * math.exp(-1000 / (ref.rate * ref.tau_p))),
    ),
]
PAIRED_PULSE_MISTAKES = [
    Mistake(
        "equations swapped",
        "You have the two the wrong way round. Facilitation is a rise in the probability.",
        lambda ref: ref(p0=1 - ref.p0, f_f=ref.f_d, f_d=ref.f_f),
    ),
    Mistake(
        "p0 left out",
        "You compare f_f with f_d. The size of each jump depends on p0 too.",
        lambda ref: ref(p0=0.5),
    ),
    Mistake(
        "weights swapped",
        "You weigh f_f by p0 and f_d by 1 - p0. It is the other way round.",
        lambda ref: ref(p0=1 - ref.p0),
    ),
]
