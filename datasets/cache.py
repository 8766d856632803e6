"""Where downloads and features are kept."""

import os
from pathlib import Path

import platformdirs


def cache_folder() -> Path:
    """Return `EVTKMEANS_CACHE`, or the user's cache folder."""
    chosen = os.environ.get("EVTKMEANS_CACHE")
    return Path(chosen).expanduser() if chosen else platformdirs.user_cache_path("evtkmeans")


def is_offline() -> bool:
    """Tell whether `EVTKMEANS_OFFLINE` switches all downloads off."""
    return os.environ.get("EVTKMEANS_OFFLINE", "").lower() not in {"", "0", "false", "no"}
