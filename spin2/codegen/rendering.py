"""Fill a Cython template."""

from typing import Any

import jinja2

from spin2.cache import shipped_folder


def _cython(expression: Any) -> str:
    from spin2.codegen.printer import cython  # only a template that prints formulas needs SymPy

    return cython(expression)


ENVIRONMENT = jinja2.Environment(
    loader=jinja2.FileSystemLoader(shipped_folder("templates")),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
ENVIRONMENT.filters["cython"] = _cython
ENVIRONMENT.filters["symbols"] = lambda values: {s.name for v in values for s in v.free_symbols}


def render(template: str, /, *contexts: dict[str, Any], **context: Any) -> str:
    """A file of templates/, filled in.

    The filter `cython` prints a SymPy expression, and `symbols` gives the names that several of them use.
    """
    return ENVIRONMENT.get_template(template).render(*contexts, **context)
