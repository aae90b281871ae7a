"""What JSON results record about their making."""

import json
import sys
from pathlib import Path

from vadgui import __version__
from vadgui.detectors.configuration import Configuration
from vadgui.files import write_with_backup
from vadgui.labels.reading import Audio
from vadgui.labels.reference import Reference
from vadgui.labels.writing import render


def made_by(configuration: Configuration) -> dict[str, object]:
    return {
        "vadgui": __version__,
        "detector": configuration.detector.id,
        "parameters": configuration.settings,
        "model": configuration.model_version() or None,
    }


def put_json_labels(output: Path | None, labels: Reference, audio: Audio, origin: dict[str, object]) -> None:
    """vadgui's JSON, with a record of its making that readers pass over."""
    entries = {**json.loads(render(labels, "json", audio)), "made_by": origin}
    text = json.dumps(entries, ensure_ascii=False, indent=1) + "\n"
    if output:
        write_with_backup({output: text.encode("utf-8", errors="replace")})
    else:
        sys.stdout.write(text)
