"""Notebooks that were edited by hand, or saved in another encoding."""

import json

import pytest

from spikegrade.engine.notebook import read_notebook
from spikegrade.errors import UnreadableError
from support import RHEOBASE, notebook

CODE = ["# durée\n", 'x = [1, 2,]  # "a", ]\n', "y = 7 // 2\n", '    z = {"k": True,}\n', "x"]
CELL = {"cell_type": "code", "execution_count": None, "source": CODE}
WHOLE = json.dumps({"cells": [CELL], "metadata": {}, "nbformat": 4}, indent=1, ensure_ascii=False)


def edited(old, new):
    assert old in WHOLE
    return WHOLE.replace(old, new, 1)


def sources(read):
    return [cell.source for cell in read.cells]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (edited('"nbformat": 4', '"nbformat": 4,'), "a comma too many at line 16"),
        (edited('"x"', '"x",'), "a comma too many at line 11"),
        (edited('"code",', '"code",,'), "a comma too many at line 4"),
        (edited('2\\n",', '2\\n"'), "a comma missing before the entry at line 10"),
        (edited(" ],\n", " ]\n"), "a comma missing before the entry at line 15"),
        (edited("null", "None"), "Python's None at line 5"),
        (edited("null,", "null, // not run"), "a comment at line 5"),
        ("// exported\n/* by\nhand */\n" + WHOLE, "a comment at line 1"),
        (f"```json\n{WHOLE}\n```".replace("\n", "\r\n"), "a Markdown fence at line 1"),
        (edited(' "metadata"', '\xa0"metadata"'), "an invisible character at line 15"),
    ],
)
def test_a_slip_with_one_reading_is_mended_and_noted(text, note):
    read = read_notebook(text.encode())
    assert sources(read) == ["".join(CODE)]
    assert note in read.notes[0]


def test_a_mended_notebook_is_graded_with_the_note(mark):
    result = mark(files={"td1.ipynb": notebook(RHEOBASE).rstrip()[:-1] + b",}"})
    assert [v.question for v in result.verdicts if v.status == "passed"] == ["rheobase"]
    assert "a comma too many" in result.notes[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (edited('\\"a\\"', '"a"'), "line 8, column 22: .* lacks its backslash"),
        (edited('2\\n",', "2\\n,"), "line 9, column 5: a quotation mark is missing"),
        (edited('"nbformat"', '"nbformat'), "line 16, column 2: a quotation mark is missing"),
        (edited("durée", "\\sigma"), "line 7, .*backslash must be written twice"),
        (edited('"nbformat": 4', '"nbformat" 4'), "line 16, .*colon is missing"),
        (edited('"nbformat": 4', '"nbformat":'), "line 17, .*value is missing"),
        (edited("{},", "{"), "bracket is opened and never closed"),
        (edited('"cells"', "“cells”"), "line 2, column 2: “ stands where"),
        (str(json.loads(WHOLE)), "line 1, column 2: ' stands where"),
        (WHOLE + "\n" + WHOLE, "line 18, column 1: more text follows"),
    ],
)
def test_other_damage_has_its_cause_and_place(text, cause):
    with pytest.raises(UnreadableError, match=cause):
        read_notebook(text.encode())


def test_wherever_a_file_is_cut_it_is_called_cut_off():
    text = json.dumps(json.loads(WHOLE), indent=1)
    for length in range(1, len(text)):
        with pytest.raises(UnreadableError, match="cut off"):
            read_notebook(text[:length].encode())


def test_mending_never_changes_the_code():
    lost = [WHOLE[:at] + WHOLE[at + 1 :] for at in range(len(WHOLE))]
    added = [WHOLE[:at] + mark + WHOLE[at:] for at in range(len(WHOLE)) for mark in '",\\]']
    mended = 0
    for text in lost + added:
        try:
            read = read_notebook(text.encode())
        except UnreadableError:
            continue
        if read.notes:
            mended += 1
            assert sources(read) == ["".join(CODE)], text
    assert mended > 20


@pytest.mark.parametrize(
    ("data", "code", "note"),
    [
        (WHOLE.encode("utf-32-le"), "# durée", ""),
        ("# 表\nx = 1\n".encode("utf-16-le")[4:], "表", ""),
        (WHOLE.encode("cp1252"), "# durée", "read as Windows-1252"),
        (edited("durée", "é é é @").encode().replace(b"@", b"\xeb"), "é é é ë", "not UTF-8"),
        (edited("durée", "表示").encode("cp932"), "# 表示", "read as Shift-JIS"),
        ("#!/bin/python\n# coding: cp1251\nток = 1".encode("cp1251"), "ток = 1", ""),
        ("# coding: utf-8\n# durée".encode("cp1252"), "# durée", "read as Windows-1252"),
        ("# coding: cp1252\n# durée".encode(), "# durée", ""),
    ],
)
def test_a_guess_at_the_encoding_is_noted(data, code, note):
    read = read_notebook(data, "a.py")
    assert code in read.cells[0].source
    assert [note in text for text in read.notes] == [True] * bool(note)
