import random
from dataclasses import replace

import numpy as np
import pytest
import soundfile

from tests.gui.random_use import act
from vadgui.audio.mixing import mix
from vadgui.detectors.running import Source, run
from vadgui.errors import VadguiError


@pytest.mark.parametrize("seed", [0, 1])
def test_hundreds_of_actions_end_in_the_result_of_a_fresh_computation(
    user, talk, tmp_path, answer, seed, caplog
):
    soundfile.write(other := tmp_path / "other.wav", soundfile.read(talk)[0][:70000], 22050)
    answer("Discard")
    chance = random.Random(seed)
    for _ in range(400):
        act(user, chance, [talk, other, tmp_path / "gone.wav"])
    user.settle()
    for each in user.runs:
        if "cancelled" in each.problem:
            user.runs.refresh(each)
    user.settle()
    mixture = user.workspace.sound.heard.mixture
    assert mixture.settings == user.workspace.sound.settings and not caplog.records
    source = Source(
        mix(mixture.recording, mixture.settings, level=mixture.level).samples, mixture.sample_rate
    )
    for each in user.runs:
        hints = user.runs.hints(each, mixture.start, source.frames)
        if each.problem:
            with pytest.raises(VadguiError):
                run(source, each.configuration, hints)
        else:
            fresh = run(source, each.configuration, hints)
            assert np.array_equal(each.exact.result.score, fresh.score)
            assert np.array_equal(each.exact.result.speech, fresh.speech)
    user.workspace.sound.set_noise(replace(mixture.settings, kind="pink"))
    assert user.workspace.jobs.busy  # the fixture closes the window now, and looks for threads
