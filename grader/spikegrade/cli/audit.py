"""`spikegrade audit`: the sample, the flags, and on request the key."""

import json
from pathlib import Path

from ..classroom.gradebook.audit import disclosure
from ..classroom.gradebook.overrating import overrating
from ..classroom.gradebook.store import Gradebook
from ..classroom.gradebook.tables import tables_of
from ..classroom.gradebook.written import blank_counts
from ..system.files import write_atomically
from .terminal import print_table, say


def print_audit(folder: Path, reveal: bool) -> None:
    with Gradebook(folder) as gradebook:
        gradebook.require_complete()
        grades, facts, proof = tables_of(gradebook), gradebook.facts(), disclosure(gradebook)
        blanks = blank_counts(gradebook)
    scores = grades.scores
    shown = scores.assign(reviewed=scores.reviewed.map({True: "yes", False: "no"})).fillna(
        {"mark": -1, "self_mark": -1}
    )
    for column in ("mark", "self_mark"):
        shown[column] = [f"{value:g}" if value >= 0 else "–" for value in shown[column]]
    shown["blank"] = [
        f"{blanks[s]} of {len(facts['prompts'])}" if blanks.get(s) else "" for s in scores.student
    ]
    columns = ["student", "mark", "self_mark", "reviewed", "blank", "audit_reasons"]
    header = ["student", ">mark", ">self-grade", "read", ">left blank", "flags"]
    groups = {
        "The random sample": scores.audit_random,
        "Flagged, apart from the sample": ~scores.audit_random & (scores.audit_reasons != ""),
    }
    for title, chosen in groups.items():
        print_table(header, shown[chosen][columns].to_numpy().tolist(), f"{title}: {chosen.sum()}")
    if (gap := overrating(scores, grades.scale)) and gap.has_interval:
        say(
            f"\nSelf-grade minus mark, on average: {gap.mean:+.2f} "
            f"(95% interval {gap.low:+.2f} to {gap.high:+.2f})."
        )
    say(f"\nCommitment: {facts['commitment']}")
    if not reveal:
        say("Once all work is in, --reveal gives the key, with which anyone can repeat the draw.")
        return
    write_atomically(folder / "audit.json", json.dumps(proof, indent=1, ensure_ascii=False))
    say(f"Audit key: {facts['draw'][0]}")
    say(f"{proof['method']}\nThe students of each draw are in {folder / 'audit.json'}.")
