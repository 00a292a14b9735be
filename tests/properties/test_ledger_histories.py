"""Over generated histories, a ledger comes to what one run of the final data under the final law does."""

import os
from collections import Counter
from datetime import date
from random import Random

import pytest

import vigente
from support.billing import LOOK_BACK, PRICED, Billing, table
from support.tolls import LISBON
from vigente.commands.ledger import revision
from vigente.model.calendar import DayRange, month_end, to_local

FIRST, COUNT = map(int, os.environ.get("VIGENTE_SEEDS", "1 1").split())
PUBLISHED_ON = "2025-04-30"
WINDOW = """
provisions:
  - {rule: busy, title: Busy, per: [truck, period], unit: EUR, billed: true,
     value: "1% * sum(toll for last 30 periods)"}
"""


class History:
    """Keeps the final data beside the ledger: each month's last folder, and every correction in order."""

    def __init__(self, folder, seed):
        self.road, self.random = Billing(folder), Random(seed)
        self.road.act("priced", "2023-02-01", "2024-01-01", PRICED)
        self.months, self.corrections, self.acts, self.fees = {}, [], 0, [LOOK_BACK, WINDOW]

    def deliver(self, month):
        random, first = self.random, date(2025, month, 1)
        distances = {truck: lambda _: random.randrange(9) for truck in "ABC"}
        self.months[month] = folder = self.road.month(month, **distances)
        hours = (to_local(start, LISBON) for start in DayRange(first, month_end(first), LISBON).periods(60))
        rows = (f"{at.isoformat()},60,{1 + at.hour / 4}\n" for at in hours)
        (folder / "published.csv").write_text("start,minutes,rate_eur_km\n" + "".join(rows))
        # Undated values are taken to follow the law of the day, which is right only before any amendment.
        return {"data": folder, "published_on": PUBLISHED_ON if self.acts else None}

    def next_month(self):
        return self.deliver(min(len(self.months) + 1, 3))

    def reissue(self):
        return self.deliver(self.random.choice(list(self.months)))

    def correct(self):
        random = self.random
        for _ in range(count := random.randint(1, 2)):
            times = {
                f"{random.choice(list(self.months)):02}-{random.choice(['01', '28'])}T22:00" for _ in "ab"
            }
            rows = [(random.choice("ABC"), at, random.randrange(10, 999)) for at in sorted(times)]
            self.corrections.append(self.road.correction(len(self.corrections), *rows))
        return {"correct": self.corrections[-count:]}

    def amend(self):
        random, self.acts = self.random, self.acts + 1
        adopted = f"2025-{random.randint(5, 12):02}-{self.acts:02}"
        if self.fees and random.random() < 0.5:
            self.road.act(
                f"n{self.acts}", adopted, "2025-03-01", self.fees.pop(random.randrange(len(self.fees)))
            )
        else:
            start = f"2025-{random.randint(1, 3):02}-{random.choice(['01', '15'])}"
            text = f"provisions: [{{rule: rate, value: {self.acts + 1} EUR/km}}]"
            self.road.act(f"n{self.acts}", adopted, start, text)
        return self.correct() if random.random() < 0.3 else {}

    def fresh_run(self):
        files = [folder / name for folder in self.months.values() for name in ("trips.csv", "published.csv")]
        options = {"rules": self.road.rules, "correct": self.corrections, "published_on": PUBLISHED_ON}
        statement = vigente.run([self.months[1] / "trucks.csv", *files], **options).table("statement")
        return {(row[0], row[1]): row[-1] for row in statement.itertuples(index=False)}


def summed(rows):
    sums = Counter()
    for fleet, month, *_, amount in rows:
        sums[fleet, month] += amount
    return {key: amount for key, amount in sums.items() if amount}


@pytest.mark.parametrize("seed", range(FIRST, FIRST + COUNT))
def test_first_bills_and_adjustments_add_up_to_a_fresh_run(seed, tmp_path, monkeypatch):
    history, paid = History(tmp_path, seed), []
    events = [history.next_month] * 2 + [history.amend] * 2 + [history.correct, history.reissue]
    history.random.shuffle(events)
    paid += table(history.road.add(**history.next_month()), "adjustments")
    for event in events:
        arguments = event()
        with monkeypatch.context() as patch:
            patch.setattr(revision, "SKIP_UNCHANGED", False)
            thorough = history.road.due(**arguments)
        report = history.road.add(**arguments)
        for name in ("adjustments", "causes"):
            assert table(report, name) == table(thorough, name)
        assert summed(table(report, "causes")) == summed(table(report, "adjustments"))
        paid += table(report, "adjustments")
    assert summed(paid) == history.fresh_run()
    assert history.road.findings() == []


def test_only_the_corrected_month_is_settled(tmp_path, monkeypatch):
    road, settled = Billing(tmp_path), []
    road.bill(1, 2)
    road.rate("later", "2025-03-01", "2025-03-01", 2)

    def settle(timeline, data, *others, real=revision.settle):
        settled.append(data.data_options.first)
        return real(timeline, data, *others)

    monkeypatch.setattr(revision, "settle", settle)
    assert road.due(correct=road.correction("1", ("A", "02-10T10:00", 2))).adjustment == 1
    assert settled == [date(2025, 2, 1)]
