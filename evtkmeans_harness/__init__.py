"""The experiments from Python: load a data set, run a sweep, and read its scores and labels."""

from evtkmeans_harness._notebook import Data, Result, load_dataset, load_sweep, sweep

__all__ = ["Data", "Result", "load_dataset", "load_sweep", "sweep"]
