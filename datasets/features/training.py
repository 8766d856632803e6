"""Train a network, resuming from its last whole epoch, and read off its features."""

import math
import pkgutil
import sys
from itertools import takewhile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch
from torch import nn

from datasets.features.devices import choose_device, default_dtype, memory_format, precision
from datasets.features.recipe import Recipe
from datasets.progress import track
from datasets.published import Images
from evtkmeans._internal_api import replacing

INFERENCE_BATCH = 250
SILENT = 1e-4  # A feature of less variance than this counts as telling no classes apart.


class Examples(NamedTuple):
    """What the layers that learn are given, and the classes."""

    inputs: torch.Tensor
    classes: torch.Tensor


def learn_features(
    train: Images, test: Images, recipe: Recipe, checkpoint: Path, device: str | None = None
) -> tuple[np.ndarray, dict[str, float]]:
    """Return the training images' features and, if trained, the accuracy on both splits."""
    with default_dtype(torch.float64 if recipe.float64 else torch.float32):
        return _learn(train, test, recipe, checkpoint, choose_device(device))


def _learn(
    train: Images, test: Images, recipe: Recipe, checkpoint: Path, place: torch.device
) -> tuple[np.ndarray, dict[str, float]]:
    with torch.random.fork_rng(devices=[]):
        torch.manual_seed(recipe.seed)
        build = pkgutil.resolve_name(recipe.network)
        whole = build(recipe.pretrained) if recipe.pretrained else build()
    body, head = whole.to(place, memory_format=memory_format(place))
    # The images are not augmented, so the output of the frozen layers is computed just once.
    layers = [*body] if isinstance(body, nn.Sequential) else []
    n_frozen = len([*takewhile(_is_frozen, layers)])
    frozen = nn.Sequential(*layers[:n_frozen])
    network = nn.Sequential(body[n_frozen:] if n_frozen else body, head)
    examples = _examples(frozen, train, place)
    if not recipe.epochs:
        return _infer(network, examples)[0], {}
    with torch.backends.cudnn.flags(enabled=True, deterministic=True):
        _train(network, examples, recipe, checkpoint)
    features, accuracy = _infer(network, examples)
    test_accuracy = _infer(network, _examples(frozen, test, place))[1]
    return features, {"train_accuracy": accuracy, "test_accuracy": test_accuracy}


def _is_frozen(layer: nn.Module) -> bool:
    return {weights.requires_grad for weights in layer.parameters()} == {False}


def _examples(frozen: nn.Module, images: Images, device: torch.device) -> Examples:
    scaled = torch.tensor(images.pixels, device=device) / 255
    inputs = _in_batches(frozen, scaled.contiguous(memory_format=memory_format(device)))
    return Examples(inputs, torch.tensor(images.classes, dtype=torch.long, device=device))


def _train(network: nn.Sequential, examples: Examples, recipe: Recipe, checkpoint: Path) -> None:
    n_batches = math.ceil(len(examples.inputs) / recipe.batch_size)
    optimiser = torch.optim.AdamW(
        network.parameters(), recipe.learning_rate, weight_decay=recipe.weight_decay, fused=True
    )
    parts: dict[str, Any] = {"network": network, "optimiser": optimiser}
    if recipe.one_cycle:
        parts["schedule"] = torch.optim.lr_scheduler.OneCycleLR(
            optimiser, recipe.learning_rate, total_steps=recipe.epochs * n_batches
        )
    network.train()
    first = _restore(parts, checkpoint)
    if first:
        print(f"{checkpoint.stem}: resuming after epoch {first}", file=sys.stderr)
    for epoch in range(first, recipe.epochs):
        # Seeded by the epoch, so that a resumed run sees the same batches.
        order = np.random.default_rng([recipe.seed, epoch]).permutation(len(examples.inputs))
        batches = np.array_split(order, n_batches)
        for batch in track(batches, f"Training, epoch {epoch + 1} of {recipe.epochs}"):
            _step(parts, Examples(*(x[batch] for x in examples)), recipe)
        _save(parts, epoch + 1, checkpoint)


def _step(parts: dict[str, Any], batch: Examples, recipe: Recipe) -> None:
    """Learn from one batch."""
    body, head = parts["network"]
    with precision(batch.inputs.device, recipe.bfloat16):
        features = body(batch.inputs)
        logits = head(features)
    dtype = batch.inputs.dtype  # The loss is never computed in bfloat16.
    loss = nn.functional.cross_entropy(logits.to(dtype), batch.classes)
    if recipe.centre_loss:
        loss = loss + recipe.centre_loss * _within_class_share(features.to(dtype), batch.classes)
    parts["optimiser"].zero_grad()
    loss.backward()
    parts["optimiser"].step()
    if "schedule" in parts:
        parts["schedule"].step()


def _within_class_share(features: torch.Tensor, classes: torch.Tensor) -> torch.Tensor:
    """Return the centre loss of the standardised features: their variance within the classes."""
    members = nn.functional.one_hot(classes).to(features.dtype)
    means = members.T @ features / members.sum(dim=0).clamp(min=1)[:, None]
    within = (features - members @ means).square().mean(dim=0)
    total = (features - features.mean(dim=0)).square().mean(dim=0)
    return ((within + SILENT) / (total + SILENT)).mean()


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
    _match_layouts(parts["optimiser"])
    return int(saved["epochs_done"])


def _match_layouts(optimiser: torch.optim.Optimizer) -> None:
    """Lay Adam's moments out in memory as their weights are, which depends on the device.

    The fused step walks through both in the order of memory, whatever their strides say.
    """
    for weights, state in optimiser.state.items():
        for name, moment in state.items():
            if moment.dim() > 1:
                state[name] = torch.empty_like(weights).copy_(moment)


@torch.no_grad()
def _in_batches(layers: nn.Module, inputs: torch.Tensor) -> torch.Tensor:
    layers.eval()
    # Small outputs, if kept one by one, would hold gigabytes of freed memory between them.
    outputs = inputs.new_empty(len(inputs), *layers(inputs[:1]).shape[1:])
    for start in track(range(0, len(inputs), INFERENCE_BATCH), "Computing features"):
        batch = slice(start, start + INFERENCE_BATCH)
        outputs[batch] = layers(inputs[batch])
    return outputs


def _infer(network: nn.Sequential, examples: Examples) -> tuple[np.ndarray, float]:
    """Return the features, and the share of the examples that the network classifies rightly."""
    body, head = network
    features = _in_batches(body, examples.inputs)
    right = _in_batches(head, features).argmax(dim=1) == examples.classes
    return features.cpu().numpy(), float(right.cpu().numpy().mean())
