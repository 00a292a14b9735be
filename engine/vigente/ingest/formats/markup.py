"""Read XML and JSON, and recognise the error pages that failed downloads leave."""

from __future__ import annotations

import json
import re
from collections import Counter
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING

from vigente.diagnostics import SourceLocation, VigenteError, error
from vigente.ingest.formats.sheet import Sheet, sheet_from_records, unreadable

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


@dataclass(frozen=True)
class XmlDocument:
    """A parsed XML file, with the namespaces removed from its tags."""

    label: str
    root: Element
    path: Path

    def records(self, tag: str) -> Sheet:
        """Make a row of each `tag` element: its attributes and plain children, and those of its ancestors."""
        records: list[dict[str, object]] = []
        stack: list[tuple[Element, dict[str, object]]] = [(self.root, {})]
        while stack:
            element, inherited = stack.pop()
            leaves = [child for child in element if len(child) == 0 and child.tag != tag]
            if element.tag == tag:
                records.append(inherited | element.attrib | _record(leaves, self.label))
            elif len(leaves) < len(element):
                counts = Counter(leaf.tag for leaf in leaves)
                fields = {leaf.tag: leaf.text for leaf in leaves if counts[leaf.tag] == 1}
                shared = inherited | element.attrib | fields
                stack += [(child, shared) for child in reversed(element)]
        return sheet_from_records(records, self.label, "XML", self.path)

    @property
    def commonest_record(self) -> str:
        tags = Counter(element.tag for element in self.root.iter() if len(element) or element.attrib)
        return max(tags, key=tags.__getitem__, default=self.root.tag)


def read_xml(text: str, label: str, path: Path) -> XmlDocument | Sheet:
    """Parse XML. A .NET data set of flat records becomes a sheet."""
    from defusedxml import DefusedXmlException, ElementTree

    if re.search(r"<(!doctype\s+)?html\b", text[:2000], re.IGNORECASE):
        if "<footer>Written by vigente " in text[-200:]:
            hint = "give the data that it was made from"
            raise error(
                "not-data",
                f"{label} is a page that vigente wrote, not data",
                SourceLocation(label),
                hint=hint,
            )
        title = re.search(r"<title[^>]{0,200}>([^<]{1,200})", text, re.IGNORECASE)
        raise failed_download(label, "a web page, such as a login or error page", title[1] if title else "")
    try:
        root = ElementTree.fromstring(text)
    except DefusedXmlException:
        hint = "download the file again from its publisher"
        raise error(
            "limit-exceeded", "XML entities are not allowed", SourceLocation(label), hint=hint
        ) from None
    except (ElementTree.ParseError, ValueError) as fault:
        raise unreadable(label, f"it is not whole XML ({fault})") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    if root.tag.lower() in ("error", "errors", "fault"):
        raise failed_download(label, "a server's error reply", " ".join(root.itertext()))
    if root.tag != "NewDataSet":
        return XmlDocument(label, root, path)
    elements = [element for element in root if element.tag != "schema"]
    sheet = sheet_from_records([_record(element, label) for element in elements], label, "XML", path)
    return replace(sheet, records_name=elements[0].tag if elements else "")


def read_json(text: str, label: str, path: Path) -> Sheet:
    """Parse JSON that is, or contains, exactly one list of records."""

    def fields(pairs: list[tuple[str, object]]) -> dict[str, object]:
        if len(record := dict(pairs)) < len(pairs):
            raise unreadable(label, "a record has the same field twice")
        return record

    try:
        tree = json.loads(text, parse_float=Decimal, object_pairs_hook=fields)
        json.dumps(tree, default=str, ensure_ascii=False).encode()
    except (ValueError, ArithmeticError, RecursionError) as fault:
        raise unreadable(label, f"it is not whole JSON ({fault})") from None
    lists = [
        (key, value)
        for key, value in (tree if isinstance(tree, dict) else {"": tree}).items()
        if isinstance(value, list) and value and all(isinstance(record, dict) for record in value)
    ]
    if len(lists) == 1:
        return replace(sheet_from_records(lists[0][1], label, "JSON", path), records_name=lists[0][0])
    if isinstance(tree, dict) and tree.keys() & {"error", "fault", "message", "result"} and not lists:
        raise failed_download(label, "a server's reply with no records", str(tree))
    raise unreadable(label, "it is JSON, but not one list of records", "give one list of records")


def _record(element: Element | list[Element], label: str) -> dict[str, object]:
    record: dict[str, object] = {field.tag: field.text for field in element}
    if len(record) < len(element):
        raise unreadable(label, "a record has the same field twice")
    return record


def failed_download(label: str, what: str, reply: str) -> VigenteError:
    quoted = " ".join(reply.split())[:300]
    notes = [f"it says: {quoted}"] if quoted else []
    hint = "the download failed: sign in or correct the request, and download it again"
    return error("not-data", f"{label} is {what}, not data", SourceLocation(label), notes=notes, hint=hint)
