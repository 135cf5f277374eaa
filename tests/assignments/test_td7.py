"""td7's marks on solutions in each convention, through the sandbox."""

from dataclasses import replace
from textwrap import dedent, indent

import numpy as np
import pytest

from simulating import marker
from spikegrade import PoissonTrain
from spikegrade.authoring.publishing.kit import kit_source
from spikegrade.course.keys import build_key, outputs
from spikegrade.engine.scoring.points import judge
from spikegrade.engine.scoring.submission import mark_submission
from support import notebook, outcome


@pytest.fixture(scope="module")
def td7(course):
    return course.load("td7")


@pytest.fixture(scope="module")
def td7_key(td7):
    return build_key(td7, "a seed")


@pytest.fixture(scope="module")
def outcomes(td7_key, launcher):
    """Each named question's mistake, or "passed"."""

    def outcomes(source, *names):
        alone = replace(td7_key, questions=[q for q in td7_key.questions if q.name in names])
        files = {"a.ipynb": notebook("import numpy as np", source)}
        verdicts = mark_submission(files, alone, launcher, memo=None).verdicts
        return [v.diagnosis.name if v.diagnosis else v.status for v in verdicts]

    return outcomes


STA = """
def spike_triggered_average(stimulus, spikes, n_lags):
    own, first = {own}, {first}
    total, used = 0.0, 0
    for i in range(first, len(stimulus)):
        lags = np.arange(i + own - n_lags, i + own)
        total = total + spikes[i] * stimulus[lags]
        used += spikes[i]
    return total / used

space_time_sta = spike_triggered_average
"""
CONVENTIONS = {"out": (0, "n_lags"), "in": (1, "n_lags - 1"), "in from n_lags": (1, "n_lags")}
FROM_THE_START = ("range(first,", "range(0,")
SHORT_OF_THE_END = ("len(stimulus))", "len(stimulus) - n_lags)")
AFTER = ("i + own - n_lags, i + own", "i + 1 - own, i + 1 - own + n_lags")
ONCE = ("total + spikes[i]", "total + (spikes[i] > 0)")
STA_EDITS = [
    ("passed", []),
    ("reversed in time", [("[lags]", "[lags[::-1]]")]),
    ("window after the spike", [AFTER, SHORT_OF_THE_END]),
    ("window after the spike", [AFTER, SHORT_OF_THE_END, FROM_THE_START]),
    ("sum for mean", [(" / used", "")]),
    *(
        ("wrong divisor", [("/ used", f"/ ({divisor})")])
        for divisor in (
            "spikes.sum()",
            "np.count_nonzero(spikes[first:])",
            "len(stimulus)",
            "len(stimulus) - first",
            "n_lags",
            "used - 1",
            "used + 1",
        )
    ),
    ("normalised", [("/ used", "/ np.linalg.norm(total)")]),
    ("bins counted once", [ONCE]),
    ("bins counted once", [ONCE, ("+= spikes[i]", "+= spikes[i] > 0")]),
    ("negative indices wrap", [FROM_THE_START]),
    (
        "short windows kept",
        [FROM_THE_START, ("stimulus[lags]", "(stimulus[lags].T * (lags >= 0)).T")],
    ),
    ("first full window dropped", [("range(first,", "range(n_lags + 1,")]),
    ("last bin dropped", [("len(stimulus))", "len(stimulus) - 1)")]),
]


@pytest.mark.parametrize("convention", CONVENTIONS)
@pytest.mark.parametrize(("name", "edits"), STA_EDITS, ids=[name for name, _ in STA_EDITS])
def test_an_sta_is_judged_alike_in_each_convention(outcomes, convention, name, edits):
    own, first = CONVENTIONS[convention]
    source = STA.format(own=own, first=first)
    for old, new in edits:
        assert old in source
        source = source.replace(old, new)
    assert outcomes(source, "spike_triggered_average", "space_time_sta") == [name, name]


def test_every_sta_mistake_is_tried(td7):
    (question,) = (q for q in td7.questions if q.name == "spike_triggered_average")
    assert {mistake.name for mistake in question.mistakes} <= {name for name, _ in STA_EDITS}


INTERVALS = """
    times, t = [], rng.exponential(1000 / rate)
    while t < duration:
        times.append(t)
        t += rng.exponential(1000 / rate)
    return times
"""
OVERSHOOT = INTERVALS.replace("return times", "return times + [t]")
TRAINS = [
    ("passed", INTERVALS),
    ("passed", "return np.sort(rng.uniform(0, duration, rng.poisson(rate * duration / 1000)))"),
    (
        "passed",
        """
        import random
        random.seed(seed)
        chance = rate * dt / 1000
        return [dt * (i + 1) for i in range(int(duration / dt)) if random.random() < chance]
        """,
    ),
    ("spike after the end", OVERSHOOT),
    (
        "spikes outside the recording",
        "return np.cumsum(rng.exponential(1000 / rate, int(rate * duration / 1000)))",
    ),
    ("fixed spike count", "return np.sort(rng.uniform(0, duration, int(rate * duration / 1000)))"),
    ("seed ignored", INTERVALS.replace("rng.", "np.random.")),
    ("seed ignored", "\n    rng = np.random.default_rng(0)" + INTERVALS),
    ("passed", "\n    np.random.seed(seed)" + INTERVALS.replace("rng.", "np.random.")),
    ("regular train", "return np.arange(0, duration, 1000 / rate)"),
    ("wrong rate", INTERVALS.replace("1000 /", "1000 / 1.1 /")),
    ("wrong rate", INTERVALS.replace("1000 /", "1000 / 0.9 /")),
    ("uniform intervals", INTERVALS.replace("exponential(1000", "uniform(0, 2000")),
]


@pytest.mark.parametrize(("name", "body"), TRAINS, ids=[name for name, _ in TRAINS])
def test_constant_trains(outcomes, name, body):
    head = "def poisson_train(rate, duration, dt, seed):\n    rng = np.random.default_rng(seed)\n"
    assert outcomes(head + indent(dedent(body), "    "), "poisson_train") == [name]


def test_an_ignored_seed_costs_its_own_small_share(td7):
    _, mark = marker(td7, "varying_poisson_train", 0)
    verdict = mark(lambda ref: ref(seed=5))
    assert (verdict.status, verdict.points) == ("partial", pytest.approx(3 * 2 / 2.25))
    assert "give the same result" in verdict.diagnosis.text


def test_a_threshold_of_the_sigmoid_off_by_five_percent_loses_marks(td7):
    _, mark = marker(td7, "simulate_lnp", 0)
    for factor in (0.95, 1.05):
        assert mark(lambda ref, factor=factor: ref(theta=factor * ref.theta)).status == "partial"


def test_an_interval_from_the_rate_at_the_last_spike_fails(outcomes):
    source = """
        def varying_poisson_train(rate, dt, seed):
            rng, times, t = np.random.default_rng(seed), [], 0.0
            while (t := t + rng.exponential(1000 / rate[int(t / dt)])) < len(rate) * dt:
                times.append(t)
            return times
    """
    assert outcomes(source, "varying_poisson_train") == ["rate at the last spike"]


@pytest.mark.parametrize("duration", [1.0, 50.0, 200.0, 600.0, 1000.0])
def test_a_right_train_passes_however_short(duration):
    rng, comparator = np.random.default_rng(0), PoissonTrain(rate=40, dt=0.5, duration=duration)
    for _ in range(30):
        times = np.flatnonzero(rng.random(int(2 * duration)) < 0.02) * 0.5
        assert outcome(comparator, [[0.5]], [times], 0.5) == "passed"


def test_any_argument_of_an_exact_answer_off_by_five_percent_loses_marks(td7, td7_key):
    for question, drawn in zip(td7.questions, td7_key.questions, strict=True):
        calls = [call for case in drawn.cases for call in case.calls]
        if "seed" in calls[0]:
            continue
        with td7.course.running():
            for name in set(calls[0]) - {"n_lags", "count", "spikes"}:
                if (question.name, name) == ("isi_cv", "spike_times"):  # a CV has no scale
                    continue
                for factor in (0.95, 1.05):

                    def off(ref, name=name, factor=factor):
                        return ref(**{name: getattr(ref, name) * factor})

                    found = judge(drawn, outputs(question, off, calls))
                    assert found.status != "passed", (question.name, name, factor)


def test_the_kit_is_small(td7):
    assert len(kit_source(build_key(td7, None))) < 3_000_000
