"""Messages above the lanes. They never block, and stay until they are dismissed or another file is opened."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

from PyQt6.QtWidgets import QFrame, QPushButton, QToolButton, QWidget

from vadgui.gui import theme
from vadgui.gui.icons import icon
from vadgui.gui.widgets import button, column, label, row

Offers = Mapping[str, Callable[[], object]]
_MOST_LINES = 4
_MOST_CHARACTERS = 400


@dataclass(frozen=True, eq=False)
class _Message:
    text: str
    offers: Offers


class Banner(QFrame):
    """Each message has a row, with its offers as buttons beside it."""

    def __init__(self) -> None:
        super().__init__()
        self.buttons: list[QPushButton] = []
        self._messages: list[_Message] = []
        self._rows: list[QWidget] = []
        self._column = column()
        self._column.setSpacing(0)
        self._close = QToolButton()
        self._close.setAutoRaise(True)
        self._close.setToolTip("Dismiss (Esc)")
        self._close.clicked.connect(self.dismiss)
        layout = row(self._column, self._close, margin=4)
        layout.setStretch(0, 1)
        self.setLayout(layout)
        self.setAutoFillBackground(True)
        self.hide()

    @property
    def lines(self) -> list[str]:
        return [message.text for message in self._messages]

    def say(self, text: str, offers: Offers | None = None) -> None:
        """An earlier message that has an offer of the same title loses its offers."""
        new = _Message(text, offers or {})
        earlier = [
            replace(message, offers={}) if set(message.offers) & set(new.offers) else message
            for message in self._messages
            if message.text != text
        ]
        if len(earlier) >= _MOST_LINES:
            earlier.remove(next((message for message in earlier if not message.offers), earlier[0]))
        self._show([*earlier, new])

    def restyle(self) -> None:
        self.setStyleSheet(f"Banner {{ background: {theme.current().notice}; }}")
        self._close.setIcon(icon("close"))

    def dismiss(self) -> None:
        self._show([])

    def _take_offer(self, taken: _Message, call: Callable[[], object]) -> None:
        """Only other messages' offers stay."""
        self._show([message for message in self._messages if message.offers and message is not taken])
        call()

    def _show(self, messages: list[_Message]) -> None:
        self._messages = messages
        self.buttons = []
        for gone in self._rows:
            gone.hide()
            gone.deleteLater()
        self._rows = [self._row_of(message) for message in messages]
        for each in self._rows:
            self._column.addWidget(each)
            each.show()
        self.restyle()
        self.setVisible(bool(messages))

    def _row_of(self, message: _Message) -> QWidget:
        buttons = [
            button(title, partial(self._take_offer, message, call)) for title, call in message.offers.items()
        ]
        self.buttons += buttons
        layout = row(label(message.text[:_MOST_CHARACTERS], wrap=True), *buttons)
        layout.setStretch(0, 1)
        widget = QWidget()
        widget.setLayout(layout)
        return widget
