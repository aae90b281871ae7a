"""Where the panels lie, and that all fits a small screen."""

from PyQt6.QtCore import QSettings, Qt
from PyQt6.QtWidgets import QDockWidget, QMainWindow, QToolBar


def in_front(user, title):
    dock = user.window.docks[title]
    return dock.isVisible() and user.window.rect().contains(dock.geometry())


def test_the_plots_get_most_of_a_small_screen_and_the_drawer_lies_under_them(start):
    user = start()
    window = user.window
    assert in_front(user, "Detectors") and in_front(user, "Scores") and not in_front(user, "Curves")
    assert user.lanes.waveform.area.width() >= 0.6 * 1366
    tools = window.findChild(QToolBar)
    user.keys("N", "Esc")
    assert window.shell.actions["Accept the reference"] in tools.actions()
    assert tools.sizeHint().width() <= 1366
    user.keys("Y")
    window.docks.show("Curves")
    user.settle()
    drawer, scores = window.docks["Curves"], window.docks["Scores"]
    assert in_front(user, "Curves") and drawer.geometry().right() < scores.x()
    assert 190 <= drawer.height() <= 260
    assert (window.width(), window.height()) == (1366, 768) and window.minimumSizeHint().height() <= 700
    user.keys("Y", "F9")
    user.settle()
    assert not in_front(user, "Curves") and user.lanes.width() == 1366
    user.keys("Alt+3")
    user.settle()
    assert in_front(user, "Noise") and in_front(user, "Scores")


def test_the_arrangement_is_kept_but_not_one_of_other_panels(start, tmp_path):
    older = QMainWindow()
    for title in ("Detectors", "Noise", "Curves"):
        older.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, QDockWidget(title, objectName=title))
    settings = QSettings(str(tmp_path / "home" / "settings.ini"), QSettings.Format.IniFormat)
    settings.setValue("docks", older.saveState())
    settings.sync()
    user = start()
    assert user.window.docks["Detectors"].x() > 900 and not in_front(user, "Curves")
    user.menu("Show Curves")
    user.window.close_now()
    user = start()
    assert in_front(user, "Curves")
    user.keys("Y")
    assert not in_front(user, "Curves")
