"""`vadgui detect`."""

from pathlib import Path

from vadgui.cli import audio_options, options
from vadgui.cli.provenance import made_by, put_json_labels
from vadgui.detectors.running import Hints, Source, run
from vadgui.errors import VadguiError
from vadgui.labels.reading import Audio, read_labels
from vadgui.labels.reference import Reference
from vadgui.labels.segments import Segments


def declare(parser: options.Parser) -> None:
    parser.add_argument("audio", type=Path, metavar="AUDIO")
    options.add_detector(parser)
    audio_options.add_channel(parser)
    options.add_noise_range(parser)
    parser.add_argument(
        "--labels", type=Path, metavar="FILE", help="a reference, for the detectors that learn from one"
    )
    options.add_label_output(parser)
    options.add_label_choices(parser)


def execute(arguments: options.Arguments) -> None:
    configuration, format_name = options.configuration_of(arguments), options.output_format(arguments)
    options.refuse_overwrite(arguments.output, arguments.audio, arguments.labels)
    decoding = audio_options.decoding_of(arguments)
    recording = audio_options.recording_of(arguments.audio, arguments.channel, decoding)
    source, audio, frames = Source(recording.samples, recording.sample_rate), Audio.of(recording), None
    if arguments.labels:
        imported = read_labels(arguments.labels, options.choices_of(arguments), audio)
        options.warn(*imported.notes)
        frames = imported.reference.frames(source.frames, checked_only=configuration.detector.checked_only)
    try:
        result = run(
            source, configuration, Hints(arguments.noise_range and tuple(arguments.noise_range), frames)
        )
    except VadguiError as error:
        raise VadguiError(f"{arguments.audio}: {error}") from None
    options.warn(result.note)
    found = Reference(Segments.of(result.segments))
    if format_name == "json" and not arguments.into:
        notes = [note for note in (*recording.notes, result.note) if note]
        how = {"found": result.found, "noise_range": arguments.noise_range, "notes": notes}
        put_json_labels(arguments.output, found, audio, made_by(configuration) | how)
    else:
        options.put_labels(arguments, found, audio, format_name)
