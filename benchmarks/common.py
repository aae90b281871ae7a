"""What the benchmarks share.

A corpus folder has `speech/` (clean utterances) and `noise/` (one file a noise).
"""

import argparse
import functools
import multiprocessing
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from vadgui.audio.mixing import NoiseSettings
from vadgui.audio.noise import KINDS
from vadgui.audio.reading import Recording, read_audio
from vadgui.audio.resampling import resample
from vadgui.detectors.configuration import Configuration
from vadgui.detectors.contract import Result
from vadgui.detectors.registry import find_detector
from vadgui.detectors.running import Hints, run
from vadgui.dsp.cache import Cache
from vadgui.dsp.framing import hop_powers
from vadgui.dsp.hangover import tidy
from vadgui.dsp.roc import Roc
from vadgui.labels.beside import recordings_in
from vadgui.labels.reference import Reference, by_energy_rule
from vadgui.labels.segments import Segments
from vadgui.scoring.cases import Case

RATE, HOP = 16000, 160


def corpus_argument(description: str | None) -> Path:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("corpus", type=Path)
    return parser.parse_args().corpus


def configured(name: str, preset: str = "default", **changes: object) -> Configuration:
    return Configuration.preset(find_detector(name), preset).changed(changes)


def noises_in(corpus: Path) -> dict[str, Path]:
    return {path.stem: path for path in recordings_in(corpus / "noise")}


@dataclass(frozen=True, eq=False)
class Material:
    corpus: Path
    recording: Recording
    reference: Reference

    def noisy(self, noise: str, snr: float, seed: int = 0) -> Case:
        """A file of the corpus goes before a built-in noise of the same name."""
        kind = str(noises_in(self.corpus).get(noise, noise))
        if kind and kind not in KINDS and not Path(kind).exists():
            raise SystemExit(f"{self.corpus}/noise has no {noise}")
        return Case.of(self.recording, self.reference, NoiseSettings(kind, snr, seed), Cache())


@functools.cache
def joined(corpus: Path, rule: str, pause: float, half: int = 0) -> Material:
    """Up to 20 utterances of one half of the corpus, trimmed and levelled, with pauses around each.

    The rule labels "words" (within 30 dB of the loudest frame, with pauses under 0.2 s bridged), or the
    "frames" of the AR-GARCH paper. "sentences" are like TIMIT's: 3 s of words, with no pause between them.
    """
    pieces, parts, start = [np.zeros(RATE, np.float32)], [], 1.0
    for path in recordings_in(corpus / "speech")[half::2][:20]:
        source = read_audio(path)
        samples = resample(source.samples, source.sample_rate, RATE)
        powers = hop_powers(samples, HOP)[:-1]
        loud = tidy(powers > powers.max() / 1000, min_speech=3, min_pause=20, padding=0)
        if rule == "sentences":
            kept = np.flatnonzero(loud)[:300]
            samples = samples[: len(loud) * HOP].reshape(-1, HOP)[kept].ravel()
            powers, loud = powers[kept], loud[kept]
        first, stop = np.flatnonzero(loud)[[0, -1]] + [0, 1]
        samples = samples[first * HOP : stop * HOP] * np.float32(0.05 / np.sqrt(powers[loud].mean()))
        own = (
            by_energy_rule(samples, RATE)
            if rule == "frames"
            else Reference(Segments.from_frames(loud[first:stop]))
        )
        parts.append([each.shifted(start + pause) for each in (own.speech, own.ignored)])
        pieces.append(np.pad(samples, round(pause * RATE)))
        start += len(pieces[-1]) / RATE
    reference = Reference(*(Segments.chain(*each) for each in zip(*parts, strict=True)))
    return Material(corpus, Recording(corpus, np.concatenate(pieces), RATE), reference)


def judged(case: Case, configuration: Configuration, hints: Hints | None = None) -> tuple[Result, Roc, float]:
    """The result, its ROC, and its accuracy in percent."""
    result, truth = run(case.source, configuration, hints), case.reference.frames(case.source.frames)
    curve = Roc.of(result.score[truth == 1], result.score[truth == 0])
    assert curve is not None
    return result, curve, 100 * float(np.mean((result.speech == truth)[truth >= 0]))


def least_error(curve: Roc, case: Case) -> tuple[float, float]:
    """The share of wrong frames at the best threshold, in percent, and that threshold."""
    truth = case.reference.frames(case.source.frames)
    share = np.mean(truth[truth >= 0])
    errors = share * curve.misses + (1 - share) * curve.false_alarms
    return 100 * float(errors.min()), float(curve.thresholds[errors.argmin()])


def in_parallel(work: Callable[..., Any], arguments: Iterable[Sequence[Any]]) -> list[Any]:
    with multiprocessing.get_context("spawn").Pool(initializer=threadpool_limits, initargs=(1,)) as pool:
        return pool.starmap(work, arguments, 1)


def table(title: str, head: Sequence[object], rows: Iterable[Sequence[object]], form: str = ".1f") -> None:
    """Print it as Markdown."""
    lines = [head, ["---"] * len(head), *rows]
    cells = (
        [format(cell, form) if isinstance(cell, float | np.floating) else str(cell) for cell in line]
        for line in lines
    )
    print(f"\n### {title}\n", *("| " + " | ".join(line) + " |" for line in cells), sep="\n", flush=True)
