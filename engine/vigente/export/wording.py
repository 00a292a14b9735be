"""Sentences for a page that is sent on, whose reader has no command line."""

import re
from collections.abc import Iterable
from dataclasses import replace

from vigente.diagnostics import Diagnostic
from vigente.export.headings import Headings

# In order: the longer phrase comes before the option that it contains.
_PHRASES = (
    (r"--keep leaves ", "keeping it leaves "),
    (r"(^|under )(?=--(?:known-on|with|without|set|assume|keep) )", r"\1the law "),
    (r"(?:with )?--rules-of ", "the rules of "),
    (r"(?:with )?--known-on ", "as known on "),
    (r"(?:with )?--set (\w+) ?= ?", r"with \1 at "),
    (r"(?:with )?--(with|without) ", r"\1 "),
    (r"(?:with )?--assume ", "assuming "),
    (r"(?:with )?--keep ", "keeping "),
    (r"--allow-gaps", "gaps allowed"),
    (r"--from and --to", "the chosen days"),
    (r"with --correct", "as a correction"),
)
_PATTERNS = [(re.compile(rf"(?<![\w/\\.-]){old}"), new) for old, new in _PHRASES]
_TERMINAL = re.compile(r"(?<![\w/\\.-])--[a-z]|`(?:vigente|ledger) ")


def plain_sentence(text: str, headings: Headings) -> str:
    """Put words in place of options and names.

    >>> plain_sentence("under --set rate=2 EUR/km --without 7/2025", Headings())
    'under the law with rate at 2 EUR/km without 7/2025'
    """
    for pattern, phrase in _PATTERNS:
        text = pattern.sub(phrase, text)
    return headings.prose(text)


def plain_notices(diagnostics: Iterable[Diagnostic], headings: Headings) -> list[Diagnostic]:
    """Reword the messages, and leave out a hint that needs a terminal."""
    return [
        replace(
            each,
            message=plain_sentence(each.message, headings),
            notes=tuple(plain_sentence(note, headings) for note in each.notes),
            hint="" if _TERMINAL.search(each.hint) else headings.prose(each.hint),
        )
        for each in diagnostics
    ]
