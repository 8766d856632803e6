"""Where a network is computed, and which shortcuts are safe there."""

import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext

import torch

from datasets.dataset import DataUnavailableError, Fault


def choose_device(wanted: str | None) -> torch.device:
    """Return the device that is wanted or, failing a wish, the fastest that works.

    One that lacks torch's default type, as Apple's GPU lacks float64, gives way to the CPU.
    """
    name = wanted or _fastest()
    if fault := _fault_of(name, torch.float32):
        if wanted or name == "cpu":
            raise DataUnavailableError(Fault(f"torch cannot use device={name}: {fault}"))
        print(f"torch cannot use {name} here, so we use the CPU: {fault}", file=sys.stderr)
        return torch.device("cpu")
    dtype = torch.get_default_dtype()
    if _fault_of(name, dtype):
        print(f"{name} has no {dtype}, so this network is trained on the CPU.", file=sys.stderr)
        return torch.device("cpu")
    return torch.device(name)


def _fastest() -> str:
    if torch.cuda.is_available():
        return "cuda"
    return "mps" if torch.backends.mps.is_available() else "cpu"


def _fault_of(device: str, dtype: torch.dtype) -> str:
    """Try one small operation. A GPU that is too old for this torch still counts as available."""
    try:
        image = torch.ones(1, 1, 3, 3, device=device, dtype=dtype)
        torch.nn.functional.conv2d(image, image).item()  # A GPU's errors show only when it is read.
    except (AssertionError, ImportError, RuntimeError, TypeError) as error:
        return str(error).strip().partition("\n")[0] or type(error).__name__
    return ""


@contextmanager
def default_dtype(dtype: torch.dtype) -> Iterator[None]:
    """Compute in this type, from the first weights on.

    Weights that were drawn in float32, and then converted, could differ between processors.
    """
    usual = torch.get_default_dtype()
    torch.set_default_dtype(dtype)
    try:
        yield
    finally:
        torch.set_default_dtype(usual)


def memory_format(device: torch.device) -> torch.memory_format:
    # On Apple's MPS, `channels_last` has given wrong gradients. In float64 it is slower.
    gains = device.type in {"cpu", "cuda"} and torch.get_default_dtype() == torch.float32
    return torch.channels_last if gains else torch.contiguous_format


def precision(device: torch.device, bfloat16: bool) -> AbstractContextManager:
    """Compute in bfloat16 where that is native. torch 2.4 refuses even an idle autocast on MPS."""
    if device.type == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = device.type == "cpu" and getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return torch.autocast(device.type, torch.bfloat16) if bfloat16 and native else nullcontext()
