"""What `${oc.env:NAME}` gives may be a secret, so only that reference is ever written down."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote, quote_plus

from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException
from omegaconf.resolvers import oc

from experiments.errors import WORDED_BY_US, original, place_of, traceback_of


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
        for form in (value, quote(value, safe=""), quote_plus(value)):  # An address holds those.
            words = r"\s+".join(map(re.escape, form.split()))
            message = re.sub(rf"(?<![^\W_]){words}(?![^\W_])", _reference(name), message)
    return message


@contextmanager
def kept_out_of_errors(unresolved: Any) -> Iterator[None]:
    """Keep the secrets of some settings out of an error, which a log of CI would show.

    If the user's code raised it, its traceback becomes a note on it, without the secrets too.
    """
    try:
        yield
    except WORDED_BY_US as error:
        secrets = secrets_in(unresolved)
        error.args = tuple(
            type(part)(without_secrets(part, secrets)) if isinstance(part, str) else part
            for part in error.args
        )
        if place_of(original(error)):
            error.add_note(without_secrets(traceback_of(error), secrets))
        raise
