"""Saving and exporting every corrected file of a folder."""

import pytest
from PyQt6.QtWidgets import QInputDialog, QPlainTextEdit

from tests.support import RATE, configured, white
from vadgui.audio.writing import write_audio
from vadgui.labels.reading import read_labels
from vadgui.project.stored import load_project

SAVE = "Save every corrected file"
EXPORT = "Export every corrected file"


def turn(name, start):
    return f"SPEAKER {name} 1 {start}.000 1.000 <NA> <NA> Ann <NA> <NA>\n"


@pytest.fixture
def folder(tmp_path):
    """a, b, c and d share an RTTM, and more/e has labels of its own."""
    root = tmp_path / "corpus"
    (root / "more").mkdir(parents=True)
    for name in ("a", "b", "c", "d", "more/e"):
        write_audio(root / f"{name}.wav", white(5), RATE)
    (root / "all.rttm").write_text("".join(turn(name, start) for name in "abcd" for start in (1, 3)))
    (root / "more/e.txt").write_text("1\t2\tone\n3\t4\ttwo\n")
    return root


@pytest.fixture
def user(start, folder):
    """Has deleted the second segment of all but c. The last file is open, and has no project."""
    user = start(folder, configurations=[configured("energy")])
    for name in "abcde":
        assert user.workspace.audio.name == name
        if name != "c":
            user.view.select(2.5, 4.5)
            user.keys("Delete")
        if name in "abd":
            user.menu("Save project")
        user.menu("Next file")
    return user


def test_all_are_saved_in_place_but_for_one_that_changed_meanwhile(user, folder):
    rttm = folder / "all.rttm"
    rttm.write_text(rttm.read_text().replace(turn("d", 1), turn("d", 0)))
    user.menu(SAVE)
    kept = [("a", 1), ("b", 1), ("c", 1), ("c", 3), ("d", 0), ("d", 3)]
    assert rttm.read_text() == "".join(turn(*each) for each in kept)
    assert (folder / "more/e.txt").read_text() == "1\t2\tone\n" and not user.workspace.unsaved
    assert "3 files are saved" in user.said and "Left as it is: d.wav" in user.said
    assert [load_project(folder / f"{name}.wav.vadgui").labels_saved for name in "abd"] == [True, True, False]
    for _ in range(3):
        user.menu("Previous file")
    assert user.workspace.audio.name == "b" and not user.said
    user.view.select(0.5, 2.5)
    user.keys("Delete")
    user.menu(SAVE)
    assert " b " not in rttm.read_text() and load_project(folder / "b.wav.vadgui").labels_saved
    assert not user.workspace.unsaved


def test_files_that_cannot_be_written_are_listed(user, folder):
    (folder / "all.rttm").unlink()
    user.menu(SAVE)
    assert "1 file" in user.said and "left as they are: 3" in user.said
    user.offer("List them…")
    lines = user.window.findChildren(QPlainTextEdit)[-1].toPlainText().splitlines()
    assert [line.split(": ")[1] for line in lines] == ["a.wav", "b.wav", "d.wav"]


def test_an_export_mirrors_the_tree_and_asks_before_replacing(user, tmp_path, pick, answer, monkeypatch):
    out = tmp_path / "out"
    pick(out)
    monkeypatch.setattr(QInputDialog, "getItem", lambda *_, **__: ("Praat TextGrid", True))
    questions = answer("Cancel")
    user.menu(EXPORT)
    files = sorted(out.rglob("*.TextGrid"))
    assert [path.relative_to(out).with_suffix("").as_posix() for path in files] == ["a", "b", "d", "more/e"]
    for path in files:
        assert [row[:2] for row in read_labels(path).reference.speech] == [(1, 2)]
    assert not questions
    files[0].write_text("mine")
    user.menu(EXPORT)
    assert "a.TextGrid" in questions[0] and files[0].read_text() == "mine"
    answer("Replace")
    user.menu(EXPORT)
    assert len(read_labels(files[0]).reference.speech) == 1
