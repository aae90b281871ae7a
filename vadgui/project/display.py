"""The settings of the display that a project keeps."""

from dataclasses import dataclass

from vadgui.detectors.parameters import Parameter

SPECTROGRAM_PARAMETERS = (
    Parameter(
        "window_ms", 20.0, 2.0, 128.0, title="Window length", unit="ms", log=True,
        help="Short shows pulses and formants; long shows harmonics.",
    ),
    Parameter(
        "range_db", 60.0, 20.0, 120.0, title="Dynamic range", unit="dB",
        help="The span of the colours. In loud noise they end sooner, just below it.",
    ),
    Parameter(
        "top_hz", 8000.0, 500.0, 96000.0, title="Top frequency", unit="Hz", log=True,
        help="Half the sample rate is the most that is shown.",
    ),
    Parameter("colour_map", "magma", choices=("magma", "viridis", "inferno", "cividis", "grey")),
)  # fmt: skip


@dataclass(frozen=True)
class SpectrogramStyle:
    window_ms: float = 20.0
    range_db: float = 60.0
    top_hz: float = 8000.0
    colour_map: str = "magma"

    def __post_init__(self) -> None:
        for parameter in SPECTROGRAM_PARAMETERS:
            parameter.check(getattr(self, parameter.name))
