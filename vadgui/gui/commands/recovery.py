"""Bringing back the work of a window that closed without saving."""

from functools import partial
from pathlib import Path

from vadgui.gui.banner import Offers
from vadgui.gui.commands.opening import OpeningCommands
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import in_turn
from vadgui.project import autosave
from vadgui.project.opening import Request


class RecoveryCommands:
    def __init__(self, shell: Shell, opening: OpeningCommands) -> None:
        self._shell = shell
        self._workspace = shell.workspace
        self._opening = opening
        asked = partial(self.offer_recovery, asked=True)
        shell.add(shell.menus["File"], "Recover unsaved edits", asked, when=lambda: True)

    def offer_recovery(self, *, asked: bool = False) -> None:
        def offer(found: list[tuple[Path, str]]) -> None:
            if not found:
                if asked:
                    self._shell.say("There are no unsaved edits to recover.")
                return
            path, description = found[0]
            offers: Offers = {
                "Recover": partial(self._opening.open, Request(path), recovering=True),
                "Discard": in_turn(partial(autosave.remove, path), self.offer_recovery),
            }
            more = f" {len(found) - 1} more can be recovered from the File menu." * (len(found) > 1)
            self._shell.say(f"A window closed without saving {description}.{more}", offers)

        self._workspace.jobs.submit("recover", lambda _: self._workspace.recoverable(), offer)
