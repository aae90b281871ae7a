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
from vadgui.detectors.fitted.members import COLUMN_MEMBERS, MEMBERS, member_features
from vadgui.detectors.parameters import Settings
from vadgui.detectors.running import Hints, Source, analyse
from vadgui.dsp.network import DILATIONS, REACH

# All constants are our choices.
CHANNELS = 32  # few, so that the weights ship in the package and run quickly
TAPS = 3  # of each layer, as in `Network`
BATCH = 24  # excerpts in each step
EXCERPT_FRAMES = 400  # that are scored in each excerpt; their context comes on top
PEAK_LEARNING_RATE = 4e-3
WARM_UP_SHARE = 0.1  # of the steps
WEIGHT_DECAY = 0.05
MOST_GRADIENT_NORM = 1.0
REPORT_STEPS = 1000
RECORDINGS_PER_TASK = 20
DROPOUT = np.array([0.25 if name == "silero" else 0.05 for name in MEMBERS])
"""How often each member is left out. The network must not lean on Silero, which fails first in loud noise."""


class Inputs(Fusion):
    """Stops short of the network."""

    def analyse(self, signal: Signal, settings: Settings) -> np.ndarray:
        """The network's inputs for each frame, and for `REACH` more at either end."""
        members = member_features(signal, True, signal.progress)
        if not members.with_silero:
            raise SystemExit("Fitting needs Silero.")
        return members.inputs(np.arange(-REACH, signal.frames + REACH).clip(0, signal.frames - 1))


def example(corpus: Path, seed: int) -> np.ndarray:
    """The inputs, with the labels as a last column."""
    samples, labels = recording(corpus, seed)
    inputs = analyse(Source(samples, RATE), Configuration.preset(Inputs()), Hints())
    return np.c_[inputs, np.pad(labels, REACH, constant_values=-1)].astype(np.float16)


def draw_batch(
    rows: np.ndarray, random: np.random.Generator, with_silero: bool
) -> tuple[np.ndarray, np.ndarray]:
    """The inputs of random excerpts, with the columns of dropped members at 0, and their labels."""
    starts = random.integers(len(rows) - EXCERPT_FRAMES - 2 * REACH, size=BATCH)
    excerpts = rows[starts[:, None] + np.arange(EXCERPT_FRAMES + 2 * REACH)].astype(np.float32)
    names = list(MEMBERS)
    kept_members = random.random((BATCH, 1, len(MEMBERS))) > DROPOUT
    kept_members[..., names.index("silero")] &= with_silero
    kept_columns = kept_members[..., [names.index(name) for name in COLUMN_MEMBERS]]
    return excerpts[..., :-1] * kept_columns, excerpts[:, REACH:-REACH, -1]


def fit(table: Path, steps: int, with_silero: bool) -> None:
    """Minimise the log loss of the labelled frames, and save the weights as `Network` reads them."""
    import torch
    from torch import nn

    torch.manual_seed(0)
    torch.set_num_threads(1)
    rows = np.load(table)
    random = np.random.default_rng(0)
    entry = nn.Linear(len(COLUMN_MEMBERS), CHANNELS)
    last = nn.Linear(CHANNELS, 1)
    layers = nn.ModuleList(nn.Linear(TAPS * CHANNELS, CHANNELS) for _ in DILATIONS)
    optimiser = torch.optim.AdamW(
        nn.ModuleList([entry, layers, last]).parameters(), weight_decay=WEIGHT_DECAY
    )
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, PEAK_LEARNING_RATE, total_steps=steps, pct_start=WARM_UP_SHARE
    )

    def log_odds(inputs: torch.Tensor) -> torch.Tensor:
        state = entry(inputs)
        for dilation, layer in zip(DILATIONS, layers, strict=True):
            before = state[:, : -2 * dilation]
            centre = state[:, dilation:-dilation]
            after = state[:, 2 * dilation :]
            state = centre + torch.relu(layer(torch.cat([before, centre, after], 2)))
        return last(state)[..., 0]

    losses = []
    for step in range(steps):
        inputs, labels = map(torch.from_numpy, draw_batch(rows, random, with_silero))
        known = labels >= 0
        loss = nn.functional.binary_cross_entropy_with_logits(log_odds(inputs)[known], labels[known])
        optimiser.zero_grad()
        loss.backward()
        nn.utils.clip_grad_norm_(optimiser.param_groups[0]["params"], MOST_GRADIENT_NORM)
        optimiser.step()
        schedule.step()
        losses.append(loss.item())
        if (step + 1) % REPORT_STEPS == 0:
            recent_loss = np.mean(losses[-REPORT_STEPS:])
            print(f"{WEIGHTS[with_silero].name}, step {step + 1}: loss {recent_loss:.4f}", flush=True)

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
        table = arguments.table or Path(scratch, "inputs.npy")
        if not table.exists():
            seeds = range(arguments.recordings)
            examples = pool.map(partial(example, arguments.corpus), seeds, chunksize=RECORDINGS_PER_TASK)
            np.save(table, np.concatenate(examples))
        pool.map(partial(fit, table, arguments.steps), [True, False], chunksize=1)


if __name__ == "__main__":
    main()
