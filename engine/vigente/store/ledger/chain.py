"""Read a ledger's entries, and name each one that was edited, removed or moved."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from vigente.diagnostics import Diagnostic, VigenteError
from vigente.store.ledger.entries import Entry, Link, altered, read_entry

_VERSION = re.compile(r"\d{4}-\d\d/[1-9]\d*")


def version_names(folder: Path) -> list[str]:
    names = (path.relative_to(folder).as_posix() for path in folder.glob("[0-9]*/*") if path.is_dir())
    return sorted(filter(_VERSION.fullmatch, names))


def read_chain(folder: Path, head: Link | None) -> tuple[list[Entry], list[Diagnostic]]:
    """Return the entries that can be read, in the order in which they were made, and what is wrong."""
    entries, findings, unreadable = [], list[Diagnostic](), set[str]()
    for name in version_names(folder):
        try:
            entries.append(entry := read_entry(folder / name))
        except VigenteError as fault:
            if fault.diagnostics[0].code != "ledger-altered":
                raise
            findings += fault.diagnostics
            unreadable.add(name)
        else:
            if entry.name != name:
                findings.append(altered(f"{entry.name} has been moved to {name}", folder / name))
    entries.sort(key=lambda entry: entry.number)
    for name, message in _breaks(entries, head):
        if name not in unreadable:
            findings.append(altered(message, folder / name))
    return entries, list(dict.fromkeys(findings))


def _breaks(entries: Sequence[Entry], head: Link | None) -> Iterator[tuple[str, str]]:
    """Yield the name of each version at which the chain breaks, and how."""
    by_name = {entry.name: entry for entry in entries}
    links = [link for link in (*(entry.previous for entry in entries), head) if link]
    earlier = (f"{entry.month}/{version}" for entry in entries for version in range(1, entry.version))
    for name in dict.fromkeys((*(link.name for link in links), *earlier)):
        if name not in by_name:
            yield name, f"{name} has been removed"
    for link in links:
        if link.name in by_name and by_name[link.name].link != link:
            yield link.name, f"{link.name} is not the entry that was recorded as number {link.number}"
    for one, other in pairwise(entries):
        if one.number == other.number:
            yield other.name, f"{one.name} and {other.name} are both entry {one.number}, from two copies"
    known = {entry.number for entry in entries} | {link.number for link in links}
    if lost := sorted(set(range(1, max(known, default=0))) - known):
        yield "", f"no entry has the number {', '.join(map(str, lost))} any more"
