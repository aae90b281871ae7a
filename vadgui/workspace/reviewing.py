"""Going through the labels with the detectors' help. All of it judges the reference, not a single tier."""

from dataclasses import replace

import numpy as np

from vadgui.dsp.grid import FRAME_RATE
from vadgui.errors import VadguiError
from vadgui.labels import doubts, tier_edits
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Segments
from vadgui.workspace.outcome import Outcome
from vadgui.workspace.runs import Run
from vadgui.workspace.workspace import Workspace


class Reviewer:
    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._labels = workspace.labels
        self._view = workspace.view
        self._passed = Segments.of()
        """The doubts that were shown and left unchecked."""
        workspace.opened.connect(self._forget_passed)

    def _forget_passed(self) -> None:
        self._passed = Segments.of()

    @property
    def _duration(self) -> float:
        return self._workspace.audio.duration or 0.0

    @property
    def _selection(self) -> Segments:
        """Without the added silence, which has no labels."""
        return Segments.span(*self._view.selection).within(0, self._duration)

    def start_from(self, title: str, proposal: Reference) -> None:
        """Take proposed labels, in all that is not checked."""
        labels = self._labels
        started = tier_edits.start_from(
            labels.document, labels.channel, labels.tier, self._duration, proposal
        )
        labels.edit(title, started)

    def start_from_run(self, run: Run, *, whole: bool) -> None:
        """Copy a detector's lane into the selection, or into all that is not checked."""
        if run.exact is None:
            raise VadguiError(f"{run.title} has no current result yet.")
        labels, title = self._labels, f"Start from {run.title}"
        found, detector = run.exact.segments, run.configuration.detector.id
        if whole:
            self.start_from(title, Reference(found, origin=f"from {run.title}", detectors=(detector,)))
            return
        document = tier_edits.overwrite(labels.document, labels.channel, labels.tier, self._selection, found)
        labels.edit(title, replace(document, detectors=tuple(dict.fromkeys([*document.detectors, detector]))))

    def accept(self) -> None:
        labels = self._labels
        accepted = tier_edits.with_checked(labels.document, labels.channel, self._selection, checked=True)
        labels.edit("Accept the reference", accepted)

    def _voters(self) -> list[Outcome]:
        """A detector that has learned from the checked ranges speaks for all."""
        current = [run.exact for run in self._workspace.runs if run.exact]
        if not current:
            raise VadguiError("This needs the result of at least one detector.")
        return [outcome for outcome in current if outcome.result.memory][:1] or current

    def take_detectors(self) -> None:
        """The majority's view of the selection, which is then checked. A tie goes against the reference."""
        labels, voters = self._labels, self._voters()
        start = voters[0].start
        share = np.mean([voter.result.speech for voter in voters], axis=0)
        labelled = labels.reference.speech.to_frames(len(share), start)
        found = Segments.from_frames(np.where(share == 0.5, ~labelled, share > 0.5), start)
        document = tier_edits.overwrite(labels.document, labels.channel, labels.tier, self._selection, found)
        labels.edit(
            "Take the detectors' view",
            tier_edits.with_checked(document, labels.channel, self._selection, checked=True),
        )

    def next_doubt(self) -> bool:
        """Select and show the next doubtful place. Those passed over come again once there are no others."""
        voters, reference = self._voters(), self._labels.reference
        count, start = len(voters[0].result.speech), voters[0].start
        if voters[0].result.memory:
            doubt = doubts.uncertainty(voters[0].result.score)
        else:
            votes = [voter.result.speech for voter in voters]
            doubt = doubts.disagreement(votes, reference.speech.to_frames(count, start))
        unchecked = (reference.checked | reference.ignored).gaps(0, self._duration)
        for passed in (self._passed, Segments.of()):
            if place := doubts.most_doubtful(doubt, (unchecked - passed).to_frames(count, start)):
                self._view.select(start + place[0] / FRAME_RATE, start + place[1] / FRAME_RATE)
                self._view.frame(*self._view.selection)
                self._passed = passed | Segments.span(*self._view.selection)
                return True
        return False
