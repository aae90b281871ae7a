"""Shorthands for the tests of a detector's stages and figures."""

import numpy as np

from tests.support import RATE, in_noise, white
from vadgui.detectors.running import Hints, Source, analyse, decide
from vadgui.explaining.inspection import Inspection

RECORDINGS = {
    "speech": lambda: in_noise(5)[0][: 8 * RATE + 37],
    "silence": lambda: np.zeros(RATE, np.float32),
    "50 ms": lambda: white(0.05),
}


def inspected(configuration, samples):
    """The inspection, and the decision that it explains."""
    source = Source(samples, RATE)
    analysis = analyse(source, configuration, Hints())
    return Inspection(source, configuration, Hints(), analysis), decide(
        configuration, analysis, source.frames
    )


def some_frames(decision):
    """The first, the last, and ten between them."""
    return np.unique(np.linspace(0, len(decision.score) - 1, 12).astype(int)).tolist()


def series_of(figure):
    return {each.name: each for each in figure.series}


def assert_well_formed(decision, figures):
    assert [decision.stages[-1].is_speech(frame) for frame in range(len(decision.speech))] == list(
        decision.speech
    )
    assert all(trace.title and trace.help for trace in decision.traces.values())
    assert 1 <= len(figures) <= 4
    for figure in figures:
        assert figure.title and figure.help and figure.x_label and figure.y_label and figure.series
        assert all(np.isfinite(each.x).all() and np.isfinite(each.y).all() for each in figure.series)
