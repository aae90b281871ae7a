"""`vadgui score`."""

import json
from dataclasses import replace
from pathlib import Path

from vadgui.cli import audio_options, options
from vadgui.errors import VadguiError
from vadgui.labels.reading import Audio, ignored_by_uem, read_labels
from vadgui.labels.segments import Segments
from vadgui.scoring.cases import scored_region
from vadgui.scoring.metrics import METRICS, compare, percent


def declare(parser: options.Parser) -> None:
    parser.add_argument("reference", type=Path, metavar="REFERENCE")
    parser.add_argument("hypothesis", type=Path, metavar="HYPOTHESIS")
    length = parser.add_mutually_exclusive_group(required=True)
    length.add_argument("--audio", type=Path, metavar="FILE", help="the recording, all of which is scored")
    length.add_argument("--duration", type=options.seconds, metavar="SECONDS", help="its length")
    options.add_collar(parser)
    parser.add_argument("--uem", type=Path, metavar="FILE", help="score only the ranges in this file")
    parser.add_argument("--json", action="store_true", help="print one object of fractions")
    parser.add_argument(
        "--hypothesis-tier", default="", metavar="NAME", help="--tier is for the reference alone"
    )
    options.add_label_choices(parser)
    audio_options.add_decoding(parser)


def execute(arguments: options.Arguments) -> None:
    audio = (
        Audio.of(audio_options.recording_of(arguments.audio, decoding=audio_options.decoding_of(arguments)))
        if arguments.audio
        else Audio("", arguments.duration)
    )
    if not audio.duration:
        raise VadguiError("--duration must be above 0")
    choices = options.choices_of(arguments)
    truth = read_labels(arguments.reference, choices, audio)
    audio, reference = replace(audio, name=truth.recording or audio.name), truth.reference
    said = read_labels(arguments.hypothesis, replace(choices, tier=arguments.hypothesis_tier), audio)
    if arguments.uem:
        name = audio.name or arguments.reference.stem
        if (ignored := ignored_by_uem(arguments.uem, name, audio.duration or 0)) is None:
            raise VadguiError(f"{arguments.uem}: does not list the recording {name!r}")
        reference = replace(reference, ignored=ignored)
    region = scored_region(reference, Segments.span(0, audio.duration or 0), arguments.collar, None)
    tally, _ = compare(reference.speech, said.reference.speech, region)
    figures = {key: value for key, value in tally.figures().items() if METRICS[key].errors}
    options.warn(*truth.notes, *said.notes)
    if arguments.json:
        print(json.dumps({key: value and round(value, 12) for key, value in figures.items()}))
    else:
        print("\n".join(f"{key:21}{percent(value, 2):>7} %" for key, value in figures.items()))
