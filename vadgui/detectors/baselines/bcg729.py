"""The VAD of the system's bcg729 encoder, read from the lengths of its frames."""

import ctypes

import numpy as np

from vadgui.detectors.contract import Signal
from vadgui.detectors.parameters import Settings
from vadgui.detectors.parts.flags import FlagDetector, flags_of, spread, system_library

_LIBRARY, _LENGTH, _SPEECH_BYTES = "bcg729", 80, 10


class Bcg729(FlagDetector):
    id = "bcg729"
    name = "bcg729"
    summary = (
        "The VAD in Belledonne's G.729 encoder. It often disagrees with the ITU's reference code, "
        "so its figures are not those of G.729B."
    )
    sample_rate = 8000

    def missing(self) -> str:
        return "" if system_library(_LIBRARY) else "sudo apt-get install libbcg729-0"

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        library, packet, size = system_library(_LIBRARY), ctypes.create_string_buffer(16), ctypes.c_uint8()
        assert library is not None
        library.initBcg729EncoderChannel.restype = ctypes.c_void_p
        encoder = ctypes.c_void_p(library.initBcg729EncoderChannel(1))

        def is_speech(pcm: bytes) -> bool:
            library.bcg729Encoder(encoder, pcm, packet, ctypes.byref(size))
            return size.value == _SPEECH_BYTES

        try:
            return spread(flags_of(signal, _LENGTH, is_speech), signal, _LENGTH)
        finally:
            library.closeBcg729EncoderChannel(encoder)
