"""Wait for another thread without going to sleep."""

import sys

import numpy as np
from numba import types

from evtkmeans._kernels.compiler import kernel

# On macOS `sched_yield` lowers the thread's priority, and Windows lacks it.
CAN_SPIN = sys.platform == "linux"
_MOST_LOOKS = 1500  # They take under a millisecond.
_sched_yield = types.ExternalFunction("sched_yield", types.intc())


@kernel
def spin_until(counter: np.ndarray, count: int) -> None:
    """Return once `counter[0]` has reached `count`, or after a moment."""
    for _ in range(_MOST_LOOKS):
        if counter[0] >= count:
            return
        _sched_yield()  # On a busy machine, the core is better spent on any other thread.
