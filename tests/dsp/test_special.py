import numpy as np
from scipy import special

from vadgui.dsp.special import digamma, entire_exponential_integral, log_gamma


def test_they_agree_with_scipy():
    x = np.geomspace(0.01, 40, 500)
    np.testing.assert_allclose(digamma(x), special.digamma(x), rtol=0, atol=2e-11)
    np.testing.assert_allclose(log_gamma(x), special.gammaln(x), rtol=0, atol=1e-12)
    x = np.geomspace(1e-6, 20, 500)
    expected = special.exp1(x) + np.log(x) + np.euler_gamma
    np.testing.assert_allclose(entire_exponential_integral(x), expected, rtol=0, atol=1e-12)
