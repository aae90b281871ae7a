"""The reference lane, where the mouse creates, moves and resizes segments."""

import numpy as np
from PyQt6.QtCore import QPointF, Qt
from PyQt6.QtGui import QBrush, QColor, QMouseEvent

from vadgui.gui import theme
from vadgui.gui.lanes.canvas import Canvas
from vadgui.gui.lanes.lane import Drag, Lane
from vadgui.gui.widgets import new_signal, present
from vadgui.labels import edits
from vadgui.labels.segments import Segments


class ReferenceLane(Lane):
    least_height, usual_height, grows = 30, 38, False
    opened = new_signal()

    def subtitle(self) -> str:
        return self.workspace.labels.reference.origin

    def colour(self) -> QColor:
        return QColor(theme.current().reference)

    def draw(self, canvas: Canvas) -> None:
        reference, painter, colours = self.workspace.labels.reference, canvas.painter, canvas.theme
        visible = reference.speech.take(reference.speech.overlapping(canvas.start, canvas.end))
        canvas.spans(visible, colours.reference, 0.1, 0.82)
        canvas.spans(reference.checked, colours.checked, 0.87, 1)
        canvas.spans(reference.ignored, theme.translucent(colours.line, 0.7), 0, 0.87)
        ignored = reference.ignored.take(reference.ignored.overlapping(canvas.start, canvas.end))
        for start, end, _ in ignored.take((ignored.ends - ignored.starts) * canvas.per_second > 5):
            painter.fillRect(
                canvas.band(start, end, 0, 0.87), QBrush(QColor(colours.faint), Qt.BrushStyle.BDiagPattern)
            )
        painter.setPen(QColor(colours.paper))
        wide = visible.take((visible.ends - visible.starts) * canvas.per_second > 4)
        canvas.fill(
            canvas.xs(wide.starts).round(), 0.1 * self.height(), 1, 0.72 * self.height(), colours.paper
        )
        for start, end, text in wide:
            if text and (box := canvas.band(start, end, 0.1, 0.82).intersected(canvas.area)).width() > 14:
                words = " ".join(text[:300].split())
                shown = painter.fontMetrics().elidedText(
                    words, Qt.TextElideMode.ElideRight, int(box.width()) - 2
                )
                painter.drawText(box, Qt.AlignmentFlag.AlignCenter, shown)
        if not len(reference.speech):
            canvas.caption(
                [("No speech is marked. Drag here, or use Labels ▸ Start from detector.", None)], middle=True
            )

    def readout(self, time: float, y: float | None) -> str:
        reference = self.workspace.labels.reference
        index = reference.speech.index_at(time)
        said = (
            "no speech" if index is None else " ".join(reference.speech.texts[index][:60].split()) or "speech"
        )
        marks = (
            f", {name}"
            for name in ("ignored", "checked")
            if getattr(reference, name).index_at(time) is not None
        )
        return f"reference: {said}{''.join(marks)}"

    def _edge_at(self, time: float) -> tuple[int, bool] | None:
        """The index of the segment with an edge in reach, and whether that is its end."""
        speech = self.workspace.labels.reference.speech
        near = speech.overlapping(time - self.grip_seconds, time + self.grip_seconds)
        distances = np.abs(np.c_[speech.starts[near], speech.ends[near]] - time)
        if not distances.size or distances.min() > self.grip_seconds:
            return None
        offset, side = divmod(int(np.argmin(distances)), 2)
        return near.start + offset, bool(side)

    def cursor_at(self, position: QPointF) -> Qt.CursorShape:
        time = self.time_at(position.x())
        if self._edge_at(time):
            return Qt.CursorShape.SplitHCursor
        inside = self.workspace.labels.reference.speech.index_at(time) is not None
        return Qt.CursorShape.OpenHandCursor if inside else Qt.CursorShape.CrossCursor

    def _snapped(self, time: float, event: QMouseEvent) -> float:
        if self.view.snapping and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            lanes = [run.outcome.segments for run in self.workspace.runs if run.outcome]
            time = edits.snap(
                time, lanes + [lane.segments for lane in self.workspace.labels.lanes], self.grip_seconds
            )
        return min(max(time, 0), self.workspace.audio.duration or 0)

    def begin_drag(self, press: QMouseEvent) -> Drag:
        labels, pressed = self.workspace.labels, self.time_at(press.position().x())
        labels.commit()
        base, edge = labels.base, self._edge_at(pressed)
        tier = labels.tier
        labels_rows = tier.rows
        index, anchor = edge[0] if edge else labels_rows.index_at(pressed), self._snapped(pressed, press)
        start, end, _ = (pressed, pressed, "") if index is None else labels_rows.row(index)
        self.view.select(start, end)

        def show(title: str, speech: Segments, inside: float) -> None:
            labels.preview(title, base.with_rows(tier, speech))
            if (found := speech.index_at(inside)) is not None:
                self.view.select(*speech.row(found)[:2])

        def drag(move: QMouseEvent) -> None:
            if labels.base is not base:  # a key has changed the labels in the middle of the gesture
                return
            time = self.time_at(move.position().x())
            if index is None:
                low, high = sorted((anchor, self._snapped(time, move)))
                show("Mark speech", edits.mark(labels_rows, low, high), (low + high) / 2)
            elif edge:
                moved = edits.move_edge(labels_rows, index, edge[1], self._snapped(time, move))
                show("Move edge", moved, start if edge[1] else end - 1e-6)
            else:
                latest = max((self.workspace.audio.duration or end) - (end - start), start)
                first = min(self._snapped(start + time - pressed, move), latest)
                show(
                    "Move segment",
                    edits.reshape(labels_rows, index, first, first + end - start),
                    first + 1e-6,
                )

        return self.after_slack(press, drag)

    def end_drag(self) -> None:
        super().end_drag()
        self.workspace.labels.commit()

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        """The context menu acts on the segment under the pointer, unless the pointer is in the selection."""
        time, speech = self.time_at(present(event).position().x()), self.workspace.labels.reference.speech
        outside = not self.view.selection[0] <= time <= self.view.selection[1]
        if present(event).button() == Qt.MouseButton.RightButton and outside:
            index = speech.index_at(time)
            self.view.select(*((time, time) if index is None else speech.row(index)[:2]))
        super().mousePressEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent | None) -> None:
        if (
            self.workspace.labels.reference.speech.index_at(self.time_at(present(event).position().x()))
            is not None
        ):
            self.opened.emit()
