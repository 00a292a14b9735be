import pytest

HEAD = """\
format: 1
timezone: UTC
first_day: 2020-01-01
units: {EUR: base, kg: base}
levels:
  depot: {members: [EAST, WEST]}
inputs:
  parcels:
    keys: [depot]
    time: day
    columns:
      weight: {unit: kg}
"""
ACT = """\
act: tariff
adopted: 2019-06-01
provisions:
  - {rule: rate, title: The price of a kilogram, unit: EUR/kg, value: 2 EUR/kg}
  - {rule: rate, from: 2021-01-01, until: 2021-12-31, value: 3 EUR/kg}
  - rule: postage
    title: What a depot pays
    per: [depot]
    unit: EUR
    cases:
      - {when: weight > 10 kg, then: 50 EUR}
      - otherwise: max(5 EUR, weight * rate) - (if depot = WEST then 1 EUR else 0 EUR)
"""


@pytest.fixture
def post(tmp_path):
    """Writes a small rulebook of postage with these cases, and gives its folder."""

    def write(cases, act=ACT, more=""):
        for name, text in {"rulebook.yaml": HEAD, "acts/a.yaml": act + more, "cases/c.yaml": cases}.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path

    return write
