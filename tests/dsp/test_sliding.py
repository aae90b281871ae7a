import numpy as np

from vadgui.dsp.sliding import window_ranks


def test_ranks_are_those_of_sorted_windows():
    random = np.random.default_rng(0)
    for _ in range(200):
        values = random.standard_normal(random.integers(1, 80)).round(random.integers(0, 3))
        width = int(random.integers(1, len(values) + 1))
        rank = int(random.integers(width))
        expected = [sorted(values[i : i + width])[rank] for i in range(len(values) - width + 1)]
        assert window_ranks(values, width, rank).tolist() == expected
