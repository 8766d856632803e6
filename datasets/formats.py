"""Parsers for the upstream files. Each returns the values and, if the file has any, the labels."""

import gzip
import io
import tarfile
from pathlib import Path

import numpy as np
from sklearn.datasets import load_svmlight_file

Parsed = tuple[np.ndarray, np.ndarray | None]

CIFAR_BATCHES = [*(f"data_batch_{number}.bin" for number in range(1, 6)), "test_batch.bin"]


def _contents(path: Path) -> bytes:
    # By content, not by name: a browser or a proxy may have unpacked a `.gz` on the way.
    raw = path.read_bytes()
    return gzip.decompress(raw) if raw.startswith(b"\x1f\x8b") else raw


def libsvm(path: Path) -> Parsed:
    """Parse LIBSVM's sparse text format."""
    X, y = load_svmlight_file(io.BytesIO(_contents(path)), zero_based=False)
    return X.toarray(), y


def libsvm_or_tabs(path: Path) -> Parsed:
    """Parse cod-rna, one of whose addresses has the label first, tabs and decimal commas."""
    text = _contents(path).decode()
    if ":" in text:
        return libsvm(path)
    table = np.loadtxt(text.replace(",", ".").splitlines(), ndmin=2)
    return table[:, 1:], table[:, 0]


def commas_label_last(path: Path) -> Parsed:
    """Parse UCI's comma-separated layout."""
    table = np.loadtxt(_contents(path).decode().splitlines(), delimiter=",", ndmin=2)
    return table[:, :-1], table[:, -1]


def spaces(path: Path) -> Parsed:
    """Parse numbers that are separated by spaces."""
    return np.loadtxt(_contents(path).decode().splitlines(), ndmin=2), None


def spaces_label_first(path: Path) -> Parsed:
    """Parse the layout of the USPS digits."""
    table = spaces(path)[0]
    return table[:, 1:], table[:, 0]


def labelled_texts(path: Path) -> Parsed:
    """Parse lines of a class, a tab and a text. The values are the texts' bytes, a line each."""
    lines = filter(str.strip, _contents(path).decode().split("\n"))
    classes, texts = zip(*(line.split("\t", 1) for line in lines), strict=True)
    characters = "\n".join(map(str.strip, texts)).encode()
    return np.frombuffer(characters, np.uint8), np.array(classes, int)


def idx(path: Path) -> Parsed:
    """Parse MNIST's IDX format, in which a file of one dimension holds labels."""
    raw = _contents(path)
    if len(raw) < 4 or raw[:3] != b"\x00\x00\x08":
        raise ValueError("it does not start as an IDX file of bytes does")
    shape = np.frombuffer(raw, ">u4", count=raw[3], offset=4)
    values = np.frombuffer(raw, np.uint8, offset=4 + shape.nbytes).reshape(shape)
    return values, values if values.ndim == 1 else None


def cifar_binary(path: Path) -> Parsed:
    """Parse the CIFAR-10 archive: the training images, then the test images."""
    batches = {}
    with tarfile.open(path) as archive:
        for member in archive:
            name = Path(member.name).name
            stream = archive.extractfile(member) if name in CIFAR_BATCHES else None
            if stream:
                batches[name] = stream.read()
    missing = [name for name in CIFAR_BATCHES if name not in batches]
    if missing:
        raise ValueError(f"the archive lacks {', '.join(missing)}")
    joined = b"".join(batches[name] for name in CIFAR_BATCHES)
    records = np.frombuffer(joined, np.uint8).reshape(-1, 1 + 3 * 32 * 32)
    return records[:, 1:].reshape(-1, 3, 32, 32), records[:, 0]
