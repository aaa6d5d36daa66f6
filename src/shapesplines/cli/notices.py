"""How the command shows warnings."""

from __future__ import annotations

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


@contextmanager
def on_standard_error() -> Iterator[None]:
    """Show warnings as plain sentences."""
    with warnings.catch_warnings():
        warnings.showwarning = _show_warning
        yield


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    text = str(message).replace("plot_selection()", "--plot-selection")
    text = text.replace("x_scale='log'", "--x-scale log")
    print(f"Warning: {text}", file=sys.stderr)
