"""Train a network, resuming from its last whole epoch, and read off its features."""

import math
import pkgutil
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import nn

from datasets.features.devices import choose_device, memory_format, precision
from datasets.features.recipe import Recipe
from datasets.progress import progress_bar
from datasets.published import Images
from evtkmeans._doorway import replacing

INFERENCE_BATCH = 500


def learn_features(
    train: Images, test: Images, recipe: Recipe, checkpoint: Path, device: str | None = None
) -> tuple[np.ndarray, dict[str, float]]:
    """Return the training images' features and, if trained, the accuracy on both splits."""
    place = choose_device(device)
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(recipe.seed)
        build = pkgutil.resolve_name(recipe.network)
        network = build(recipe.pretrained) if recipe.pretrained else build()
    network.to(place, memory_format=memory_format(place))
    if not recipe.epochs:
        return _infer(network, train)[0], {}
    with torch.backends.cudnn.flags(enabled=True, deterministic=True):
        _train(network, train, recipe, checkpoint)
    features, accuracy = _infer(network, train)
    return features, {"train_accuracy": accuracy, "test_accuracy": _infer(network, test)[1]}


def _as_input(pixels: np.ndarray, device: torch.device) -> torch.Tensor:
    scaled = torch.tensor(pixels, device=device) / 255
    return scaled.contiguous(memory_format=memory_format(device))


def _train(network: nn.Sequential, images: Images, recipe: Recipe, checkpoint: Path) -> None:
    n_batches = math.ceil(len(images.pixels) / recipe.batch_size)
    optimiser = torch.optim.AdamW(
        network.parameters(), recipe.learning_rate, weight_decay=recipe.weight_decay
    )
    parts: dict[str, Any] = {"network": network, "optimiser": optimiser}
    if recipe.one_cycle:
        parts["schedule"] = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, recipe.learning_rate, total_steps=recipe.epochs * n_batches
        )
    network.train()
    first, began = _restore(parts, checkpoint), time.monotonic()
    if first:
        print(f"{checkpoint.stem}: resuming after epoch {first}", file=sys.stderr)
    with progress_bar() as bar:
        task = bar.add_task("", total=recipe.epochs * n_batches, completed=first * n_batches)
        for epoch in range(first, recipe.epochs):
            # Seeded by the epoch, so that a resumed run sees the same batches.
            order = np.random.default_rng([recipe.seed, epoch]).permutation(len(images.pixels))
            title, losses = f"{checkpoint.stem}: epoch {epoch + 1} of {recipe.epochs}", []
            for batch in np.array_split(order, n_batches):
                losses.append(_step(parts, Images(*(x[batch] for x in images)), recipe.bfloat16))
                bar.update(task, advance=1, description=title)
            _save(parts, epoch + 1, checkpoint)
            left = (time.monotonic() - began) / (epoch + 1 - first) * (recipe.epochs - epoch - 1)
            print(f"{title}, loss {np.mean(losses):.4f}, {left / 60:.1f} min left", file=sys.stderr)


def _step(parts: dict[str, Any], batch: Images, bfloat16: bool) -> float:
    """Learn from one batch, and return its loss."""
    device = next(parts["network"].parameters()).device
    with precision(device, bfloat16):
        logits = parts["network"](_as_input(batch.pixels, device))
    classes = torch.tensor(batch.classes, dtype=torch.long, device=device)
    loss = nn.functional.cross_entropy(logits.float(), classes)
    parts["optimiser"].zero_grad()
    loss.backward()
    parts["optimiser"].step()
    if "schedule" in parts:
        parts["schedule"].step()
    return loss.item()


def _save(parts: dict[str, Any], epochs_done: int, checkpoint: Path) -> None:
    states = {name: part.state_dict() for name, part in parts.items()}
    with replacing(checkpoint) as scratch, scratch.open("wb") as file:
        torch.save({"epochs_done": epochs_done, **states}, file)


def _restore(parts: dict[str, Any], checkpoint: Path) -> int:
    """Load the checkpoint, if there is one, and return the number of epochs done."""
    if not checkpoint.exists():
        return 0
    saved = torch.load(checkpoint, map_location="cpu", weights_only=True)
    for name, part in parts.items():
        part.load_state_dict(saved[name])
    return int(saved["epochs_done"])


@torch.no_grad()
def _infer(network: nn.Sequential, images: Images) -> tuple[np.ndarray, float]:
    """Return the features of `images`, and the share that the network classifies rightly."""
    body, head = network.eval()
    device = next(network.parameters()).device
    batches = np.array_split(images.pixels, math.ceil(len(images.pixels) / INFERENCE_BATCH))
    with progress_bar() as bar:
        tracked = bar.track(batches, description="features")
        features = torch.cat([body(_as_input(batch, device)) for batch in tracked])
    guesses = head(features).argmax(dim=1).cpu().numpy()
    return features.cpu().numpy(), float(np.mean(guesses == images.classes))
