"""The scroll bar of the time axis."""

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QScrollBar

from vadgui.workspace.view import View

_STEPS = 10**9
"""For the whole recording. A step is then under 0.1 ms, even in a day."""


class TimeScrollBar(QScrollBar):
    def __init__(self, view: View) -> None:
        super().__init__(Qt.Orientation.Horizontal)
        self._view = view
        self.setAccessibleName("Time")
        self.valueChanged.connect(self._scroll)
        view.moved.connect(self._follow)
        self._follow()

    @property
    def _steps_per_second(self) -> float:
        return _STEPS / (self._view.bounds[1] - self._view.bounds[0])

    def _follow(self) -> None:
        view = self._view
        page = max(round(view.span * self._steps_per_second), 1)
        self.blockSignals(True)
        self.setRange(0, _STEPS - page)
        self.setPageStep(page)
        self.setSingleStep(max(page // 10, 1))
        self.setValue(round((view.start - view.bounds[0]) * self._steps_per_second))
        self.blockSignals(False)

    def _scroll(self, value: int) -> None:
        self._view.pan(self._view.bounds[0] + value / self._steps_per_second - self._view.start)
