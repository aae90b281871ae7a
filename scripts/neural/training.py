"""The training loop: Muon for the matrices and AdamW for the rest, with averaged weights."""

import time
from pathlib import Path

import numpy as np
import torch
from torch.nn import functional
from torch.optim.swa_utils import AveragedModel, get_ema_multi_avg_fn

from scripts.neural.batches import Batches
from scripts.neural.library import Library
from scripts.neural.model import Model
from scripts.neural.muon import Muon

_RATE = 2e-3
_WEIGHT_DECAY = 0.05
_WARM_UP_STEPS = 200
_COOLING_SHARE = 0.6  # of the steps, at the end, over which the rate falls to 0
_AVERAGING = 0.99
_AVERAGE_EVERY = 5  # steps
_SAVE_EVERY = 250
_MOST_GRADIENT = 1.0
_STYLE_WEIGHTS = (0.6, 0.4)  # in the loss: words, turns


def _optimisers(model: Model) -> list[torch.optim.Optimizer]:
    matrices, others = [], []
    for name, parameter in model.named_parameters():
        hidden = parameter.ndim == 2 and not name.startswith("output")
        (matrices if hidden else others).append(parameter)
    return [
        Muon(matrices, _RATE, _WEIGHT_DECAY),
        torch.optim.AdamW(others, _RATE, weight_decay=0, fused=True),
    ]


def _rate_at(step: int, steps: int) -> float:
    return _RATE * min((step + 1) / _WARM_UP_STEPS, 1, (steps - step) / (_COOLING_SHARE * steps))


def _loss(model: Model, views: np.ndarray, targets: np.ndarray, weights: np.ndarray) -> torch.Tensor:
    log_odds = model(torch.from_numpy(views))
    losses = functional.binary_cross_entropy_with_logits(
        log_odds, torch.from_numpy(targets), reduction="none"
    )
    return (losses.mean(dim=1) @ torch.tensor(_STYLE_WEIGHTS) * torch.from_numpy(weights)).mean()


def _export(model: torch.nn.Module, path: Path) -> None:
    np.savez_compressed(path, **{name: each.half().numpy() for name, each in model.state_dict().items()})


def train(work: Path, weights: Path, steps: int) -> None:
    """Goes on from the checkpoint in `work`, if there is one. Writes `weights` at each checkpoint."""
    torch.manual_seed(0)
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    model = Model()
    averaged = AveragedModel(model, multi_avg_fn=get_ema_multi_avg_fn(_AVERAGING))
    optimisers = _optimisers(model)
    stateful = [model, averaged, *optimisers]
    checkpoint, first = work / "checkpoint.pt", 0
    if checkpoint.exists():
        first, states = torch.load(checkpoint, weights_only=True)
        for each, state in zip(stateful, states, strict=True):
            each.load_state_dict(state)
    batches, losses = Batches(Library(work, "training")), []
    for step in range(first, steps):
        loss = _loss(model, *batches.at(step))
        model.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(model.parameters(), _MOST_GRADIENT, error_if_nonfinite=True)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = _rate_at(step, steps)
            optimiser.step()
        losses.append(loss.item())
        done = step + 1
        if done % _AVERAGE_EVERY == 0:
            averaged.update_parameters(model)
        if done % _SAVE_EVERY == 0 or done == steps:
            torch.save((done, [each.state_dict() for each in stateful]), work / "checkpoint.new")
            (work / "checkpoint.new").replace(checkpoint)
            _export(averaged.module, weights)
            print(f"{time.strftime('%X')} step {done}: loss {np.mean(losses):.4f}", flush=True)
            losses.clear()
