"""An order for marking in which like answers are neighbours. It has no say in any mark."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    # Symmetric, from 0 to MOST_ALIKE. A byte a pair keeps 10,000 answers within 100 MB.
    Likeness = NDArray[np.uint8]

MOST_ALIKE = 255
_TOKEN = re.compile(r"\\[A-Za-z]+|[^\W_]+|\S")  # a LaTeX command, a word or a sign
_GRAM_LENGTHS = (2, 3, 4)
_DENSE_GRAMS = 1024
_BLOCK_ROWS = 256


def like_order(texts: Sequence[str]) -> list[int]:
    """The indices of `texts`, with like texts next to each other and blank ones last."""
    return order_by(plain_likeness, texts)


def order_by(measure: Callable[[Sequence[str]], Likeness], texts: Sequence[str]) -> list[int]:
    """Texts that differ only in case or spacing stay together, in the order given."""
    same = defaultdict(list)
    for index, text in enumerate(texts):
        same[" ".join(_tokens(text))].append(index)
    blank = same.pop("", [])
    # Sorted, so that ties do not depend on who handed in first.
    groups = [same[key] for key in sorted(same)]
    if len(groups) > 2:
        likeness = measure([min(texts[index] for index in group) for group in groups])
        groups = [groups[step] for step in _greedy_path(likeness)]
    return [index for group in groups for index in group] + blank


def plain_likeness(texts: Sequence[str]) -> Likeness:
    """Cosines of TF-IDF over character n-grams, which survive typos and need no spaces."""
    import numpy as np

    in_texts, tokens = _count(map(_tokens, texts))
    weights = in_texts @ _count(map(_grams, tokens))[0]
    holders = np.bincount(weights.indices, minlength=weights.shape[1])
    rarity = (1 + np.log((1 + len(texts)) / (1 + holders))).astype(np.float32)
    weights.data = (1 + np.log(weights.data)) * rarity[weights.indices]
    lengths = np.sqrt(weights.power(2).sum(axis=1))
    weights.data /= np.repeat(lengths, np.diff(weights.indptr))

    # A sparse product is slow on the n-grams that many texts hold, so those go in a dense one.
    by_use = np.argsort(-holders, kind="stable")
    common = weights[:, by_use[:_DENSE_GRAMS]].toarray()
    rare = weights[:, by_use[_DENSE_GRAMS:]]
    del weights
    likeness = np.empty((len(texts), len(texts)), np.uint8)
    for start in range(0, len(texts), _BLOCK_ROWS):
        rows = slice(start, start + _BLOCK_ROWS)
        cosines = common[start:] @ common[rows].T + (rare[start:] @ rare[rows].T).toarray()
        block = np.rint(cosines * MOST_ALIKE).clip(0, MOST_ALIKE).astype(np.uint8)
        # Rounding may treat a pair's two cosines differently.
        block[:_BLOCK_ROWS] = np.maximum(block[:_BLOCK_ROWS], block[:_BLOCK_ROWS].T)
        likeness[start:, rows] = block
        likeness[rows, start:] = block.T
    return likeness


def _tokens(text: str) -> list[str]:
    found = _TOKEN.findall(unicodedata.normalize("NFKC", text))
    # \Delta is not \delta.
    return [token if token[0] == "\\" else token.casefold() for token in found]


def _grams(token: str) -> Iterator[str]:
    if not token[0].isalnum():  # a LaTeX command or a sign counts whole
        yield token
        return
    padded = f" {token} "
    for length in _GRAM_LENGTHS:
        for start in range(len(padded) - length + 1):
            yield padded[start : start + length]


def _count(rows: Iterable[Iterable[str]]) -> tuple[Any, list[str]]:
    """A sparse array of how often each row holds each term, and the terms of its columns."""
    import numpy as np
    from scipy.sparse import csr_array

    columns: dict[str, int] = {}
    found: list[int] = []
    starts = [0]
    for row in rows:
        found.extend([columns.setdefault(term, len(columns)) for term in row])
        starts.append(len(found))
    counts = csr_array(
        (np.ones(len(found), np.float32), np.array(found, np.int32), np.array(starts, np.int32)),
        shape=(len(starts) - 1, len(columns)),
    )
    counts.sum_duplicates()
    return counts, list(columns)


def _greedy_path(likeness: Likeness) -> list[int]:
    """Start with each text as a path of its own, and keep joining the two most alike ends.

    Two paths that are each other's best match can be joined at once. Following best matches until
    such a pair turns up spares sorting all the pairs.
    """
    import numpy as np

    count = len(likeness)
    neighbours: list[list[int]] = [[] for _ in range(count)]
    far_end = list(range(count))
    penalty = np.zeros(count, np.int16)  # puts a text with both its neighbours below any end

    def best_join(end: int) -> tuple[int, int, int]:
        offers = likeness[end] - penalty
        offers[end] = offers[far_end[end]] = -1
        other = int(offers.argmax())
        return int(offers[other]), end, other

    trail: list[tuple[int, int, int]] = []  # ever better joins, each from where the last one led
    paths = count
    while paths > 1:
        reached = trail[-1][2] if trail else int(penalty.argmin())
        join = max(best_join(reached), best_join(far_end[reached]))
        if not trail or join[0] > trail[-1][0]:
            trail.append(join)
            continue
        _, left, right = trail[-1]
        del trail[-2:]  # the one before it may lead to an end that is now taken
        for one, other in (left, right), (right, left):
            neighbours[one].append(other)
            if len(neighbours[one]) == 2:
                penalty[one] = MOST_ALIKE + 1
        first, last = far_end[left], far_end[right]
        far_end[first], far_end[last] = last, first
        paths -= 1

    path = [int(penalty.argmin())]
    while len(path) < count:
        path.append(next(step for step in neighbours[path[-1]] if step not in path[-2:]))
    return path
