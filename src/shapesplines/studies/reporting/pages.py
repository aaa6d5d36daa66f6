"""Tables as self-contained HTML pages, which the report shows."""

from html import escape

import pandas as pd

_STYLE = """
body { font: 14px system-ui, sans-serif; margin: 1.5em; }
table { border-collapse: collapse; }
th, td { padding: 0.2em 0.6em; text-align: left; white-space: nowrap; }
th { border-bottom: 1px solid; }
tbody tr:nth-child(even) { background: #f0f0f0; }
"""


def page(title: str, introduction: str, sections: dict[str, pd.DataFrame | str]) -> str:
    """Return a page with a heading for each table or block of preformatted text."""
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(title)}</title>',
        f"<style>{_STYLE}</style><h1>{escape(title)}</h1><p>{escape(introduction)}</p>",
    ]
    for heading, content in sections.items():
        if heading:
            parts.append(f"<h2>{escape(heading)}</h2>")
        if isinstance(content, str):
            parts.append(f"<pre>{escape(content)}</pre>")
        else:
            parts.append(
                content.to_html(index=False, border=0, na_rep="", float_format="{:.4g}".format)
            )
    return "\n".join([*parts, "</html>\n"])
