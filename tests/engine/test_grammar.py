"""The parser's tables are kept between runs, and nothing depends on their being there."""

import pytest

from vigente.syntax.grammar import parser_for_expressions


def reads_a_sum(parser):
    tree = parser.parse(" a + 12")
    return (tree.data, tree.children[1], tree.meta.start_pos, tree.meta.end_pos) == ("binary", "+", 1, 7)


@pytest.mark.parametrize("bytes_left", [None, 0, 500])
def test_kept_tables_whole_or_cut_short(tmp_path, bytes_left):
    parser_for_expressions(tmp_path)
    (kept,) = tmp_path.iterdir()
    kept.write_bytes(kept.read_bytes()[:bytes_left])
    assert reads_a_sum(parser_for_expressions(tmp_path))
    assert list(tmp_path.iterdir()) == [kept]
    assert kept.stat().st_size > 500


def test_with_nowhere_to_keep_them(tmp_path):
    assert reads_a_sum(parser_for_expressions(tmp_path / "absent"))
    assert not list(tmp_path.iterdir())
