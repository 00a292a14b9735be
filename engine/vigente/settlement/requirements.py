"""Requirements as tables, and the enforcement of those that stop a run or warn."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

import polars as pl

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, join_words
from vigente.ingest.tables.columns import KEY
from vigente.model.acts import Declaration
from vigente.model.calendar import format_instant, instant_of
from vigente.model.rulebook import Output, OutputColumn
from vigente.model.text import SourceStr
from vigente.settlement.computation import Computation

OUTCOME = "outcome"


def requirement_table(declaration: Declaration, computation: Computation, *extra: OutputColumn) -> Output:
    """A table of the requirement's outcome, for the members and periods that the run settles."""
    book, fact_table = computation.timeline.rulebook, computation.data.fact_table
    columns = (OutputColumn(OUTCOME, SourceStr(declaration.name), required=False), *extra)
    used_by = fact_table.spec.key_names[0] if fact_table else None
    return Output(
        declaration.name, columns, book.level_of(declaration.name).storage, declaration.time, used_by=used_by
    )


def enforce(computation: Computation) -> list[Diagnostic]:
    """Raise for a breach that stops a run, and return the warnings. What cannot be tested is no breach."""
    found = list(_breaches(computation))
    if stops := [diagnostic for diagnostic in found if diagnostic.severity == "error"]:
        raise VigenteError(*stops)
    return found


def _breaches(computation: Computation) -> Iterator[Diagnostic]:
    """Requirements of one level and time are tested in one pass over the data."""
    passes: dict[tuple[str | None, str], list[Declaration]] = {}
    for name, declaration in computation.timeline.rulebook.declarations.items():
        enforced = declaration.requirement and declaration.requirement.on_breach != "audit"
        if enforced and any(interval.program.law[name] for interval in computation.validity_intervals):
            passes.setdefault((declaration.level, declaration.time), []).append(declaration)
    for group in passes.values():
        columns = tuple(OutputColumn(d.name, SourceStr(d.name), required=False) for d in group)
        output = replace(requirement_table(group[0], computation), name="the requirements", columns=columns)
        kinds = [(d.name, d.measure, d.requirement and d.requirement.totalled) for d in group]
        key = *kinds, output.level.name, output.time, computation.cache_key(output)
        if key not in computation.breaches:
            computation.breaches[key] = _tested(group, output, computation)
        for declaration in group:
            if (breaches := computation.breaches[key][declaration.name]).height:
                yield _diagnostic(declaration, breaches, list(output.level.keys), computation)


def _tested(
    group: Sequence[Declaration], output: Output, computation: Computation
) -> dict[str, pl.DataFrame]:
    totalled = [d.name for d in group if d.requirement and d.requirement.totalled]
    found = {str(declaration.name): list[pl.DataFrame]() for declaration in group}
    headers = computation.headers(output)
    keys = list(output.level.keys)
    for frame in computation.frames(output, traced=False, summing=totalled):
        for name, header in headers.items():
            if frame[header].dtype == pl.String:
                found[name].append(frame.filter(frame[header] == "breached"))
            else:
                found[name].append(_totals(frame.select(*keys, header), keys))
    return {name: _breached(pl.concat(frames), headers[name], keys) for name, frames in found.items()}


def _breached(rows: pl.DataFrame, outcome: str, keys: list[str]) -> pl.DataFrame:
    """A member's total is tested last, since its terms may come in several batches."""
    if rows[outcome].dtype == pl.String:
        return rows
    return _totals(rows, keys).rename({outcome: "total"}).filter(pl.col("total") > 0)


def _totals(terms: pl.DataFrame, keys: list[str]) -> pl.DataFrame:
    return terms.group_by(keys, maintain_order=True).sum() if keys else terms.sum()


def _diagnostic(
    declaration: Declaration, breaches: pl.DataFrame, keys: list[str], computation: Computation
) -> Diagnostic:
    name, title, requirement = declaration.name, declaration.title, declaration.requirement
    assert requirement
    provision = next(
        provision for interval in computation.validity_intervals for provision in interval.program.law[name]
    )
    examples = [_example(row, keys, computation) for row in breaches.head(3).to_dicts()]
    more = f" ({breaches.height:,} in all)" if breaches.height > 3 else ""
    return Diagnostic(
        "requirement",
        title[:1].lower() + title[1:] or f"{name} is not met",
        tuple(_first_row(breaches, keys, computation)),
        (f"not met {join_words(examples)}{more}", f"required by {name} ({provision.citation})"),
        requirement.hint,
        "error" if requirement.on_breach == "stop" else "warning",
    )


def _example(row: dict[str, object], keys: list[str], computation: Computation) -> str:
    words = [f"for {', '.join(str(row[key]) for key in keys)}"] if keys else []
    when = row.get("start") or row.get("day") or row.get("month")
    if isinstance(when, datetime):
        words.append(f"on {format_instant(instant_of(when), computation.days.zone)}")
    elif isinstance(when, date | str):
        words.append(f"on {when}")
    return " ".join([*words, *([f"(the total is {row['total']})"] if "total" in row else [])])


def _first_row(breaches: pl.DataFrame, keys: list[str], computation: Computation) -> Iterator[SourceLocation]:
    """Locate the row in which the first breach begins, if it is by a member of the fact table."""
    fact_table, days = computation.data.fact_table, computation.days
    if fact_table and tuple(keys) == fact_table.spec.key_names:
        breach = breaches.row(0, named=True)
        code = fact_table.codes[tuple(breach[key] for key in keys)]
        day = date.fromisoformat(f"{breach['month']}-01") if "month" in breach else breach.get("day")
        since = replace(days, first=max(day, days.first)) if isinstance(day, date) else days
        start = instant_of(breach["start"]) if "start" in breach else since.start
        block = next(block for block in fact_table.blocks if code in block.codes)
        rows = block.read(start, days.end).filter(pl.col(KEY) == code)
        yield from map(fact_table.place, rows.head(1).to_dicts())
