"""The Labels menu."""

from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMenu

from vadgui.gui.dialogs.segment import SegmentDialog
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import present
from vadgui.workspace.editing import Editor

_CONTEXT = (
    "Mark speech",
    "Clear",
    "Split",
    "Merge",
    "Times and text",
    "Mark or unmark checked",
    "Mark or unmark ignored",
)


class LabelCommands:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._workspace = shell, shell.workspace
        self.editor = editor = Editor(shell.workspace)
        menu, add, view = shell.menus["Labels"], shell.add, shell.workspace.view
        ranged, on_segment = lambda: view.has_selection, lambda: editor.segment is not None

        def either() -> bool:
            return ranged() or on_segment()

        mark = add(menu, "&Mark speech", editor.mark, "Ctrl+B", when=ranged)
        shell.alias(mark, "Return", "Enter")
        add(menu, "C&lear", editor.clear, "Delete", "Alt+Backspace", when=either)
        add(menu, "&Split", editor.split, "S", "Ctrl+I")
        add(menu, "Mer&ge", editor.merge, "M", "Ctrl+J")
        add(menu, "&Times and text…", self._type, "T", "F2")
        nudge = present(menu.addMenu("N&udge by 10 ms"))
        for word, direction, keys in (
            ("earlier", -1, (",", "<", "Ctrl+Left")),
            ("later", 1, (".", ">", "Ctrl+Right")),
        ):
            add(
                nudge, f"Start {word}", partial(editor.nudge_edge, False, direction), keys[0], when=on_segment
            )
            add(nudge, f"End {word}", partial(editor.nudge_edge, True, direction), keys[1], when=on_segment)
            add(nudge, f"Segment {word}", partial(editor.nudge, direction), keys[2], when=on_segment)
        snap = add(
            menu,
            "Snap edges (Shift suspends)",
            lambda: setattr(view, "snapping", snap.isChecked()),
            checked=True,
        )
        menu.addSeparator()
        add(menu, "&Previous segment", partial(editor.step, -1), "Alt+Left")
        add(menu, "&Next segment", partial(editor.step, 1), "Alt+Right")
        menu.addSeparator()
        add(menu, "Mark or unmark &checked", editor.toggle_checked, "C", when=either)
        add(menu, "Mark or unmark &ignored", editor.toggle_ignored, "I", when=either)
        context = QMenu(shell.lanes)
        context.addActions([shell.actions[name] for name in ("Play or stop", *_CONTEXT)])
        shell.lanes.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        shell.lanes.customContextMenuRequested.connect(
            lambda place: context.popup(shell.lanes.mapToGlobal(place))
        )
        shell.lanes.reference.opened.connect(shell.actions["Times and text"].trigger)
        self._workspace.labels.changed.connect(shell.refresh)

    def _type(self) -> None:
        dialog = SegmentDialog(self._shell, self.editor)
        dialog.exec()
        dialog.deleteLater()
