"""Random rulebooks and data, for comparing the two evaluators."""

from datetime import date, timedelta
from zoneinfo import ZoneInfo

import yaml

from vigente.check.calls import ROUNDING_MODES
from vigente.model.calendar import Days, local

ZONE = ZoneInfo("Europe/Lisbon")
FIRST_DAYS = [
    date(2024, 3, 30),
    date(2024, 3, 31),
    date(2024, 10, 26),
    date(2024, 10, 27),
    date(2024, 10, 28),
]
SITES = ["A", "B", "C"]
METERS = ["m1", "m2", "m3"]
HEAD = """
format: 1
timezone: Europe/Lisbon
first_day: 2024-01-01
period: length
levels:
  site: {members: [A, B, C], exists: open}
  area: {groups: site}
  meter: {from: meters}
inputs:
  meters:
    shape: register
    keys: [meter]
    columns: {site: {level: site}, fast: {type: boolean}, factor: {type: number, optional: true}}
  readings:
    keys: [meter]
    time: period
    complete: true
    columns: {used: {type: number, over_time: adds}}
  tariffs:
    keys: [site]
    time: period
    columns:
      rate: {type: number, over_time: holds}
      supply: {type: number, over_time: adds}
      peak: {type: boolean}
  events:
    shape: rows
    keys: [site]
    time: period
    needs_rows: {every: EVERY, where: site != C}
    columns: {size: {type: number, over_time: adds}, cost: {type: number, over_time: holds}}
  months:
    time: month
    columns: {index: {type: number}}
  published:
    shape: published
    keys: [area]
    time: period
    columns: {level: {type: number, over_time: OVER_TIME}}
outputs: {}
"""
LEAVES = {
    "meter": ["used", "used", "factor", "rate", "supply", "level"],
    "site": ["rate", "supply", "level", "rate[1 day earlier]", "supply[lag days earlier]"],
    "area": ["level"],
    "events": ["size", "cost", "rate"],
    "": [],
}
EVERYWHERE = ["index", "index[1 month earlier]", "rate[B]", "0", "0.5", "-2.25", "3", "day_of_month(day)"]
READS = {"meter": {"meter", "site", "area", ""}, "site": {"site", "area", ""}, "area": {"area", ""}, "": {""}}
READS["events"] = {"events", "site", "area", ""}
RANGES = {
    "site": ["events", "meter", "all site"],
    "area": ["site", "events", "meter"],
    "": ["site", "events"],
}


class Author:
    """Writes well-typed rules, each of which may read those before it."""

    def __init__(self, chance):
        self.chance = chance
        self.rules = []

    def number(self, level, depth):
        pick = self.chance.choice
        if depth <= 0:
            known = [name for name, home, optional in self.rules if home in READS[level] and not optional]
            named = [
                f"{name}[{pick(SITES)}]"
                for name, home, optional in self.rules
                if home == "site" and not optional
            ]
            return pick(LEAVES[level] * 3 + known * 3 + named + EVERYWHERE)

        def part():
            return self.number(level, depth - pick([1, 1, 2]))

        return pick(
            [
                lambda: f"({part()} {pick('+-*')} {part()})",
                lambda: f"{pick(['abs', '-'])}({part()})",
                lambda: f"{pick(['min', 'max'])}({part()}, {part()})",
                lambda: f"clamp({part()}, {part()}, {part()})",
                lambda: self.rounded(part()),
                lambda: self.rounded(self.quotient(level, depth - 1)),
                lambda: f"(if {self.condition(level, depth - 1)} then {part()} else {part()})",
                lambda: f"first_of({self.optional(level, depth - 1)}, {part()})",
                lambda: f"required({self.optional(level, depth - 1)})",
                lambda: self.aggregate("sum", level, depth - 1) or part(),
                lambda: f"twice({part()})",
            ]
        )()

    def rounded(self, value):
        step = self.chance.choice(["1", "0.1", "0.5", "0.001", "5"])
        return f"round({value}, {step}, {self.chance.choice(ROUNDING_MODES)})"

    def quotient(self, level, depth):
        def part():
            return self.number(level, depth - 1)

        ratio = f"{part()} / {part()}"
        return self.chance.choice(
            [
                ratio,
                f"{ratio} + {part()} / 3",
                f"{part()} / ({ratio})",
                f"min({ratio}, {part()}) * {part()}",
                f"(if {self.condition(level, 0)} then {ratio} else {part()})",
                f"first_of({self.aggregate('mean', level, depth) or 'none'}, {ratio})",
            ]
        )

    def optional(self, level, depth):
        known = [name for name, home, optional in self.rules if home in READS[level] and optional]
        function = self.chance.choice(["min", "max", "mean"])
        found = self.aggregate(function, level, depth)
        chosen = f"(if {self.condition(level, depth - 1)} then {self.number(level, depth - 1)} else none)"
        return self.chance.choice([chosen, *known, *([self.rounded(found)] * 2 if found else [])])

    def condition(self, level, depth):
        pick = self.chance.choice
        if depth <= 0:
            plain = {
                "meter": ["fast", "peak", "site in [A, C]", "factor is given"],
                "site": ["peak", "site = A"],
            }
            compared = (
                f"{self.number(level, 0)} {pick(['<', '<=', '=', '!=', '>', '>='])} {self.number(level, 0)}"
            )
            return pick([compared, compared, "weekday(day) = sunday", *plain.get(level, [])])
        return pick(
            [
                lambda: (
                    f"({self.condition(level, depth - 1)} {pick(['and', 'or'])} {self.condition(level, 0)})"
                ),
                lambda: f"not ({self.condition(level, depth - 1)})",
                lambda: f"{self.optional(level, depth - 1)} is none",
                lambda: f"{self.quotient(level, depth - 1)} > {self.number(level, 0)}",
                lambda: self.aggregate(pick(["any", "all"]), level, depth - 1) or self.condition(level, 0),
            ]
        )()

    def aggregate(self, function, level, depth):
        if level not in RANGES:
            return None
        over = self.chance.choice(RANGES[level])
        inner = over.split()[-1]
        term = (self.condition if function in ("any", "all") else self.number)(inner, depth - 1)
        weight = (
            f" weighted by {self.number(inner, 0)}"
            if function == "mean" and self.chance.random() < 0.6
            else ""
        )
        where = f" where {self.condition(inner, 0)}" if self.chance.random() < 0.5 else ""
        return f"{function}({term}{weight} for {over}{where})"

    def provisions(self, first):
        pick, second = self.chance.choice, str(first + timedelta(1))
        link = pick(
            ["if site = A then X else Y", "connected(site, A to B if peak[A], B to C if rate[B] > 0)"]
        )
        yield {"rule": "length", "per": ["meter"], "unit": "min", "value": "if fast then 15 min else 60 min"}
        yield {"rule": "open", "per": ["site"], "value": pick(["true", f"site != C or day < {second}"])}
        yield {"rule": "area", "per": ["site", "period"], "choices": ["X", "Y"], "value": link}
        yield {"rule": "lag", "per": ["site"], "value": "if site = A then 2 else 1"}
        yield {"rule": "twice", "takes": ["x"], "value": "x + x"}
        yield {"rule": "level", "per": ["area", "period"], "value": "sum(size for events)"}
        for index in range(6):
            name, level, optional = f"r{index}", pick([*LEAVES, "meter"]), self.chance.random() < 0.25
            per = [level] if level == "events" else [level, "period"] if level else ["period"]
            value = self.optional(level, 2) if optional else self.number(level, 3)
            yield {"rule": name, "per": per, "optional": str(optional).lower(), "value": value}
            if self.chance.random() < 0.3:
                amended = "earlier" if optional else f"earlier + {self.number(level, 1)}"
                yield {"rule": name, "from": second, "when": self.condition(level, 1), "value": amended}
            self.rules.append((name, level, optional))
        yield {"rule": "daily", "per": ["meter"], "value": f"sum({self.number('meter', 1)} for period)"}


def write_rulebook(folder, chance, first):
    (folder / "acts").mkdir(parents=True)
    head = HEAD.replace("EVERY", chance.choice(["day", "day", "period"]))
    (folder / "rulebook.yaml").write_text(head.replace("OVER_TIME", chance.choice(["adds", "holds"])))
    act = {"act": "one", "adopted": "2020-01-01", "provisions": list(Author(chance).provisions(first))}
    (folder / "acts" / "one.yaml").write_text(yaml.safe_dump(act, width=10_000))


def invent_tables(chance, first):
    """CSV texts for two days, and a little before them. Small values make ties and zeros common."""
    days, wide = (
        Days(first, first + timedelta(1), ZONE),
        Days(first - timedelta(2), first + timedelta(1), ZONE),
    )
    holes = chance.choice([0, 0, 0.02])
    large = chance.random() < 0.15

    def figure():
        if chance.random() < holes:
            return ""
        if large and chance.random() < 0.01:
            return "987654321012.125"
        return chance.choice(["0", "1", "-1", "0.5", "-0.5", "2.25", "0.05", "-7.35", "12", "1.0005"])

    def spans(days, lengths):
        for hour in days.periods(60):
            minutes = chance.choice(lengths)
            for start in range(hour, hour + 60, minutes):
                if chance.random() >= holes:
                    yield f"{local(start, ZONE).isoformat()},{minutes}"

    def lengths():
        return chance.choice([[15], [15], [60], [15, 30, 60]])

    flag = lambda: chance.choice(["true", "false"])  # noqa: E731
    meters = [f"{meter},{chance.choice(SITES[:2])},{flag()},{figure()},," for meter in METERS[1:]]
    meters += [f"m1,C,{flag()},,,{first}", f"m1,{chance.choice(SITES)},{flag()},1.5,{days.last},"]
    own, tariff, event = lengths(), lengths(), lengths()
    rows = {
        "meters": ("meter,site,fast,factor,from,until", meters),
        "readings": (
            "meter,start,minutes,used",
            [f"{m},{at},{figure()}" for m in METERS for at in spans(days, own)],
        ),
        "tariffs": (
            "site,start,minutes,rate,supply,peak",
            [f"{s},{at},{figure()},{figure()},{flag()}" for s in SITES for at in spans(wide, tariff)],
        ),
        "events": (
            "site,start,minutes,size,cost",
            [
                f"{site},{at},{figure()},{figure()}"
                for site in chance.choice([SITES[:2], SITES[:2], SITES])
                for at in spans(days, event)
                for _ in range(chance.choice([0, 1, 1, 1, 2]))
            ],
        ),
        "months": ("month,index", [f"2024-{month:02},{figure()}" for month in range(2, 11)]),
        "published": (
            "area,start,minutes,level",
            [
                f"X,{at},{figure()}"
                for size in ([15], [60])
                if chance.random() < 0.5
                for at in spans(days, size)
            ],
        ),
    }
    return {name: "\n".join([header, *lines]) for name, (header, lines) in rows.items() if lines}
