"""`vadgui convert`."""

from dataclasses import replace
from pathlib import Path

from vadgui.cli import options
from vadgui.errors import VadguiError
from vadgui.labels.reading import Audio, read_labels
from vadgui.labels.writing import losses


def declare(parser: options.Parser) -> None:
    parser.add_argument("labels", type=Path, metavar="LABELS")
    parser.add_argument(
        "--audio", type=Path, metavar="FILE", help="the recording, for its name, length and sample rate"
    )
    options.add_label_output(parser)
    parser.add_argument("--merge", action="store_true", help="join segments that touch, and drop their texts")
    parser.add_argument(
        "--force", action="store_true", help="write over the input even if that drops some of it"
    )
    options.add_label_choices(parser)


def execute(arguments: options.Arguments) -> None:
    format_name, output = options.output_format(arguments), arguments.output
    options.refuse_overwrite(output, arguments.audio)
    audio = Audio.of(options.recording_of(arguments.audio)) if arguments.audio else Audio()
    imported = read_labels(arguments.labels, options.choices_of(arguments), audio)
    reference = imported.reference
    if arguments.merge:
        reference = replace(reference, speech=reference.speech.merged())
    audio = replace(audio, name=imported.recording or audio.name or arguments.labels.stem)
    in_place = output and output.exists() and output.samefile(arguments.labels)
    if in_place and not arguments.force and (lost := losses(output, reference, audio, format_name)):
        raise VadguiError(f"{'; '.join(lost)}. Choose another name, or add --force")
    options.put_labels(arguments, reference, audio, format_name)
    options.warn(*imported.notes)
