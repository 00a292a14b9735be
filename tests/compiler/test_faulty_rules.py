"""Each small faulty draft in `faulty/` gets one message: what is wrong, where, and what to do."""

from pathlib import Path

import pytest

import vigente

FAULTY = Path(__file__).with_name("faulty")
MESSAGES = {
    "wrong-unit": ("7:12", "cannot add MWh to EUR/MWh", "did you mean imbalance * single_price?"),
    "declared-unit": ("4:48", "standard_band is in %, and this is a plain number", "write 10%"),
    "misspelt-name": ("8:21", "nothing is called singel_price", "did you mean single_price?"),
    "misspelt-rule": ("4:12", "no act declares a rule standard_bnad", "did you mean standard_band?"),
    "misspelt-choice": ("4:54", "kind is never wind", "it can be consumption or production"),
    "cycle": ("4:48", "total depends on itself: total -> imbalance_fee -> total", "break the circle"),
    "impossible-date": ("4:47", "2017-02-30 is not a date", "write a day of the calendar"),
    "duplicate-key": ("6:5", "value is given twice", "keep one"),
    "unknown-key": ("4:41", "form is not a key that can stand here", "did you mean from?"),
    "tie": (
        "5:12",
        "two provisions for standard_band tie, and both hold when kind = consumption and zone = SICI",
        "make their `when` exclude each other",
    ),
    "gap": ("4:11", "no case of single_price holds when aggregate_imbalance = 0 MWh", "add that case"),
    "unprovided": (
        "4:66",
        "excess is read when scheme = single, and no provision gives it then",
        "add a provision for that",
    ),
    "dead-branch": ("10:20", "this case of standard_band can never be reached", "the cases above it"),
    "unguarded-none": ("4:61", "base_price may be none here", "test `base_price is none` first"),
    "unrounded": ("4:48", "a quotient must be rounded", "write round(imbalance * single_price / 3, STEP)"),
    "too-fine": (
        "4:54",
        "imbalance has a value for each unit, and this is worked out for each macrozone and period",
        "aggregate it, as in sum(imbalance for unit)",
    ),
    "syntax": ("6:13", "did not expect `,` here", "write decimals with a point"),
}


@pytest.fixture(autouse=True)
def beside_the_drafts(monkeypatch):
    monkeypatch.chdir(FAULTY)


@pytest.mark.parametrize("name", sorted(path.stem for path in FAULTY.glob("*.yaml")))
@pytest.mark.thorough(keep=1)
def test_message(name):
    where, message, hint = MESSAGES[name]
    [fault] = [found for found in vigente.check_rules(with_=f"{name}.yaml") if found.severity != "note"]
    assert (str(fault.places[-1]), fault.message) == (f"{name}.yaml:{where}", message)
    assert fault.hint.startswith(hint)


def test_the_whole_of_one_as_printed(cli):
    done = cli("check", "--with", "wrong-unit.yaml")
    assert done.status == 1
    assert done.err.startswith(
        "error[unit-mismatch]: cannot add MWh to EUR/MWh\n"
        "  wrong-unit.yaml:7:12  (draft, art. 1, from 2016-08-01)\n"
        "     value: imbalance + single_price\n"
        "            ^^^^^^^^^^^^^^^^^^^^^^^^\n"
        "  imbalance is MWh, declared by 111/06\n"
        "  single_price is EUR/MWh, declared by 111/06 art. 40.3\n"
        "  hint: did you mean imbalance * single_price?\n"
    )


def test_a_run_refuses_a_faulty_draft_before_it_looks_for_data(cli):
    done = cli("run", "no-such-folder", "--with", "misspelt-name.yaml")
    assert (done.status, done.err.partition(":")[0]) == (2, "error[unknown-name]")
