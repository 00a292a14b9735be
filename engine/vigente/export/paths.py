"""Keeps the folders of the author's machine out of pages that are sent to others."""

import os
import re
from itertools import takewhile

_ROOT = re.compile(r"""(?<![^\s("'“])(?:/|[A-Za-z]:\\)(?=[^\s/])""")
_SEPARATOR = re.compile(r"[/\\]")


def without_folders(text: str) -> str:
    """Shorten each absolute path to its last name. Only folders that exist go, so other text stays as it is.

    >>> without_folders(f"{os.getcwd()}/units.csv has 3 EUR /MWh/h")
    'units.csv has 3 EUR /MWh/h'
    """
    for root in reversed(list(_ROOT.finditer(text))):
        rest = text[root.start() :]
        folders = (rest[: separator.end()] for separator in _SEPARATOR.finditer(rest, len(root[0])))
        folder = max(takewhile(os.path.isdir, folders), key=len, default="")
        text = text[: root.start()] + rest.removeprefix(folder)
    return text
