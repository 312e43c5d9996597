"""The manual as a site that works offline: `sphinx-build -W docs build/manual`."""

import re
from typing import Any

from pygments.lexers.special import TextLexer

project = "Zillmer"
extensions = ["myst_parser"]
myst_heading_anchors = 3
nitpicky = True
smartquotes = False  # readers copy quoted values into their scenarios

html_theme = "furo"
html_title = "The Zillmer manual"
html_copy_source = html_show_copyright = html_use_index = False
html_static_path = ["style.css"]
html_css_files = ["style.css"]

_FILE_FENCE = re.compile(r"^```(\w+) (\S+).*", re.MULTILINE)


def _menu(index: str) -> str:
    """A group for each heading of the first page, with the pages that it lists."""
    groups = []
    for title, body in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", index, re.MULTILINE):
        pages = "\n".join(re.findall(r"^- \[.*?\]\((.*?)\.md\)", body, re.MULTILINE))
        groups.append(f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n\n{pages}\n```\n")
    return "".join(groups)


def _for_the_site(app: Any, page: str, source: list[str]) -> None:
    """Sphinx's own markup is added here, so that the pages stay plain Markdown."""
    source[0] = _FILE_FENCE.sub(r"```{code-block} \1\n:caption: \2\n", source[0])
    if page == "index":
        source[0] += _menu(source[0])


def setup(app: Any) -> None:
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", _for_the_site)
