"""Names within sentences."""

import pytest

from vigente.export.headings import Headings
from vigente.loader.rulebooks import load_rulebook


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("only imbalance_fee_eur in lines, by brp.", "only imbalance fee in lines, by BRP."),
        ("standard_band waits for sign_estimate_approved", "standard band waits for sign estimate approved"),
        ("`standard_band > 0` or rounded_fee(1 EUR)", None),
        ("standard_band.yaml, standard_band/a, a/standard_band and standard_band-2", None),
        ("UC_NORD and my_unit have no system_imbalances", None),
    ],
)
def test_a_sentence_has_words_for_names_but_keeps_formulas_files_and_members(given, shown):
    assert Headings(load_rulebook("it-imbalance")).prose(given) == (shown or given)
