"""Syntax of later Pythons. The values are those of Python 3.13."""

import ast

import pytest

from spikegrade.engine.notebook.document import Cell
from spikegrade.engine.notebook.parsing import parse_cell
from support import rheobase_that, verdict

VALUES = {
    'r = f"{d["k"]:.1f} {{mV}}"': "2.0 {mV}",
    "r = f'{'\\n'.join(['a', 'b'])}\\t'": "a\nb\t",
    'r = "<" f"{f"{f"{d["k"]}"}"}" \'>\'': "<2>",
    'r = f"{d["k"] # a } or a "\n + 1}"': "3",
    'r = f"{d["k"] = }|{"a"!r:>{d["k"] * 2}}|{d["k"]!=2}"': "d[\"k\"] = 2| 'a'|False",
    'r = rf"\\d{"x"}\\{1}" + f"\\N{DEGREE SIGN}{"C"}"': "\\dx\\1°C",
    'r = f"{ {"a": 1}["a"] }{(lambda: "b")()}{*"cd",}"': "1b('c', 'd')",
    "def f[U: (int, float), *Ts, **P](x: U, *a: *Ts) -> list[U]: return [x, T]\nr = f(1)": [1, 9],
    "def f[T = int](x: T) -> T | None:\n    y = list[T]()\n    return y\nr = f(1), T": ([], 9),
    "class Box[\n  T,\n](dict[str, T]):\n    def one(s, x: T): return x\nr = Box[int]().one(3)": 3,
    "type Tree[T] = list[Tree[T]] | T\ndef f(x: Tree[int] | None): ...\nr = Tree.__name__": "Tree",
    "if d: type V = Later\nLater = float\nr = V.__value__": float,
    "class C:\n    def __getitem__(s, k): return k\nr = C()[*'ab', 1:], C()[*[1] + [2]]": (
        ("a", "b", slice(1, None)),
        (1, 2),
    ),
    "s = 'type X = 1; def f[T]()'  # f'{\nr = s + f'{d['k']}'": "type X = 1; def f[T]()2",
}


def parsed(source):
    return parse_cell(Cell(number=1, source=source, is_code=True))


@pytest.mark.parametrize("source", VALUES)
def test_it_has_its_value_and_keeps_its_lines(source):
    cell = parsed(source + "\nlast = 0")
    names = {"d": {"k": 2}, "T": 9}
    exec(compile(ast.Module([s.node for s in cell.statements], []), "cell", "exec"), names)
    assert (cell.faults, names["r"]) == ([], VALUES[source])
    assert cell.statements[-1].place.line == source.count("\n") + 2


@pytest.mark.parametrize(
    "broken",
    ['x = f"{d["k"]"', 'x = f"{}"', 'x = f"{a b}"', "def f[](): pass", "It's f'{", "type X ="],
)
def test_a_broken_statement_costs_only_itself(broken):
    cell = parsed(f'a = f"{{"1"}}"\n{broken}\nb = f"{{"2"}}"')
    assert [fault.place.line for fault in cell.faults] == [2]
    assert [statement.place.line for statement in cell.statements] == [1, 3]


def test_deep_nesting_is_a_fault_of_the_statement():
    cell = parsed("x = " + 'f"{' * 2000 + "1" + '}"' * 2000 + "\ny = 1")
    assert cell.faults and cell.statements[-1].place.line == 2


def test_with_magics_and_a_broken_statement(mark):
    cell = "\n".join(
        (
            "%matplotlib inline",
            'UNITS = {"i": "pA"}',
            "x = = 1",
            "type Current = float",
            '%time LABEL = f"in {UNITS["i"]}"',
            rheobase_that('assert f"{LABEL + "!"}" == "in pA!"').replace(
                "rheobase(g_l,", "rheobase[T](g_l: T | Current,"
            ),
        )
    )
    found = verdict(mark(cell))
    assert found.status == "passed", found.diagnosis


@pytest.mark.parametrize("loading", ["from units import label", "%run units.py"])
def test_in_a_helper_file(mark, loading):
    helper = 'def label[T](unit: T):\n    return f"in {"".join(unit)}"'
    answer = rheobase_that('assert label("pA") == "in pA"')
    found = verdict(mark(loading, answer, files={"units.py": helper.encode()}))
    assert found.status == "passed", found.diagnosis
