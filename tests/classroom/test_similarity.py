"""Similarity is flagged where it is rare, on synthetic classes."""

import numpy as np
import pytest

from similarity import detection
from spikegrade.authoring.demo.notebooks import as_ipynb
from spikegrade.classroom.gradebook.work import BlankSheet
from spikegrade.classroom.similarity import pairs
from spikegrade.engine.scoring.choice import choose
from support import LIMIT, PLAIN, RHEOBASE, needs_confinement, notebook
from varied_class import VariedClass


@pytest.fixture(scope="module")
def work(td1, key):
    template = BlankSheet(td1.sheet, key)
    return lambda data: template.work_in(choose({"a.ipynb": data}, key), (), {})


def arrays(fingerprint):
    return {assignment: np.array(features) for assignment, features in fingerprint.items()}


def test_the_template_and_short_answers_leave_no_fingerprint(work, td1):
    assert work(td1.sheet_path.read_bytes()).fingerprint == {}
    assert work(notebook(RHEOBASE, LIMIT)).fingerprint == {}


def test_a_fingerprint_survives_renaming_comments_and_reordering(work):
    maker = VariedClass(0)
    cells = [*maker.answers().values(), *maker.extra()]
    disguised = [maker.disguised(cell) for cell in reversed(cells)]
    assert work(notebook(*disguised)).fingerprint == work(notebook(*cells)).fingerprint != {}
    swapped = PLAIN.replace(
        "    v[0] = v0\n    spike_times = []", "    spike_times = []\n    v[0] = v0"
    )
    assert swapped != PLAIN
    assert work(notebook(swapped)).fingerprint == work(notebook(PLAIN)).fingerprint


def test_written_answers_are_found_in_and_after_their_cells(work):
    maker = VariedClass(0)
    cells = maker.notebook({}, [], ["It *decays*."])
    at = next(at for at, (_, text) in enumerate(cells) if "Written answer (Q4)" in text)
    cells.insert(at + 1, ("markdown", "It ends at $E_l$."))
    assert work(as_ipynb(cells)).written == {"Q2": "It *decays*.", "Q4": "It ends at $E_l$."}


@pytest.mark.slow
def test_a_copy_stands_out_and_what_all_share_does_not(work):
    maker = VariedClass(1)
    sources = [notebook(*maker.answers().values(), *maker.extra()) for _ in range(40)]
    prints = [
        arrays(work(data).fingerprint) for data in (*sources, sources[3], *[notebook(PLAIN)] * 20)
    ]
    assert [(pair.first, pair.second) for pair in pairs.similar_pairs(prints)] == [(3, 40)]


def test_the_pairs_examined_grow_with_the_class_and_not_its_square():
    rng = np.random.default_rng(0)
    for size in (300, 1200):
        prints = [{"helpers": np.unique(rng.integers(0, 12 * size, 60))} for _ in range(size)]
        assert size < len(set(pairs._Index(prints).candidates())) <= 6 * size


@pytest.mark.slow
@needs_confinement
def test_planted_copies_in_a_class_of_300(tmp_path):
    found, flagged = detection(tmp_path, 300, 30, seed=1)
    assert found >= 0.9
    assert flagged <= 0.01
