"""The settings that define a set of learned features."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Recipe:
    """A network and how to train it. With no epochs, the network is used as it is."""

    network: str  # The dotted name of a builder, which would import torch if given as a function.
    pretrained: str | None = None
    epochs: int = 0
    batch_size: int = 256
    learning_rate: float = 1e-3
    weight_decay: float = 0.0
    one_cycle: bool = False
    bfloat16: bool = False  # Honoured only on hardware that computes in it natively.
    float64: bool = False  # For a network that then comes out the same on every machine.
    seed: int = 0
    max_images: int | None = None
    centre_loss: float = 0.0  # The weight of a term that draws features to their class's mean.
