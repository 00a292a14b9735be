"""A run whose inputs a new run would refuse still opens, and says that it may be wrong."""

import json
from hashlib import sha256
from pathlib import Path

import pytest

import vigente

ASKED = {"at": "2025-10-26T00:00", "where": {"shop": "=1+1"}}


def as_if_stored_with(file, content):
    """Gives the run in `out` an input that only an earlier release accepted."""
    path, record = Path(file), Path("out/run.json")
    before = sha256(path.read_bytes()).hexdigest()
    path.write_bytes(content)
    record.write_text(record.read_text().replace(before, sha256(content).hexdigest()))
    assert before not in str(json.loads(record.read_text())["inputs"])


def codes(diagnostics):
    return [said.code for said in diagnostics]


def test_an_ambiguous_figure_is_read_with_a_warning(store, cli):
    sales = Path("data/sales.csv")
    plain = sales.read_bytes().replace(b",60,2", b",60,2.5")
    sales.write_bytes(plain.replace(b",60,2.5", b",60,1234", 1))
    store()
    as_if_stored_with(sales, plain.replace(b",60,2.5", b',60,"1,234"', 1))
    assert "error[ambiguous-number]" in cli("run", "data", "--rules", "book").err
    replayed = cli("replay", "out")
    assert replayed.status == 0
    assert "warning[doubtful-input]: the stored run may be wrong" in replayed.err
    explained = vigente.explain("out", **ASKED)
    assert explained.root.value.startswith("3085")
    assert "doubtful-input" in codes(explained.diagnostics)
    found = vigente.diff(base="out", with_="draft.yaml")
    assert found.change == (1234 + 49 * 2.5) * 0.5
    assert "doubtful-input" in codes(found.diagnostics)
    Path("sales_new.csv").write_bytes(sales.read_bytes())
    with pytest.raises(vigente.VigenteError, match=r"error\[ambiguous-number\]"):
        vigente.diff(base="out", correct="sales_new.csv")


def test_an_input_that_cannot_be_read_soundly_is_a_finding(store, cli):
    store()
    shops = Path("data/shops.csv")
    plain = shops.read_bytes()
    as_if_stored_with(shops, plain.replace(b"@mill", "Società".encode(), 1).replace(b"@mill", b"Societ\xe0"))
    assert codes(vigente.replay("out").findings) == ["input-refused", "unreadable-file"]
    assert cli("replay", "out").status == 1
    with pytest.raises(vigente.VigenteError, match="input-refused"):
        vigente.explain("out", **ASKED)
    with pytest.raises(vigente.VigenteError, match="input-refused"):
        vigente.diff(base="out", with_="draft.yaml")
    shops.write_bytes(plain)
    assert vigente.diff("data", base="out").change == 0
