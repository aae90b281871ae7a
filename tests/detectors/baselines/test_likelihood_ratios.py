"""The Gaussian likelihood ratio, and `sohn`, `molrt` and `rmolrt`, which build on it."""

import numpy as np
import pytest

from tests.detectors.papers.test_mmc import plain_mo_mp
from tests.support import RATE, configured, in_noise
from vadgui.detectors.running import Source, run
from vadgui.dsp.likelihood import decision_directed, log_ratios


def test_the_gaussian_ratio_with_the_decision_directed_snr():
    posterior = 5 * np.random.default_rng(0).exponential(size=(30, 4))
    speech = 0
    expected = []
    for gamma in posterior:
        xi = np.maximum(0.98 * speech + 0.02 * np.maximum(gamma - 1, 0), 10**-2.5)
        speech = (xi / (1 + xi)) ** 2 * gamma
        expected.append(np.log(np.exp(-gamma / (1 + xi)) / (1 + xi) / np.exp(-gamma)))
    np.testing.assert_allclose(
        log_ratios(posterior, decision_directed(posterior, 0.98, np.zeros(4))), expected
    )


def test_the_baselines_build_on_the_frames_ratios():
    source = Source(in_noise(5)[0], RATE)
    ratios = run(source, configured("molrt", "paper", reach=0)).score
    multiple, revised, sohn = (
        run(source, configured(name, "paper")).score for name in ("molrt", "rmolrt", "sohn")
    )
    for frame in range(16, 600, 7):
        window = ratios[frame - 16 : frame + 17]
        assert multiple[frame] == pytest.approx(window.mean(), abs=1e-6)
        assert revised[frame] == pytest.approx(plain_mo_mp(window[:, None])[0] / 17, abs=1e-6)
    odds = 2.0
    for frame in range(600):  # Sohn's hangover, with a01 = 0.2 and a10 = 0.1
        odds = (0.2 + 0.9 * odds) / (0.8 + 0.1 * odds) * np.exp(ratios[frame])
        assert sohn[frame] == pytest.approx(np.log(odds / 2), abs=1e-6)
