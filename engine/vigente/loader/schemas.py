"""Validate a YAML tree against its JSON Schema, with messages for rule authors."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match
from referencing import Registry, Resource

from vigente.diagnostics import (
    Diagnostic,
    SourceLocation,
    VigenteError,
    join_words,
    newer_format_error,
    suggestion,
)
from vigente.loader.yaml_errors import colon_hint
from vigente.loader.yaml_tree import YamlMapping, parse_yaml
from vigente.model.text import Document, SourceStr, location_of
from vigente.shipped import GRAMMAR

FORMAT = 1
_REFERENCED = ("common.schema.json", "rulebook.schema.json")
_TYPE_NAMES = {"object": "keys with values", "array": "a list", "string": "one value"}


@lru_cache(maxsize=512)
def load_validated(document: Document, kind: str) -> YamlMapping:
    """Parse the document, and validate it against `grammar/KIND.schema.json`. Callers share the tree."""
    tree: YamlMapping = parse_yaml(document)
    _check_format(tree)
    diagnostics = [
        each for invalid in _validator(kind).iter_errors(tree) for each in _to_diagnostics(invalid, tree)
    ]
    if diagnostics:
        # A misspelt key also counts as missing. Report only the misspelling.
        shown = [each for each in diagnostics if each.code == "unknown-key"] or diagnostics
        raise VigenteError(*sorted(set(shown), key=lambda each: (each.places[0].line, each.message)))
    return tree


def _check_format(tree: Any) -> None:
    version = tree.get("format") if isinstance(tree, YamlMapping) else None
    if isinstance(version, SourceStr) and version.isdecimal() and version.lstrip("0") != str(FORMAT):
        raise newer_format_error("file", version, FORMAT, version.place())


@cache
def _resource(file: str) -> Resource[Any]:
    return Resource.from_contents(json.loads((GRAMMAR / file).read_text(encoding="utf-8")))


@cache
def _validator(kind: str) -> Draft202012Validator:
    registry = Registry[Any]().with_resources((file, _resource(file)) for file in _REFERENCED).crawl()
    return Draft202012Validator(_resource(f"{kind}.schema.json").contents, registry=registry)


def _to_diagnostics(invalid: ValidationError, tree: Any) -> Iterator[Diagnostic]:
    if invalid.context:
        invalid = best_match([invalid])
    value: Any = invalid.instance
    schema: Any = invalid.schema
    expected: Any = invalid.validator_value
    name = next((step for step in reversed(invalid.absolute_path) if isinstance(step, str)), "the file")

    def at(text: str) -> tuple[SourceLocation]:
        return (replace(location_of(text), context=_citation_at(tree, list(invalid.absolute_path))),)

    anchor = value if isinstance(value, str) else value.start
    if invalid.validator == "additionalProperties":
        for key in value.keys() - schema["properties"].keys():
            comma_hint = "inside { }, a comma ends a value: put quotes around it" if value[key] == "" else ""
            comma_hint = "write decimals with a point" if comma_hint and key[:1].isdigit() else comma_hint
            colon = (
                comma_hint
                and re.split(r"[\s:=]", key)[0] in schema["properties"]
                and _missing_colon_hint(key, " =")
            )
            hint = colon or comma_hint or suggestion(key, schema["properties"])
            yield Diagnostic("unknown-key", f"{key} is not a key that can stand here", at(key), hint=hint)
    elif invalid.validator == "required":
        missing = join_words(key for key in expected if key not in value)
        yield Diagnostic("missing-key", f"{missing} must be given", at(anchor), hint=f"add {missing}")
    elif invalid.validator == "enum":
        words = [word for word in expected if isinstance(word, str)]
        shown = value if isinstance(value, str) else "that"
        yield Diagnostic(
            "bad-value",
            f"{name} cannot be {shown or 'empty'}",
            at(anchor),
            hint=f"use {join_words(words, 'or')}",
        )
    elif invalid.validator == "type":
        kinds = [expected] if isinstance(expected, str) else expected
        wanted = join_words((_TYPE_NAMES[kind] for kind in kinds if kind in _TYPE_NAMES), "or")
        hint = ("object" in kinds and _missing_colon_hint(anchor)) or schema.get("description", "")
        yield Diagnostic("bad-value", f"{name} must be {wanted}", at(anchor), hint=hint)
    else:
        problem = f"cannot be {value or 'empty'}" if isinstance(value, str) else "is not as expected"
        yield Diagnostic(
            "bad-value", f"{name} {problem}", at(anchor), hint=schema.get("description", invalid.message)
        )


def _missing_colon_hint(text: str, separators: str = "") -> str:
    """Return a hint if the text is a key and a value joined by a bare colon or one of `separators`."""
    match = re.match(rf"\w+[:{separators}].*?(?= \w+:|$)", text)
    return colon_hint(match[0]) if match else ""


def _citation_at(tree: Any, path: list[str | int]) -> str:
    """Return the act and article that enclose the node at `path`."""
    nodes = [tree]
    for step in path:
        nodes.append(nodes[-1][step])
    names = (node.get(key) for node in nodes if isinstance(node, YamlMapping) for key in ("act", "cite"))
    return ", ".join(name for name in names if isinstance(name, str))
