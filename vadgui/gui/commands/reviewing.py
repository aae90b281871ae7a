"""The menu items that go through the labels with the detectors' help."""

from contextlib import suppress
from functools import partial

from vadgui.errors import VadguiError
from vadgui.gui.panels.files import FilesPanel
from vadgui.gui.playback import Player
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import menu_text, present
from vadgui.labels.reference import Reference, by_energy_rule
from vadgui.workspace.reviewing import Reviewer

_HEARD_AROUND_DOUBT = 0.3  # seconds


class ReviewCommands:
    def __init__(self, shell: Shell, player: Player, files: FilesPanel) -> None:
        self._files = files
        self._shell = shell
        self._player = player
        self._workspace = shell.workspace
        self.reviewer = Reviewer(shell.workspace)
        self._doubt_waits = False
        menu, view, runs = shell.menus["Labels"], shell.workspace.view, shell.workspace.runs

        def has_selection() -> bool:
            return view.has_selection

        def has_result() -> bool:
            return bool(runs.focus and runs.focus.exact)

        shell.add(menu, "Next &doubt", self._next_doubt, "N")
        shell.add(menu, "&Accept the reference", self.reviewer.accept, "A", when=has_selection)
        shell.add(menu, "Ta&ke the detectors' view", self.reviewer.take_detectors, "D", when=has_selection)
        menu.addSeparator()
        self.start_menu = present(menu.addMenu("Start from detector"))
        shell.add(
            self.start_menu,
            "In all that is not checked",
            partial(self._start_from, whole=True),
            "Ctrl+Shift+B",
            when=has_result,
        )
        shell.add(
            self.start_menu,
            "In the selection",
            partial(self._start_from, whole=False),
            "B",
            when=lambda: has_selection() and has_result(),
        )
        shell.add(menu, "Derive by the energy rule", self._derive)
        runs.listed.connect(self._name_detector)
        runs.changed.connect(lambda _: shell.guarded(self._next_doubt) if self._doubt_waits else None)

    def _name_detector(self) -> None:
        run = self._workspace.runs.focus
        self.start_menu.setTitle(f"Start from {menu_text(run.title) if run else 'detector'}")

    def _start_from(self, *, whole: bool) -> None:
        self.reviewer.start_from_run(present(self._workspace.runs.focus), whole=whole)

    def _next_doubt(self) -> None:
        """Waits for results that are on their way."""
        self._doubt_waits = any(not run.current and not run.problem for run in self._workspace.runs)
        if self._doubt_waits:
            return
        if not self.reviewer.next_doubt():
            self._shell.say(
                "No doubt is left: outside the checked ranges, the detectors agree with the reference."
            )
            return
        view = self._workspace.view
        start, end = view.selection
        self._shell.lanes.setFocus()
        with suppress(VadguiError):  # with no sound device, the place is still shown
            self._player.play(view.clamp(start - _HEARD_AROUND_DOUBT), view.clamp(end + _HEARD_AROUND_DOUBT))

    def _derive(self) -> None:
        """Checked ranges keep their labels."""
        recording = present(self._workspace.sound.recording)

        def done(ruled: Reference) -> None:
            if recording is self._workspace.sound.recording:
                self._shell.guarded(partial(self.reviewer.start_from, "Derive by the energy rule", ruled))

        work = partial(by_energy_rule, recording.samples, recording.sample_rate)
        self._workspace.jobs.submit("rule", work, done, title="Labelling")
