"""AR-GARCH against the equations of Mousazadeh and Cohen, and IMCRA against Cohen's."""

import numpy as np
import pytest
from scipy.special import exp1

import vadgui
from tests.support import RATE, in_noise, white
from vadgui.detectors.papers.argarch.estimates import frame_means
from vadgui.dsp.garch import BETAS, GROUP, LOG_RATIO, VARIANCE, RecursiveGarch
from vadgui.dsp.hangover import markov_log_odds
from vadgui.dsp.imcra import Imcra


def ar_coefficients(reflections):
    """Eq. 23."""
    polynomial = np.zeros(0)
    for reflection in reflections:
        polynomial = np.r_[polynomial + reflection * polynomial[::-1], reflection]
    return -polynomial


def plain_table_2(noisy, order):
    """With the gradient of eq. 37 by finite differences."""
    theta = np.zeros(3 + order)
    clean = np.zeros(order + 1)
    rows = []
    variance = gain = last_error = 0.0
    for sample in noisy:
        alphas = ar_coefficients(theta[3:])

        def step(trial, sample=sample, past=(clean, variance, gain, last_error, alphas)):
            clean, variance, gain, last_error, alphas = past
            moved = ar_coefficients(trial[3:])
            innovation = gain + (gain * (last_error - (moved - alphas) @ clean[1:])) ** 2  # eq. 16
            now = trial[0] + trial[1] * innovation + trial[2] * variance  # eq. 14
            error = sample - moved @ clean[:-1]
            return -0.5 * np.log(now + 1) - 0.5 * error**2 / (now + 1), now, error  # eq. 37

        gradient = np.array(
            [step(theta + 1e-6 * e)[0] - step(theta - 1e-6 * e)[0] for e in np.eye(len(theta))]
        )
        likelihood, variance, last_error = step(theta)
        gain = variance / (variance + 1)
        clean = np.r_[sample - last_error + gain * last_error, clean[:-1]]  # eq. 13
        theta = theta + 0.1 * gradient / np.linalg.norm(gradient)
        theta = np.r_[theta[:3].clip(0, 1), theta[3:].clip(-0.999, 0.999)]
        rows.append([likelihood + sample**2 / 2, variance, *theta[:3]])
    return np.array(rows)


@pytest.mark.parametrize("order", [1, 2, 5])
def test_table_2(order):
    noisy = np.random.default_rng(order).standard_normal(96) + 2 * np.sin(np.arange(96) / 3)
    model = RecursiveGarch(order, 0.1, 2.0)
    plain = plain_table_2(noisy, order).reshape(-1, GROUP, 5)
    rows = np.concatenate([model.follow(noisy[:32]), model.follow(noisy[32:])])
    np.testing.assert_allclose(rows[:, [LOG_RATIO, VARIANCE]], plain[:, :, :2].mean(axis=1), atol=1e-4)
    np.testing.assert_allclose(rows[:, BETAS], plain[:, -1, 2:], atol=1e-4)


def test_the_process_stays_stationary():
    traces = vadgui.detect(in_noise(20)[0], RATE, "argarch", "paper").traces
    assert 0.9 < (traces["beta1"].values + traces["beta2"].values).max() < 1


def test_frames_reach_beyond_themselves():
    values = np.random.default_rng(0).random(80)
    tenths = np.repeat(values, 10)
    expected = [tenths[max(160 * frame - 144, 0) : 160 * frame + 304].mean() for frame in range(5)]
    np.testing.assert_allclose(frame_means(values, 16.0, 0.9), expected)


def test_the_markov_chain():
    ratios = np.random.default_rng(0).normal(size=50)
    prior = 0.5
    expected = []
    for ratio in np.exp(ratios):
        expected.append(ratio * prior / (ratio * prior + 1 - prior))
        prior = 0.8 * (1 - expected[-1]) + 0.9 * expected[-1]
    np.testing.assert_allclose(1 / (1 + np.exp(-markov_log_odds(ratios, 0.8, 0.9, 0.0))), expected)


@pytest.mark.parametrize("preset", ["paper", "default"])
def test_white_noise_is_measured_within_5_percent_and_the_probability_rests(preset):
    traces = vadgui.detect(white(20, 0.03), RATE, "argarch", preset).traces
    assert traces["noise_variance"].values[300:].mean() == pytest.approx(0.03**2, rel=0.05)
    assert np.median(traces["speech_probability"].values) == pytest.approx(8 / 9, abs=0.01)


def test_imcra():
    def across(values):
        return np.convolve(np.pad(values, 1, mode="reflect"), [0.25, 0.5, 0.25], "valid")

    def minimum(history):
        """Over the last U whole sub-windows of V frames, and the one under way."""
        done = (len(history) - 1) // 15
        return np.min(history[max(done - 8, 0) * 15 :], axis=0)

    powers = np.random.default_rng(0).exponential(size=(300, 12))
    powers[150:190, 3:7] *= 30
    rough = [np.ones(12)]
    fine = [np.ones(12)]
    average = np.ones(12) / 1.47
    speech_snr = 0
    expected = []
    for power in powers:
        expected.append(1.47 * average)
        rough.append(0.9 * rough[-1] + 0.1 * across(power))
        least = 1.66 * minimum(rough)
        absent = 1.0 * ((power / least < 4.6) & (rough[-1] / least < 1.67))
        weight = across(absent)
        fine.append(
            0.9 * fine[-1] + 0.1 * np.where(weight, across(absent * power) / (weight + 1e-99), fine[-1])
        )
        least = 1.66 * minimum(fine)
        posterior = power / expected[-1]
        absence = np.clip((3 - power / least) / 2, 0, 1) * (rough[-1] / least < 1.67)
        prior = np.maximum(0.92 * speech_snr + 0.08 * np.maximum(posterior - 1, 0), 10**-2.5)
        v = posterior * prior / (1 + prior)
        speech_snr = (prior / (1 + prior) * np.exp(exp1(v) / 2)) ** 2 * posterior
        presence = (1 - absence) / (1 - absence + absence * (1 + prior) * np.exp(-v))
        keep = 0.85 + 0.15 * presence
        average = keep * average + (1 - keep) * power
    np.testing.assert_allclose(Imcra(np.ones(12), 0.008).follow(powers), expected, rtol=2e-3)
