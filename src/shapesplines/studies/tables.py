"""Tables as text, under the path that scripts beside study files import."""

from shapesplines.studies.reporting.tables import to_latex, to_markdown

__all__ = ["to_latex", "to_markdown"]
