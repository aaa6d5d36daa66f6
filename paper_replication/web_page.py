"""The overview and the reports as one HTML page that holds its figures, and so works offline."""

import base64
import os
import re
from pathlib import Path
from urllib.parse import quote, unquote

from markdown_it import MarkdownIt
from markdown_it.token import Token

STYLE = """
body { font: 16px/1.45 system-ui, sans-serif; max-width: 66em; margin: auto; padding: 1em; }
section + section { border-top: 3px solid; margin-top: 3em; }
img { max-width: 100%; }
table { border-collapse: collapse; display: block; overflow-x: auto; font-size: 14px; }
th, td { padding: 0.3em 0.6em; text-align: left; vertical-align: top; }
th { border-bottom: 1px solid; }
tbody tr:nth-child(even) { background: #f2f2f2; }
"""


def render(pages: list[Path], folder: Path) -> str:
    """Join Markdown `pages` into a page that will lie in `folder`; links between them stay."""
    pages = [page.resolve() for page in pages]
    anchors = {page: f"{page.parent.name}-{page.stem}" for page in pages}
    markdown = MarkdownIt("commonmark").enable("table")
    parts = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>shapesplines: the papers, recomputed</title><style>{STYLE}</style>",
    ]
    for page in pages:
        tokens = markdown.parse(page.read_text(encoding="utf-8"))
        for index, token in enumerate(tokens):
            if token.type == "heading_open":
                heading = re.sub(r"\W+", "-", tokens[index + 1].content.lower())
                token.attrSet("id", f"{anchors[page]}-{heading}")
            for child in token.children or ():
                _relink(child, page, anchors, folder)
        body = markdown.renderer.render(tokens, markdown.options, {})
        parts.append(f'<section id="{anchors[page]}">\n{body}</section>')
    return "\n".join([*parts, "</html>\n"])


def _relink(token: Token, page: Path, anchors: dict[Path, str], folder: Path) -> None:
    """Put a figure into the page, or point a link at its place on the page or on the disk."""
    if token.type == "image":
        picture = _target(page, token.attrs["src"]).read_bytes()
        token.attrSet("src", f"data:image/png;base64,{base64.b64encode(picture).decode()}")
    elif token.type == "link_open":
        file, _, heading = str(token.attrs["href"]).partition("#")
        target = _target(page, file)
        if target in anchors:
            token.attrSet("href", f"#{anchors[target]}-{heading}".rstrip("-"))
        else:
            token.attrSet("href", quote(os.path.relpath(target, folder.resolve())))


def _target(page: Path, link: object) -> Path:
    return (page.parent / unquote(str(link))).resolve()
