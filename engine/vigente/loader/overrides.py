"""Explains the faults that arise where a rulebook declares an inherited level or table again, in part."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from vigente.diagnostics import Diagnostic, join_words
from vigente.model.text import SourceStr

_ESSENTIAL = ("shape", "time", "keys", "per", "sums", "by", "members", "groups", "from", "of")


@dataclass(frozen=True)
class Override:
    """A declaration that replaces the one at `original`, without some of its `keys` and `columns`."""

    name: SourceStr
    original: str
    keys: tuple[str, ...]
    columns: tuple[str, ...]

    @property
    def diagnostic(self) -> Diagnostic:
        lost = join_words([*(f"`{key}`" for key in self.keys), *self.columns])
        message = f"this replaces the whole of the inherited {self.name}, and leaves out {lost}"
        hint = f"copy the whole declaration from {self.original}, and make your change in the copy"
        return Diagnostic("bad-value", message, (self.name.place(),), hint=hint)


def find_overrides(inherited: Mapping[str, Any], own: Mapping[str, Any], shelf: Path) -> Iterator[Override]:
    for section in ("levels", "inputs", "outputs"):
        originals = {name: name for name in inherited.get(section, {})}
        for name, new in own.get(section, {}).items():
            if name in originals:
                old, place = inherited[section][name], originals[name].place()
                keys = tuple(key for key in _ESSENTIAL if key in old and key not in new)
                columns = tuple(column for column in _columns(old) if column not in _columns(new))
                yield Override(name, f"{shelf / place.file}:{place.line}", keys, columns)


def blame_override(fault: Diagnostic, overrides: Sequence[Override]) -> Diagnostic:
    """The fault as an override's own, if it comes from something that the override left out."""
    for override in overrides:
        place = override.name.place()
        elsewhere = bool(fault.places) and fault.places[0].file != place.file
        if elsewhere and fault.subject in [*override.columns, *([override.name] if override.keys else [])]:
            return replace(override.diagnostic, notes=(f"at {fault.places[0]}: {fault.message}",))
        if override.keys and place in fault.places:
            return override.diagnostic
    return fault


def omitted_columns(overrides: Sequence[Override], inputs: Collection[str]) -> dict[str, Diagnostic]:
    """What to say if a rule reads a column that was left out, as `COLUMN` or as `TABLE.COLUMN`."""
    return {
        name: override.diagnostic
        for override in overrides
        if override.name in inputs
        for column in override.columns
        for name in (str(column), f"{override.name}.{column}")
    }


def _columns(declaration: Mapping[str, Any]) -> list[str]:
    return [item if isinstance(item, str) else next(iter(item)) for item in declaration.get("columns", ())]
