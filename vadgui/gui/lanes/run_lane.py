"""What the lanes of a detector share: its colour, and saying when a result is not the current one."""

from PyQt6.QtCore import QTimer
from PyQt6.QtGui import QColor, QMouseEvent

from vadgui.gui import theme
from vadgui.gui.lanes.canvas import Canvas
from vadgui.gui.lanes.lane import Lane
from vadgui.workspace.outcome import Outcome
from vadgui.workspace.runs import Run
from vadgui.workspace.workspace import Workspace

_DIM_AFTER_MS = 200


class RunLane(Lane):
    def __init__(self, workspace: Workspace, key: str, run: Run) -> None:
        super().__init__(workspace, key, run.title)
        self.run = run
        self.subject = run
        self._seen: Outcome | None = None
        self._grace = QTimer(self)
        self._grace.setSingleShot(True)
        self._grace.timeout.connect(self.invalidate)
        self._was_current = False

    @property
    def shown(self) -> Outcome | None:
        return self.run.preview or self.run.outcome

    def follow_run(self) -> None:
        """A stale result is flagged at once.

        It fades only if its successor is slow, so a drag does not flicker.
        """
        if self.run.current:
            self._grace.stop()
        elif self._was_current or self.run.outcome is not self._seen:
            self._grace.start(_DIM_AFTER_MS)
        self._was_current, self._seen = self.run.current, self.run.outcome
        self.invalidate()

    def colour(self) -> QColor:
        return theme.current().run_colour(self.run.colour)

    def has_focus_run(self) -> bool:
        return self.run is self.workspace.runs.focus

    def state(self) -> str:
        run = self.run
        if run.current or run.problem:
            return run.problem
        return "provisional" if run.preview else "updating…" if run.outcome else "analysing…"

    def draw_state(self, canvas: Canvas) -> None:
        if state := self.state():
            if not self.run.preview and not self._grace.isActive():
                canvas.painter.fillRect(canvas.area, theme.translucent(canvas.theme.paper, 0.65))
            colour = QColor(canvas.theme.miss) if self.run.problem else None
            canvas.caption([(state, colour)], right=not self.run.problem, middle=not self.grows)

    def mousePressEvent(self, event: QMouseEvent | None) -> None:
        super().mousePressEvent(event)
        self.workspace.runs.set_focus(self.run)
