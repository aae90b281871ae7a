import os
from pathlib import Path

import pytest
from hypothesis import settings

os.environ["QT_QPA_PLATFORM"] = "offscreen"
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its spare threads would spin on the other worker's core
settings.register_profile("quick", max_examples=60, deadline=None, derandomize=True, database=None)
settings.load_profile("quick")


@pytest.fixture(autouse=True)
def private_home(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("VADGUI_HOME", str(tmp_path_factory.mktemp("home")))


@pytest.fixture(scope="session")
def data():
    if not os.environ.get("VADGUI_DATA"):
        pytest.skip("VADGUI_DATA does not name the folder of real recordings")
    return Path(os.environ["VADGUI_DATA"])


@pytest.fixture
def talk(tmp_path):
    """A copy of an example, with its labels beside it."""
    from tests.support import EXAMPLE

    for suffix in (".flac", ".txt"):
        (tmp_path / f"talk{suffix}").write_bytes(EXAMPLE.with_suffix(suffix).read_bytes())
    return tmp_path / "talk.flac"


@pytest.fixture
def cli(capsys):
    """Runs a command and returns its status, its output and its errors."""
    from vadgui.cli.main import main

    def run(*arguments):
        status = main([str(each) for each in arguments])
        return status, *capsys.readouterr()

    return run
