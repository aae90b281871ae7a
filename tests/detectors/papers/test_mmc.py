"""MO-CF, kernel PCA, maximum margin clustering and the likelihood ratio baselines, against Wu and Zhang."""

import numpy as np
import pytest
from sklearn.cluster import KMeans
from sklearn.decomposition import KernelPCA

import vadgui
from tests.support import RATE, auc, configured, in_noise
from vadgui.audio.noise import make_noise
from vadgui.detectors.baselines import ltsd
from vadgui.detectors.baselines.amr1 import without_hangover
from vadgui.detectors.parts.bands import Bands
from vadgui.detectors.parts.compound import BETAS, compound_features
from vadgui.detectors.parts.noise_model import tracked_spectra
from vadgui.detectors.running import Hints, Source, run
from vadgui.dsp.likelihood import decision_directed, log_ratios
from vadgui.dsp.margin import Rbf, kernel_pca, maximum_margin

random = np.random.default_rng


def plain_mo_mp(window):
    """Eq. 6 to 11. Only differences matter, so a frame's log probability under "absent" is taken as 0."""
    size = len(window)
    rising = [np.arange(size) >= cut for cut in range(size)]
    best = [
        max((k @ window for k in rising + [~each for each in rising] if k[size // 2] == centre), key=np.sum)
        for centre in (False, True)
    ]
    return best[1] - best[0]


def test_the_compound_feature():
    bands = Bands(*random(0).normal(size=(3, 60, 16)).astype(np.float32))
    features = compound_features(bands, 4, False, 0, 60)
    for frame in range(4, 56):
        near = slice(frame - 4, frame + 5)
        snr = np.r_[bands.posterior[near].mean(axis=0), bands.prior[near].mean(axis=0)]  # eq. 4, 5
        np.testing.assert_allclose(features[frame], np.r_[snr, plain_mo_mp(bands.ratios[near])], atol=1e-5)


def test_the_gaussian_ratio_with_the_decision_directed_snr():
    posterior, speech, expected = 5 * random(0).exponential(size=(30, 4)), 0, []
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


def test_ltsd_is_the_envelope_over_the_noise(monkeypatch):
    samples, seen = in_noise(5)[0][::2].copy(), []

    def watched(*arguments):
        for block in tracked_spectra(*arguments):
            seen.append(block[2:])
            yield block

    monkeypatch.setattr(ltsd, "tracked_spectra", watched)
    score = run(Source(samples, 8000), configured("ltsd", "paper")).score
    powers, noise = np.concatenate(seen, axis=1)[:, :, 4:128]
    for frame in range(6, 1100, 13):
        divergence = 10 * np.log10(np.mean(powers[frame - 6 : frame + 7].max(axis=0) / noise[frame]))
        assert score[frame] == pytest.approx(divergence, abs=1e-3)


def test_kernel_pca_agrees_with_scikit_learn():
    points, others = (
        random(seed).normal(size=(200, 5)).astype(np.float32) * np.float32([3, 2, 1, 1, 0.5])
        for seed in (0, 1)
    )
    kernel = Rbf(points, 4.0)
    coordinates, projection = kernel_pca(kernel(points), 4)
    oracle = KernelPCA(4, kernel="rbf", gamma=1 / 32).fit(points.astype(float))
    ours = np.r_[coordinates, (kernel(others) - kernel(points).mean(axis=0)) @ projection]
    np.testing.assert_allclose(
        np.abs(ours[:, ::-1]), np.abs(oracle.transform(np.r_[points, others])), atol=2e-3
    )


def test_clustering_finds_the_gap_where_k_means_does_not():
    points = np.r_[random(0).uniform(-6, 1, (400, 1)), random(1).uniform(2, 2.3, (150, 1))]
    truth, points = points[:, 0] > 1.5, points - points.mean()
    means = KMeans(2, n_init=3, random_state=0).fit_predict(points) == 1
    assert min(np.mean(means == truth), np.mean(means != truth)) > 0.2

    def objective(weights, offset):
        return (
            weights @ weights / 2 + 100 * np.maximum(1 - np.abs(points @ weights + offset), 0).mean()
        )  # eq. 1

    guess = points[:, 0] > np.quantile(points, 0.68)
    weights, offset = maximum_margin(points, guess, 100.0, 5.0)
    assert np.array_equal(points @ weights + offset > 0, truth) and not np.array_equal(guess, truth)
    assert objective(weights, offset) < objective(weights, 0.0)
    assert abs(maximum_margin(points, guess, 100.0, 0.1)[1]) <= 0.1


def test_beta_is_searched_on_the_reference_and_svm_follows_its_labels():
    samples, truth = in_noise(-5)
    source, hints = Source(samples, RATE), Hints(reference=truth.astype(np.int8))
    searched = run(source, configured("mmc", "paper", sample=3000), hints)
    fixed = [run(source, configured("mmc", "paper", sample=3000, beta=beta)).score for beta in BETAS]
    assert auc(searched.score, truth) == pytest.approx(max(auc(each, truth) for each in fixed), abs=1e-4)
    upside_down = run(source, configured("svm", guard=0), Hints(reference=(~truth).astype(np.int8)))
    assert auc(upside_down.score, truth) < 0.1 < 0.9 < auc(run(source, configured("svm")).score, truth)


def test_the_amr_encoders_hangover_is_undone():
    flags = np.repeat([0, 1, 0, 1, 0, 1, 0, 1, 0], [20, 40, 12, 5, 3, 30, 40, 3, 30]).astype(bool)
    sent, hangover, elapsed = [], 0, 0
    for flag in flags:  # the encoder's rule, from 3GPP TS 26.093
        elapsed += 1
        if flag:
            hangover = 7
        elif not hangover:
            elapsed = 0
        else:
            hangover, flag = hangover - 1, elapsed + hangover - 1 >= 30
        sent.append(flag)
    assert sum(sent) > flags.sum()
    assert np.array_equal(without_hangover(np.array(sent)), flags)


@pytest.mark.parametrize("name", ["mmc", "svm"])
def test_the_loudest_frames_do_not_swamp_the_papers_linear_features(name):
    samples, truth = in_noise(10, make_noise("car", 20 * RATE, RATE, 0))
    result = vadgui.detect(samples, RATE, name, "paper")
    assert np.mean(result.speech == truth) > 0.8
