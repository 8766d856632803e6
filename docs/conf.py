"""How `make site` builds the manual. The source is the whole repository, so that links hold."""

import shutil
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

import evtkmeans

project = "evtkmeans"
release = evtkmeans.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autosummary",
    "sphinx_gallery.gen_gallery",
    "sphinxarg.ext",
]

root_doc = "README"
include_patterns = ["*.md", "datasets/shipped/*.md", "docs/**", "results/**.md"]
exclude_patterns = [".*", "build", "outputs", "results/bench", "docs/gallery/*.ipynb"]
# The pages under each page. They are listed here, so that the Markdown stays plain.
CONTENTS = {
    "README": [
        "Reproduce <docs/reproduce>",
        "Cluster <docs/cluster>",
        "Method <docs/method>",
        "docs/gallery/index",
        "docs/reference",
        "CONTRIBUTING",
    ],
    "docs/reproduce": [
        "reproduction",
        "audit",
        "change",
        "experiments",
        "analysis",
        "extending",
        "tuning",
        "checking",
        "systems",
        "../datasets/shipped/README",
        "../results/README",
    ],
    "docs/cluster": ["command", "texts", "api", "covering", "outliers", "scale", "performance"],
    "results/README": ["table*", "*/*"],
    "CONTRIBUTING": ["docs/architecture", "docs/stability", "CHANGELOG"],
}

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
myst_ref_domains = ["std"]
default_role = "literal"
numpydoc_class_members_toctree = False
numpydoc_show_class_members = False
autodoc_default_options = {"members": True, "inherited-members": "BaseEstimator"}
autodoc_typehints = "none"
sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "docs/gallery",
    "filename_pattern": r"\.py",
    "download_all_examples": False,
    "write_computation_times": False,
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_show_copyright = False
html_show_sourcelink = False
html_theme_options = {"header_links_before_dropdown": 6}
html_sidebars: dict[str, list[str]] = {"README": [], "docs/method": []}
html_math_renderer = "mathml"  # MathJax would be fetched from the web.


def _add_contents(app: Any, page: str, source: list[str]) -> None:
    if page in CONTENTS:
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", ":glob:", *CONTENTS[page], "```\n"])


def _is_skipped(app: Any, what: str, name: str, *_: Any) -> bool | None:
    """Leave out scikit-learn's plumbing, whose docstrings link into its own site."""
    if name.endswith(("_request", "_routing", "set_output")):
        return True
    return None  # Sphinx decides.


def _write_mathml(writer: Any, node: nodes.Element) -> None:
    is_block = isinstance(node, nodes.math_block)
    mathml = convert(node.astext(), display="block" if is_block else "inline")
    writer.body.append(f"<p>{mathml}</p>" if is_block else mathml)
    raise nodes.SkipNode


def _copy_front_page(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(Path(app.outdir, "README.html"), Path(app.outdir, "index.html"))


def setup(app: Any) -> None:
    app.connect("source-read", _add_contents)
    app.connect("autodoc-skip-member", _is_skipped)
    app.connect("build-finished", _copy_front_page)
    app.add_html_math_renderer("mathml", (_write_mathml, None), (_write_mathml, None))
