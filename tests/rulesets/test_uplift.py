import pytest

import vigente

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
    assert lines == [
        "month,imbalance_uplift_eur_mwh,invoiced_uplift_eur_mwh",
        "2017-01,0.26667,0.26667",
        "2017-02,0.20779,0.26667",
    ]


def test_a_missing_reference_month_is_named(cli, tmp_path):
    outcome = uplift(cli, tmp_path, "2017-04-01", "2017-04-30")
    assert outcome.status == 2
    assert "2017-02" in outcome.err


def test_there_is_no_uplift_before_2017(cli, tmp_path):
    outcome = uplift(cli, tmp_path, "2016-12-01", "2016-12-31")
    assert (outcome.status, outcome.out) == (2, "")
    assert "imbalance_uplift" in outcome.err


def test_the_invoiced_rate_reads_a_month_before_the_run(cli, tmp_path):
    # March: (−1 + 5 + 99) ÷ (24 + 27 + 1) = 1.980769…
    assert uplift(cli, tmp_path, "2017-03-01", "2017-03-31").out.split()[1:] == ["2017-03,1.98077,0.26667"]


def test_the_invoiced_rate_is_empty_without_the_first_months_data(cli, tmp_path):
    (tmp_path / "system_months.csv").write_text(MONTHS.replace("2016-09,9000000,25000000\n", ""))
    outcome = cli("run", tmp_path, "--table", "uplift", "--from", "2017-02-01", "--to", "2017-02-28")
    assert (outcome.status, outcome.out.split()[1:]) == (0, ["2017-02,0.20779,"])


def test_a_users_own_invoiced_rate_still_decides(cli, tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/system_months.csv").write_text(MONTHS)
    (tmp_path / "own.yaml").write_text(
        "act: own\nadopted: 2017-01-01\nfrom: 2017-01-01\nprovisions:\n"
        "  - {rule: invoiced_uplift, title: Ours, per: [month], unit: EUR/MWh, value: 3 EUR/MWh}\n"
    )
    result = vigente.run(tmp_path / "data", with_=tmp_path / "own.yaml", from_="2017-02-01", to="2017-02-28")
    assert list(result.table("uplift")["invoiced_uplift_eur_mwh"]) == [3]


@pytest.mark.parametrize(
    "own",
    [
        "provisions: [{rule: invoiced_uplift, per: [unit], unit: EUR, value: 3 EUR}]",
        "inputs: {invoices: {time: month, columns: {invoiced_uplift: {unit: EUR/MWh}}}}",
    ],
)
def test_the_invoiced_rate_gives_way_to_another_use_of_its_name(tmp_path, own):
    for folder in ("data", "book/acts"):
        (tmp_path / folder).mkdir(parents=True)
    (tmp_path / "data/system_months.csv").write_text(MONTHS)
    (tmp_path / "book/rulebook.yaml").write_text("format: 1\nextends: it-imbalance\n")
    (tmp_path / "book/acts/own.yaml").write_text(f"act: own\nadopted: 2017-01-01\n{own}\n")
    (tmp_path / "draft.yaml").write_text("act: draft\nadopted: 2018-01-01\n")
    options = {"rules": tmp_path / "book", "with_": tmp_path / "draft.yaml"}
    result = vigente.run(tmp_path / "data", **options, from_="2017-02-01", to="2017-02-28")
    assert list(result.table("uplift")) == ["month", "imbalance_uplift_eur_mwh"]
