"""Give each billed rule its columns: in the statement, and in a table that the statement sums."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from vigente.diagnostics import VigenteError, error
from vigente.model.acts import Declaration
from vigente.model.measures import Measure
from vigente.model.rulebook import GLOBAL, TOTAL, Output, OutputColumn, Rulebook
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr


def outputs_with_fees(book: Rulebook) -> Mapping[str, Output]:
    """Return the outputs with the billed rules in them.

    A fee that is per line joins the table of lines. The others get a fee table for each level and grain.
    """
    fees = [declaration for declaration in book.declarations.values() if declaration.billed]
    if not fees:
        return book.outputs
    if (statement := book.statement) is None or statement.sums is None:
        raise _cannot_bill(fees[0], "there is no statement", "declare an output that `sums` another")
    lines, outputs = book.outputs[statement.sums], dict(book.outputs)
    total = _total_column(book, statement, lines, fees)
    by_table: dict[tuple[str, TimeGrain], list[Declaration]] = {}
    for fee in fees:
        by_table.setdefault((fee.level or "", fee.time), []).append(fee)
    line_fees = by_table.pop((lines.level.name, lines.time), [])
    outputs[lines.name] = _with_columns(lines, line_fees, _plus(total, line_fees))
    summed_total = OutputColumn(TOTAL, SourceStr(total.name))
    for summary in book.outputs.values():
        own = next((column for column in summary.columns if column.source == total.name), None)
        if summary is statement:
            outputs[summary.name] = _with_columns(summary, fees, own or summed_total)
        elif summary.sums == lines.name and own:
            outputs[summary.name] = _with_columns(summary, line_fees, own)
    tables = [_fee_table(book, statement, group, total) for group in by_table.values()]
    outputs[statement.name] = replace(outputs[statement.name], fee_tables=tuple(t.name for t in tables))
    return outputs | {table.name: table for table in tables}


def _total_column(
    book: Rulebook, statement: Output, lines: Output, fees: Sequence[Declaration]
) -> OutputColumn:
    """The column of the lines that the statement's total sums, or else a new one, of its amounts."""

    def measure(column: OutputColumn) -> Measure | None:
        declaration = book.declarations.get(column.source)
        return declaration.measure if declaration else None

    summed = {column.name: lines.column(column.source) for column in statement.columns}
    total = summed.get(TOTAL) or next((c for c in summed.values() if c.name == TOTAL), None)
    money = (total and measure(total)) or fees[0].measure
    billed = {fee.name for fee in fees}
    amounts = [total] if total else [c for c in summed.values() if measure(c) == money and not c.dated]
    for fee in fees:
        if fee.measure != money or not (amounts and money):
            hint = f"give it the unit of the amounts in {statement.name}"
            raise _cannot_bill(fee, f"its unit is not that of {statement.name}'s total", hint)
        if book.level_of(fee.name).base:
            raise _cannot_bill(fee, "it is per a linked level", "make it per the level that is grouped")
        for column in (*lines.columns, *statement.columns):
            if column.name == fee.name != column.source or fee.name == TOTAL:
                raise _cannot_bill(fee, "a column already has that name", "give the rule another name")
    if total is None and any(column.name == TOTAL for column in lines.columns):
        hint = f"add {TOTAL} to the columns of {statement.name}"
        raise _cannot_bill(fees[0], f"{statement.name} does not sum the {TOTAL} of {lines.name}", hint)
    addends = tuple(dict.fromkeys(c.source for c in amounts if total or c.source not in billed))
    return OutputColumn(total.name if total else TOTAL, SourceStr(""), measure=money, addends=addends)


def _plus(total: OutputColumn, fees: Sequence[Declaration]) -> OutputColumn:
    addends = (*total.addends, *(fee.name for fee in fees))
    terms = [text if text.isidentifier() else f"({text})" for text in addends]
    return replace(total, source=SourceStr(" + ".join(terms)) if terms[1:] else addends[0], addends=addends)


def _with_columns(output: Output, fees: Sequence[Declaration], total: OutputColumn) -> Output:
    """Put the fees before the total, which is replaced where it stands, or else comes last."""
    headings = [column.name for column in output.columns]
    place = headings.index(total.name) if total.name in headings else len(headings)
    added = [OutputColumn(str(fee.name), fee.name) for fee in fees if fee.name not in headings]
    columns = (*output.columns[:place], *added, total, *output.columns[place + 1 :])
    billed = {fee.name for fee in fees}
    return replace(
        output, columns=tuple(replace(c, required=True) if c.name in billed else c for c in columns)
    )


def _fee_table(book: Rulebook, statement: Output, fees: Sequence[Declaration], total: OutputColumn) -> Output:
    """The table of the fees that share a level and a grain, with the columns that the statement is by."""
    level, time, lines = book.level_of(fees[0].name), fees[0].time, book.outputs[str(statement.sums)]
    name, monthly = f"{level.name}_{time}_fees".lstrip("_"), time == TimeGrain.MONTH
    if name in book.outputs:
        raise _cannot_bill(fees[0], f"its table would be {name}, and there is one", "rename that output")
    sources = {column.name: column.source for column in lines.columns}
    keys = [key for key in statement.by if key not in (*level.keys, "day", "month")]
    if keys and level == GLOBAL:
        raise _cannot_bill(fees[0], f"it is for no one {keys[0]}", f"make it per {keys[0]}")
    table = Output(
        name=name,
        columns=tuple(OutputColumn(key, sources.get(key, SourceStr(key))) for key in keys),
        level=level,
        time=TimeGrain.DAY if monthly else time,
        title=f"The fees per {' and '.join(filter(None, (level.name, time)))} that {statement.name} includes",
        needs=statement.needs,
        month_end=monthly,
    )
    return _with_columns(table, fees, _plus(replace(total, addends=()), fees))


def _cannot_bill(fee: Declaration, cause: str, hint: str) -> VigenteError:
    return error("cannot-bill", f"{fee.name} cannot be billed: {cause}", fee.name.place(), hint=hint)
