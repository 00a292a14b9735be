"""Words a review as a list of blocks, which the text, the Markdown and the page all show."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from functools import reduce
from itertools import groupby

from vigente.commands.diff.totals import EXACT
from vigente.commands.review.days import describe_days
from vigente.commands.review.differences import Difference, Figure
from vigente.commands.review.findings import Findings
from vigente.commands.review.money import Amount, Money
from vigente.diagnostics import Diagnostic, join_words, pluralise
from vigente.export.headings import Headings
from vigente.export.payments import describe_change, describe_payment, sign_convention
from vigente.model.rulebook import Payments


@dataclass(frozen=True)
class Heading:
    """`name` is what drafts call the thing that `text` gives the title of."""

    text: str
    level: int = 2
    name: str = ""

    def __str__(self) -> str:
        return f"{self.text} ({self.name})" if self.name else self.text


@dataclass(frozen=True)
class Paragraph:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: Sequence[str]


@dataclass(frozen=True)
class Table:
    """With `total`, the last row is the sum."""

    headers: Sequence[str]
    rows: Sequence[Sequence[object]]
    total: bool = False


@dataclass(frozen=True)
class Listing:
    """Lines as in a patch: each begins with +, - or a space."""

    lines: Sequence[str]


Block = Heading | Paragraph | Bullets | Table | Listing | Diagnostic


def outline(review: Findings) -> list[Block]:
    return [
        Heading(review.title, 1),
        Bullets(list(headlines(review))),
        *map(review.headings.notice, review.diagnostics),
        Heading("What was compared"),
        Bullets(list(_scope(review))),
        *(_money(review.money, review) if review.money else ()),
        *_differences(review.differences, review.headings),
        *_figures(review.figures, review.headings),
        *_cases(review),
    ]


def headlines(review: Findings) -> Iterator[str]:
    if not review.changed:
        yield "Nothing changed: no rule, table or setting differs, and no figure can differ on any day."
        return
    if review.money:
        yield from _money_headlines(review.money, review)
    for change in ("added", "changed", "removed", "reworded"):
        if kinds := Counter(each.kind for each in review.differences if each.change == change):
            yield f"{change.capitalize()}: {join_words(pluralise(n, kind) for kind, n in kinds.items())}."
    figures, days = pluralise(len(review.figures), "figure"), describe_days(review.days)
    yield f"{figures} can differ. Delivery days: {days}." if days else "No figure can differ, on any day."
    if review.cases_run:
        changed = len({case.title for case in review.cases})
        yield f"The result changes in {changed or 'none'} of {pluralise(review.cases_run, 'worked case')}."


def _money_headlines(money: Money, review: Findings) -> Iterator[str]:
    keys, masked = (join_words(map(review.headings.words, names)) for names in (money.keys, money.masked))
    if masked:
        yield f"Not priced: the change to {masked}, which published values mask."
    scope = "Apart from that" if money.masked else "In all"
    yield f"{scope}, for {money.days}: {describe_change(review.payments, money.total.change, money.unit)}."
    rows = f"{len(money.moved) or 'none'} of {pluralise(len(money.rows), 'row')}"
    yield f"The bill moves in {rows}, by {keys}." if keys else f"It moves in {rows}."
    if review.fail_above is not None:
        limit = f"the limit of {review.fail_above:,f} {money.unit}"
        over = join_words(" ".join(row.key) or "the total" for row in review.exceeding)
        if over:
            yield f"Over {limit}: {over}."
        elif money.masked:
            yield f"The review fails, since {limit} cannot be tested."
        else:
            yield f"No row moves by more than {limit}."


def _scope(review: Findings) -> Iterator[str]:
    yield f"Old: {review.descriptions[0]}."
    yield f"New: {review.descriptions[1]}."
    yield (
        "Every act, table, mapping and setting, and the formula of every figure, "
        f"for the delivery days {describe_days([review.covered])}. "
        "Not comments, layout, scenarios, approvals, report.yaml or the text of cases."
    )
    if review.money:
        table = review.headings.words(review.money.table)
        yield f"The table {table}, on the same data for {review.money.days}."
    else:
        yield "No data were given, so no amount was computed."


def _money(money: Money, review: Findings) -> Iterator[Block]:
    payments, total, name_of = review.payments, money.total, review.headings.name
    headers = [f"{side} ({money.unit})" for side in ("Before", "After", "Change")]
    before, after = (describe_payment(payments, due, money.unit) for due in (total.before, total.after))
    yield Heading("The money")
    yield Paragraph(f"Before, in all: {before}. After: {after}. {sign_convention(payments)}")
    if money.moved and money.keys:
        effect = ["Effect"] if payments else []
        yield Table([*map(name_of, money.keys), *headers, *effect], list(_rows(money, payments)), total=True)
    if len(money.columns) > 1 and any(column.change for column in money.columns):
        fees = [(*map(name_of, c.key), c.before, c.after, c.change) for c in money.columns]
        yield Table(["Fee", *headers], fees)
    if money.causes:
        yield Table(["Cause", headers[-1]], [(review.headings.prose(c), n) for c, n in money.causes])
    if len(money.causes) > 1:
        yield Paragraph("Each cause is measured on top of those above it, so their order matters.")


def _rows(money: Money, payments: Payments | None) -> Iterator[list[object]]:
    """The rows that move, then the others as one, and then the sum."""

    def row(amount: Amount, key: Sequence[str], member: str = "") -> list[object]:
        effect = [describe_change(payments, amount.change, money.unit, member)] if payments else []
        padding = [""] * (len(money.keys) - len(key))
        return [*key, *padding, amount.before, amount.after, amount.change, *effect]

    for amount in money.moved:
        members = (value for key, value in zip(money.keys, amount.key, strict=True) if key != "month")
        yield row(amount, amount.key, next(members, ""))
    if others := [amount.before for amount in money.rows if not amount.change]:
        due = reduce(EXACT.add, others)
        yield row(Amount((), due, due), [pluralise(len(others), "other")])
    yield row(money.total, ["In all"])


def _differences(differences: Sequence[Difference], headings: Headings) -> Iterator[Block]:
    if differences:
        yield Heading("What differs")
    for each in differences:
        where = f", in act {each.act}" if each.act and each.kind != "act" else ""
        title, name = (each.title, each.name) if each.title and each.kind != "act" else (each.name, "")
        yield Heading(f"{each.kind.capitalize()} {each.change}{where}: {title}", 3, name)
        yield Listing(list(_patch(each.before, each.after)))
        if effects := list(_effects(each, headings)):
            yield Bullets(effects)


def _effects(difference: Difference, headings: Headings) -> Iterator[str]:
    """What an added or removed act or declaration reaches is said of its provisions."""
    yield from (f"It ranks above {provision}" for provision in difference.outranks)
    is_container = difference.kind in ("act", "declaration") and difference.change != "changed"
    if difference.kind == "mapping" and difference.figures:
        figures, days = pluralise(len(difference.figures), "figure"), describe_days(difference.days)
        yield f"It reaches {figures}, but only through files that it reads. Delivery days: {days}."
    elif difference.change != "reworded" and not is_container:
        reach = list(map(headings.prose, _reach(difference.figures)))
        yield from reach or ["By itself, it reaches no figure on any day."]


def _patch(before: Sequence[str], after: Sequence[str]) -> Iterator[str]:
    for group in SequenceMatcher(None, before, after, autojunk=False).get_grouped_opcodes(4):
        for operation, start, stop, new_start, new_stop in group:
            yield from (f"{' ' if operation == 'equal' else '-'} {line}" for line in before[start:stop])
            yield from (f"+ {line}" for line in after[new_start:new_stop] if operation != "equal")


def _reach(figures: Iterable[Figure]) -> Iterator[str]:
    """Name together the figures that are reached on the same days."""
    by_days: dict[str, list[Figure]] = {}
    for figure in figures:
        by_days.setdefault(describe_days(figure.days), []).append(figure)
    for days, group in by_days.items():
        tables = groupby(group, lambda figure: figure.table)
        names = (f"{join_words(figure.column for figure in columns)} in {table}" for table, columns in tables)
        yield f"It reaches {'; '.join(names)}. Delivery days: {days}."


def _figures(figures: Sequence[Figure], headings: Headings) -> Iterator[Block]:
    if figures:
        yield Heading("The figures that can differ")
        rows = [
            (headings.name(f.table), headings.name(f.column), f.title, describe_days(f.days)) for f in figures
        ]
        yield Table(["Table", "Figure", "What it is", "Delivery days"], rows)


def _cases(review: Findings) -> Iterator[Block]:
    if review.cases:
        yield Heading("The worked cases whose results change")
    for (title, kept), changes in groupby(review.cases, lambda case: (case.title, case.kept)):
        yield Heading(title if kept else f"{title} (no longer among the cases)", 3)
        days = [f"{c.day}. Before: {_outcome(c.before)}. After: {_outcome(c.after)}." for c in changes]
        yield Bullets(list(map(review.headings.prose, days)))


def _outcome(failures: Sequence[str]) -> str:
    return "; ".join(failures) or "as the case expects"
