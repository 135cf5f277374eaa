"""Keeping the gradebook's list of similar submissions up to date."""

import hashlib
import json

import numpy as np

from ..similarity.pairs import similar_pairs
from .store import Gradebook

# A group's members share one submission, so they are not a similar pair.
_TEAMS = """
    SELECT student, fingerprint FROM works JOIN students USING (student)
    WHERE student = team AND fingerprint != '{}' ORDER BY student
"""


def update_similar(gradebook: Gradebook) -> None:
    digest = hashlib.sha256()
    for row in gradebook.db.execute(_TEAMS):
        digest.update(f"{row['student']}\0{row['fingerprint']}".encode())
    if gradebook.facts().get("fingerprints") == digest.hexdigest():
        return
    students, fingerprints = [], []
    for student, text in gradebook.db.execute(_TEAMS):
        students.append(student)
        fingerprints.append({k: np.array(v, np.int64) for k, v in json.loads(text).items()})
    rows = [
        (students[a], students[b], pair.score, json.dumps(pair.sections))
        for pair in similar_pairs(fingerprints)
        for a, b in ((pair.first, pair.second), (pair.second, pair.first))
    ]
    gradebook.refill("similar", rows)
    gradebook.set_facts(fingerprints=digest.hexdigest())
