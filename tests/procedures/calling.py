"""Calling a procedure as the engine does, and holding it to its signature."""

from fractions import Fraction

from vigente.procedures import PROCEDURES

KINDS = {"number": Fraction, "text": str, "boolean": bool}


def rows_of(table, rows):
    """Rows from tuples whose cells follow the table's fields; those left off the end are None."""
    return [
        {
            name: Fraction(cell) if field.kind == "number" and cell is not None else cell
            for (name, field), cell in zip(
                table.takes.items(), [*row, *[None] * len(table.takes)], strict=False
            )
        }
        for row in rows
    ]


def call(name, **given):
    """Each result of the procedure as a list, in the order of its table's rows."""
    procedure = PROCEDURES[name]
    tables = {key: rows_of(table, given.get(key, ())) for key, table in procedure.tables.items()}
    solved = procedure.solve(tables)
    results = {}
    for key, table in procedure.tables.items():
        for result, field in table.gives.items():
            assert result not in results
            results[result] = [row[result] for row in solved[key]]
            assert [type(cell) for cell in results[result]] == [KINDS[field.kind]] * len(tables[key])
    return results


def assert_row_order_is_irrelevant(name, tables, random):
    orders = {key: random.sample(range(len(rows)), len(rows)) for key, rows in tables.items()}
    before = call(name, **tables)
    after = call(name, **{key: [tables[key][row] for row in order] for key, order in orders.items()})
    for key, order in orders.items():
        for result in PROCEDURES[name].tables[key].gives:
            assert after[result] == [before[result][row] for row in order]


def clear(zones, orders, links=(), **grid):
    """Zones given by name alone have prices from 0 to 100."""
    zones = [(zone, 0, 100) if isinstance(zone, str) else zone for zone in zones]
    return call("clear_auction", zones=zones, orders=orders, links=links, **grid)


def both_ways(one, other, limit):
    return [(one, other, limit), (other, one, limit)]
