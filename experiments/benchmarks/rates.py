"""Exact EER, FNMR at FMR 1e-4 and a DET curve against other libraries, and paired intervals."""

import functools
from collections.abc import Iterator

import numpy as np

from irex.metrics import compare, evaluate
from irex.metrics.ladder import Scores
from workbench import Result, best_of, seconds

TARGET = 1e-4
# Every function gets scores in the sense that it wants, and returns the EER and the FNMR.
Answer = tuple[float, float]


def _irex(genuine: Scores, impostor: Scores) -> Answer:
    result = evaluate(genuine, impostor, [TARGET])
    return result.eer, result.points[0].fnmr.value


def _score_analysis(genuine: Scores, impostor: Scores) -> Answer:
    from score_analysis import Scores as Peer

    scores = Peer(genuine, impostor)
    # The same corners as ours. Its own `roc` visits every impostor score, and takes far longer.
    scores.fpr(scores.pos), scores.fnr(scores.pos)
    return scores.eer()[1], scores.fnr(scores.threshold_at_fpr(TARGET))


def _scikit_learn(genuine: Scores, impostor: Scores) -> Answer:
    from sklearn.metrics import det_curve

    labels = np.arange(genuine.size + impostor.size) < genuine.size
    fmr, fnmr, _ = det_curve(labels, np.concatenate([genuine, impostor]))
    closest = np.argmin(np.abs(fmr - fnmr))
    return (fmr[closest] + fnmr[closest]) / 2, fnmr[fmr <= TARGET].min()


def _bob(genuine: Scores, impostor: Scores) -> Answer:
    from bob import measure

    measure.det(impostor, genuine, 200)
    threshold = measure.far_threshold(impostor, genuine, TARGET)
    return measure.eer(impostor, genuine), measure.farfrr(impostor, genuine, threshold)[1]


def _pyeer(genuine: Scores, impostor: Scores) -> Answer:
    from pyeer.eer_stats import calculate_roc, get_eer_values, get_fmr_op

    _, fmr, fnmr = calculate_roc(genuine.tolist(), impostor.tolist())
    return get_eer_values(fmr, fnmr)[3], get_fmr_op(fmr, fnmr, TARGET)[1]


def peers() -> Iterator[Result]:
    random = np.random.default_rng(0)
    distances = random.normal(0.25, 0.06, 100_000), random.normal(0.45, 0.02, 10_000_000)
    similarities = [-each for each in distances]
    ours = functools.partial(_irex, *distances)
    rivals = {"score-analysis": _score_analysis, "scikit-learn": _scikit_learn}
    for name, peer in (rivals | {"bob.measure": _bob, "pyeer": _pyeer}).items():
        peer(*(each[:5000] for each in similarities))  # Imports, and compiles if it does that.
        answers: list[Answer] = []

        def theirs(peer=peer, answers=answers) -> float:  # type: ignore[no-untyped-def]
            return seconds(lambda: answers.append(peer(*similarities)))

        has_target = name == "score-analysis"
        own, other = best_of(lambda: seconds(ours), theirs, rounds=7 if has_target else 1)
        agree = np.allclose(ours(), answers[0], atol=1e-4, rtol=0)
        detail = f"{other:.3f} s against {own:.3f} s; answers {'agree' if agree else 'DIFFER'}"
        met = bool(other >= 5 * own and agree) if has_target else None
        yield Result(
            f"{name} / irex, on 10^7 scores", other / own, ">= 5" * has_target, met, detail
        )


def paired() -> Iterator[Result]:
    """`compare` with all its intervals, against the bare counts of both systems."""
    random, genuine = np.random.default_rng(0), np.arange(100_000) < 12_000
    subjects = random.integers(1000, size=(genuine.size, 2))
    subjects[genuine, 1] = subjects[genuine, 0]
    first = random.normal(size=genuine.size) - 5 * genuine
    second = first + random.normal(0, 0.2, genuine.size)
    whole, counts = best_of(
        lambda: seconds(lambda: compare(first, second, genuine, subjects)),
        lambda: seconds(
            lambda: [evaluate(each[genuine], each[~genuine]) for each in (first, second)]
        ),
        rounds=9,
    )
    detail = f"{whole:.3f} s against {counts:.3f} s"
    yield Result(
        "compare / evaluate, on 10^5 comparisons", whole / counts, "< 0.2 s", whole < 0.2, detail
    )
