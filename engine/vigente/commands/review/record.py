"""A review as JSON. Amounts are strings, so that no reader rounds them."""

from collections.abc import Iterable
from dataclasses import asdict

from vigente import __version__
from vigente.commands.json_output import JSON_FORMAT
from vigente.commands.review.days import last_day
from vigente.commands.review.differences import Difference, Figure
from vigente.commands.review.findings import Findings
from vigente.commands.review.money import Amount, Money
from vigente.export.payments import sign_convention
from vigente.export.record import JsonObject, diagnostic_to_json
from vigente.model.calendar import DayRange
from vigente.store.rules import iso_date


def to_json(review: Findings) -> JsonObject:
    return {
        "format": JSON_FORMAT,
        "ok": review.ok,
        "engine": __version__,
        "old": {"name": review.old, "description": review.descriptions[0]},
        "new": {"name": review.new, "description": review.descriptions[1]},
        "covered": _days([review.covered])[0],
        "changed": review.changed,
        "days": _days(review.days),
        "differences": [_difference(difference) for difference in review.differences],
        "figures": [_figure(figure) for figure in review.figures],
        "cases_run": review.cases_run,
        "cases": [asdict(case) | {"day": iso_date(case.day)} for case in review.cases],
        "money": review.money and _money(review.money, review),
        "diagnostics": [diagnostic_to_json(diagnostic) for diagnostic in review.diagnostics],
    }


def _difference(difference: Difference) -> JsonObject:
    figures = [_figure(figure) for figure in difference.figures]
    return vars(difference) | {"figures": figures, "days": _days(difference.days)}


def _figure(figure: Figure) -> JsonObject:
    return vars(figure) | {"days": _days(figure.days)}


def _days(ranges: Iterable[DayRange]) -> list[JsonObject]:
    return [{"first": iso_date(days.first), "last": iso_date(last_day(days))} for days in ranges]


def _money(money: Money, review: Findings) -> JsonObject:
    return {
        "days": _days([money.days])[0],
        "table": money.table,
        "unit": money.unit,
        "signs": sign_convention(review.payments),
        "total": _amount(money.total, ()),
        "rows": [_amount(row, money.keys) for row in money.rows],
        "columns": [_amount(column, ["column"]) for column in money.columns],
        "causes": [{"cause": name, "change": f"{change:f}"} for name, change in money.causes],
        "masked": list(money.masked),
        "fail_above": None if review.fail_above is None else f"{review.fail_above:f}",
        "exceeding": [_amount(row, money.keys) for row in review.exceeding],
    }


def _amount(amount: Amount, keys: Iterable[str]) -> JsonObject:
    figures = {"before": amount.before, "after": amount.after, "change": amount.change}
    return dict(zip(keys, amount.key, strict=True)) | {name: f"{value:f}" for name, value in figures.items()}
