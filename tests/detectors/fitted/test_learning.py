import numpy as np
import pytest
from scipy.optimize import minimize

from tests.support import RATE, ROOT, auc, configured, in_noise
from vadgui.detectors.fitted.fusion import WEIGHTS
from vadgui.detectors.fitted.learned import fit_correction
from vadgui.detectors.peers import silero
from vadgui.detectors.running import Hints, Source, run
from vadgui.dsp.network import DILATIONS, REACH, Network
from vadgui.errors import VadguiError


def test_the_network_against_a_plain_loop():
    network = Network.load(WEIGHTS[True])
    inputs = np.random.default_rng(0).normal(size=(2 * REACH + 5, len(network.entry) - 1)).astype(np.float32)
    states = {frame: np.r_[row, 1] @ network.entry for frame, row in enumerate(inputs)}
    for dilation, layer in zip(DILATIONS, network.layers, strict=True):
        states = {
            frame: own
            + np.maximum(np.r_[states[frame - dilation], own, states[frame + dilation], 1] @ layer, 0)
            for frame, own in states.items()
            if frame - dilation in states and frame + dilation in states
        }
    np.testing.assert_allclose(
        network(inputs), [np.r_[s, 1] @ network.exit[:, 0] for s in states.values()], atol=1e-3
    )
    assert sum(path.stat().st_size for path in WEIGHTS.values()) < 300_000


def test_without_silero_fusion_says_so_and_still_works(monkeypatch):
    monkeypatch.setattr(silero, "model_path", lambda: None)
    samples, truth = in_noise(-5)
    result = run(Source(samples, RATE), configured("fusion"))
    assert "without Silero" in result.note and "silero" not in result.traces
    assert auc(result.score, truth) > 0.95
    assert {name for name, trace in result.traces.items() if trace.lane == "Drivers"} >= {"mmc", "ltsv"}


def test_silero_records_its_model_and_takes_a_chosen_one(monkeypatch, tmp_path):
    source = Source(in_noise(10)[0][: 4 * RATE], RATE)
    configuration = configured("silero")
    usual = run(source, configuration)
    assert "silero-vad " in usual.note and "SHA-256" in usual.note
    monkeypatch.setenv(silero.MODEL_VARIABLE, str(silero.model_path().with_name("silero_vad.onnx")))
    np.testing.assert_allclose(run(Source(source.samples, RATE), configuration).score, usual.score, atol=1e-3)
    (tmp_path / "bad.onnx").write_text("no model")
    monkeypatch.setenv(silero.MODEL_VARIABLE, str(tmp_path / "bad.onnx"))
    with pytest.raises(VadguiError, match=r"bad\.onnx: cannot be loaded"):
        run(Source(source.samples, RATE), configuration)


def test_fusion_says_when_the_model_is_not_the_one_it_was_fitted_with(monkeypatch, tmp_path):
    configured("silero")

    def note_with(name, content):
        (tmp_path / name).write_bytes(content)
        monkeypatch.setenv(silero.MODEL_VARIABLE, str(tmp_path / name))
        return run(Source(in_noise(10)[0][:RATE], RATE), configured("fusion")).note

    model = silero.model_path().read_bytes()
    pin = f"silero-vad=={silero.FITTED_RELEASE}"
    assert "another model" not in note_with("copy.onnx", model)
    with_a_doc_string = model + b"\x32\x01x"  # field 6 of ONNX's ModelProto
    note = note_with("other.onnx", with_a_doc_string)
    assert "another model" in note and pin in note
    assert "other.onnx" in configured("fusion").detector.model_version()
    assert pin in (ROOT / "run").read_text() and pin in (ROOT / "README.md").read_text()


def test_the_correction_minimises_its_loss():
    random = np.random.default_rng(0)
    features = random.normal(size=(200, 4))
    offsets = 9 * random.normal(size=200)
    labels = random.integers(2, size=200)

    def loss(weights):
        odds = offsets + features @ weights
        return np.sum(np.log1p(np.exp(odds)) - labels * odds) + weights @ weights

    np.testing.assert_allclose(
        fit_correction(features, offsets, labels, 2.0), minimize(loss, np.zeros(4)).x, atol=1e-4
    )


def test_learned_falls_back_learns_and_carries_over():
    samples, truth = in_noise(10)
    source = Source(samples, RATE)
    learned = configured("learned")
    fusion = run(source, configured("fusion"))
    for labels, why in ((None, "Nothing is checked"), (np.where(truth, 1, -1), "Too little non-speech")):
        result = run(source, learned, Hints(reference=labels))
        assert why in result.note and np.array_equal(result.score, fusion.score) and not result.memory
    # This user wants 0.2 s more around all speech.
    wanted = np.convolve(truth, np.ones(41), "same") > 0
    half = len(truth) // 2
    result = run(source, learned, Hints(reference=np.r_[wanted[:half], np.full(len(truth) - half, -1)]))
    assert np.mean((result.speech != wanted)[half:]) < 0.6 * np.mean((fusion.speech != wanted)[half:])
    carried = run(source, learned, Hints(memory=result.memory))
    assert np.array_equal(carried.speech, result.speech) and "learned before" in carried.note
