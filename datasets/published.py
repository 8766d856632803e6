"""Loaders of the published data sets."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter

from datasets.dataset import Dataset, labelled
from datasets.missing import all_of
from datasets.remote import RemoteFile

SHIPPED = Path(__file__).with_name("shipped")


class Images(NamedTuple):
    """Bytes of shape (images, channels, height, width), and a class for each image."""

    pixels: np.ndarray
    classes: np.ndarray


@dataclass(frozen=True)
class Mnist:
    """The four files of MNIST."""

    train_images: RemoteFile
    train_labels: RemoteFile
    test_images: RemoteFile
    test_labels: RemoteFile

    def digests(self) -> list[str]:
        """Identify the images without reading them."""
        return [file.digest for file in vars(self).values()]

    def train(self) -> Images:
        """Load the 60,000 training images."""
        return _images(self.train_images, self.train_labels)

    def test(self) -> Images:
        """Load the 10,000 test images."""
        return _images(self.test_images, self.test_labels)

    def splits(self) -> tuple[Images, Images]:
        """Load the training and the test images."""
        train, test = all_of([self.train, self.test])
        return train, test


def _images(pixels_file: RemoteFile, classes_file: RemoteFile) -> Images:
    (pixels, _), (classes, _) = all_of([pixels_file.load, classes_file.load])
    return Images(pixels[:, None], classes)


@dataclass(frozen=True)
class Cifar10:
    """The archive of CIFAR-10, whose last sixth is the test split."""

    archive: RemoteFile

    def digests(self) -> list[str]:
        """Identify the images without reading them."""
        return [self.archive.digest]

    def splits(self) -> tuple[Images, Images]:
        """Load the training and the test images."""
        pixels, classes = self.archive.load()
        assert classes is not None
        cut = len(pixels) * 5 // 6
        return Images(pixels[:cut], classes[:cut]), Images(pixels[cut:], classes[cut:])


def load_shipped(name: str) -> Dataset:
    """Load a set that is part of this package. `shipped/README.md` credits its makers."""
    table = np.loadtxt(SHIPPED / f"{name}.csv", delimiter=",", skiprows=1)
    return labelled(table[:, 1:], table[:, 0])


def load_table(file: RemoteFile) -> Dataset:
    """Load a set whose one file holds both rows and labels."""
    X, y = file.load()
    assert y is not None
    return labelled(X, y)


def load_usps(file: RemoteFile) -> Dataset:
    """Load the digits of `zip.train` in the form that LIBSVM publishes."""
    sharp = load_table(file)
    return replace(sharp, X=smoothed_as_in_libsvm(sharp.X))


def smoothed_as_in_libsvm(digits: np.ndarray) -> np.ndarray:
    """Apply the filter that was found from digits known in both forms. The background is -1."""
    side = math.isqrt(digits.shape[1])
    images = digits.reshape(-1, side, side)
    smoothed = gaussian_filter(images, 0.75, axes=(1, 2), radius=3, mode="constant", cval=-1.0)
    return smoothed.reshape(digits.shape)


def load_pixels(images: Mnist) -> Dataset:
    """Load the training images, one row of pixels each."""
    return labelled(*images.train())


def load_bundled(loader: Callable[..., tuple[np.ndarray, np.ndarray]]) -> Dataset:
    """Load a set that scikit-learn ships."""
    return labelled(*loader(return_X_y=True))
