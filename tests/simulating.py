"""Simulations that share no code with the references, and a way to mark them."""

import importlib

import numpy as np
from pytest import approx
from scipy.integrate import solve_ivp

from spikegrade.course.keys import outputs, question_key
from spikegrade.engine.scoring.points import judge

TIGHT = {"rtol": 1e-9, "atol": 1e-9}
# The default tolerances need the cap on the step that the sheets ask for; tight ones do not.
SOLVERS = {"RK45": {"max_steps": 10}, "LSODA": {"method": "LSODA", "rtol": 1e-7}}


def reference_module(course, name):
    """The body of a fixture."""
    with course.running():
        yield importlib.import_module(f"reference.{name}")


def with_events(slope, excess, fire, start, times, **options):
    """solve_ivp from spike to spike. `fire(t, x)` gives the time and the state to go on from."""

    def event(t, x):
        return excess(x)

    event.terminal, event.direction = True, 1
    v, spikes, t, x = np.empty(len(times)), [], 0.0, start
    while t < times[-1]:
        run = solve_ivp(slope, (t, times[-1]), x, events=event, dense_output=True, **options)
        covered = (times >= t) & (times <= run.t[-1])
        if covered.any():
            v[covered] = run.sol(times[covered])[0]
        if run.status != 1:
            break
        spikes.append(run.t[-1])
        t, x = fire(run.t[-1], run.y[:, -1])
        v[times > spikes[-1]] = x[0]
    return v, np.array(spikes)


def driven(max_steps=np.inf, **options):
    """`with_events` for a sampled current. `slope` takes the state and the current."""

    def run(current, dt, slope, excess, fire, start):
        times = np.arange(len(current)) * dt

        def at_time(t, x):
            return slope(x, np.interp(t, times, current))

        return with_events(at_time, excess, fire, start, times, max_step=max_steps * dt, **options)

    return run


def agree(recording, exact, within=0.01):
    (v, spikes), (exact_v, exact_spikes) = recording, exact
    assert len(exact_spikes) > 3
    assert spikes == approx(exact_spikes, abs=within)
    assert np.quantile(np.abs(v - exact_v), 0.98) < 0.003 * np.ptp(exact_v)


def brian_spikes(equations, threshold, reset, start, duration, dt, **options):
    """Spike times in ms. The equations' variables have no units, but for time."""
    import brian2

    brian2.prefs.codegen.target = "numpy"
    group = brian2.NeuronGroup(
        1, equations, threshold=threshold, reset=reset, method="rk4", dt=dt * brian2.ms, **options
    )
    group.set_states(start)
    monitor = brian2.SpikeMonitor(group)
    brian2.Network(group, monitor).run(duration * brian2.ms, namespace={})
    # Brian2 stamps a spike at the start of its step.
    return np.asarray(monitor.t / brian2.ms) + dt


def marker(assignment, name, seed):
    """A question's key, and a function that marks an answer, given as a variant's is."""
    (question,) = (q for q in assignment.questions if q.name == name)
    key = question_key(assignment, question, str(seed), public=False)
    calls = [call for case in key.cases for call in case.calls]

    def mark(answer):
        with assignment.course.running(), np.errstate(all="ignore"):
            return judge(key, outputs(question, answer, calls))

    return key, mark


def as_answer(function, key):
    names = key.cases[0].calls[0]
    return lambda ref: function(**{name: getattr(ref, name) for name in names})


def unnoticed_five_percent(assignment, seed):
    """The (question, argument) pairs that can be 5% off, either way, and keep full marks."""
    found = set()
    for question in assignment.questions:
        key, mark = marker(assignment, question.name, seed)
        for name in set(key.relevant) - {"seed"}:
            for factor in (0.95, 1.05):

                def off(ref, name=name, factor=factor):
                    return ref(**{name: getattr(ref, name) * factor})

                if mark(off).status == "passed":
                    found.add((question.name, name))
    return found


def assert_five_percent_is_noticed(course, assignment_name, seed, insensitive):
    """In every float argument but the `insensitive` ones, relevant to the key or not."""
    assignment = course.load(assignment_name)
    for question in assignment.questions:
        drawn = question_key(assignment, question, str(seed), public=False)
        calls = [call for case in drawn.cases for call in case.calls]
        names = {name for name, value in calls[0].items() if isinstance(value, float)}
        with course.running():
            for name in names - insensitive.get(question.name, set()):
                for factor in (0.95, 1.05):

                    def off(ref, name=name, factor=factor):
                        return ref(**{name: getattr(ref, name) * factor})

                    found = judge(drawn, outputs(question, off, calls))
                    assert found.status != "passed", (question.name, name, factor)
