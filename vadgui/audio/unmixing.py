"""Taking a mix apart again, a stretch at a time, so that the noise need not be kept."""

import numpy as np

from vadgui.audio.mixing import Mixture
from vadgui.dsp.offset import Centred


class Unmixed:
    """The two parts of a mix with added noise. Positions count the mix's samples, added silence included."""

    def __init__(self, mixture: Mixture) -> None:
        self._mixed = mixture.samples
        self._clean = Centred(mixture.recording.samples, mixture.sample_rate)
        self._lead = round(-mixture.start * mixture.sample_rate)

    def parts(self, first: int, stop: int) -> tuple[np.ndarray, np.ndarray]:
        """The recording and the noise from `first` to `stop`, which lie within the mix."""
        clean = np.zeros(stop - first, np.float32)
        own_first = max(first - self._lead, 0)
        own_stop = min(stop - self._lead, len(self._clean))
        if own_stop > own_first:
            shift = self._lead - first
            clean[own_first + shift : own_stop + shift] = self._clean[own_first:own_stop]
        return clean, self._mixed[first:stop] - clean
