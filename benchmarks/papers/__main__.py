"""Rerun the papers' experiments with the `paper` presets: python -m benchmarks.papers CORPUS"""

from benchmarks.common import corpus_argument
from benchmarks.papers import argarch, garch_estimation, ggd, gvad, ltsv, mmc

if __name__ == "__main__":
    corpus = corpus_argument(__doc__)
    garch_estimation.report()
    for paper in (ltsv, argarch, ggd, mmc, gvad):
        paper.report(corpus)
