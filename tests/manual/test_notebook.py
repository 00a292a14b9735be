from pathlib import Path

import nbclient
import nbformat

NOTEBOOK = Path(__file__).parents[2] / "docs/example.ipynb"


def test_the_example_notebook_is_shipped_clean_and_runs(tmp_path, monkeypatch):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbformat.validate(notebook)
    code = [cell for cell in notebook.cells if cell.cell_type == "code"]
    assert not any(cell.outputs or cell.execution_count for cell in code)

    # The user's own kernels and start-up files stay out of it.
    for variable in ("JUPYTER_DATA_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    nbclient.NotebookClient(notebook, timeout=300, startup_timeout=300).execute(cwd=tmp_path)

    for cell in code[1:]:
        (shown,) = [output.data for output in cell.outputs if output.output_type != "stream"][-1:]
        assert {"text/html", "application/vnd.plotly.v1+json"} & shown.keys(), cell.source
    assert "in favour of Terna" in str(notebook.cells)
