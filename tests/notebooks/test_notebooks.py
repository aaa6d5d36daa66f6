"""The notebooks are stored with their outputs, and run from top to bottom."""

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
# Run after the last cell, to hold each notebook to what its text says.
CLAIMS = {
    "1-tour": """
assert free.predict(cars["weight"], nu=1).max() > 1e-4
assert falling.predict(cars["weight"], nu=1).max() < 1e-9
""",
    "2-replication": """
assert obtained == published
assert (np.abs(changes) > 1e-7).sum() == 1
assert all(np.abs(curves["lower"] - lam).min() < 0.01 for lam in published)
assert len(path) != 182
""",
    "3-new-method": """
assert list(summary.query("method == 'new'")["n_ok"]) == [20, 20]
""",
}


def test_every_notebook_has_its_claims():
    assert {path.stem for path in NOTEBOOKS} == set(CLAIMS)


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_shows_its_outputs_without_running(path):
    cells = [cell for cell in nbformat.read(path, as_version=4).cells if cell.cell_type == "code"]
    counts = [cell.execution_count for cell in cells]
    assert counts == [*range(1, len(cells) + 1)], "run python notebooks/refresh.py"
    check_outputs(cells)


def check_outputs(cells):
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) >= 2
    assert not [output.text for output in outputs if output.get("name") == "stderr"]


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_notebook_runs_and_draws(path, tmp_path, monkeypatch):
    notebook = nbformat.read(path, as_version=4)
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    notebook.cells.append(nbformat.v4.new_code_cell(CLAIMS[path.stem]))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()

    check_outputs(notebook.cells)
