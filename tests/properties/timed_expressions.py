"""Random, well-typed expressions that read across time and across members."""

GRAINS = ["period", "day", "month"]
GROUPS = ["owner", "portfolio"]
COLUMNS = {
    ("unit", "period"): ["used", "used", "toll"],
    ("unit", "day"): ["quota", "size"],
    ("unit", "month"): ["due"],
    ("site", "period"): ["rate", "toll"],
    ("site", "day"): ["lag"],
}


class TimedAuthor:
    """Each expression may read the rules in `rules`. If `total`, it has a value whenever the inputs do.

    `plain` writes the terms that read only their own period. Forms nest through rules.
    """

    def __init__(self, chance, plain, days, *, total):
        self.chance = chance
        self.plain = plain
        self.days = list(days)
        self.total = total
        self.rules = []

    def number(self, level, grain):
        forms = [self.shift, self.window, self.window, self.curve]
        forms += [self.within] * 2 * (grain != "period" and level not in ("site", ""))
        forms += [self.across] * 3 * (level != "unit")
        forms += [self.among_peers] * 2 * (level == "unit" and grain != "period")
        forms += [self.between_dates] * (not self.total or (not level and grain != "month"))
        if level == "events":
            return f"running_sum(amount, {self.chance.choice(['cost', 'amount', '-cost'])})"
        return self.chance.choice(forms)(level, grain)

    def names(self, level, grain, *, own=False):
        """What can be read there. With `own`, only what is per that very level."""
        homes = {level} if own else {level, "", *(["site", *GROUPS] if level == "unit" else [])}
        known = [(name, *home) for home, names in COLUMNS.items() for name in names] + self.rules * 3
        if grain == "month":
            homes &= {level, ""}
        return [name for name, home, time in known if home in homes and time in GRAINS[GRAINS.index(grain) :]]

    def term(self, level, grain):
        pick = self.chance.choice
        if grain == "period" and level in ("unit", "site") and self.chance.random() < 0.3:
            return self.plain.number(level, 1)
        if level in GROUPS and self.chance.random() < 0.5:
            return self.across(level, grain, "sum")
        return pick([*self.names(level, grain) * 3, "index", "twice(0.5)"])

    def aggregate(self, level, grain, over, function=None):
        pick = self.chance.choice
        function = function or pick(["sum", "sum", "sum", "count", "min", "max", "mean", "any", "all"])
        term = self.term(level, grain)
        test = f"{self.term(level, grain)} {pick(['>', '<=', '!='])} {pick('012')}"
        where = pick(["", f" where {test}"])
        match function:
            case "count":
                return f"count(for {over}{where})"
            case "any" | "all":
                return f"(if {function}({term} > 0 for {over}{where}) then 1 else 0)"
            case "sum":
                return f"sum({term} for {over}{where})"
        weight = f" weighted by abs({self.term(level, grain)}) + 1" * (function == "mean") * pick([0, 1])
        return f"round(first_of({function}({term}{weight} for {over}{where}), -1), 0.01)"

    def shift(self, level, grain):
        pick = self.chance.choice
        if not (names := self.names(level, grain, own=self.total)):
            return self.window(level, grain)
        unit = pick([grain, *GRAINS[GRAINS.index(grain) :]])
        count = pick({"period": [1, 2, 30], "day": [1, 1, 2], "month": [1]}[unit])
        earlier = f"{pick(names)}[{count} {unit}s earlier]"
        guarded = f"(if {earlier} is given then {earlier} else -1)"
        return guarded if self.total else pick([earlier, guarded])

    def window(self, level, grain):
        unit = self.chance.choice([grain, grain, *GRAINS[GRAINS.index(grain) :]])
        count = self.chance.choice({"period": [2, 3, 26], "day": [1, 2, 3], "month": [2]}[unit])
        return self.aggregate(level, unit, f"last {count} {unit}s")

    def within(self, level, grain):
        finer = self.chance.choice(GRAINS[: GRAINS.index(grain)])
        return self.aggregate(level, finer, finer)

    def across(self, level, grain, function=None):
        inner = self.chance.choice(GRAINS[: GRAINS.index(grain) + (grain != "month")])
        return self.aggregate("unit", inner, "unit" if inner == grain else f"unit, {inner}", function)

    def between_dates(self, level, grain):
        first, last = self.chance.choice(self.days), self.chance.choice([self.days[0], "day"])
        last = self.days[0] if grain == "month" else last
        return (
            f"{self.aggregate(level, 'day', f'day from {first} to {last}')} + days_between({first}, {last})"
        )

    def among_peers(self, level, grain):
        value, order = self.term(level, grain), self.term(level, grain)
        weight = f"abs({value}) + 1" if self.total else value
        return self.chance.choice(
            [
                f"share(pot_by_{grain}, {weight}, 0.01)",
                f"share(-100, {weight}, 1)",
                f"running_sum({value}, {order}{self.chance.choice(['', ', owner'])})",
            ]
        )

    def curve(self, level, grain):
        value = self.term(level, grain)
        base = f"abs({value}) + 1" if self.total else value
        return self.chance.choice(
            [
                f"tiers({value}, 2 above 0, -0.5 above 1, 5 above 12)",
                f"round(exp(clamp({value}, -3, 3)), 0.001)",
                f"round(power({base}, {self.chance.choice(['0.5', '-1', '2'])}), 0.001)",
            ]
        )
