"""Campaigns on c/formula.c, and their answers by brute force."""

import csv
import math
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PIL import Image

ROOT = Path(__file__).resolve().parents[1]
CRASH, EXIT, HANG, BLOW_UP, REFUSE = range(1, 6)
NO_RECORD, BAD_RECORD, BAD_RECORD_CRASH, LEAK, SPIKE = range(6, 11)


def compile_c(output, sources, *flags):
    output.parent.mkdir(parents=True, exist_ok=True)
    command = ["cc", "-O1", "-Wall", "-Wextra", "-Werror", "-fPIC", f"-I{ROOT / 'include'}"]
    subprocess.run([*command, "-o", output, *sources, *flags], check=True)
    return output


def build(folder, *defines, name="formula"):
    flags = [f"-D{define}" for define in defines]
    return compile_c(folder / f"{name}.so", [ROOT / "tests/c/formula.c"], "-shared", *flags)


@dataclass
class Row:
    number: int
    subject: str
    eye: str
    fault: int = 0
    role: str = ""
    exclude: str = ""
    site: str = ""

    @property
    def path(self):
        return f"images/{self.number}.pgm"

    @property
    def eye_number(self):
        return 2 * int(self.subject) + (self.eye == "left")


def people(count, faults=None):
    """Three images of each eye, and both eyes of each subject."""
    return [
        Row(n, str(n // 6), ("left", "right")[n // 3 % 2], (faults or {}).get(n, 0))
        for n in range(count)
    ]


def write_corpus(folder, rows):
    (folder / "images").mkdir(exist_ok=True)
    with open(folder / "manifest.csv", "w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["path", "subject", "eye", "role", "exclude", "site"])
        for row in rows:
            pixels = np.random.default_rng(row.number).integers(0, 256, (16, 24), np.uint8)
            pixels[0, :3] = row.number, row.eye_number, row.fault
            Image.fromarray(pixels).save(folder / row.path)
            writer.writerow([row.path, row.subject, row.eye, row.role, row.exclude, row.site])


def write_experiment(folder, rows, sdks, top="kinds = [1]", tables=""):
    write_corpus(folder, rows)
    lines = "\n".join(f"'{name}' = '{path}'" for name, path in sdks.items())
    path = folder / "experiment.toml"
    path.write_text(f'corpus = "manifest.csv"\nfmr = [0.1, 0.01]\n{top}\n[sdks]\n{lines}\n{tables}')
    return path


def score(enrolled, verified, salt=0, bad_scores=False):
    mixed = (37 * enrolled.number + 11 * verified.number + salt) % 53
    if bad_scores and mixed in (5, 6, 7, 8):
        return math.nan
    return (mixed + (0 if enrolled.eye_number == verified.eye_number else 20)) / 64


def pairs(rows, opposite_eyes=False):
    """Each compared pair as (enrolled, verified, whether it is genuine)."""
    rows = [row for row in rows if not row.exclude]
    for i, e in enumerate(rows):
        for j, v in enumerate(rows):
            if i == j or e.role == "verification" or v.role == "enrollment":
                continue
            if i > j and not e.role and not v.role:
                continue
            if e.subject != v.subject or e.eye == v.eye or opposite_eyes:
                yield e, v, (e.subject, e.eye) == (v.subject, v.eye)


def by_class(rows, scorer=score, **options):
    found = list(pairs(rows, **options))
    return [[scorer(e, v) for e, v, same in found if same == wanted] for wanted in (True, False)]


def table(folder, name):
    with open(folder / "tables" / f"{name}.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))
