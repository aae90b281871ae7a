"""The generalized gamma test against the equations of Shin, Chang and Kim."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import digamma, gammaln

import vadgui
from tests.support import RATE, in_noise
from vadgui.dsp.generalized_gamma import ABSENCE, RATIO, SHAPES, Adaptation, GammaModels
from vadgui.dsp.hangover import forgetting_mean


class PlainModel:
    def __init__(self, start, fixed_eta):
        self.gamma = 1.0
        self.fixed_eta = fixed_eta
        self.sums = self.statistics(start)

    def statistics(self, x):
        powers = np.abs(x) ** self.gamma
        return np.array([powers.mean(), np.log(powers).mean(), (powers * np.log(powers)).mean()])

    def eta(self):
        gap = self.sums[1] - np.log(self.sums[0])
        return self.fixed_eta or brentq(lambda eta: digamma(eta) - np.log(eta) - gap, 1e-3, 1e3)  # eq. 8

    def log_density(self, x):
        eta, gamma = self.eta(), self.gamma
        beta = eta / self.sums[0]  # eq. 9
        each = (
            np.log(gamma * beta**eta / 2)
            - gammaln(eta)
            + (eta * gamma - 1) * np.log(abs(x))
            - beta * abs(x) ** gamma
        )
        return each.sum()  # eq. 1, 12

    def update(self, x, forgetting, learning):
        eta = self.eta()
        for _ in x:
            self.sums = (1 - forgetting) * self.sums + forgetting * self.statistics(x)  # eq. 7, 14
        self.gamma += len(x) * learning * (1 / eta + self.sums[1] - self.sums[2] / self.sums[0])  # eq. 10, 11


@pytest.mark.parametrize(("eta", "learning"), [(0.0, 0.008), (1.0, 0.0), (0.5, 0.0)])
def test_the_two_models_and_their_ratio(eta, learning):
    x = np.random.default_rng(1).standard_normal((120, 3, 2))
    x[70:90] *= 3
    speech, noise = ([PlainModel(x[:30, k], eta) for k in range(3)] for _ in range(2))
    expected = []
    for frame in x:
        ratio = sum(
            s.log_density(pair) - n.log_density(pair) for s, n, pair in zip(speech, noise, frame, strict=True)
        )
        absence = 1 / (1 + np.exp(ratio))  # eq. 13
        for s, n, pair in zip(speech, noise, frame, strict=True):
            s.update(pair, 0.025, learning)
            n.update(pair, 0.02 * absence, 0.7 * learning * absence)
        expected.append([ratio / 3, absence, *(np.mean([m.gamma for m in each]) for each in (speech, noise))])
    logs = np.log(np.abs(x))
    adaptation = Adaptation((0.025, 0.02), (learning, 0.7 * learning), 1.0, False, eta)
    rows = GammaModels(logs[:30], adaptation).follow(logs)
    np.testing.assert_allclose(np.c_[rows[:, [RATIO, ABSENCE]], rows[:, SHAPES][:, :2]], expected, atol=2e-3)


def test_equation_17():
    np.testing.assert_allclose(forgetting_mean(np.array([0.0, 1, 1, 0]), 0.2), [0, 0.2, 0.36, 0.288])


def test_the_factors_follow_the_snr_within_the_papers_ranges():
    low, high = (vadgui.detect(in_noise(snr)[0], RATE, "ggd", "paper").found for snr in (-5, 30))
    names = ("forgetting", "learning_rate", "forgetting_ratio", "smoothing")
    assert [(low[name], high[name]) for name in names] == [
        (0.028, 0.022),
        (0.0085, 0.006),
        (1.05, 1.45),
        (0.04, 0.2),
    ]
