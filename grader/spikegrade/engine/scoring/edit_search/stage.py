"""The search for one more edit: what is waiting to be tried, and what the tries have shown."""

import ast
from collections import Counter, defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...edits.edit import Edit
from ..diagnosis import causes, joined
from ..key import QuestionKey
from ..verdicts import Finding
from .fitting import FAR_FETCHED
from .screen import Reading

Edits = tuple[Edit, ...]
_NEAREST = 25  # edits, whose results are set against the known mistakes'
_IRRELEVANT = 3  # edits in a statement that leave the fault as it is, before it is put off


@dataclass(frozen=True)
class Mended:
    edits: Edits = ()
    others: tuple[Finding, ...] = ()  # what the results show once the edits are made


@dataclass
class Stage:
    """The search for one more edit, on top of those already made."""

    made: Edits
    screen: QuestionKey
    baseline: Reading
    is_shortened: bool
    waiting: deque[Edit] = field(default_factory=deque)
    put_off: deque[Edit] = field(default_factory=deque)
    effects: dict[ast.stmt, Counter[bool]] = field(default_factory=dict)
    likely: list[tuple[Edit, Reading]] = field(default_factory=list)
    promising: list[tuple[float, Edit]] = field(default_factory=list)
    far_fetched: Mended | None = None  # it passes, but two edits may say better what went wrong

    def take(self) -> Edit | None:
        """The next edit. Those in statements that seem beside the point come last."""
        while self.waiting and self._is_beside_the_point(self.waiting[0]):
            self.put_off.append(self.waiting.popleft())
        queue = self.waiting or self.put_off
        return queue.popleft() if queue else None

    def upcoming(self) -> Iterator[Edit]:
        """What `take` will give, as far as can be told now."""
        yield from (edit for edit in self.waiting if not self._is_beside_the_point(edit))
        yield from self.put_off

    def _is_beside_the_point(self, edit: Edit) -> bool:
        effects = self.effects.get(edit.site.statement)
        is_whole = edit.site.node is edit.site.statement
        return bool(
            effects and not is_whole and not effects[True] and effects[False] >= _IRRELEVANT
        )

    def known_mistakes_reached(self, is_cheap: bool) -> dict[str, list[tuple[Edit, Reading, int]]]:
        """By mistake, the edits that make the screen show it, and the statements they span."""
        changing = [item for item in self.likely if not item[1].leaves_fault_of(self.baseline)]
        nearest = sorted(changing, key=lambda item: item[1].progress, reverse=True)[:_NEAREST]
        before = joined(causes(self.screen, self.baseline.comparisons)).name
        reached: dict[str, list[tuple[Edit, Reading]]] = defaultdict(list)
        for at, (edit, seen) in enumerate(changing):
            if is_cheap or at < _NEAREST or any(edit is other for other, _ in nearest):
                name = joined(causes(self.screen, seen.comparisons)).name
                if seen.error <= 1 or name not in ("", before):
                    reached[name].append((edit, seen))
        return {
            name: [(*item, len({edit.site.statement for edit, _ in own})) for item in own]
            for name, own in reached.items()
        }

    def firsts(self) -> list[Edit]:
        """The edits that came nearest, and the likeliest of all, whose good may not show alone."""
        nearest = (edit for _, edit in sorted(self.promising, key=lambda item: -item[0]))
        firsts: dict[ast.AST, Edit] = {}
        for edit in (edit for edit in nearest if edit.cost < FAR_FETCHED and len(firsts) < 3):
            firsts.setdefault(edit.site.node, edit)
        likeliest = sorted((edit for edit, _ in self.likely), key=lambda edit: edit.cost)
        with_name = [edit for edit in likeliest if edit.uses][:1]
        others = [edit for edit in likeliest if not edit.uses][:2]
        return [*firsts.values(), *(e for e in (*others, *with_name) if e not in firsts.values())]
