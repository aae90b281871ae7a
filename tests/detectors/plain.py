"""Plain, slow versions of the steps that the likelihood ratio tests share. They use nothing of vadgui's."""

import numpy as np
from scipy.signal import get_window
from scipy.special import exp1


def plain_spectra(samples, length, hop):
    """Hamming windows centred on each hop, scaled so that white noise has its variance in each bin."""
    window = get_window("hamming", length)
    padded = np.pad(np.float64(samples), ((length - hop) // 2, length), mode="symmetric")
    frames = [padded[start : start + length] for start in range(0, len(samples), hop)]
    return np.fft.rfft(frames * window) / np.sqrt(np.sum(window**2))


def plain_imcra(powers, start, hop_seconds=0.008):
    """Cohen's noise power for each frame and bin. His time constants are kept at any hop."""
    smoothing, prior_weight, noise_smoothing = np.array([0.9, 0.92, 0.85]) ** (hop_seconds / 0.008)
    subwindow = round(15 * 0.008 / hop_seconds)

    def across(values):
        return np.convolve(np.r_[values[1], values, values[-2]], [0.25, 0.5, 0.25], "valid")

    def minimum(history):
        """Over the last U = 8 whole sub-windows, and the one under way."""
        done = (len(history) - 1) // subwindow
        return np.min(history[max(done - 8, 0) * subwindow :], axis=0)

    rough = [across(start)]
    fine = [across(start)]
    average = across(start) / 1.47
    speech_snr = 0
    noise = []
    for power in powers:
        noise.append(1.47 * average)
        rough.append(smoothing * rough[-1] + (1 - smoothing) * across(power))
        least = 1.66 * minimum(rough)
        absent = 1.0 * ((power / least < 4.6) & (rough[-1] / least < 1.67))
        weight = across(absent)
        without_speech = np.where(weight, across(absent * power) / (weight + 1e-99), fine[-1])
        fine.append(smoothing * fine[-1] + (1 - smoothing) * without_speech)
        least = 1.66 * minimum(fine)
        posterior = power / noise[-1]
        absence = np.clip((3 - power / least) / 2, 0, 1) * (rough[-1] / least < 1.67)
        prior = prior_weight * speech_snr + (1 - prior_weight) * np.maximum(posterior - 1, 0)
        prior = np.maximum(prior, 10**-2.5)
        v = posterior * prior / (1 + prior)
        speech_snr = (prior / (1 + prior) * np.exp(exp1(v) / 2)) ** 2 * posterior
        presence = (1 - absence) / (1 - absence + absence * (1 + prior) * np.exp(-v))
        keep = noise_smoothing + (1 - noise_smoothing) * presence
        average = keep * average + (1 - keep) * power
    return np.array(noise)


def plain_noise(spectra, hop_seconds):
    """IMCRA, started from the first quarter of a second."""
    powers = np.abs(spectra) ** 2
    return plain_imcra(powers, powers[: round(0.25 / hop_seconds)].mean(axis=0), hop_seconds)


def plain_variance(half_spectra):
    """Parseval's relation: the mean over all bins of the DFT."""
    return np.c_[half_spectra, half_spectra[:, 1:-1]].mean(axis=1)


def plain_contexts(values, reach):
    """Each value with the `reach` on either side of it, mirrored at the ends."""
    padded = np.pad(values, reach, mode="symmetric")
    return np.array([padded[first : first + 2 * reach + 1] for first in range(len(values))])


def assert_same_decisions(result, score, threshold, **tolerance):
    """The scores agree, and so does each verdict that the tolerance leaves no doubt about."""
    np.testing.assert_allclose(result.score, score, **tolerance)
    is_clear = ~np.isclose(threshold, score, **tolerance)
    assert is_clear.mean() > 0.9 and 0.1 < np.mean(score > threshold) < 0.9
    assert np.array_equal(result.speech[is_clear], (score > threshold)[is_clear])
