"""Random, well-typed expressions over the generated rulebook's inputs and rules."""

ROUNDING_MODES = ["half_away", "half_even", "floor", "ceiling", "toward_zero", "away_from_zero"]
LEAVES = {
    "unit": ["used", "used", "size", "rate", "supply", "level", "toll", "quota"],
    "site": ["rate", "supply", "level", "toll", "rate[1 day earlier]", "supply[lag days earlier]"],
    "area": ["level"],
    "events": ["amount", "cost", "rate"],
    "": [],
}
EVERYWHERE = ["index", "index[1 month earlier]", "rate[B]", "0", "0.5", "-2.25", "3", "day_of_month(day)"]
READS = {
    "unit": {"unit", "site", "area", ""},
    "site": {"site", "area", ""},
    "area": {"area", ""},
    "events": {"events", "site", "area", ""},
    "": {""},
}
RANGES = {
    "unit": ["all unit"],
    "site": ["events", "unit", "all site"],
    "area": ["site", "events", "unit"],
    "": ["site", "events", "unit"],
}


def binary(left, operator, right):
    """An aggregate may not compare a value with itself."""
    return f"{left} {operator} {1 if left == right else right}"


class Author:
    """Each expression may read the rules in `rules`. If `total`, it has a value whenever the inputs do."""

    def __init__(self, chance, *, total, across_units):
        self.chance = chance
        self.total = total
        self.across_units = across_units
        self.rules = []

    def number(self, level, depth):
        pick = self.chance.choice
        if depth <= 0:
            return self.leaf(level)

        def part():
            return self.number(level, depth - pick([1, 1, 2]))

        forms = [
            lambda: f"({binary(part(), pick('+-*'), part())})",
            lambda: f"{pick(['abs', '-'])}({part()})",
            lambda: f"{pick(['min', 'max'])}({part()}, {part()})",
            lambda: f"clamp({part()}, {part()}, {part()})",
            lambda: self.rounded(part()),
            lambda: self.rounded(self.quotient(level, depth - 1)),
            lambda: f"(if {self.condition(level, depth - 1)} then {part()} else {part()})",
            lambda: f"first_of({self.optional(level, depth - 1)}, {part()})",
            lambda: self.aggregate("sum", level, depth - 1) or part(),
            lambda: f"twice({part()})",
        ]
        return pick(
            forms if self.total else [*forms, lambda: f"required({self.optional(level, depth - 1)})"]
        )()

    def leaf(self, level):
        sure = [(name, home) for name, home, optional in self.rules if not optional]
        known = [name for name, home in sure if home in READS[level]]
        sites = "AB" if self.total else "ABC"
        named = [f"{name}[{self.chance.choice(sites)}]" for name, home in sure if home == "site"]
        own = list(LEAVES[level])
        if self.across_units:
            named += ['used["m3"]', *(f'{name}["m3"]' for name, home in sure if home == "unit")]
        if level == "unit" and not self.total:
            own += ["factor", "used[1 day earlier]"]
        return self.chance.choice(own * 3 + known * 4 + named + EVERYWHERE)

    def rounded(self, value):
        step = self.chance.choice(["1", "0.1", "0.5", "0.001", "5", "step(0)", "step(0)"])
        return f"round({value}, {step}, {self.chance.choice(ROUNDING_MODES)})"

    def divisor(self, level, depth):
        return f"(abs({self.number(level, depth)}) + 1)" if self.total else self.number(level, depth)

    def quotient(self, level, depth):
        def part():
            return self.number(level, depth - 1)

        ratio = f"{part()} / {self.divisor(level, depth - 1)}"
        return self.chance.choice(
            [
                ratio,
                f"{ratio} + {part()} / 3",
                f"{part()} / (abs({ratio}){' + 1' * self.total})",
                f"min({ratio}, {part()}) * {part()}",
                f"(if {self.condition(level, 0)} then {ratio} else {part()})",
                f"first_of({self.aggregate('mean', level, depth) or 'none'}, {ratio})",
            ]
        )

    def optional(self, level, depth):
        known = [name for name, home, optional in self.rules if home in READS[level] and optional]
        found = self.aggregate(self.chance.choice(["min", "max", "mean"]), level, depth)
        chosen = f"(if {self.condition(level, depth - 1)} then {self.number(level, depth - 1)} else none)"
        return self.chance.choice([chosen, *known, *([self.rounded(found)] * 2 if found else [])])

    def condition(self, level, depth):
        pick = self.chance.choice
        if depth <= 0:
            plain = {
                "unit": ["fast", "peak", "site in [A, C]", "factor is given"],
                "site": ["peak", "site = A", "tariffs.minutes > 15 min", "supply is given"],
            }
            compared = binary(self.leaf(level), pick(["<", "<=", "=", "!=", ">", ">="]), self.leaf(level))
            return pick([compared, compared, "weekday(day) = sunday", *plain.get(level, [])])

        def part():
            return self.condition(level, depth - 1)

        return pick(
            [
                lambda: f"({part()} {pick(['and', 'or'])} {self.condition(level, 0)})",
                lambda: f"not ({part()})",
                lambda: f"{self.optional(level, depth - 1)} is none",
                lambda: f"{self.quotient(level, depth - 1)} > {self.leaf(level)}",
                lambda: self.aggregate(pick(["any", "all"]), level, depth - 1) or self.condition(level, 0),
            ]
        )()

    def aggregate(self, function, level, depth):
        ranges = [over for over in RANGES.get(level, []) if self.across_units or "unit" not in over]
        if not ranges:
            return None
        over = self.chance.choice(ranges)
        inner = over.split()[-1]
        term = (self.condition if function in ("any", "all") else self.number)(inner, depth - 1)
        weighted = function == "mean" and self.chance.random() < 0.6
        weight = f" weighted by {self.divisor(inner, 0)}" if weighted else ""
        where = f" where {self.condition(inner, 0)}" if self.chance.random() < 0.5 else ""
        return f"{function}({term}{weight} for {over}{where})"
