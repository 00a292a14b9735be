"""Parses expressions with the grammar in `grammar/expression.lark`."""

from dataclasses import replace
from functools import cache, lru_cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput, UnexpectedToken

from vigente.compiler.syntax.tree import (
    Aggregation,
    Call,
    Constant,
    Expression,
    Name,
    Operation,
    Shift,
    Window,
)
from vigente.diagnostics import VigenteError, error
from vigente.model.operators import Operator
from vigente.model.text import SourceStr, Span
from vigente.shipped import GRAMMAR

MAX_DEPTH = 100

_MISTAKES = {
    "==": "write = to compare",
    "<>": "write != for `is not equal to`",
    "×": "write * to multiply",
    "÷": "write / to divide",
    "−": "write a plain hyphen for minus",
    "–": "write a plain hyphen for minus",
    "&": "write and",
    "|": "write or",
    "€": "write EUR after the number",
}


@cache
def _parser() -> Lark:
    grammar = (GRAMMAR / "expression.lark").read_text(encoding="utf-8")
    return Lark(grammar, start="expression", parser="lalr", lexer="basic", propagate_positions=True)


def parse(text: SourceStr) -> Expression:
    return _parsed(text, id(text))


@lru_cache(maxsize=4096)
def without_layout(text: str) -> str:
    """Respace an expression, so that two which differ only in layout are equal.

    >>> without_layout("15 %*(a+b)")
    '15% * ( a + b )'
    """
    try:
        tokens = list(_parser().lex(text))
    except UnexpectedInput:
        return text
    return " ".join(token if token.type == "STRING" else "".join(token.split()) for token in tokens)


@lru_cache(maxsize=4096)
def _parsed(text: SourceStr, _identity: int) -> Expression:
    """Equal texts in two places are two expressions, since each knows where it stands."""
    try:
        return _build(_parse_tree(str(text)), text, 0)
    except UnexpectedInput as fault:
        raise _syntax_error(fault, text) from None


@lru_cache(maxsize=4096)
def _parse_tree(text: str) -> Tree[Token]:
    return _parser().parse(text)


def _syntax_error(fault: UnexpectedInput, text: SourceStr) -> VigenteError:
    if isinstance(fault, UnexpectedToken) and fault.token.type == "$END":
        unclosed = text.count("(") > text.count(")") or text.count("[") > text.count("]")
        hint = "close the bracket" if unclosed else "something must follow; an `if` needs its `else`"
        return error("syntax", "the expression ends too soon", text.place(max(0, len(text) - 1)), hint=hint)
    at = fault.pos_in_stream or 0
    word = str(fault.token) if isinstance(fault, UnexpectedToken) else text[at]
    nearby = text[max(0, at - 1) : at + 2]
    hint = next((hint for mistake, hint in _MISTAKES.items() if mistake in nearby), "")
    if word == "," and nearby.replace(",", "").isdigit():
        hint = "write decimals with a point"
    hint = hint or "look for a missing operator or bracket, or a missing space between a number and its unit"
    return error("syntax", f"did not expect `{word}` here", text.place(at, at + len(word)), hint=hint)


def _build(tree: Any, text: SourceStr, depth: int) -> Expression:
    span = Span(text, tree.meta.start_pos, tree.meta.end_pos)
    if depth > MAX_DEPTH:
        message = f"an expression may nest {MAX_DEPTH} deep at most"
        raise error("limit-exceeded", message, span.place, hint="give a part of it a rule of its own")

    def built(child: Any) -> Any:
        return None if child is None else _build(child, text, depth + 1)

    def word(token: Any) -> Span:
        return Span(text, token.start_pos, token.end_pos)

    def negated(inner: Expression, negation: object) -> Expression:
        return Operation(span, Operator.NOT, (inner,)) if negation else inner

    match tree.data, tree.children:
        case "bracketed", [inner]:
            return _build(inner, text, depth + 1)
        case "literal", [token]:
            return Constant(span, token.type, str(token))
        case "name", [name, *indexes]:
            named = Name(span, str(name))
            if indexes and indexes[-1].data == "shift":
                count, unit = indexes.pop().children
                named = replace(named, shift=Shift(span, built(count), unit.split()[0].rstrip("s")))
            return replace(named, keys=tuple(map(built, indexes)))
        case "binary", [left, operator, right]:
            return Operation(span, Operator(operator), (built(left), built(right)))
        case "unary", [operator, operand]:
            return Operation(span, Operator.NOT if operator == "not" else Operator.NEGATE, (built(operand),))
        case "test", [operand, negation, state]:
            return negated(Operation(span, Operator(f"is {state}"), (built(operand),)), negation)
        case "membership", [operand, negation, *options]:
            return negated(Operation(span, Operator.IN, tuple(map(built, [operand, *options]))), negation)
        case "conditional", operands:
            return Operation(span, "if", tuple(map(built, operands)))
        case "link", operands:
            return Operation(span, "link", tuple(map(built, operands)))
        case "tier", [rate, keyword, limit]:
            if keyword != "above":
                hint = "look for a missing operator or comma; a tier is written `RATE above LIMIT`"
                raise error("syntax", f"did not expect `{keyword}` here", word(keyword).place, hint=hint)
            return Operation(span, "tier", (built(rate), built(limit)))
        case "call", [name, *arguments]:
            return Call(span, str(name), tuple(map(built, arguments)))
        case "aggregate", [name, term, weight, range_, condition]:
            over = Span(text, range_.meta.start_pos, range_.meta.end_pos)
            plain = Aggregation(
                span, str(name), built(term), built(weight), over, False, (), built(condition)
            )
            if range_.data == "window":
                _, count, unit = range_.children[0].split()
                return replace(plain, frame=Window(int(count), unit.rstrip("s")))
            if range_.data == "dates":
                return replace(plain, frame=Window(0, "day"), dates=tuple(map(built, range_.children[1:])))
            everywhere, over, by, *more = (token and word(token) for token in range_.children)
            return _with_ranges(replace(plain, everywhere=bool(everywhere)), over, by, more)
    raise error("syntax", "`earlier` must come last in the brackets", span.place, hint="put the keys first")


def _with_ranges(aggregation: Aggregation, over: Span, by: Span | None, more: list[Span]) -> Aggregation:
    """Tell the level, the keys after `by`, and the time grain apart, in `for borders by to_zone, period`."""
    grains = [name for name in (over, *more) if str(name) in ("period", "day")] if more else []
    over, *others = [name for name in (over, *more) if name not in grains[-1:]]
    if (others and not by) or len(grains) > 1:
        hint = "name one level, and then `period` or `day`"
        raise error("syntax", "an aggregate cannot range over all these", more[-1].place, hint=hint)
    return replace(aggregation, over=over, by=(by, *others) if by else (), grain=next(iter(grains), None))
