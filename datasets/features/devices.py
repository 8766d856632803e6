"""Where a network is computed, and which shortcuts are safe there."""

import sys
from contextlib import AbstractContextManager, nullcontext

import torch

from datasets.dataset import DataUnavailableError, Fault


def choose_device(wanted: str | None) -> torch.device:
    """Return the device that is wanted or, failing a wish, the fastest that works."""
    name = wanted or _fastest()
    fault = _fault_of(name)
    if not fault:
        return torch.device(name)
    if wanted or name == "cpu":
        raise DataUnavailableError(Fault(f"torch cannot use device={name}: {fault}"))
    print(f"torch cannot use {name} here, so we use the CPU: {fault}", file=sys.stderr)
    return torch.device("cpu")


def _fastest() -> str:
    if torch.cuda.is_available():
        return "cuda"
    return "mps" if torch.backends.mps.is_available() else "cpu"


def _fault_of(device: str) -> str:
    """Try one small operation. A GPU that is too old for this torch still counts as available."""
    try:
        image = torch.ones(1, 1, 3, 3, device=device)
        torch.nn.functional.conv2d(image, image).item()  # A GPU's errors show only when it is read.
    except (AssertionError, ImportError, RuntimeError, TypeError) as error:
        return str(error).strip().partition("\n")[0] or type(error).__name__
    return ""


def memory_format(device: torch.device) -> torch.memory_format:
    # On Apple's MPS, `channels_last` has given wrong gradients.
    return torch.channels_last if device.type in {"cpu", "cuda"} else torch.contiguous_format


def precision(device: torch.device, bfloat16: bool) -> AbstractContextManager:
    """Compute in bfloat16 where that is native. torch 2.4 refuses even an idle autocast on MPS."""
    if device.type == "cuda":
        native = torch.cuda.is_bf16_supported(including_emulation=False)
    else:
        native = device.type == "cpu" and getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()
    return torch.autocast(device.type, torch.bfloat16) if bfloat16 and native else nullcontext()
