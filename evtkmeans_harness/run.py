"""The entry point of `run.py` and `evtkmeans-run`."""

import atexit
import gc
import os
import sys
from pathlib import Path

# A wheel holds the harness's folders within this package, and a clone beside it.
_PACKAGE = Path(__file__).resolve().parent
HARNESS = _PACKAGE if (_PACKAGE / "experiments").is_dir() else _PACKAGE.parent


def expose_harness() -> None:
    """Make the harness's folders importable, here and in the processes that this starts."""
    folder = str(HARNESS)
    sys.path.insert(0, folder)
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [folder, os.getenv("PYTHONPATH")]))


def main() -> None:
    expose_harness()
    # The collector's rounds over all that is imported would be a third of a short command's time.
    gc.disable()
    from experiments import app

    gc.freeze()
    gc.enable()
    atexit.register(gc.freeze)  # Python makes more of them as it ends.
    app.main()


if __name__ == "__main__":
    main()
