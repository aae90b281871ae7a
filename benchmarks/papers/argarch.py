"""Mousazadeh and Cohen: detection rates at fixed false alarm rates (Tables V to VIII), and the AR order."""

import itertools
from pathlib import Path

from benchmarks.common import configured, in_parallel, joined, judged, noises_in, table

RATES = (0.05, 0.1, 0.2, 0.4)
HEAD = [f"{rate:.0%}" for rate in RATES]


def detection(corpus: Path, noise: str, snr: float, name: str, changes: dict[str, int]) -> list[float]:
    curve = judged(joined(corpus, "frames", 0.5).noisy(noise, snr), configured(name, "paper", **changes))[1]
    return [100 * curve.detection_at(rate) for rate in RATES]


def report(corpus: Path) -> None:
    noises = ["white", *["construction"] * ("construction" in noises_in(corpus)), "babble", "hum60"]
    grid = list(itertools.product(noises, (0, 5, 10), ("argarch", "molrt", "sohn", "laplace", "ggd")))
    rates = in_parallel(detection, [(corpus, *each, {}) for each in grid])
    rows = ([*each, *found] for each, found in zip(grid, rates, strict=True))
    table("AR-GARCH: speech found, %, by false alarm rate", ["Noise", "SNR", "Detector", *HEAD], rows)
    orders = (1, 2, 4, 6, 10)
    rates = in_parallel(detection, [(corpus, "white", 5, "argarch", {"order": order}) for order in orders])
    table(
        "AR-GARCH by order, white noise at 5 dB",
        ["p", *HEAD],
        ([p, *r] for p, r in zip(orders, rates, strict=True)),
    )
