"""The networks whose last hidden layer gives the features."""

import torch
from safetensors.torch import load_file
from torch import nn
from torchvision import models, transforms

from datasets.features.weights import weights_file

N_CLASSES = 10
IMAGENET_MEAN = (0.485, 0.456, 0.406)
IMAGENET_SD = (0.229, 0.224, 0.225)


def lenet5() -> nn.Sequential:
    """Return LeNet-5, with ReLU and max pooling, as a body of 84 features and a head."""
    body = nn.Sequential(
        nn.Conv2d(1, 6, 5, padding=2),
        nn.MaxPool2d(2),  # The two commute, and ReLU has less to do after the pooling.
        nn.ReLU(),
        nn.Conv2d(6, 16, 5),
        nn.MaxPool2d(2),
        nn.ReLU(),
        nn.Flatten(),
        nn.Linear(400, 120),
        nn.ReLU(),
        nn.Linear(120, 84),
        nn.ReLU(),
    )
    return nn.Sequential(body, nn.Linear(84, N_CLASSES))


def resnet18(pretrained: str | None = None) -> nn.Sequential:
    """Return ResNet-18, with a Hugging Face model's weights, as a body of 512 and a head."""
    network = models.resnet18()
    if pretrained:
        network.load_state_dict(load_file(weights_file(pretrained)))
    network.fc = nn.Identity()
    body = nn.Sequential(transforms.Normalize(IMAGENET_MEAN, IMAGENET_SD), network)
    return nn.Sequential(body, nn.Linear(512, N_CLASSES))


def resnet18_last_stage(pretrained: str | None = None) -> nn.Sequential:
    """Return `resnet18` for images of 32 × 32, with all but the last of its four stages frozen."""
    (normalise, network), head = resnet18(pretrained)
    *early, last_stage, _, _ = network.children()
    for block in last_stage:
        block.conv1, block.conv2 = OnePixelConv(block.conv1), OnePixelConv(block.conv2)
        if block.downsample:
            block.downsample[0] = OnePixelConv(block.downsample[0])
    frozen = nn.Sequential(normalise, *early).requires_grad_(False)
    return nn.Sequential(nn.Sequential(frozen, last_stage, nn.Flatten()), head)


class OnePixelConv(nn.Module):
    """A convolution whose output is one pixel, as a matrix product.

    Most of such a kernel only ever meets padding, so those weights are left out.
    """

    def __init__(self, conv: nn.Conv2d) -> None:
        super().__init__()
        padding = conv.padding[0]
        self.side = min(conv.stride[0], conv.kernel_size[0] - padding)
        taps = slice(padding, padding + self.side)
        self.weight = nn.Parameter(conv.weight.detach()[:, :, taps, taps].flatten(1).contiguous())

    def forward(self, maps: torch.Tensor) -> torch.Tensor:
        seen = maps[:, :, : self.side, : self.side].flatten(1)
        return nn.functional.linear(seen, self.weight)[:, :, None, None]
