"""The options that say how a recording is read."""

from pathlib import Path

from vadgui.audio.reading import Recording, read_audio
from vadgui.cli.options import Parser, count, warn


def add_channel(parser: Parser) -> None:
    parser.add_argument(
        "--channel", type=count, metavar="N", help="use this channel, from 1 (default: the mix of all)"
    )


def recording_of(path: Path, channel: int | None = None) -> Recording:
    """`channel` counts from 1.

    Headers lie about length, so a file that ends early gets a note and is used.
    """
    recording = read_audio(path, channel and channel - 1)
    warn(*recording.notes)
    return recording
