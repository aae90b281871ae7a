"""The list of detectors: a tick switches one on, a click brings up its parameters."""

from collections.abc import Callable

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor
from PyQt6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from vadgui.detectors.contract import Detector
from vadgui.detectors.registry import detectors
from vadgui.gui import theme
from vadgui.gui.icons import swatch
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import column, present, show_ticks, soon, tip
from vadgui.workspace.runs import Run


class DetectorsPanel(QWidget):
    def __init__(self, shell: Shell, start_run: Callable[[Detector], object]) -> None:
        super().__init__()
        self._start_run = start_run
        self._shell = shell
        self._runs = shell.workspace.runs
        self._rows: list[tuple[Detector, Run | None]] = []
        self.list = QListWidget()
        self.list.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.itemChanged.connect(self._toggle)
        self.list.itemClicked.connect(self._click)
        self.list.itemActivated.connect(self._switch_on)
        self.setLayout(column(self.list))
        self.rebuild_soon = soon(self, self._rebuild)
        self._runs.listed.connect(self.rebuild_soon)
        shell.workspace.view.styled.connect(self.rebuild_soon)
        self.rebuild_soon()

    def _rebuild(self) -> None:
        show_ticks(self.list)
        self._rows = [(run.configuration.detector, run) for run in self._runs if run.scores]
        for detector in detectors():
            ours = [run for run in self._runs.portable if run.configuration.detector.id == detector.id]
            self._rows += [(detector, run) for run in ours or [None]]  # type: ignore[list-item]
        self.list.blockSignals(True)
        while self.list.count() != len(self._rows):
            self.list.addItem("") if self.list.count() < len(self._rows) else self.list.takeItem(0)
        self.list.clearSelection()
        for index, (detector, run) in enumerate(self._rows):
            item = present(self.list.item(index))
            lack = detector.missing()
            name = detector.name or detector.id
            summary = f"{detector.id}: {detector.summary}"
            if lack:
                name += " (not installed)"
                summary += f"\nTo get it: {lack}"
            item.setText(run.title if run else name)
            item.setCheckState(Qt.CheckState.Checked if run else Qt.CheckState.Unchecked)
            item.setIcon(swatch(theme.current().run_colour(run.colour) if run else QColor(0, 0, 0, 0)))
            item.setForeground(QColor(theme.current().faint if lack else theme.current().ink))
            item.setToolTip(tip(summary))
            if run and run is self._runs.focus:
                self.list.setCurrentItem(item)
        self.list.blockSignals(False)

    def _toggle(self, item: QListWidgetItem) -> None:
        _, run = self._rows[self.list.row(item)]
        if run and item.checkState() == Qt.CheckState.Unchecked:
            self._runs.remove(run)
        elif item.checkState() == Qt.CheckState.Checked:
            self._switch_on(item)

    def _switch_on(self, item: QListWidgetItem) -> None:
        detector, run = self._rows[self.list.row(item)]
        if lack := detector.missing():
            self._shell.say(f"{detector.name or detector.id} is not installed. To get it: {lack}")
        elif run is None and all(each.configuration.detector is not detector for each in self._runs):
            self._start_run(detector)
        self.rebuild_soon()

    def _click(self, item: QListWidgetItem) -> None:
        if run := self._rows[self.list.row(item)][1]:
            self._runs.set_focus(run)
        else:
            self._switch_on(item)
