"""Accepted variants and known mistakes for Izhikevich's neuron and the quadratic one."""

from typing import Any

import numpy as np

from reference.answers.conventions import UPDATE_ORDERS, scheme_variant, spiking_variants
from reference.answers.slips import (
    CURRENT_SIGN,
    FIRST_CURRENT,
    NO_SPIKE_TIMES,
    changed,
    relabelled,
    sheet_values,
    slipped,
)
from reference.integration import VOLTAGE_FIRST, VOLTAGE_HALVED, Scheme
from spikegrade import Call, Mistake, Variant

QUADRATIC_VARIANTS = spiking_variants()
QUADRATIC_MISTAKES = [
    CURRENT_SIGN,
    FIRST_CURRENT,
    NO_SPIKE_TIMES,
    *sheet_values(a=0.2),
    changed(
        "sign of the parabola",
        "Your parabola opens downwards. Both factors have the same order: (v_r - v) * (v_c - v).",
        a=lambda ref: -ref.a,
    ),
    changed(
        "fires at v_c",
        "You reset at v_c. That is only where the upstroke sets in: the spike is at v_peak.",
        v_peak=lambda ref: ref.v_c,
    ),
    changed(
        "current not divided",
        "Your r * I is not divided by tau. Check the brackets.",
        r=lambda ref: ref.r * ref.tau,
    ),
    changed(
        "current times a",
        "You multiply r * I by a too. It stands outside the bracket.",
        r=lambda ref: ref.r * ref.a,
    ),
    slipped(
        "starts at rest",
        "Your trace starts at v_r. It should start at v0 ({v0:g} mV).",
        v0=lambda ref: ref.v_r,
    ),
    changed(
        "resets to the start",
        "After each spike your voltage restarts at v0. It should restart at v_r ({v_r:g} mV).",
        slip=lambda ref: {"v_reset": ref.v0},
    ),
]
RHEOBASE_MISTAKES = [
    Mistake(
        "factor of 4",
        "You square the whole distance from v_r to v_c. The parabola's vertex is halfway.",
        lambda ref: 4 * ref(),
    ),
    Mistake(
        "factor of 2",
        "You divide by 2. Half the distance, squared, brings a factor of 1/4.",
        lambda ref: 2 * ref(),
    ),
    Mistake(
        "depth for current",
        "Your rheobase is negative. The current has to cancel the parabola's minimum.",
        lambda ref: -ref(),
    ),
    changed(
        "times r", "You multiply by r. A current is a voltage over r.", r=lambda ref: 1 / ref.r
    ),
    Mistake(
        "LIF rheobase",
        "You return (v_c - v_r) / r, as for a LIF neuron with the threshold v_c.",
        lambda ref: (ref.v_c - ref.v_r) / ref.r,
    ),
]
FATE_MISTAKES = [
    changed("current left out", "Your prediction does not depend on i_app.", i_app=0.0),
    Mistake(
        "critical voltage fixed",
        "You compare v0 with v_c. That is the threshold without a current; a current moves it.",
        lambda ref: ref() if ref() == "keeps firing" else ref(i_app=0.0),
    ),
    relabelled(
        "reset overlooked",
        "Below the rheobase, the reset to v_r ends the firing after one spike.",
        {"fires once": "keeps firing"},
    ),
    relabelled(
        "start overlooked",
        "Below the rheobase, a start above the unstable point still gives one spike.",
        {"fires once": "rests"},
    ),
]


def _capped(scheme: Scheme) -> Any:
    """The textbook listing: test, then step, and record at most 30 mV."""

    def answer(ref: Call) -> Any:
        v, spikes = ref(scheme=scheme)
        return np.minimum(v, 30), spikes

    return answer


VARIANTS = [
    *spiking_variants(peak=30.0),
    *UPDATE_ORDERS,
    scheme_variant("two half steps for v", Scheme(VOLTAGE_HALVED)),
    Variant("two half steps, tested first", _capped(Scheme(VOLTAGE_HALVED, test_first=True))),
    Variant("u from the new v, tested first", _capped(Scheme(VOLTAGE_FIRST, test_first=True))),
]


def _cut_off(level: float) -> Mistake:
    advice = f"You reset near {level:g} mV. This model's spike is cut off at 30 mV."
    return changed("wrong cut-off", advice, slip={"v_peak": level})


MISTAKES = [
    FIRST_CURRENT,
    NO_SPIKE_TIMES,
    *sheet_values(a=0.02, b=0.2, c=-65.0, v0=-65.0),
    *map(_cut_off, (0.0, -30.0, 40.0)),
    changed("increment set", "You set u to d at a spike. Add d to it.", slip={"kept": 0.0}),
    changed("increment missing", "Your spikes leave u as it is. Add d to it.", d=0.0),
    changed(
        "increment at every step",
        "You add d to u at every step. Add it only at a spike.",
        slip=lambda ref: {"creep": ref.d / ref.dt},
    ),
    slipped("u starts at 0", "Your u starts at 0. It should start at b * v0.", slip={"u0": 0.0}),
    slipped(
        "u starts at b * c",
        "Your u starts at b * c. It should start at b * v0.",
        slip=lambda ref: {"u0": ref.b * ref.c},
    ),
    changed(
        "resets to the start",
        "After each spike your voltage restarts at v0. It should restart at c ({c:g} mV).",
        c=lambda ref: ref.v0,
    ),
    changed(
        "sign of the recovery",
        "You add u in the voltage equation. Subtract it.",
        slip={"feedback": -1.0},
    ),
    changed(
        "brackets missing",
        "You have a * b * v - u. The equation is a * (b * v - u).",
        slip=lambda ref: {"a": 1.0, "b": ref.a * ref.b},
    ),
    changed(
        "dt missing in u",
        "Your u moves far too fast. Multiply its slope by dt.",
        a=lambda ref: ref.a / ref.dt,
    ),
]
