"""The import dialog: which tier, which units, and which texts count as speech."""

import re
from collections import Counter
from pathlib import Path

from PyQt6.QtCore import Qt
from PyQt6.QtWidgets import QDialog, QFormLayout, QListWidget, QListWidgetItem, QSpinBox

from vadgui.errors import describe
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import button, choice, label, present, row
from vadgui.labels.formats.model import UNITS, LabelFile
from vadgui.labels.reading import ALL_TIERS, Choices, Imported, complete, is_speech, rows_of

_MOST_TEXTS = 500
_OPTION = re.compile(r" (?:with )?--(?:tier|units|rate|non-speech).*| Say --speech.*")
_TEXT = Qt.ItemDataRole.UserRole


class ImportDialog(QDialog):
    """When it is accepted, `imported` holds the labels and `as_reference` says where they go."""

    def __init__(self, shell: Shell, path: Path, file: LabelFile) -> None:
        super().__init__(shell.window)
        self.setWindowTitle("Import labels")
        self._shell, self._path, self._file = shell, path, file
        self.imported: Imported | None = None
        self.as_reference = True
        self._listed: str | None = None
        self._verdicts: dict[str, bool] = {}
        tiers = {name: name or "(the only one)" for name in file.tiers}
        self.tier = choice({**tiers, ALL_TIERS: "All together"} if len(tiers) > 1 else tiers, self._update)
        self.units = choice({unit: unit.replace("100ns", "100 ns") for unit in UNITS}, self._update)
        for box in (self.tier, self.units):
            box.setPlaceholderText("Choose…")
            box.setCurrentIndex(-1)
        self.rate, self.texts, self.summary = QSpinBox(), QListWidget(), label(wrap=True)
        self.rate.setRange(0, 768000)
        self.rate.setSpecialValueText("the recording's rate")
        self.rate.setSuffix(" Hz")
        self.rate.valueChanged.connect(self._update)
        self.texts.itemChanged.connect(self._tick)
        self.summary.setMinimumHeight(4 * self.fontMetrics().lineSpacing())
        self.to_reference = button("Use as the reference", lambda: self._finish(True))
        self.to_lane = button(
            "Add as a lane", lambda: self._finish(False), "Show and score it beside the detectors."
        )
        self.to_reference.setDefault(True)
        form = QFormLayout(self)
        form.addRow("File", label(f"{path.name} ({file.format})", wrap=True))
        form.addRow("Recording" if file.by_recording else "Tier", self.tier)
        form.addRow("Times in", row(self.units, self.rate))
        form.addRow("Speech is", self.texts)
        form.addRow(self.summary)
        form.addRow(row(None, self.to_reference, self.to_lane, button("Cancel", self.reject)))
        self.resize(520, 440)
        self.finished.connect(lambda: shell.workspace.jobs.drop("interpret"))
        self._update()

    def _choices(self) -> Choices:
        speech, other = (
            frozenset(t.casefold() for t, v in self._verdicts.items() if v == wanted)
            for wanted in (True, False)
        )
        return Choices(
            self.tier.currentData() or "",
            self.units.currentData() or "",
            self.rate.value() or None,
            speech,
            other,
        )

    def _update(self) -> None:
        choices, file, audio = self._choices(), self._file, self._shell.workspace.audio
        self._enable(None)

        def work(_: object) -> tuple[Imported | str, str, list[tuple[str, int]]]:
            try:
                found = complete(self._path, file, choices, audio)
            except ValueError as error:
                tier = choices.tier or (next(iter(file.tiers)) if len(file.tiers) == 1 else "")
                outcome: Imported | str = _OPTION.sub("", describe(error).removeprefix(f"{self._path}: "))
            else:
                outcome, tier = found, found.tier
            return outcome, tier, Counter(each[2] for each in rows_of(file, tier)).most_common(_MOST_TEXTS)

        self._shell.workspace.jobs.submit("interpret", work, lambda value: self._show(choices, *value))

    def _show(
        self, choices: Choices, outcome: Imported | str, tier: str, counts: list[tuple[str, int]]
    ) -> None:
        if choices != self._choices():
            return
        if tier != self._listed:
            self._listed = tier
            self.texts.clear()
            for text, count in counts:
                item = QListWidgetItem(f"{' '.join(text[:80].split()) or '(no text)'}   × {count}")
                item.setData(_TEXT, text)
                item.setCheckState(
                    Qt.CheckState.Checked if is_speech(text, self._file, choices) else Qt.CheckState.Unchecked
                )
                self.texts.addItem(item)
        if isinstance(outcome, str):
            self.summary.setText(f"To be settled above: {outcome}")
        else:
            self.tier.setCurrentIndex(self.tier.findData(outcome.tier))
            self.units.setCurrentIndex(self.units.findData(outcome.units))
            speech = outcome.reference.speech
            found = (
                f"{len(speech)} segments, {speech.duration:.1f} s of speech, the last ending at "
                f"{speech.ends.max(initial=0):.1f} s."
            )
            if (tier_count := len(outcome.document.tiers)) > 1:
                found += f" As the reference, it brings all {tier_count} tiers."
            self.summary.setText(
                "\n".join([found, *(note.removeprefix(f"{self._path.name}: ") for note in outcome.notes)])
            )
            self._enable(outcome)
        self.rate.setEnabled(self.units.currentData() in ("samples", None))

    def _enable(self, imported: Imported | None) -> None:
        self.imported = imported
        for each in (self.to_reference, self.to_lane):
            each.setEnabled(imported is not None)

    def _tick(self, item: QListWidgetItem | None) -> None:
        self._verdicts[present(item).data(_TEXT)] = present(item).checkState() == Qt.CheckState.Checked
        self._update()

    def _finish(self, as_reference: bool) -> None:
        self.as_reference = as_reference
        self.accept()
