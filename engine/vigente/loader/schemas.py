"""Checks a YAML tree against its JSON Schema, and says what is wrong in a rule author's words."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

from jsonschema import Draft202012Validator, ValidationError
from jsonschema.exceptions import best_match
from referencing import Registry, Resource

from vigente.diagnostics import Diagnostic, SourceLocation, VigenteError, error, join_words, suggestion
from vigente.loader.yaml_errors import colon_hint
from vigente.loader.yaml_tree import Entries, parse_yaml
from vigente.model.text import Document, SourceStr, location_of
from vigente.shipped import GRAMMAR

FORMAT = 1
_COMMON = "common.schema.json"
_SHAPES = {"object": "keys with values", "array": "a list", "string": "one value"}


def load(document: Document, kind: str) -> Entries:
    """The document's tree, valid under `grammar/KIND.schema.json`."""
    tree = parse_yaml(document)
    _refuse_newer_format(tree)
    faults = [found for fault in _validator(kind).iter_errors(tree) for found in _explain(fault, tree)]
    if faults:
        # A misspelt key is also a missing one; saying so twice would only confuse.
        shown = [fault for fault in faults if fault.code == "unknown-key"] or faults
        raise VigenteError(*sorted(set(shown), key=lambda fault: (fault.places[0].line, fault.message)))
    assert isinstance(tree, Entries)
    return tree


def _refuse_newer_format(tree: Any) -> None:
    version = tree.get("format") if isinstance(tree, Entries) else None
    if isinstance(version, SourceStr) and version.isdecimal() and version.lstrip("0") != str(FORMAT):
        message = f"this file has format {version}, and this vigente reads format {FORMAT}"
        raise error("newer-format", message, version.place(), hint="upgrade vigente")


@cache
def _resource(file: str) -> Resource[Any]:
    return Resource.from_contents(json.loads((GRAMMAR / file).read_text(encoding="utf-8")))


@cache
def _validator(kind: str) -> Draft202012Validator:
    registry = Registry[Any]().with_resource(_COMMON, _resource(_COMMON)).crawl()
    return Draft202012Validator(_resource(f"{kind}.schema.json").contents, registry=registry)


def _explain(fault: ValidationError, tree: Any) -> Iterator[Diagnostic]:
    if fault.context:
        fault = best_match([fault])
    value: Any = fault.instance
    schema: Any = fault.schema
    expected: Any = fault.validator_value
    name = next((step for step in reversed(fault.absolute_path) if isinstance(step, str)), "the file")

    def found(code: str, message: str, text: str, hint: str) -> Diagnostic:
        place: SourceLocation = replace(location_of(text), context=_context(tree, list(fault.absolute_path)))
        return Diagnostic(code, message, (place,), hint=hint)

    spot = value if isinstance(value, str) else value.start
    if fault.validator == "additionalProperties":
        for key in value.keys() - schema["properties"].keys():
            cut_off = "inside { }, a comma ends a value: put quotes around it" if value[key] == "" else ""
            cut_off = "write decimals with a point" if cut_off and key[:1].isdigit() else cut_off
            joined = cut_off and re.split(r"[\s:=]", key)[0] in schema["properties"] and _joined(key, " =")
            hint = joined or cut_off or suggestion(key, schema["properties"])
            yield found("unknown-key", f"{key} is not a key that can stand here", key, hint)
    elif fault.validator == "required":
        missing = join_words(key for key in expected if key not in value)
        yield found("missing-key", f"{missing} must be given", spot, f"add {missing}")
    elif fault.validator == "enum":
        words = [word for word in expected if isinstance(word, str)]
        shown = value if isinstance(value, str) else "that"
        yield found(
            "bad-value", f"{name} cannot be {shown or 'empty'}", spot, f"use {join_words(words, 'or')}"
        )
    elif fault.validator == "type":
        kinds = [expected] if isinstance(expected, str) else expected
        wanted = join_words((_SHAPES[kind] for kind in kinds if kind in _SHAPES), "or")
        hint = ("object" in kinds and _joined(spot)) or schema.get("description", "")
        yield found("bad-value", f"{name} must be {wanted}", spot, hint)
    else:
        problem = f"cannot be {value or 'empty'}" if isinstance(value, str) else "is not as expected"
        yield found("bad-value", f"{name} {problem}", spot, schema.get("description", fault.message))


def _joined(text: str, separators: str = "") -> str:
    """A hint if the text is a key and its value run together, by a bare colon or one of the separators."""
    found = re.match(rf"\w+[:{separators}].*?(?= \w+:|$)", text)
    return colon_hint(found[0]) if found else ""


def _context(tree: Any, path: list[str | int]) -> str:
    """The act and article that the path passes through."""
    trail = [tree]
    for step in path:
        trail.append(trail[-1][step])
    names = (node.get(key) for node in trail if isinstance(node, Entries) for key in ("act", "cite"))
    return ", ".join(name for name in names if isinstance(name, str))
