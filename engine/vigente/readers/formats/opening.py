"""Tells a file's format by its first bytes, since its name may lie."""

import gzip
import io
import lzma
import re
import zlib
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import cast
from zipfile import BadZipFile, ZipFile

from vigente.diagnostics import Place, error
from vigente.readers.formats.delimited import read_delimited
from vigente.readers.formats.encodings import decode
from vigente.readers.formats.lines import Opener
from vigente.readers.formats.markup import XmlDocument, read_json, read_xml
from vigente.readers.formats.parquet.batches import read_parquet
from vigente.readers.formats.sheet import MAX_UNPACKED, Sheet, too_large, unreadable
from vigente.readers.formats.workbooks import checked_workbook, read_workbook

MAX_MARKUP_BYTES = 500_000_000

Part = Sheet | XmlDocument

_MARKUP = re.compile(r'<[?!\w]|\{\s*["}]|\[\s*[][{]')
_DAMAGE = (OSError, EOFError, BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, ValueError)


def open_file(path: Path) -> list[Part]:
    """The sheets of a workbook, the members of an archive, or the file itself."""
    label = str(path)
    try:
        with path.open("rb") as file:
            magic = file.read(4)
        if magic == b"PAR1":
            return [read_parquet(path, label)]
        if magic == b"\xd0\xcf\x11\xe0":
            return [*read_workbook(path.open("rb"), label, path)]
        if magic in (b"PK\x03\x04", b"PK\x05\x06"):
            return _open_archive(path, label)
        if magic.startswith(b"\x1f\x8b"):
            return [_open_text(lambda: gzip.GzipFile(path), label, path)]
        return [_open_text(lambda: path.open("rb"), label, path)]
    except _DAMAGE as fault:
        raise unreadable(label, getattr(fault, "strerror", None) or fault) from None


def _open_archive(path: Path, label: str) -> list[Part]:
    with ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED:
            raise too_large(label)
        names = [name for name in archive.namelist() if not name.endswith("/") and "__MACOSX" not in name]
        if {"[Content_Types].xml", "mimetype"} & set(names):
            return [*read_workbook(checked_workbook(archive, label, path), label, path)]
        if not names or len(set(names)) < len(names):
            raise unreadable(label, "the archive is empty, or has two files of one name")
        for name in names:
            with archive.open(name) as member:
                if member.read(4).startswith((b"PK\x03\x04", b"PAR1", b"\x1f\x8b")):
                    raise unreadable(label, f"{name} in it is itself packed", "unpack the archive")
    return [_open_member(path, name, f"{label} [{name}]") for name in names]


def _open_member(path: Path, name: str, label: str) -> Part:
    part = _open_text(partial(_member, path, name), label, path)
    return replace(part, name=name.rpartition("/")[2]) if isinstance(part, Sheet) else part


def _member(path: Path, name: str) -> io.BufferedIOBase:
    with ZipFile(path) as archive:
        return cast(io.BufferedIOBase, archive.open(name))


def _open_text(opener: Opener, label: str, path: Path) -> Part:
    with opener() as stream:
        head = stream.read(1024)
        markup = _MARKUP.match(decode(head, whole=False).lstrip())
        if not markup:
            return read_delimited(opener, label, path)
        raw = head + stream.read(MAX_MARKUP_BYTES)
    if len(raw) > MAX_MARKUP_BYTES:
        message = "an XML or JSON file may hold 500 MB at most"
        raise error("limit-exceeded", message, Place(label), hint="download shorter spans")
    return read_xml(raw, label, path) if markup[0].startswith("<") else read_json(raw, label, path)
