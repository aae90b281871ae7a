from tests.support import EXAMPLE, SAMPLES
from vadgui.project.stored import load_project


def test_the_first_project_version_opens_whole():
    project = load_project(SAMPLES / "project-v1.vadgui")
    assert list(project.reference.speech) == [(1.5, 3.25, "größer"), (4, 5, "")]
    assert (project.reference.checked.duration, project.reference.ignored.duration) == (2, 0.5)
    assert (project.noise.kind, project.noise.snr, project.view.visible) == ("pink", 3, (1, 6))
    assert project.runs[0].parameters["vote"] == 65 and len(project.runs[1].memory) == 35
    assert project.lanes[0].title == "other" and project.audio.name == "talk.flac"


def test_a_project_finds_a_bundled_example_that_lay_elsewhere(tmp_path):
    text = (SAMPLES / "project-v1.vadgui").read_text()
    elsewhere = text.replace("talk.flac", f"old/vadgui/resources/examples/{EXAMPLE.name}")
    (path := tmp_path / "a.vadgui").write_text(elsewhere)
    assert load_project(path).audio == EXAMPLE
