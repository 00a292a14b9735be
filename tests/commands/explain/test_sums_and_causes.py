"""Cells of a summary and causes of a diff, on tolls worked out by hand.

February 2024 has 696 hours. Each hour A drives 2 km, B 1 km and C 3 km. A leaves RED for BLUE after 10 days.
"""

import json
import shlex
from decimal import Decimal

import pytest

import vigente
from support.tolls import RULEBOOK, Tolls
from vigente import VigenteError

DRAFT = """
title: Dearer roads
provisions:
  - rule: toll
    cite: art. 1
    quote: The <south> pays double.
    from: 2024-02-21
    when: region = "south"
    value: distance * 2 EUR/km
  - {rule: badge, title: Badge, cite: art. 2, per: [truck, month], unit: EUR, billed: true, value: 7 EUR}
  - {rule: licence, title: Permit, cite: art. 3, per: [fleet, month], unit: EUR, billed: true, value: 100 EUR}
  - rule: licence
    cite: art. 4
    from: 2024-02-01
    when: sum(distance for truck, period) > 2000 km
    value: 300 EUR
  - {rule: licence, cite: art. 5, from: 2024-02-15, value: 900 EUR}
"""
BLUE, RED = ({"fleet": fleet, "month": "2024-02"} for fleet in ("BLUE", "RED"))


def make_tolls(folder, draft=DRAFT):
    tolls = Tolls(folder)
    payments = "payments: {counterparty: the agency, member: the fleet, positive: paid}\n"
    (folder / "rules" / "rulebook.yaml").write_text(RULEBOOK + payments)
    tolls.trucks(
        "A,RED,north,false,,2024-02-10",
        "A,BLUE,north,false,2024-02-11,",
        "B,RED,south,false,,",
        "C,BLUE,north,false,,",
    )
    tolls.trips("2024-02-01", "2024-03-02", A=2, B=1, C=3)
    tolls.draft(draft, start="2023-12-01")
    return tolls


@pytest.fixture(scope="module")
def tolls(tmp_path_factory):
    return make_tolls(tmp_path_factory.mktemp("tolls"))


@pytest.fixture(scope="module")
def stored(tolls):
    tolls.run(out=tolls.folder / "run")
    return tolls.folder / "run"


def explain(tolls, **question):
    result = vigente.explain(tolls.data, **tolls.options, **question)
    assert {sum(part.amount for part in split.parts) for split in result.splits} == {result.amount}
    return result


def provisions(result):
    return {(part.name, part.basis.citation): part.amount for part in result.splits[-1].parts}


@pytest.mark.thorough
def test_a_cell_is_split_by_fee_member_and_provision(tolls):
    result = explain(tolls, where=RED)
    assert result.amount == 480 + 696 + 216 + 7 + 100
    assert result.sentences[0] == "For 2024-02, RED pays the agency 1,499.00 EUR."
    assert result.split("fee") == {"toll": 1392, "badge": 7, "licence": 100}
    assert result.split("truck") == {"A": 480, "B": 919, "no truck": 100}
    assert provisions(result) == {
        ("toll", "base"): 480 + 480,
        ("toll", "draft, art. 1"): 432,
        ("badge", "draft, art. 2"): 7,
        ("licence", "draft, art. 3"): 100,
    }
    assert "2024-02-01 to 2024-02-10" in result.text()


def test_a_monthly_fee_is_cited_under_the_law_of_the_first_day(tolls):
    assert provisions(explain(tolls, where=BLUE, rule="licence_eur")) == {("licence", "draft, art. 4"): 300}


def test_a_members_month_says_what_each_group_pays_and_what_is_left_out(tolls):
    result = explain(tolls, where={"truck": "A"}, at="2024-02")
    assert result.split("fleet") == {"RED": 480, "BLUE": 912 + 7}
    assert "For 2024-02-01 to 2024-02-10, RED pays the agency 480.00 EUR." in result.sentences
    assert "It leaves out what is charged per fleet as a whole: licence." in result.sentences


def test_a_part_month_says_so_and_names_the_fees_that_it_lacks(tolls):
    result = explain(tolls, where={"fleet": "RED", "month": "2024-03"})
    assert result.amount == 48 * 2
    assert "the run covers only 2024-03-01 to 2024-03-02" in " ".join(result.sentences)
    assert "without badge and licence" in " ".join(result.sentences)


@pytest.mark.thorough
def test_a_day_and_a_whole_run(tolls):
    assert explain(tolls, where={"truck": "B", "day": "2024-02-21"}).amount == 48
    assert explain(tolls, where={"fleet": "RED"}).split("month") == {"2024-02": 1499, "2024-03": 96}


@pytest.mark.thorough
def test_the_command_of_each_large_line_explains_that_line(tolls, cli):
    largest = explain(tolls, where=BLUE).largest
    assert [line.amount for line in largest] == [300, 7, 7, 3, 3]
    for line in largest[::3]:
        done = cli(*shlex.split(line.command)[1:], "--json")
        assert Decimal(json.loads(done.out)["explanation"]["exact"]) == line.amount


def test_a_total_is_split_as_its_formula_says_on_each_day(tmp_path):
    tolls = make_tolls(
        tmp_path,
        """
        provisions:
          - {rule: wear, title: Wear, per: [truck, period], unit: EUR, value: distance * 3 EUR/km}
          - {rule: rebate, title: Rebate, per: [truck, period], unit: EUR, value: 0.50 EUR}
          - {rule: toll, from: 2024-02-29, when: region = "south", value: wear - rebate + earlier}
        """,
    )
    assert explain(tolls, where=RED).split("fee") == {"toll": 480 + 696, "wear": 72, "rebate": -12}


def test_a_stored_run_gives_its_own_cell_and_line(stored, cli):
    done = cli("explain", stored, "--where", "fleet=RED", "--where", "month=2024-02", "--json")
    breakdown = json.loads(done.out)["breakdown"]
    assert breakdown["amount"] == "1499.00"
    assert breakdown["sentences"][-1] == "The stored run's statement has the same amount."
    assert "fee-not-booked" not in done.err
    line = vigente.explain(stored, where={"truck": "B"}, at="2024-02-21T10:00")
    assert line.root.exact == 2
    assert 'quote:    "The <south> pays double."' in line.text()


def test_a_stored_cell_that_is_now_computed_otherwise_is_reported(stored, monkeypatch):
    frames = vigente.store.stored_run.StoredRun.frames

    def doubled(run, table):
        return (frame.with_columns(total_eur=frame["total_eur"] * 2) for frame in frames(run, table))

    monkeypatch.setattr("vigente.store.stored_run.StoredRun.frames", doubled)
    notice = vigente.explain(stored, where=RED).diagnostics[0]
    assert (notice.code, "2,998.00" in notice.message) == ("differs-from-run", True)


def test_a_written_breakdown_can_be_replaced(tolls, tmp_path):
    result = explain(tolls, where=RED)
    for suffix in ("html", "json", "txt") * 2:
        result.write(tmp_path / f"cell.{suffix}")
    page = (tmp_path / "cell.html").read_text()
    assert "The &lt;south&gt; pays double." in page
    assert str(tolls.folder) not in page


@pytest.mark.parametrize(
    ("question", "code", "words"),
    [
        ({"where": {"fleet": "REDD", "month": "2024-02"}}, "unknown-member", "did you mean RED?"),
        ({"where": {"fleet": "RED", "month": "2024-05"}}, "no-figure", "it covers 2024-02-01"),
        ({"where": {"fleet": "RED", "month": "February"}}, "bad-at", "write it as 2025-03"),
        ({"where": {"colour": "RED"}}, "no-figure", "fleet, truck, month or day"),
        ({"where": {"fleet": "RED"}, "rule": "tol"}, "no-figure", "did you mean toll?"),
        (
            {"where": {"truck": "A", "month": "2024-02"}, "rule": "licence"},
            "no-figure",
            "what the fee is per",
        ),
    ],
)
@pytest.mark.thorough(keep=3)
def test_a_question_that_names_no_sum_is_refused(tolls, question, code, words):
    with pytest.raises(VigenteError) as caught:
        explain(tolls, **question)
    assert (caught.value.diagnostics[0].code, words in str(caught.value)) == (code, True)


@pytest.mark.thorough
def test_a_cause_shows_what_changed_and_the_lines_that_moved(tolls):
    result = vigente.explain_cause(tolls.data, cause="toll", full=True, **tolls.options)
    assert (result.amount, len(result.largest)) == (216 + 48, 264)
    assert result.split("month") == {"2024-02": 216, "2024-03": 48}
    assert result.split("truck") == {"B": 264}
    assert "264.00 EUR in favour of the agency" in result.sentences[0]
    (change,) = result.changes
    assert (change.title, change.days) == ("Toll", "2024-02-21 to 2024-03-02")
    assert change.before[0].formula == ("distance * 1 EUR/km",)
    assert change.after[0].formula == ('when region = "south":', "  distance * 2 EUR/km")


@pytest.mark.thorough
def test_a_cause_may_be_a_monthly_fee_or_a_whole_act(tolls, cli):
    fee = vigente.explain_cause(tolls.data, cause="licence", **tolls.options)
    assert fee.split("fleet") == {"BLUE": 300, "RED": 100}
    options = ["--rules", tolls.options["rules"], "--with", *tolls.options["with_"]]
    done = cli(
        "explain",
        tolls.data,
        *options,
        "--cause",
        "draft",
        "--where",
        "fleet=RED",
        "--where",
        "month=2024-02",
    )
    assert done.out.startswith("Dearer roads (draft): the change in total for RED, 2024-02 = 323.00 EUR")


@pytest.mark.thorough
def test_a_cause_may_be_a_correction_to_a_stored_run(stored, tmp_path):
    (tmp_path / "trips.csv").write_text("truck,start,minutes,distance_km\nB,2024-02-25T08:00Z,60,11\n")
    result = vigente.explain_cause(base=stored, correct=tmp_path / "trips.csv", cause="changed data")
    assert [(line.where, line.at, line.amount) for line in result.largest] == [
        ({"truck": "B"}, "2024-02-25T08:00", 20)
    ]


@pytest.mark.thorough
def test_an_unknown_cause_is_refused(tolls):
    with pytest.raises(VigenteError, match="did you mean licence"):
        vigente.explain_cause(tolls.data, cause="license", **tolls.options)


def test_a_summary_with_no_party_among_its_keys(tmp_path):
    tolls = make_tolls(tmp_path, "provisions: [{rule: slot, value: 60 min}]")
    book = tmp_path / "rules" / "rulebook.yaml"
    book.write_text(book.read_text().replace("by: [fleet, month]", "by: [month]"))
    result = explain(tolls, where={"month": "2024-02"})
    assert result.sentences[0] == "For 2024-02, the fleet pays the agency 4,176 EUR."
