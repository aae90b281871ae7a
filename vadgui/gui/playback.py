"""Sending the sound to the default output device."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from PyQt6.QtCore import QObject, QTimer

from vadgui.errors import VadguiError
from vadgui.gui.widgets import new_signal, present
from vadgui.workspace.listening import Listening, PlaySettings, Scrubbing
from vadgui.workspace.workspace import Workspace

if TYPE_CHECKING:
    from PyQt6.QtMultimedia import QAudioSink

_BUFFER_SECONDS = 0.2
_SCRUB_BUFFER_SECONDS = 0.08
"""Shorter, so that the sound keeps up with the hand."""
_TICK_MS = 20
_INT16_SCALE = 32768
Source = Listening | Scrubbing


class Player(QObject):
    changed = new_signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        QObject.__init__(self, parent)
        self.settings = PlaySettings()
        self.paused = False
        self._workspace = workspace
        self._sink: QAudioSink | None = None
        self._source: Source | None = None
        self._timer = QTimer(self)
        self._timer.setInterval(_TICK_MS)
        self._timer.timeout.connect(self._feed)
        workspace.opened.connect(self.stop)

    @property
    def playing(self) -> bool:
        return self._sink is not None

    def play(self, start: float, end: float) -> None:
        self._start(partial(Listening, self._workspace, self.settings, start, end), _BUFFER_SECONDS)

    def begin_scrub(self) -> None:
        """Without a device it does nothing, and says nothing: the drag still moves the cursor."""
        with suppress(VadguiError):
            self._start(partial(Scrubbing, self._workspace, self.settings), _SCRUB_BUFFER_SECONDS)

    def scrub(self, time: float) -> None:
        if isinstance(self._source, Scrubbing):
            self._source.move_to(time)

    def end_scrub(self) -> None:
        if isinstance(self._source, Scrubbing):
            self._source.release()

    def _start(self, source_at_rate: Callable[[int], Source], buffer_seconds: float) -> None:
        self.stop()
        try:
            from PyQt6.QtMultimedia import QAudioFormat, QAudioSink, QMediaDevices
        except ImportError as error:
            raise VadguiError(
                f"Playback needs a library that is missing (on Debian, libpulse0): {error}"
            ) from None
        device = QMediaDevices.defaultAudioOutput()
        if device.isNull():
            raise VadguiError(
                "There is no sound device, so nothing can be played. All else works without one."
            )
        self._format = QAudioFormat()
        self._format.setSampleRate(device.preferredFormat().sampleRate())
        self._format.setChannelCount(min(device.preferredFormat().channelCount(), 2))
        self._format.setSampleFormat(QAudioFormat.SampleFormat.Int16)
        source = source_at_rate(self._format.sampleRate())
        sink = QAudioSink(device, self._format)
        sink.setBufferSize(self._format.bytesForDuration(round(buffer_seconds * 1e6)))
        output = sink.start()
        if output is None or sink.error().name == "OpenError":
            raise VadguiError(f"The sound device {device.description()!r} cannot be opened.")
        self._source = source
        self._sink = sink
        self._output = output
        self._sent = 0
        self._padding = 0
        self._timer.start()
        self._feed()
        self.changed.emit()

    def _feed(self) -> None:
        sink = present(self._sink)
        source = present(self._source)
        rate = self._format.sampleRate()
        room = sink.bytesFree() // self._format.bytesPerFrame()
        samples = source.read(room)
        # Silence follows the end, since a device drops what is still in its buffer when it stops.
        self._padding += room - len(samples)
        scaled = np.pad(samples, (0, room - len(samples))) * _INT16_SCALE
        pcm = np.round(np.clip(scaled, -_INT16_SCALE, _INT16_SCALE - 1)).astype(np.int16)
        self._output.write(np.repeat(pcm, self._format.channelCount()).tobytes())
        self._sent += room
        waiting = sink.bufferSize() // self._format.bytesPerFrame()
        if self._padding > waiting + _BUFFER_SECONDS * rate or sink.error().name in ("IOError", "FatalError"):
            self.stop()
        elif isinstance(source, Listening):
            self._workspace.view.play_at(source.time_after(max(self._sent - waiting, 0) / rate))

    def pause(self) -> None:
        """Or go on."""
        if self._sink is None:
            return
        self.paused = not self.paused
        if self.paused:
            self._sink.suspend()
            self._timer.stop()
        else:
            self._sink.resume()
            self._timer.start()
        self.changed.emit()

    def stop(self) -> None:
        if self._sink:
            self._timer.stop()
            self._sink.reset()
            self._sink.stop()
            self._sink = None
            self._source = None
            self.paused = False
            self._workspace.view.play_at(None)
            self.changed.emit()
