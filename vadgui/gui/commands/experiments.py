"""The menu items for tuning, the error map and sweeps. Each dialog is built when it is first asked for."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from vadgui.gui.dialogs.error_map import MapDialog
from vadgui.gui.dialogs.experiment import Experiment
from vadgui.gui.dialogs.sweep import SweepDialog
from vadgui.gui.dialogs.tune import TuneDialog
from vadgui.gui.shell import Shell
from vadgui.workspace.scoreboard import Scoreboard

Kind = Callable[[Shell, Scoreboard, Callable[[], list[Path]]], Experiment]


class ExperimentCommands:
    def __init__(self, shell: Shell, board: Scoreboard, folder: Callable[[], list[Path]]) -> None:
        self.dialogs: dict[Kind, Experiment] = {}
        self._arguments, runs = (shell, board, folder), shell.workspace.runs
        for text, kind, key in (
            ("&Tune…", TuneDialog, "Ctrl+T"),
            ("Error &map…", MapDialog, "Ctrl+Shift+T"),
            ("S&weep…", SweepDialog, "Ctrl+Shift+W"),
        ):
            show = partial(self._show, kind)
            shell.add(shell.menus["Detectors"], text, show, key, when=lambda: shell.is_open() and runs.focus)

    def _show(self, kind: Kind) -> None:
        if kind not in self.dialogs:
            self.dialogs[kind] = kind(*self._arguments)
        self.dialogs[kind].present()
