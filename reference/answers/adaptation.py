"""Accepted variants and known mistakes for the neuron with an adaptation current."""

import math
from typing import Any

from reference import adaptation
from reference.answers.conventions import UPDATE_ORDERS, spiking_variants
from reference.answers.slips import (
    CURRENT_SIGN,
    FIRST_CURRENT,
    NO_SPIKE_TIMES,
    changed,
    relabelled,
    sheet_values,
    slipped,
    without_work,
)
from spikegrade import Call, Mistake, Variant

_SHEET_THRESHOLD = sheet_values(v_th=20.0)
_EXCITES = "Your adaptation excites the neuron. w is subtracted from the input."


def _negated_step(ref: Call) -> float:
    return -ref.w_r


def current_mistakes(step: str) -> list[Mistake]:
    """For an adaptation current w that jumps by the argument named `step`."""
    return [
        changed(
            "increment set",
            f"You set w to {step} at a spike. Add {step} to what is left of w.",
            slip={"kept": 0.0},
        ),
        changed(
            "increment at every step",
            f"You add {step} to w at every step. Add it only at a spike.",
            slip=lambda ref: {"creep": getattr(ref, step) / ref.dt},
        ),
        changed(
            "increment missing",
            f"Your spikes leave no adaptation behind. Add {step} to w at each one, and subtract w "
            "in the voltage equation.",
            **{step: 0.0},
        ),
        changed("sign of the adaptation", _EXCITES, slip={"feedback": -1.0}),
        changed("w never decays", "Your w does not relax between spikes.", tau_w=math.inf),
        changed(
            "w grows",
            "Your w grows between spikes. Its equation has -w on the right.",
            tau_w=lambda ref: -ref.tau_w,
        ),
        changed(
            "dt missing in w",
            "Your w relaxes far too fast. Multiply its slope by dt.",
            tau_w=lambda ref: ref.tau_w * ref.dt,
        ),
        slipped(
            "w starts raised",
            f"Your w starts at {step}. It starts at 0.",
            slip=lambda ref: {"w0": getattr(ref, step)},
        ),
    ]


SIMULATOR_VARIANTS = [*spiking_variants(peak=80.0), *UPDATE_ORDERS]
SIMULATOR_MISTAKES = [
    *current_mistakes("w_r"),
    *_SHEET_THRESHOLD,
    CURRENT_SIGN,
    FIRST_CURRENT,
    NO_SPIKE_TIMES,
    changed(
        "wrong time constant",
        "Your w decays with tau_m. It should decay with tau_w.",
        tau_w=lambda ref: ref.tau_m,
    ),
    slipped("starts at 0", "Your trace starts at 0. It should start at v0 ({v0:g} mV).", v0=0.0),
    changed(
        "resets to the start",
        "After each spike your voltage restarts at v0. It should restart at 0.",
        slip=lambda ref: {"v_reset": ref.v0},
    ),
    changed(
        "current not divided",
        "Your input is not divided by tau_m. Check the brackets.",
        current=lambda ref: ref.current * ref.tau_m,
    ),
    changed("leak left out", "Your voltage equation lacks the term -v.", slip={"g_l": 0.0}),
]

TARGET_MISTAKES = [
    changed("sign of the adaptation", _EXCITES, w_r=_negated_step),
    changed(
        "increment set",
        "You subtract w_r once. Every spike adds another w_r to w.",
        n_spikes=lambda ref: min(ref.n_spikes, 1),
    ),
    changed("increment set", "You subtract w_r once, whatever n_spikes is.", n_spikes=1),
    slipped(
        "one spike too few",
        "You subtract w_r once too few. The very first spike already adds it.",
        n_spikes=lambda ref: ref.n_spikes - 1,
    ),
]
SILENCING_MISTAKES = [
    *_SHEET_THRESHOLD,
    changed(
        "threshold left out",
        "You return the w that cancels the input. Firing stops earlier, once v settles at v_th.",
        v_th=0.0,
    ),
    Mistake("sign of the gap", "You take v_th - i_app. It is the other way round.", lambda r: -r()),
]


def _estimate(ref: Call) -> float:
    return (ref.i_app - ref.v_th) / ref.w_r


COUNT_VARIANTS = [
    Variant("rounded down, plus one", lambda ref: max(math.floor(_estimate(ref)) + 1, 0))
]
COUNT_MISTAKES = [
    *_SHEET_THRESHOLD,
    *(
        Mistake(name, advice, answer, slip=True)
        for name, advice, rounding in (
            ("not rounded", "You return the estimate. Round it to the exact count.", float),
            (
                "rounded down",
                "You are one spike short. The neuron fires once more as long as any gap is left.",
                math.floor,
            ),
            (
                "rounded to nearest",
                "You round to the nearest count. Any gap that is left gives one more spike.",
                round,
            ),
        )
        for answer in (
            lambda ref, rounding=rounding: rounding(_estimate(ref)),
            lambda ref, rounding=rounding: max(rounding(_estimate(ref)), 0),
        )
    ),
    Mistake(
        "negative count",
        "Your count is negative for an input below v_th. It should be 0.",
        lambda ref: math.ceil(_estimate(ref)),
        slip=True,
    ),
]


def _unguarded(ref: Call) -> float:
    return adaptation.climb_time(ref.w, ref.i_app, ref.tau_m, ref.v_th)


ISI_MISTAKES = [
    *_SHEET_THRESHOLD,
    changed(
        "ratio inverted",
        "Your interval is negative: the ratio in the logarithm is upside down.",
        tau_m=lambda ref: -ref.tau_m,
    ),
    changed("sign of the adaptation", _EXCITES, w=lambda ref: -ref.w),
    changed("adaptation left out", "Your interval does not depend on w.", w=0.0),
    changed(
        "base-10 logarithm",
        "You use log10 where the natural logarithm is needed.",
        tau_m=lambda ref: ref.tau_m / math.log(10),
    ),
    Mistake(
        "no silence test",
        "You apply the formula even when w keeps the voltage below v_th. Return np.inf there.",
        _unguarded,
        slip=True,
    ),
    Mistake(
        "only the logarithm guarded",
        "A w above i_app makes the logarithm valid again, but the neuron still never fires.",
        lambda ref: _unguarded(ref) if ref.w > ref.i_app else ref(),
        slip=True,
    ),
    Mistake(
        "zero when silent",
        "You return 0 when the neuron is silent. The wait is infinite there: np.inf.",
        lambda ref: 0.0 if math.isinf(ref()) else ref(),
        slip=True,
    ),
]
LONG_RUN_MISTAKES = [
    changed(
        "decay ignored",
        "You have the neuron stop although w decays. During a silence w tends to 0, and the input "
        "wins again.",
        tau_w=math.inf,
    ),
    relabelled(
        "never stops",
        "You have the neuron fire for ever even with an infinite tau_w, when w can only grow.",
        {"stops": "keeps firing"},
    ),
    slipped(
        "stops without adaptation",
        "You have the neuron stop although w_r is 0, so that w never leaves 0.",
        w_r=1.0,
    ),
    relabelled(
        "silence as stopping",
        'With an input below v_th there is no spike at all: answer "never fires".',
        {"never fires": "stops"},
        slip=True,
    ),
]
DECAY_MISTAKES = [
    changed(
        "growing exponential",
        "Your w grows. The exponent needs a minus sign.",
        t=lambda ref: -ref.t,
    ),
    changed(
        "tau as a rate",
        "You multiply t by tau_w. Divide by it.",
        tau_w=lambda ref: 1 / ref.tau_w,
    ),
    Mistake(
        "rises from 0",
        "Your w climbs from 0 to w0. It starts at w0 and decays.",
        lambda ref: ref.w0 - ref(),
    ),
]
PEAK_MISTAKES = [
    Mistake(
        "before the spike",
        "You return w just before a spike. Just after, it is larger by w_r.",
        lambda ref: ref() - ref.w_r,
    ),
    changed(
        "growing exponential",
        "Your exponent has the wrong sign: w decays during the period.",
        period=lambda ref: -ref.period,
    ),
    Mistake(
        "multiplied by the loss",
        "You multiply w_r by 1 - exp(-period / tau_w). Solving for w0 divides by it.",
        lambda ref: ref.w_r**2 / ref(),
    ),
    Mistake(
        "mean for peak",
        "You return the mean of w over a period. Its value just after a spike is higher.",
        lambda ref: adaptation.periodic_mean(ref.period, ref.w_r, ref.tau_w),
    ),
    Mistake(
        "two spikes only",
        "You add what is left of one earlier spike. All the earlier ones contribute.",
        lambda ref: ref.w_r * (1 + math.exp(-ref.period / ref.tau_w)),
    ),
]


def _peak(ref: Call) -> float:
    return adaptation.periodic_peak(ref.period, ref.w_r, ref.tau_w)


MEAN_MISTAKES = [
    Mistake("peak for mean", "You return w just after a spike. Average its decay.", _peak),
    Mistake(
        "not divided by the period",
        "You return the integral of w. Divide it by the period.",
        lambda ref: ref() * ref.period,
    ),
    Mistake(
        "starts from w_r",
        "You average a decay from w_r. It starts from w0, which includes the earlier spikes.",
        lambda ref: ref() * ref.w_r / _peak(ref),
    ),
    Mistake(
        "midpoint for mean",
        "You average the two ends of the decay. Integrate it instead.",
        lambda ref: _peak(ref) - ref.w_r / 2,
    ),
]


def _with_level(level: Any) -> Any:
    return lambda ref: ref(level=level)


PERIOD_MISTAKES = without_work(
    [
        *_SHEET_THRESHOLD,
        changed("adaptation left out", "You return the interval without adaptation.", w_r=0.0),
        Mistake(
            "peak for mean",
            "You hold w at its value just after a spike. Use its mean over the period.",
            _with_level(adaptation.periodic_peak),
        ),
        Mistake(
            "increment set",
            "You hold w at w_r. Its mean also includes the earlier spikes.",
            _with_level(lambda period, w_r, tau_w: w_r),
        ),
        Mistake(
            "large-input limit",
            "You use the limit of large inputs. Solve the full equation for the period.",
            lambda ref: (ref.tau_m * ref.v_th + ref.tau_w * ref.w_r) / ref.i_app,
        ),
        Mistake(
            "rate for period", "You return the rate, not the period.", lambda ref: 1000 / ref()
        ),
    ],
    "adaptation left out",
    "large-input limit",
)
_TAUS_SWAPPED = changed(
    "time constants swapped",
    "You pair tau_w with v_th and tau_m with w_r. It is the other way round.",
    tau_m=lambda ref: ref.tau_w,
    tau_w=lambda ref: ref.tau_m,
)
GAIN_VARIANTS = [
    Variant(
        "rate over input, at a huge input",
        lambda ref: 1e-4 / adaptation.adapted_period(1e7, ref.tau_m, ref.v_th, ref.w_r, ref.tau_w),
    )
]
GAIN_MISTAKES = [
    *_SHEET_THRESHOLD,
    _TAUS_SWAPPED,
    changed("adaptation left out", "You return the slope without adaptation.", w_r=0.0),
    changed("membrane left out", "You drop the term tau_m * v_th.", tau_m=0.0),
    changed("sign of the adaptation", _EXCITES, w_r=_negated_step),
    Mistake(
        "rate per ms",
        "Your slope is per ms. Multiply by 1000 to get Hz per mV.",
        lambda ref: ref() / 1000,
        slip=True,
    ),
]
RATIO_MISTAKES = [
    *_SHEET_THRESHOLD,
    _TAUS_SWAPPED,
    Mistake(
        "ratio inverted",
        "Your ratio is above 1. Divide the slope with adaptation by the slope without.",
        lambda ref: 1 / ref(),
    ),
    Mistake(
        "loss for ratio",
        "You return the share of the slope that is lost. Return the share that remains.",
        lambda ref: 1 - ref(),
    ),
]
