"""A folder's recordings, each with its state."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem, QWidget

from vadgui.errors import VadguiError
from vadgui.gui.commands.opening import OpeningCommands
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import button, column, label, new_signal, present, soon, tip
from vadgui.labels.beside import recordings_in
from vadgui.project.folder import checked_text, states
from vadgui.project.opening import Request


class FilesPanel(QWidget):
    listed = new_signal()

    def __init__(self, shell: Shell, opening: OpeningCommands) -> None:
        super().__init__()
        self._shell, self._workspace, self._opening = shell, shell.workspace, opening
        self.paths: list[Path] = []
        self._asked = -1
        self._states: dict[Path, str] = {}
        self._marked: Path | None = None
        self.tree, self._empty = (
            QTreeWidget(),
            label("Open a folder to go through its recordings.", wrap=True, faint=True),
        )
        self.tree.setHeaderLabels(["File", "State"])
        self.tree.setRootIsDecorated(False)
        self.tree.setUniformRowHeights(True)
        self.tree.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.tree.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        header = present(self.tree.header())
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        header.resizeSection(1, self.fontMetrics().horizontalAdvance("100% checked") + 10)
        for signal in (self.tree.itemClicked, self.tree.itemActivated):
            signal.connect(lambda item: self._open(self.tree.indexOfTopLevelItem(item)))
        self.setLayout(column(self._empty, self.tree, button("Open a folder…", self._pick), margin=2))
        menu = shell.menus["File"]
        menu.insertAction(
            menu.actions()[1],
            shell.add(menu, "Open a &folder…", self._pick, "Ctrl+Shift+O", when=lambda: True),
        )
        shell.add(
            menu, "&Previous file", lambda: self._open(self._asked - 1), "Ctrl+PgUp", when=lambda: self.paths
        )
        shell.add(
            menu, "&Next file", lambda: self._open(self._asked + 1), "Ctrl+PgDown", when=lambda: self.paths
        )
        self._workspace.stored.connect(self._follow)
        self._workspace.history.changed.connect(soon(self, self._follow))

    def _pick(self) -> None:
        if folder := self._shell.pick_folder("Open a folder of recordings"):
            self.open_folder(folder)

    def open_folder(self, folder: Path, then: Callable[[], None] = lambda: None) -> None:
        def find(_: object) -> list[Path]:
            if not (paths := recordings_in(folder.absolute())):
                raise VadguiError(f"{folder}: holds no audio files")
            return paths

        self._workspace.jobs.submit("folder", find, partial(self.open_files, then=then), title="Listing")

    def open_files(self, paths: list[Path], then: Callable[[], None] = lambda: None) -> None:
        self.paths, self._states = paths, {}
        self.tree.clear()
        items = [QTreeWidgetItem([path.name]) for path in paths]
        for item, path in zip(items, paths, strict=True):
            item.setToolTip(0, tip(str(path)))
        self.tree.addTopLevelItems(items)
        self._empty.hide()
        self._shell.refresh()
        self.listed.emit()
        self._workspace.jobs.submit("states", partial(states, paths), self._take_states)
        self._asked = 0
        self._opening.open(Request(paths[0]), then=then)

    def _take_states(self, found: dict[Path, str]) -> None:
        self._states = found | self._states
        for index, path in enumerate(self.paths):
            present(self.tree.topLevelItem(index)).setText(1, self._states.get(path, ""))
        self._follow()

    def _open(self, index: int) -> None:
        """Counts from the file last asked for, so that one that fails to open can be stepped over."""
        recording = self._workspace.sound.recording
        if 0 <= index < len(self.paths):
            self._asked = index
            if not recording or recording.path != self.paths[index]:
                self._opening.open(Request(self.paths[index]))

    def _follow(self) -> None:
        workspace, recording = self._workspace, self._workspace.sound.recording
        if self._marked in self.paths and self._marked:
            present(self.tree.topLevelItem(self.paths.index(self._marked))).setText(
                1, self._states.get(self._marked, "")
            )
        if recording is None or recording.path not in self.paths:
            self.tree.clearSelection()
            return
        if not workspace.unsaved and workspace.project_path:
            self._states[recording.path] = checked_text(
                workspace.labels.reference.checked.duration, recording.duration
            )
        elif not workspace.unsaved and workspace.labels_path:
            self._states[recording.path] = "labelled"
        self._marked, self._asked = recording.path, self.paths.index(recording.path)
        item = present(self.tree.topLevelItem(self._asked))
        item.setText(1, "unsaved" if workspace.unsaved else self._states.get(recording.path, ""))
        self.tree.setCurrentItem(item)
