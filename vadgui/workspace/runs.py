"""The detectors that are switched on, and keeping their results up to date."""

import itertools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from vadgui.detectors.configuration import Configuration
from vadgui.detectors.contract import Detector, Memory
from vadgui.detectors.running import Hints, Source, analyse, analysis_key, conclude, run
from vadgui.dsp.blocks import Cancelled, Progress
from vadgui.errors import describe
from vadgui.workspace.events import Event
from vadgui.workspace.history import History, Step
from vadgui.workspace.jobs import Jobs
from vadgui.workspace.labels import Labels
from vadgui.workspace.outcome import Outcome
from vadgui.workspace.sound import Sound
from vadgui.workspace.view import View

PREVIEW_FROM_SECONDS = 240
_PREVIEW_SECONDS, _LEAD_IN_SECONDS = 60, 6


@dataclass(eq=False)
class Run:
    """One detector with its settings. `outcome` is the last result, which may be for older ones."""

    number: int
    title: str
    colour: int
    configuration: Configuration
    memory: Memory = ()
    outcome: Outcome | None = None
    current: bool = False
    preview: Outcome | None = None
    """For the present settings, but of the visible part only. It is drawn, and never scored or exported."""
    pinned: Outcome | None = None
    problem: str = ""
    request: int = field(default=0, repr=False)
    kept: tuple[Hashable, Any] | None = field(default=None, repr=False)
    """The last analysis of the present mix. The cache may let go of it; a decision slider must not wait."""

    @property
    def exact(self) -> Outcome | None:
        return self.outcome if self.current else None


class Runs:
    """`listed` comes when runs come, go or take the focus; `changed` with the run that has changed."""

    def __init__(self, jobs: Jobs, history: History, sound: Sound, labels: Labels, view: View) -> None:
        self.listed, self.changed = Event(), Event()
        self.recent: list[Run] = []
        """Most recently focused first."""
        self.noise_range: tuple[float, float] | None = None
        self._jobs, self._history, self._sound, self._labels, self._view = jobs, history, sound, labels, view
        self._numbers = itertools.count(1)
        self._source: Source | None = None
        self._gesture: tuple[Run, Configuration, str] | None = None
        sound.outdated.connect(self.refresh_all)
        sound.changed.connect(self._follow_sound)
        labels.settled.connect(self._follow_reference)
        history.interrupting.connect(self.commit)

    def __iter__(self) -> Iterator[Run]:
        return iter(sorted(self.recent, key=lambda each: each.number))

    @property
    def focus(self) -> Run | None:
        return self.recent[0] if self.recent else None

    def set_focus(self, chosen: Run) -> None:
        if chosen is not self.focus and chosen in self.recent:
            self.recent.insert(0, self.recent.pop(self.recent.index(chosen)))
            self.listed.emit()

    def add(self, configuration: Configuration, title: str = "", memory: Memory = ()) -> Run:
        name, titles = (
            title or configuration.detector.name or configuration.detector.id,
            {r.title for r in self},
        )
        title = next(t for n in itertools.count(1) if (t := name if n == 1 else f"{name} {n}") not in titles)
        colour = next(n for n in itertools.count() if all(each.colour != n for each in self))
        added = Run(next(self._numbers), title, colour, configuration, memory)
        self._insert(added)
        return added

    def _insert(self, added: Run) -> None:
        self.recent.insert(0, added)
        self.listed.emit()
        self.refresh(added)

    def _withdraw(self, gone: Run) -> None:
        if gone in self.recent:
            self.recent.remove(gone)
            self._forget(gone)
            self.listed.emit()

    def remove(self, gone: Run) -> None:
        """Undo brings it back with its settings."""
        self.commit()
        self._withdraw(gone)
        self._history.record(
            Step(f"Remove {gone.title}", lambda: self._insert(gone), lambda: self._withdraw(gone))
        )

    def clear(self) -> None:
        for each in self:
            self._withdraw(each)

    def _forget(self, each: Run) -> None:
        each.outcome = each.preview = each.pinned = each.kept = None
        each.current = False
        for kind in ("run", "preview"):
            self._jobs.drop((kind, each.number))

    def forget_results(self) -> None:
        """For another recording."""
        self._gesture = self._source = None
        for each in self:
            self._forget(each)

    def adjust(self, chosen: Run, configuration: Configuration, title: str) -> None:
        """A gesture's present settings. `commit` makes the gesture a step of undo."""
        if self._gesture and (self._gesture[0] is not chosen or self._gesture[2] != title):
            self.commit()
        self._gesture = self._gesture or (chosen, chosen.configuration, title)
        self._configure(chosen, configuration)

    def commit(self) -> None:
        if self._gesture:
            (chosen, before, title), self._gesture = self._gesture, None
            if (after := chosen.configuration) != before:
                undo, redo = lambda: self._configure(chosen, before), lambda: self._configure(chosen, after)
                self._history.record(Step(f"{chosen.title}: {title}", undo, redo))

    def configure(self, chosen: Run, configuration: Configuration, title: str) -> None:
        self.adjust(chosen, configuration, title)
        self.commit()

    def _configure(self, chosen: Run, configuration: Configuration) -> None:
        if (
            configuration.detector is not chosen.configuration.detector
        ):  # a step from before a plugin's reload
            configuration = configuration.moved_to(chosen.configuration.detector)
        if configuration != chosen.configuration:
            chosen.configuration = configuration
            self.refresh(chosen)

    def renew(self, detector: Detector) -> None:
        """Move the runs of a plugin to the version that has just been loaded, or start one."""
        ours = [each for each in self if each.configuration.detector.id == detector.id]
        for each in ours:
            each.configuration = each.configuration.moved_to(detector)
            self.refresh(each)
        if not ours:
            self.add(Configuration.preset(detector))
        self.listed.emit()

    def pin(self, chosen: Run, pinned: bool) -> None:
        chosen.pinned = chosen.exact if pinned else None
        self.listed.emit()

    def set_noise_range(self, noise_range: tuple[float, float] | None) -> None:
        self.noise_range = noise_range
        self.refresh_all()

    def hints(self, each: Run, start: float, frames: int) -> Hints:
        """For audio that begins at `start` on the recording's clock."""
        stretch, reference = self.noise_range, None
        if each.configuration.uses_reference:
            reference = self._labels.reference.frames(
                frames, start, checked_only=each.configuration.detector.checked_only
            )
        if stretch and stretch[1] > start and stretch[0] < start + frames / 100 - 0.02:
            return Hints((max(stretch[0] - start, 0), stretch[1] - start), reference, each.memory)
        return Hints(None, reference, each.memory)

    def _follow_sound(self) -> None:
        source = self._sound.heard.source if self._sound.heard else None
        fresh, self._source = source is not self._source, source
        for each in self:
            if fresh:
                each.kept = None
            if fresh or not each.current:
                self.refresh(each, keep_preview=self._sound.ready)

    def _follow_reference(self) -> None:
        for each in self:
            if each.configuration.uses_reference:
                self.refresh(each)

    def refresh_all(self) -> None:
        for each in self:
            self.refresh(each)

    def refresh(self, each: Run, *, keep_preview: bool = False) -> None:
        if (heard := self._sound.heard) is None or each not in self.recent:
            return
        each.current, each.problem = False, ""
        each.request += 1
        source, start, end = heard.source, heard.mixture.start, heard.mixture.end
        configuration, request, hints = (
            each.configuration,
            each.request,
            self.hints(each, start, source.frames),
        )
        key, kept = analysis_key(configuration, hints), each.kept if self._sound.ready else None
        quick = kept is not None and kept[0] == key
        if not (keep_preview and (each.preview or self._jobs.has(("preview", each.number)))):
            each.preview = None
            self._jobs.drop(("preview", each.number))
            if not quick and source.duration > PREVIEW_FROM_SECONDS and not configuration.uses_reference:
                self._preview(each)

        def work(progress: Progress) -> tuple[Any, Outcome]:
            analysis = kept[1] if kept and quick else analyse(source, configuration, hints, progress)
            return analysis, Outcome.of(conclude(source, configuration, analysis), configuration, start, end)

        def done(value: tuple[Any, Outcome]) -> None:
            each.kept = (key, value[0]) if source is self._source else None
            each.outcome, each.current = value[1], request == each.request
            each.preview = None if each.current else each.preview
            self.changed.emit(each)

        def failed(error: BaseException) -> None:
            if request == each.request:
                each.problem = (
                    "cancelled; F5 runs it again" if isinstance(error, Cancelled) else describe(error)
                )
                each.outcome = each.preview = None
                self.changed.emit(each)

        if self._sound.ready:
            self._jobs.submit(("run", each.number), work, done, failed, title=each.title, urgent=quick)
        elif source.duration > PREVIEW_FROM_SECONDS:
            self._jobs.drop(("run", each.number))
        self.changed.emit(each)

    def _preview(self, each: Run) -> None:
        assert self._sound.recording is not None
        duration, view, configuration = self._sound.recording.duration, self._view, each.configuration
        first = round(min(max(view.start, 0), duration - 1), 2)
        start = max(first - _LEAD_IN_SECONDS, 0)
        end = min(first + min(max(view.span, 20), _PREVIEW_SECONDS) + 1, duration)
        cut, hints = self._sound.excerpt(start, end), self.hints(each, start, round((end - start) * 100))

        def work(progress: Progress) -> Outcome:
            outcome = Outcome.of(run(cut(), configuration, hints, progress), configuration, start, end)
            return replace(outcome, segments=outcome.segments.within(first, end))

        def done(outcome: Outcome) -> None:
            if not each.current and not each.problem:
                each.preview = outcome
                self.changed.emit(each)

        # If the excerpt fails, the whole recording will say why, or succeed.
        self._jobs.submit(("preview", each.number), work, done, lambda _error: None, urgent=True)
