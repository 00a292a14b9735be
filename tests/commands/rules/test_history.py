"""The dates in a rule's history."""


def test_a_provision_ends_when_later_ones_take_all_its_cases(cli):
    """419/2017 gives the single price to every unit that was mixed, from 2017-09-01."""
    assert "2016-08-01 to 2017-08-31\n  444/2016" in cli("rules", "scheme").out
