"""The Labels menu."""

from contextlib import suppress
from functools import partial

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QMenu

from vadgui.errors import VadguiError
from vadgui.gui.dialogs.segment import SegmentDialog
from vadgui.gui.playback import Player
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import menu_text, present
from vadgui.labels.reference import Reference, by_energy_rule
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
_HEARD_AROUND_DOUBT = 0.3


class LabelCommands:
    def __init__(self, shell: Shell, player: Player) -> None:
        self._shell, self._player, self._workspace = shell, player, shell.workspace
        self.editor = editor = Editor(shell.workspace)
        self._doubt_waits = False
        menu, add, view, runs = shell.menus["Labels"], shell.add, shell.workspace.view, shell.workspace.runs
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
        add(menu, "Mark or unmark &checked", partial(editor.toggle, "checked"), "C", when=either)
        add(menu, "Mark or unmark &ignored", partial(editor.toggle, "ignored"), "I", when=either)
        add(menu, "Next &doubt", self._next_doubt, "N")
        add(menu, "&Accept the reference", editor.accept, "A", when=ranged)
        add(menu, "Ta&ke the detectors' view", editor.take_detectors, "D", when=ranged)
        menu.addSeparator()
        start, has_result = (
            present(menu.addMenu("Start from detector")),
            lambda: runs.focus and runs.focus.exact,
        )
        add(
            start,
            "In all that is not checked",
            partial(self._start_from, True),
            "Ctrl+Shift+B",
            when=has_result,
        )
        add(
            start,
            "In the selection",
            partial(self._start_from, False),
            "B",
            when=lambda: ranged() and has_result(),
        )
        runs.listed.connect(
            lambda: start.setTitle(f"Start from {menu_text(runs.focus.title) if runs.focus else 'detector'}")
        )
        add(menu, "Derive by the energy rule", self._derive)
        context = QMenu(shell.lanes)
        context.addActions([shell.actions[name] for name in ("Play or stop", *_CONTEXT)])
        context.addMenu(start)
        shell.lanes.setContextMenuPolicy(Qt.ContextMenuPolicy.CustomContextMenu)
        shell.lanes.customContextMenuRequested.connect(
            lambda place: context.popup(shell.lanes.mapToGlobal(place))
        )
        shell.lanes.reference.opened.connect(shell.actions["Times and text"].trigger)
        self._workspace.labels.changed.connect(shell.refresh)
        runs.changed.connect(lambda _: shell.guarded(self._next_doubt) if self._doubt_waits else None)

    def _start_from(self, whole: bool) -> None:
        self.editor.start_from(present(self._workspace.runs.focus), whole=whole)

    def _type(self) -> None:
        dialog = SegmentDialog(self._shell, self.editor)
        dialog.exec()
        dialog.deleteLater()

    def _next_doubt(self) -> None:
        """Waits for results that are on their way."""
        self._doubt_waits = any(not run.current and not run.problem for run in self._workspace.runs)
        if self._doubt_waits:
            return
        if not self.editor.next_doubt():
            self._shell.say(
                "No doubt is left: outside the checked ranges, the detectors agree with the reference."
            )
            return
        view = self._workspace.view
        self._shell.lanes.setFocus()
        with suppress(VadguiError):  # with no sound device, the place is still shown
            self._player.play(
                *(
                    view.clamp(t + s * _HEARD_AROUND_DOUBT)
                    for t, s in zip(view.selection, (-1, 1), strict=True)
                )
            )

    def _derive(self) -> None:
        """Checked ranges keep their labels."""
        recording, labels = present(self._workspace.sound.recording), self._workspace.labels

        def done(ruled: Reference) -> None:
            if recording is self._workspace.sound.recording:
                labels.edit("Derive by the energy rule", ruled.beneath_checked(labels.reference))

        work = partial(by_energy_rule, recording.samples, recording.sample_rate)
        self._workspace.jobs.submit("rule", work, done, title="Labelling")
