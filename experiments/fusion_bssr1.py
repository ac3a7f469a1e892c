"""The figures of docs/fusion.md, from NIST's BSSR1 face and finger scores.

python experiments/fusion_bssr1.py FOLDER, where FOLDER holds face-C.csv and finger-left.csv.
"""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from irex.errors import IrexWarning
from irex.formats.fusion import encode_fif
from irex.metrics import evaluate
from irex.metrics.fusion import cdf, fit_record, fuse

NAMES = ("face-C", "finger-left")
FMR = 1e-3
SPLITS = 20
RULES = (
    ("z-score", 1),
    ("impostor-cdf", 2),
    ("log-impostor-cdf", 2),
    ("likelihood-ratio", 2),
    ("likelihood-ratio", 3),
)


def classes(matrix, people):
    square = matrix[np.ix_(people, people)]
    return np.diag(square), square[~np.eye(len(people), dtype=bool)]


def print_fits(matrices):
    print("| Impostor scores | Stored as | Bytes | Largest CDF error | FMR ratio at 10⁻³ |")
    for name, matrix in zip(NAMES, matrices, strict=True):
        impostor = classes(matrix, np.arange(len(matrix)))[1]
        impostor = impostor[~np.isnan(impostor)]
        threshold = np.quantile(impostor, 1 - FMR, method="higher")
        thinned = [(2, {"points": 64})] if np.unique(impostor).size > 64 else []
        for number, options in ((2, {}), *thinned, (3, {})):
            fit = fit_record(None, impostor, "similarity", types=[number], **options)
            stored = fit.record.instances[0].impostor
            size = f"{len(stored.knots)} knots" if number == 3 else f"{len(stored.scores):,} points"
            ratio = (1 - cdf(stored, threshold)) / np.mean(impostor > threshold)
            print(
                f"| {name} | Type {number}, {size} | {len(encode_fif(fit.record)):,} "
                f"| {fit.errors[0].largest_error:.4f} | {ratio:.3f} |"
            )


def false_non_matches(matrices, people):
    """Fit on the first half of `people`, and test on the others."""
    fitting, testing = np.split(people, [len(people) // 2])
    tests = [classes(matrix, testing) for matrix in matrices]
    scores = {name: (-one, -other) for name, (one, other) in zip(NAMES, tests, strict=True)}
    for rule, number in RULES:
        records = [
            fit_record(*classes(matrix, fitting), "similarity", types=[number]).record
            for matrix in matrices
        ]
        scores[f"{rule}, Type {number}"] = [
            fuse(records, parts, rule) for parts in zip(*tests, strict=True)
        ]
    return {name: evaluate(*each, [FMR]).points[0].fnmr for name, each in scores.items()}


def print_fusion(matrices):
    count = len(matrices[0])
    in_order = false_non_matches(matrices, np.arange(count))
    shuffled = [
        false_non_matches(matrices, np.random.default_rng(seed).permutation(count))
        for seed in range(SPLITS)
    ]
    print(f"| Scores | File order | Mean of {SPLITS} random halves | Worst ÷ better matcher |")
    for name, rate in in_order.items():
        rates = np.array([each[name].value for each in shuffled])
        better = np.array([min(each[part].value for part in NAMES) for each in shuffled])
        print(
            f"| {name} | {rate.value:.1%} ({rate.errors}/{rate.trials}) | {rates.mean():.1%} "
            f"| {(rates / better).max():.2f} |"
        )


def main(folder):
    warnings.simplefilter("ignore", IrexWarning)
    tables = [pd.read_csv(Path(folder, f"{name}.csv"), index_col=0) for name in NAMES]
    people = tables[0].index
    matrices = [each.loc[people, people].replace(-1, np.nan).to_numpy() for each in tables]
    print_fits(matrices)
    print()
    print_fusion(matrices)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
