"""Reads `report.yaml`, which says what rules a rulebook's report draws on."""

from dataclasses import dataclass

from vigente.diagnostics import error, suggestion
from vigente.loader.schemas import load_validated
from vigente.loader.yaml_tree import YamlMapping, read_document
from vigente.model.rulebook import Level, Output, OutputColumn, Rulebook
from vigente.model.tables import TimeGrain
from vigente.model.text import SourceStr

OUTLINE = "report.yaml"
GROUP, SIGN, PRICE, IMBALANCE, COST = "@group", "@sign", "@price", "@imbalance", "@cost"


@dataclass(frozen=True)
class ReportOutline:
    """The two tables that a report is drawn from. The columns with a fixed role have the names above."""

    title: str
    areas: Output
    units: Output | None


def read_outline(book: Rulebook, original: Rulebook | None = None) -> ReportOutline:
    """Read the rulebook's own file, or else that of the nearest rulebook that it extends.

    A stored run's copy of the rules has no such file, so it is looked for in the `original`.
    """
    folders = (original or book).folders
    folder = next((folder for folder in reversed(folders) if (folder.path / OUTLINE).is_file()), None)
    if folder is None:
        hint = f"say which rules the page draws on, in a file {OUTLINE} in its folder"
        raise error("no-report", f"{book.name} has no report", hint=hint)
    head = load_validated(read_document(folder.path / OUTLINE, f"{folder.name}/{OUTLINE}"), "report")
    units = _units(head["units"], book) if "units" in head else None
    return ReportOutline(str(head["title"]), _areas(head["areas"], book), units)


def _areas(entries: YamlMapping, book: Rulebook) -> Output:
    columns = tuple(
        OutputColumn(role, entries[role[1:]], required=role == PRICE)
        for role in (GROUP, SIGN, PRICE)
        if role[1:] in entries
    )
    return Output(
        "areas", columns, _level(entries["per"], book), TimeGrain.PERIOD, where=entries.get("where")
    )


def _units(entries: YamlMapping, book: Rulebook) -> Output:
    level = _level(entries["per"], book)
    for name in entries.get("needs", []):
        if name not in book.inputs:
            hint = suggestion(name, book.inputs)
            raise error("unknown-table", f"there is no input {name}", name.place(), hint=hint)
    shown = [name for name in dict.fromkeys(entries.get("show", [])) if name not in level.keys]
    columns = (
        *(OutputColumn(str(name), name) for name in shown),
        *(OutputColumn(role, entries[role[1:]], required=role != PRICE) for role in (IMBALANCE, PRICE, COST)),
    )
    return Output("units", columns, level, TimeGrain.PERIOD, needs=tuple(map(str, entries.get("needs", []))))


def _level(name: SourceStr, book: Rulebook) -> Level:
    plain = {
        key: level
        for key, level in book.levels.items()
        if len(level.keys) == 1 and not (level.base or level.rows)
    }
    if name not in plain:
        raise error(
            "unknown-level", f"a report cannot be per {name}", name.place(), hint=suggestion(name, plain)
        )
    return plain[name]
