MONTHS = """month,fees_eur,withdrawal_mwh
2016-09,9000000,25000000
2016-10,12000000,26000000
2016-11,-1000000,24000000
2016-12,5000000,27000000
2017-01,99000000,1000000
"""


def uplift(cli, folder, first, last):
    (folder / "system_months.csv").write_text(MONTHS)
    return cli("run", folder, "--table", "uplift", "--from", first, "--to", last)


def test_the_uplift_rests_on_the_second_third_and_fourth_months_before(cli, tmp_path):
    # January: (9 + 12 − 1) ÷ (25 + 26 + 24) = 0.266666… February: (12 − 1 + 5) ÷ (26 + 24 + 27) = 0.207792…
    lines = uplift(cli, tmp_path, "2017-01-01", "2017-02-28").out.splitlines()
    assert lines == ["month,imbalance_uplift_eur_mwh", "2017-01,0.26667", "2017-02,0.20779"]


def test_a_missing_reference_month_is_named(cli, tmp_path):
    outcome = uplift(cli, tmp_path, "2017-04-01", "2017-04-30")
    assert outcome.status == 2
    assert "2017-02" in outcome.err


def test_there_is_no_uplift_before_2017(cli, tmp_path):
    outcome = uplift(cli, tmp_path, "2016-12-01", "2016-12-31")
    assert (outcome.status, outcome.out) == (2, "")
    assert "imbalance_uplift" in outcome.err
