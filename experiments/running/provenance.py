"""The packages, and the user's own code, on which the runs of a sweep rest."""

import functools
from collections.abc import Iterable, Iterator
from importlib import machinery, metadata
from pathlib import Path

from experiments.planning import fingerprint
from experiments.planning.specs import Spec
from experiments.planning.targets import nodes
from experiments.running.environment import commit_of

NOT_COMMITTED = "not committed"


def targets_of(datasets: Iterable[Spec], methods: Iterable[Spec]) -> set[str]:
    """Return the targets that decide a score. Our loaders are known by the data that they give."""
    loaders = {target for target in _targets(datasets) if not fingerprint.is_ours(target)}
    return loaders | set(_targets(methods))


def _targets(specs: Iterable[Spec]) -> Iterator[str]:
    return (node["_target_"] for spec in specs for node in nodes(spec.settings))


def packages(targets: Iterable[str]) -> dict[str, str]:
    """Return the version of each imported package that the line on the environment lacks."""
    installed = filter(fingerprint.is_installed, _modules(targets))
    return dict(sorted(pair for name in installed for pair in _versions(name)))


def own_code(targets: Iterable[str]) -> dict[str, dict[str, str]]:
    """Return a digest of each of the user's modules, and the commit that holds it as it is."""
    return {
        name: {
            "digest": fingerprint.digest(fingerprint.module_digest(module)),
            "commit": commit_of(Path(str(module.origin))) or NOT_COMMITTED,
        }
        for name, module in sorted(_modules(targets).items())
        if not fingerprint.is_ours(name) and not fingerprint.is_installed(name)
    }


def _modules(targets: Iterable[str]) -> dict[str, machinery.ModuleSpec]:
    return {name: module for target in targets for name, module in _behind(target).items()}


_behind = functools.cache(fingerprint.modules_behind)


@functools.cache
def _versions(module: str) -> list[tuple[str, str]]:
    try:
        return [(module, metadata.version(module))]
    except metadata.PackageNotFoundError:  # It is installed under another name, as umap-learn is.
        names = metadata.packages_distributions().get(module, [])
        return [(name, metadata.version(name)) for name in names]
