"""Giving a wrong answer's verdict the edit that mends it."""

import textwrap
from collections.abc import Sequence
from dataclasses import asdict, replace
from typing import Any

from ...edits.edit import Edit
from ...edits.source import Source
from ..diagnosis import joined
from ..verdicts import Change, Finding, Verdict
from .stage import Mended

Record = dict[str, Any]  # what was found, as JSON, which holds wherever the same code stands
NOTHING: Record = {"edits": [], "others": []}


def record_of(mended: Mended | None) -> Record:
    if mended is None:
        return NOTHING
    return {
        "edits": list(map(_edit_record, mended.edits)),
        "others": list(map(asdict, mended.others)),
    }


def _edit_record(edit: Edit) -> dict[str, Any]:
    return {name: getattr(edit, name) for name in ("source", "splices", "kind", "name", "is_slip")}


def with_record(verdict: Verdict, record: Record, sources: Sequence[Source]) -> Verdict:
    edits = record["edits"]
    changes = [(e, _changes(sources[e["source"]], e, edits[:at])) for at, e in enumerate(edits)]
    others = tuple(map(Finding.from_record, record["others"]))
    if verdict.findings:
        if len(verdict.findings) > 1 or others or not changes:
            return verdict
        return replace(verdict, findings=(replace(verdict.findings[0], changes=changes[0][1]),))
    findings: dict[str, Finding] = {}
    for edit, own in changes:
        # The same mistake in two places is one mistake.
        earlier = findings.get(edit["name"])
        own = (*earlier.changes, *own) if earlier else own
        text = " ".join(map(_sentence, own))
        findings[edit["name"]] = Finding(edit["name"], text, edit["is_slip"], None, own, False)
    if not (every := (*findings.values(), *others)):
        return verdict
    diagnosis = joined(every)
    if verdict.diagnosis and verdict.diagnosis.name.endswith("Error"):
        diagnosis = replace(diagnosis, text=f"{verdict.diagnosis.text} {diagnosis.text}")
    if not others:
        those = "that change" if len(changes) == len(changes[0][1]) == 1 else "those changes"
        diagnosis = replace(diagnosis, text=f"{diagnosis.text} With {those}, every check passes.")
    return replace(verdict, findings=every, diagnosis=diagnosis)


def _changes(
    source: Source, edit: dict[str, Any], earlier: Sequence[dict[str, Any]]
) -> tuple[Change, ...]:
    """One for each run of lines that the edit touches, as the earlier edits leave them."""
    made = [tuple(s) for e in earlier if e["source"] == edit["source"] for s in e["splices"]]
    runs: list[tuple[int, int, list[Any]]] = []
    for splice in sorted(map(tuple, edit["splices"])):
        start, end = source.lines_around(*splice[:2])
        if runs and start <= runs[-1][1]:
            runs[-1] = runs[-1][0], max(end, runs[-1][1]), [*runs[-1][2], splice]
        else:
            runs.append((start, end, [splice]))
    changes = []
    for start, end, splices in runs:
        here = [s for s in made if start <= s[0] and s[1] <= end and "\n" not in s[2]]
        before, after = (
            whole[start : end + len(whole) - len(source.text)].split("\n")
            for whole in (source.edited(here), source.edited(here + splices))
        )
        # Lines that stay are left out, but for the one that a new statement follows.
        while len(before) > 1 and after and before[0] == after[0]:
            start += len(before.pop(0)) + 1
            after.pop(0)
        shown = textwrap.dedent(
            "\n".join([*before, *(line for line in after if line.strip() != "pass")])
        )
        lines = shown.split("\n")
        old, new = "\n".join(lines[: len(before)]), "\n".join(lines[len(before) :])
        changes.append(Change(source.where(start), edit["kind"], old, new))
    return tuple(changes)


def _sentence(change: Change) -> str:
    where = (
        change.where[0].upper() + change.where[1:]
        if change.where.startswith(("cell", "line"))
        else change.where
    )
    before, after = (_one_line(text) for text in (change.before, change.after))
    if not after:
        return f"{where}: take out `{before}`."
    if before == after:
        deeper = len(change.after) > len(change.before)
        return f"{where}: indent `{before}` {'more' if deeper else 'less'}."
    if change.after.startswith(f"{change.before}\n"):
        return f"{where}: add `{_one_line(change.after[len(change.before) :])}` after it."
    if change.after.endswith(f"\n{change.before}"):
        return f"{where}: add `{_one_line(change.after[: -len(change.before)])}` before it."
    return f"{where}: change `{before}` to `{after}`."


def _one_line(code: str) -> str:
    lines = (line.partition("  #")[0].strip() for line in code.split("\n"))
    return " ".join(filter(None, lines))[:200]
