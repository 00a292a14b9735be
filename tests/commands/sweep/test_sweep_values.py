import pytest

from vigente import VigenteError
from vigente.commands.sweep.values import read_variation


@pytest.mark.parametrize(
    ("given", "values"),
    [
        ("5%..8%:1%", ["5%", "6%", "7%", "8%"]),
        ("0.1..0.3:0.1", ["0.1", "0.2", "0.3"]),
        ("0 EUR/MWh..5 EUR/MWh:2.5 EUR/MWh", ["0 EUR/MWh", "2.5 EUR/MWh", "5 EUR/MWh"]),
        ("0 .. 20 EUR : 10 EUR", ["0 EUR", "10 EUR", "20 EUR"]),
        ("-1 %..+1 %:1 %", ["-1%", "0%", "1%"]),
        ("30%..10%:10%", ["30%", "20%", "10%"]),
        ("1..-1:-1", ["1", "0", "-1"]),
        ("0..1:0.4", ["0", "0.4", "0.8"]),
        ("7%..7%:1%", ["7%"]),
        ("single, dual", ["single", "dual"]),
        ("2 * other", ["2 * other"]),
    ],
)
def test_ranges_and_lists(given, values):
    assert list(read_variation(f"rule = {given}").values) == values


def test_python_values_are_written_as_the_language_has_them():
    assert read_variation({"rule": [True, 0.1, "min(a, b)"]}).values == ("true", "0.1", "min(a, b)")


def test_a_thousand_values_are_taken():
    assert read_variation("rule=0.001..1:0.001").values[-2:] == ("0.999", "1")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("rule=0..1:0.001", "1,001 values"),
        ("rule=0..999999999999999999:0.000000000000000001", "1,000 at most"),
        ("rule=" + ",".join(map(str, range(1001))), "1,001 values"),
        ("rule=5%..30%", "no range of numbers with a step"),
        ("rule=0%..1%:0,5%", "no range of numbers with a step"),
        ("rule=5..30%:1%", "mixes units"),
        ("rule=0 kWh..1 MWh:1 kWh", "mixes units"),
        ("rule=5%..30%:0%", "never reaches"),
        ("rule=5%..30%:-1%", "never reaches"),
        ("rule=a,,b", "lacks a rule or a value"),
        ("5%..30%:1%", "lacks a rule or a value"),
        ("rule=a,b,a", "the value a twice"),
        ({"one": [1], "other": [2]}, "one rule"),
    ],
    ids=lambda given: str(given)[:30],
)
def test_what_is_refused(given, words):
    with pytest.raises(VigenteError, match=words):
        read_variation(given)
