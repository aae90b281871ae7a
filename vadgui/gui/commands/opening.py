"""Opening, saving and recovering work. Nothing open is replaced before the new file has been read."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from vadgui.dsp.blocks import Cancelled
from vadgui.errors import describe
from vadgui.files import EXAMPLES
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import ask, in_turn, menu_text, present
from vadgui.labels.beside import AUDIO_SUFFIXES
from vadgui.project.opening import AudioMoved, Opened, Request, load
from vadgui.project.stored import SUFFIX, project_beside
from vadgui.workspace.events import Event

AUDIO_FILTER = f"Audio and video ({' '.join(f'*{s} *{s.upper()}' for s in AUDIO_SUFFIXES)})"
_RECENT = 10


class OpeningCommands:
    """`undecided` carries a label file that came with a recording and needs the import dialog."""

    def __init__(self, shell: Shell) -> None:
        self._shell, self._workspace = shell, shell.workspace
        self.undecided = Event()
        menu = shell.menus["File"]
        shell.add(menu, "&Open…", self._pick, "Ctrl+O", when=lambda: True, icon_name="open")
        self._recent = present(menu.addMenu("Open &recent"))
        self._recent.aboutToShow.connect(self._list_recent)
        examples = present(menu.addMenu("Open an e&xample"))
        for path in sorted(EXAMPLES.glob("*.flac")):
            shell.add(examples, path.stem, partial(self.open, Request(path)), when=lambda: True)
        menu.addSeparator()
        shell.add(menu, "&Save project", self.save, "Ctrl+S", icon_name="save")
        shell.add(menu, "Save project &as…", self._save_as, "Ctrl+Shift+S")

    def _pick(self) -> None:
        filters = AUDIO_FILTER.replace("Audio and video (", f"Audio, video and projects (*{SUFFIX} ")
        if path := self._shell.pick_file("Open a recording or a project", filters):
            self.open(Request(path))

    def open(
        self, request: Request, *, recovering: bool = False, then: Callable[[], None] = lambda: None
    ) -> None:
        def install(opened: Opened) -> None:
            self._shell.banner.dismiss()
            self._workspace.install(opened, recovered=recovering)
            self._remember(opened.recording.path if recovering else request.path.absolute())
            then()
            for note in (*filter(None, [opened.recording.damage]), *opened.notes):
                self._shell.say(note)
            if path := opened.undecided:
                choose = {"Choose…": partial(self.undecided.emit, path)}
                self._shell.say(
                    f"{path.name} can be read in more than one way, so it is not loaded yet.", choose
                )

        def done(opened: Opened) -> None:
            go_on = partial(self.after_saving, partial(install, opened))
            if opened.recording.damage and self._shell.is_open():
                self._shell.say(opened.recording.damage, {"Open that part": go_on})
            elif (
                self._workspace.unsaved
                and opened.project_path
                and opened.project_path == self._workspace.project_path
            ):
                self.after_saving(partial(self.open, request), discarded=partial(install, opened))
            else:
                go_on()

        def failed(error: BaseException) -> None:
            if isinstance(error, AudioMoved):
                self._shell.say(
                    describe(error), {"Find the audio…": partial(self._relocate, request, recovering)}
                )
            elif not isinstance(error, Cancelled):
                self._shell.say(describe(error))

        self._workspace.jobs.submit("open", partial(load, request), done, failed, title="Opening")

    def _relocate(self, request: Request, recovering: bool) -> None:
        if audio := self._shell.pick_file("Where is the project's audio now?", AUDIO_FILTER):
            self.open(replace(request, audio=audio), recovering=recovering)

    def after_saving(self, then: Callable[[], None], discarded: Callable[[], None] | None = None) -> None:
        """Go on at once if nothing is unsaved, and otherwise once the user has saved or discarded it."""
        self._workspace.history.interrupting.emit()
        if not self._workspace.unsaved:
            then()
            return
        question = f"{self._workspace.audio.name} has unsaved edits. Save them in a project?"
        answer = ask(self._shell.window, question, "Save", "Discard")
        if answer == "Save":
            self.save(partial(self.after_saving, then))
        elif answer == "Discard":
            (discarded or then)()

    def save(self, then: Callable[[], None] = lambda: None) -> None:
        """A first save goes beside the recording, where opening that finds it."""
        audio = present(self._workspace.sound.recording).path
        if path := self._workspace.project_path:
            self._workspace.save(path, then)
        elif audio.parent == EXAMPLES or project_beside(audio).exists():
            self._save_as(then)
        else:
            self._workspace.save(project_beside(audio), then)

    def _save_as(self, then: Callable[[], None] = lambda: None) -> None:
        suggestion = self._workspace.project_path or project_beside(beside_recording(self._shell))
        if target := self._shell.pick_target("Save the project", suggestion, {"vadgui project": SUFFIX}):
            self._workspace.save(target[0], in_turn(partial(self._remember, target[0]), then))

    def _recent_files(self) -> list[str]:
        return list(self._shell.settings.value("recent", [], list))

    def _remember(self, path: Path) -> None:
        if path.parent != EXAMPLES:
            self._shell.settings.setValue(
                "recent", list(dict.fromkeys([str(path), *self._recent_files()]))[:_RECENT]
            )
            self._shell.settings.setValue("folder", str(path.parent))

    def _list_recent(self) -> None:
        self._recent.clear()
        for name in self._recent_files():
            present(self._recent.addAction(menu_text(name))).triggered.connect(
                lambda _, n=name: self.open(Request(Path(n)))
            )
        if self._recent.isEmpty():
            present(self._recent.addAction("No files yet")).setEnabled(False)


def beside_recording(shell: Shell) -> Path:
    """The recording's path, to derive others from. For an example, it is moved out of the install folder."""
    path = present(shell.workspace.sound.recording).path
    return shell.folder / path.name if path.parent == EXAMPLES else path
