"""Caches compiled rules, keyed by the provisions that they depend on."""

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


_Variants = dict[tuple[str, ...], dict[tuple[tuple[Provision, ...], ...], _Entry]]
"""What one key has compiled to: by the names that were consulted, and then by their provisions."""

_CACHES: WeakKeyDictionary[Rulebook, dict[Hashable, _Variants]] = WeakKeyDictionary()
COMPILE_LOCK = RLock()


class CompileCache:
    def __init__(self, rulebook: Rulebook, law: Law) -> None:
        self._law = law
        self._shared = _CACHES.setdefault(rulebook, {})
        self._local: dict[Hashable, _Entry] = {}
        self._stack: list[Consulted] = []

    def chain(self, name: str) -> tuple[Provision, ...]:
        """Return a rule's provisions in force, and record them as a dependency of what is being compiled."""
        chain = self._law.get(name, ())
        with COMPILE_LOCK:
            self._record({name: chain})
        return chain

    def get_or_compile(self, key: Hashable, build: Callable[[], T]) -> T:
        with COMPILE_LOCK:
            if key not in self._local:
                self._local[key] = self._find(key) or self._compile(key, build)
            self._record(self._local[key].consulted)
            value: T = self._local[key].value
            return value

    def consulted(self) -> Consulted:
        """The provisions that the current compilation has depended on so far."""
        return dict(self._stack[-1])

    def _compile(self, key: Hashable, build: Callable[[], object]) -> _Entry:
        self._stack.append({})
        try:
            entry = _Entry(build(), self._stack[-1])
        finally:
            # A failure depends on the law too, and the caller may go on without what failed.
            self._record(self._stack.pop())
        variants = self._shared.setdefault(key, {}).setdefault(tuple(entry.consulted), {})
        variants[tuple(entry.consulted.values())] = entry
        return entry

    def _find(self, key: Hashable) -> _Entry | None:
        """What another law has compiled, if it agrees with ours on the rules that were consulted."""
        for names, entries in self._shared.get(key, {}).items():
            if entry := entries.get(tuple(self._law.get(name, ()) for name in names)):
                return entry
        return None

    def _record(self, consulted: Consulted) -> None:
        if self._stack:
            self._stack[-1].update(consulted)
