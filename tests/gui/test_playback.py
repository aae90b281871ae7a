import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile

from tests.support import ROOT
from vadgui.workspace.listening import Listening

PLAYING = """
import sys
from pathlib import Path
from PyQt6.QtWidgets import QApplication
from tests.gui.driver import Driver, wait_until

application = QApplication([])
user = Driver(Path(sys.argv[1]), Path(sys.argv[2]))
places = []
user.view.pointed.connect(lambda: places.append(user.view.playhead))
user.view.select(1.7, 2.7)
user.keys("Space")
wait_until(lambda: not user.window.playing.player.playing, 20)
print(user.said or (min(filter(None, places)), max(filter(None, places))))
user.close()
"""


def play(tmp_path, talk, server):
    command = [sys.executable, "-c", PLAYING, tmp_path / "home", talk]
    environment = os.environ | {"PULSE_SERVER": f"unix:{server}", "XDG_RUNTIME_DIR": str(server.parent)}
    return subprocess.run(
        command, cwd=ROOT, env=environment, capture_output=True, text=True, check=True
    ).stdout


def test_what_is_heard_in_each_mode(start):
    user = start()

    def heard(mode, count=10**6, loop=False):
        return Listening(user.workspace, 1, 5, 16000).read(count, mode, loop)

    mixture, said = user.workspace.sound.heard.mixture, user.runs.focus.exact.segments
    assert np.array_equal(heard("clean"), mixture.recording.samples[16000:80000])
    assert np.array_equal(heard("noisy", 70000, True), np.resize(mixture.samples[16000:80000], 70000))
    np.testing.assert_allclose(heard("speech") + heard("rejected"), heard("noisy"), atol=1e-6)
    assert np.count_nonzero(heard("speech")) / 16000 == pytest.approx(said.within(1, 5).duration, abs=0.03)


@pytest.mark.skipif(not shutil.which("pulseaudio"), reason="needs PulseAudio")
def test_the_selection_reaches_a_null_sink_and_no_device_is_a_message(talk, tmp_path):
    with tempfile.TemporaryDirectory() as folder, (tmp_path / "heard.raw").open("wb") as recorded:
        server, pcm = Path(folder, "socket"), ["--format=s16le", "--rate=16000", "--channels=1"]
        assert "no sound device" in play(tmp_path, talk, server)
        modules = (
            f"native-protocol-unix socket={server} auth-anonymous=1",
            f"null-sink {' '.join(p[2:] for p in pcm)} norewinds=1",
        )
        private = os.environ | {
            "HOME": folder,
            "XDG_RUNTIME_DIR": folder,
            "DBUS_SESSION_BUS_ADDRESS": "disabled:",
        }
        command = ["pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load=module-{each}" for each in modules)]
        started = [subprocess.Popen(command, env=private, stderr=subprocess.DEVNULL)]
        try:
            for _ in range(100):
                time.sleep(0.1 * (not server.exists()))
            record = ["parec", f"--server=unix:{server}", "--device=null.monitor", "--latency-msec=50", *pcm]
            started.append(subprocess.Popen(record, stdout=recorded, env=private))
            assert play(tmp_path, talk, server) == "(1.7, 2.7)\n"
        finally:
            for process in reversed(started):
                process.terminate()
                process.wait()
    heard, sent = (
        np.fromfile(tmp_path / "heard.raw", np.int16),
        soundfile.read(talk, dtype="int16")[0][27200:43200],
    )
    # A busy machine may leave gaps of silence.
    heard, sent = heard[np.abs(heard) > 0], sent[np.abs(sent) > 0]
    assert np.array_equal(heard, sent)
