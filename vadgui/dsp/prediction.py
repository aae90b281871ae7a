"""Linear prediction: from autocorrelations to line spectral frequencies."""

import math

import numpy as np

from vadgui.dsp.jit import kernel

# As in ITU-T G.729, section 3.2.3: the search for roots steps through a grid, then halves the step.
_GRID = np.cos(np.linspace(0, np.pi, 61))
_HALVINGS = 4


@kernel
def _levinson(correlations: np.ndarray, predictor: np.ndarray) -> bool:
    """Fill `predictor` with 1, a1, a2 ... of A(z) = 1 + Σ aᵢ z⁻ⁱ, and say whether it is stable."""
    predictor[0] = 1.0
    error = correlations[0]
    for order in range(1, len(predictor)):
        total = 0.0
        for index in range(order):
            total += predictor[index] * correlations[order - index]
        reflection = -total / error
        if not abs(reflection) < 1:
            return False
        predictor[order] = 0.0
        for index in range(order // 2 + 1):
            low, high = predictor[index], predictor[order - index]
            predictor[index] = low + reflection * high
            predictor[order - index] = high + reflection * low
        error *= 1 - reflection**2
    return True


@kernel
def _chebyshev(polynomials: np.ndarray, which: int, cosine: float) -> float:
    """A symmetric polynomial on the unit circle, without its linear phase, by Clenshaw's recurrence."""
    last = polynomials.shape[1] - 1
    newer, older = 0.0, 0.0
    for index in range(last):
        newer, older = 2 * cosine * newer - older + polynomials[which, index], newer
    return cosine * newer - older + polynomials[which, last] / 2


@kernel
def _find_roots(polynomials: np.ndarray, frequencies: np.ndarray) -> bool:
    """The roots of the two polynomials take turns. Says whether all were found."""
    found = 0
    point = 1
    upper = _GRID[0]
    upper_value = _chebyshev(polynomials, 0, upper)
    while point < len(_GRID) and found < len(frequencies):
        lower = _GRID[point]
        lower_value = _chebyshev(polynomials, found % 2, lower)
        if lower_value * upper_value > 0:
            upper, upper_value = lower, lower_value
            point += 1
            continue
        for _ in range(_HALVINGS):
            middle = (lower + upper) / 2
            middle_value = _chebyshev(polynomials, found % 2, middle)
            if middle_value * upper_value > 0:
                upper, upper_value = middle, middle_value
            else:
                lower, lower_value = middle, middle_value
        if lower_value != upper_value:
            upper += (lower - upper) * upper_value / (upper_value - lower_value)
        frequencies[found] = math.acos(upper) / (2 * math.pi)
        found += 1
        upper_value = _chebyshev(polynomials, found % 2, upper)
    return found == len(frequencies)


@kernel
def line_spectral_frequencies(correlations: np.ndarray, last: np.ndarray) -> np.ndarray:
    """For each row of autocorrelations, ascending frequencies in cycles a sample.

    They are the angles of the roots of A(z) ± z⁻ᵖ⁻¹ A(1/z), for the even order p = len(`last`). Where they
    cannot be found, the last ones stay. `last` is kept up to date.
    """
    order = len(last)
    frequencies = np.empty((len(correlations), order))
    predictor = np.empty(order + 1)
    polynomials = np.ones((2, order // 2 + 1))  # without their roots at z = -1 and z = 1
    for row in range(len(correlations)):
        is_stable = _levinson(correlations[row], predictor)
        for index in range(1, order // 2 + 1):
            low, high = predictor[index], predictor[order + 1 - index]
            polynomials[0, index] = low + high - polynomials[0, index - 1]
            polynomials[1, index] = low - high + polynomials[1, index - 1]
        is_found = is_stable and _find_roots(polynomials, frequencies[row])
        for index in range(order):
            last[index] = frequencies[row, index] if is_found else last[index]
            frequencies[row, index] = last[index]
    return frequencies
