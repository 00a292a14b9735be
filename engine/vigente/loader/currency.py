"""Restate an inherited rulebook in another currency."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from vigente.diagnostics import error
from vigente.model.text import Document, SourceStr


@dataclass(frozen=True)
class CurrencyChange:
    """Renames the unit of money in inherited files. No figure is converted."""

    old: str
    new: str

    def apply(self, document: Document) -> Document:
        content = re.sub(rf"(?<![A-Za-z_]){self.old}\b", self.new, document.content)
        return Document(document.name, content, document)

    def apply_to_cases(self, document: Document) -> Document:
        """A case's tables also name the currency in their headers, as in `price_eur_mwh`."""
        content = re.sub(
            rf"(?<=_){self.old.lower()}(?![a-z])", self.new.lower(), self.apply(document).content
        )
        return Document(document.name, content, document)


def currency_change(inherited: Mapping[str, Any], local: Mapping[str, Any]) -> CurrencyChange | None:
    """Return the change that `currency` asks for. Only a base that names its own currency allows one."""
    new: SourceStr | None = local.get("currency")
    if new is None or new == inherited.get("currency"):
        return None
    if not re.fullmatch("[A-Z]{3}", new):
        hint = "write its code of three capital letters, such as DKK"
        raise error("bad-value", f"{new} is not a currency", new.place(), hint=hint)
    if "extends" not in local:
        if new not in local.get("units", {}):
            hint = f"add `{new}: base` under `units`"
            raise error("unknown-unit", f"{new} is not a unit of measure", new.place(), hint=hint)
        return None
    if "currency" not in inherited:
        message = f"the currency of {local['extends']} cannot be changed"
        hint = "leave `currency` out, or extend a rulebook that has that key"
        raise error("bad-value", message, new.place(), hint=hint)
    if new in inherited["units"] or local.get("units", {}).get(new, "base") != "base":
        message = f"{new} is already defined as another unit"
        raise error("bad-value", message, new.place(), hint="`currency` declares it: take it out of `units`")
    return CurrencyChange(str(inherited["currency"]), str(new))
