"""A page is sent to others, so it names no folder of its author's machine."""

import vigente
from support.tolls import Tolls


def test_files_given_by_absolute_paths_are_shown_by_name(tmp_path):
    tolls = Tolls(tmp_path / "My Documents")
    tolls.trucks("A,RED,north,false,,")
    tolls.trips("2024-02-01", "2024-02-01", A=1)
    tolls.table("notes", "nothing,to", "be,read")
    tolls.draft("title: Twice /km/h\nprovisions: [{rule: toll, value: 2 * earlier}]")
    result = tolls.run(out=tmp_path / "run")
    explained = vigente.explain(
        tolls.data, where={"truck": "A"}, at="2024-02-01T10:00", **tolls.options
    ).html()
    compared = vigente.diff(tolls.data, base=tmp_path / "run", **tolls.options).html()
    assert result.scenario == "--with draft.yaml"
    assert "trips.csv, row 12" in explained
    assert "Twice /km/h" in vigente.consolidated_law(on="2024-02-01", **tolls.options).html()
    for page in (explained, compared, result._repr_html_()):
        assert "draft.yaml" in page
        assert "My Documents" not in page
