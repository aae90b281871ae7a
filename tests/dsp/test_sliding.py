import numpy as np

from vadgui.dsp.sliding import moving_extreme, window_ranks


def test_ranks_are_those_of_sorted_windows():
    random = np.random.default_rng(0)
    for _ in range(200):
        values = random.standard_normal(random.integers(1, 80)).round(random.integers(0, 3))
        width = int(random.integers(1, len(values) + 1))
        rank = int(random.integers(width))
        expected = [sorted(values[i : i + width])[rank] for i in range(len(values) - width + 1)]
        assert window_ranks(values, width, rank).tolist() == expected


def test_extremes_are_those_of_the_windows():
    random = np.random.default_rng(0)
    for _ in range(200):
        values, reach = random.standard_normal((random.integers(1, 40), 2)), int(random.integers(50))
        windows = [values[max(at - reach, 0) : at + reach + 1] for at in range(len(values))]
        assert np.array_equal(moving_extreme(np.minimum, values, reach), [each.min(0) for each in windows])
        assert np.array_equal(moving_extreme(np.maximum, values, reach), [each.max(0) for each in windows])
