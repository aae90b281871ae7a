"""ROC curves side by side, as a PNG file."""

import os
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pyqtgraph as pg

from benchmarks.papers.breakdown import AT_ONE_POINT, Run

_COLOURS = ("#000000", "#0072b2", "#56b4e9", "#d55e00", "#e69f00", "#009e73", "#cc79a7", "#000000", "#0072b2")
"""Okabe and Ito's, for colour-blind readers."""
_SYMBOLS = {"g729b": "s", "afe": "t1"}
_SIZE = (1100, 420)
_FALSE_ALARMS = np.linspace(0, 1, 401)


def _draw(plot: pg.PlotItem, name: str, runs: Sequence[Run], colour: str, *, is_first: bool) -> None:
    if name in AT_ONE_POINT:
        false_alarms = np.mean([run.false_alarms for run in runs])
        found = np.mean([run.found for run in runs])
        plot.plot(
            [100 * false_alarms],
            [100 * found],
            name=name,
            pen=None,
            symbol=_SYMBOLS[name],
            symbolBrush=colour,
        )
        return
    found = np.mean([[run.curve.detection_at(rate) for rate in _FALSE_ALARMS] for run in runs], axis=0)
    pen = pg.mkPen(colour, width=3 if is_first else 1.5)
    plot.plot(100 * _FALSE_ALARMS, 100 * found, name=name, pen=pen)


def draw_curves(runs: Mapping[str, Mapping[str, Sequence[Run]]], path: Path) -> None:
    """A plot for each noise, with each detector's mean over its runs. The first detector is drawn boldest."""
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = pg.mkQApp()
    pg.setConfigOptions(antialias=True, background="w", foreground="k")
    page = pg.GraphicsLayoutWidget(size=_SIZE)
    for column, (noise, by_name) in enumerate(runs.items()):
        plot = page.addPlot(title=noise, labels={"bottom": "False alarms (%)", "left": "Speech found (%)"})
        plot.setRange(xRange=(0, 100), yRange=(40, 100), padding=0.02)
        plot.showGrid(x=True, y=True, alpha=0.15)
        plot.hideButtons()
        if column == 0:
            plot.addLegend(offset=(-10, -10), verSpacing=-4)
        for index, (name, own) in enumerate(by_name.items()):
            _draw(plot, name, own, _COLOURS[index], is_first=index == 0)
    page.show()
    application.processEvents()
    if not page.grab().save(str(path)):
        raise SystemExit(f"{path}: cannot be written")
