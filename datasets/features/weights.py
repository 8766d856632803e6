"""Fetch a model's pretrained weights from Hugging Face, and verify them."""

import hashlib
import re
from pathlib import Path

from datasets.background import await_download
from datasets.dataset import DataUnavailableError
from datasets.hub import hub_file
from datasets.progress import Task, showing

FILE = "model.safetensors"
# The weights behind the committed results. Any other model is held to the hub's own digest.
SHA256 = {
    "timm/resnet18.a1_in1k": "80c49dee3da4822c009c5a7fe591e9223c5a2cfcf95a4067ca4dfb5a7b89c612"
}


def fetch_weights(model: str) -> None:
    """Download the file in the background, where the hub's own bar would garble ours."""
    from huggingface_hub.utils import disable_progress_bars

    disable_progress_bars()
    with showing(Task(f"Downloading {model}")):
        hub_file(model, FILE)


def weights_file(model: str) -> Path:
    """Return the verified file in the hub's cache, downloading it unless that is switched off."""
    await_download(model)
    path = hub_file(model, FILE)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    # Where the hub can make links, the first leads to a file that is named by its SHA-256. That
    # may be a link in turn, to a file that is named by another hash, Xet's.
    name = path.readlink().name if path.is_symlink() else ""
    expected = SHA256.get(model, name if re.fullmatch("[0-9a-f]{64}", name) else digest)
    if digest != expected:
        raise DataUnavailableError(
            f"the weights of {model} have the digest {digest}, not {expected}. "
            f"Delete {path.resolve()} to fetch them again."
        )
    return path
