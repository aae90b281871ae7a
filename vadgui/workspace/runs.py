"""The detectors that are switched on, and keeping their results up to date."""

import itertools
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from functools import partial

from vadgui.detectors.configuration import Configuration
from vadgui.detectors.contract import Detector, Memory
from vadgui.detectors.peers.score_file import scores_of
from vadgui.detectors.running import Hints, Source, analyse, analysis_key, conclude, run
from vadgui.dsp.blocks import Cancelled, Progress
from vadgui.dsp.grid import FRAME_RATE
from vadgui.errors import describe
from vadgui.labels.frame_scores import FrameScores
from vadgui.project.limits import MOST_DETECTORS, MOST_SCORES, check_limit
from vadgui.project.stored import StoredRun
from vadgui.workspace.events import Event
from vadgui.workspace.history import History, Step
from vadgui.workspace.inspections import LazyInspection
from vadgui.workspace.jobs import Jobs
from vadgui.workspace.labels import Labels
from vadgui.workspace.outcome import Outcome
from vadgui.workspace.previews import PREVIEW_FROM_SECONDS, PreviewRange
from vadgui.workspace.sound import Heard, Sound
from vadgui.workspace.view import View

_NOISE_RANGE_MARGIN_SECONDS = 0.02
"""A noise range that starts closer than this to the audio's end is not passed on."""


@dataclass(frozen=True, eq=False)
class _Analysis:
    """What a detector's `analyse` returned, and the `analysis_key` that it is good for."""

    key: Hashable
    value: object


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
    """Whether `outcome` is for the present settings and sound."""
    preview: Outcome | None = None
    """For the present settings, but of the visible part only. It is drawn, and never scored or exported."""
    pinned: Outcome | None = None
    problem: str = ""
    request: int = field(default=0, repr=False)
    """Counts the refreshes, so that a job can tell whether it is still the newest."""
    kept: _Analysis | None = field(default=None, repr=False)
    """The last analysis of the present mix. The cache may let go of it; a decision slider must not wait."""
    inspection: LazyInspection | None = field(default=None, repr=False)
    """What `outcome` came from, while that is `current`."""

    @property
    def exact(self) -> Outcome | None:
        """The outcome, unless it is stale."""
        return self.outcome if self.current else None

    @property
    def scores(self) -> FrameScores | None:
        """Those of a lane that was read from a file, and so belongs to the open recording."""
        return scores_of(self.configuration.detector)


@dataclass(frozen=True)
class _Gesture:
    """A change of settings that is under way, such as the drag of a slider."""

    run: Run
    before: Configuration
    title: str


class Runs:
    """`listed` comes when runs come, go or take the focus; `changed` with the run that has changed."""

    def __init__(self, jobs: Jobs, history: History, sound: Sound, labels: Labels, view: View) -> None:
        self.listed = Event()
        self.changed = Event()
        self.recent: list[Run] = []
        """Most recently focused first."""
        self.noise_range: tuple[float, float] | None = None
        self.absent: tuple[StoredRun, ...] = ()
        """The project's detectors that cannot run here. They stay in it, and count towards its limit."""
        self._jobs = jobs
        self._history = history
        self._sound = sound
        self._labels = labels
        self._view = view
        self._numbers = itertools.count(1)
        self._source: Source | None = None
        self._gesture: _Gesture | None = None
        sound.outdated.connect(self.refresh_all)
        sound.changed.connect(self._follow_sound)
        labels.settled.connect(self._follow_reference)
        history.interrupting.connect(self.commit)

    def __iter__(self) -> Iterator[Run]:
        return iter(sorted(self.recent, key=lambda each: each.number))

    @property
    def portable(self) -> list[Run]:
        """Those that work on any recording."""
        return [each for each in self if not each.scores]

    @property
    def room(self) -> int:
        """How many more can be added."""
        return MOST_DETECTORS - len(self.recent) - len(self.absent)

    @property
    def focus(self) -> Run | None:
        return self.recent[0] if self.recent else None

    @property
    def in_gesture(self) -> bool:
        return self._gesture is not None

    @property
    def pending(self) -> bool:
        """Whether a result is on its way."""
        return any(not each.current and not each.problem for each in self.recent)

    def set_focus(self, chosen: Run) -> None:
        if chosen is not self.focus and chosen in self.recent:
            if inspection := self.recent[0].inspection:
                inspection.release()
            self.recent.remove(chosen)
            self.recent.insert(0, chosen)
            self.listed.emit()

    def add(self, configuration: Configuration, title: str = "", memory: Memory = ()) -> Run:
        """Start a run, and give it the focus. Raises `VadguiError` if a project could not hold it."""
        detector = configuration.detector
        title = self._unused_title(title or detector.name or detector.id)
        added = Run(next(self._numbers), title, self._unused_colour(), configuration, memory)
        self._insert(added)
        return added

    def _unused_title(self, name: str) -> str:
        """The first of `name`, `name 2`, `name 3` and so on that no run has."""
        taken = {each.title for each in self}
        title = name
        number = 1
        while title in taken:
            number += 1
            title = f"{name} {number}"
        return title

    def _unused_colour(self) -> int:
        taken = {each.colour for each in self}
        return next(colour for colour in itertools.count() if colour not in taken)

    def _insert(self, added: Run) -> None:
        runs = [added, *self.recent]
        check_limit(len(runs) + len(self.absent), MOST_DETECTORS, "detectors")
        check_limit(
            sum(len(each.scores.values) for each in runs if each.scores), MOST_SCORES, "imported scores"
        )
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
        undo = partial(self._insert, gone)
        redo = partial(self._withdraw, gone)
        self._history.record(Step(f"Remove {gone.title}", undo, redo))

    def clear(self) -> None:
        for each in self:
            self._withdraw(each)

    def clear_portable(self) -> None:
        for each in self.portable:
            self._withdraw(each)

    def _forget(self, each: Run) -> None:
        each.outcome = each.preview = each.pinned = None
        each.kept = None
        each.inspection = None
        each.current = False
        for kind in ("run", "preview"):
            self._jobs.drop((kind, each.number))

    def forget_results(self) -> None:
        """For another recording. The lanes of scores go, being of the one before."""
        self._gesture = None
        self._source = None
        for each in self:
            self._forget(each)
        for each in self:
            if each.scores:
                self._withdraw(each)

    def adjust(self, chosen: Run, configuration: Configuration, title: str) -> None:
        """A gesture's present settings. `commit` makes the gesture a step of undo."""
        if self._gesture and (self._gesture.run is not chosen or self._gesture.title != title):
            self.commit()
        if self._gesture is None:
            self._gesture = _Gesture(chosen, chosen.configuration, title)
        self._configure(chosen, configuration)

    def commit(self) -> None:
        """End the gesture, and record it for undo if it changed anything."""
        gesture = self._gesture
        if gesture is None:
            return
        self._gesture = None
        after = gesture.run.configuration
        if after != gesture.before:
            undo = partial(self._configure, gesture.run, gesture.before)
            redo = partial(self._configure, gesture.run, after)
            self._history.record(Step(f"{gesture.run.title}: {gesture.title}", undo, redo))

    def configure(self, chosen: Run, configuration: Configuration, title: str) -> None:
        self.adjust(chosen, configuration, title)
        self.commit()

    def _configure(self, chosen: Run, configuration: Configuration) -> None:
        detector = chosen.configuration.detector
        if configuration.detector is not detector:  # a step of undo from before a plugin's reload
            configuration = configuration.moved_to(detector)
        if configuration != chosen.configuration:
            chosen.configuration = configuration
            self.refresh(chosen)

    def renew(self, detector: Detector) -> None:
        """Move the runs of a plugin to the version that has just been loaded, or start one."""
        ours = [each for each in self if each.configuration.detector.id == detector.id]
        for each in ours:
            each.configuration = each.configuration.moved_to(detector)
            self.refresh(each)
        if not ours and self.room:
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
        reference = None
        if each.configuration.uses_reference and self._labels.reference.labelled:
            checked_only = each.configuration.detector.checked_only
            reference = self._labels.reference.frames(frames, start, checked_only=checked_only)
        noise_range = self._noise_range_within(start, start + frames / FRAME_RATE)
        return Hints(noise_range, reference, each.memory, start)

    def _noise_range_within(self, start: float, end: float) -> tuple[float, float] | None:
        """The noise range counted from `start`, or None if it misses the audio from `start` to `end`."""
        if not self.noise_range:
            return None
        noise_start, noise_end = self.noise_range
        if noise_end > start and noise_start < end - _NOISE_RANGE_MARGIN_SECONDS:
            return max(noise_start - start, 0), noise_end - start
        return None

    def _follow_sound(self) -> None:
        source = self._sound.heard.source if self._sound.heard else None
        source_changed = source is not self._source
        self._source = source
        for each in self:
            if source_changed:
                each.kept = None
            if self._sound.live and self._jobs.has(("preview", each.number)):
                continue  # one that takes longer than the next sound must still come
            if source_changed or not each.current:
                self.refresh(each, keep_preview=self._sound.ready)

    def _follow_reference(self) -> None:
        for each in self:
            if each.configuration.uses_reference:
                self.refresh(each)

    def refresh_all(self) -> None:
        for each in self:
            self.refresh(each)

    def refresh(self, each: Run, *, keep_preview: bool = False) -> None:
        """Mark the run's outcome as stale, and start the jobs that replace it.

        With `keep_preview`, a preview that is there or under way is taken to be right still.
        """
        mix = self._sound.heard
        if mix is None or each not in self.recent:
            return
        each.current = False
        each.inspection = None
        each.problem = ""
        each.request += 1
        if self._sound.live:
            self._submit_preview(each)
            self.changed.emit(each)
            return
        hints = self.hints(each, mix.mixture.start, mix.source.frames)
        kept = self._reusable_analysis(each, hints)
        is_long = mix.source.duration > PREVIEW_FROM_SECONDS
        if not (keep_preview and self._has_preview(each)):
            each.preview = None
            self._jobs.drop(("preview", each.number))
            if is_long and kept is None and not each.configuration.uses_reference:
                self._submit_preview(each)
        if self._sound.ready:
            self._submit_run(each, mix, hints, kept)
        elif is_long:
            # A new mix is on its way, so a long job on the old one is wasted.
            self._jobs.drop(("run", each.number))
        self.changed.emit(each)

    def _reusable_analysis(self, each: Run, hints: Hints) -> _Analysis | None:
        """The run's last analysis, if nothing that it depends on has changed."""
        if self._sound.ready and each.kept and each.kept.key == analysis_key(each.configuration, hints):
            return each.kept
        return None

    def _has_preview(self, each: Run) -> bool:
        return each.preview is not None or self._jobs.has(("preview", each.number))

    def _submit_run(self, each: Run, mix: Heard, hints: Hints, kept: _Analysis | None) -> None:
        """Run on the whole mix. With a `kept` analysis only the decision is left, which goes first."""
        # The run may change while the job works, so the job takes what it needs now.
        configuration = each.configuration
        request = each.request
        key = analysis_key(configuration, hints)
        source = mix.source
        start, end = mix.mixture.start, mix.mixture.end

        def work(progress: Progress) -> tuple[_Analysis, Outcome]:
            analysis = kept or _Analysis(key, analyse(source, configuration, hints, progress))
            result = conclude(source, configuration, analysis.value)
            return analysis, Outcome.of(result, configuration, start, end)

        def done(finished: tuple[_Analysis, Outcome]) -> None:
            analysis, outcome = finished
            each.kept = analysis if source is self._source else None
            each.outcome = outcome
            each.current = request == each.request
            if each.current:
                each.preview = None
                each.inspection = LazyInspection(source, configuration, hints, analysis.value)
            self.changed.emit(each)

        def failed(error: BaseException) -> None:
            if request != each.request:
                return
            if isinstance(error, Cancelled):
                each.problem = "cancelled; F5 runs it again"
            else:
                each.problem = describe(error)
            each.outcome = each.preview = None
            self.changed.emit(each)

        self._jobs.submit(("run", each.number), work, done, failed, title=each.title, urgent=kept is not None)

    def _submit_preview(self, each: Run) -> None:
        assert self._sound.recording is not None
        configuration = each.configuration
        visible = PreviewRange.of(self._view, self._sound.recording.duration, live=self._sound.live)
        make_excerpt = self._sound.excerpt(visible.start, visible.end)
        hints = self.hints(each, visible.start, visible.frames)

        def work(progress: Progress) -> Outcome:
            return visible.outcome(run(make_excerpt(), configuration, hints, progress), configuration)

        def done(outcome: Outcome) -> None:
            if not each.current and not each.problem:
                each.preview = outcome
                self.changed.emit(each)

        # If the excerpt fails, the whole recording will say why, or succeed.
        self._jobs.submit(("preview", each.number), work, done, lambda _error: None, urgent=True)
