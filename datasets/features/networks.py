"""The networks whose last hidden layer gives the features."""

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
        nn.ReLU(),
        nn.MaxPool2d(2),
        nn.Conv2d(6, 16, 5),
        nn.ReLU(),
        nn.MaxPool2d(2),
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
