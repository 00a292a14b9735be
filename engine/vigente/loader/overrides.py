"""Diagnose errors caused by redeclaring an inherited level or table incompletely."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from vigente.diagnostics import Diagnostic, join_words
from vigente.model.rulebook import RulebookFolder
from vigente.model.text import SourceStr

_STRUCTURAL_KEYS = ("shape", "time", "keys", "per", "sums", "by", "members", "groups", "from", "of")


@dataclass(frozen=True)
class Override:
    """A declaration that replaces the one at `original`. `keys` and `columns` are those that it omits."""

    name: SourceStr
    original: str
    keys: tuple[str, ...]
    columns: tuple[str, ...]

    @property
    def diagnostic(self) -> Diagnostic:
        omitted = join_words([*(f"`{key}`" for key in self.keys), *self.columns])
        message = f"this replaces the whole of the inherited {self.name}, and leaves out {omitted}"
        hint = f"copy the whole declaration from {self.original}, and make your change in the copy"
        return Diagnostic("bad-value", message, (self.name.place(),), hint=hint)


def find_overrides(
    inherited: Mapping[str, Any], overriding: Mapping[str, Any], bases: Sequence[RulebookFolder]
) -> Iterator[Override]:
    paths = {file.name: base.path / name for base in bases for name, file in base.documents.items()}
    for section in ("levels", "inputs", "outputs"):
        originals = {name: name for name in inherited.get(section, {})}
        for name, new in overriding.get(section, {}).items():
            if name in originals:
                old, place = inherited[section][name], originals[name].place()
                keys = tuple(key for key in _STRUCTURAL_KEYS if key in old and key not in new)
                columns = tuple(column for column in column_names(old) if column not in column_names(new))
                yield Override(name, f"{paths[place.file]}:{place.line}", keys, columns)


def attribute_to_override(diagnostic: Diagnostic, overrides: Sequence[Override]) -> Diagnostic:
    """Point the diagnostic at an override, if something that the override omits caused it."""
    for override in overrides:
        place = override.name.place()
        elsewhere = bool(diagnostic.places) and diagnostic.places[0].file != place.file
        if elsewhere and diagnostic.subject in [
            *override.columns,
            *([override.name] if override.keys else []),
        ]:
            return replace(override.diagnostic, notes=(f"at {diagnostic.places[0]}: {diagnostic.message}",))
        if override.keys and place in diagnostic.places:
            return override.diagnostic
    return diagnostic


def omitted_columns(overrides: Sequence[Override], inputs: Collection[str]) -> dict[str, Diagnostic]:
    """Map each omitted column, as `COLUMN` and as `TABLE.COLUMN`, to the error for a rule that reads it."""
    return {
        name: override.diagnostic
        for override in overrides
        if override.name in inputs
        for column in override.columns
        for name in (str(column), f"{override.name}.{column}")
    }


def surviving_levels(levels: Mapping[SourceStr, Any], overrides: Sequence[Override]) -> dict[SourceStr, Any]:
    """Drop each inherited level that is taken from a column which an override leaves out."""
    return {
        name: entries
        for name, entries in levels.items()
        if not any(
            entries.get("from") == override.name
            and name.document is not override.name.document
            and set(entries.get("keys", ())) & set(override.columns)
            for override in overrides
        )
    }


def column_names(declaration: Mapping[str, Any]) -> list[str]:
    return [item if isinstance(item, str) else next(iter(item)) for item in declaration.get("columns", ())]
