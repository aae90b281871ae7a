"""The noisy waveform, with the clean one over it."""

import math

import numpy as np
from PyQt6.QtCore import QRectF
from PyQt6.QtGui import QColor

from vadgui.dsp.pyramid import Pyramid
from vadgui.gui import theme
from vadgui.gui.lanes.canvas import Axis, Canvas
from vadgui.gui.lanes.lane import Lane
from vadgui.gui.widgets import present


def draw_samples(canvas: Canvas, samples: Pyramid, start: float, rate: int, axis: Axis, colour: str) -> None:
    """The first sample lies at the time `start`."""
    first, stop = math.floor((canvas.start - start) * rate), math.ceil((canvas.end - start) * rate) + 1
    index, lows, highs = samples.envelope(first, stop, canvas.columns)
    times, lows = start + index / rate, canvas.y(axis, lows)
    canvas.envelope(times, lows, canvas.y(axis, highs), QColor(colour))
    if canvas.per_second / rate > 6:
        for time, y in zip(times, lows, strict=True):
            canvas.painter.fillRect(QRectF(canvas.x(time) - 1.5, y - 1.5, 4, 4), QColor(colour))


class Waveform(Lane):
    def axis(self) -> Axis:
        heard = self.workspace.sound.heard
        peak = 1.05 * heard.scale(*self.times) if heard else 1
        return Axis(-peak, peak)

    def subtitle(self) -> str:
        return "full scale"

    def draw(self, canvas: Canvas) -> None:
        heard, colours = present(self.workspace.sound.heard), canvas.theme
        mixture, axis = heard.mixture, self.axis()
        if noise_range := self.workspace.runs.noise_range:
            canvas.painter.fillRect(canvas.band(*noise_range), theme.translucent(colours.false_alarm, 0.25))
        legend: list[tuple[str, QColor | None]] = [("noise sample", QColor(colours.false_alarm))] * bool(
            noise_range
        )
        if mixture.settings.kind:
            draw_samples(canvas, heard.noisy, mixture.start, mixture.sample_rate, axis, colours.noisy)
            legend += [
                (f"noisy, {mixture.settings.snr:g} dB SNR", QColor(colours.noisy)),
                ("clean", QColor(colours.clean)),
            ]
        draw_samples(canvas, heard.clean, 0, mixture.sample_rate, axis, colours.clean)
        if legend:
            canvas.caption(legend)
        if not self.workspace.sound.ready:
            canvas.caption([("mixing…", None)], right=True)

    def readout(self, time: float, y: float | None) -> str:
        if y is None or (heard := self.workspace.sound.heard) is None:
            return ""
        index = round((time - heard.mixture.start) * heard.mixture.sample_rate)
        return f"sample {np.take(heard.mixture.samples, index, mode='clip'):+.4f}"
