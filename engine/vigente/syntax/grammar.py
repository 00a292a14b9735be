"""Builds the parser's tables, and keeps them beside Python's own compiled files if it may write there."""

import os
from contextlib import suppress
from hashlib import sha256
from importlib.util import cache_from_source
from pathlib import Path

import lark

from vigente.shipped import GRAMMAR

_COMPILED = Path(cache_from_source(__file__))
_OPTIONS = {"start": "expression", "parser": "lalr", "lexer": "basic", "propagate_positions": True}


def parser_for_expressions(folder: Path = _COMPILED.parent) -> lark.Lark:
    grammar = (GRAMMAR / "expression.lark").read_text(encoding="utf-8")
    basis = repr((grammar, _OPTIONS, lark.__version__, _COMPILED.name))
    kept = folder / f"expression.{sha256(basis.encode()).hexdigest()[:16]}.tables"
    # Unpickling a damaged file can raise anything.
    with suppress(Exception), kept.open("rb") as file:
        return lark.Lark.load(file)
    parser = lark.Lark(grammar, **_OPTIONS)
    with suppress(OSError):
        _keep(parser, kept)
    return parser


def _keep(parser: lark.Lark, path: Path) -> None:
    """Whole or not at all. Lark's own cache writes in place, where two processes could mix their bytes."""
    staging = path.with_suffix(f".{os.urandom(8).hex()}")
    try:
        with staging.open("wb") as file:
            parser.save(file)
        staging.replace(path)
    finally:
        staging.unlink(missing_ok=True)
