"""Open a file in the format that its first bytes show, whatever its name."""

import gzip
import io
import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO, cast
from zipfile import ZipFile

from vigente.diagnostics import SourceLocation, error
from vigente.ingest.formats.delimited import read_delimited
from vigente.ingest.formats.markup import XmlDocument, read_json, read_xml
from vigente.ingest.formats.parquet import read_parquet
from vigente.ingest.formats.sheet import MAX_UNPACKED, Sheet, too_large, unreadable
from vigente.ingest.formats.text import DAMAGE, TextFile, TextOptions, without_bom
from vigente.ingest.formats.workbooks import read_xls, read_zipped_workbook

MAX_MARKUP_BYTES = 500_000_000

FilePart = Sheet | XmlDocument

_MARKUP = re.compile(r'<[?!\w]|\{\s*["}]|\[\s*[][{]')


def open_file(path: Path, options: TextOptions) -> list[FilePart]:
    """Return the sheets of a workbook, the members of an archive, or the file itself."""
    label = str(path)
    try:
        with path.open("rb") as file:
            magic = file.read(4)
        if magic == b"PAR1":
            return [read_parquet(path, label)]
        if magic == b"\xd0\xcf\x11\xe0":
            return [*read_xls(path, label)]
        if magic in (b"PK\x03\x04", b"PK\x05\x06"):
            return _open_archive(path, label, options)
        if magic.startswith(b"\x1f\x8b"):
            return [_open_text(TextFile(lambda: gzip.GzipFile(path), label, options), path)]
        return [_open_text(TextFile(lambda: path.open("rb"), label, options), path)]
    except (*DAMAGE, RuntimeError, ValueError) as fault:
        raise unreadable(label, getattr(fault, "strerror", None) or fault) from None


def _open_archive(path: Path, label: str, options: TextOptions) -> list[FilePart]:
    with ZipFile(path) as archive:
        if sheets := _open_workbook(archive, lambda: path.open("rb"), label, path):
            return sheets
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if not names or len(set(names)) < len(names):
            raise unreadable(label, "the archive is empty, or has two files of one name")
        parts: list[FilePart] = []
        for name in names:
            with archive.open(name) as member:
                magic = member.read(4)
            sheets = []
            if magic == b"PK\x03\x04":
                content = archive.read(name)
                with ZipFile(io.BytesIO(content)) as inner:
                    sheets = _open_workbook(inner, partial(io.BytesIO, content), f"{label} [{name}]", path)
            if not sheets and magic.startswith((b"PK\x03\x04", b"PAR1", b"\x1f\x8b")):
                raise unreadable(label, f"{name} in it is itself packed", "unpack the archive")
            parts += [
                replace(part, member=name.rpartition("/")[2]) if isinstance(part, Sheet) else part
                for part in sheets or [_open_member(path, name, f"{label} [{name}]", options)]
            ]
    return parts


def _open_workbook(
    archive: ZipFile, reopen: Callable[[], BinaryIO], label: str, path: Path
) -> list[FilePart]:
    """Return the sheets of a zip archive that is a workbook, or else nothing."""
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
        raise too_large(label)
    if {"[Content_Types].xml", "mimetype"}.isdisjoint(archive.namelist()):
        return []
    return [*read_zipped_workbook(archive, reopen, label, path)]


def _open_member(path: Path, name: str, label: str, options: TextOptions) -> FilePart:
    part = _open_text(TextFile(partial(_member, path, name), label, options), path)
    return replace(part, name=name.rpartition("/")[2]) if isinstance(part, Sheet) else part


def _member(path: Path, name: str) -> io.BufferedIOBase:
    with ZipFile(path) as archive:
        return cast(io.BufferedIOBase, archive.open(name))


def _open_text(file: TextFile, path: Path) -> FilePart:
    with file.open() as stream:
        text = without_bom(stream.read(1024))
        markup = _MARKUP.match(text.lstrip())
        if not markup:
            return read_delimited(file, path)
        text += stream.read(MAX_MARKUP_BYTES)
    if len(file.to_utf8(text)) > MAX_MARKUP_BYTES:
        message = "an XML or JSON file may hold 500 MB at most"
        raise error("limit-exceeded", message, SourceLocation(file.label), hint="download shorter spans")
    return (read_xml if markup[0].startswith("<") else read_json)(text.lstrip(), file.label, path)
