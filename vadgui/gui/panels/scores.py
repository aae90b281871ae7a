"""The table of every lane's figures against the reference."""

from PyQt6.QtCore import Qt
from PyQt6.QtGui import QColor, QResizeEvent
from PyQt6.QtWidgets import QDoubleSpinBox, QHeaderView, QTableWidget, QTableWidgetItem, QWidget

from vadgui.gui import theme
from vadgui.gui.icons import swatch
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import button, choice, column, label, present, row, soon, tip
from vadgui.labels.reference import ENERGY_RULE
from vadgui.scoring.metrics import METRICS, percent
from vadgui.workspace.scoreboard import SCOPES, Entry, Scoreboard, why_unscored

ROWS = [key for key in METRICS if key != "precision"]


class ScoresPanel(QWidget):
    def __init__(self, shell: Shell, board: Scoreboard) -> None:
        super().__init__()
        self._shell, self._board, self._runs = shell, board, shell.workspace.runs
        self._shown: list[Entry] = []
        self._headings: object = None
        self._in_view: object = None
        self.scope, self.collar = choice(SCOPES, self._take_rules, "What is scored."), QDoubleSpinBox()
        self.collar.setRange(0, 5)
        self.collar.setSingleStep(0.05)
        self.collar.setPrefix("Collar ")
        self.collar.setSuffix(" s")
        self.collar.setToolTip(tip("Left out of the scores on each side of every boundary in the reference."))
        self.collar.valueChanged.connect(self._take_rules)
        pin = shell.add(
            shell.menus["Detectors"], "&Pin or unpin the result", self._pin, "K",
            when=lambda: self._runs.focus and (self._runs.focus.exact or self._runs.focus.pinned),
        )  # fmt: skip
        self.pin = button(
            "Unpin", pin.trigger, "Keep this result as a faint lane, and show changes from it (K)."
        )
        self.table, self.note = QTableWidget(len(ROWS), 0), label(wrap=True, faint=True)
        self._set_up_table()
        self.setLayout(column(row(self.scope, self.collar, self.pin), self.table, self.note, margin=4))
        self._show_soon = soon(self, self._show, 30)
        for event in (board.changed, shell.workspace.view.styled, self._runs.listed):
            event.connect(self._show_soon)
        self._show()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        self._show_soon()

    def _set_up_table(self) -> None:
        table, side = self.table, present(self.table.verticalHeader())
        for index, key in enumerate(ROWS):
            table.setVerticalHeaderItem(index, heading := QTableWidgetItem(f"{METRICS[key].title} %"))
            heading.setToolTip(tip(METRICS[key].help))
        side.setMinimumSectionSize(10)
        side.setDefaultSectionSize(self.fontMetrics().height() + 3)
        side.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        # ResizeToContents would measure a whole column again for each cell that changes.
        present(table.horizontalHeader()).setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        present(table.horizontalHeader()).sectionClicked.connect(self._focus)
        table.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        table.setSelectionMode(QTableWidget.SelectionMode.NoSelection)
        # A column cut off at its left would show 54.0 as 4.0.
        table.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerItem)
        table.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        table.setShowGrid(False)
        table.setWordWrap(False)
        table.setAlternatingRowColors(True)
        table.cellClicked.connect(self._step)

    def _take_rules(self) -> None:
        self._board.set_rules(self.scope.currentData(), self.collar.value())

    def _pin(self) -> None:
        run = present(self._runs.focus)
        self._runs.pin(run, not run.pinned)

    def _focus(self, index: int) -> None:
        if run := self._shown[index].run:
            self._runs.set_focus(run)

    def _step(self, line: int, index: int) -> None:
        entry, metric = self._shown[index], METRICS[ROWS[line]]
        self._focus(index)
        if metric.errors:
            number, count = self._board.step_through(entry, ROWS[line])
            text = f"error {number} of {count}; click again for the next" if count else "no such errors"
            present(self._shell.window.statusBar()).showMessage(
                f"{entry.title}, {metric.title}: {text}", 5000
            )

    def _show(self) -> None:
        self._shown, colours, focus = self._board.entries, theme.current(), self._runs.focus
        self.pin.setText("Unpin" if focus and focus.pinned else "Pin")
        width = self.fontMetrics().horizontalAdvance
        needed = sum(
            max(width(e.title[:24]) + 32, width("100.0 (+100.0)") if e.pinned else 0) for e in self._shown
        )
        narrow = needed > self.table.width() - present(self.table.verticalHeader()).width()
        headings = colours, narrow, [(e.title, e.run, e.warning) for e in self._shown]
        if headings != self._headings:
            self._headings = headings
            self.table.setColumnCount(len(self._shown))
            for index, entry in enumerate(self._shown):
                self.table.setHorizontalHeaderItem(index, _heading(entry, narrow))
        for index, entry in enumerate(self._shown):
            for line, key in enumerate(ROWS):
                if (cell := self.table.item(line, index)) is None:
                    self.table.setItem(line, index, cell := QTableWidgetItem())
                    cell.setTextAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
                    cell.setToolTip("Click to go to the next such error." * bool(METRICS[key].errors))
                text, colour = _cell(entry, key)
                cell.setText(text)
                cell.setForeground(QColor(colours.faint if entry.stale else colour))
        self.table.resizeColumnsToContents()
        if focus is not self._in_view and focus in (runs := [entry.run for entry in self._shown]):
            self._in_view, top = focus, max(self.table.rowAt(4), 0)
            self.table.scrollToItem(self.table.item(top, runs.index(focus)))
        self.note.setText(self._note())
        self.note.setVisible(bool(self.note.text()))

    def _note(self) -> str:
        reference, scope = self._shell.workspace.labels.reference, self._board.scope
        if self._shell.is_open() and not reference.labelled:
            return why_unscored(self._shell.workspace.labels)
        if not self._shown:
            return "Tick a detector to see its scores here."
        if scope == "selection" and not self._shell.workspace.view.has_selection:
            return "Select a range to score it."
        if scope == "checked" and not len(reference.checked):
            return "Nothing is checked yet: select a range and press C."
        if reference.origin == ENERGY_RULE and not len(reference.checked):
            return "The reference is the energy rule's, which suits clean speech only."
        return next((each.warning for each in self._shown if each.warning), "")


def _heading(entry: Entry, narrow: bool) -> QTableWidgetItem:
    """A `narrow` one is the title's start and its number, in its colour."""
    colours, number = theme.current(), entry.title.rpartition(" ")[2]
    colour = colours.run_colour(entry.run.colour) if entry.run else QColor(colours.faint)
    short = entry.title[:3] + number if number.isdigit() else entry.title[:4]
    heading = QTableWidgetItem((short if narrow else entry.title[:24]) + " ⚠" * bool(entry.warning))
    heading.setForeground(colour) if narrow else heading.setIcon(swatch(colour))
    heading.setToolTip(tip(f"{entry.title}\n{entry.warning}".strip()))
    return heading


def _cell(entry: Entry, key: str) -> tuple[str, str]:
    """The text and its colour. After pinning, the change follows in brackets."""
    colours = theme.current()
    value, before = (card.figures[key] if card else None for card in (entry.card, entry.pinned))
    if value is None or before is None:
        return percent(value), colours.ink
    change = round(100 * (value - before), 1)
    colour = colours.checked if (change > 0) == METRICS[key].higher_is_better else colours.miss
    return f"{percent(value)} ({change + 0:+.1f})".replace("-", "−"), colour if change else colours.ink
