"""The grey model against the equations of Hsieh, Feng and Huang."""

import numpy as np
import pytest

import vadgui
from tests.support import white


def plain_errors(x):
    accumulated = np.cumsum(x)  # eq. 1
    z = (accumulated[1:] + accumulated[:-1]) / 2  # eq. 4
    (a, b), *_ = np.linalg.lstsq(np.c_[-z, np.ones(len(z))], x[1:])  # eq. 5
    fitted = (x[0] - b / a) * np.exp(-a * np.arange(len(x))) + b / a  # eq. 8
    return x[1:] - np.diff(fitted)  # eq. 9, 10


@pytest.mark.parametrize("subset", [4, 7])
def test_segment_snr_and_threshold(subset):
    samples = white(0.5, 0.05, rate=8000) + np.float32(
        0.3 * np.sin(np.arange(4000) / 6) * (np.arange(4000) > 2000)
    )
    x = samples.astype(float) + 5
    noise = 1.7 * np.concatenate(
        [[0], *(plain_errors(x[k : k + subset]) for k in range(0, 3990, subset - 1))]
    )
    result = vadgui.detect(samples, 8000, "gvad", "paper", subset=subset)
    for frame in range(2, 47):
        segment = slice(80 * frame - 80, 80 * frame + 160)
        variance = noise[segment].var()
        snr = 10 * np.log10((x[segment] - noise[segment]).var() / variance)  # eq. 13
        threshold = abs(np.log10(variance)) - 7.5 * np.sqrt(variance)
        assert result.traces["snr"].values[frame] == pytest.approx(snr, abs=1e-4)
        assert result.traces["threshold"].values[frame] == pytest.approx(threshold, abs=1e-4)
        assert result.speech[frame] == (snr >= threshold)


def test_the_deviation_of_white_noise_is_recovered():
    noise = vadgui.detect(white(10, 0.07, rate=8000), 8000, "gvad", "paper").traces["noise"].values
    assert noise.mean() == pytest.approx(0.07, rel=0.03)
