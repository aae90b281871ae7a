"""What `tune`, `train` and `sweep` share: the files that they take, and their progress bar."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from vadgui.batch.corpus import Reading, find_recordings
from vadgui.cli import audio_options, options
from vadgui.dsp.blocks import Progress
from vadgui.errors import VadguiError
from vadgui.scoring.metrics import METRICS


def add_recordings(parser: options.Parser) -> None:
    parser.add_argument(
        "paths", nargs="+", type=Path, metavar="AUDIO|FOLDER",
        help="each recording's reference is its project or the labels of its name, or else the energy rule's",
    )  # fmt: skip
    parser.add_argument("--labels", type=Path, metavar="FILE", help="the reference, for a single recording")


def add_corpus(parser: options.Parser, metric_use: str) -> None:
    add_recordings(parser)
    parser.add_argument(
        "--metric",
        choices=list(METRICS),
        default="accuracy",
        metavar="NAME",
        help=f"{metric_use}: {', '.join(METRICS)}",
    )
    options.add_collar(parser)
    audio_options.add_channel(parser)
    options.add_label_choices(parser)


def reading_of(arguments: options.Arguments) -> Reading:
    channel = arguments.channel - 1 if arguments.channel else None
    return Reading(
        arguments.labels, options.choices_of(arguments), channel, audio_options.decoding_of(arguments)
    )


def recordings_of(arguments: options.Arguments) -> list[Path]:
    paths = find_recordings(arguments.paths)
    if arguments.labels and len(paths) > 1:
        raise VadguiError("--labels is for a single recording; several take the labels that lie beside them")
    return paths


@contextmanager
def progress_bar() -> Iterator[Progress]:
    """On standard error, if that is a terminal, once the work has taken a second."""
    from tqdm import tqdm

    with tqdm(
        total=1.0, bar_format="{percentage:3.0f}% |{bar}| {elapsed}<{remaining}", delay=1, disable=None
    ) as bar:
        yield lambda share: bar.update(max(min(share, 1.0) - bar.n, 0))
