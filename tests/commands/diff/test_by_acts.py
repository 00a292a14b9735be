"""Causes by act. Trucks A and B of RED and C of BLUE drive 1, 2 and 4 km an hour: 168 km a day."""

from datetime import date

import pytest

import vigente
from support.tolls import Tolls
from vigente.commands.diff.act_steps import act_steps
from vigente.compiler.timeline import build_timeline
from vigente.loader.rulebooks import load_rulebook
from vigente.model.scenario import Scenario

FLAT_FEE = "{rule: fee, title: Fee, per: [fleet, day], unit: EUR, billed: true, value: 5 EUR}"


@pytest.fixture
def tolls(tmp_path):
    tolls = Tolls(tmp_path)
    tolls.trips("2024-01-31", "2024-02-01", A=1, B=2, C=4)
    return tolls


@pytest.fixture
def enact(tolls):
    def write_act(number, adopted, provision, more=""):
        text = (
            f"act: {number}\ntitle: On {number}\nadopted: {adopted}\n{more}\nprovisions:\n  - {provision}\n"
        )
        (path := tolls.folder / "rules" / "acts" / f"{number}.yaml").write_text(text)
        return path

    return write_act


def rate(euros):
    return f"{{rule: toll, value: distance * {euros} EUR/km}}"


def by_acts(tolls, **options):
    return vigente.diff(tolls.data, rules=tolls.folder / "rules", causes="acts", **options)


def test_acts_added_edited_and_removed_since_a_run_come_in_the_order_of_adoption(tolls, enact, causes):
    rules, billed = tolls.folder / "rules", tolls.folder / "billed"
    enact("edited", "2023-03-01", rate(2))
    removed = enact("removed", "2023-02-01", FLAT_FEE)
    vigente.run(tolls.data, rules=rules, out=billed)
    removed.unlink()
    enact("edited", "2023-03-01", rate(3))
    enact("added", "2023-04-01", rate(10), "from: 2024-02-01")
    enact("idle", "2023-05-01", rate(99), "from: 2030-01-01")
    result = vigente.diff(base=billed, rules=rules, causes="acts")
    assert causes(result) == [("removed", -20), ("edited", 336), ("added", 7 * 168)]
    assert [change.heading for cause in result.causes for change in cause.law_changes] == [
        "On removed (removed, removed)",
        "On edited (edited, edited)",
        "On added (added)",
    ]


def test_acts_unknown_on_a_day_leave_one_by_one(tolls, enact, causes):
    enact("one", "2023-02-01", FLAT_FEE)
    enact("two", "2023-03-01", rate(2))
    assert causes(by_acts(tolls, known_on="2023-01-15")) == [("one", -20), ("two", -336)]


def test_an_option_comes_before_the_acts_and_a_setting_last(tolls, enact, causes):
    enact("later", "2023-03-01", rate(2), "from: 2025-01-01")
    enact("fee", "2023-02-01", FLAT_FEE)
    result = by_acts(tolls, rules_of="2025-01-01", without=["fee"], set="toll=1 EUR")
    assert causes(result) == [("--rules-of 2025-01-01", 336), ("fee", -20), ("set toll=1 EUR", 144 - 672)]


def test_an_act_that_needs_a_later_one_shares_its_cause(tolls, enact, causes):
    vigente.run(tolls.data, rules=tolls.folder / "rules", out=tolls.folder / "billed")
    enact("reader", "2023-02-01", "{rule: toll, value: distance * price}")
    enact("price", "2023-03-01", "{rule: price, title: Price, unit: EUR/km, value: 2 EUR/km}")
    enact("fee", "2023-04-01", FLAT_FEE)
    result = by_acts(tolls, base=tolls.folder / "billed")
    assert causes(result) == [("reader + price", 336), ("fee", 20)]
    assert "price" in result.causes[0].obstacle


def test_acts_that_each_add_a_column_to_an_input_are_told_apart(tolls, enact, causes):
    vigente.run(tolls.data, rules=tolls.folder / "rules", out=tolls.folder / "billed")
    for name, adopted in (("axles", "2023-02-01"), ("trailers", "2023-03-01")):
        fee = f"{{rule: {name}_fee, title: T, per: [truck, day], unit: EUR, billed: true, value: {name}}}"
        enact(name, adopted, fee, f"inputs: {{trucks: {{columns: {{{name}: {{unit: EUR}}}}}}}}")
    trucks = [f"{truck},north,false,2,1" for truck in ("A,RED", "B,RED", "C,BLUE")]
    tolls.table("trucks", "truck,fleet,region,fast,axles_eur,trailers_eur", *trucks)
    assert causes(by_acts(tolls, base=tolls.folder / "billed")) == [("axles", 12), ("trailers", 6)]


def test_the_gap_of_a_published_value_is_no_part_of_an_act(small, draft, causes):
    """The published price is 90 and the recomputed 80, for 192 MWh. The draft makes it 100."""
    data = small(published={"base_price_eur_mwh": 90})
    dearer = draft("{rule: base_price, value: 100 EUR/MWh}")
    result = vigente.diff(data, with_=[dearer], causes="acts")
    assert causes(result) == [("published → recomputed", 1920), ("draft", -3840)]


def test_equal_laws_have_no_step_and_the_last_step_is_the_target():
    book = load_rulebook("it-imbalance")
    actual, earlier = (build_timeline(book, Scenario(known_on=day)) for day in (None, date(2016, 1, 1)))
    assert act_steps(actual, build_timeline(book, Scenario())) == []
    steps = act_steps(earlier, actual)
    assert [step.name for step in steps] == [a.number for a in book.acts if a.adopted > date(2016, 1, 1)]
    assert steps[-1].timeline is actual
