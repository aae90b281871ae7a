"""Breaking a lane's name into the lines that its gutter has room for."""

import functools

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QFont, QFontMetrics, QTextLayout, QTextOption


@functools.lru_cache(maxsize=512)
def wrapped(font_description: str, text: str, width: int, most_lines: int) -> tuple[str, ...]:
    """Lines break between words where they can. The last is cut short only if they run out."""
    font = QFont()
    font.fromString(font_description)
    option = QTextOption()
    option.setWrapMode(QTextOption.WrapMode.WrapAtWordBoundaryOrAnywhere)
    layout = QTextLayout(text, font)
    layout.setTextOption(option)
    layout.beginLayout()
    starts: list[int] = []
    while len(starts) < most_lines and (line := layout.createLine()).isValid():
        line.setLineWidth(width)
        starts.append(line.textStart())
    layout.endLayout()
    if not text or not starts:
        return ()
    units = text.encode("utf-16-le", "surrogatepass")  # Qt counts in these
    *lines, last = (
        units[2 * start : 2 * stop].decode("utf-16-le", "surrogatepass").strip()
        for start, stop in zip(starts, [*starts[1:], len(units)], strict=True)
    )
    return (*lines, QFontMetrics(font).elidedText(last, Qt.TextElideMode.ElideRight, width + 2))
