"""Option 1 of the AMR codec's VAD, read from the frame types that the system's opencore-amr encoder sends."""

import ctypes

import numpy as np

from vadgui.detectors.contract import Signal
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.flags import FlagDetector, flags_of, spread, system_library
from vadgui.dsp.grid import runs

_LIBRARY, _LENGTH, _MODE_12K2, _FIRST_SILENT_TYPE = "opencore-amrnb", 160, 7, 8
_HANGOVER, _FRESH = 7, 24


def without_hangover(sent: np.ndarray) -> np.ndarray:
    """The VAD's flags, from those of the frames that were sent as speech.

    After speech the encoder sends 7 more frames, unless it has measured the noise within the last 24.
    """
    flags, measured = sent.copy(), -np.inf
    starts, stops = runs(sent)
    for start, stop, following in zip(starts, stops, np.r_[starts[1:], len(sent)], strict=False):
        extended = stop - _HANGOVER - measured >= _FRESH
        if extended and stop < len(sent):
            flags[max(stop - _HANGOVER, start) : stop] = False
        if extended or following - stop > _HANGOVER:
            measured = following - 1
    return flags


class Amr1(FlagDetector):
    id = "amr1"
    name = "AMR VAD 1"
    summary = (
        "The first VAD option of the AMR telephone codec. Made to lose no speech, so it passes much noise."
    )
    sample_rate = 8000
    parameters = (
        Parameter(
            "dtx_hangover", "undone", choices=("undone", "kept"), title="DTX hangover",
            help="The encoder goes on sending for 140 ms after its VAD has said that the speech is over.",
        ),
    )  # fmt: skip

    def missing(self) -> str:
        return "" if system_library(_LIBRARY) else "sudo apt-get install libopencore-amrnb0"

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        library, packet = system_library(_LIBRARY), ctypes.create_string_buffer(64)
        assert library is not None
        library.Encoder_Interface_init.restype = ctypes.c_void_p
        encoder = ctypes.c_void_p(library.Encoder_Interface_init(1))

        def is_speech(pcm: bytes) -> bool:
            # The encoder filters its input in place.
            library.Encoder_Interface_Encode(encoder, _MODE_12K2, ctypes.create_string_buffer(pcm), packet, 0)
            return packet.raw[0] >> 3 & 15 < _FIRST_SILENT_TYPE

        try:
            sent = flags_of(signal, _LENGTH, is_speech)
        finally:
            library.Encoder_Interface_exit(encoder)
        return spread(
            without_hangover(sent) if settings["dtx_hangover"] == "undone" else sent, signal, _LENGTH
        )
