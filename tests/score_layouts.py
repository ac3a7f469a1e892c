"""Known scores, written in a random layout. The seed decides everything."""

import csv
from typing import NamedTuple

import numpy as np

LABELS = [
    ("1", "0"), ("1", "-1"), ("True", "False"), ("yes", "no"), ("genuine", "impostor"),
    ("target", "nontarget"), ("Mated", "Non-mated"), ("same", "different"), ("1.0", "0.0"),
    ("own", "other"), ("1", "2"),
]  # fmt: skip
HEADINGS = {
    "score": ["score", "Similarity", "match_score", "simScore", "cosine", "value"],
    "label": ["label", "true_label", "genuine", "ground truth", "class", "is_match", "y", "answer"],
    "subjects": [("id1", "id2"), ("gallery", "probe"), ("subject_a", "subject_b"), ("who", "whom")],
    "images": [("img1", "img2"), ("file1", "file2"), ("left", "right")],
    "decision": ["is_match", "prediction", "match", "decision", "same", "result", "label"],
    "flag": ["glasses", "type", "indoor"],
    "time": ["time", "elapsed", "quality_score"],
    "size": ["bits", "size"],
    "row": ["", "index", "n"],
    "note": ["note", "sensor"],
    "code": ["returnCode", "rc", "status"],
}
EXTRAS = ["images", "decision", "flag", "time", "size", "row", "note", "code"]


class Written(NamedTuple):
    """`inputs` are arguments of `read_scores`."""

    inputs: dict
    genuine: np.ndarray
    impostor: np.ndarray


def write_layout(folder, seed):
    random = np.random.default_rng(seed)

    def pick(choices):
        return choices[random.integers(len(choices))]

    size = pick([12, 40, 150, 600])
    same = np.arange(size) < size // pick([2, 3, 4])
    same = random.permutation(same) if pick([0, 1]) else same
    scores = random.normal(0.3 + pick([0.15, 0.25, 0.6]) * same, 0.07).round(5)
    scores = scores if pick([0, 1, 1]) else (1000 * np.abs(scores)).round().astype(int)
    one = random.integers(1, 30, size)
    other = np.where(same, one, (one + random.integers(28, size=size)) % 29 + 1)
    prefix, words = pick(["", "s"]), pick(LABELS)
    codes = 8 * (random.random(size) < pick([0, 0.1]))
    cells = {
        "score": [scores],
        "label": [np.where(same, *words)],
        "subjects": [[f"{prefix}{n}" for n in side] for side in (one, other)],
        "images": [[f"{n}_{k}.png" for n in side] for k, side in enumerate((one, other))],
        "decision": [np.where(scores > np.quantile(scores, 0.6), *pick([words, LABELS[0]]))],
        "flag": [random.integers(2, size=size)],
        "time": [random.random(size).round(4)],
        "size": [random.integers(500, 2000, size)],
        "row": [np.arange(size)],
        "note": [[pick(["ok", "LG2200", "dim"]) for _ in range(size)]],
        "code": [codes],
    }
    truth = pick([["label"], ["label"], ["subjects"], ["label", "subjects"], []])
    kinds = ["score", *truth, *random.choice(EXTRAS, pick([0, 1, 1, 2, 3]), replace=False)]
    columns = {}
    for kind in random.permutation(kinds) if pick([0, 1, 1]) else kinds[::-1]:
        # No reader can see through a decision named "label" beside a truth named "is_match".
        taken = {*columns, *(["same", "label"] if "is_match" in columns else [])}
        taken |= {"is_match"} if {"same", "label"} & set(columns) and kind == "label" else set()
        names = pick([each for each in HEADINGS[kind] if each not in taken])
        columns |= dict(
            zip(names if isinstance(names, tuple) else [names], cells[kind], strict=True)
        )
    delimiter, headed = pick(",,;\t "), pick([0, 1, 1])
    header = [name.replace(" ", "_") or "n" if delimiter == " " else name for name in columns]
    files = {"files": np.ones(size, bool)} if truth else {"genuine": same, "impostor": ~same}
    for name, rows in files.items():
        with open(folder / name, "w", newline="") as file:
            writer = csv.writer(file, delimiter=delimiter, lineterminator="\n")
            writer.writerows([header] * headed)
            writer.writerows(zip(*(np.array(each)[rows] for each in columns.values()), strict=True))
    known = np.where((codes > 0) & ("code" in kinds), np.nan, scores)
    return Written({name: folder / name for name in files}, known[same], known[~same])
