"""All that one window has open."""

import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from vadgui.audio.mixing import NoiseSettings
from vadgui.detectors.configuration import Configuration
from vadgui.detectors.registry import find_detector
from vadgui.errors import VadguiError
from vadgui.labels.document import Document
from vadgui.labels.reading import Audio
from vadgui.labels.reference import Reference
from vadgui.labels.writing import FORMATS
from vadgui.project import autosave
from vadgui.project.opening import Opened
from vadgui.project.stored import Project, StoredRun, StoredView, load_project, save_project
from vadgui.workspace.events import Event
from vadgui.workspace.history import History
from vadgui.workspace.jobs import Jobs
from vadgui.workspace.labels import Labels
from vadgui.workspace.runs import Runs
from vadgui.workspace.sound import Sound
from vadgui.workspace.view import View

EXAMPLE_NOISE = NoiseSettings("pink", 10.0)
"""What the first example opens with. Unless the user changes it, it does not carry over to their files."""


class Workspace:
    """`said` carries a line for the user. `stored` comes when what is on disk has changed."""

    def __init__(self, jobs: Jobs, autosave_folder: Path) -> None:
        self.opened, self.stored, self.said = Event(), Event(), Event()
        self.jobs, self.history, self.view = jobs, History(), View()
        self.labels = Labels(self.history)
        self.sound = Sound(jobs, self.labels)
        self.runs = Runs(jobs, self.history, self.sound, self.labels, self.view)
        self.autosave = autosave.Autosave(autosave_folder)
        self.project_path: Path | None = None
        self.labels_path: Path | None = None
        self._fingerprint = ""
        self._absent: tuple[StoredRun, ...] = ()
        self._saved: Project | None = None
        self._autosaved: Project | None = None
        self._recovered_from: Path | None = None
        self._autosave_failing = False
        jobs.failed.connect(self.said.emit)
        self.sound.refused.connect(self.said.emit)
        self.sound.changed.connect(self._follow_sound)

    @property
    def audio(self) -> Audio:
        return Audio.of(self.sound.recording) if self.sound.recording else Audio()

    def _follow_sound(self) -> None:
        if recording := self.sound.recording:
            self.labels.set_channel(recording.channel)
        if (heard := self.sound.heard) and (heard.mixture.start, heard.mixture.end) != self.view.bounds:
            self.view.set_bounds(heard.mixture.start, heard.mixture.end, heard.mixture.sample_rate)

    def install(self, opened: Opened, *, recovered: bool = False) -> None:
        """Put a recording in place of what is open.

        Without a project, noise and detectors stay as they are.
        """
        project, view = opened.project, self.view
        self.history.clear()
        self.runs.forget_results()
        if project:
            self.runs.clear()
        self.runs.noise_range = project.noise_range if project else None
        self.labels.reset(
            Document.of(opened.reference), project.lanes if project else (), opened.recording.channel
        )
        noise = (
            NoiseSettings()
            if self.sound.heard and self.sound.settings is EXAMPLE_NOISE
            else self.sound.settings
        )
        self.sound.reset(opened.recording, opened.envelope, project.noise if project else noise)
        self._fingerprint, self.labels_path = opened.fingerprint, opened.labels_path
        self.project_path = project.belongs_to if project and recovered else opened.project_path
        self._absent = project.runs if project else ()
        view.fit()
        view.select(0, 0)
        if project:
            self.restore_runs()
            view.shown = dict(project.view.shown)
            view.set_spectrogram(project.view.spectrogram)
            view.show(*(project.view.visible or view.bounds))
            view.select(*project.view.selection)
        self._saved = None if recovered else self.snapshot()
        if self._saved and project:
            self._saved = replace(self._saved, reference=project.reference, audio=project.audio)
        self._recovered_from = opened.project_path if recovered else None
        self.opened.emit()
        self.stored.emit()

    def restore_runs(self) -> None:
        """Add the stored detectors.

        One that is unknown here stays in the project until its plugin is loaded.
        """
        waiting, self._absent = self._absent, ()
        for stored in waiting:
            try:
                configuration = Configuration.preset(find_detector(stored.id)).changed(stored.parameters)
            except VadguiError as error:
                self._absent += (stored,)
                self.said.emit(f"{stored.title} stays in the project, but cannot run: {error}")
            else:
                self.runs.add(configuration, stored.title, stored.memory)

    def snapshot(self) -> Project | None:
        if (recording := self.sound.recording) is None:
            return None
        view = self.view
        runs = tuple(
            StoredRun(
                run.configuration.detector.id,
                run.title,
                run.configuration.settings,
                (run.outcome.result.memory if run.outcome else ()) or run.memory,
            )
            for run in self.runs
        )
        visible = None if (view.start, view.end) == view.bounds else (view.start, view.end)
        return Project(
            recording.path,
            self._fingerprint,
            recording.channel,
            recording.duration,
            self.labels.reference,
            self.labels.lanes,
            self.sound.settings,
            self.runs.noise_range,
            runs + self._absent,
            StoredView(visible, view.selection, view.spectrogram, dict(view.shown)),
        )

    @property
    def unsaved(self) -> bool:
        """Label edits always count; settings count once there is a project to keep them in."""
        if self._saved is None:
            return self.sound.heard is not None
        return (
            self.snapshot() != self._saved
            if self.project_path
            else self.labels.reference != self._saved.reference
        )

    def save(self, path: Path, then: Callable[[], None] = lambda: None) -> None:
        """`then` runs only once the file is safely written."""
        self.history.interrupting.emit()
        project, recording = self.snapshot(), self.sound.recording
        if project is None:
            return

        def done(_: None) -> None:
            if recording is self.sound.recording:
                self.project_path, self._saved = path, project
            self.stored.emit()
            then()

        self.jobs.submit(("save", path), lambda _: save_project(path, project), done)

    def exported(self, reference: Reference, path: Path, format_name: str) -> None:
        """Note that a label file now holds these labels.

        Without a project, that saves what the format can hold.
        """
        self.labels_path = path
        if self._saved and not self.project_path:
            lost = {"ignored", "checked"} - set(FORMATS[format_name].holds)
            held = replace(reference, **{part: getattr(self._saved.reference, part) for part in lost})
            self._saved = replace(self._saved, reference=held)
        self.stored.emit()

    def keep_safe(self) -> None:
        """Bring the autosave up to date. The window calls this twice a second."""
        project = self.snapshot() if self.unsaved else None
        if project == self._autosaved or self.jobs.has("autosave"):
            return
        recovered_from = self._recovered_from
        stored = project and replace(project, belongs_to=self.project_path)

        def work(_: object) -> None:
            self.autosave.write(stored)
            if recovered_from:
                autosave.remove(recovered_from)

        def done(_: None) -> None:
            self._autosaved, self._autosave_failing = project, False

        def failed(error: BaseException) -> None:
            if not self._autosave_failing:
                self.said.emit(f"Autosave is failing, so save your edits elsewhere: {error}")
            self._autosave_failing = True

        self.jobs.submit("autosave", work, done, failed)

    def recoverable(self) -> list[tuple[Path, str]]:
        """Each abandoned autosave, with a few words on what it holds."""
        found = []
        for path in self.autosave.abandoned():
            with suppress(VadguiError, OSError):
                when = time.strftime("%Y-%m-%d %H:%M", time.localtime(path.stat().st_mtime))
                found.append((path, f"its edits of {load_project(path).audio.name} ({when})"))
        return [each for each in found if each[0] != self._recovered_from]

    def close(self) -> None:
        """The user has saved the edits, or given them up."""
        self.jobs.close()
        self.autosave.close(discard=True)
        if self._recovered_from:
            autosave.remove(self._recovered_from)
