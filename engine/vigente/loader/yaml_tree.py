"""Parse YAML with every scalar as a located string, so `NO`, `010` and `12:55` are not converted."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.loader.yaml_errors import syntax_error
from vigente.model.text import Document, SourceStr
from vigente.runtime.decoding import WINDOWS_1252, check_encoding, decode

MAX_BYTES = 5_000_000
MAX_DEPTH = 100
MAX_ALIASED_NODES = 10_000

_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


class YamlMapping(dict[str, Any]):
    """A YAML mapping with `SourceStr` keys. `start` marks where it begins."""

    start: SourceStr


class YamlSequence(list[Any]):
    """A YAML sequence; `start` marks where it begins."""

    start: SourceStr


def read_document(path: Path, name: str | None = None) -> Document:
    """Read a text file, and normalise its line endings."""
    name = name or str(path)
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
    except OSError as exception:
        raise error(
            "unreadable-file", f"cannot read {name}: {exception.strerror}", SourceLocation(name)
        ) from None
    if len(raw) > MAX_BYTES:
        raise error(
            "limit-exceeded", "a rule file may hold 5 MB at most", SourceLocation(name), hint="split it"
        )
    try:
        content = check_encoding(*decode(raw), name)
    except VigenteError:
        content = raw.decode(WINDOWS_1252, "replace")
        if not _is_ascii_outside_comments(content):
            raise
    return Document(name, content.replace("\r\n", "\n").replace("\r", "\n"))


def _is_ascii_outside_comments(content: str) -> bool:
    """Tell whether all scalars are ASCII, in which case the encoding cannot change the meaning."""
    try:
        tokens = yaml.scan(content, Loader=_Loader)
        return all(token.value.isascii() for token in tokens if isinstance(token, yaml.ScalarToken))
    except yaml.YAMLError:
        return False


def parse_yaml(document: Document) -> Any:
    """Parse the document into mappings, sequences and `SourceStr` scalars."""
    builder = _TreeBuilder(document)
    try:
        return builder.build()
    except yaml.MarkedYAMLError as exception:
        raise syntax_error(exception, document, builder.multiline_quote) from None
    except yaml.YAMLError:
        hint = "save it as plain text"
        raise error(
            "bad-yaml", "this file holds control characters", SourceLocation(document.name), hint=hint
        ) from None


class _TreeBuilder:
    """Builds the tree from parser events, enforcing the depth and alias limits as it goes."""

    def __init__(self, document: Document) -> None:
        self.document = document
        self.events: Iterator[Any] = yaml.parse(document.content, Loader=_Loader)
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.nodes = 0
        self.aliased = 0
        self.multiline_quote: yaml.ScalarEvent | None = None

    def build(self) -> Any:
        starts = (event for event in self.events if isinstance(event, yaml.DocumentStartEvent))
        trees = [self.node(next(self.events), 0) for _ in starts]
        if len(trees) != 1:
            problem = "holds several YAML documents" if trees else "is empty"
            raise error(
                "bad-yaml",
                f"this file {problem}",
                SourceLocation(self.document.name),
                hint="write exactly one",
            )
        return trees[0]

    def node(self, event: Any, depth: int) -> Any:
        start = SourceStr("", self.document, event.start_mark.index)
        if depth > MAX_DEPTH:
            raise error("limit-exceeded", f"YAML may nest {MAX_DEPTH} deep at most", start.place())
        if isinstance(event, yaml.AliasEvent):
            return self.alias(str(event.anchor), start)
        before, first_line, last_line = self.nodes, event.start_mark.line, event.end_mark.line
        self.nodes += 1
        value: Any
        if isinstance(event, yaml.ScalarEvent):
            value = SourceStr(event.value.strip(), self.document, start.offset)
            if event.style in ("'", '"') and first_line < last_line:
                self.multiline_quote = event
        elif isinstance(event, yaml.SequenceStartEvent):
            value = YamlSequence(self.children(depth))
            value.start = start
        else:
            value = self.entries(self.children(depth), start)
        if event.anchor:
            self.anchors[event.anchor] = (value, self.nodes - before)
        return value

    def children(self, depth: int) -> list[Any]:
        children = []
        while not isinstance(event := next(self.events), yaml.CollectionEndEvent):
            children.append(self.node(event, depth + 1))
        return children

    def entries(self, children: list[Any], start: SourceStr) -> YamlMapping:
        entries = YamlMapping()
        entries.start = start
        for key, value in zip(children[::2], children[1::2], strict=True):
            if not isinstance(key, SourceStr):
                raise error("bad-yaml", "a key must be a plain word", key.start.place())
            if key in entries:
                first = next(known for known in children[::2] if known == key)
                hint = "keep one; if a new item starts here, it needs its own `- `"
                raise error("duplicate-key", f"{key} is given twice", first.place(), key.place(), hint=hint)
            entries[key] = value
        return entries

    def alias(self, anchor: str, start: SourceStr) -> Any:
        if anchor not in self.anchors:
            raise error("bad-yaml", f"nothing above is marked &{anchor}", start.place())
        value, size = self.anchors[anchor]
        self.nodes += size
        self.aliased += size
        if self.aliased > MAX_ALIASED_NODES:
            raise error(
                "limit-exceeded", f"aliases may add {MAX_ALIASED_NODES:,} nodes at most", start.place()
            )
        return value
