"""Sending the sound to the default output device."""

from typing import Any

import numpy as np
from PyQt6.QtCore import QObject, QTimer

from vadgui.errors import VadguiError
from vadgui.gui.widgets import new_signal
from vadgui.workspace.listening import Listening
from vadgui.workspace.workspace import Workspace

_BUFFER_SECONDS, _TICK_MS = 0.2, 20


class Player(QObject):
    changed = new_signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        QObject.__init__(self, parent)
        self.mode, self.loop, self.paused = "noisy", False, False
        self._workspace = workspace
        self._sink: Any = None
        self._timer = QTimer(self)
        self._timer.setInterval(_TICK_MS)
        self._timer.timeout.connect(self._feed)
        workspace.opened.connect(self.stop)

    @property
    def playing(self) -> bool:
        return self._sink is not None

    def play(self, start: float, end: float) -> None:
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
        self._listening = Listening(self._workspace, start, end, self._format.sampleRate())
        sink = QAudioSink(device, self._format)
        sink.setBufferSize(self._format.bytesForDuration(round(_BUFFER_SECONDS * 1e6)))
        output = sink.start()
        if output is None or sink.error().name == "OpenError":
            raise VadguiError(f"The sound device {device.description()!r} cannot be opened.")
        self._sink, self._output, self._sent, self._padding = sink, output, 0, 0
        self._timer.start()
        self._feed()
        self.changed.emit()

    def _feed(self) -> None:
        rate, frame = self._format.sampleRate(), self._format.bytesPerFrame()
        room = self._sink.bytesFree() // frame
        samples = self._listening.read(room, self.mode, self.loop)
        # Silence follows the end, since a device drops what is still in its buffer when it stops.
        self._padding += room - len(samples)
        pcm = np.round(np.clip(np.pad(samples, (0, room - len(samples))) * 32768, -32768, 32767)).astype(
            np.int16
        )
        self._output.write(np.repeat(pcm, self._format.channelCount()).tobytes())
        self._sent += room
        waiting = self._sink.bufferSize() // frame
        if self._padding > waiting + _BUFFER_SECONDS * rate or self._sink.error().name in (
            "IOError",
            "FatalError",
        ):
            self.stop()
        else:
            self._workspace.view.play_at(self._listening.time_after(max(self._sent - waiting, 0) / rate))

    def pause(self) -> None:
        """Or go on."""
        if self._sink:
            self.paused = not self.paused
            self._sink.suspend() if self.paused else self._sink.resume()
            self._timer.stop() if self.paused else self._timer.start()
            self.changed.emit()

    def stop(self) -> None:
        if self._sink:
            self._timer.stop()
            self._sink.reset()
            self._sink.stop()
            self._sink, self.paused = None, False
            self._workspace.view.play_at(None)
            self.changed.emit()
