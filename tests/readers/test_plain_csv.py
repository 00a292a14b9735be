"""The quick way through CSV reads what Python reads, and changes neither a cell nor a refusal."""

import random
from decimal import Decimal
from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from readers.reading import rows
from vigente.diagnostics import VigenteError
from vigente.readers.formats import lines
from vigente.readers.formats.plain import labels
from vigente.readers.formats.plain.fields import split
from vigente.readers.formats.plain.figures import read_figures

FIGURES = st.from_regex(r"-?[0-9]{1,8}(\.[0-9]{1,7})?|", fullmatch=True)
NAMES = st.text("ABab01 _-+:é", max_size=30)
ODD_FIGURES = ["", "-", "1.", ".5", "-.5", "1.2.3", "1e3", " 1", "1 ", '"1.5"', '"1,5"', "--1", "1-", "n/a"]
ODD_FIGURES += ["+1", "1:5", "\uff11", "1234567890123", "0.1234567891", "999999999999.999", "0.000000001"]
ODD_NAMES = ["", '""', '"A"', '"A,B"', '"A;B"', '"A\nB"', 'A"B', '"A""B"', " A", "A\r", "unit", "X" * 200]


def only_field(cells, ending="\n"):
    (field,) = split("".join(cell + ending for cell in cells).encode(), ";", 1)
    return field


@given(st.lists(FIGURES, min_size=1, max_size=8), st.sampled_from(".,"), st.sampled_from(["\n", "\r\n"]))
def test_figures(cells, mark, ending):
    field = only_field([cell.replace(".", mark) for cell in cells], ending)
    assert read_figures(field, mark).to_list() == [Decimal(cell) if cell else None for cell in cells]


@pytest.mark.parametrize(
    "cell", ["-", "1.", ".5", "1.2.3", "1,5", "1e3", " 1", "1234567890123", "0.1234567891"]
)
def test_any_other_figure_is_declined(cell):
    assert read_figures(only_field(["1.5", cell]), ".") is None


@given(st.lists(st.lists(st.tuples(NAMES, st.sampled_from([1, 1, 40])), min_size=1), min_size=1, max_size=4))
def test_labels_even_when_their_hashes_collide(blocks):
    with patch.object(labels, "SLOT_BITS", 2):
        column = labels.Labels()
        for runs in blocks:
            cells = [name for name, count in runs for _ in range(count)]
            assert column.read(only_field(cells)).to_list() == [cell or None for cell in cells]


def invented(chance):
    separator, mark = chance.choice([",.", ";,", "\t."])
    table = [["unit", "start", "minutes", "programme_mwh", "metered_mwh"]]
    for index in range(chance.randint(1, 30)):
        figures = (f"{chance.randint(-99999, 99999)}{mark}{chance.randint(0, 99)}" for _ in range(2))
        table.append([chance.choice("AB"), f"2025-04-03T{index % 24:02}:00:00+02:00", "60", *figures])
    for _ in range(chance.choice([0, 1, 1, 2])):
        row = chance.choice(table[1:])
        spoilt = [[chance.choice(ODD_NAMES), *row[1:]], [*row[:4], chance.choice(ODD_FIGURES)]]
        row[:] = chance.choice([*spoilt, *spoilt, [], table[0], row[:4], [*row, ""], [*row, "7"], [""] * 5])
    return chance.choice(["\n", "\r\n"]).join(map(separator.join, table))


def outcome(path):
    try:
        return rows(path)
    except VigenteError as fault:
        return [str(said) for said in fault.diagnostics]


@settings(max_examples=60)
@given(seed=st.integers(0, 10**9), block=st.sampled_from([150, 10_000]))
def test_the_general_way_gives_the_same(tmp_path, seed, block):
    (path := tmp_path / "positions.csv").write_bytes(invented(random.Random(seed)).encode())
    with patch.object(lines, "BLOCK_BYTES", block):
        quick = outcome(path)
        with patch.object(lines, "split", lambda *_: None):
            assert quick == outcome(path)


def test_a_footer_is_passed_over_wherever_the_blocks_end(save, monkeypatch):
    body = "".join(f"A,2025-04-03T0{hour}:00:00+02:00,60,1.5,2\n" for hour in range(3))
    header = "unit,start,minutes,programme_mwh,metered_mwh\n"
    path = save("positions.csv", f"{header}{body}Total,,,4.5,6\nSource: our meters\n")
    for size in range(10, 140, 8):
        monkeypatch.setattr(lines, "BLOCK_BYTES", size)
        assert [row["row"] for row in rows(path)] == [2, 3, 4]
