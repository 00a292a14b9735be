"""A page's choices, which outlast a reload and a restart."""

from collections.abc import Sequence

from vigente.workbench.pages import address
from vigente.workbench.state.memory import PageMemory


class PageChoices:
    """The choices in the address. An address that has none takes those that the page was left with."""

    def __init__(self, memory: PageMemory, names: Sequence[str]) -> None:
        given = {name: values for name in names if (values := address.get_all(name))}
        self._memory = memory
        self._values: dict[str, list[str]] = given or dict(memory.get("choices", {}))
        address.replace(**self._values)

    def get(self, name: str, default: str = "") -> str:
        return next(iter(self.get_all(name)), default)

    def get_all(self, name: str) -> list[str]:
        return self._values.get(name, [])

    def set(self, **values: str | list[str]) -> None:
        for name, value in values.items():
            self._values[name] = list(filter(None, [value] if isinstance(value, str) else value))
        address.replace(**self._values)
        self._memory.set(choices={name: value for name, value in self._values.items() if value})
