"""Apply a protocol, which says how every algorithm is run, to an algorithm's config."""

from typing import Any

from experiments.planning.targets import Settings, takes

FAIR: Settings = {"name": "fair", "settings": {}}  # Also that of a config that names none.


def applied(protocol: Settings, algo: str, dataset: str, node: Settings) -> Settings:
    """Return the config `node` of `algo`, as the protocol runs it on `dataset`."""
    for setting in protocol.get("settings", {}).values():
        if algo in setting["algos"]:
            for changes in (setting["config"], setting.get("by_set", {}).get(dataset, {})):
                if "_target_" in changes:
                    node = {k: x for k, x in node.items() if k == "about" or takes(changes, k)}
                node = node | changes
    return node


def described(protocol: Settings) -> dict[str, dict[str, Any]]:
    """Return a protocol's name, and what the outputs say of it."""
    settings = {
        key: {part: setting.get(part, "") for part in ("algos", "title", "evidence")}
        for key, setting in protocol.get("settings", {}).items()
    }
    facts = {key: protocol.get(key) for key in ("fitted", "note")} | {"settings": settings}
    return {protocol["name"]: {key: fact for key, fact in facts.items() if fact}}
