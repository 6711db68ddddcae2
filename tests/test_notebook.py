"""The notebook in the docs runs in a real kernel, and what its text says is so."""

import nbformat
import pytest
from nbclient import NotebookClient

from tests.conftest import ROOT


@pytest.mark.slow
def test_the_notebook_reproduces_the_main_table(tmp_path, monkeypatch):
    monkeypatch.setenv("PREMIA_HOME", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    notebook = nbformat.read(ROOT / "docs/avdis-wachter.ipynb", as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("print(*table['Within one error'])"))
    NotebookClient(notebook, timeout=120, resources={"metadata": {"path": tmp_path}}).execute()
    shown, _, (said, chart), (verdicts,) = (c.outputs for c in notebook.cells if "outputs" in c)
    assert "exact maximum likelihood" in shown[0].data["text/html"]
    assert said.text == "The MLE is 30% lower.\n"
    assert "application/vnd.plotly.v1+json" in chart.data
    assert verdicts.text.split() == ["True"] * 5 + ["False"] * 3
