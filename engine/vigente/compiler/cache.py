"""What one law compiled serves every other law that agrees with it on the rules consulted."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from threading import RLock
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from vigente.compiler.law import Law
from vigente.model.acts import Provision
from vigente.model.rulebook import Rulebook

T = TypeVar("T")
Consulted = dict[str, tuple[Provision, ...]]


@dataclass(frozen=True)
class _Entry:
    value: Any
    consulted: Consulted


_CACHES: WeakKeyDictionary[Rulebook, dict[Hashable, list[_Entry]]] = WeakKeyDictionary()
COMPILE_LOCK = RLock()


class CompileCache:
    def __init__(self, rulebook: Rulebook, law: Law) -> None:
        self._law = law
        self._shelf = _CACHES.setdefault(rulebook, {})
        self._own: dict[Hashable, _Entry] = {}
        self._building: list[Consulted] = []

    def chain(self, name: str) -> tuple[Provision, ...]:
        """A rule's provisions in force. Whatever is being built now depends on them."""
        chain = self._law.get(name, ())
        with COMPILE_LOCK:
            self._depend({name: chain})
        return chain

    def get_or_compile(self, key: Hashable, build: Callable[[], T]) -> T:
        with COMPILE_LOCK:
            if key not in self._own:
                self._own[key] = next(filter(self._fits, self._shelf.get(key, ())), None) or self._built(
                    key, build
                )
            self._depend(self._own[key].consulted)
            value: T = self._own[key].value
            return value

    def consulted(self) -> Consulted:
        """The provisions that whatever is being built has depended on so far."""
        return dict(self._building[-1])

    def _built(self, key: Hashable, build: Callable[[], object]) -> _Entry:
        self._building.append({})
        try:
            entry = _Entry(build(), self._building[-1])
        finally:
            # A failure depends on the law too, and the caller may go on without what failed.
            self._depend(self._building.pop())
        self._shelf.setdefault(key, []).append(entry)
        return entry

    def _fits(self, entry: _Entry) -> bool:
        return all(self._law.get(name, ()) == chain for name, chain in entry.consulted.items())

    def _depend(self, consulted: Consulted) -> None:
        if self._building:
            self._building[-1].update(consulted)
