"""Random rulebooks and data, on three days around a change of the clocks or of the month.

Acts amend, part way, everything that a table can depend on: its formulas, the length of its periods,
which members exist, how they are grouped, rounding steps and look-back counts.

A timed world also has shifts, windows, sums over months and members, levels from the data and billed fees.
Its units exist only on the three days, so their months are whole and yet cheap to add up.
"""

import os
import random
from dataclasses import dataclass
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import yaml

import vigente
from properties.expressions import LEAVES, READS, Author
from properties.timed_expressions import GROUPS, TimedAuthor
from vigente.model.calendar import DayRange, to_local

ZONE = ZoneInfo("Europe/Lisbon")
FIRST_DAYS = [date(2024, 3, 29), date(2024, 3, 30), date(2024, 3, 31), date(2024, 10, 26), date(2024, 10, 30)]
SITES = ["A", "B", "C"]
UNITS = ["m1", "m2", "m3", "m4"]
TIMED_RULES = 4
HEAD = """
format: 1
timezone: Europe/Lisbon
first_day: 2024-01-01
period: length
units: {EUR: base}
levels:
  site: {members: [A, B, C], exists: open}
  area: {groups: site}
  unit: {from: units, exists: active}
  owner: {groups: unit}
  holding: {of: [owner, site]}
inputs:
  units:
    shape: register
    keys: [unit]
    columns:
      owner: {}
      site: {level: site}
      fast: {type: boolean}
      size: {type: number}
      factor: {type: number, optional: true}
  readings:
    keys: [unit]
    time: period
    complete: true
    columns: {used: {type: number, over_time: adds}}
  tariffs:
    keys: [site]
    time: period
    columns:
      rate: {type: number, over_time: holds, optional: true}
      supply: {type: number, over_time: adds, optional: true}
      peak: {type: boolean, optional: true}
  events:
    shape: rows
    keys: [site]
    time: period
    needs_rows: {every: day, where: site != C}
    columns: {amount: {type: number, over_time: adds}, cost: {type: number, over_time: holds}}
  months:
    time: month
    columns: {index: {type: number}}
  published:
    shape: published
    keys: [area]
    time: period
    columns: {level: {}, toll: {}}
outputs:
  lines: {needs: [readings], per: [unit, period], columns: [owner, fee, extra, total]}
  bills: {sums: lines, by: [owner, day], columns: [fee, extra, total]}
  sites: {per: [site, period], used_by: unit, columns: [area, toll]}
  site_days: {per: [site, day], used_by: unit, columns: [lag]}
  unit_days: {per: [unit, day], columns: [daily]}
  holdings: {per: [holding, day], columns: [{units: count(for unit)}]}
  dues: {per: [unit, month], columns: [due]}
"""
LENGTHS = [
    "60 min",
    "if fast then 30 min else 60 min",
    "if fast then 15 min else 60 min",
    "if size > required(mean(size for all unit)) then 30 min else 60 min",
    "if fast and any(not fast for all unit) then 30 min else 60 min",
    "if weekday(day) = sunday or site = A then 60 min else 30 min",
]
LINKS = [
    "if site = A then X else Y",
    "if site = B then X else Y",
    "X",
    "if rate > 0 then X else Y",
    "connected(site, A to B if peak[A], B to C if rate[B] > 0)",
]


def seeds(count, first=0):
    """So many seeds, unless VIGENTE_SEEDS asks for others as "FIRST COUNT"."""
    first, count = map(int, os.environ.get("VIGENTE_SEEDS", f"{first} {count}").split())
    return range(first, first + count)


@dataclass(frozen=True)
class World:
    """`unit_days` are the units and days that must be billed, worked out without the engine."""

    book: Path
    data: Path
    draft: Path
    days: DayRange
    unit_days: set[tuple[str, date]]
    options: dict
    timed: bool

    def run(self, data=None, **options):
        return vigente.run(data or self.data, rules=self.book, **self.options, **options)


def generate(seed, folder, *, sound=True, timed=False):
    """If `sound`, no input is missing, so the bill always comes out."""
    chance = random.Random(seed)
    first = chance.choice(FIRST_DAYS)
    days = DayRange(first, first + timedelta(2), ZONE)
    dates = list(days)
    joins, leaves, rests = (chance.choice([None, day]) for day in (dates[1], dates[1], chance.choice(dates)))
    spans = {"m1": (first, days.last), "m2": (joins or first, days.last), "m3": (first, days.last)}
    spans["m4"] = first, leaves or days.last
    options = {"spread": sound or chance.random() < 0.7, "fill_gaps": chance.random() < 0.5}
    billed = {(unit, day) for unit, (start, end) in spans.items() for day in dates if start <= day <= end}
    world = World(
        *(folder / name for name in ("book", "data", "draft.yaml")),
        days,
        billed - {("m2", rests)},
        options if sound else options | {"allow_gaps": True},
        timed,
    )
    _write_rulebook(world, chance, rests, sound)
    world.data.mkdir()
    for name, (header, lines) in _tables(chance, days, spans, sound, timed).items():
        if lines:
            (world.data / f"{name}.csv").write_text("\n".join([header, *lines]) + "\n")
    return world


def _write_rulebook(world, chance, rests, sound):
    pick, dates = chance.choice, list(world.days)
    across_units = chance.random() < 0.4
    total, partial = (Author(chance, total=total, across_units=across_units) for total in (True, False))
    head = yaml.safe_load(HEAD)
    head["inputs"]["events"]["needs_rows"]["every"] = "day" if sound else pick(["day", "period"])
    for column in head["inputs"]["published"]["columns"].values():
        column.update(pick([{}, {"over_time": "adds"}, {"over_time": "holds"}]))

    provisions = [
        {"rule": "length", "per": ["unit"], "unit": "min", "value": pick(LENGTHS)},
        {"rule": "active", "per": ["unit"], "value": "true"},
        {"rule": "open", "per": ["site"], "value": "true"},
        {"rule": "area", "per": ["site", "period"], "choices": ["X", "Y"], "value": pick(LINKS)},
        {"rule": "lag", "per": ["site"], "value": "if site = A then 2 else 1"},
        {"rule": "step", "takes": ["x"], "value": "0.01"},
        {"rule": "twice", "takes": ["x"], "value": "x + x"},
        {"rule": "quota", "per": ["unit"], "value": "size * 2"},
        {"rule": "level", "per": ["area", "period"], "value": "sum(amount for events)"},
        {"rule": "toll", "per": ["site", "period"], "value": "rate + 1"},
        {"rule": "due", "per": ["unit", "month"], "value": "index + quota"},
    ]
    amendments = [
        lambda: {"rule": "length", "value": pick(LENGTHS)},
        lambda: {"rule": "open", "when": "site = C", "value": "false"},
        lambda: {"rule": "area", "value": pick(LINKS)},
        lambda: {"rule": "lag", "value": pick(["0", "1", "2"])},
        lambda: {"rule": "step", "value": pick(["10", "0.5"])},
        lambda: {"rule": "twice", "value": "x * 3"},
        lambda: {"rule": "quota", "value": "earlier + 1"},
        lambda: {"rule": "due", "value": "earlier * 2"},
    ]
    for index in range(6):
        author = total if index < 3 else partial
        name, level, optional = f"r{index}", pick([*LEAVES, "unit"]), chance.random() < 0.25
        per = [level] if level == "events" else [level, "period"] if level else ["period"]
        value = author.optional(level, 2) if optional else author.number(level, 2 if index < 3 else 3)
        provisions.append({"rule": name, "per": per, "optional": str(optional).lower(), "value": value})
        amended = {"rule": name, "when": author.condition(level, 1), "value": "earlier"}
        amended["value"] += "" if optional else f" + {author.number(level, 1)}"
        amendments.append(amended.copy)
        for reader in {author, partial}:
            reader.rules.append((name, level, optional))
        for table, own in (("lines", "unit"), ("sites", "site")):
            if level in READS[own]:
                head["outputs"][table]["columns"].insert(1, name)
                head["outputs"][table].setdefault("may_be_empty", []).append(name)

    def money():
        return f"round({total.number('unit', 2)} + {total.leaf('unit')}, step(0)) * 1 EUR"

    line = {"per": ["unit", "period"], "unit": "EUR"}
    provisions += [
        {"rule": "fee", **line, "value": money()},
        {"rule": "extra", **line, "value": "round(toll * used, 0.01) * 1 EUR"},
        {"rule": "total", **line, "value": "fee + extra"},
        {"rule": "daily", "per": ["unit"], "value": f"sum({total.number('unit', 1)} for period)"},
    ]
    amendments.append(lambda: {"rule": "fee", "value": money()})

    def amending(count):
        for amendment in chance.sample(amendments, count):
            start = pick(dates)
            yield amendment() | {"from": str(start)} | pick([{}, {}, {"until": str(start)}])

    resting = {"rule": "active", "when": 'unit = "m2"', "value": "false", "from": str(rests)}
    acts = {
        world.book / "acts" / "one.yaml": provisions,
        world.book / "acts" / "two.yaml": [*amending(4), *[resting | {"until": str(rests)}] * bool(rests)],
        world.draft: list(amending(2)),
    }
    additions = {}
    if world.timed:
        head["levels"]["owner"] = {"from": "units", "keys": ["owner"]}
        act = world.book / "acts" / "three.yaml"
        additions[act], acts[act], drafted = _timed_act(world, chance, total, partial)
        acts[world.draft] = acts.pop(world.draft) + drafted
    (world.book / "acts").mkdir(parents=True)
    (world.book / "rulebook.yaml").write_text(yaml.safe_dump(head, sort_keys=False))
    for year, (path, said) in enumerate(acts.items(), 2020):
        act = {"act": path.stem, "adopted": f"{year}-01-01", "provisions": said}
        path.write_text(yaml.safe_dump(act | additions.get(path, {}), width=10_000))


def _timed_act(world, chance, *plain_authors):
    """The levels and outputs that the act adds, its provisions, and more provisions for the draft."""
    pick, dates = chance.choice, list(world.days)
    total, partial = (TimedAuthor(chance, plain, dates, total=plain.total) for plain in plain_authors)
    provisions = [
        {"rule": "pot_by_day", "per": ["owner"], "value": "count(for unit) * 1.37"},
        {"rule": "pot_by_month", "per": ["owner", "month"], "value": "count(for unit, day) * -0.11"},
    ]
    outputs = {}
    for index in range(TIMED_RULES):
        author, name = total if index < TIMED_RULES // 2 else partial, f"t{index}"
        level = pick(["unit", "unit", "unit", *GROUPS, *([] if author.total else ["site", "", "events"])])
        grain = "period" if level == "events" else pick(["period", "period", "day", "month"])
        per = [level] if level == "events" else [level, grain] if level else [grain]
        provisions.append({"rule": name, "per": per, "value": author.number(level, grain)})
        if chance.random() < 0.5:
            provisions.append({"rule": name, "from": str(pick(dates[1:])), "value": "earlier * 2 + 1"})
        for reader in {author, partial}:
            reader.rules.append((name, level, grain))
        if level != "events":
            table = outputs.setdefault(f"by_{level}_{grain}", {"per": per, "columns": []})
            table["columns"].append(name)
            if not author.total:
                table.setdefault("may_be_empty", []).append(name)

    def fee(name):
        level, grain = pick(["unit", *GROUPS]), pick(["period", "day", "month"])
        value = f"round({total.number(level, grain)}, 0.01) * 1 EUR"
        declared = {"rule": name, "per": [level, grain], "unit": "EUR", "billed": "true", "value": value}
        return declared | pick([{}, {"from": str(pick(dates))}])

    levels = {"portfolio": {"from": "units", "keys": ["owner", "site"]}}
    drafted = [fee("new_fee"), {"rule": "t0", "from": str(pick(dates)), "value": "earlier + 1"}]
    return {"levels": levels, "outputs": outputs}, [*provisions, fee("levy")], drafted


def _tables(chance, days, spans, sound, timed):
    """Small values make ties and zeros common."""
    pick = chance.choice
    wide = DayRange(days.first - timedelta(2), days.last, ZONE)
    holes = 0 if sound else pick([0, 0, 0.02])
    large = not sound and chance.random() < 0.15

    def figure():
        if chance.random() < holes:
            return ""
        if large and chance.random() < 0.01:
            return "987654321012.125"
        return pick(["0", "1", "-1", "0.5", "-0.5", "2.25", "0.05", "-7.35", "12", "1.0005"])

    def times(days, lengths):
        for hour in days.periods(60):
            minutes = pick(lengths)
            for start in range(hour, hour + 60, minutes):
                if chance.random() >= holes:
                    yield f"{to_local(start, ZONE).isoformat()},{minutes}"

    def lengths():
        return pick([[15], [30], [60], [60], [15, 30, 60]])

    def flag():
        return pick(["true", "false"])

    def unit(name, start, end):
        site = pick(SITES[:2] if sound else SITES)
        return f"{name},{pick('PQ')},{site},{flag()},{pick('1259')},{pick(['', '1.5'])},{start},{end}"

    units = [unit(name, *span) for name, span in spans.items() if name != "m1"]
    opens, closes = (
        (days.first - timedelta(0 if sound else pick([0, 0, 1])), days.last) if timed else ("", "")
    )
    units += [unit("m1", opens, days.first), unit("m1", days.first + timedelta(1), closes)]
    own, rates, supplies, event = (lengths() for _ in range(4))
    sizes = [size for size in (15, 30, 60) if chance.random() < 0.4]
    return {
        "units": ("unit,owner,site,fast,size,factor,from,until", units),
        "readings": (
            "unit,start,minutes,used",
            [f"{u},{at},{figure()}" for u in UNITS for at in times(DayRange(*spans[u], ZONE), own)],
        ),
        "tariffs_rates": (
            "site,start,minutes,rate,peak",
            [
                f"{site},{at},{figure()},{'true' if sound and len(rates) + rates[0] < 61 else flag()}"
                for site in SITES
                for at in times(wide, rates)
            ],
        ),
        "tariffs_supplies": (
            "site,start,minutes,supply",
            [f"{site},{at},{figure()}" for site in SITES for at in times(wide, supplies)],
        ),
        "events": (
            "site,start,minutes,amount,cost",
            [
                f"{site},{at},{figure()},{chance.randrange(9)}.{copy}"
                for site in pick([SITES[:2], SITES[: 3 - sound]])
                for at in times(days, event)
                for copy in range(pick([0, 1, 1, 1, 2]))
            ],
        ),
        "months": ("month,index", [f"2024-{month:02},{figure()}" for month in range(2, 12)]),
        "published": (
            "area,start,minutes,level,toll",
            [
                f"{area},{at},{figure()},{figure()}"
                for area in "XY"[: pick([1, 2])]
                for size in sizes
                for at in times(days, [size])
            ],
        ),
    }
