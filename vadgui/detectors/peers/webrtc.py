"""The VAD of the WebRTC project."""

from importlib.util import find_spec

import numpy as np

from vadgui.detectors.contract import Signal
from vadgui.detectors.parameters import Parameter, Settings
from vadgui.detectors.parts.flags import FlagDetector, flags_of, spread


class WebRtc(FlagDetector):
    id = "webrtc"
    name = "WebRTC"
    summary = "Gaussian mixtures of the energy in six bands. Very fast; calls most loud noise speech."
    parameters = (
        Parameter(
            "mode", 2, 0, 3, title="Aggressiveness", help="Higher values call less of the recording speech."
        ),
        Parameter("frame_ms", 30, choices=(10, 20, 30), title="Frame, ms", help="The length of a decision."),
    )

    def missing(self) -> str:
        return "" if find_spec("webrtcvad") else "pip install webrtcvad-wheels"

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        import webrtcvad

        vad, length = webrtcvad.Vad(settings["mode"]), settings["frame_ms"] * self.sample_rate // 1000
        return spread(
            flags_of(signal, length, lambda pcm: vad.is_speech(pcm, self.sample_rate)), signal, length
        )
