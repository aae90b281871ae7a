"""Fit both sets of weights of `fusion`, and write them into the package.

pip install torch
python scripts/fit_fusion.py CORPUS
"""

import argparse
import multiprocessing
import tempfile
from functools import partial
from pathlib import Path

import numpy as np
from fusion_material import RATE, recording

from vadgui.detectors.configuration import Configuration
from vadgui.detectors.contract import Signal
from vadgui.detectors.fitted.fusion import WEIGHTS, Fusion
from vadgui.detectors.fitted.opinions import OWNERS, VOICES, opinions_of
from vadgui.detectors.parameters import Settings
from vadgui.detectors.running import Hints, Source, analyse
from vadgui.dsp.network import DILATIONS, REACH

CHANNELS, BATCH, LENGTH = 32, 24, 400
SILENCED = np.array([0.25 if name == "silero" else 0.05 for name in VOICES])
"""How often each voice is left out. The network must not lean on Silero, which fails first in loud noise."""


class Inputs(Fusion):
    """Stops short of the network."""

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        opinions = opinions_of(signal, True, signal.progress)
        if not opinions.with_silero:
            raise SystemExit("Fitting needs Silero.")
        return opinions.inputs(np.arange(-REACH, signal.frames + REACH).clip(0, signal.frames - 1))


def example(corpus: Path, seed: int) -> np.ndarray:
    """The inputs, with the labels as a last column."""
    samples, labels = recording(corpus, seed)
    inputs = analyse(Source(samples, RATE), Configuration.preset(Inputs()), Hints())
    return np.c_[inputs, np.pad(labels, REACH, constant_values=-1)].astype(np.float16)


def fit(table: Path, steps: int, with_silero: bool) -> None:
    import torch
    from torch import nn

    torch.manual_seed(0)
    torch.set_num_threads(1)
    rows, random = np.load(table), np.random.default_rng(0)
    entry, last = nn.Linear(len(OWNERS), CHANNELS), nn.Linear(CHANNELS, 1)
    layers = nn.ModuleList(nn.Linear(3 * CHANNELS, CHANNELS) for _ in DILATIONS)
    optimiser = torch.optim.AdamW(nn.ModuleList([entry, layers, last]).parameters(), weight_decay=0.05)
    schedule, losses = (
        torch.optim.lr_scheduler.OneCycleLR(optimiser, 4e-3, total_steps=steps, pct_start=0.1),
        [],
    )
    for step in range(steps):
        firsts = random.integers(len(rows) - LENGTH - 2 * REACH, size=BATCH)
        batch = torch.from_numpy(rows[firsts[:, None] + np.arange(LENGTH + 2 * REACH)]).float()
        heard = random.random((BATCH, 1, len(VOICES))) > SILENCED
        heard[..., 0] &= with_silero
        state, labels = (
            entry(batch[..., :-1] * torch.from_numpy(heard[..., OWNERS])),
            batch[:, REACH:-REACH, -1],
        )
        for gap, layer in zip(DILATIONS, layers, strict=True):
            taps = state[:, : -2 * gap], state[:, gap:-gap], state[:, 2 * gap :]
            state = taps[1] + torch.relu(layer(torch.cat(taps, 2)))
        loss = nn.functional.binary_cross_entropy_with_logits(
            last(state)[..., 0][labels >= 0], labels[labels >= 0]
        )
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(optimiser.param_groups[0]["params"], 1.0)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if (step + 1) % 1000 == 0:
            print(
                f"{WEIGHTS[with_silero].name}, step {step + 1}: loss {np.mean(losses[-1000:]):.4f}",
                flush=True,
            )

    def matrix(layer: nn.Linear) -> np.ndarray:
        return torch.cat([layer.weight.T, layer.bias[None]]).detach().numpy()

    np.savez_compressed(
        WEIGHTS[with_silero], entry=matrix(entry), layers=[*map(matrix, layers)], exit=matrix(last)
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--recordings", type=int, default=4000)
    parser.add_argument("--steps", type=int, default=10000)
    parser.add_argument("--table", type=Path, help="keep the inputs in this .npy file, or take them from it")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch, multiprocessing.get_context("spawn").Pool() as pool:
        if not (table := arguments.table or Path(scratch, "inputs.npy")).exists():
            examples = pool.map(partial(example, arguments.corpus), range(arguments.recordings), 20)
            np.save(table, np.concatenate(examples))
        pool.map(partial(fit, table, arguments.steps), [True, False], 1)


if __name__ == "__main__":
    main()
