"""Sphinx's settings for `make docs`. The pages are Markdown, and the reference comes from the docstrings."""

from pathlib import Path

from sphinx import addnodes

import spin2

project = "spin2"
release = spin2.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",  # so that the equations show without a network
]

myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 3

default_role = "literal"
autodoc_typehints = "none"  # the docstrings say in words what each argument may be
autodoc_member_order = "bysource"
napoleon_use_ivar = True

html_theme = "furo"
html_title = f"spin2 {release}"
html_show_copyright = False
html_copy_source = False


def _unlink_the_repository(app, doctree):
    """Its folders, and its pages outside docs/, are not part of the site. Links to them become text."""
    docs = Path(app.srcdir)
    for link in list(doctree.findall(addnodes.pending_xref)):
        page = docs.parent if link.get("refdoc") == "index" else docs
        for target in (page / link["reftarget"], docs / f"{link['reftarget']}.md"):
            if link["reftype"] == "myst" and target.exists() and not target.resolve().is_relative_to(docs):
                link.replace_self(link.children)
                break


def setup(app):
    """Sphinx calls this once."""
    app.connect("doctree-read", _unlink_the_repository)
