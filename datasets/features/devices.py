"""Where a network is computed, and which shortcuts are safe there."""

from contextlib import AbstractContextManager, nullcontext

import torch

from datasets.dataset import DataUnavailableError


def choose_device(wanted: str | None) -> torch.device:
    """Return the device that is wanted or, failing a wish, the fastest."""
    if wanted is None:
        if torch.cuda.is_available():
            return torch.device("cuda")
        return torch.device("mps" if torch.backends.mps.is_available() else "cpu")
    try:
        return torch.zeros(1, device=wanted).device
    except (AssertionError, ImportError, RuntimeError, TypeError) as error:
        reason = str(error).splitlines()[0]
        raise DataUnavailableError(f"torch cannot use device={wanted}: {reason}") from error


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
