"""The reference under edit, and the extra lanes that it is compared with."""

from dataclasses import replace

from vadgui.labels.edits import Patch
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Segments
from vadgui.project.stored import ExtraLane
from vadgui.workspace.events import Event
from vadgui.workspace.history import History, Step

_PARTS = ("speech", "ignored", "checked")


class Labels:
    """`changed` follows every movement of a gesture; `settled` comes when it is over."""

    def __init__(self, history: History) -> None:
        self.changed, self.settled, self.lanes_changed = Event(), Event(), Event()
        self.reference = self.base = Reference()
        """`base` is the reference as it was before the gesture under way."""
        self.lanes: tuple[ExtraLane, ...] = ()
        self._history, self._title = history, ""
        history.interrupting.connect(self.commit)

    def reset(self, reference: Reference, lanes: tuple[ExtraLane, ...]) -> None:
        self.reference = self.base = reference
        self.lanes = lanes
        self.changed.emit()
        self.lanes_changed.emit()

    def preview(self, title: str, reference: Reference) -> None:
        """Show a gesture's present state."""
        self.reference, self._title = reference, title
        self.changed.emit()

    def commit(self) -> None:
        """End the gesture, as one step of undo."""
        old, new = self.base, self.reference
        self.base = new
        if old == new:
            return
        patches = {part: Patch.between(getattr(old, part), getattr(new, part)) for part in _PARTS}
        before, after = (Reference(origin=each.origin, detectors=each.detectors) for each in (old, new))

        def apply(target: Reference, backwards: bool) -> None:
            parts = {
                part: patches[part].apply(getattr(self.reference, part), backwards=backwards)
                for part in _PARTS
            }
            self.reference = self.base = Reference(**parts, origin=target.origin, detectors=target.detectors)
            self.changed.emit()
            self.settled.emit()

        self._history.record(Step(self._title, lambda: apply(before, True), lambda: apply(after, False)))
        self.settled.emit()

    def edit(self, title: str, reference: Reference) -> None:
        self.commit()
        self.preview(title, reference)
        self.commit()

    def edit_speech(self, title: str, speech: Segments) -> None:
        self.edit(title, replace(self.reference, speech=speech))

    def set_lanes(self, title: str, lanes: tuple[ExtraLane, ...]) -> None:
        def apply(which: tuple[ExtraLane, ...]) -> None:
            self.lanes = which
            self.lanes_changed.emit()

        before = self.lanes
        apply(lanes)
        self._history.record(Step(title, lambda: apply(before), lambda: apply(lanes)))
