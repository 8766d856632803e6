"""Copy an experiment's outcome into the committed results, if it is whole."""

import sys
from pathlib import Path

from evtkmeans._atomic import replacing
from experiments.session import Session

# These change where and how the runs are made, and none changes a result.
HARMLESS = {"executor", "experiment", "output", "publish", "store"}


def publish(session: Session, name: str, folder: Path, overridden: list[str]) -> None:
    """Put the per-seed rows under `runs/`, figures under `figures/` and tables at the top."""
    changed = [key for key in overridden if key.split(".")[0] not in HARMLESS]
    if session.problems or changed:
        reason = f"{', '.join(changed)} was overridden" if changed else "the outcome is partial"
        print(f"{folder} is left as it was, because {reason}.", file=sys.stderr)
        return
    for path in session.written:
        if path.stem == "runs":
            target = folder / "runs" / f"{name}{path.suffix}"
        else:
            target = folder / ("figures" if name.startswith("figure") else "") / path.name
        with replacing(target) as scratch:
            scratch.write_bytes(path.read_bytes())
    print(f"Published in {folder}")
