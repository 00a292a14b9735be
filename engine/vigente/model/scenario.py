"""A scenario: the options that say which law to apply."""

from dataclasses import dataclass
from datetime import date

from vigente.model.acts import Act


@dataclass(frozen=True)
class Scenario:
    """With no option, this is the actual law."""

    rules_of: date | None = None
    known_on: date | None = None
    added: tuple[Act, ...] = ()
    without: tuple[str, ...] = ()
    assume: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    title: str = ""

    def options(self) -> list[str]:
        """The scenario as it would be typed."""
        given: dict[str, list[object]] = {
            "rules-of": [self.rules_of] if self.rules_of else [],
            "known-on": [self.known_on] if self.known_on else [],
            "with": [act.document.name for act in self.added],
            "without": list(self.without),
            "assume": list(self.assume),
            "keep": list(self.keep),
        }
        return [f"--{option} {value}" for option, values in given.items() for value in values]

    def __str__(self) -> str:
        return self.title or " ".join(self.options()) or "the actual law"
