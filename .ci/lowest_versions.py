"""Prints pip constraints that hold each dependency to the lowest version that pyproject.toml allows."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parent.parent / "pyproject.toml").read_text())["project"]
extras = project["optional-dependencies"]
peers = [requirement for extra in ("silero", "webrtc", "ten", "rvad") for requirement in extras[extra]]
for requirement in project["dependencies"] + peers:
    name, lowest = requirement.split(">=")
    print(f"{name}=={lowest}")
    if name == "PyQt6":  # its early releases accept any later Qt, and then fail to load it
        print(f"PyQt6-Qt6~={lowest}.0")
