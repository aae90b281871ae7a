"""Shin, Chang and Kim: Table 1. As there, each threshold is the one with the fewest errors."""

import itertools
from pathlib import Path

from benchmarks.common import configured, in_parallel, joined, judged, least_error, noises_in, table

DETECTORS = [
    ("bcg729", "paper"),
    ("amr1", "paper"),
    ("laplace", "paper"),
    ("gamma", "paper"),
    ("ggd", "paper"),
    ("ggd", "default"),
]


def errors(corpus: Path, name: str, preset: str, conditions: list[tuple[str, int]]) -> list[object]:
    """The least and the most over three places in the noise, on which the on-line models depend."""
    row: list[object] = [f"{name}:{preset}"]
    for condition in conditions:
        cases = (joined(corpus, "words", 2.0).noisy(*condition, seed) for seed in range(3))
        found = [least_error(judged(case, configured(name, preset))[1], case)[0] for case in cases]
        row.append(f"{min(found):.1f} to {max(found):.1f}")
    return row


def report(corpus: Path) -> None:
    conditions = list(
        itertools.product(["car", "office" if "office" in noises_in(corpus) else "babble"], (5, 10, 15))
    )
    rows = in_parallel(
        errors,
        [(corpus, *each, conditions) for each in DETECTORS if not configured(*each).detector.missing()],
    )
    table(
        "Generalized gamma, Table 1: wrong frames, %", ["", *(f"{n} {snr} dB" for n, snr in conditions)], rows
    )
