"""A report that is worked in many blocks, from disk."""

import pytest

import vigente


@pytest.mark.thorough
def test_the_blocks_do_not_show_in_the_report(demo_data, monkeypatch):
    whole = vigente.report(demo_data)
    for name, value in {"HELD_BYTES": 0, "BLOCK_ROWS": 500, "PIECE_ROWS": 300}.items():
        monkeypatch.setattr(f"vigente.runtime.spool.{name}", value)
    parts = vigente.report(demo_data)
    assert whole.table("prices")["periods"].sum() > 4 * 500
    assert all(parts.table(name).equals(whole.table(name)) for name in whole.tables)
    assert parts.html() == whole.html()
