"""Messages above the lanes. They never block, and stay until they are dismissed or another file is opened."""

from collections.abc import Callable, Mapping

from PyQt6.QtWidgets import QFrame, QPushButton, QToolButton

from vadgui.gui import theme
from vadgui.gui.icons import icon
from vadgui.gui.widgets import button, in_turn, label, row

Offers = Mapping[str, Callable[[], object]]
_MOST_LINES = 4


class Banner(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.lines: list[str] = []
        self.buttons: list[QPushButton] = []
        self._text, self._close, self._offers = label(wrap=True), QToolButton(), row()
        self._close.setAutoRaise(True)
        self._close.setToolTip("Dismiss (Esc)")
        self._close.clicked.connect(self.dismiss)
        layout = row(self._text, self._offers, self._close, margin=4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setAutoFillBackground(True)
        self.hide()

    def say(self, text: str, offers: Offers | None = None) -> None:
        """`offers` become buttons, in place of any earlier ones."""
        self.lines = [*(line for line in self.lines if line != text), text][-_MOST_LINES:]
        self._text.setText("\n".join(line[:400] for line in self.lines))
        if offers:
            self._drop_buttons()
            for title, call in offers.items():
                self.buttons.append(button(title, in_turn(self.dismiss, call)))
                self._offers.addWidget(self.buttons[-1])
        self.restyle()
        self.show()

    def restyle(self) -> None:
        self.setStyleSheet(f"Banner {{ background: {theme.current().notice}; }}")
        self._close.setIcon(icon("close"))

    def _drop_buttons(self) -> None:
        while self.buttons:
            gone = self.buttons.pop()
            gone.hide()
            gone.deleteLater()

    def dismiss(self) -> None:
        self.lines = []
        self._drop_buttons()
        self.hide()
