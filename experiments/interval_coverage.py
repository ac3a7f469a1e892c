"""How often the 95% intervals hold the true FNMR, when subjects differ strongly."""

import numpy as np

from irex.metrics.intervals import binomial_interval, subject_interval

TRIALS = 4000
# Subjects, comparisons of each, and the beta distribution from which each one's own FNMR is drawn.
CASES = [(30, 12, 0.5, 4.5), (60, 45, 0.5, 4.5), (100, 45, 0.1, 1.9), (200, 10, 0.2, 9.8)]

if __name__ == "__main__":
    random = np.random.default_rng(0)
    print("subjects  comparisons  FNMR  correlation  by subject  naive")
    for subjects, each, a, b in CASES:
        truth, trials = a / (a + b), np.full(subjects, each)
        covered = np.zeros(2)
        for _ in range(TRIALS):
            errors = random.binomial(each, random.beta(a, b, subjects))
            both = subject_interval(errors, trials), binomial_interval(errors.sum(), trials.sum())
            covered += [low <= truth <= high for low, high in both]
        ours, naive = covered / TRIALS
        case = f"{subjects:8}  {each:11}  {truth:4.0%}  {1 / (a + b + 1):11.2f}"
        print(f"{case}  {ours:10.1%}  {naive:5.1%}")
