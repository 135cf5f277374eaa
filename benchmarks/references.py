"""The numba references against the same loops in Python, and a sweep on one core and on all."""

import importlib
import json
import os
import subprocess
import sys
import timeit

import numpy as np

from spikegrade.course.keys import reference_cases
from spikegrade.course.loading import find_course
from spikegrade.course.questions import Call

CELL = {"c_m": 100.0, "g_l": 10.0, "e_l": -70.0, "v_th": -50.0, "v_reset": -80.0}


def simulator_seconds() -> dict[str, float]:
    """Each simulator's reference on its longest public input."""
    course, seconds = find_course(), {}
    for assignment in map(course.load, course.names()):
        for question in assignment.questions:
            if question.name.startswith("simulate_"):
                with course.running():
                    calls = [
                        c for case in reference_cases(assignment, question, "x") for c in case.calls
                    ]
                    call = Call(
                        question.reference, max(calls, key=lambda c: sum(map(np.size, c.values())))
                    )
                    seconds[question.name] = min(timeit.repeat(call, number=1, repeat=3))
    return seconds


def sweep_speedup() -> float:
    import numba

    with find_course().running():
        lif = importlib.import_module("reference.lif")
        currents, times = np.linspace(0, 600, 400), []
        for threads in (1, numba.get_num_threads()):
            numba.set_num_threads(threads)
            runs = timeit.repeat(lambda: lif.fi_curve(currents, 1000, 0.02, -70, **CELL), number=1)
            times.append(min(runs))
    return times[0] / times[1]


def main() -> None:
    if os.environ.get("NUMBA_DISABLE_JIT"):
        print(json.dumps(simulator_seconds()))
        return
    environment = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    plain = json.loads(subprocess.check_output([sys.executable, __file__], env=environment))
    for name, seconds in simulator_seconds().items():
        print(f"{name}: {1000 * seconds:.2f} ms, {plain[name] / seconds:.0f} times faster")
    print(f"a sweep of 400 currents is {sweep_speedup():.2f} times faster on all cores")


if __name__ == "__main__":
    main()
