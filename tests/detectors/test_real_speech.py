"""The defaults on real speech, against the ROC AUC that plain prototypes reach there."""

import functools

import numpy as np
import pytest

from tests.support import RATE, auc, configured, in_noise, labelled
from vadgui.audio.reading import read_audio
from vadgui.batch.corpus import load_labelled
from vadgui.detectors.running import Source, run

CONDITIONS = [("", -10), ("", 0), ("", 10), ("car", 0), ("helicopter", 0), ("construction", 0)]
CONDITIONS += [("babble", 0), ("babble", 10), ("keyboard", 0)]
PROTOTYPES = {
    "ltsv": (80, 96, 97, 86, 96, 84, 59, 74, 83),
    "argarch": (72, 91, 98, 71, 69, 68, 72, 89, 76),
    "gvad": (70, 84, 89, 11, 54, 53, 55, 62, 75),
    "ggd": (64, 93, 96, 97, 72, 77, 52, 88, 52),
    "mmc": (91, 98, 99, 99, 82, 78, 67, 94, 78),
    "sohn": (67, 84, 92, 94, 68, 73, 62, 80, 78),
    "molrt": (82, 97, 98, 97, 78, 77, 67, 89, 68),
    "silero": (69, 98, 99, 99, 98, 96, 73, 96, 99),
}


@functools.cache
def stream(data, noise, snr):
    samples = read_audio(data / f"noise/{noise}.flac").samples if noise else None
    noisy, truth = in_noise(snr, samples, data / "stream/stream.flac")
    return Source(noisy, RATE), truth


@pytest.mark.parametrize("name", PROTOTYPES)
def test_ranks_as_well_as_the_prototype_and_needs_no_lead_in(data, name):
    for condition, yardstick in zip(CONDITIONS, PROTOTYPES[name], strict=True):
        source, truth = stream(data, *condition)
        result = run(source, configured(name))
        assert auc(result.score, truth) >= yardstick / 100 - 0.02, condition
        if name != "silero":
            cut = run(Source(source.samples[2 * RATE :], RATE), configured(name))
            assert np.mean(cut.speech == truth[200:]) == pytest.approx(
                np.mean(result.speech == truth), abs=0.03
            )


def clips(samples, truth, count):
    """Of 5 to 12 s, starting in speech, and about three quarters speech."""
    random = np.random.default_rng(1)
    places = (
        (first, first + random.integers(500, 1200)) for first in random.integers(len(truth) - 1200, size=3000)
    )
    fitting = [(a, b) for a, b in places if truth[a : a + 10].all() and 0.68 < truth[a:b].mean() < 0.82]
    return [(Source(samples[160 * a : 160 * b], RATE), truth[a:b]) for a, b in fitting[:count]]


@pytest.mark.parametrize(
    ("name", "least"), [("mmc", 0.72), ("molrt", 0.72), ("ggd", 0.72), ("argarch", 0.72), ("ltsv", 0.62)]
)
def test_short_clips_that_start_in_speech(data, name, least):
    meetings = [load_labelled(path) for path in sorted((data / "wild").glob("*.flac"))]
    wild = [
        c for each in meetings for c in clips(each.recording.samples, each.reference.frames(3000) == 1, 2)
    ]
    for group in (wild, clips(*labelled(data / "stream/stream.flac"), 10)):
        said = np.concatenate([run(source, configured(name)).speech for source, _ in group])
        truth = np.concatenate([each for _, each in group])
        assert (said[truth].mean() + 1 - said[~truth].mean()) / 2 >= least


@pytest.mark.parametrize(
    ("noise", "snr", "lead"),
    [("", -10, 0.15), ("", 0, 0.01), ("helicopter", 0, 0), ("babble", 0, 0), ("", 40, 0)],
)
def test_fusion_outranks_silero_on_speakers_that_it_has_not_heard(data, noise, snr, lead):
    source, truth = stream(data, noise, snr)
    fusion, silero = (auc(run(source, configured(name)).score, truth) for name in ("fusion", "silero"))
    assert fusion >= silero + lead
