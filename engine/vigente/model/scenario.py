"""A scenario: the options that say which law to apply."""

from dataclasses import dataclass, replace
from datetime import date
from pathlib import PurePath

from vigente.model.acts import Act


def short_name(file: str) -> str:
    """A relative path as it was given, or the last name of an absolute one."""
    return PurePath(file).name if PurePath(file).is_absolute() else file


@dataclass(frozen=True)
class Scenario:
    """With no option, this is the actual law. `added` holds the drafts, and an act for each `--set`."""

    rules_of: date | None = None
    known_on: date | None = None
    added: tuple[Act, ...] = ()
    without: tuple[str, ...] = ()
    assume: tuple[str, ...] = ()
    keep: tuple[str, ...] = ()
    title: str = ""

    @property
    def drafts(self) -> tuple[Act, ...]:
        return tuple(act for act in self.added if not act.is_setting)

    @property
    def settings(self) -> tuple[str, ...]:
        """Each `RULE=VALUE`."""
        return tuple(act.document.content for act in self.added if act.is_setting)

    def extended(self, extra: "Scenario") -> "Scenario":
        """This scenario with another's options. Their dates, and their value for a rule, prevail."""
        reset = {act.provisions[0].rule for act in extra.added if act.is_setting}
        added = tuple(act for act in self.added if not (act.is_setting and act.provisions[0].rule in reset))
        scenario = Scenario(
            rules_of=extra.rules_of or self.rules_of,
            known_on=extra.known_on or self.known_on,
            added=added + extra.added,
            without=self.without + extra.without,
            assume=self.assume + extra.assume,
            keep=self.keep + extra.keep,
        )
        return replace(scenario, title=self.title) if scenario.options() == self.options() else scenario

    def options(self) -> list[str]:
        """The scenario as it would be typed, but with no absolute path, since pages show it."""
        given: dict[str, list[object]] = {
            "rules-of": [self.rules_of] if self.rules_of else [],
            "known-on": [self.known_on] if self.known_on else [],
            "with": [short_name(act.document.name) for act in self.drafts],
            "set": list(self.settings),
            "without": list(self.without),
            "assume": list(self.assume),
            "keep": list(self.keep),
        }
        return [f"--{option} {value}" for option, values in given.items() for value in values]

    def __str__(self) -> str:
        return self.title or " ".join(self.options()) or "the actual law"
