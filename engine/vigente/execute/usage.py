"""What a computation's figures depended on."""

from dataclasses import dataclass, field

from vigente.model.acts import Provision


@dataclass
class Usage:
    """The provisions, input tables and published rules that the figures rest on."""

    provisions: set[Provision] = field(default_factory=set)
    tables: set[str] = field(default_factory=set)
    published: set[str] = field(default_factory=set)

    def add(self, other: "Usage") -> None:
        self.provisions |= other.provisions
        self.tables |= other.tables
        self.published |= other.published
