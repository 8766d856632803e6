"""Settings that must be made before any test imports NumPy. The fixtures are in `tests/`."""

import gc
import os

# The tests run in parallel, where idle threads that spin take the other tests' time.
os.environ.setdefault("OMP_WAIT_POLICY", "passive")
os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
# With the libraries loaded, each full round of the garbage collector visits a million objects.
gc.set_threshold(50_000)
