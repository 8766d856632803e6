"""Find a file of a model on Hugging Face's hub, or in its cache."""

from importlib.util import find_spec
from pathlib import Path

from datasets.cache import OFFLINE, is_offline
from datasets.download import UNREACHABLE, DownloadError


def hub_file(model: str, name: str, revision: str | None = None) -> Path:
    """Return the file in the hub's cache, downloading it unless that is switched off."""
    if find_spec("huggingface_hub") is None:
        raise DownloadError(OFFLINE if is_offline() else "the `features` extra is not installed")
    from huggingface_hub import hf_hub_download, logging, try_to_load_from_cache

    logging.set_verbosity_error()  # It would print each of its retries.
    # Even with `local_files_only`, some releases of the hub's clients go online.
    find = try_to_load_from_cache if is_offline() else hf_hub_download
    try:
        found = find(model, name, revision=revision)
    except FileNotFoundError as error:  # The hub did not answer, and its cache lacks the file.
        raise DownloadError(UNREACHABLE) from error
    except Exception as error:  # The hub's errors share no base class across its releases.
        raise DownloadError(f"the hub failed ({' '.join(str(error).split())})") from error
    if not isinstance(found, str):
        raise DownloadError(OFFLINE)
    return Path(found)
