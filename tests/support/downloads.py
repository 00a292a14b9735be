"""Read and rewrite the TSOs' downloads, which have semicolons, without the product's readers."""

import csv
from decimal import Decimal

PRICE_HEADERS = {
    "nl": ("feed_into_system", "take_from_system"),
    "dk": ("ImbalancePriceEUR", "ImbalancePriceEUR"),
    "be": ("Positive imbalance price", "Negative imbalance price"),
}


def load(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines(), delimiter=";"))


def store(path, rows):
    path.write_text("".join(";".join(map(str, cells)) + "\n" for cells in [rows[0], *map(dict.values, rows)]))
    return path


def emptied(rows, *headers):
    return [row | dict.fromkeys(headers, "") for row in rows]


def published_prices(rows, country):
    """Each row's price of a surplus and of a deficit."""
    return [tuple(Decimal(row[name].replace(",", ".")) for name in PRICE_HEADERS[country]) for row in rows]


def computed_prices(result):
    table = result.table("prices")
    return list(zip(table["surplus_price_eur_mwh"], table["deficit_price_eur_mwh"], strict=True))


def counts(reconciliation):
    """For each rule, how many values agree, differ, and were not computed."""
    summary = reconciliation.table("summary")[["rule", "agree", "differ", "not_computed"]]
    return {rule: tuple(figures) for rule, *figures in summary.itertuples(index=False)}
