"""Run the notebooks and store their outputs: ``python notebooks/refresh.py [NOTEBOOK ...]``."""

import os
import sys
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from shapesplines.warmup import warm_up


def refresh(path: Path) -> None:
    notebook = nbformat.read(path, as_version=4)
    metadata = dict(notebook.metadata)
    # Of a progress bar, `coalesce_streams` keeps the last state.
    NotebookClient(notebook, record_timing=False, coalesce_streams=True).execute()
    notebook.metadata = nbformat.from_dict(metadata)  # without this machine's version of Python
    nbformat.write(notebook, path)


if __name__ == "__main__":
    os.environ.pop("MPLBACKEND", None)  # it would keep the figures out of the notebooks
    warm_up()  # or the notice of compiling would be stored
    for path in map(Path, sys.argv[1:] or sorted(Path(__file__).parent.glob("*.ipynb"))):
        refresh(path)
        print(path)
