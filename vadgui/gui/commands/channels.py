"""Choosing the channel that is analysed."""

from PyQt6.QtGui import QActionGroup

from vadgui.audio.reading import read_audio
from vadgui.dsp.blocks import Progress
from vadgui.dsp.pyramid import Pyramid
from vadgui.gui.shell import Shell
from vadgui.gui.widgets import present
from vadgui.project.opening import Opened


class ChannelCommands:
    def __init__(self, shell: Shell) -> None:
        self._workspace = shell.workspace
        self.channels = present(shell.menus["View"].addMenu("C&hannel"))
        self._workspace.sound.changed.connect(self._list_channels)
        self._listed: object = None
        self._list_channels()

    def _list_channels(self) -> None:
        recording = self._workspace.sound.recording
        count, chosen = (recording.channels, recording.channel) if recording else (1, None)
        self.channels.setEnabled(count > 1)
        if (count, chosen) != self._listed:
            self._listed, group = (count, chosen), QActionGroup(self.channels)
            self.channels.clear()
            for channel in (None, *range(count)):
                action = present(
                    self.channels.addAction("Mix of all" if channel is None else f"Channel {channel + 1}")
                )
                action.setCheckable(True)
                action.setChecked(channel == chosen)
                action.triggered.connect(lambda _, channel=channel: self._use_channel(channel))
                group.addAction(action)

    def _use_channel(self, channel: int | None) -> None:
        sound = self._workspace.sound
        before = present(sound.recording)

        def work(progress: Progress) -> Opened:
            recording = read_audio(before.path, channel, progress)
            return Opened(recording, Pyramid(recording.samples), "")

        def done(opened: Opened) -> None:
            if sound.recording is before:
                sound.reset(opened.recording, opened.envelope, sound.settings)

        self._workspace.jobs.submit("channel", work, done, title="Reading the channel")
