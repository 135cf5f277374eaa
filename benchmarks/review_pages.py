"""How long the review's pages take in a large class whose written answers are mostly marked."""

import argparse
import json
import random
import re
import statistics
import tempfile
import time
from pathlib import Path

from flask.testing import FlaskClient

import spikegrade
from spikegrade.authoring.demo.written_samples import read_samples
from spikegrade.authoring.publishing.handout import handout
from spikegrade.classroom.gradebook.decisions import Decision
from spikegrade.classroom.gradebook.rubrics import rubrics
from spikegrade.classroom.gradebook.store import Gradebook
from spikegrade.classroom.review.actions import save
from spikegrade.classroom.review.server import create_app
from spikegrade.course.keys import build_key
from spikegrade.course.loading import find_course

QUESTION = "/marking/written_q4"


def write_marked_class(root: Path, size: int) -> None:
    td1, chance = find_course().load("td1"), random.Random(0)
    sheet = json.dumps(handout(td1, build_key(td1, "benchmark"), "0" * 64))
    texts = (sample.text for samples in read_samples(td1).values() for sample in samples)
    words = [word for text in texts for word in text.split() if word.isalpha()]
    (root / "class").mkdir()
    for number in range(size):
        text = re.sub(r"\*Write here\.\*", lambda _: " ".join(chance.choices(words, k=40)), sheet)
        (root / f"class/synthetic-{number}.ipynb").write_text(text)
    (settings := root / "marked.toml").write_text('written_answers = "marked"')
    spikegrade.grade("td1", root / "class", root / "out", settings=settings)
    with Gradebook(root / "out") as gradebook:
        decisions = [
            Decision(f"synthetic-{number}", "rubric", json.dumps([items[0].key]), question=name)
            for name, items in rubrics(gradebook).items()
            if name.startswith("written")
            for number in range(size * 9 // 10)
        ]
        save(gradebook, decisions, "synthetic-ta")


def mark_one(client: FlaskClient) -> float:
    page = client.get(QUESTION, follow_redirects=True).text
    form = dict(re.findall(r'name="(answer|seen)" value="(\w+)', page), item="none")
    started = time.perf_counter()
    assert client.post(QUESTION, data=form, headers={"X-Token": "token"}).status_code == 200
    return time.perf_counter() - started


def seconds_after_a_mark(client: FlaskClient, path: str) -> float:
    mark_one(client)
    started = time.perf_counter()
    assert client.get(path).status_code == 200
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("size", type=int, nargs="?", default=1000)
    with tempfile.TemporaryDirectory() as name:
        write_marked_class(Path(name), parser.parse_args().size)
        client = create_app(Path(name, "out"), "token", "synthetic-ta").test_client()
        client.get("/?token=token")
        answer = client.get(QUESTION).location
        student = re.findall(r"/student/\w+", client.get(answer).text)[0]
        print(f"saving a mark: {statistics.median(mark_one(client) for _ in range(5)):.3f} s")
        for path in (answer, "/marking", "/", "/students", student, "/mistakes", "/log"):
            median = statistics.median(seconds_after_a_mark(client, path) for _ in range(5))
            print(f"{path}: {median:.3f} s")


if __name__ == "__main__":
    main()
