"""Apply a protocol, which says how every algorithm is run, to an algorithm's config."""

from typing import Any

from experiments.errors import UsageError
from experiments.planning.targets import Settings, takes


def check(protocol: Settings) -> None:
    """Refuse a protocol that lacks what `applied` and `described` need."""
    if not isinstance(protocol.get("name"), str):
        raise UsageError("a protocol needs a `name`, which is that of its file.")
    for key, setting in _settings(protocol).items():
        is_whole = (
            isinstance(setting, dict)
            and isinstance(setting.get("algos"), list)
            and isinstance(setting.get("config"), dict)
        )
        if not is_whole:
            raise UsageError(
                f"the setting {key} of the protocol {protocol['name']} needs a list `algos`, "
                "and a `config` with what it changes."
            )


def applied(protocol: Settings, algo: str, dataset: str, node: Settings) -> Settings:
    """Return the config `node` of `algo`, as the protocol runs it on `dataset`."""
    for setting in _settings(protocol).values():
        if algo in setting["algos"]:
            node = _changed(node, setting["config"])
            node = _changed(node, setting.get("by_set", {}).get(dataset, {}))
    return node


def _changed(node: Settings, changes: Settings) -> Settings:
    if "_target_" in changes:  # Another target keeps only those settings that it takes.
        node = {key: value for key, value in node.items() if key == "about" or takes(changes, key)}
    return node | changes


def described(protocol: Settings) -> dict[str, dict[str, Any]]:
    """Return a protocol's name, and its facts for the outputs. A plain one has no facts."""
    settings = {
        key: {part: setting.get(part, "") for part in ("algos", "title", "evidence")}
        for key, setting in _settings(protocol).items()
    }
    facts = {
        "fitted": protocol.get("fitted"),
        "note": protocol.get("note"),
        "undefined": protocol.get("undefined"),
        "settings": settings,
    }
    return {protocol["name"]: {key: fact for key, fact in facts.items() if fact}}


def _settings(protocol: Settings) -> dict[str, Any]:
    return protocol.get("settings") or {}
