"""How close the human grades of neighbouring answers are, by a plain measure and by a model.

The data is the UNT Computer Science Short Answer Dataset 2.0 (Mohler, Bunescu and Mihalcea, ACL
2011), less the questions that its authors leave out. A grade is the mean of two graders', from 0
to 5. The model, all-MiniLM-L6-v2, needs onnxruntime, huggingface_hub and tokenizers 1.0 or newer.

The plain measure's settings and this rule were fixed before the first run: the model clearly
helps if it removes a further tenth of the random order's grade difference, and the 95% interval
of model minus plain excludes 0.
"""

import argparse
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np

from spikegrade.classroom.written.ordering import MOST_ALIKE, like_order, order_by

MODEL = "Xenova/all-MiniLM-L6-v2"  # the ONNX export, at full precision
CLEAR_GAIN = 0.1
RESAMPLES = 10_000


@dataclass(frozen=True)
class Question:
    answers: list[str]
    grades: np.ndarray


def _decoded(line: bytes) -> str:
    try:
        return line.decode()
    except UnicodeDecodeError:  # the data set mixes two encodings
        return line.decode("cp1252")


def read_questions(data: Path) -> list[Question]:
    questions = []
    for name in (data / "docs" / "files").read_text().split():
        if name.startswith("#"):
            continue
        lines = map(_decoded, (data / "raw" / name).read_bytes().splitlines())
        answers = [line.removeprefix(name).replace("<br>", "\n").strip() for line in lines]
        grades = np.loadtxt(data / "scores" / name / "ave")
        if len(answers) != len(grades):
            raise SystemExit(f"Question {name}: {len(answers)} answers but {len(grades)} grades.")
        questions.append(Question(answers, grades))
    return questions


def load_model() -> Callable[[Sequence[str]], np.ndarray] | None:
    try:
        import onnxruntime
        from huggingface_hub import hf_hub_download
        from tokenizers import Tokenizer, Truncation
    except ImportError:
        return None
    settings = Tokenizer.from_file(hf_hub_download(MODEL, "tokenizer.json"))
    # The length and the mean over tokens are those of the model's own configuration.
    settings.truncation = Truncation(max_length=256)
    settings.padding = None
    tokenizer = settings.compile()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    network = onnxruntime.InferenceSession(hf_hub_download(MODEL, "onnx/model.onnx"), options)

    def embed(text: str) -> np.ndarray:
        ids = np.array([tokenizer.encode(text).ids], np.int64)
        inputs = {
            "input_ids": ids,
            "attention_mask": np.ones_like(ids),
            "token_type_ids": np.zeros_like(ids),
        }
        vector = network.run(None, inputs)[0][0].mean(axis=0)
        return vector / np.linalg.norm(vector)

    def likeness(texts: Sequence[str]) -> np.ndarray:
        vectors = np.array([embed(text) for text in texts])
        cosines = vectors @ vectors.T
        return np.rint(np.maximum(cosines, cosines.T).clip(0, 1) * MOST_ALIKE).astype(np.uint8)

    return likeness


def closeness(steps: np.ndarray) -> tuple[float, float]:
    """The mean size of these steps in grade, and the share of them that are 0."""
    return float(np.abs(steps).mean()), float((steps == 0).mean())


def at_random(grades: np.ndarray) -> tuple[float, float]:
    """The exact mean over all orders, in which any pair is as likely to be neighbours."""
    first, second = np.triu_indices(len(grades), 1)
    return closeness(grades[first] - grades[second])


def report(name: str, figures: np.ndarray, note: str = "") -> None:
    difference, same = figures.mean(axis=0)
    print(f"{name:<18}grade difference {difference:.3f}, same grade {same:.1%}{note}")


def trial(
    name: str, order: Callable[[Sequence[str]], list[int]], questions: list[Question]
) -> np.ndarray:
    order(questions[0].answers)  # imports are not timed
    started = time.perf_counter()
    orders = [order(question.answers) for question in questions]
    seconds = time.perf_counter() - started
    figures = np.array(
        [
            closeness(np.diff(question.grades[indices]))
            for question, indices in zip(questions, orders, strict=True)
        ]
    )
    report(name, figures, f", {seconds:.2f} s")
    return figures


def compare(random: np.ndarray, plain: np.ndarray, model: np.ndarray) -> None:
    change = model - plain
    draws = np.random.default_rng(0).integers(len(change), size=(RESAMPLES, len(change)))
    low, high = np.percentile(change[draws].mean(axis=1), [2.5, 97.5], axis=0)
    difference, same = change.mean(axis=0)
    print("model minus plain, with a paired bootstrap 95% interval over questions:")
    print(f"  grade difference {difference:+.3f} ({low[0]:+.3f} to {high[0]:+.3f})")
    print(f"  same grade {100 * same:+.1f} points ({100 * low[1]:+.1f} to {100 * high[1]:+.1f})")
    gain = -difference / random[:, 0].mean()
    print(f"the model removes a further {gain:.1%} of the random order's difference")
    print(f"clearly helps: {'yes' if gain >= CLEAR_GAIN and high[0] < 0 else 'no'}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the unpacked ShortAnswerGrading_v2.0")
    data = parser.parse_args().folder / "data"
    if not (data / "docs" / "files").is_file():
        parser.error(f"{data.parent} is not the data set: it has no data/docs/files")
    questions = read_questions(data)
    print(f"{len(questions)} questions, {sum(len(each.answers) for each in questions)} answers")
    random = np.array([at_random(question.grades) for question in questions])
    report("random", random)
    plain = trial("plain", like_order, questions)
    if measure := load_model():
        compare(random, plain, trial("all-MiniLM-L6-v2", partial(order_by, measure), questions))
    else:
        print("For all-MiniLM-L6-v2: pip install onnxruntime huggingface_hub 'tokenizers>=1'")


if __name__ == "__main__":
    main()
