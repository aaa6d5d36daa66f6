"""Tables and figures as self-contained HTML pages."""

import base64
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from shapesplines.studies.reporting.cells import Cell, cells_of, right_aligned

_STYLE = """
body { font: 14px system-ui, sans-serif; margin: 1.5em; }
p { max-width: 60em; }
div { overflow-x: auto; }
img { max-width: 100%; }
pre { white-space: pre-wrap; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2em 0.6em; text-align: left; white-space: nowrap; }
th { border-bottom: 1px solid; }
.number { text-align: right; }
tbody tr:nth-child(even) { background: #f0f0f0; }
"""


class Paragraph(str):
    """Text that is set as prose."""


Content: TypeAlias = pd.DataFrame | Path | str
Sections = Mapping[str, Content | tuple[Content, ...]]


def page(title: str, introduction: str, sections: Sections) -> str:
    """Return a page with a heading for each section."""
    return (
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>\n'
        f"<style>{_STYLE}</style><h1>{escape(title)}</h1><p>{escape(introduction)}</p>\n"
        f"{sections_as_html(sections)}</html>\n"
    )


def sections_as_html(sections: Sections) -> str:
    """Each section holds tables, paragraphs, PNG files, or other text, which is preformatted."""
    parts = []
    for heading, contents in sections.items():
        if heading:
            parts.append(f"<h2>{escape(heading)}</h2>")
        for content in contents if isinstance(contents, tuple) else [contents]:
            parts.append(_as_html(content, heading))
    return "".join(f"{part}\n" for part in parts)


def _as_html(content: Content, heading: str) -> str:
    if isinstance(content, Paragraph):
        return f"<p>{escape(content)}</p>"
    if isinstance(content, str):
        return f"<pre>{escape(content)}</pre>"
    if isinstance(content, Path):
        picture = base64.b64encode(content.read_bytes()).decode()
        return f'<img alt="{escape(heading)}" src="data:image/png;base64,{picture}">'
    header, *rows = cells_of(content, ".4g")
    classes = [' class="number"' if is_right else "" for is_right in right_aligned(content)]

    def line(cells: list[Cell], tag: str) -> str:
        texts = (
            f"<b>{escape(cell.text)}</b>" if cell.bold else escape(cell.text) for cell in cells
        )
        parts = (f"<{tag}{kind}>{text}</{tag}>" for kind, text in zip(classes, texts, strict=True))
        return f"<tr>{''.join(parts)}</tr>\n"

    body = "".join(line(row, "td") for row in rows)
    return f"<div><table><thead>{line(header, 'th')}</thead><tbody>\n{body}</tbody></table></div>"
