"""Find a file of a model on Hugging Face's hub, or in its cache."""

from pathlib import Path

from datasets.cache import is_offline
from datasets.dataset import DataUnavailableError


def hub_file(model: str, name: str, revision: str | None = None) -> Path:
    """Return the file in the hub's cache, downloading it unless that is switched off."""
    from huggingface_hub import hf_hub_download, try_to_load_from_cache

    source = f"{name} cannot be had from https://huggingface.co/{model}"
    # Even with `local_files_only`, some releases of the hub's clients go online.
    find = try_to_load_from_cache if is_offline() else hf_hub_download
    try:
        found = find(model, name, revision=revision)
    except Exception as error:  # The hub's errors share no base class across its releases.
        raise DataUnavailableError(f"{source}: {' '.join(str(error).split())}") from error
    if not isinstance(found, str):
        raise DataUnavailableError(f"{source}: EVTKMEANS_OFFLINE switches downloads off.")
    return Path(found)
