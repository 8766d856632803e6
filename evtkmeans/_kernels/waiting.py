"""Wait for another thread without going to sleep."""

import platform
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from evtkmeans._kernels.compiler import kernel, relying_on_numba

_IS_X86 = platform.machine().lower() in ("x86_64", "amd64")
_MOST_LOOKS = 20_000  # With a pause between them, they take about half a millisecond.


@intrinsic
def _look_at(_: Any, counter: Any) -> Any:
    """Read the first element anew, after a pause that leaves the core to its other hyperthread."""

    @relying_on_numba()
    def build(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        if _IS_X86:
            nothing = ir.FunctionType(ir.VoidType(), [])
            builder.call(builder.module.declare_intrinsic("llvm.x86.sse2.pause", (), nothing), [])
        address = context.make_array(counter)(context, builder, arguments[0]).data
        return builder.load_atomic(address, "acquire", align=8)

    return types.int64(counter), build


@kernel
def spin_until(counter: np.ndarray, count: int) -> None:
    """Return once `counter[0]` has reached `count`, or after a moment."""
    for _ in range(_MOST_LOOKS):
        if _look_at(counter) >= count:
            return
