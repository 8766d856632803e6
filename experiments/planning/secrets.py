"""What `${oc.env:NAME}` gives may be a secret, so only that reference is ever written down."""

import os
import re
from collections.abc import Callable
from typing import Any

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from omegaconf.resolvers import oc


def shown(resolve: Callable[[], Any], otherwise: Any) -> Any:
    """Return what `resolve` gives while each reference to the environment stands for itself.

    That fails where a reference is part of another's name. `otherwise` is then returned.
    """
    OmegaConf.register_new_resolver("oc.env", _reference, replace=True)
    try:
        return resolve()
    except OmegaConfBaseException:
        return otherwise
    finally:
        OmegaConf.register_new_resolver("oc.env", oc.env, replace=True)


def _reference(*arguments: Any) -> str:
    texts = ("null" if argument is None else str(argument) for argument in arguments)
    return "${oc.env:" + ",".join(texts) + "}"


def secrets_in(unresolved: Any) -> dict[str, str]:
    """Return the variables to which some settings refer, with their values."""
    names = re.findall(r"\$\{oc\.env:\s*(\w+)", str(unresolved))
    return {name: os.environ[name] for name in names if os.environ.get(name, "").strip()}


def without_secrets(message: str, secrets: dict[str, str]) -> str:
    """Return an error's message, which may quote a setting, with references in their place."""
    for name, value in secrets.items():
        words = r"\s+".join(map(re.escape, value.split()))
        message = re.sub(rf"(?<![^\W_]){words}(?![^\W_])", _reference(name), message)
    return message
