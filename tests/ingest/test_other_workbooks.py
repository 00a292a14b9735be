"""Workbooks other than xlsx. LibreOffice saved those in `workbooks/`: a hundred prices, from 0.5 to 99.5."""

from pathlib import Path

import pytest

from support.reading import refusal

SAVED = Path(__file__).parent / "workbooks"


@pytest.fixture
def saved(save):
    return lambda name: save(f"pun{Path(name).suffix}", (SAVED / name).read_bytes())


@pytest.mark.filterwarnings("error::DeprecationWarning")
@pytest.mark.parametrize("suffix", ["ods", "xls"])
def test_a_failed_formula_is_not_an_empty_cell(saved, suffix):
    fault = refusal(saved(f"failed-formulas.{suffix}"))
    assert (fault.code, fault.places[0].line) == ("bad-number", 5)
    assert "#DIV/0!" in fault.message
