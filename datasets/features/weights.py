"""Fetch a model's pretrained weights from Hugging Face, and verify them."""

import hashlib
import re
from pathlib import Path

from datasets.background import await_download
from datasets.cache import find_file
from datasets.dataset import DataUnavailableError, Fault
from datasets.download import DownloadError
from datasets.hub import hub_file
from datasets.missing import Causes, MissingError, MissingFile
from datasets.progress import showing

FILE = "model.safetensors"
# The weights behind the committed results. Any other model is held to the hub's own digest.
SHA256 = {
    "timm/resnet18.a1_in1k": "80c49dee3da4822c009c5a7fe591e9223c5a2cfcf95a4067ca4dfb5a7b89c612"
}


def fetch_weights(model: str) -> None:
    """Download the file in the background, where the hub's own bar would garble ours."""
    from huggingface_hub.utils import disable_progress_bars

    if find_file(f"{model}/{FILE}"):
        return
    disable_progress_bars()
    with showing(f"Downloading {model}"):
        hub_file(model, FILE)


def weights_file(model: str) -> Path:
    """Return the verified file: the one that the user has supplied, or else the hub's."""
    path = find_file(f"{model}/{FILE}") or _from_the_hub(model)
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    # Where the hub can make links, the first leads to a file that is named by its SHA-256. That
    # may be a link in turn, to a file that is named by another hash, Xet's.
    name = path.readlink().name if path.is_symlink() else ""
    expected = SHA256.get(model, name if re.fullmatch("[0-9a-f]{64}", name) else digest)
    if digest != expected:
        raise DataUnavailableError(
            Fault(
                f"the weights of {model} have the digest {digest}, not {expected}. "
                f"Delete {path.resolve()} to fetch them again."
            )
        )
    return path


def missing_weights(model: str | None) -> Causes:
    """Return why a model's weights cannot be had, if they cannot."""
    try:
        if model:
            weights_file(model)
    except DataUnavailableError as error:
        return error.args
    return ()


def _from_the_hub(model: str) -> Path:
    try:
        await_download(model)
        return hub_file(model, FILE)
    except DownloadError as error:
        address = f"https://huggingface.co/{model}/resolve/main/{FILE}"
        raise MissingError(MissingFile(f"{model}/{FILE}", address, str(error))) from error
