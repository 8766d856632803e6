"""Fetch a model's pretrained weights from Hugging Face, and verify them."""

import hashlib
import re
from pathlib import Path

from huggingface_hub import hf_hub_download, try_to_load_from_cache

from datasets.cache import is_offline
from datasets.dataset import DataUnavailableError

FILE = "model.safetensors"
# The weights behind the committed results. Any other model is held to the hub's own digest.
SHA256 = {
    "timm/resnet18.a1_in1k": "80c49dee3da4822c009c5a7fe591e9223c5a2cfcf95a4067ca4dfb5a7b89c612"
}


def weights_file(model: str) -> Path:
    """Return the verified file in the hub's cache, downloading it unless that is switched off."""
    source = f"the weights of {model} cannot be had from https://huggingface.co/{model}"
    try:
        # Even with `local_files_only`, some releases of `hf_hub_download` go online.
        found = (try_to_load_from_cache if is_offline() else hf_hub_download)(model, FILE)
    except Exception as error:  # The hub's errors share no base class across its releases.
        raise DataUnavailableError(f"{source}: {' '.join(str(error).split())}") from error
    if not isinstance(found, str):
        raise DataUnavailableError(f"{source}: EVTKMEANS_OFFLINE switches downloads off.")
    path = Path(found).resolve()
    with path.open("rb") as file:
        digest = hashlib.file_digest(file, "sha256").hexdigest()
    # Where the hub can make links, it names the file by its digest.
    expected = SHA256.get(model, path.name if re.fullmatch("[0-9a-f]{64}", path.name) else digest)
    if digest != expected:
        raise DataUnavailableError(
            f"the weights of {model} have the digest {digest}, not {expected}. "
            f"Delete {path} to fetch them again."
        )
    return path
