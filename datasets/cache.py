"""Where downloads and features are kept."""

import os
from pathlib import Path
from tempfile import TemporaryDirectory

import platformdirs

OFFLINE = "EVTKMEANS_OFFLINE switches downloads off"


def cache_folder() -> Path:
    """Return `EVTKMEANS_CACHE`, or the user's cache folder."""
    chosen = os.environ.get("EVTKMEANS_CACHE")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("evtkmeans")


def downloads_folder() -> Path:
    return cache_folder() / "downloads"


def scratch_folder() -> TemporaryDirectory[str]:
    """Return a folder that no other user can read, and that a cluster's workers can reach."""
    cache_folder().mkdir(parents=True, exist_ok=True)
    return TemporaryDirectory(prefix="scratch-", dir=cache_folder())


def find_file(name: str | Path) -> Path | None:
    """Return a file from the folder that `EVTKMEANS_DATA` names, or else from the downloads."""
    supplied = os.environ.get("EVTKMEANS_DATA")
    folders = [Path(supplied).expanduser()] if supplied else []
    paths = [folder / name for folder in [*folders, downloads_folder()]]
    return next((path for path in paths if path.exists()), None)


def is_offline() -> bool:
    """Tell whether `EVTKMEANS_OFFLINE` switches all downloads off."""
    return os.environ.get("EVTKMEANS_OFFLINE", "").lower() not in {"", "0", "false", "no"}
