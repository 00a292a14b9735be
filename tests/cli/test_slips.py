"""The slips of a working day must not pass in silence, nor send the user the wrong way."""

from pathlib import Path

import pytest

import vigente

HEADER = "unit,start,minutes,programme_mwh,metered_mwh\n"
TOTAL = "2,880.00"
"""Two days of 96 periods, each 0.25 MWh long at 60 EUR/MWh."""


def write(name, header, *rows, days=("2025-06-29", "2025-06-30")):
    starts = [f"{day}T{at // 4:02}:{at % 4 * 15:02}" for day in days for at in range(96)]
    Path(name).write_text(header + "".join(f"{row.format(start)}\n" for row in rows for start in starts))


def publish(name="data/published.csv", **days):
    header = "macrozone,start,minutes,imbalance_price_eur_mwh,macrozonal_price_eur_mwh\n"
    write(name, header, "NORD,{},15,60,100", **days)


@pytest.fixture(autouse=True)
def data(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("data").mkdir()
    Path("data/units.csv").write_text("unit,brp,zone,kind,qualified\nUP,B,NORD,production,false\n")
    write("data/positions.csv", HEADER, "UP,{},15,5,5.25")
    write("data/day_ahead.csv", "zone,start,minutes,price_eur_mwh\n", "NORD,{},15,100")
    publish()


def codes(result):
    return [said.code for said in result.diagnostics]


def correction(name, time, metered):
    Path(name).write_text(f"{HEADER}UP,2025-06-29T{time},15,5,{metered}\n")
    return name


def test_sound_data_earn_no_warning(cli):
    done = cli("run", "data", "--to", "2025-06-30", "--to", "2025-06-30")
    assert (done.status, done.err.strip()) == (0, "")
    assert TOTAL in done.out


@pytest.mark.parametrize(
    ("command", "option"),
    [("run", "--from"), ("run", "--scenario"), ("reconcile", "--statement"), ("diff", "--base")],
)
def test_a_second_value_is_refused(cli, capfd, command, option):
    with pytest.raises(SystemExit, match="2"):
        cli(command, "data", option, "one", option, "other")
    assert f"{option} is given twice, as one and as other" in capfd.readouterr().err


@pytest.mark.parametrize("energies", ["5,5250", "5000,5.25", "5000,5250"])
def test_kilowatt_hours_earn_a_warning(energies):
    write("data/positions.csv", HEADER, "UP,{},15," + energies)
    (said,) = vigente.run("data").diagnostics
    assert (said.severity, "kWh" in said.hint) == ("warning", True)


def test_one_wild_period_is_no_sign_of_kilowatt_hours():
    assert codes(vigente.run("data", correct=correction("positions.csv", "10:00", "0.001"))) == []


def test_a_truncated_month_earns_a_warning_unless_the_days_are_asked_for(cli):
    write("data/positions.csv", HEADER, "UP,{},15,5,5.25", days=["2025-06-29"])
    assert codes(vigente.run("data")) == ["part-month"]
    assert "part-month" in cli("inspect", "data").out
    assert codes(vigente.run("data", to="2025-06-29")) == []


def test_the_wrong_months_prices_are_named(cli):
    publish(days=["2025-05-30"])
    said = cli("run", "data").err
    assert "published covers 2025-05-30, and this run is for 2025-06-29 to 2025-06-30" in said
    assert "hint: give the published imbalance_price" in said
    assert "or instead: the published imbalance_price" in cli("inspect", "data").out


@pytest.mark.parametrize("table", ["units", "positions", "published"])
@pytest.mark.parametrize(
    "command",
    [["run"], ["diff", "--rules-of", "2025-01-01"], ["explain", "--unit", "UP", "--at", "2025-06-29T10:00"]],
    ids=lambda command: command[0],
)
def test_a_refusal_names_the_file_that_was_passed_over(cli, command, table):
    Path(f"data/{table}.csv").rename("data/giugno.csv")
    done = cli(*command, "data")
    assert done.status == 2
    assert "giugno.csv was passed over" in done.err


def test_a_draft_with_no_option_before_it_is_refused(cli):
    Path("draft.yaml").write_text("act: draft")
    assert "put --with before each act" in cli("run", "data", "draft.yaml").err
    assert "--with draft.yaml is given twice" in cli("run", "data", *["--with", "draft.yaml"] * 2).err


def test_every_correction_must_give_a_table():
    files = [correction("positions.csv", "10:00", 6), correction("rettifica.csv", "11:00", 6)]
    with pytest.raises(vigente.VigenteError, match=r"no table in rettifica\.csv"):
        vigente.run("data", correct=files)


@pytest.mark.thorough
def test_a_correction_that_new_data_would_undo_is_named():
    first, second = correction("positions_1.csv", "10:00", 6.25), correction("positions_2.csv", "11:00", 7.25)
    vigente.run("data", correct=first, out="billed")
    undone = vigente.diff("data", base="billed", correct=second)
    assert (undone.change, codes(undone)) == (2 * 60 - 60, ["correction-dropped"])
    for kept in (
        vigente.diff("data", base="billed", correct=[first, second]),
        vigente.diff(base="billed", correct=second),
    ):
        assert (kept.change, codes(kept)) == (2 * 60, [])


def test_a_stored_run_is_not_taken_for_data(cli):
    vigente.run("data", out="billed")
    assert "billed is a stored run" in cli("run", "billed").err


def test_a_rulebook_of_ones_own_is_not_called_the_actual_law(cli):
    assert 'vigente check --rules "our rules"' in cli("init", "our rules").out
    for command in ("run", "inspect", "audit"):
        assert "under the rulebook our rules" in cli(command, "data", "--rules", "our rules").out
    assert "add --rules DIR" in cli("approve", "900/2025", "--by", "Compliance").err


@pytest.mark.parametrize(("total", "opposite"), [("-15.00", True), ("16.00", False)])
def test_a_statement_with_the_other_sign_is_recognised(total, opposite):
    write("statement.csv", "unit,start,minutes,total_eur\n", "UP,{},15," + total)
    remarks = vigente.reconcile("data", statement="statement.csv").remarks
    assert any("other sign" in remark for remark in remarks) == opposite
