"""The label edits that act on the selection. A selection that matches a segment has selected that segment."""

from dataclasses import replace

import numpy as np

from vadgui.dsp.grid import FRAME_RATE
from vadgui.errors import VadguiError
from vadgui.labels import doubts, edits
from vadgui.labels.reference import ENERGY_RULE, Reference
from vadgui.labels.segments import Segments
from vadgui.workspace.runs import Run
from vadgui.workspace.workspace import Workspace

NUDGE = 1 / FRAME_RATE


class Editor:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace, self._labels, self._view = workspace, workspace.labels, workspace.view
        self._passed = Segments.of()
        workspace.opened.connect(lambda: setattr(self, "_passed", Segments.of()))

    @property
    def _speech(self) -> Segments:
        return self._labels.reference.speech

    @property
    def _duration(self) -> float:
        return self._workspace.audio.duration or 0.0

    def _within(self, time: float) -> float:
        return min(max(time, 0.0), self._duration)

    @property
    def selection(self) -> tuple[float, float]:
        """Without the added silence, which has no labels."""
        return self._within(self._view.selection[0]), self._within(self._view.selection[1])

    @property
    def segment(self) -> int | None:
        """The selected segment, or the one under the cursor."""
        start, end = self._view.selection
        index = self._speech.index_at(start)
        if index is None or start == end:
            return index
        first, last, _ = self._speech.row(index)
        return index if abs(first - start) + abs(self._view.clamp(last) - end) < 1e-6 else None

    def _range(self) -> tuple[float, float]:
        """The selection; for a cursor, the segment under it."""
        return self.selection if (index := self.segment) is None else self._speech.row(index)[:2]

    def select_segment(self, index: int) -> None:
        self._view.select(*self._speech.row(index)[:2])
        self._view.reveal(*self._view.selection)

    def _edit(self, title: str, speech: Segments, inside: float) -> None:
        self._labels.edit_speech(title, speech)
        if (index := speech.index_at(inside)) is not None:
            self._view.select(*speech.row(index)[:2])

    def step(self, direction: int) -> None:
        """Select the next or the previous segment."""
        start, starts = self._view.selection[0], self._speech.starts
        onward = np.searchsorted(starts, start, "right" if self._view.has_selection else "left")
        index = int(onward if direction > 0 else np.searchsorted(starts, start, "left") - 1)
        if 0 <= index < len(starts):
            self.select_segment(index)

    def mark(self) -> None:
        self._edit("Mark speech", edits.mark(self._speech, *self.selection), sum(self.selection) / 2)

    def clear(self) -> None:
        self._labels.edit_speech("Clear", edits.clear(self._speech, *self._range()))

    def split(self) -> None:
        """At the playhead, the cursor or the selection's edges; in a selected segment, at the pointer."""
        view, speech = self._view, self._speech
        times: tuple[float, ...] = self.selection if view.playhead is None else (round(view.playhead, 2),)
        if view.playhead is None and view.has_selection and self.segment is not None:
            pointed = view.pointer is not None and view.selection[0] < view.pointer < view.selection[1]
            times = (round(view.pointer if pointed and view.pointer else sum(view.selection) / 2, 2),)
        for time in times:
            speech = edits.split(speech, time)
        self._edit("Split", speech, times[0])

    def merge(self) -> None:
        """The segments in the selection; or one with the next; or those on either side of a pause."""
        which = self._speech.overlapping(*self._range())
        if which.stop - which.start < 2:
            first = which.start - (which.stop == which.start)
            which = slice(first, first + 2)
        if which.start >= 0 and which.stop <= len(self._speech):
            self._edit("Merge", edits.merge(self._speech, which), float(self._speech.starts[which.start]))

    def nudge_edge(self, at_end: bool, direction: int) -> None:
        if (index := self.segment) is not None:
            start, end, _ = self._speech.row(index)
            moved = edits.move_edge(
                self._speech, index, at_end, self._within((end if at_end else start) + direction * NUDGE)
            )
            self._edit("Nudge edge", moved, start if at_end else end - 1e-6)

    def nudge(self, direction: int) -> None:
        if (index := self.segment) is not None:
            start, end, _ = self._speech.row(index)
            shift = min(max(direction * NUDGE, -start), max(self._duration - end, 0))
            self._edit(
                "Nudge segment",
                edits.reshape(self._speech, index, start + shift, end + shift),
                start + shift + 1e-6,
            )

    def set_segment(self, index: int | None, start: float, end: float, text: str) -> None:
        """Give a segment exact times and a text. With no `index`, add one."""
        latest = max(self._duration, 0 if index is None else self._speech.ends[index])
        if not 0 <= start <= end - edits.SHORTEST / 2 or end > latest + 5e-4:
            raise VadguiError(f"A segment must start before it ends, between 0 and {self._duration:.3f} s.")
        end = min(end, latest)
        speech = (
            edits.mark(self._speech, start, end, text)
            if index is None
            else edits.reshape(self._speech, index, start, end, text)
        )
        self._edit("Times and text", speech, (start + end) / 2)

    def toggle(self, part: str) -> None:
        """Mark the selection "ignored" or "checked", or unmark it if all of it is so already."""
        marks, chosen = getattr(self._labels.reference, part), Segments.span(*self._range())
        marking = len(chosen - marks) > 0
        changed = {part: marks | chosen if marking else marks - chosen}
        self._labels.edit(
            f"{'Mark' if marking else 'Unmark'} {part}", replace(self._labels.reference, **changed)
        )

    def _copy(
        self,
        title: str,
        lane: Segments,
        stretch: Segments,
        sources: list[Run],
        origin: str = "",
        *,
        check: bool = False,
    ) -> None:
        old, speech = self._labels.reference, edits.overwrite(self._speech, stretch, lane)
        # The ranges that the energy rule left undecided go with the rule's labels.
        ignored = old.ignored - stretch if origin and old.origin == ENERGY_RULE else old.ignored
        ids = tuple(dict.fromkeys([*old.detectors, *(run.configuration.detector.id for run in sources)]))
        checked = old.checked | stretch if check else old.checked
        self._labels.edit(title, Reference(speech, ignored, checked, origin or old.origin, ids))

    def _exact(self, run: Run) -> Segments:
        if run.exact is None:
            raise VadguiError(f"{run.title} has no current result yet.")
        return run.exact.segments

    def start_from(self, run: Run, *, whole: bool) -> None:
        """Copy a detector's lane into the selection, or into all that is not checked."""
        stretch = (
            self._labels.reference.checked.gaps(0, self._duration)
            if whole
            else Segments.span(*self.selection)
        )
        self._copy(f"Start from {run.title}", self._exact(run), stretch, [run], f"from {run.title}" * whole)

    def accept(self) -> None:
        reference = self._labels.reference
        self._labels.edit(
            "Accept the reference",
            replace(reference, checked=reference.checked | Segments.span(*self.selection)),
        )

    def _voters(self) -> list[Run]:
        """A detector that has learned from the checked ranges speaks for all."""
        current = [run for run in self._workspace.runs if run.exact]
        if not current:
            raise VadguiError("This needs the result of at least one detector.")
        return [run for run in current if run.exact and run.exact.result.memory][:1] or current

    def take_detectors(self) -> None:
        """The majority's view of the selection, which is then checked. A tie goes against the reference."""
        outcomes = [run.exact for run in self._voters() if run.exact]
        share, start = np.mean([each.result.speech for each in outcomes], axis=0), outcomes[0].start
        said = np.where(share == 0.5, ~self._speech.to_frames(len(share), start), share > 0.5)
        self._copy(
            "Take the detectors' view",
            Segments.from_frames(said, start),
            Segments.span(*self.selection),
            [],
            check=True,
        )

    def next_doubt(self) -> bool:
        """Select and show the next doubtful place. Those passed over come again once there are no others."""
        outcomes, reference = [run.exact for run in self._voters() if run.exact], self._labels.reference
        count, start = len(outcomes[0].result.speech), outcomes[0].start
        if outcomes[0].result.memory:
            doubt = doubts.uncertainty(outcomes[0].result.score)
        else:
            doubt = doubts.disagreement(
                [each.result.speech for each in outcomes], reference.speech.to_frames(count, start)
            )
        unchecked = (reference.checked | reference.ignored).gaps(0, self._duration)
        for passed in (self._passed, Segments.of()):
            if place := doubts.most_doubtful(doubt, (unchecked - passed).to_frames(count, start)):
                self._view.select(start + place[0] / FRAME_RATE, start + place[1] / FRAME_RATE)
                self._view.frame(*self._view.selection)
                self._passed = passed | Segments.span(*self._view.selection)
                return True
        return False
