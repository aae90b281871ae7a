"""The arrow and the tick box at the left of a label lane's margin."""

from PyQt6.QtCore import QPointF, QRectF, Qt
from PyQt6.QtGui import QColor, QPainter, QPen, QPolygonF

from vadgui.gui.lanes.canvas import Canvas

FOLD_WIDTH, TICK_WIDTH = 15, 15
"""Pixels, from the lane's left edge."""
_BOX = 10
_ARROW_RIGHT, _ARROW_DOWN = ((-2, -4), (3, 0), (-2, 4)), ((-4, -2), (4, -2), (0, 3))
_TICK = ((-3, 0), (-1, 2.5), (3, -2.5))


def _around(x: float, y: float, corners: tuple[tuple[float, float], ...]) -> QPolygonF:
    return QPolygonF([QPointF(x + right, y + down) for right, down in corners])


def draw_fold_arrow(canvas: Canvas, *, folded: bool) -> None:
    painter = canvas.painter
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(canvas.theme.faint))
    painter.drawPolygon(_around(9, canvas.area.center().y(), _ARROW_RIGHT if folded else _ARROW_DOWN))
    painter.restore()


def draw_tick(canvas: Canvas, *, ticked: bool) -> None:
    painter = canvas.painter
    box = QRectF(FOLD_WIDTH + 1.5, round(canvas.area.center().y() - _BOX / 2) - 0.5, _BOX, _BOX)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(QColor(canvas.theme.faint))
    painter.setBrush(QColor(canvas.theme.paper))
    painter.drawRoundedRect(box, 1.5, 1.5)
    if ticked:
        painter.setPen(QPen(QColor(canvas.theme.ink), 1.6))
        painter.drawPolyline(_around(box.center().x(), box.center().y(), _TICK))
    painter.restore()
