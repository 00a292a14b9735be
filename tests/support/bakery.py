"""A bakery: a rulebook small enough to settle by hand. Loaves cost 2.50 EUR each."""

import pytest

RULEBOOK = """\
format: 1
title: A bakery
timezone: Europe/Rome
first_day: 2025-01-01
units: {EUR: base}
levels:
  shop: {from: shops}
inputs:
  shops: {shape: register, keys: [shop], columns: {owner: {}}}
  sales: {keys: [shop], time: period, complete: true, columns: {loaves: {type: number, over_time: adds}}}
outputs:
  lines: {needs: [sales], per: [shop, period], columns: [owner, due]}
  statement: {sums: lines, by: [owner], columns: [due]}
"""
ACT = """\
format: 1
act: "{number}"
title: The price of bread
adopted: {adopted}
provisions:
  - {{rule: due, per: [shop, period], unit: EUR, from: 2025-01-01, value: sales.loaves * {price} EUR}}
"""
HOURS = [f"{hour:02}:00+02:00" for hour in range(3)] + [f"{hour:02}:00+01:00" for hour in range(2, 24)]


@pytest.fixture
def bakery(tmp_path, monkeypatch):
    """In the working folder: `book`, a `draft.yaml` at 3.00 EUR, and `data` for a day of 25 hours.

    Each of two shops, named as a formula and as markup, sells 2 loaves an hour.
    """
    shops = ["=1+1", "<script>"]
    sales = [f"{shop},2025-10-26T{hour},60,2" for shop in shops for hour in HOURS]
    files = {
        "book/rulebook.yaml": RULEBOOK,
        "book/acts/one.yaml": ACT.format(number="1/2024", adopted="2024-01-01", price="2.50"),
        "draft.yaml": ACT.format(number="2/2024", adopted="2024-06-01", price="3.00"),
        "data/shops.csv": "\n".join(["shop,owner", *(f"{shop},@mill" for shop in shops)]),
        "data/sales.csv": "\n".join(["shop,start,minutes,loaves", *sales]),
    }
    for name, text in files.items():
        (tmp_path / "home" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "home" / name).write_bytes(text.encode())
    monkeypatch.chdir(tmp_path / "home")
    return tmp_path / "home"


@pytest.fixture
def store(bakery, cli):
    """Stores a run of the bakery in `out`."""

    def call(*options):
        return cli("run", "data", "--rules", "book", "--out", "out", *options)

    return call


@pytest.fixture
def edit():
    def call(path, old, new):
        assert old.encode() in path.read_bytes()
        path.write_bytes(path.read_bytes().replace(old.encode(), new.encode(), 1))

    return call
