"""Seeded property tests of what reads students' bytes: notebooks, their code, and their results."""

import ast
import contextlib
import json
import struct

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from spikegrade.course.keys import build_key
from spikegrade.course.loading import find_course
from spikegrade.engine.notebook import Outline, Program, read_notebook, read_self_grade
from spikegrade.engine.sandbox.attempts import read_fault
from spikegrade.engine.scoring.points import judge
from spikegrade.engine.serialization import DamagedError, pack, to_serializable, unpack
from spikegrade.errors import UnreadableError
from support import RHEOBASE, ROOT, notebook, slow_after_first

OUTLINE = Outline({"rheobase": ""})
SCALARS = st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=8)


def nested(keys, leaves=SCALARS):
    return st.recursive(
        leaves, lambda inner: st.lists(inner, max_size=4) | st.dictionaries(keys, inner, max_size=4)
    )


def analyse(data):
    """All that is done to a file before it is run. Only UnreadableError may come of it."""
    with contextlib.suppress(UnreadableError):
        program = Program(read_notebook(data, "a.py"), OUTLINE)
        read_self_grade(program.notebook, 5)
        steps = program.steps({name: program.first_call_point(name) for name in program.answered()})
        for note in program.notes(()):
            note.encode()
        return [step for step in steps if isinstance(step, int)], len(program.statements)
    return [], 0


def assert_sound(data):
    positions, count = analyse(data)
    assert positions == sorted(set(positions))
    assert all(0 <= position < count for position in positions)


WHOLE = notebook(
    "%matplotlib inline\nK = [1]", RHEOBASE.replace("return", "return K[0] *"), "SELF_GRADE = 4"
)


@settings(max_examples=300)
@given(st.integers(0, len(WHOLE)), st.integers(0, 40), st.binary(max_size=6))
def test_a_notebook_with_bytes_changed(at, cut, inserted):
    assert_sound(WHOLE[:at] + inserted + WHOLE[at + cut :])


KEYS = st.sampled_from("cells worksheets source input cell_type outputs ename metadata".split())


@settings(max_examples=200)
@given(st.sampled_from(["cells", "worksheets"]), nested(KEYS, SCALARS | st.just("\ud800")))
def test_json_of_any_shape(top, value):
    assert_sound(json.dumps({top: value}).encode())


TOKENS = (
    'def rheobase(a):|class C:|\n|\n    |\n\t|(|)|[|]|\'|"""|\\|%time |%%time\n|!ls|?|@|x| = |lambda: |,|:|*'
    "|import |from . |for x in |if |else:|return |global x|yield |await |1|.|\0|\f|é|#|%run x.py|del "
    "|rheobase|match x:\n case {**y}:|with x as y:|try:|except E as e:|:=|async |SELF_GRADE = "
).split("|")


@settings(max_examples=500)
@given(st.lists(st.lists(st.sampled_from(TOKENS), max_size=14).map("".join), max_size=3))
def test_any_text_in_other_cells_leaves_the_answer_found(cells):
    data = notebook(*(("code", cell) for cell in cells), RHEOBASE.replace("return", "return x *"))
    assert_sound(data)
    assert Program(read_notebook(data), OUTLINE).shows_definition("rheobase")


# Each runs on any values: a, b and c hold lists whose first item is a number, k and m numbers.
FORMS = (
    "{x} = {y}|{x} = {y}[:]|{x} = [{n}]|{x}[0] += {n}|{x}.append({n})|{x} += [1]|{x}, {y} = {y}, {x}"
    "|{n} = {x}[0] + 1|{n} += 2|{n} = len({x})|box = {{'p': {x}}}|box['p'] = {x}|{x} = box['p']"
    "|box['p'][0] += 1|bump({x})|{x} = same({y})|{x} = fresh({y})|count()|call = count|call()"
    "|call = lambda: bump({x})|call = lambda z={x}: bump(z)|for z in [{x}, {y}]:\n    z[0] += 1"
    "|if {n} % 2:\n    {x} = {y}|o.p = {x}|o.grow()|{x} = o.p|[bump(z) for z in ({x},)]"
    "|def get():\n    return {x}|get()[0] += 3|{x} = get()|print({x}, {n})|{x} = max([{x}, {y}])"
    "|def count():\n    global {n}\n    {n} += 5|list(map(bump, [{x}]))|{x} = list(box.values())[0]"
    "|box.update(p={x})|o = Thing({x})|{x}.sort()|({x} := {y})[0] += 1"
).split("|")
PRELUDE = """
a, b, c, k, m = [1], [2], [3], 4, 5
box = {"p": [6]}
def bump(items):
    items[0] += 1
def same(items):
    return items
def fresh(items):
    return [items[0]]
def count():
    global k
    k += 1
def get():
    return c
class Thing:
    def __init__(self, p):
        self.p = p
    def grow(self):
        self.p[0] += 7
o = Thing([8])
call = lambda: None
"""
STATEMENTS = st.builds(
    lambda form, x, y, n: form.format(x=x, y=y, n=n),
    *map(st.sampled_from, (FORMS, "abc", "abc", "km")),
)


@settings(max_examples=600)
@given(st.lists(STATEMENTS, max_size=10), st.sampled_from(["a", "b", "k", "box", "o.p", "get()"]))
@pytest.mark.slow
def test_the_needed_statements_give_what_the_whole_notebook_gives(statements, seen):
    cells = [PRELUDE, *statements, f"def rheobase():\n    return {seen}"]
    program = Program(read_notebook(notebook(*cells)), OUTLINE)
    whole, needed = {"print": lambda *_: None}, {"print": lambda *_: None}
    exec("\n".join(cells), whole)
    for step in program.steps({"rheobase": program.first_call_point("rheobase")})[:-1]:
        exec(compile(ast.Module([program.statements[step].node], []), "", "exec"), needed)
    assert needed["rheobase"]() == whole["rheobase"]()


NUMBERS = arrays.arrays(float, arrays.array_shapes(min_dims=1, max_dims=3, min_side=0, max_side=4))
VALUES = nested(st.sampled_from("ab"), SCALARS | NUMBERS | st.complex_numbers())


@given(VALUES)
def test_plain_data_comes_back_as_it_went(value):
    plain = to_serializable(value)
    np.testing.assert_equal(unpack(pack(plain)), plain)


TAGS = st.sampled_from(["$array", "$complex", "$object", "frames", "type"])


@settings(max_examples=400)
@given(nested(TAGS, SCALARS | st.sampled_from(["<f8", "O", "cell-1.py"])), st.binary(max_size=24))
def test_the_decoder_gives_plain_data_or_refuses(value, tail):
    text = json.dumps(value).encode()
    for data in (
        struct.pack("<I", len(text)) + text + tail,
        struct.pack("<I", len(text)) + text,
        tail,
    ):
        with contextlib.suppress(DamagedError):
            decoded = unpack(data)
            assert pack(decoded)
            assert str(read_fault(decoded, Program(read_notebook(WHOLE), OUTLINE))).encode()


@pytest.mark.parametrize("name", slow_after_first(find_course(ROOT).names()))
def test_no_returned_value_breaks_the_grader_or_earns_full_marks(course, name):
    questions = [
        question for question in build_key(course.load(name), None).questions if question.cases
    ]

    def distorted(like, factor, cut):
        if isinstance(like, list):
            return [distorted(part, factor, cut) for part in like]
        with np.errstate(all="ignore"):
            return like[cut:] * factor if isinstance(like, np.ndarray) else factor

    @settings(max_examples=150)
    @given(
        st.sampled_from(range(len(questions))), VALUES, st.floats(), st.sampled_from([0, 1, -1, -3])
    )
    def judged(at, value, factor, cut):
        question = questions[at]
        junk = judge(question, [unpack(pack(value))] * len(question.slots))
        assert junk.status != "passed"
        near = [distorted(case.expected[call], factor, cut) for case, call in question.slots]
        assert 0 <= judge(question, near).points <= question.points

    judged()
