"""The samples that go to the loudspeaker."""

import numpy as np

from vadgui.workspace.workspace import Workspace

MODES = {"noisy": "Noisy", "clean": "Clean", "speech": "Detected speech only", "rejected": "Rejected only"}
_RAMP_SECONDS = 0.004


class Listening:
    """Plays a range at the device's rate. It reads the workspace as it goes, so changes are heard at once."""

    def __init__(self, workspace: Workspace, start: float, end: float, device_rate: int) -> None:
        import soxr

        assert workspace.sound.recording is not None
        self._workspace, self._rate, self._device_rate = (
            workspace,
            workspace.sound.recording.sample_rate,
            device_rate,
        )
        self._first = self._position = round(start * self._rate)
        self._stop = max(round(end * self._rate), self._first + 1)
        self._resampler = (
            soxr.ResampleStream(self._rate, device_rate, 1) if device_rate != self._rate else None
        )
        self._waiting = np.empty(0, np.float32)
        self.finished = False

    def time_after(self, seconds: float) -> float:
        """Where on the recording's clock the sound is after playing for so long."""
        played, length = seconds * self._rate, self._stop - self._first
        laps_over = self.finished and played >= self._position - self._first
        return (self._stop if laps_over else self._first + played % length) / self._rate

    def read(self, count: int, mode: str, loop: bool) -> np.ndarray:
        """The next `count` samples, or fewer at the end."""
        length = self._stop - self._first
        while len(self._waiting) < count and not self.finished:
            first = self._first + (self._position - self._first) % length
            stop = min(first + count * self._rate // self._device_rate + 1, self._stop)
            self._position += stop - first
            self.finished = stop == self._stop and not loop
            piece = self._piece(first, stop, mode)
            if self._resampler:
                piece = self._resampler.resample_chunk(piece, last=self.finished)
            self._waiting = np.r_[self._waiting, piece]
        ready, self._waiting = self._waiting[:count], self._waiting[count:]
        return ready

    def _piece(self, first: int, stop: int, mode: str) -> np.ndarray:
        heard, run = self._workspace.sound.heard, self._workspace.runs.focus
        assert heard is not None
        samples, lead = (
            (heard.clean.values, 0) if mode == "clean" else (heard.noisy.values, -heard.mixture.start)
        )
        index = np.arange(first, stop) + round(lead * self._rate)
        piece = np.where((index >= 0) & (index < len(samples)), samples.take(index, mode="clip"), 0)
        if mode in ("speech", "rejected"):
            segments = (
                run.outcome.segments if run and run.outcome else self._workspace.labels.reference.speech
            )
            times = np.arange(first, stop) / self._rate
            near = segments.take(segments.overlapping(times[0] - 1, times[-1] + 1))
            before, after = (near.covered_until(times + side * _RAMP_SECONDS / 2) for side in (-1, 1))
            gate = np.round((after - before) / _RAMP_SECONDS, 5)
            piece = piece * (gate if mode == "speech" else 1 - gate)
        return (piece / max(heard.noisy.high, -heard.noisy.low, 1)).astype(np.float32)
