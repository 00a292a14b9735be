"""Says why a figure cannot be given: which input is missing, where, and what needs it."""

from collections.abc import Sequence

import polars as pl

from vigente.check.dependencies import Dependencies
from vigente.check.nodes import Choose, Lookup, Node, Own, Rule
from vigente.data.table import END, KEY, START, Data, Table
from vigente.diagnostics import Place, VigenteError, counted, error, listing
from vigente.evaluate.context import Segment
from vigente.evaluate.scalar.steps import Point, Row, Step, Unknown
from vigente.model.calendar import Days, spoken
from vigente.model.rulebook import WHOLE


def refusal(step: Step, segment: Segment, others: int = 0) -> VigenteError:
    """`others` counts the further members whose figure is unknown too."""
    trail, unknown = step.trail(), step.value
    assert isinstance(unknown, Unknown)
    origin, needed = trail[-1], _needed_by(trail, others)
    places = [unknown.place] if unknown.place else []
    rule = next((step.rule.name for step in reversed(trail) if step.rule), "")
    where = f"{rule} {at(origin.point, segment)}"
    if isinstance(origin.point.member, Row):
        places = places or [origin.point.member.place]
    match unknown.reason:
        case "missing":
            return _missing(origin, unknown, segment, needed)
        case "needs-spread":
            message = f"{unknown.detail}, and the period is {segment.minutes}"
            hint = "give data for each period, or split it evenly with --spread"
            return error("needs-spread", message, *places, notes=needed, hint=hint)
        case "no-member":
            message = f"there is no {unknown.detail} {', '.join(unknown.key)} on {origin.point.day}"
            return error(
                "unknown-member", message, *places, notes=needed, hint="check the name and the dates"
            )
        case "gap":
            what = origin.node.rule if isinstance(origin.node, Choose) and origin.node.rule else rule
            message = f"no provision of {what} applies {at(origin.point, segment)}"
            code, hint = "gap", "add a provision for that, or a `default`"
        case "division":
            code, message, hint = (
                "division-by-zero",
                f"division by zero in {where}",
                "add a case for a zero divisor",
            )
        case "none":
            code, message, hint = (
                "unguarded-none",
                f"a required value is none in {where}",
                "add a case for it",
            )
        case "function":
            code, message, hint = "bad-call", f"{unknown.detail}, in {where}", "check the arguments"
        case "procedure":
            message = f"{origin.node.span} has no solution {at(origin.point, segment)}: {unknown.detail}"
            code, hint = "unsolvable", "check that period's inputs"
    return error(code, message, origin.node.span.place, *places, notes=needed, hint=hint)


def at(point: Point, segment: Segment) -> str:
    whose = f"for {', '.join(point.key)} " if point.key else ""
    return f"{whose}on {point.day if point.start is None else spoken(point.start, segment.run.zone)}"


def overflow(node: Node, data: Data) -> VigenteError:
    """Names the largest figure of each input that the node rests on, as one of them is likely wrong."""
    nodes = Dependencies.of(Rule("", WHOLE, "day", node, node.type)).nodes
    read = {part.column for part in nodes if isinstance(part, Lookup | Own) and part.type.kind == "number"}
    notes = []
    for table in data.tables.values():
        for column in (column for column in table.spec.columns if column in read):
            blocks = (block.read().drop_nulls(column.name) for block in table.blocks)
            rows = [row for rows in blocks for row in rows.top_k(1, by=pl.col(column.name).abs()).to_dicts()]
            if rows:
                row = max(rows, key=lambda row: abs(row[column.name]))
                scale = table.scales[column.name]
                digits = len(str(abs(row[column.name]) // 10**scale))
                size = f"{counted(digits, 'digit')} and {counted(scale, 'decimal')}"
                notes.append(f"{column.header} has up to {size}; the largest is at {table.place(row)}")
    message = f"{node.span} could need more than 38 digits, so it cannot be computed exactly"
    hint = "look for a wrong figure or unit among the inputs, or round a factor first"
    return error("overflow", message, node.span.place, notes=notes, hint=hint)


def _needed_by(trail: Sequence[Step], others: int) -> list[str]:
    names: dict[str, str] = {}
    for step in trail:
        if isinstance(step.node, Choose) and step.node.rule and not step.rule:
            provision = step.branch.provision if step.branch else None
            if any(outer.rule and outer.rule.name == step.node.rule for outer in trail):
                names.setdefault(step.node.rule, f" ({provision.citation})" if provision else "")
    top, level = trail[0], trail[0].rule.level.name if trail[0].rule else ""
    whose = f" for {', '.join(top.point.key)}" if top.point.key else ""
    more = f" and {counted(others, 'other ' + level)}" if others and whose else ""
    chain = ", for ".join(f"{name}{cite}" for name, cite in reversed(names.items()))
    return [f"needed by {chain or top.node.span}{',' if chain and whose else ''}{whose}{more}"]


def _missing(origin: Step, unknown: Unknown, segment: Segment, needed: list[str]) -> VigenteError:
    node, zone = origin.node, segment.run.zone
    assert isinstance(node, Lookup | Own)
    table = segment.data.tables[node.table.name if isinstance(node, Lookup) else unknown.detail]
    spec = table.spec
    subject = table.subject(unknown.key, unknown.moment, zone)
    if isinstance(node, Lookup) and node.probe == "day" and spec.time == "period":
        subject = f"{subject.partition(' at ')[0]}"
    message = f"{spec.name} has no {node.column.header if node.column else 'row'} {subject}"
    if not table.origins:
        hint = f"add a table {spec.name}" + (f"; it comes from {spec.publisher}" if spec.publisher else "")
        return error("missing-input", message, notes=[*needed, f"no {spec.name} table was given"], hint=hint)
    notes = needed + _shortfall(table, unknown, segment)
    hint = "fill the empty cell" if unknown.place else "add the row"
    if spec.shape == "published":
        notes.append("it is published for other periods of this run")
        hint = "add it, or let the rules compute the rest with --fill-gaps"
    elif isinstance(node, Lookup) and node.probe == "day":
        hint = "add that day's rows; if nothing happened, say so with one row of zero"
    places = [unknown.place] if unknown.place else [Place(origin.label) for origin in table.origins[:3]]
    return error("missing-input", message, *places, notes=notes, hint=hint)


def _shortfall(table: Table, unknown: Unknown, segment: Segment) -> list[str]:
    zone = segment.run.zone
    if unknown.key not in table.codes:
        return [f"it has rows only for {listing(', '.join(key) for key in table.keys)}"] if table.keys else []
    if table.spec.time != "period" or table.spec.shape != "series" or unknown.place:
        return []
    day = Days(table.day_of(unknown.moment, zone), table.day_of(unknown.moment, zone), zone)
    own = pl.col(KEY) == table.codes[unknown.key], pl.col(START).is_between(day.start, day.end - 1)
    minutes = table.rows().filter(own).unique(START).select((pl.col(END) - pl.col(START)).sum()).item()
    if not minutes:
        return [f"it covers {table.days(zone)}"]
    hours, rest = divmod(minutes, 60)
    length = counted(hours, "hour") + (f" {rest} minutes" if rest else "")
    return [f"it has {length} for that day, which has {(day.end - day.start) // 60}"]
