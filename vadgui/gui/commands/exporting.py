"""Saving labels, audio and pictures for other programs."""

from functools import partial
from pathlib import Path

from vadgui.audio.writing import write_audio
from vadgui.batch.speech_audio import write_joined, write_separately
from vadgui.errors import VadguiError
from vadgui.gui.commands.opening import beside_recording
from vadgui.gui.lanes.picture import picture_of, save_picture
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import ask, present
from vadgui.labels.reference import Reference
from vadgui.labels.writing import FORMATS, losses, shortfalls, write_labels

_AUDIO_KINDS = {"32-bit float WAV": ".wav", "FLAC": ".flac", "Ogg Vorbis": ".ogg"}


class ExportCommands:
    def __init__(self, shell: Shell) -> None:
        self._shell, self._workspace = shell, shell.workspace
        menu, runs = shell.menus["File"], shell.workspace.runs
        shell.add(menu, "&Export the reference…", self._reference, "Ctrl+Shift+E")
        shell.add(
            menu,
            "Export the &detector's labels…",
            self._detector,
            when=lambda: runs.focus and runs.focus.exact,
        )
        shell.add(menu, "Export the speech, &joined…", self._joined)
        shell.add(menu, "Export the speech, one file a se&gment…", self._separately)
        shell.add(menu, "Save the &mix…", self._mix, "Ctrl+M")
        shell.add(menu, "Save the &view as PNG or SVG…", self._picture, "Ctrl+Shift+P")

    def _named(self, ending: str) -> Path:
        path = beside_recording(self._shell)
        return path.with_name(path.stem + ending)

    def _done(self, path: Path) -> None:
        present(self._shell.window.statusBar()).showMessage(f"Saved {path}", 6000)

    def _reference(self) -> None:
        known, writable = self._workspace.labels_path, [each.suffix.lower() for each in FORMATS.values()]
        suffix = known.suffix if known and known.suffix.lower() in writable else ".txt"
        self._labels(self._workspace.labels.reference, self._named(suffix), is_reference=True)

    def _detector(self) -> None:
        run = present(self._workspace.runs.focus)
        speech = present(run.exact).segments.within(0, present(self._workspace.audio.duration))
        self._labels(
            Reference(speech), self._named(f"-{run.configuration.detector.id}.txt"), is_reference=False
        )

    def _labels(self, reference: Reference, suggestion: Path, *, is_reference: bool) -> None:
        target = self._shell.pick_target(
            "Export labels", suggestion, {f.title: f.suffix for f in FORMATS.values()}
        )
        if not target:
            return
        path, name = target[0], next(name for name, each in FORMATS.items() if each.title == target[1])
        audio, jobs, recording = self._workspace.audio, self._workspace.jobs, self._workspace.sound.recording

        def written(_: None) -> None:
            if is_reference and recording is self._workspace.sound.recording:
                self._workspace.exported(reference, path, name)
            for note in shortfalls(reference, name):
                self._shell.say(f"{path.name} is saved, but {note}.")
            self._done(path)

        def confirm(lost: list[str]) -> None:
            question = "\n".join(f"• {line}" for line in lost)
            if not lost or ask(self._shell.window, f"{question}\n\nReplace it all the same?", "Replace"):
                jobs.submit(("export", path), lambda _: write_labels(path, reference, audio, name), written)

        jobs.submit(("losses", path), lambda _: losses(path, reference, audio, name), confirm)

    def _audio_target(self, title: str, ending: str) -> Path | None:
        target = self._shell.pick_target(title, self._named(ending), _AUDIO_KINDS)
        if target and target[0].resolve() == present(self._workspace.sound.recording).path.resolve():
            raise VadguiError(f"{target[0].name} is the open recording; choose another name")
        return target[0] if target else None

    def _mix(self) -> None:
        if path := self._audio_target("Save the mix", "-mix.wav"):
            if not self._workspace.sound.ready:
                raise VadguiError("The noise is still being mixed in; save again in a moment.")
            mixture = present(self._workspace.sound.heard).mixture
            work = partial(write_audio, path, mixture.samples, mixture.sample_rate)
            self._workspace.jobs.submit(("export", path), work, lambda _: self._done(path), title="Saving")

    def _joined(self) -> None:
        if path := self._audio_target("Export the reference's speech", "-speech.wav"):
            work = partial(
                write_joined,
                path,
                present(self._workspace.sound.recording),
                self._workspace.labels.reference.speech,
            )
            self._workspace.jobs.submit(("export", path), work, lambda _: self._done(path), title="Saving")

    def _separately(self) -> None:
        if folder := self._shell.pick_folder("Export the reference's speech into a new folder within"):
            recording, speech = (
                present(self._workspace.sound.recording),
                self._workspace.labels.reference.speech,
            )
            self._workspace.jobs.submit(
                ("export", folder),
                partial(write_separately, folder, recording, speech),
                self._done,
                title="Saving",
            )

    def _picture(self) -> None:
        if target := self._shell.pick_target(
            "Save the view", self._named(".png"), {"PNG": ".png", "SVG": ".svg"}
        ):
            path, picture = target[0], picture_of(self._shell.lanes.pictured(), target[0])
            self._workspace.jobs.submit(
                ("export", path), lambda _: save_picture(path, picture), lambda _: self._done(path)
            )
