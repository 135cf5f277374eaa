"""Synthetic td1 notebooks that differ as independent work does, and disguised copies of them."""

import ast
import random
import re
from pathlib import Path

from spikegrade.authoring.demo.notebooks import Cells, as_ipynb, filled_in, sheet_cells
from spikegrade.course.loading import find_course
from spikegrade.course.samples import read_slips, read_solutions

_SLOPES = (
    "(g_l * (e_l - {v}) + {i}) / c_m",
    "({i} - g_l * ({v} - e_l)) / c_m",
    "(-g_l * ({v} - e_l) + {i}) / c_m",
    "-({v} - e_l) / tau + {i} / c_m",
    "(e_l - {v} + {i} / g_l) / tau",
    "g_l / c_m * (e_l - {v}) + {i} / c_m",
)
_WORDS = (
    "the potential current membrane threshold rises falls because leak time constant reset rate "
    "spike steady state grows decays faster slower so when then it is above below rest limit"
).split()


def _simulator(chance: random.Random, name: str) -> str:
    pick, fires = chance.choice, name == "simulate_lif"
    arguments = f"current, dt, c_m, g_l, e_l, {'v_th, v_reset, ' * fires}v0"
    slope, size = pick(_SLOPES), pick(("len(current)", "current.size", "current.shape[0]"))
    lines = ["tau = c_m / g_l"] * ("tau" in slope) + ["spikes = []"] * fires
    if chance.random() < 0.5:
        lines, size = [f"n = {size}", *lines], "n"
    style = chance.randrange(4)
    if style < 2:
        size += pick(("", " + 1")) * style
        start = pick((f"np.zeros({size})", f"np.empty({size})", f"np.full({size}, v0)"))
        lines += [f"v = {start}", "v[0] = v0"]
        lines.append(f"for k in range(1, {size}):" if style else f"for k in range({size} - 1):")
        old, new, now = (
            ("v[k - 1]", "v[k]", "current[k - 1]") if style else ("v[k]", "v[k + 1]", "current[k]")
        )
    else:
        lines += ["v = [v0]", "u = v0"]
        lines.append(
            "for k, now in enumerate(current):" if style == 2 else f"for k in range({size}):"
        )
        old, new, now = "u", "u", "now" if style == 2 else "current[k]"
    change = slope.format(v=old, i=now)
    body = [f"{new} = {old} + {pick(('dt * ({})', '({}) * dt')).format(change)}"]
    if chance.random() < 0.4:
        body = [f"dv = {change}", f"{new} = {old} + dv * dt"]
    if fires:
        steps = [f"    {new} = v_reset", f"    spikes.append({pick(('k * dt', '(k + 1) * dt'))})"]
        body += [f"if {new} {pick(('>', '>='))} v_th:", *chance.sample(steps, 2)]
    body += ["v.append(u)"] * (style >= 2)
    trace = pick(("v", "np.array(v)", "np.asarray(v)")) if style >= 2 else "v"
    lines += [f"    {line}" for line in body]
    lines.append(f"return {trace}" + f", {pick(('spikes', 'np.array(spikes)'))}" * fires)
    return "\n    ".join([f"def {name}({arguments}):", *lines])


def _interval(chance: random.Random) -> str:
    pick = chance.choice
    guard = pick(
        ("v_inf <= v_th", "i_app <= g_l * (v_th - e_l)", "i_app <= rheobase(g_l, e_l, v_th)")
    )
    logarithm = pick(
        (
            "np.log((v_inf - v_reset) / (v_inf - v_th))",
            "-np.log((v_inf - v_th) / (v_inf - v_reset))",
            "(np.log(v_inf - v_reset) - np.log(v_inf - v_th))",
        )
    )
    tau = pick(("c_m / g_l", "membrane_time_constant(c_m, g_l)"))
    return (
        "def lif_isi(i_app, c_m, g_l, e_l, v_th, v_reset):\n    v_inf = e_l + i_app / g_l\n"
        f"    if {guard}:\n        return {pick(('np.inf', 'float(`inf`)'))}\n"
        f"    return {tau} * {logarithm}"
    ).replace("`", '"')


def _exploration(chance: random.Random) -> str:
    pick = chance.choice
    top, count = pick((400, 500, 600, 800, 1000)), pick((10, 15, 20, 25, 30, 40))
    return pick(
        (
            f"currents = np.linspace(0, {top}, {count})\nfound = []\nfor level in currents:\n"
            f"    drive = np.full({pick((2000, 3000, 5000))}, level)\n"
            "    found.append(len(simulate_lif(drive, 0.1, v0=-70.0, **NEURON)[1]))\n"
            "plt.plot(currents, found)\nplt.show()",
            f"wave = {top} * np.sin(np.arange({count * 100}) / {pick((50, 100, 200, 500))})\n"
            "plt.plot(simulate_passive(wave, 0.1, v0=-70.0, **MEMBRANE))\nplt.show()",
            f"for level in range(250, {top}, {pick((25, 50, 100))}):\n"
            "    print(level, lif_rate(level, **NEURON))",
        )
    )


class VariedClass:
    def __init__(self, seed: int) -> None:
        assignment = find_course().load("td1")
        solutions = read_solutions(assignment)
        self._plain, self._sheet = solutions["plain"], sheet_cells(assignment)
        runs_through = ("Error", "returned", "results")
        self._slips = [
            s for s in read_slips(assignment, solutions) if not s.mistake.endswith(runs_through)
        ]
        self.chance = random.Random(seed)

    def answers(self) -> dict[str, str]:
        chance = self.chance
        answers = self._plain.answers | {"lif_isi": _interval(chance)}
        answers |= {name: _simulator(chance, name) for name in ("simulate_lif", "simulate_passive")}
        slips = chance.sample(self._slips, chance.choice((0, 0, 0, 1, 1, 2, 3)))
        return answers | {slip.question: slip.code for slip in slips}

    def notebook(self, answers: dict[str, str], extra: list[str], prose: list[str]) -> Cells:
        cells = filled_in(self._sheet, "", answers, self.chance.choice(("3", "4", "4.5", "5")))
        texts = iter(prose)
        cells = [(k, re.sub(r"\*Write here.\*", lambda _: next(texts, ""), s)) for k, s in cells]
        return cells + [("code", source) for source in extra]

    def extra(self) -> list[str]:
        return [_exploration(self.chance) for _ in range(self.chance.randint(1, 3))]

    def prose(self) -> list[str]:
        return [
            " ".join(self.chance.choices(_WORDS, k=20)) for _ in range(self.chance.randint(2, 8))
        ]

    def disguised(self, source: str) -> str:
        """With its own variables renamed, and comments added."""
        tree = ast.parse(source)
        nodes = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
        own = {node.id for node in nodes if isinstance(node.ctx, ast.Store)}
        names = {name: f"{self.chance.choice(_WORDS)}_{at}" for at, name in enumerate(sorted(own))}
        for node in nodes:
            node.id = names.get(node.id, node.id)
        lines = ast.unparse(tree).split("\n")
        return "\n".join(f"{line}  # {' '.join(self.chance.sample(_WORDS, 3))}" for line in lines)


def write_varied_class(folder: Path, size: int, copies: int = 0, seed: int = 0) -> list[set[str]]:
    """Returns the planted pairs. A copy takes all the code, and has prose of its own."""
    maker, planted = VariedClass(seed), []
    folder.mkdir(parents=True)
    for number in range(size - copies):
        # With names and comments of their own, so that no two share the text of an answer.
        answers = {question: maker.disguised(code) for question, code in maker.answers().items()}
        extra = maker.extra()
        name = f"synthetic-{number:05}"
        (folder / f"{name}.ipynb").write_bytes(
            as_ipynb(maker.notebook(answers, extra, maker.prose()))
        )
        if number < copies:
            answers = {question: maker.disguised(code) for question, code in answers.items()}
            cells = maker.notebook(answers, list(map(maker.disguised, extra)), maker.prose())
            maker.chance.shuffle(cells)
            (folder / f"{name}-twin.ipynb").write_bytes(as_ipynb(cells))
            planted.append({name, f"{name}-twin"})
    return planted
