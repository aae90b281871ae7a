"""Seeded random use of a window, for a test and for the benchmark of memory."""

from dataclasses import replace

from PyQt6.QtCore import QPointF
from PyQt6.QtTest import QTest
from PyQt6.QtWidgets import QComboBox

from tests.gui.driver import drag
from tests.support import configured
from vadgui.audio.transmission import Transmission

KEYS = (
    "Ctrl+Z", "Ctrl+Z", "Ctrl+Y", "Space", "L", "Ctrl+.", "F5", "Ctrl+1", "Ctrl+3", "Ctrl+F", "Ctrl+E",
    "Delete", "S", "M", "C", "I", "N", "A", "D", "K", "B", "Alt+Right", ",", ">", "Ctrl+B", "Down", "Esc",
    "Ctrl+N", "Ctrl+L", "Alt+Down", "Ctrl+Down", "Ctrl+Right", "Shift+C", "F", "H", "F2", "X",
)  # fmt: skip
CHANNELS = [Transmission(), Transmission(), Transmission(irs=True), Transmission(gain=12.0, clip=-9.0)]
DETECTORS = ("ltsv", "argarch", "gvad", "ggd", "mmc", "molrt", "energy", "svm", "learned")


def act(user, random, files):
    """One action, without waiting for the work that it starts. Questions must be answered by the caller."""
    kind, view = random.random(), user.view
    if kind < 0.4:
        user.keys(random.choice(KEYS))
    elif kind < 0.6:
        lane = random.choice([user.lanes.reference, user.lanes.reference, *user.lanes.lanes])
        user.sweep(lane, random.uniform(view.start, view.end), random.uniform(view.start, view.end))
    elif kind < 0.8 and (controls := list(user.window.parameters.controls.values())):
        chosen = random.choice(controls)
        if isinstance(chosen.list, QComboBox):
            chosen.list.setCurrentIndex(index := random.randrange(chosen.list.count()))
            chosen.list.activated.emit(index)
        else:
            drag(chosen.slider, *(QPointF(random.uniform(0, chosen.slider.width()), 8) for _ in range(2)))
    elif kind < 0.9:
        noise = {"kind": random.choice(["", "white", "babble"]), "snr": random.randint(-20, 40)}
        sound = user.workspace.sound
        noise["transmission"] = random.choice(CHANNELS)
        sound.set_noise(replace(sound.settings, **noise, silence_before=random.choice([0.0, 0.5])))
    elif kind < 0.97:
        user.runs.add(configured(random.choice(DETECTORS)))
        for run in user.runs.recent[4:]:
            user.runs.remove(run)
    else:
        user.window.open_path(random.choice(files))
    QTest.qWait(random.choice([0, 0, 1, 20]))
