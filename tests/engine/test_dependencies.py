"""Only what an answer needs is run, and all that it needs."""

import pytest

from spikegrade.engine.notebook import Outline, Program, read_notebook
from support import RHEOBASE, notebook, passed


def answer(factor):
    return RHEOBASE.replace("return", f"return {factor} *")


# In each, the factor is 1 only if every statement has run.
NEEDED = {
    "item": ("P = {'k': 0}\nP['k'] = 1", "P['k']"),
    "method": ("P = []\nP.append(1)", "P[0]"),
    "alias": ("P = [0]\nQ = P\nQ[0] = 1", "P[0]"),
    "alias, backwards": ("Q = [0]\nP = Q\nQ[0] = 1", "P[0]"),
    "view": ("P = np.zeros(3)\nQ = P[1:]\nQ += 1", "P[2]"),
    "reshaped view": ("P = np.zeros(4)\nQ = np.reshape(P, (2, 2))\nQ.fill(1)", "P[2]"),
    "nested": ("P = [0]\nBOX = {'p': P}\nBOX['p'][0] = 1", "P[0]"),
    "loop variable": ("P = [[0]]\nfor row in P:\n    row[0] = 1", "P[0][0]"),
    "unpacked": ("P = [0]\na, b = P, 2\na[0] = 1", "P[0]"),
    "argument": ("P = [0]\ndef fix(p):\n    p[0] = 1\nfix(P)", "P[0]"),
    "keyword, two calls deep": (
        "P = [0]\ndef fix(p):\n    p[0] = 1\ndef outer(**k):\n    fix(k['p'])\nouter(p=P)",
        "P[0]",
    ),
    "returned": ("P = [0]\ndef get():\n    return P\nget()[0] = 1", "P[0]"),
    "global statement": ("K = 0\ndef fix():\n    global K\n    K = 1\nfix()", "K"),
    "global made by a call": ("def fix():\n    global K\n    K = 1\nrun = fix\nrun()", "K"),
    "function in a list": ("P = [0]\nTODO = [lambda: P.insert(0, 1)]\nTODO[0]()", "P[0]"),
    "out": ("P = np.zeros(1)\nnp.add(P, 1, out=P)", "P[0]"),
    "positional out": ("P = np.zeros(1)\nnp.add(P, 1, P)", "P[0]"),
    "map": ("P = [[0]]\ndef fix(p):\n    p[0] = 1\nlist(map(fix, P))", "P[0][0]"),
    "decorator": (
        "R = {}\ndef note(f):\n    R[f.__name__] = f\n@note\ndef one():\n    return 1",
        "R['one']()",
    ),
    "function attribute": ("def f():\n    pass\nf.k = 1", "f.k"),
    "class attribute": ("class C:\n    k = 0\nC.k = 1", "C().k"),
    "class state through an instance": (
        "class C:\n    seen = []\n    def add(self):\n        self.seen.append(1)\nC().add()",
        "len(C.seen)",
    ),
    "object": (
        "class C:\n    def set(self, k):\n        self.k = k\nc = C()\nc.set(1)",
        "c.k",
    ),
    "setattr": ("class C:\n    pass\nsetattr(C, 'k', 1)", "C.k"),
    "closure": (
        "def make():\n    n = 0\n    def up():\n        nonlocal n\n        n += 1\n"
        "    return up, lambda: n\nup, now = make()\nup()",
        "now()",
    ),
    "default argument": (
        "def log(x=None, seen=[]):\n    if x:\n        seen.append(x)\n    return seen\nlog(1)",
        "len(log())",
    ),
    "iterator": ("it = iter([0, 1])\nfor x in it:\n    break\nK = sum(x + 1 for x in it) - 1", "K"),
    "augmented": ("K = 0\nK += 1", "K"),
    "conditional": ("K = 1\nif K > 5:\n    K = 0", "K"),
    "failing rebinding": ("K = 1\nK = int('x')", "K"),
    "walrus": ("[K := n for n in (0, 1)]", "K"),
    "exec": ("code = 'K = 1'\nexec(code)", "K"),
    "globals": ("D = {'K': 1}\nglobals().update(D)", "K"),
    "eval": ("K = 1", "eval('K')"),
    "star import": ("from math import *", "cos(0)"),
    "star import over a builtin": ("from numpy import *", "sum([[1]], axis=1)[0]"),
    "submodule": ("import xml\nimport xml.dom", "xml.dom.Node.ELEMENT_NODE"),
    "file": ("np.save('k.npy', 1.0)", "np.load('k.npy')"),
    "random state": ("np.random.seed(3)\nK = round(np.random.rand() / 0.5507979, 5)", "K"),
    "module attribute": ("import math\nmath.k = 1", "math.k"),
}


@pytest.mark.parametrize("kind", NEEDED)
def test_what_an_answer_needs_is_run(mark, kind):
    setup, factor = NEEDED[kind]
    assert passed(mark("import numpy as np", setup, answer(factor))) == {"rheobase"}


SIMULATOR = """
import numpy as np
import matplotlib.pyplot as plt
DT = 0.1
PARAMS = {"tau": 10.0}
def simulate(current, p=PARAMS, v0=-65, pulses=[]):
    v = v0 * np.ones(len(current))
    for i in range(1, len(v)):
        v[i] = v[i - 1] + DT * (current[i] - v[i - 1]) / p["tau"]
    return v
"""
EXPLORATION = """
rates = []
for level in np.linspace(0, 500, 1000):
    np.random.seed(1)
    v = simulate(level * np.ones(int(1000 / DT)), PARAMS)
    rates.append(v.mean())
    print(level, PARAMS["tau"], PARAMS.get("tau"))
fig, ax = plt.subplots()
ax.plot(np.arange(len(v)) * DT, v, label=str(PARAMS))
plt.savefig("sweep.png")
"""


def test_exploration_that_only_reads_the_answers_globals_is_not_run():
    source = notebook(SIMULATOR, EXPLORATION, answer("simulate([DT], PARAMS)[0]"), EXPLORATION)
    program = Program(read_notebook(source), Outline({"rheobase": ""}))
    steps = program.steps({"rheobase": program.first_call_point("rheobase")})
    cells = {program.statements[step].place.cell for step in steps if isinstance(step, int)}
    assert cells == {1, 3}
    assert "matplotlib" not in program.packages([s for s in steps if isinstance(s, int)])
    assert program.other_call_points("rheobase", program.definitions("rheobase")[-1]) == []
