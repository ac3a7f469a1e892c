"""Run the benchmarks, or those named. Each is a ratio of two times from this one run."""

import sys

import campaigns
import coding
import comparisons
import python_classes
import rates
import score_files
import searches

BENCHMARKS = {
    benchmark.__name__: benchmark
    for benchmark in (
        comparisons.gabor,
        comparisons.idle,
        comparisons.spin,
        python_classes.compare,
        python_classes.compare_many,
        campaigns.workers,
        campaigns.start,
        coding.jpeg2000,
        rates.peers,
        rates.paired,
        score_files.text,
        searches.searches,
        searches.gallery,
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"there is no benchmark {min(unknown)}; expected {', '.join(BENCHMARKS)}")
    for name in sys.argv[1:] or BENCHMARKS:
        for result in BENCHMARKS[name]():
            print(result, flush=True)
