"""Like written answers come next to each other."""

import itertools
import random
import string

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from spikegrade.classroom.written import ordering
from spikegrade.classroom.written.ordering import like_order, order_by, plain_likeness


def runs(labels):
    return len(list(itertools.groupby(labels)))


def answers_on_topics(topics, each):
    rng = random.Random(0)
    answers = {}
    for topic in range(topics):
        words = ["".join(rng.choices(string.ascii_lowercase, k=6)) for _ in range(10)]
        for _ in range(each):
            answers["it is the " + " ".join(rng.sample(words, 8))] = topic
    return rng.sample(list(answers), len(answers)), answers


@pytest.mark.parametrize(
    ("texts", "order"),
    [
        ([], []),
        ([""], [0]),
        (["leak"], [0]),
        (["gain", "leak"], [0, 1]),
        (["", "leak"], [1, 0]),
        (["", " ", "\n"], [0, 1, 2]),
        (["Leak", "", " leak\n", "LEAK"], [0, 2, 3, 1]),
    ],
)
def test_few_blank_and_equal_texts(texts, order):
    assert like_order(texts) == order


@settings(max_examples=100, derandomize=True, deadline=None, database=None)
@given(st.lists(st.text(max_size=12) | st.text("ab \\$", max_size=4), max_size=12))
def test_any_texts_give_a_permutation(texts):
    assert sorted(like_order(texts)) == list(range(len(texts)))


@pytest.mark.parametrize(
    "pairs",
    [
        [
            ("The membrane leaks charge", "charge is leeking from the membrain"),
            ("Sodium channels inactivate", "inactivation of sodium"),
            ("Noise drives firing", "it fires when driven by noise"),
        ],
        [
            ("膜电位逐渐下降", "因为膜电位下降了"),
            ("钠通道失活", "这是钠通道的失活"),
            ("噪声引起放电", "放电来自噪声"),
        ],
        [
            ("Мембрана теряет заряд", "утечка заряда через мембрану"),
            ("Натриевые каналы закрыты", "закрытие натриевых каналов"),
            ("Шум вызывает спайки", "спайк вызван шумом"),
        ],
        [
            (r"$\Delta$", r"a $\Delta$"),
            (r"$\delta$", r"b $\delta$"),
            (r"$\tau$", r"c $\tau$"),
        ],
    ],
    ids=["typos", "chinese", "russian", "latex"],
)
def test_rewordings_are_neighbours(pairs):
    texts = [text for side in zip(*pairs, strict=True) for text in side]
    assert runs(index % len(pairs) for index in like_order(texts)) == len(pairs)


def test_a_latex_command_is_one_token():
    likeness = plain_likeness([r"\theta", r"\eta", r"\Theta", "theta"])
    assert (likeness == np.eye(4) * ordering.MOST_ALIKE).all()


def test_each_topic_of_a_large_class_is_one_run():
    texts, topic = answers_on_topics(30, 20)
    assert runs(topic[texts[index]] for index in like_order(texts)) == 30


def test_the_order_of_handing_in_changes_nothing():
    texts = answers_on_topics(5, 8)[0] + list("+=<>?!")
    forward, backward = ([each[i] for i in like_order(each)] for each in (texts, texts[::-1]))
    assert forward == backward


def test_blocks_and_the_sparse_part_give_the_cosines_of_one_dense_product(monkeypatch):
    texts = answers_on_topics(30, 10)[0]
    in_parts = plain_likeness(texts)
    monkeypatch.setattr(ordering, "_DENSE_GRAMS", 10**6)
    monkeypatch.setattr(ordering, "_BLOCK_ROWS", 10**6)
    assert (in_parts == in_parts.T).all()
    assert np.abs(in_parts.astype(int) - plain_likeness(texts)).max() <= 1


@pytest.mark.parametrize("seed", range(20))
def test_the_path_is_that_of_joining_the_most_alike_ends_first(seed):
    pairs = list(itertools.combinations(range(20), 2))
    random.Random(seed).shuffle(pairs)
    likeness = np.zeros((20, 20), np.uint8)
    paths = [[index] for index in range(20)]
    for rank, (a, b) in enumerate(pairs):
        likeness[a, b] = likeness[b, a] = ordering.MOST_ALIKE - rank
        left, right = (next(path for path in paths if end in path) for end in (a, b))
        if left is not right and a in (left[0], left[-1]) and b in (right[0], right[-1]):
            paths.remove(right)
            left[:] = left[:: 1 if left[-1] == a else -1] + right[:: 1 if right[0] == b else -1]
    order = order_by(lambda texts: likeness, string.ascii_lowercase[:20])
    assert order in (paths[0], paths[0][::-1])
